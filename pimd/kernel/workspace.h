/* What the files of a kernel share: the rings of one group, and room to work in. Arrays over beads are [...][bead].
 * Nothing in a kernel allocates, and so nothing fails; a number that goes wrong becomes NaN, which advance.c finds. */
#ifndef RH_PIMD_KERNEL_WORKSPACE_H
#define RH_PIMD_KERNEL_WORKSPACE_H

#include "pimd/kernel/kernel.h"
#include "pimd/kernel/vector_math.h"

enum {
    BLOCK = 8,                /* beads that a tape runs over at a time, so that its registers stay in the first cache */
    WIDE_BLOCK = 32,          /* or so many, which makes reading it cheaper still, */
    MOST_WIDE_REGISTERS = 64, /* if it has no more registers than this */
    PHILOX_ROUNDS = 10,       /* the published number */
    TRACE_MATRICES = 5,       /* that a product of links holds at once */
    EXPONENTIAL_MATRICES = 10, /* and an exponential with its derivative */
    HOP_ROWS = 3               /* rows of a link that the hop rates hold at once */
};

/* One ring in each lane. */
typedef struct {
    /* The state, as kernel.h lays it out. */
    vec *y, *u, *level, *winding, *nan_steps;
    /* What follows from it. */
    vec *q;                  /* the beads, unwrapped, so that q[N] would be q[0] + winding * period */
    vec *input;              /* of the bead functions */
    vec *value;              /* of the motion's link */
    vec *force;              /* d ln(weight) / dy; on the way to it, the slopes by each input */
    vec *log_weight;         /* of the links; the springs are not in it */
    vec *hop_bound;          /* on the sum of the hop rates, where a force table gives one */
    double *source_gradient; /* [bead][lane][coordinate][element], if V comes from a source */
    /* Which of those are up to date. They are worked out only when they are needed. */
    bool has_links; /* input, value and source_gradient */
    bool has_log_weight;
} ring_group;

/* Classical points, with the action of a ring collapsed to each. Arrays are [...][point]. */
typedef struct {
    vec *x, *action, *slope;
} point_set;

/* The ladder of each lane. */
typedef struct {
    point_set now, trial; /* now.x is part of the group's state, as are the next two */
    vec *u, *is_fresh;
    vec *noise, *draws, *input, *value;
    double *source_gradient;
    bool has_slopes; /* now.action and now.slope are up to date */
} walker_group;

/* A ring on its way along a bridge. Arrays are [direction][ring mode]. */
typedef struct {
    vec *deviates;  /* its modes, in the standard deviations of an anchor's well */
    vec *u, *slope; /* their velocities, and the work's derivatives by them */
} bridge_point;

typedef struct {
    bridge_point now, trial;
    vec *modes, *force;
    vec *centroids; /* room for three vectors for each coordinate */
    vec *claims;    /* and one for each well */
} bridge_room;

typedef struct rh_workspace {
    const rh_group *group;
    const rh_plan *plan;
    size_t beads, dimension, nuclei, levels;
    size_t busy_lanes;
    uint64_t step;
    vec_bits replica, round_keys[2 * PHILOX_ROUNDS];
    vec *tally;
    ring_group now, trial;
    walker_group walkers;
    bridge_room bridge;
    const struct rh_workspace *changed; /* for a ratio: that case's rings, as their last sample left them */
    size_t ring_rows;                   /* each of the two is one block of this many vectors, from y to hop_bound */

    vec *row; /* room for four rows of beads, which any function may overwrite */
    /* For bead functions. */
    vec *registers, *adjoints, *spare_value, *fractions;
    vec_index *offsets;
    double *points, *source_values;
    /* For wells: two vectors for each coordinate, and a ring in a well's normal modes. */
    vec *offsets_from_well, *turned;
    double *geometry; /* room for two of the atoms' */
    /* For products of links. */
    vec *partial, *rescaling, *matrices;
    double *window_core;
    /* For hops. */
    vec *rates, *elements, total_rate;
    bool rates_are_current;
    /* For samples. Estimates and weights are [channel][view]. */
    size_t views; /* that this sample is taken in */
    vec *link_value, *observed, *density, *estimates, *weights, *controls;
    vec *coarse_input;            /* see coarse_inputs */
    vec *moved_q, *moved_input;   /* room for an estimator's own copy of the beads */
    vec *estimator_room;          /* and for whatever else it has asked for */
    vec log_sampled;              /* ln of the weight that the beads were drawn with, springs aside */
    vec level_sums[RH_MAX_VIEWS]; /* the true weight over that: Re Tr[L ... L] / exp(log_sampled) */
} workspace;

size_t workspace_bytes(const rh_plan *plan) PER_KERNEL(workspace_bytes);
/* Divides the group's room. It neither loads the state nor prepares the random keys. */
void workspace_open(workspace *w, const rh_group *group) PER_KERNEL(workspace_open);

INLINE size_t after(const workspace *w, size_t bead)
{
    return bead + 1 == w->beads ? 0 : bead + 1;
}

/* The same room, for functions of beads to be evaluated at another number of points: at most the rungs or the beads. */
INLINE workspace with_points(const workspace *w, size_t count)
{
    workspace other = *w;
    other.beads = count;
    return other;
}

/* 0 for a coordinate that has none. */
INLINE double period_of(const rh_coordinate *x)
{
    return x->boundary == RH_PERIODIC ? x->upper - x->lower : 0;
}

INLINE vec wrapped(const rh_coordinate *x, vec q)
{
    const double period = period_of(x);
    return period > 0 ? q - period * vec_floor((q - x->lower) * (1 / period)) : q;
}

/* The doubles in a source's matrix; 0 if the potential is given by formulas. */
INLINE size_t source_elements(const workspace *w)
{
    return w->plan->links.point_inputs - w->dimension;
}

#endif
