/* A change of variables for the derivatives of Z_N. When the potential is multiplied by 1 + e, and the springs by g,
 * inner mode k of a coordinate is multiplied by
 *
 *     s = sqrt((omega_k^2 + omega^2) / (g omega_k^2 + (1 + e) omega^2))
 *
 * as it would be in a harmonic well of frequency omega. Any omega is exact. With omega = 0 the estimators are the
 * centroid-virial ones; with the well's own, they also shed the noise of its zero-point motion. */
#ifndef RH_PIMD_PLAN_STRETCH_H
#define RH_PIMD_PLAN_STRETCH_H

#include "common/base/pool.h"

typedef struct {
    const double *growth;        /* [coordinate][mode]: s - 1 */
    const double *spring_change; /* [coordinate][mode]: the springs' action gains this times y^2 */
    double spring_factor;        /* g */
    double log_jacobian;         /* with the change in the free particle's normalisation */
} rh_stretch;

struct rh_plan;

/* A change of beta has g = 1 / (1 + e); a change of the potential alone has g = 1. */
rh_stretch rh_stretch_make(const struct rh_plan *plan, double change, double spring_factor, rh_pool *pool);

#endif
