/* A row of the table in estimators/table.h: how the sampler measures some kinds of quantity.
 *
 * A quantity of the form Tr[A rho] needs only `matrix`. Any other needs `prepare` and `sample`. Either way, intervals,
 * diagnostics, control variates, extrapolation and checkpoints then apply to it as they are. */
#ifndef RH_PIMD_PLAN_ESTIMATOR_H
#define RH_PIMD_PLAN_ESTIMATOR_H

#include "common/case/quantity.h"

struct rh_symbolic;  /* links/symbolic.h */
struct rh_plan;      /* plan/plan.h */
struct rh_channel;   /* plan/channels.h */
struct rh_workspace; /* kernel/workspace.h */

/* A Hermitian matrix A(q) over the levels, as formulas. It starts as zeros; plan/operators.h fills it in. */
typedef struct {
    const rh_case *c;
    struct rh_symbolic *algebra;
    rh_complex_node *elements;
} rh_operator_formulas;

/* What `prepare` leaves for `sample` and for the cost of a sample. */
typedef struct {
    const void *data;          /* lives in the plan's pool */
    unsigned link_evaluations; /* how often `sample` evaluates a ring's links in each view */
    double cost;               /* of its other work for one sample, in the nanoseconds of cost.h */
    size_t room;               /* the vectors that it needs in w->estimator_room */
} rh_prepared;

typedef struct {
    unsigned kinds; /* of rh_quantity_kind */

    /* Writes the A of one quantity. A series is asked for each of its elements. */
    void (*matrix)(const rh_quantity *quantity, rh_operator_formulas *matrix);
    bool is_adiabatic; /* the matrix is in the eigenstates of V(q) */

    /* Called once if any of the kinds is asked for. It may add channels with rh_channel_require. It sets the plan's
     * pool.failed if memory runs out, and gives RH_BAD_INPUT for a plan that it cannot serve. */
    rh_status (*prepare)(struct rh_plan *plan, rh_prepared *prepared, rh_error *error);
    /* Calls record_estimate for each of its channels in each of the first w->views views. It must not change the rings.
     */
    void (*sample)(const struct rh_workspace *w, const void *data);

    /* Optional: tells the statistics more about one channel than they would assume. It runs last. */
    void (*describe)(struct rh_plan *plan, struct rh_channel *channel);
} rh_estimator;

#endif
