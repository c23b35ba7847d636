/* The coefficients of one time step, for u = p sqrt(beta_N / m), which is a unit normal deviate in equilibrium, and for
 * x = y sqrt(m beta_N), so that dx/dt = u. Between its two kicks (B) a step is linear in each mode or bead:
 *
 *     baoab    A O A    free flight, friction, free flight; the springs are part of the force
 *     bcocb    C O C    C = [[2, dt], [-omega^2 dt, 2]] / sqrt(4 + omega^2 dt^2), a half step of the mode's spring
 *
 * BAOAB: Leimkuhler and Matthews, Appl. Math. Res. Express 2013, 34; the paper's section III B.
 * BCOCB: Korol, Rosa-Raices, Bou-Rabee and Miller, J. Chem. Phys. 152, 104102 (2020).
 * An inner mode has the friction 2 omega: Ceriotti, Parrinello, Markland and Manolopoulos, J. Chem. Phys. 133, 124104
 * (2010). */
#ifndef RH_PIMD_PLAN_STEPPER_H
#define RH_PIMD_PLAN_STEPPER_H

#include "pimd/plan/plan.h"

/* (x, u) becomes (xx x + xu u + x_noise n, ux x + uu u + u_noise n), for a unit normal deviate n. */
typedef struct {
    double xx, xu, x_noise, ux, uu, u_noise;
} rh_propagator;

/* The coefficients of a step of harmonic_steps.h: a, sqrt(1 - a^2), tan(t / 2) and sin(t). */
typedef struct {
    double kept, fresh, kick, flight;
} rh_turn;

typedef struct {
    double dt, gamma, eta;
    uint64_t stride; /* steps between samples; 0 for none */
    bool is_trial;   /* the step may be far too long, so straying where V is not finite is no error */

    uint64_t move_every;   /* steps between moves of whole rings */
    uint64_t first_jump;   /* a ring that is still cold would favour the wrong well, and might never come back */
    uint64_t temper_every; /* steps between exchanges with the ladder, a multiple of move_every; 0 for none */
    uint64_t sweeps;       /* of the ladder, before each */
    double step_cost;      /* nominal, in nanoseconds, with a step's share of the ladder */
    const rh_propagator *propagators; /* [spectrum][mode or bead] */
    rh_turn turn;
} rh_stepper;

static inline size_t rh_propagator_count(const rh_plan *plan)
{
    return plan->gaussian.spectrum_count * plan->beads;
}

/* Fills in the fields from move_every on. The caller owns `propagators`, with room for that count. */
void rh_stepper_prepare(rh_stepper *stepper, const rh_plan *plan, rh_propagator *propagators);

#endif
