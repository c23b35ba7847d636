/* Steps that are exact in a harmonic well. Every ring mode gets the fictitious mass that makes it, with the springs and
 * the well's curvature along its axis, swing at one pace. With the mode in units of its thermal width, and an angle
 * t = pace dt, a step is
 *
 *     u = a u + sqrt(1 - a^2) n,    u += tan(t / 2) F,    y += sin(t) u,    u += tan(t / 2) F
 *
 * where F is the whole force. That turns (y, u) by t about the well's floor, wherever it lies. At a right angle a is 0,
 * and each step in such a well is independent and accepted.
 * A. Beskos, F. J. Pinski, J. M. Sanz-Serna and A. M. Stuart, Stoch. Process. Appl. 121, 2201 (2011). */
#ifndef RH_PIMD_PLAN_HARMONIC_STEPS_H
#define RH_PIMD_PLAN_HARMONIC_STEPS_H

#include "pimd/plan/gaussian.h"

/* The arrays are [coordinate][ring mode], and NULL for another integrator. */
typedef struct {
    const double *spring; /* the springs' action is half of this times (y - rest)^2 */
    const double *rest;
    const double *width; /* of y, between the springs and the well */
} rh_harmonic_steps;

/* Frequencies, with the masses that move the rings. */
typedef struct {
    double fastest;
    rh_slowest slowest;
} rh_motion;

/* Its fastest frequency is the pace. */
rh_motion rh_harmonic_motion(const rh_system *system, const rh_survey *survey);

/* The widest angle, up to a right one, that is stable far up the walls. */
double rh_widest_angle(const rh_system *system, const rh_survey *survey);

/* They live in `pool`, which fails if memory runs out. */
rh_harmonic_steps rh_harmonic_steps_make(const rh_system *system, const rh_survey *survey, const rh_gaussian *gaussian,
                                         size_t beads, rh_pool *pool);

#endif
