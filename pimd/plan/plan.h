/* Everything that the kernels need to know of a run, worked out once and then only read. */
#ifndef RH_PIMD_PLAN_PLAN_H
#define RH_PIMD_PLAN_PLAN_H

#include "pimd/pimd.h"
#include "pimd/plan/site.h"
#include "pimd/plan/stretch.h"
#include "pimd/plan/survey.h"

#include <fftw3.h>

#define RH_NO_CHANNEL SIZE_MAX

/* An extrapolating run also measures the rings made of every second and every fourth bead. */
enum { RH_MAX_RESOLUTIONS = 3 };

/* Derivatives with respect to beta are differences between links at b (1 - delta), b and b (1 + delta). */
enum { RH_AT_BETA, RH_COLDER, RH_WARMER, RH_TEMPERATURES };

/* One element of an observable: Tr[A rho] is a sum of these. */
typedef struct {
    size_t channel, slot; /* the slot is that of a Hermitian link matrix */
    bool is_constant;
    double constant;
    size_t output; /* of the observables' site, if the element is not constant */
} rh_term;

/* A channel is one estimator. The quantities asked for come first, in their order; the sampler adds its own. */
typedef struct {
    size_t channels, resolutions;
    size_t energy, potential, kinetic, heat_capacity; /* channels, or RH_NO_CHANNEL */
    size_t action, sign; /* the last two: they watch the run and are no physical averages */
    bool follows_path;   /* observables by the paper's W_N[A] for the ring's own levels, and not by a sum over levels */
    double delta;
    rh_stretch for_energy[2], for_potential[2];         /* colder, warmer */
    rh_site links[RH_MAX_RESOLUTIONS][RH_TEMPERATURES]; /* those that no estimator needs have no outputs */
    rh_site path_links;                                 /* for W_N[A], in the basis of the ring's levels */
    rh_site observables;
    const rh_term *terms;
    size_t term_count;
    const double *in_wells; /* [channel][well]: a matrix quantity at the bottom of each well; NAN if unknown */
    size_t bins, histogram_coordinate;
} rh_estimators;

/* How many control variates of each kind a coordinate has; kernel/controls.c defines them. */
typedef struct {
    size_t harmonics, modes;
    size_t each, count; /* for one coordinate, and in all */
} rh_controls;

typedef struct {
    const double *cosine, *sine; /* of 2 pi k / N */
    size_t odd_part;             /* N without its factors of 2 */
    fftw_plan odd_plan;          /* NULL where a matrix product is faster */
} rh_transform;

/* Where each sum of a replica's tally lies. */
typedef enum {
    RH_SINGLE_HOPS,
    RH_TOTAL_FLIPS,
    RH_OVERFULL,
    RH_ACCEPTED,
    RH_JUMPS,
    RH_REWINDINGS,
    RH_KINKS,
    RH_COUNTERS
} rh_counter;
/* Of y = estimator - shift * weight - controls, for each channel at each resolution. The peak is the largest
 * |y| with the controls or without. */
typedef enum { RH_SUM, RH_WEIGHT, RH_PEAK, RH_SQUARE, RH_WEIGHT_SQUARE, RH_MOMENTS } rh_moment;
typedef struct {
    size_t series;                /* [channel][resolution][moment], after the counters */
    size_t cells, cell_count;     /* samples in each well, then on each level, then with a winding */
    size_t controls, gram, cross; /* sums of c_m, of c_m c_n for n <= m, and of y c_m as [channel][m] */
    size_t histogram;             /* [level][bin], then the weight of all beads */
    size_t size;
} rh_tally_layout;

typedef struct rh_plan {
    const rh_case *c;
    const rh_survey *survey;
    size_t beads, dimension, levels, lanes;
    uint64_t seed;
    double b, reference, floor;
    bool hops, one_draw, adiabatic, normal_modes, metropolis, balances;
    bool jumps; /* between the survey's wells */
    rh_pace pace;
    const double *mobility; /* 1 / sqrt(m b), times any haste: from u to dy/dt, and from d ln(weight) / dy to du/dt */
    const size_t *winding;  /* the coordinates round which rings wind */
    size_t winding_count;
    const size_t *shifting; /* the coordinates along which a ring may be shifted to another well, one at a time */
    size_t shifting_count;
    /* A bead's inputs are its coordinates and any plug-in's values; in the adiabatic basis, the next bead's follow. */
    size_t point_inputs, inputs;
    bool wraps;       /* the inputs are more than the coordinates as they stand */
    rh_site motion;   /* the action and the matrix that the ring feels: L, or with hops its weight */
    rh_cubics forces; /* see force_table.h */
    rh_transform transform;
    rh_estimators estimators;
    rh_controls controls;
    rh_tally_layout tally;
    rh_pool pool;
} rh_plan;

static inline unsigned rh_haste(const rh_plan *plan, size_t coordinate)
{
    return plan->balances ? plan->survey->extents[coordinate].haste : 0;
}

static inline size_t rh_series_at(const rh_plan *plan, size_t channel, size_t resolution)
{
    return plan->tally.series + (channel * plan->estimators.resolutions + resolution) * RH_MOMENTS;
}

typedef struct {
    const rh_case *c;
    const rh_survey *survey;
    const rh_pimd_settings *settings; /* all chosen, but perhaps those that have to do with time */
    const rh_pimd_request *request;
    size_t lanes;
} rh_plan_request;

/* Free the plan in every case. */
rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error);
void rh_plan_free(rh_plan *plan);

/* m P^2 / 2 beta: a ring that winds once round this coordinate has exp(-that) of the weight at most. */
double rh_winding_action(const rh_case *c, size_t coordinate);

/* Rough costs for one ring, in nanoseconds on a nominal core. They are a fixed rule, so that the length of a run never
 * depends on the machine. */
double rh_plan_step_cost(const rh_plan *plan);
double rh_plan_sample_cost(const rh_plan *plan);

#endif
