#include "common/cli/temperature_flags.h"

#include <math.h>

const rh_option rh_temperature_options[] = {
    {.name = "beta",
     .argument = "B1,B2",
     .help = "Inverse temperature, or a list of them, in place of the case's",
     .type = RH_OPTION_TEXT,
     .offset = offsetof(rh_temperature_flags, beta)},
    {.name = "temperature",
     .argument = "T1,T2",
     .help = "Temperature with its unit, or a list such as \"100, 200, 300 K\" or \"100:300:50 K\"",
     .type = RH_OPTION_TEXT,
     .offset = offsetof(rh_temperature_flags, temperature)},
    {0}};

rh_status rh_temperature_flags_read(const rh_temperature_flags *flags, rh_pool *pool, rh_beta_list *list,
                                    rh_case_overrides *overrides, rh_error *error)
{
    *list = (rh_beta_list){0};
    if (flags->beta && flags->temperature)
        return RH_FAIL(error, RH_BAD_INPUT, "give --beta or --temperature, not both");
    if (!flags->beta && !flags->temperature) return RH_OK;
    const bool is_beta = flags->beta != NULL;
    const rh_list_rule rule = {.where = is_beta ? "--beta" : "--temperature", .most = RH_MAX_TEMPERATURES};
    rh_number_list given;
    RH_TRY(rh_number_list_read(is_beta ? flags->beta : flags->temperature, &rule, pool, &given, error));
    double *betas = RH_NEW(pool, double, given.count);
    if (!betas) return RH_OUT_OF_MEMORY(error);
    size_t hottest = 0;
    for (size_t i = 0; i < given.count; i++) {
        const double value = given.items[i].value;
        betas[i] = is_beta ? value : 1 / value;
        if (!(betas[i] > 0 && isnormal(betas[i])))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: must be positive and finite, but is %g", rule.where, value);
        if (betas[i] < betas[hottest]) hottest = i;
    }
    overrides->beta = is_beta ? given.items[hottest].value : 0;
    overrides->temperature = is_beta ? 0 : given.items[hottest].value;
    overrides->temperature_has_unit = given.items[hottest].has_unit;
    *list = (rh_beta_list){.betas = betas, .given = given.items, .count = given.count};
    return RH_OK;
}
