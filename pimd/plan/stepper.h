/* The coefficients of one time step, for u = p sqrt(b / m), which is a unit normal deviate in equilibrium, and for
 * x = y sqrt(m b), so that dx/dt = u. Between its two kicks a step is linear in each mode or bead:
 *
 *     baoab    A O A    free flight, friction, free flight; the springs are part of the force
 *     bcocb    C O C    C = [[2, dt], [-omega^2 dt, 2]] / sqrt(4 + omega^2 dt^2), a half step of the free ring's mode
 */
#ifndef RH_PIMD_PLAN_STEPPER_H
#define RH_PIMD_PLAN_STEPPER_H

#include "pimd/plan/plan.h"

/* (x, u) becomes (xx x + xu u + x_noise n, ux x + uu u + u_noise n), for a unit normal deviate n. */
typedef struct {
    double xx, xu, x_noise, ux, uu, u_noise;
} rh_drift;

typedef struct {
    double dt, gamma, eta;
    uint64_t stride;        /* steps between samples; 0 for none */
    bool is_trial;          /* the step may be far too long, so straying where V is not finite is no error */
    uint64_t move_every;    /* steps between moves of whole rings */
    uint64_t first_jump;    /* a ring that is still cold would favour the wrong well, and might never come back */
    const rh_drift *drifts; /* [haste][mode or bead] */
} rh_stepper;

/* Fills in the last three fields from the others. `drifts` has room for rh_drift_count. */
size_t rh_drift_count(const rh_plan *plan);
void rh_stepper_prepare(rh_stepper *stepper, const rh_plan *plan, rh_drift *drifts);

/* Of the free ring's mode k. */
double rh_mode_frequency(const rh_plan *plan, size_t k);

#endif
