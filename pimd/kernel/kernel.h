/* A kernel moves one group of replicas, side by side in the lanes of a vector. It is written once, in this folder, and
 * compiled for each instruction set.
 *
 * A replica's future depends on its state, the seed, its number and the number of the step, and on nothing else: not
 * on its neighbours in the vector, nor on how the steps are cut into calls. */
#ifndef RH_PIMD_KERNEL_KERNEL_H
#define RH_PIMD_KERNEL_KERNEL_H

#include "pimd/interface/settings.h"
#include "pimd/plan/stepper.h"

/* What burn-in learns for the estimators. */
typedef struct {
    double *shifts;              /* [channel]: near the average, so that sums of squares keep their digits */
    double *coefficients;        /* [channel][control] */
    double scales[RH_MAX_VIEWS]; /* the mean weight in each view over that in the first */
    bool is_fitting;             /* add up what a fit of the coefficients needs, and use none */
} rh_calibration;

/* A group's state is rows of one double for each lane, in this order:
 *     y [direction][bead]    positions less any winding; with bcocb, their normal modes
 *     u [direction][bead]    velocities, as stepper.h scales them
 *     level [bead], winding [coordinate], and a count of steps that strayed to where V is not a number
 * That is the ring. A ladder's walkers follow:
 *     x [coordinate][rung], u [coordinate][rung], and [rung] 1 if a walker has been at the top since it left the ring
 */
static inline size_t rh_first_level_row(const rh_plan *plan)
{
    return 2 * plan->dimension * plan->beads;
}

static inline size_t rh_ring_rows(const rh_plan *plan)
{
    return rh_first_level_row(plan) + plan->beads + plan->dimension + 1;
}

static inline size_t rh_state_rows(const rh_plan *plan)
{
    return rh_ring_rows(plan) + (2 * plan->dimension + 1) * plan->ladder.rungs;
}

/* One group, as a kernel is handed it. The caller owns all of it, aligned as a pool aligns it. */
typedef struct rh_group {
    const rh_plan *plan;
    const rh_stepper *stepper;
    const rh_calibration *calibration;
    uint32_t first_replica, stream; /* ensembles with different streams are independent */
    uint32_t idle_lanes;            /* the last ones: they copy the last replica, and a source is not asked for them */
    double *state, *tally, *fit_sums; /* [row][lane] */
    void *workspace;                  /* one for each thread */
    double *fault_point;              /* room for one point */
    /* For a ratio: the same replicas of the changed case. They take one sample just before each of these does. */
    const struct rh_group *changed;
} rh_group;

typedef enum {
    RH_NO_FAULT,
    RH_NOT_FINITE, /* a weight, force or estimator; fault_point is the bead to blame, as far as it can be told */
    RH_RUNAWAY,    /* the rings have heated up */
    RH_ENDLESS_HOPS,
    RH_FALLEN_APART,      /* fault_point is the centroid of such a ring */
    RH_CHANGED_NOT_FINITE /* RH_NOT_FINITE, in the group of the changed case */
} rh_fault;

/* The inner quantities of a state. Each is in rows of lanes. All but the beads are for tests, or else all NULL. */
typedef struct {
    double *beads;      /* [coordinate][bead]: q */
    double *log_weight; /* without the springs */
    double *force;      /* its gradient with respect to y, and with baoab that of the springs too */
    double *rates;      /* with hops: [bead][level], then each swap of two levels i < j, by j and then i */
    double *hop_bound;  /* with a force table */
    double *noise;      /* [direction][bead]: the normal deviates of step 0 */
} rh_inspection;

/* One replica's two ways along a leg of plan/bridge.h. */
typedef struct {
    double work_from, work_to;
    double acceptance; /* of the annealing's steps */
    size_t well;       /* of the anchor, that the ring was counted to */
} rh_crossing;

typedef struct {
    const char *name;
    size_t lanes;
    size_t (*workspace_bytes)(const rh_plan *plan);
    /* Puts each ring at a point, and gives it thermal velocities. */
    void (*start)(const rh_group *group, rh_start start);
    /* Stops at the first fault. The group's state and sums are then of no more use. */
    rh_fault (*advance)(const rh_group *group, uint64_t first_step, uint64_t steps);
    /* Sweeps the ladder alone. */
    void (*temper)(const rh_group *group, uint64_t first_sweep, uint64_t sweeps);
    /* Gives a crossing for each lane: to the changed case if the group has one, and else of the annealing. */
    void (*cross)(const rh_group *group, uint64_t step, rh_crossing *crossings);
    void (*inspect)(const rh_group *group, const rh_inspection *inspection);
} rh_kernel;

#endif
