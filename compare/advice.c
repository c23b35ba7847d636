/* Says what a budget means, and what to change. */
#include "compare/check.h"

#include <math.h>

static const char *brief(rh_pool *pool, double value)
{
    return rh_words_scientific(pool, value, 2);
}

static const char *likely_cause(const rh_check *check, const rh_budget *budget)
{
    if (!check->run && budget->beads)
        return "Look at that code's time step, units and estimator, and at whether its interval allows for "
               "correlation. If it splits exp(-βV/N) in another way, give --link.";
    if (!check->run)
        return "If it comes from a ring of N beads, give N in a column named beads. Otherwise look at that code's "
               "time step, units and estimator, and at whether its interval allows for correlation.";
    const rh_case *c = check->question.c;
    for (size_t j = 0; j < c->dimension; j++)
        if (c->coordinates[j].boundary == RH_BOXED)
            return "The exact solver ends at the box and the sampler does not, so widen the box or remove it.";
    if (check->run->settings.start == RH_START_PAPER)
        return "Replicas that all start in one well can miss another: try --start wells. If it stays, one of the "
               "solvers has a fault.";
    return "If it stays with another --seed and more --replicas, one of the solvers has a fault.";
}

static const char *on_precision(const rh_check *check, const rh_budget *budget, rh_pool *pool)
{
    const double noise = budget->sampled.ci95, step = fabs(budget->step.size);
    const char *tolerance = brief(pool, budget->tolerance), *enough = brief(pool, 1.5 * (noise + step));
    if (noise + step <= budget->tolerance)
        return "The difference is large, but there are too few replicas to tell it from noise. Give more --replicas.";
    if (!check->run)
        return rh_words(pool,
                        "It agrees, but its interval of %s exceeds the tolerance of %s. Sample for longer, or "
                        "accept --tolerance %s.",
                        brief(pool, noise), tolerance, enough);
    const rh_pimd_settings *used = &check->run->settings;
    const double step_noise = fabs(budget->step.weight) * hypot(noise, budget->step.other_ci95);
    if (step > step_noise && step > budget->tolerance / 2)
        return rh_words(pool,
                        "Step bias of about %s and noise of %s exceed the tolerance of %s. Try --dt %s, or remove "
                        "the step bias with --integrator bcocb --hops exact --metropolis on.",
                        brief(pool, step), brief(pool, noise), tolerance,
                        brief(pool, used->dt * sqrt(budget->tolerance / (4 * step))));
    const double time = used->time * fmax(2, pow(noise / (0.5 * budget->tolerance), 2));
    return rh_words(pool,
                    "It agrees, but noise%s of %s exceeds the tolerance of %s. Try --time %s, or accept "
                    "--tolerance %s.",
                    step > 0 ? " with step bias" : "", brief(pool, noise + step), tolerance, brief(pool, time), enough);
}

/* Bead bias is no fault of the code, and does not change the verdict. But the user's own runs would have it. */
static const char *on_beads(const rh_budget *budget, rh_pool *pool)
{
    const double bias = fabs(budget->bead.size);
    const double noise = fabs(budget->bead.weight) * hypot(budget->sampled.ci95, budget->bead.other_ci95);
    if (!(bias > budget->tolerance && bias > 2 * noise + budget->exact_error && budget->tolerance > 0)) return NULL;
    const double enough = ceil((double)budget->beads * sqrt(bias / budget->tolerance));
    return rh_words(pool,
                    "N = %zu leaves a bead bias of %s, past the tolerance of %s. For the quantum average, use "
                    "about %.0f beads or more.",
                    budget->beads, brief(pool, budget->bead.size), brief(pool, budget->tolerance), enough);
}

const char *rh_check_advice(const rh_check *check, const rh_budget *budget, rh_pool *pool)
{
    const char *doubt = rh_budget_doubt(budget);
    if (doubt)
        return rh_words(pool, "%s: %s.", budget->doubt ? "Unreliable" : "The run that estimates its bias is unreliable",
                        doubt);
    if (budget->step.source == RH_BIAS_UNKNOWN)
        return "The sampler refused every other time step, so the step bias is unknown. Give another --dt.";
    if (budget->bead.source == RH_BIAS_UNKNOWN && check->exact.result)
        return rh_words(pool,
                        "The value for N = %zu cannot be computed, so the bead bias is unknown. Extrapolate to "
                        "infinite N, and give that result without beads.",
                        budget->beads);
    if (budget->verdict == RH_VERDICT_PASS || !check->exact.result) return on_beads(budget, pool);
    if (budget->verdict == RH_VERDICT_INCONCLUSIVE) return on_precision(check, budget, pool);
    return rh_words(pool, "A difference of %s is left where the budget allows %s. %s", brief(pool, budget->remainder),
                    brief(pool, budget->allowance), likely_cause(check, budget));
}
