#include "common/options/options.h"

#include "common/formula/formula.h"
#include "common/text/keywords.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Up to here a double holds every whole number. */
#define EXACT_INTEGERS 0x1p53

static bool same_name(const char *a, const char *b)
{
    while (*a && rh_option_letter(*a) == rh_option_letter(*b)) {
        a++;
        b++;
    }
    return !*a && !*b;
}

const rh_option *rh_options_find(const rh_option *table, const char *name)
{
    for (const rh_option *option = table; option->name; option++)
        if (same_name(option->name, name)) return option;
    return NULL;
}

static bool is_auto(const char *text)
{
    return rh_span_matches(rh_span_of(text), "auto");
}

static bool is_infinity(const char *text)
{
    static const char *const spellings[] = {"inf", "+inf", "infinity", "∞", NULL};
    return rh_is_keyword(rh_span_of(text), spellings);
}

/* Words that some option takes, and that would otherwise be reported as unknown names in a formula. */
static bool is_not_formula(const char *text)
{
    return !*text || is_auto(text) || is_infinity(text) || rh_span_matches(rh_span_of(text), "nan");
}

static rh_status refuse(const rh_option *option, const rh_setting *setting, const char *allowed, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT, "%s: %s must be %s%s%s, not '%.200s'", setting->where, option->name, allowed,
                   option->allows_inf ? ", or inf" : "", option->allows_auto ? ", or auto" : "", setting->value);
}

/* NAN where the value is a word. */
static rh_status read_number(const rh_setting *setting, double *value, rh_error *error)
{
    *value = NAN;
    return is_not_formula(setting->value) ? RH_OK : rh_formula_number(setting->value, setting->where, value, error);
}

static rh_status set_switch(const rh_option *option, const rh_setting *setting, bool *field, rh_error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1", NULL};
    const size_t place = rh_keyword_place(rh_span_of(setting->value ? setting->value : "true"), words);
    if (!words[place]) return refuse(option, setting, "true or false", error);
    *field = place % 2 == 1;
    return RH_OK;
}

static rh_status set_count(const rh_option *option, const rh_setting *setting, size_t *field, rh_error *error)
{
    if (option->allows_auto && is_auto(setting->value)) {
        *field = 0;
        return RH_OK;
    }
    double value;
    RH_TRY(read_number(setting, &value, error));
    const double most = fmin((double)option->most, EXACT_INTEGERS);
    if (!(value >= (double)option->least && value <= most && value == floor(value))) {
        char allowed[80];
        snprintf(allowed, sizeof allowed, "a whole number from %zu to %.0f", option->least, most);
        return refuse(option, setting, allowed, error);
    }
    *field = (size_t)value;
    return RH_OK;
}

static rh_status set_seed(const rh_option *option, const rh_setting *setting, uint64_t *field, rh_error *error)
{
    const char *const allowed = "a whole number from 0 to 18446744073709551615";
    const char *text = setting->value;
    if (*text && !text[strspn(text, "0123456789")]) {
        errno = 0;
        const uint64_t seed = strtoull(text, NULL, 10);
        if (errno) return refuse(option, setting, allowed, error);
        *field = seed;
        return RH_OK;
    }
    double value;
    RH_TRY(read_number(setting, &value, error));
    if (!(value >= 0 && value < EXACT_INTEGERS && value == floor(value)))
        return refuse(option, setting, allowed, error);
    *field = (uint64_t)value;
    return RH_OK;
}

static rh_status set_real(const rh_option *option, const rh_setting *setting, double *field, rh_error *error)
{
    double value = NAN;
    if (option->allows_inf && is_infinity(setting->value)) {
        value = INFINITY;
    } else if (!(option->allows_auto && is_auto(setting->value))) {
        RH_TRY(read_number(setting, &value, error));
        const bool takes_zero = option->type == RH_OPTION_AMOUNT;
        if (!(isfinite(value) && (value > 0 || (takes_zero && value == 0))))
            return refuse(option, setting, takes_zero ? "finite and not negative" : "positive and finite", error);
    }
    *field = fabs(value); /* -0 is 0 */
    return RH_OK;
}

static rh_status set_choice(const rh_option *option, const rh_setting *setting, void *field, rh_error *error)
{
    const int place = (int)rh_keyword_place(rh_span_of(setting->value), option->words);
    if (option->words[place]) {
        memcpy(field, &place, sizeof place); /* the field may be of any enum type */
        return RH_OK;
    }
    char allowed[256] = "";
    for (size_t i = 0; option->words[i]; i++) {
        const size_t used = strlen(allowed);
        const char *joint = option->words[i + 1] ? ", " : " or ";
        snprintf(allowed + used, sizeof allowed - used, "%s%s", i ? joint : "", option->words[i]);
    }
    return refuse(option, setting, allowed, error);
}

static rh_status set_text(const rh_setting *setting, const char **field, rh_error *error)
{
    if (!*setting->value) return RH_FAIL(error, RH_BAD_INPUT, "%s: the value is empty", setting->where);
    *field = setting->value;
    return RH_OK;
}

static rh_status add_to_list(const rh_setting *setting, rh_text_list *list, rh_error *error)
{
    if (list->count == RH_MAX_REPEATS)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: given more than %d times", setting->where, RH_MAX_REPEATS);
    RH_TRY(set_text(setting, &list->items[list->count], error));
    list->count++;
    return RH_OK;
}

void rh_options_offer(const rh_option *table, rh_spelling *spelling)
{
    for (const rh_option *option = table; option->name; option++)
        rh_spelling_offer(spelling, option->name);
}

rh_status rh_options_refuse_unknown(const rh_setting *setting, const rh_spelling *spelling, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT, "%s: unknown setting '%.200s'; the nearest is '%s'", setting->where,
                   setting->name, spelling->nearest ? spelling->nearest : "");
}

rh_status rh_options_apply(const rh_option *table, void *target, const rh_setting *setting, rh_error *error)
{
    const rh_option *option = rh_options_find(table, setting->name);
    if (!option) {
        rh_spelling spelling = {.word = setting->name};
        rh_options_offer(table, &spelling);
        return rh_options_refuse_unknown(setting, &spelling, error);
    }
    void *field = (char *)target + option->offset;
    if (option->type == RH_OPTION_SWITCH) return set_switch(option, setting, field, error);
    if (!setting->value) return RH_FAIL(error, RH_BAD_INPUT, "%s: %s needs a value", setting->where, option->name);
    switch (option->type) {
    case RH_OPTION_COUNT: return set_count(option, setting, field, error);
    case RH_OPTION_SEED: return set_seed(option, setting, field, error);
    case RH_OPTION_CHOICE: return set_choice(option, setting, field, error);
    case RH_OPTION_TEXT: return set_text(setting, field, error);
    case RH_OPTION_LIST: return add_to_list(setting, field, error);
    default: RH_TRY(set_real(option, setting, field, error));
    }
    if (!option->unit_offset) return RH_OK;
    double value;
    return rh_formula_measure(setting->value, setting->where, &value, (bool *)((char *)target + option->unit_offset),
                              error);
}
