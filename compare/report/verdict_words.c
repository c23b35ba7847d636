#include "compare/report/verdict_words.h"

static const struct {
    rh_tone tone;
    const char *of_one, *of_several;
} wording[RH_VERDICT_COUNT] = {
    [RH_VERDICT_PASS] = {.tone = RH_GOOD, .of_one = "passes", .of_several = "pass"},
    [RH_VERDICT_REPORTED] = {.tone = RH_DOUBTFUL, .of_one = "is only reported", .of_several = "are only reported"},
    [RH_VERDICT_BIASED] = {.tone = RH_DOUBTFUL,
                           .of_one = "is biased by a coarse step",
                           .of_several = "are biased by a coarse step"},
    [RH_VERDICT_INCONCLUSIVE] = {.tone = RH_DOUBTFUL, .of_one = "is inconclusive", .of_several = "are inconclusive"},
    [RH_VERDICT_FAIL] = {.tone = RH_BAD, .of_one = "fails", .of_several = "fail"}};

rh_toned_text rh_verdict_shown(rh_verdict verdict)
{
    return (rh_toned_text){.text = rh_verdict_name(verdict), .tone = wording[verdict].tone};
}

const char *rh_verdict_counts_shown(rh_pool *pool, const rh_verdict_counts *counts, const char *noun)
{
    size_t kinds = 0, total = 0, listed = 0;
    for (size_t verdict = 0; verdict < RH_VERDICT_COUNT; verdict++) {
        kinds += counts->of[verdict] > 0;
        total += counts->of[verdict];
    }
    const char *list = "";
    for (size_t verdict = 0; verdict < RH_VERDICT_COUNT; verdict++) {
        const size_t count = counts->of[verdict];
        if (!count) continue;
        const char *verb = count == 1 ? wording[verdict].of_one : wording[verdict].of_several;
        if (total == 1) return rh_words(pool, "The %s %s.", noun, verb);
        if (kinds == 1 && total == 2) return rh_words(pool, "Both %ss %s.", noun, verb);
        if (kinds == 1) return rh_words(pool, "All %zu %ss %s.", total, noun, verb);
        list = rh_words_listed(pool, list, rh_words(pool, "%zu %s", count, verb), listed++, kinds);
    }
    return total ? rh_words(pool, "Of %zu %ss, %s.", total, noun, list) : "";
}

const char *rh_result_name(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    if (!check->request.is_external || !budget->beads) return budget->quantity.name;
    return rh_words(pool, "%s, N = %zu", budget->quantity.name, budget->beads);
}

const char *rh_bias_shown(rh_pool *pool, const rh_bias *bias)
{
    if (bias->source == RH_BIAS_BOUNDED) return rh_words(pool, "±%s", rh_words_brief(pool, rh_bias_bound(bias)));
    return rh_words(pool, "%s%s", bias->source == RH_BIAS_ESTIMATED ? "≈" : "", rh_words_brief(pool, bias->size));
}

void rh_count_check_verdicts(rh_verdict_counts *counts, const rh_check *check)
{
    rh_count_verdicts(counts, check->budgets);
    if (check->curve) counts->of[check->curve->verdict]++;
}
