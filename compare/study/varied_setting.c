#include "compare/study/varied_setting.h"

#include "common/formula/formula.h"
#include "compare/words/words.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool is_named(const rh_setting *setting, const char *name)
{
    return strcasecmp(setting->name, name) == 0;
}

static bool is_thermal(const rh_setting *setting)
{
    return is_named(setting, "beta") || is_named(setting, "temperature");
}

static const char *name_without_prefix(const rh_setting *setting)
{
    static const char prefix[] = "define.";
    return strncmp(setting->name, prefix, strlen(prefix)) == 0 ? setting->name + strlen(prefix) : setting->name;
}

bool rh_setting_changes_case(const rh_setting *setting)
{
    return !rh_sampler_option(setting->name);
}

bool rh_settings_clash(const rh_setting *first, const rh_setting *second)
{
    if (is_thermal(first) || is_thermal(second)) return is_thermal(first) && is_thermal(second);
    const rh_option *option = rh_sampler_option(first->name);
    if (option != rh_sampler_option(second->name)) return false;
    return option || strcmp(name_without_prefix(first), name_without_prefix(second)) == 0;
}

static rh_status override_temperature(rh_case_overrides *overrides, const rh_setting *setting, rh_error *error)
{
    double value = 0;
    RH_TRY(rh_formula_measure(setting->value, setting->where, &value, &overrides->temperature_has_unit, error));
    if (!(value > 0 && isfinite(value)))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: %s is not positive and finite", setting->where, setting->value);
    const bool is_beta = is_named(setting, "beta");
    overrides->beta = is_beta ? value : 0;
    overrides->temperature = is_beta ? 0 : value;
    return RH_OK;
}

/* The last assignment to a name wins, so any --set of it gives way. */
static rh_status override_define(rh_text_list *defines, const rh_setting *setting, rh_pool *pool, rh_error *error)
{
    if (defines->count == RH_MAX_REPEATS)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: too many names are set", setting->where);
    defines->items[defines->count++] = rh_words(pool, "%s=%s", name_without_prefix(setting), setting->value);
    return RH_OK;
}

rh_status rh_override_case(rh_case_overrides *overrides, rh_setting_list list, rh_pool *pool, rh_error *error)
{
    for (size_t k = 0; k < list.count; k++) {
        const rh_setting *setting = &list.items[k];
        if (is_thermal(setting))
            RH_TRY(override_temperature(overrides, setting, error));
        else if (rh_setting_changes_case(setting))
            RH_TRY(override_define(&overrides->defines, setting, pool, error));
    }
    return RH_OK;
}

bool rh_plan_varies(const rh_study_plan *plan, const char *option)
{
    const rh_setting_list varied = plan->rows[0].settings;
    for (size_t k = 0; k < varied.count; k++)
        if (rh_sampler_option(varied.items[k].name) == rh_sampler_option(option)) return true;
    return false;
}

bool rh_plan_has_one_case(const rh_study_plan *plan)
{
    const rh_setting_list varied = plan->rows[0].settings;
    for (size_t k = 0; k < varied.count; k++)
        if (rh_setting_changes_case(&varied.items[k])) return false;
    return true;
}

bool rh_rows_have_one_case(const rh_row_plan *first, const rh_row_plan *second)
{
    for (size_t k = 0; k < first->settings.count; k++) {
        const rh_setting *setting = &first->settings.items[k];
        if (rh_setting_changes_case(setting) && strcmp(setting->value, second->settings.items[k].value) != 0)
            return false;
    }
    return true;
}

typedef struct {
    const char *name, *symbol, *words;
} known_setting;

/* NULL if the paper has no symbol for it. */
static const known_setting *as_known(const rh_setting *setting)
{
    static const known_setting known[] = {{.name = "beads", .symbol = "N", .words = "number of beads"},
                                          {.name = "dt", .symbol = "Δt", .words = "time step"},
                                          {.name = "eta", .symbol = "η", .words = "hopping intensity"},
                                          {.name = "gamma", .symbol = "γ", .words = "friction"},
                                          {.name = "beta", .symbol = "β", .words = "inverse temperature"},
                                          {.name = "time", .symbol = "T", .words = "sampling time"}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (is_named(setting, known[i].name)) return &known[i];
    return NULL;
}

const char *rh_setting_symbol(const rh_setting *setting)
{
    const known_setting *known = as_known(setting);
    return known ? known->symbol : name_without_prefix(setting);
}

const char *rh_setting_in_words(const rh_setting *setting, rh_pool *pool)
{
    const known_setting *known = as_known(setting);
    return rh_words(pool, "%s%s%s", known ? known->words : "", known ? " " : "", rh_setting_symbol(setting));
}

const char *rh_setting_value_shown(const rh_setting *setting)
{
    return strcasecmp(setting->value, "inf") == 0 ? "∞" : setting->value;
}

const char *rh_row_label(const rh_row_plan *row, rh_pool *pool)
{
    const rh_setting *varied = &row->settings.items[0];
    return rh_words(pool, "%s = %s", rh_setting_symbol(varied), rh_setting_value_shown(varied));
}
