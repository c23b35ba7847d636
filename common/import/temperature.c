#include "common/import/temperature.h"

#include "common/import/case_dimensions.h"
#include "common/import/ini_entries.h"
#include "common/import/unit_warnings.h"

#include <math.h>

enum { BETA, TEMPERATURE, FORMAT, KEY_COUNT };
static const char *const keys[] = {
    [BETA] = "beta", [TEMPERATURE] = "temperature", [FORMAT] = "format", [KEY_COUNT] = NULL};

static rh_status read_temperature(rh_reader *reader, const rh_ini_entry *entry)
{
    double temperature;
    reader->scope.context = NULL; /* no warning: in "300 k" nobody means their own k */
    const rh_status status = rh_ini_positive(&reader->scope, entry, &temperature, reader->error);
    reader->scope.context = reader->context;
    if (status != RH_OK) return status;
    reader->c->beta = 1 / temperature;
    rh_note_role(reader, (rh_formula_role){.kind = RH_ROLE_TEMPERATURE}, 1);
    return RH_OK;
}

rh_status rh_read_system(rh_reader *reader, const rh_section *section)
{
    const rh_ini_entry *found[KEY_COUNT];
    RH_TRY(rh_ini_keys(section, keys, found, reader->error));
    const rh_ini_entry *beta = found[BETA], *temperature = found[TEMPERATURE];
    if (beta && temperature) {
        const rh_ini_entry *later = beta > temperature ? beta : temperature;
        return RH_REFUSE(&later->key, reader->error, "give beta (line %zu) or temperature (line %zu), not both",
                         beta->key.line, temperature->key.line);
    }
    if (!beta) return temperature ? read_temperature(reader, temperature) : RH_OK;
    RH_TRY(rh_ini_positive(&reader->scope, beta, &reader->c->beta, reader->error));
    rh_note_role(reader, (rh_formula_role){.kind = RH_ROLE_BETA}, 1);
    return RH_OK;
}

rh_status rh_settle_temperature(rh_reader *reader)
{
    const double beta = reader->overrides->beta, temperature = reader->overrides->temperature;
    rh_case *c = reader->c;
    rh_error *error = reader->error;
    if (beta != 0 && temperature != 0) return RH_FAIL(error, RH_BAD_INPUT, "give --beta or --temperature, not both");
    if (beta != 0 || temperature != 0) {
        c->beta = beta != 0 ? beta : 1 / temperature;
        if (!(c->beta > 0 && isnormal(c->beta)))
            return RH_FAIL(error, RH_BAD_INPUT, "%s must be positive and finite",
                           beta != 0 ? "--beta" : "--temperature");
    }
    if (c->beta == 0)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the case has no temperature; give --temperature \"300 K\" or --beta, or in a case file "
                       "put either key under [system]",
                       c->path);
    c->has_units |= reader->overrides->temperature_has_unit;
    rh_warn_of_given_temperature(reader);
    return RH_OK;
}
