/* A stretch of the one coordinate, and what samples and bounds of the formulas show in it. For one thread alone. */
#ifndef RH_REFERENCE_LINE_PANEL_H
#define RH_REFERENCE_LINE_PANEL_H

#include "reference/problem/enclosure.h"
#include "reference/problem/problem.h"

/* Of the matrix whose average a quantity is. Zeroed for a quantity that has none, or that V alone governs. */
typedef struct {
    double mean_size, sampled_size; /* the mean and the greatest of its samples, each by its largest element */
    double abrupt;                  /* as in rh_ref_enclosure */
    bool overflows;
} rh_ref_panel_observable;

typedef struct {
    double lower, upper;
    double surface,
        rise;       /* the least sample of the lowest surface, infinite if V is undefined; and the others' spread */
    double deepest; /* what lies between the samples may reach down to this */
    double abrupt, size;                        /* of V: as in rh_ref_enclosure, and its greatest sample */
    bool is_partly_finite;                      /* V is finite at some samples, but not at all */
    bool is_narrowest;                          /* a double cannot tell much closer positions apart */
    const rh_ref_panel_observable *observables; /* [quantity] */

    /* The profile fills in the rest. */
    double action, end_action; /* the density is about exp(-action) at most, and exp(-end_action) at the emptier end */
    double climb;              /* by how much the action varies inside */
    double efolds;             /* how far below its mean, at the least, any result's integrand lies here */
} rh_ref_panel;

static inline double rh_ref_panel_width(const rh_ref_panel *panel)
{
    return panel->upper - panel->lower;
}

typedef struct rh_ref_prober rh_ref_prober;

/* It lives in `pool`, as what it gives does. `narrowest` is the least width near the origin. NULL if memory runs out.
 */
rh_ref_prober *rh_ref_prober_new(const rh_ref_problem *problem, double narrowest, rh_pool *pool);

/* If memory runs out, the pool shows that and the panel has no observables. */
rh_ref_panel rh_ref_probe(rh_ref_prober *prober, double lower, double upper);

#endif
