/* Where each of a replica's sums lies. Checkpoints hold the sums in this order. */
#ifndef RH_PIMD_PLAN_TALLY_LAYOUT_H
#define RH_PIMD_PLAN_TALLY_LAYOUT_H

#include <stddef.h>

/* A tally starts with these. */
typedef enum {
    RH_SINGLE_HOPS,
    RH_TOTAL_FLIPS,
    RH_OVERFULL,
    RH_ACCEPTED,
    RH_JUMPS,
    RH_WINDING_CHANGES,
    RH_KINKS,
    RH_COUNTERS
} rh_counter;

/* Between the beads, a bump in a link's action of more than this is a feature that they do not resolve. Lower ones
 * leave the weights of a coarser ring bounded, so reweighting sees them. */
static const double rh_unresolved_bump = 2;

/* What is counted after the histogram. */
typedef enum {
    RH_ROUGH_STEPS, /* that met a wall or a barrier too sharp for them */
    RH_PROBES,
    RH_WALL_HITS, /* this and the next two: see kernel/roughness.c */
    RH_THIN_ACTION,
    RH_THIN_SQUARE,
    RH_DESCENTS,          /* of a walker from the top of the ladder into the ring */
    RH_LOST_TRAJECTORIES, /* samples in which no step of real time, however short, kept the energy */
    RH_EVENTS
} rh_event;

/* A column is one channel in one view. It has these sums of y = estimator - shift * weight - controls. The peak
 * is the largest |y|, with the controls or without. */
typedef enum { RH_SUM, RH_WEIGHT, RH_PEAK, RH_SQUARE, RH_WEIGHT_SQUARE, RH_MOMENTS } rh_moment;

typedef struct {
    size_t columns;               /* [channel][view][moment] */
    size_t regions, region_count; /* samples in each well, then on each level, then with a winding */
    size_t controls;              /* sums of the control variates c_m */
    size_t histogram;             /* [level][bin], then the weight of all beads */
    size_t events;                /* [rh_event] */
    size_t turns;                 /* accepted changes, for each of the survey's windings */
    size_t steps, refusals;       /* [rung]: accepted steps, and the chances that an exchange would fail */
    size_t histogram_change; /* [bin], then all beads: from one extrapolation of the histogram to the next coarser */
    size_t size;
} rh_tally_layout;

/* The sums that fit the control variates. Only burn-in has them, so they are kept apart from the tally. */
typedef struct {
    size_t gram;  /* c_m c_n for n <= m */
    size_t cross; /* y c_m, as [channel][m] */
    size_t size;
} rh_fit_layout;

#endif
