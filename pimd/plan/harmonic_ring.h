/* What is known exactly of a ring in harmonic wells with the survey's frequencies. */
#ifndef RH_PIMD_PLAN_HARMONIC_RING_H
#define RH_PIMD_PLAN_HARMONIC_RING_H

#include "pimd/plan/plan.h"

/* A change of variables for the derivatives of Z_N. When the potential is multiplied by 1 + e, and the springs by g,
 * inner mode k of a direction is multiplied by
 *
 *     s = sqrt((omega_k^2 + omega^2) / (g omega_k^2 + (1 + e) omega^2))
 *
 * as it would be in a harmonic well of frequency omega. Any omega is exact. With omega = 0 the estimators are the
 * centroid-virial ones (Herman, Bruskin and Berne, J. Chem. Phys. 76, 5150, 1982); with the well's own, they also shed
 * the noise of its zero-point motion. On a rough potential s = 1, which gives the primitive estimators (Barker, J.
 * Chem. Phys. 70, 2914, 1979): they are noisier, but never ask for a force.
 *
 * With harmonic steps, a centroid that keeps to one well is scaled too, about its centre. */
typedef struct {
    const double *growth;        /* [nucleus][mode]: s - 1 */
    const double *spring_change; /* [nucleus][mode]: the springs' action gains this times y^2 */
    double spring_factor;        /* g */
    double log_jacobian;         /* with the change in the free particle's normalisation */
} rh_mode_scaling;

/* A change of beta has g = 1 / (1 + e); a change of the potential alone has g = 1. The arrays live in the plan's pool,
 * which fails if memory runs out. */
rh_mode_scaling rh_mode_scaling_make(rh_plan *plan, double change, double spring_factor);

typedef struct {
    double log_z, energy, heat_capacity;
} rh_harmonic_bias;

/* The value with so many beads less the limit, from Z_N = 1 / (2 sinh(N asinh(beta omega / 2 N))). */
rh_harmonic_bias rh_harmonic_bead_bias(const rh_plan *plan, double beads);

#endif
