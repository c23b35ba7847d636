#include "common/import/scan_units.h"

#include "common/import/heading.h"
#include "common/import/ini_entries.h"
#include "common/text/units.h"

#include <math.h>

/* Relative. A unit may be given as a number, to seven digits. */
static const double same_unit_tolerance = 1e-6;

static rh_status read_given_units(rh_scan *scan)
{
    rh_excerpt parts[2];
    RH_TRY(rh_ini_pair(scan->units_entry, "angstrom, eV", parts, scan->reader->error));
    for (size_t i = 0; i < 2; i++) {
        scan->units[i] = rh_unit_size(parts[i].text);
        const rh_ini_entry formula = {.key = scan->units_entry->key, .value = parts[i]};
        if (scan->units[i] == 0)
            RH_TRY(rh_ini_positive(&scan->reader->scope, &formula, &scan->units[i], scan->reader->error));
        const rh_heading_unit own = rh_heading_unit_of(&scan->table, scan->columns[i]);
        if (own.size > 0 && fabs(own.size / scan->units[i] - 1) > same_unit_tolerance)
            return RH_REFUSE(&parts[i], scan->reader->error, "the unit is %.*s here, but %.*s in the header of %s",
                             RH_SHOW(parts[i].text), RH_SHOW(own.text), scan->table.path);
    }
    return RH_OK;
}

/* A unit that the file speaks of is either used or asked about: it is never taken for atomic units. */
static rh_status read_header_units(rh_scan *scan)
{
    const rh_heading_unit own[] = {rh_heading_unit_of(&scan->table, scan->columns[0]),
                                   rh_heading_unit_of(&scan->table, scan->columns[1])};
    for (size_t i = 0; i < 2; i++) {
        scan->units[i] = own[i].size > 0 ? own[i].size : 1;
        if (own[i].size > 0) continue;
        const rh_span unclear =
            rh_span_is_empty(own[i].text) ? rh_heading_other_unit(&scan->table, own[1 - i].size) : own[i].text;
        if (!rh_span_is_empty(unclear))
            return RH_REFUSE(&scan->section->name, scan->reader->error,
                             "the unit of column %zu of %s is unclear, as its header says '%.*s'; "
                             "give both units here, as in units = angstrom, eV or units = au, au",
                             scan->columns[i] + 1, scan->table.path, RH_SHOW(unclear));
    }
    if (scan->units[0] != 1 || scan->units[1] != 1)
        rh_context_note(scan->reader->context,
                        "%s: converted by its header from %.*s and %.*s, so %.*s() takes and gives atomic units",
                        scan->table.path, RH_SHOW(own[0].size > 0 ? own[0].text : rh_span_of("au")),
                        RH_SHOW(own[1].size > 0 ? own[1].text : rh_span_of("au")), RH_SHOW(scan->section->name.text));
    return RH_OK;
}

rh_status rh_scan_find_units(rh_scan *scan)
{
    return scan->units_entry ? read_given_units(scan) : read_header_units(scan);
}
