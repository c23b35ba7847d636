#include "common/import/scan_units.h"

#include "common/import/ini_entries.h"
#include "common/import/scan_names.h"
#include "common/text/units.h"

#include <math.h>

/* Relative. A unit may be given as a number, to seven digits. */
static const double same_unit_tolerance = 1e-6;

/* What the file says of the unit of column k, 0 or 1: in its header, or else by its format. */
static rh_named_unit stated_unit(const rh_scan *scan, size_t k)
{
    const rh_scan_format *format = &scan->format;
    rh_named_unit named = {0};
    if (!format->names_hold_no_units) named = rh_named_unit_of(&scan->table, scan->columns[k], k == 0);
    if (named.certainty == RH_SURE_UNIT || !format->units[k] || !rh_scan_follows_format(scan, k)) return named;
    const rh_span text = rh_span_of(format->units[k]);
    return (rh_named_unit){.certainty = format->units_are_custom ? RH_LIKELY_UNIT : RH_SURE_UNIT,
                           .text = text,
                           .size = rh_unit_size(text)};
}

static rh_status read_given_units(rh_scan *scan)
{
    rh_excerpt parts[2];
    RH_TRY(rh_ini_pair(scan->units_entry, "angstrom, eV", parts, scan->reader->error));
    for (size_t i = 0; i < 2; i++) {
        scan->units[i] = rh_unit_size(parts[i].text);
        const rh_ini_entry formula = {.key = scan->units_entry->key, .value = parts[i]};
        if (scan->units[i] == 0)
            RH_TRY(rh_ini_positive(&scan->reader->scope, &formula, &scan->units[i], scan->reader->error));
        const rh_named_unit own = stated_unit(scan, i);
        if (own.certainty == RH_SURE_UNIT && fabs(own.size / scan->units[i] - 1) > same_unit_tolerance)
            return RH_REFUSE(&parts[i], scan->reader->error, "the unit is %.*s here, but %.*s in the header of %s",
                             RH_SHOW(parts[i].text), RH_SHOW(own.text), scan->table.path);
    }
    return RH_OK;
}

static bool is_usable(rh_named_unit unit)
{
    return unit.certainty == RH_SURE_UNIT || unit.certainty == RH_LIKELY_UNIT;
}

/* A unit that the file speaks of is either used or asked about: it is never taken for atomic units. */
static rh_status require_clear_unit(const rh_scan *scan, const rh_named_unit own[2], size_t k)
{
    const rh_scan_format *format = &scan->format;
    if (format->is_essential && format->usual_units && own[k].certainty != RH_UNCLEAR_UNIT)
        return RH_REFUSE(&scan->section->name, scan->reader->error,
                         "the unit of column %zu of %s is unknown: it is %s that does not give it; "
                         "give both units here, as in units = %s",
                         scan->columns[k] + 1, scan->table.path, format->name, format->usual_units);
    const double known = is_usable(own[1 - k]) ? own[1 - k].size : 0;
    const rh_span unclear =
        own[k].certainty == RH_UNCLEAR_UNIT ? own[k].text : rh_named_other_unit(&scan->table, known);
    if (rh_span_is_empty(unclear)) return RH_OK;
    return RH_REFUSE(&scan->section->name, scan->reader->error,
                     "the unit of column %zu of %s is unclear, as its header says '%.*s'; "
                     "give both units here, as in units = angstrom, eV or units = au, au",
                     scan->columns[k] + 1, scan->table.path, RH_SHOW(unclear));
}

/* Atomic units are the default of plain columns, but are in doubt where anything points to others. */
static void warn_of_atomic_units(const rh_scan *scan, const rh_named_unit own[2], size_t k)
{
    const char *usual = scan->format.usual_units;
    const bool is_hinted = own[k].certainty == RH_POSSIBLE_UNIT;
    if (!usual && !is_hinted && scan->units[1 - k] == 1) return;
    if (k == 1 && usual && !is_usable(own[0])) return; /* the warning of the first column covers it */
    RH_WARN(&scan->section->name, scan->reader->context,
            "the unit of column %zu of %s is unknown, and atomic units are assumed%s%.*s%s; "
            "give both units here, as in units = %s or units = au, au",
            scan->columns[k] + 1, scan->table.path, is_hinted ? ", though its name ends in '" : "",
            RH_SHOW(is_hinted ? own[k].text : rh_span_of("")), is_hinted ? "'" : "", usual ? usual : "angstrom, eV");
}

static rh_status read_stated_units(rh_scan *scan)
{
    rh_named_unit own[] = {stated_unit(scan, 0), stated_unit(scan, 1)};
    /* Beside r_ang, E_K is in kelvins. */
    if (own[1].certainty == RH_POSSIBLE_UNIT && rh_span_equals(own[1].text, "K") && is_usable(own[0]))
        own[1].certainty = RH_LIKELY_UNIT;
    for (size_t k = 0; k < 2; k++) {
        scan->units[k] = is_usable(own[k]) ? own[k].size : 1;
        if (!is_usable(own[k])) RH_TRY(require_clear_unit(scan, own, k));
    }
    for (size_t k = 0; k < 2; k++)
        if (!is_usable(own[k])) warn_of_atomic_units(scan, own, k);
    if (scan->units[0] != 1 || scan->units[1] != 1)
        rh_context_note(
            scan->reader->context, "%s: converted %s%s from %.*s and %.*s, so %.*s() takes and gives atomic units",
            scan->table.path, scan->format.name ? "as " : "by its header", scan->format.name ? scan->format.name : "",
            RH_SHOW(is_usable(own[0]) ? own[0].text : rh_span_of("au")),
            RH_SHOW(is_usable(own[1]) ? own[1].text : rh_span_of("au")), RH_SHOW(scan->section->name.text));
    return RH_OK;
}

rh_status rh_scan_find_units(rh_scan *scan)
{
    return scan->units_entry ? read_given_units(scan) : read_stated_units(scan);
}
