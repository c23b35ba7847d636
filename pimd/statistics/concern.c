#include "pimd/statistics/concern.h"

#define OUT_OF_REACH "the tolerance is out of reach: "
#define WOULD_TAKE OUT_OF_REACH "the error is %.2g, and %g would take about %.2g core-hours; "

static const char *words_of_run(rh_concern concern, const rh_plan *plan, rh_pool *pool)
{
    const double seen = concern.seen;
    const bool hops = plan->scheme.hops, moves_between_wells = plan->moves.jumps || plan->moves.shifting_count;
    switch (concern.kind) {
    case RH_TOO_SHORT: return "the run is too short for an error bar; use a longer --time, or fewer --replicas";
    case RH_LOW_ACCEPTANCE:
        return rh_pool_printf(pool, "only %.0f%% of the steps were accepted; use a smaller --dt", 100 * seen);
    case RH_NO_HOPS: return "the rings hardly ever hopped; use a larger --eta or --floor, or --eta inf";
    case RH_SIGN_LOST:
        return rh_pool_printf(pool, "the mean sign, %.2g +- %.2g, is lost in its noise; use %sa longer --time", seen,
                              concern.needed, hops ? "--eta inf or " : "");
    case RH_UNLISTED_WELLS:
        return "the potential has more wells than were found, and the rings do not move between them; use --temper on, "
               "which may be slow";
    case RH_WELL_NEVER_VISITED:
        return rh_pool_printf(
            pool, "a well %.2g kT above the deepest was never visited; use --start wells and %zu --replicas or more",
            seen, plan->survey->well_count);
    case RH_STUCK_IN_WELLS:
        return rh_pool_printf(pool, "the replicas do not mix between the wells; use a longer --time%s",
                              !moves_between_wells && !plan->survey->has_unlisted_wells ? ", or --start wells"
                              : plan->ladder.is_needed                                  ? ""
                                                                                        : ", or --temper on");
    case RH_STUCK_ON_LEVELS:
        return "the replicas do not mix between the levels; use a longer --time, a larger --eta, or --eta inf";
    case RH_STUCK_WINDING: return "the rings seldom change their winding; use a longer --time";
    case RH_WINDING_OUT_OF_REACH:
        return rh_pool_printf(pool,
                              "rings that wind round the periods should have about %.1g of the weight, but no move "
                              "takes them there; choose angles so that one of them runs along the valley",
                              exp(-seen));
    case RH_LADDER_NOT_TRAVELLED:
        return rh_pool_printf(pool,
                              "there are more wells than were listed, and each ring has had only %.2g walkers from the "
                              "top of its ladder; use a longer --time, or fewer --replicas",
                              seen);
    case RH_TOO_ROUGH:
        return plan->scheme.rules == RH_LATEST_RULES ? "the potential has a wall or a barrier that is too sharp for "
                                                       "the steps; use --rough on"
                                                     : "the potential has a wall or a barrier that is too sharp for "
                                                       "the steps; start a new run, without --rules";
    case RH_UNRESOLVED_WALL:
        return rh_pool_printf(pool,
                              "%zu beads are too few for a wall this hard: between them, %.0f%% of the rings would hit "
                              "it; use --tolerance, or give --beads",
                              plan->beads, -100 * expm1(-seen));
    case RH_UNRESOLVED_BARRIER:
        return rh_pool_printf(pool, "%zu beads step over a thin barrier, which it takes about %.1g to resolve; %s",
                              plan->beads, concern.needed,
                              concern.needed > RH_MAX_BEADS
                                  ? "no setting can help, so widen it or use ringhop-reference"
                                  : "give that many --beads");
    case RH_WALL_BIAS_TOO_LARGE:
        return rh_pool_printf(pool,
                              OUT_OF_REACH "at a hard wall %zu beads leave a bias of up to %.2g, which falls only as "
                                           "their root; use a larger --tolerance, or soften the wall",
                              plan->beads, seen);
    case RH_ACTIONS_DISAGREE:
        return rh_pool_printf(pool,
                              "the replicas disagree on their energy (R-hat %.2f): the run spans too few "
                              "correlation times; use a longer --time",
                              seen);
    case RH_ACTION_DRIFTS: return "the rings' energy was still drifting; use a longer --burn-in";
    case RH_CONTROL_NOT_ZERO:
        return "the mean force is not zero, as it would be in equilibrium on a smooth potential; use a longer "
               "--burn-in, or --controls off";
    case RH_TOO_FEW_BEADS:
        return rh_pool_printf(pool,
                              "%zu beads are too few at this temperature, where about %.0f are needed; use "
                              "--tolerance, or give --beads",
                              plan->beads, concern.needed);
    default: return NULL;
    }
}

