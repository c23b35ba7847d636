/* Tempering, which finds wells that no survey has listed. Beside its ring, each replica has a ladder of classical
 * walkers. The one on rung k has the weight
 *
 *     exp(-lambda_k a(x) - (1 - lambda_k) r(x))
 *
 * where a is the action of a ring collapsed to the point x, and r that of a Gaussian round all the minima, or 0 on a
 * period. The strength lambda falls from 1 to 0, so the top rung has no barriers and is drawn afresh at each sweep.
 * Even and odd neighbours try to change places in turn, and the bottom walker with the ring's centroid.
 * S. Syed, A. Bouchard-Cote, G. Deligiannidis and A. Doucet, J. R. Stat. Soc. B 84, 321 (2022). */
#ifndef RH_PIMD_PLAN_LADDER_H
#define RH_PIMD_PLAN_LADDER_H

#include "pimd/links/bead_function.h"
#include "pimd/survey/landscape.h"

typedef struct {
    size_t rungs;            /* 0 for no ladder */
    bool is_needed;          /* the results depend on its being travelled */
    rh_bead_function action; /* a, with its gradient */
    double *centre, *spread; /* [coordinate]: of the top rung */
    double *strength;        /* [rung]: lambda */
    double *pace;            /* [rung]: a step, in thermal widths */
    double *step;            /* [coordinate][rung]: the same as a length */
    uint64_t warming_sweeps; /* before the rings start */
} rh_ladder;

/* Whether a ladder for this case is cheap enough to be chosen: as a precaution, or because it is needed. */
bool rh_ladder_is_affordable(const rh_case *c, const rh_survey *survey, bool is_needed);

/* With rungs that would suit harmonic wells, and without its action. It lives in `pool`, which fails if memory runs
 * out. */
rh_ladder rh_ladder_make(const rh_case *c, const rh_survey *survey, bool is_needed, rh_pool *pool);

/* Moves the rungs so that all exchanges fail equally often, and sets their paces. `refusals` has the share of failed
 * exchanges above each rung but the top, and `acceptance` that of its accepted steps. Both are overwritten. */
void rh_ladder_tune(rh_ladder *ladder, const rh_case *c, const rh_survey *survey, double *refusals, double *acceptance);

#endif
