#include "reference/temperature_list.h"

#include "common/options/number_list.h"

#include <math.h>

enum { MOST_TEMPERATURES = 1000 };

rh_status rh_ref_read_temperatures(const char *text, bool is_beta, rh_pool *pool, rh_temperatures *temperatures,
                                   rh_case_overrides *overrides, rh_error *error)
{
    const rh_list_rule rule = {.where = is_beta ? "--beta" : "--temperature", .most = MOST_TEMPERATURES};
    rh_number_list list;
    RH_TRY(rh_number_list_read(text, &rule, pool, &list, error));
    double *betas = RH_NEW(pool, double, list.count);
    if (!betas) return RH_OUT_OF_MEMORY(error);
    size_t hottest = 0;
    for (size_t i = 0; i < list.count; i++) {
        const double value = list.items[i].value;
        betas[i] = is_beta ? value : 1 / value;
        if (!(betas[i] > 0) || isinf(betas[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: must be positive and finite, but is %g", rule.where, value);
        if (betas[i] < betas[hottest]) hottest = i;
    }
    *(is_beta ? &overrides->beta : &overrides->temperature) = list.items[hottest].value;
    overrides->temperature_has_unit = list.items[hottest].has_unit;
    *temperatures = (rh_temperatures){.betas = betas, .count = list.count};
    return RH_OK;
}
