/* Points at which to test a case before anything says where its density lies. They are the same in every run. */
#ifndef RH_COMMON_IMPORT_TRIAL_POINTS_H
#define RH_COMMON_IMPORT_TRIAL_POINTS_H

#include "common/base/hash.h"
#include "common/case/case.h"

/* In [0, 1). */
static inline double rh_trial_uniform(size_t trial, size_t j)
{
    return (double)(rh_hash_word(trial, j) >> 11) * 0x1p-53;
}

/* Anywhere in a period or a box, and within `reach` of the origin on an open coordinate. In even trials those are all
 * positive, as bond lengths are. */
static inline void rh_trial_point(const rh_case *c, size_t trial, double reach, double *point)
{
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        const double u = rh_trial_uniform(trial, j);
        if (x->boundary != RH_OPEN)
            point[j] = x->lower + u * (x->upper - x->lower);
        else
            point[j] = reach * (trial % 2 ? 2 * u - 1 : (1 + u) / 2);
    }
}

/* Past this many nodes and coordinates, tests try fewer points, so that reading a case stays far quicker than solving
 * it. */
enum { RH_COSTLY_EVALUATION = 10000 };

static inline bool rh_trials_are_costly(const rh_case *c, const rh_graph *graph)
{
    return graph->count + c->dimension > RH_COSTLY_EVALUATION;
}

#endif
