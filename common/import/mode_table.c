#include "common/import/mode_table.h"

#include "common/formula/formula.h"
#include "common/import/ini_entries.h"
#include "common/import/scan_file.h"
#include "common/import/scan_names.h"
#include "common/import/scan_rows.h"

#include <math.h>

static const double same_unit_tolerance = 1e-6; /* relative: a unit may be given as a number, to seven digits */

typedef enum { FREQUENCY, HUANG_RHYS, REORGANISATION, COUPLING, OTHER } column_kind;

static const char *const kind_names[] = {"frequency", "huang_rhys", "reorganisation", "coupling"};

/* A heading is one of these words, and then anything but a letter. */
static const struct {
    const char *word;
    column_kind kind;
} headings[] = {{"frequency", FREQUENCY},
                {"frequencies", FREQUENCY},
                {"freq", FREQUENCY},
                {"omega", FREQUENCY},
                {"ω", FREQUENCY},
                {"huang", HUANG_RHYS},
                {"huangrhys", HUANG_RHYS},
                {"reorganisation", REORGANISATION},
                {"reorganization", REORGANISATION},
                {"coupling", COUPLING},
                {"couplings", COUPLING}};

/* The scan's two columns are the frequency's, and the one of this kind. */
typedef struct {
    rh_scan scan;
    column_kind strength;
    bool has_units;
} mode_table;

static column_kind kind_of(const rh_columns *table, size_t column)
{
    for (size_t i = 0; i < sizeof headings / sizeof *headings; i++) {
        rh_span rest = rh_span_of(rh_columns_heading(table, column));
        if (rh_span_take(&rest, headings[i].word) && (rh_span_is_empty(rest) || !rh_is_letter(*rest.start)))
            return headings[i].kind;
    }
    return OTHER;
}

static rh_status find_columns(mode_table *modes)
{
    rh_scan *scan = &modes->scan;
    const rh_columns *table = &scan->table;
    const rh_excerpt header = rh_scan_line(scan, table->header.count ? table->header.line : table->rows[0].line);
    bool is_found[2] = {false, false};
    for (size_t column = 0; column < table->header.count; column++) {
        const column_kind kind = kind_of(table, column);
        if (kind == OTHER) continue;
        const size_t k = kind != FREQUENCY;
        if (is_found[k])
            return RH_REFUSE(&header, scan->reader->error,
                             "the columns '%.40s' and '%.40s' both give a mode's %s; remove or rename one",
                             rh_columns_heading(table, scan->columns[k]), rh_columns_heading(table, column),
                             k ? "strength" : "frequency");
        is_found[k] = true;
        scan->columns[k] = column;
        if (k) modes->strength = kind;
    }
    if (!is_found[0] || !is_found[1])
        return RH_REFUSE(&header, scan->reader->error,
                         "a table of modes needs a header that names the column frequency, and one of huang_rhys, "
                         "reorganisation and coupling; this one %s",
                         table->header.count == 0 ? "has no header with a name for each column"
                         : is_found[0]            ? "has none of those three"
                                                  : "has no frequency");
    if (table->width > 2)
        rh_context_note(scan->reader->context, "%s: of its %zu columns, %zu (frequency) and %zu (%s) are used",
                        table->path, table->width, scan->columns[0] + 1, scan->columns[1] + 1,
                        kind_names[modes->strength]);
    return RH_OK;
}

static bool is_energy_unit(double size, rh_span text)
{
    rh_unit unit;
    const bool is_plain = rh_unit_read(&text, &unit);
    if (is_plain) return unit.kind == RH_UNIT_OF_ENERGY || unit.kind == RH_UNIT_OF_ANYTHING;
    return size > 0 && size <= 1 && size != M_PI / 180; /* a script's spelling: all its lengths are larger */
}

