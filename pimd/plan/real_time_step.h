/* One step h of real time for a ring, of fourth order with three evaluations of the links' force F:
 *
 *     kick by h F / 6,  flight for h / 2,  kick by 2 h F' / 3,  flight for h / 2,  kick by h F / 6.
 *
 * A flight is the exact motion of the free ring, and F' is the force a little ahead, by h^2 F / 24 m. That is scheme 4A
 * of S. A. Chin, Phys. Lett. A 226, 344 (1997), with its gradient term as a difference. */
#ifndef RH_PIMD_PLAN_REAL_TIME_STEP_H
#define RH_PIMD_PLAN_REAL_TIME_STEP_H

#include "pimd/plan/plan.h"

static const double rh_outer_kick = 1.0 / 6, rh_inner_kick = 2.0 / 3, rh_look_ahead = 1.0 / 24;

/* With the scaling of stepper.h, (x, u) becomes (cosine x + reach u, cosine u - pull x). */
typedef struct {
    double cosine, reach, pull;
} rh_free_flight;

rh_free_flight rh_free_flight_of(double frequency, double time);

/* The most by which one step may change a ring's action, springs and momenta included. */
double rh_most_energy_error(const rh_plan *plan);

/* For a harmonic well as stiff as the stiffest: the error that steps of this length leave in a correlation function
 * after this time, as a share of its size. */
double rh_phase_error(const rh_plan *plan, double dt, double last_time);

/* The longest step that keeps both errors small in that well. */
double rh_real_time_step(const rh_plan *plan, double last_time);

#endif
