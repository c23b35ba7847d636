#include "compare/report/advice.h"

#include "compare/check/diagnosis.h"
#include "compare/words/numerals.h"

#include <math.h>

static const char *on_too_few_beads(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    return rh_words(pool,
                    "N = %zu leaves a bead bias of %s, past the tolerance of %s. For the quantum average, use "
                    "about %.0f beads or more.",
                    budget->beads, rh_words_brief(pool, budget->bead_bias.size),
                    rh_words_brief(pool, budget->tolerance), rh_suggested_beads(check, budget));
}

static const char *on_coarse_ring(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    const rh_pimd_settings *asked = &check->request.settings;
    const char *remedy = "Give more --beads";
    if (asked->beads && asked->extrapolate != RH_OFF && rh_is_from_tree(check->quantum)) remedy = "Leave --beads out";
    return rh_words(pool,
                    "It agrees, but the bead bias of N = %zu is known only to %s, which is too rough for the "
                    "tolerance of %s. %s, or accept --tolerance %s.",
                    check->runs.main->settings.beads, rh_words_brief(pool, rh_bias_bound(&budget->bead_bias)),
                    rh_words_brief(pool, budget->tolerance), remedy,
                    rh_words_brief(pool, rh_suggested_tolerance(budget)));
}

static const char *on_external_noise(const rh_error_budget *budget, rh_pool *pool)
{
    return rh_words(pool,
                    "It agrees, but its interval of %s exceeds the tolerance of %s. Sample for longer, or "
                    "accept --tolerance %s.",
                    rh_words_brief(pool, budget->sampled.ci95), rh_words_brief(pool, budget->tolerance),
                    rh_words_brief(pool, rh_suggested_tolerance(budget)));
}

static const char *on_long_step(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    return rh_words(pool,
                    "Step bias of about %s and noise of %s exceed the tolerance of %s. Try --dt %s, or remove "
                    "the step bias with --integrator bcocb --hops exact --metropolis on.",
                    rh_words_brief(pool, fabs(budget->step_bias.size)), rh_words_brief(pool, budget->sampled.ci95),
                    rh_words_brief(pool, budget->tolerance),
                    rh_words_brief(pool, rh_suggested_time_step(check, budget)));
}

static const char *on_short_run(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    return rh_words(pool,
                    "It agrees, but noise%s of %s exceeds the tolerance of %s. Try --time %s, or accept "
                    "--tolerance %s.",
                    rh_budget_imprecision(budget) > budget->sampled.ci95 ? " with bias" : "",
                    rh_words_brief(pool, rh_budget_imprecision(budget)), rh_words_brief(pool, budget->tolerance),
                    rh_words_brief(pool, rh_suggested_time(check, budget)),
                    rh_words_brief(pool, rh_suggested_tolerance(budget)));
}

static const char *on_failure(const rh_error_budget *budget, rh_pool *pool, const char *remedy)
{
    return rh_words(pool, "A difference of %s is left where the budget allows %s. %s",
                    rh_words_brief(pool, budget->remainder), rh_words_brief(pool, budget->allowance), remedy);
}

const char *rh_check_advice(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    switch (rh_check_diagnose(check, budget)) {
    case RH_NOTHING_TO_CHANGE: break;
    case RH_TOO_FEW_BEADS: return on_too_few_beads(check, budget, pool);
    case RH_VALUE_UNRELIABLE: return rh_words(pool, "Unreliable: %s.", budget->why_unreliable);
    case RH_BIAS_RUN_UNRELIABLE:
        return rh_words(pool, "The run that estimates its bias is unreliable: %s.", rh_budget_why_unreliable(budget));
    case RH_NO_STEP_BIAS_ESTIMATE:
        return "The sampler refused every other time step, so the step bias is unknown. Give another --dt.";
    case RH_NO_BEAD_BIAS_ESTIMATE:
        return rh_words(pool,
                        "The value for N = %zu cannot be computed, so the bead bias is unknown. Extrapolate to "
                        "infinite N, and give that result without beads.",
                        budget->beads);
    case RH_TOO_FEW_REPLICAS:
        return "The difference is large, but there are too few replicas to tell it from noise. Give more --replicas.";
    case RH_EXTERNAL_TOO_NOISY: return on_external_noise(budget, pool);
    case RH_TOO_FEW_DIGITS:
        return rh_words(pool,
                        "It agrees only within its rounding of %s, which is too much for the tolerance of %s. Give "
                        "more digits, zeros at the end included.",
                        rh_words_brief(pool, budget->rounding), rh_words_brief(pool, budget->tolerance));
    case RH_RING_TOO_COARSE: return on_coarse_ring(check, budget, pool);
    case RH_STEP_TOO_LONG: return on_long_step(check, budget, pool);
    case RH_RUN_TOO_SHORT: return on_short_run(check, budget, pool);
    case RH_SUSPECT_EXTERNAL_RING:
        return on_failure(budget, pool,
                          "Look at that code's time step, units and estimator, and at whether its interval allows for "
                          "correlation. If it splits exp(-βV/N) in another way, give --link.");
    case RH_SUSPECT_EXTERNAL_BEADS:
        return on_failure(budget, pool,
                          "If it comes from a ring of N beads, give N in a column named beads. Otherwise look at that "
                          "code's time step, units and estimator, and at whether its interval allows for correlation.");
    case RH_SUSPECT_BOX:
        return on_failure(budget, pool,
                          "The exact solver ends at the box and the sampler does not, so widen the box or remove it.");
    case RH_SUSPECT_MISSED_WELL:
        return on_failure(budget, pool,
                          "Replicas that all start in one well can miss another: try --start wells. If it stays, one "
                          "of the solvers has a fault.");
    case RH_SUSPECT_SOLVER:
        return on_failure(budget, pool,
                          "If it stays with another --seed and more --replicas, one of the solvers has a fault.");
    }
    return NULL;
}