/* The sizes that the key `units` gives, or 0. One unit serves a reorganisation energy too. */
static rh_status read_given_units(const mode_table *modes, double sizes[2])
{
    const rh_ini_entry *entry = modes->scan.units_entry;
    rh_reader *reader = modes->scan.reader;
    rh_excerpt parts[2];
    const size_t count = entry ? rh_ini_split(&entry->value, parts) : 0;
    if (count > (modes->strength == HUANG_RHYS ? 1U : 2U))
        return RH_REFUSE(&entry->value, reader->error, "units takes the frequency's unit, as in units = cm-1, and %s",
                         modes->strength == HUANG_RHYS ? "a Huang-Rhys factor has none" : "at most one more");
    for (size_t k = 0; k < count; k++) {
        sizes[k] = rh_unit_size(parts[k].text);
        const bool is_named = sizes[k] > 0, is_coupling = k == 1 && modes->strength == COUPLING;
        if (!is_named) RH_TRY(rh_formula_constant(&reader->scope, &parts[k], &sizes[k], reader->error));
        if (is_coupling && is_named && sizes[k] != 1)
            return RH_REFUSE(&parts[k], reader->error,
                             "a coupling c is an energy to the power 3/2, as c^2 / 2 w^2 is an energy; write "
                             "(1 %.*s)^1.5 if that is meant",
                             RH_SHOW(parts[k].text));
        if (!(sizes[k] > 0) || (is_named && !is_energy_unit(sizes[k], parts[k].text)))
            return RH_REFUSE(&parts[k], reader->error, "'%.*s' is no unit of energy", RH_SHOW(parts[k].text));
    }
    return RH_OK;
}

static rh_status refuse_unit(const mode_table *modes, size_t k, rh_span text)
{
    const rh_scan *scan = &modes->scan;
    const rh_excerpt header = rh_scan_line(scan, scan->table.header.line);
    if (k == 1 && modes->strength == COUPLING)
        return RH_REFUSE(&header, scan->reader->error,
                         "the coupling's unit '%.*s' is ambiguous: c multiplies a mass-weighted coordinate, and is an "
                         "energy to the power 3/2. If it is that, write units = eV, (1 eV)^1.5 or the like under "
                         "[bath]. If it is the k of k q, with a dimensionless q, list k^2 / 2 w as reorganisation",
                         RH_SHOW(text));
    return RH_REFUSE(&header, scan->reader->error,
                     "the unit of column %zu is unclear, as the header says '%.*s'; give it under [bath], as in "
                     "units = cm-1%s",
                     scan->columns[k] + 1, RH_SHOW(text), k ? ", cm-1" : "");
}

/* Leaves the size 0 if neither the header nor the key gives one. */
static rh_status settle_unit(mode_table *modes, size_t k, double given)
{
    rh_scan *scan = &modes->scan;
    const rh_named_unit named = rh_named_unit_of(&scan->table, scan->columns[k], false);
    const bool is_coupling = k == 1 && modes->strength == COUPLING;
    const bool is_usable =
        named.size > 0 && is_energy_unit(named.size, named.text) && (!is_coupling || named.size == 1);
    if (given > 0 && is_usable && fabs(given / named.size - 1) > same_unit_tolerance)
        return RH_REFUSE(&scan->units_entry->value, scan->reader->error,
                         "this disagrees with the header of %s, which gives column %zu in %.*s", scan->table.path,
                         scan->columns[k] + 1, RH_SHOW(named.text));
    scan->units[k] = given > 0 ? given : is_usable ? named.size : 0;
    return scan->units[k] == 0 && named.certainty != RH_NO_UNIT ? refuse_unit(modes, k, named.text) : RH_OK;
}

