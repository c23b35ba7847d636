/* A plan's links as functions of a bead, in the form that link_forms.h has chosen. They live in the plan's pool, which
 * fails if memory runs out. */
#ifndef RH_PIMD_PLAN_LINK_FUNCTIONS_H
#define RH_PIMD_PLAN_LINK_FUNCTIONS_H

#include "pimd/plan/plan.h"

typedef enum {
    RH_MOTION_LINK, /* what the ring feels, with its gradient */
    RH_SUMMED_LINK, /* L, for sums over levels */
    RH_PATH_LINK    /* L in the basis and the scale of the motion's weights */
} rh_link_role;

typedef struct {
    rh_link_role role;
    double beta_n; /* the inverse temperature that a bead stands for */
    const rh_curve *const *curves;
    double extra_counterterms; /* V gains the baths' counterterms times this */
} rh_link_request;

rh_bead_function rh_link_compile(rh_plan *plan, rh_link_request request);
rh_cubics rh_link_force_table(rh_plan *plan);
/* -ln Tr[L ... L] for a ring whose beads all lie at one point, with its gradient. */
rh_bead_function rh_collapsed_ring_compile(rh_plan *plan);

#endif
