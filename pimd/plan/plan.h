/* Everything that the kernels need to know of a run, worked out once and then only read. planner.h makes one. */
#ifndef RH_PIMD_PLAN_PLAN_H
#define RH_PIMD_PLAN_PLAN_H

#include "pimd/interface/settings.h"
#include "pimd/links/constant_matrix.h"
#include "pimd/plan/bridge.h"
#include "pimd/plan/channels.h"
#include "pimd/plan/control_plan.h"
#include "pimd/plan/gaussian.h"
#include "pimd/plan/harmonic_steps.h"
#include "pimd/plan/ladder.h"
#include "pimd/plan/tally_layout.h"
#include "pimd/plan/tile_layout.h"

/* Which process samples the rings. */
typedef struct {
    uint64_t seed;
    rh_link link;
    double floor;
    bool hops;      /* each bead has a level; otherwise the levels are summed out */
    bool one_draw;  /* the paper's hop step, and not the exact process */
    bool adiabatic; /* the levels that beads hop between */
    bool metropolis;
    bool is_rough;          /* see kernel/roughness.h */
    bool watches_roughness; /* steps are checked for signs of it */
    rh_rules rules;
    /* Frequencies, with the masses that move the rings. */
    rh_slowest slowest;
    double fastest;
} rh_scheme;

/* How a jump fits a ring to its new well. */
typedef enum { RH_NO_RESHAPING, RH_ALONG_AXES, RH_ALONG_MODES } rh_reshaping;

/* The Metropolis moves of whole rings. */
typedef struct {
    bool jumps; /* between the survey's wells */
    rh_reshaping reshaping;
    const double *root_masses; /* [coordinate]: wells have their modes in mass-weighted coordinates */
    const size_t *winding;     /* the coordinates round which rings wind, in the ways that the survey lists */
    size_t winding_count;
    const size_t *shifting; /* the coordinates along which a ring may be shifted to another well, one at a time */
    size_t shifting_count;
    const double *straddles; /* [straddle][coordinate]: from the deepest well to those that a ring may lie across to */
    size_t straddle_count;
} rh_moves;

/* The part of a ring's weight that is not Gaussian. A bead's inputs are its coordinates and the values of any source;
 * in the adiabatic basis, the next bead's follow. */
typedef struct {
    size_t point_inputs, inputs;
    bool copies_inputs;      /* they are not just the coordinates as these stand */
    rh_bead_function motion; /* the action and the matrix that the ring feels: L, or with hops its weight */
    rh_cubics forces;        /* see links/force_table.h */

    rh_link_form form;                /* of the links whose levels are summed out */
    rh_constant_matrix constant;      /* if they are factored: the part of V that their cores are made of */
    const rh_lone_level *lone_levels; /* if the fields are split off: their floors are that part's diagonal */
    rh_tiles tiles;
} rh_ring_links;

/* The most room that any of a plan's bead functions needs. */
typedef struct {
    size_t rows, registers;
} rh_function_room;

typedef struct rh_plan {
    const rh_system *system;
    const rh_case *c; /* the system's */
    const rh_survey *survey;
    size_t beads, dimension, levels;
    double beta_n;    /* beta / N */
    double reference; /* an energy taken out of V, so that sums over a ring keep their digits */
    rh_scheme scheme;
    rh_gaussian gaussian;
    rh_harmonic_steps harmonic;
    rh_ring_links links;
    rh_moves moves;
    rh_ladder ladder;
    rh_bridge bridge;
    rh_measurement measurement;
    rh_controls controls;
    rh_function_room room;
    rh_tally_layout tally;
    rh_fit_layout fit;
    struct rh_plan *companions; /* that an estimator has made, for rings of its own; this plan frees them */
    size_t companion_count;
    rh_pool pool; /* owns all but the system and the survey */
} rh_plan;

static inline size_t rh_core_order(const rh_plan *plan)
{
    return plan->c->potential.is_complex ? 2 * plan->levels : plan->levels;
}

static inline rh_anchor_request rh_anchor_request_of(const rh_plan *plan)
{
    return (rh_anchor_request){
        .system = plan->system, .survey = plan->survey, .gaussian = &plan->gaussian, .beads = plan->beads};
}

static inline bool rh_extrapolates_histogram(const rh_plan *plan)
{
    return plan->measurement.histogram.bins && plan->measurement.extrapolates && plan->scheme.rules == RH_LATEST_RULES;
}

static inline size_t rh_column_of(const rh_plan *plan, size_t channel, size_t view)
{
    return channel * plan->measurement.view_count + view;
}

/* Where a column's sums start in a tally. */
static inline size_t rh_sums_at(const rh_plan *plan, size_t column)
{
    return plan->tally.columns + column * RH_MOMENTS;
}

#endif
