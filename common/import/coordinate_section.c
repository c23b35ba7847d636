#include "common/import/coordinate_section.h"

#include "common/import/case_dimensions.h"
#include "common/import/ini_entries.h"

enum { MASS, PERIOD, BOX, KEY_COUNT };
static const char *const keys[] = {[MASS] = "mass", [PERIOD] = "period", [BOX] = "box", [KEY_COUNT] = NULL};

static rh_status read_mass(rh_reader *reader, const rh_section *section, const rh_ini_entry *mass, size_t index,
                           rh_coordinate *coordinate)
{
    rh_error *error = reader->error;
    if (reader->model_path)
        return mass ? RH_REFUSE(&mass->key, error, "the model gives the mode its mass; leave this key out") : RH_OK;
    if (!mass) return RH_REFUSE(&section->name, error, "the coordinate '%s' needs a mass", coordinate->name);
    RH_TRY(rh_ini_positive(&reader->scope, mass, &coordinate->mass, error));
    rh_note_role(reader, (rh_formula_role){.kind = RH_ROLE_MASS, .index = index}, 1);
    return RH_OK;
}

rh_status rh_read_coordinate(rh_reader *reader, const rh_section *section, size_t index, rh_coordinate *coordinate)
{
    rh_error *error = reader->error;
    const rh_ini_entry *found[KEY_COUNT];
    RH_TRY(rh_ini_keys(section, keys, found, error));
    coordinate->name = rh_span_copy(section->name.text, &reader->c->pool);
    if (!coordinate->name) return RH_OUT_OF_MEMORY(error);
    RH_TRY(read_mass(reader, section, found[MASS], index, coordinate));

    const rh_ini_entry *period = found[PERIOD], *box = found[BOX];
    if (period && box)
        return RH_REFUSE(&box->key, error, "give period (line %zu) or box (line %zu), not both", period->key.line,
                         box->key.line);
    if (!period && !box) return RH_OK;
    coordinate->boundary = period ? RH_PERIODIC : RH_BOXED;
    RH_TRY(rh_ini_interval(&reader->scope, period ? period : box, &coordinate->lower, &coordinate->upper, error));
    rh_note_role(reader, (rh_formula_role){.kind = period ? RH_ROLE_PERIOD : RH_ROLE_BOX, .index = index}, 2);
    return RH_OK;
}
