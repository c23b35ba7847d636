/* Builds the sites of a plan from its case. Each function sets plan->pool.failed if memory runs out. */
#ifndef RH_PIMD_PLAN_SITES_H
#define RH_PIMD_PLAN_SITES_H

#include "pimd/plan/plan.h"

typedef enum {
    RH_MOTION_SITE, /* what the ring feels, with its gradient */
    RH_SUMMED_SITE, /* the Hermitian L, for sums over levels */
    RH_PATH_SITE    /* L in the basis and the scale of the motion's weights */
} rh_site_role;

rh_site rh_link_site(rh_plan *plan, rh_link kind, double b, rh_site_role role);
rh_cubics rh_link_force_table(rh_plan *plan, rh_link kind);

/* Fills in the estimators' terms and their site. */
void rh_observable_site(rh_plan *plan, rh_quantity_list quantities);

#endif
