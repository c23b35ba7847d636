#include "compare/study/vary_flags.h"

#include "common/text/span.h"
#include "compare/study/varied_setting.h"
#include "compare/words/words.h"

/* Takes the text up to the next comma that is outside brackets, so that a value may be max(1, 2). */
static rh_span take_value(rh_span *rest)
{
    const char *start = rest->start;
    for (int depth = 0; rest->start < rest->end && (*rest->start != ',' || depth > 0); rest->start++)
        depth += (*rest->start == '(') - (*rest->start == ')');
    return rh_span_trim((rh_span){.start = start, .end = rest->start});
}

/* One setting for each value of KEY=a,b,c. */
static rh_status split_flag(const char *text, rh_pool *pool, rh_setting_list *values, rh_error *error)
{
    rh_span rest = rh_span_of(text);
    const char *equals = rh_span_find(rest, '=');
    const rh_span key = rh_span_trim((rh_span){.start = text, .end = equals});
    if (equals == rest.end || rh_span_is_empty(key))
        return RH_FAIL(error, RH_BAD_INPUT, "--vary %s: expected KEY=a,b,c, such as dt=1/25,1/50,1/100", text);
    const char *name = rh_span_copy(key, pool), *where = rh_words(pool, "--vary %.*s", RH_SHOW(key));
    *values = (rh_setting_list){.items = RH_NEW(pool, rh_setting, RH_MAX_STUDY_ROWS)};
    for (rest.start = equals; !pool->failed && rest.start < rest.end;) {
        rest.start++; /* past the = or the comma */
        const rh_span value = take_value(&rest);
        if (rh_span_is_empty(value))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: value %zu is empty", where, values->count + 1);
        if (values->count == RH_MAX_STUDY_ROWS)
            return RH_FAIL(error, RH_BAD_INPUT, "%s: at most %d values", where, RH_MAX_STUDY_ROWS);
        values->items[values->count++] = (rh_setting){.name = name, .value = rh_span_copy(value, pool), .where = where};
    }
    return pool->failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* Whether the values of key number `k` go with those of the keys before it. */
static rh_status check_key(const rh_setting_list *values_of_key, size_t k, rh_error *error)
{
    const rh_setting *setting = &values_of_key[k].items[0];
    if (values_of_key[k].count != values_of_key[0].count)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: settings that vary together need as many values each: %zu, not %zu",
                       setting->where, values_of_key[0].count, values_of_key[k].count);
    for (size_t earlier = 0; earlier < k; earlier++) {
        const rh_setting *other = &values_of_key[earlier].items[0];
        if (rh_settings_clash(other, setting))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: given twice, the first time as %s", setting->where, other->name);
    }
    return RH_OK;
}

rh_status rh_plan_from_vary_flags(rh_study_plan *plan, const rh_text_list *flags, rh_pool *pool, rh_error *error)
{
    const size_t keys = flags->count;
    if (!keys) return RH_FAIL(error, RH_BAD_INPUT, "a study needs --vary KEY=a,b,c, such as --vary beads=4,8,16");
    rh_setting_list values_of_key[RH_MAX_REPEATS];
    for (size_t k = 0; k < keys; k++) {
        RH_TRY(split_flag(flags->items[k], pool, &values_of_key[k], error));
        RH_TRY(check_key(values_of_key, k, error));
    }
    plan->row_count = values_of_key[0].count;
    plan->rows = RH_NEW(pool, rh_row_plan, plan->row_count);
    rh_setting *settings = RH_NEW(pool, rh_setting, plan->row_count * keys);
    if (!plan->rows || !settings) return RH_OUT_OF_MEMORY(error);
    for (size_t r = 0; r < plan->row_count; r++) {
        const bool is_at_an_end = r == 0 || r + 1 == plan->row_count;
        plan->rows[r] =
            (rh_row_plan){.settings = {.items = &settings[r * keys], .count = keys}, .wants_density = is_at_an_end};
        for (size_t k = 0; k < keys; k++)
            settings[r * keys + k] = values_of_key[k].items[r];
    }
    plan->name = "study";
    plan->criteria.expects_step_bias = true;
    plan->presentation.figures = RH_SHOW_SURFACES | RH_SHOW_RUNNING | RH_SHOW_MSE | RH_SHOW_VALUES | RH_SHOW_INTERVALS;
    return RH_OK;
}
