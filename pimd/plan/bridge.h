/* How a run measures ratios of partition functions. A leg joins two weights, "from" and "to". A ring of each is carried
 * to the other, and gives a work W: the logarithm of the weight "to" over the weight "from", gathered on the way. With
 * f(x) = 1 / (1 + exp(-x)), and for any offset C,
 *
 *     Z_to / Z_from = exp(C) <f(W - C)>_from / <f(C - W)>_to
 *
 * C. H. Bennett, J. Comput. Phys. 22, 245 (1976); for work, G. E. Crooks, Phys. Rev. E 61, 2361 (2000). Both averages
 * are of bounded numbers, and they are small if the two weights overlap poorly. So that cannot pass unseen.
 *
 * driver/bridge_pilot.h chooses the legs and their offsets. */
#ifndef RH_PIMD_PLAN_BRIDGE_H
#define RH_PIMD_PLAN_BRIDGE_H

#include "common/case/quantity.h"
#include "pimd/plan/anchor.h"

enum { RH_BRIDGED_KINDS = RH_LOG_Z | RH_FREE_ENERGY | RH_LOG_Z_RATIO };
enum { RH_MOST_STAGES = 4096 };

/* The leg from an anchor to the ring. It passes through the weights anchor^(1 - s) ring^s, and takes one step in each
 * such stage: R. M. Neal, Stat. Comput. 11, 125 (2001). */
typedef struct {
    bool is_used;
    rh_anchor anchor;
    size_t stages; /* with no stages, the weights are compared where the rings stand */
    double angle;  /* by which a step turns the anchor's modes */
    double offset;
} rh_annealing;

/* From the ring to that of the changed case. The direct routes keep each ring mode at its number of standard deviations
 * in a well of either case, so that their variance does not grow with N. For free rings that is the scaling of
 * M. Ceriotti and T. E. Markland, J. Chem. Phys. 138, 014112 (2013). */
typedef enum {
    RH_SCALE_ALL_MODES,
    RH_SCALE_INNER_MODES, /* the centroid stays, as suits several wells */
    RH_THROUGH_ANCHORS    /* each ring's own annealing; the two cases need not be alike */
} rh_route;

typedef struct {
    rh_route route;
    size_t well;         /* of the changed case; it stands for the deepest of this one's */
    const double *signs; /* [coordinate]: -1 where the two cases were turned to opposite axes */
    double offset;
} rh_ratio_leg;

typedef struct {
    rh_anchor wells; /* the anchor of the survey's; it has none if the run has no bridge */
    /* ln Z less that of the integral of exp(-action) over all y / sqrt(2 pi), modes that were taken out included. */
    double log_normalisation;
    rh_annealing annealing;
    const struct rh_plan *changed; /* NULL without a ratio */
    rh_ratio_leg transport;
    /* The legs are crossed at one sample in so many. It is odd, and so meets the sparse views as often as any sample.
     */
    size_t interval; /* 0 until it is tuned, and for a changed case */
} rh_bridge;

/* With neither leg in use. It lives in `pool`, which fails if memory runs out. `reference` is the plan's. */
rh_bridge rh_bridge_make(const rh_anchor_request *request, double reference, rh_pool *pool);

#endif
