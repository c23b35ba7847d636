/* Cuts the one coordinate into panels, as far as any density reaches, so that a Gauss rule on each can integrate V and
 * the observables wherever they matter. */
#ifndef RH_REFERENCE_LINE_PROFILE_H
#define RH_REFERENCE_LINE_PROFILE_H

#include "reference/line/action.h"
#include "reference/survey/wells.h"

typedef struct {
    rh_ref_climate climate; /* an energy of NAN stands for that of the highest eigenvalue that is reported */
    double efolds;          /* each thing that is left out should weigh exp(-efolds) */
} rh_ref_profile_spec;

typedef struct {
    rh_ref_climate climate; /* with the energy that was used */
    double efolds;
    rh_ref_panels panels;
    double length;   /* a panel's share of any result is at most width * exp(-efolds) / length, with its own efolds */
    double leverage; /* the weight that a unit of energy can move */
    /* What no panel resolves, or lies beyond the last: as a share of the weight, and as an error in each quantity. */
    double lost_weight, *unseen;
} rh_ref_profile;

/* It lives in `pool`. RH_BAD_INPUT if V is nowhere finite. */
rh_status rh_ref_profile_make(const rh_ref_survey *survey, rh_ref_profile_spec spec, rh_ref_profile *profile,
                              rh_pool *pool, rh_error *error);

/* Whether the solution must cover it. */
static inline bool rh_ref_profile_keeps(const rh_ref_profile *profile, const rh_ref_panel *panel)
{
    return panel->efolds < profile->efolds;
}

#endif
