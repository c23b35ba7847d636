/* Why a result cannot be trusted. reliability.c and driver/tolerance.c decide; this file has the words. */
#ifndef RH_PIMD_STATISTICS_CONCERN_H
#define RH_PIMD_STATISTICS_CONCERN_H

#include "pimd/plan/plan.h"

/* The comments say what a concern's figures are, where it has any. */
typedef enum {
    RH_NO_CONCERN,
    /* Of a whole run. */
    RH_TOO_SHORT,
    RH_LOW_ACCEPTANCE, /* seen: the share of steps accepted */
    RH_NO_HOPS,
    RH_SIGN_LOST, /* seen: the mean sign; needed: its interval */
    RH_UNLISTED_WELLS,
    RH_WELL_NEVER_VISITED, /* seen: its free energy in kT */
    RH_STUCK_IN_WELLS,
    RH_STUCK_ON_LEVELS,
    RH_STUCK_WINDING,
    RH_WINDING_OUT_OF_REACH, /* seen: its action */
    RH_LADDER_NOT_TRAVELLED, /* seen: descents for each replica */
    RH_TOO_ROUGH,
    RH_ACTIONS_DISAGREE, /* seen: R-hat */
    RH_ACTION_DRIFTS,
    RH_CONTROL_NOT_ZERO,
    RH_TOO_FEW_BEADS,      /* needed: the beads */
    RH_UNRESOLVED_WALL,    /* seen: the action between the beads */
    RH_UNRESOLVED_BARRIER, /* the same; needed: the beads */
    /* Of one quantity. */
    RH_AVERAGE_NOT_FINITE,
    RH_ALWAYS_ZERO,
    RH_TRAJECTORIES_LOST, /* seen: their share */
    RH_POOR_OVERLAP,      /* seen: rh_bridge_overlap; needed: how many times as long a run would do */
    RH_REPLICAS_DISAGREE, /* seen: R-hat */
    RH_FEW_SAMPLES,       /* seen: the effective sample size */
    RH_AVERAGE_DRIFTS,
    RH_SLOW_PART,
    RH_HEAVY_TAIL, /* seen: Pareto k */
    /* Of a tolerance that was missed. */
    RH_BEAD_BIAS_TOO_LARGE, /* seen: the bias */
    RH_WALL_BIAS_TOO_LARGE, /* the same, at a hard wall */
    RH_STEP_BIAS_TOO_LARGE, /* seen: the bias; setting: dt */
    RH_NOISE_NEEDS_TIME,    /* seen: the error; needed: the tolerance; core_hours; setting: a --time that would do */
    RH_NOISE_OUT_OF_REACH   /* the same, but no time is worth naming */
} rh_concern_kind;

typedef struct {
    rh_concern_kind kind;
    bool is_at_half_step; /* it is the second ensemble's, which measures the step bias */
    bool is_of_changed_case;
    double seen, needed, setting, core_hours;
} rh_concern;

/* The earlier of two, unless that is none. */
static inline rh_concern rh_first_concern(rh_concern earlier, rh_concern later)
{
    return earlier.kind != RH_NO_CONCERN ? earlier : later;
}

/* What is wrong, and what to change. The text lives in `pool`. NULL for no concern, or if memory runs out. */
const char *rh_concern_words(rh_concern concern, const rh_plan *plan, rh_pool *pool);

#endif
