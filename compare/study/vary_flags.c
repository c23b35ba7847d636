#include "compare/study/vary_flags.h"

#include "common/options/number_list.h"
#include "compare/study/varied_setting.h"
#include "compare/words/words.h"

/* One setting for each value of KEY=a,b,c. */
static rh_status split_flag(const char *text, rh_pool *pool, rh_setting_list *values, rh_error *error)
{
    rh_span rest = rh_span_of(text);
    const char *equals = rh_span_find(rest, '=');
    const rh_span key = rh_span_trim((rh_span){.start = text, .end = equals});
    if (equals == rest.end || rh_span_is_empty(key))
        return RH_FAIL(error, RH_BAD_INPUT, "--vary %s: expected KEY=a,b,c, such as dt=1/25,1/50,1/100", text);
    const char *name = rh_span_copy(key, pool), *where = rh_words(pool, "--vary %.*s", RH_SHOW(key));
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    const rh_list_rule rule = {.where = where, .most = RH_MAX_STUDY_ROWS, .takes_words = true};
    rh_number_list list;
    RH_TRY(rh_number_list_read(equals + 1, &rule, pool, &list, error));
    *values = (rh_setting_list){.items = RH_NEW(pool, rh_setting, list.count), .count = list.count};
    if (!values->items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < list.count; i++)
        values->items[i] = (rh_setting){.name = name, .value = list.items[i].text, .where = where};
    return RH_OK;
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