/* A run that would have to be longer than this many times is not worth advising, and its own figure is mere noise. */
static const double most_advised_growth = 100;

static const char *words_of_overlap(rh_concern concern, const rh_plan *plan, rh_pool *pool)
{
    const bool is_for_ratio = plan->bridge.changed != NULL;
    const char *ends =
        is_for_ratio ? "the rings at the two ends of the bridge" : "the rings and their harmonic stand-ins";
    if (concern.needed < most_advised_growth)
        return rh_pool_printf(pool, "the overlap of %s is only %.1g; use a --time %.0f times as long", ends,
                              2 * concern.seen, ceil(2 * concern.needed));
    return rh_pool_printf(pool, "%s have next to no overlap, so the value may be far off; %s", ends,
                          is_for_ratio ? "a smaller change with --ratio may do" : "no setting is likely to help");
}

static const char *words_of(rh_concern concern, const rh_plan *plan, rh_pool *pool)
{
    const double seen = concern.seen;
    const bool hops = plan->scheme.hops;
    switch (concern.kind) {
    case RH_AVERAGE_NOT_FINITE: return "the average is not finite; use a longer --time";
    case RH_ALWAYS_ZERO:
        return "every sample was zero, so the region where it is not was never visited; use a longer --time";
    case RH_TRAJECTORIES_LOST:
        return rh_pool_printf(pool,
                              "%.3g%% of the trajectories met a jump or a hard wall, or forces that do not fit the "
                              "energy; the dynamics needs a continuous potential",
                              100 * seen);
    case RH_POOR_OVERLAP: return words_of_overlap(concern, plan, pool);
    case RH_REPLICAS_DISAGREE:
        return rh_pool_printf(pool,
                              "the replicas disagree (R-hat %.2f): the run spans too few correlation times; use "
                              "a longer --time, or fewer --replicas",
                              seen);
    case RH_FEW_SAMPLES:
        return rh_pool_printf(pool, "the run holds only %.0f independent samples; use a longer --time", seen);
    case RH_AVERAGE_DRIFTS: return "the average was still drifting; use a longer --burn-in";
    case RH_SLOW_PART:
        return "the replicas differ by more than their noise: a slow motion has not mixed; use a longer --time";
    case RH_HEAVY_TAIL:
        return rh_pool_printf(pool, "rare samples rule the average (Pareto k %.2f); use %sa longer --time", seen,
                              hops ? "a larger --floor, --eta inf or " : "");
    case RH_BEAD_BIAS_TOO_LARGE:
        return rh_pool_printf(pool,
                              OUT_OF_REACH "%zu beads leave a bias of %.2g; use more --beads or a larger --tolerance",
                              plan->beads, seen);
    case RH_STEP_BIAS_TOO_LARGE:
        return rh_pool_printf(pool, OUT_OF_REACH "--dt %g leaves a bias of %.2g; use a smaller one", concern.setting,
                              seen);
    case RH_NOISE_NEEDS_TIME:
        return rh_pool_printf(pool, WOULD_TAKE "allow that with --time %.1g, or use a larger --tolerance", seen,
                              concern.needed, concern.core_hours, concern.setting);
    case RH_NOISE_OUT_OF_REACH:
        return rh_pool_printf(pool, WOULD_TAKE "use a larger --tolerance", seen, concern.needed, concern.core_hours);
    default: return words_of_run(concern, plan, pool);
    }
}

const char *rh_concern_words(rh_concern concern, const rh_plan *plan, rh_pool *pool)
{
    const char *words = words_of(concern, concern.is_of_changed_case ? plan->bridge.changed : plan, pool);
    if (words && concern.is_of_changed_case) words = rh_pool_printf(pool, "in the changed case, %s", words);
    return words && concern.is_at_half_step ? rh_pool_printf(pool, "at half the step, %s", words) : words;
}
