#include "reference/temperature_list.h"

#include "common/formula/formula.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TEMPERATURES = 1000 };

/* Cuts `text` at the commas outside brackets. Gives the number of items, which may be more than were stored. */
static size_t split_list(char *text, const char **items)
{
    size_t count = 1;
    items[0] = text;
    for (int brackets = 0; *text; text++) {
        brackets += (*text == '(') - (*text == ')');
        if (*text != ',' || brackets > 0) continue;
        *text = '\0';
        if (count < MOST_TEMPERATURES) items[count] = text + 1;
        count++;
    }
    return count;
}

/* What follows the number with which `item` starts; NULL if it starts with none. */
static const char *after_number(const char *item)
{
    char *end;
    (void)strtod(item, &end);
    return end == item ? NULL : end + strspn(end, " ");
}

/* A bare number takes the unit of the last item. NULL if memory runs out. */
static const char *with_shared_unit(const char *item, const char *last, rh_pool *pool)
{
    const char *rest = after_number(item), *unit = after_number(last);
    const bool shares_unit = rest && !*rest && unit && isalpha((unsigned char)*unit);
    return shares_unit ? rh_pool_printf(pool, "%s %s", item, unit) : item;
}

rh_status rh_ref_read_temperatures(const char *text, bool is_beta, rh_pool *pool, rh_temperatures *temperatures,
                                   rh_case_overrides *overrides, rh_error *error)
{
    const char *flag = is_beta ? "--beta" : "--temperature";
    char *copy = rh_pool_printf(pool, "%s", text);
    double *betas = RH_NEW(pool, double, MOST_TEMPERATURES);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    const char *items[MOST_TEMPERATURES];
    const size_t count = split_list(copy, items);
    if (count > MOST_TEMPERATURES)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: at most %d values", flag, MOST_TEMPERATURES);
    for (size_t i = 0; i < count; i++) {
        const char *formula = is_beta ? items[i] : with_shared_unit(items[i], items[count - 1], pool);
        if (!formula) return RH_OUT_OF_MEMORY(error);
        double value;
        RH_TRY(rh_formula_number(formula, flag, &value, error));
        betas[i] = is_beta ? value : 1 / value;
        if (!(betas[i] > 0) || isinf(betas[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: must be positive and finite, but is %g", flag, value);
        if (is_beta && (i == 0 || value < overrides->beta)) overrides->beta = value;
        if (!is_beta && value > overrides->temperature) overrides->temperature = value;
    }
    *temperatures = (rh_temperatures){.betas = betas, .count = count};
    return RH_OK;
}