static rh_status find_units(mode_table *modes)
{
    rh_scan *scan = &modes->scan;
    double given[2] = {0, 0}, *units = scan->units;
    RH_TRY(read_given_units(modes, given));
    RH_TRY(settle_unit(modes, 0, given[0]));
    units[1] = 1;
    if (modes->strength != HUANG_RHYS) RH_TRY(settle_unit(modes, 1, given[1]));
    if (units[1] == 0 && modes->strength == REORGANISATION) units[1] = given[0];
    modes->has_units = units[0] > 0;
    const rh_span remark = rh_named_other_unit(&scan->table, 0);
    for (size_t k = 0; k < 2; k++) {
        if (units[k] > 0) continue;
        const bool is_other_molecular = units[1 - k] > 0 && units[1 - k] != 1;
        if (!is_other_molecular && !rh_span_is_empty(remark) && !scan->units_entry)
            return refuse_unit(modes, k, remark);
        if (is_other_molecular)
            return RH_REFUSE(&scan->file_entry->value, scan->reader->error,
                             "column %zu of %s has no unit, though column %zu has one; give both here, as in "
                             "units = cm-1, %s",
                             scan->columns[k] + 1, scan->table.path, scan->columns[1 - k] + 1,
                             modes->strength == COUPLING ? "au" : "cm-1");
        units[k] = 1;
    }
    if (units[0] != 1 || units[1] != 1) rh_note_molecular_units(scan->reader);
    return RH_OK;
}

static rh_status read_mode(const mode_table *modes, size_t row, rh_bath_mode *mode)
{
    const rh_scan *scan = &modes->scan;
    const rh_columns *table = &scan->table;
    rh_error *error = scan->reader->error;
    if (table->separator == ' ' && table->rows[row].count != table->header.count)
        return rh_columns_refuse(table, row, 0, error, "this row has %zu cells, but the header on line %zu has %zu",
                                 table->rows[row].count, table->header.line, table->header.count);
    double w, strength;
    RH_TRY(rh_columns_number(table, row, scan->columns[0], &w, error));
    RH_TRY(rh_columns_number(table, row, scan->columns[1], &strength, error));
    if (!(w > 0))
        return rh_columns_refuse(table, row, scan->columns[0], error,
                                 "a frequency must be positive; to leave the row out, put '# ' before it");
    if (strength < 0 && modes->strength != COUPLING)
        return rh_columns_refuse(table, row, scan->columns[1], error, "%s cannot be negative",
                                 kind_names[modes->strength]);
    w *= scan->units[0];
    strength *= scan->units[1];
    const double lambda = modes->strength == HUANG_RHYS ? strength * w
                          : modes->strength == COUPLING ? (strength / w) * (strength / w) / 2
                                                        : strength;
    *mode = (rh_bath_mode){.frequency = w, .reorganisation = lambda};
    if (w >= 1 / RH_LARGEST_BATH_ENERGY && fmax(w, lambda) <= RH_LARGEST_BATH_ENERGY) return RH_OK;
    return rh_columns_refuse(table, row, scan->columns[0], error,
                             "this mode has the frequency %g and the reorganisation energy %g, and the limits are %g "
                             "and %g",
                             w, lambda, 1 / RH_LARGEST_BATH_ENERGY, RH_LARGEST_BATH_ENERGY);
}

/* A mode with no coupling changes no result, and is kept only if there is no other. */
static rh_status read_table(mode_table *modes, rh_spectral_density *density)
{
    rh_scan *scan = &modes->scan;
    rh_reader *reader = scan->reader;
    RH_TRY(rh_scan_find_file(scan, "bath"));
    RH_TRY(rh_columns_read(&scan->table, scan->table.path, &scan->pool, reader->error));
    RH_TRY(rh_scan_trim_rows(scan));
    RH_TRY(find_columns(modes));
    RH_TRY(find_units(modes));
    rh_bath_mode *list = RH_NEW(&reader->c->pool, rh_bath_mode, scan->table.row_count);
    if (!list) return RH_OUT_OF_MEMORY(reader->error);
    size_t count = 0;
    for (size_t row = 0; row < scan->table.row_count; row++) {
        RH_TRY(read_mode(modes, row, &list[count]));
        count += list[count].reorganisation > 0;
    }
    rh_set_bath_modes(density, list, count ? count : 1);
    return RH_OK;
}

rh_status rh_read_mode_table(rh_reader *reader, const rh_ini_entry *file, const rh_ini_entry *units,
                             rh_spectral_density *density, bool *has_units)
{
    mode_table modes = {.scan = {.reader = reader, .file_entry = file, .units_entry = units}};
    const rh_status status = read_table(&modes, density);
    *has_units = modes.has_units;
    rh_pool_free(&modes.scan.pool);
    return status;
}
