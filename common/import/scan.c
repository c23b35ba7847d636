/* Finds the two columns of a scan and their units, and sorts its points. */
#include "common/import/scan.h"

#include "common/formula/curve.h"
#include "common/import/heading.h"
#include "common/text/units.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

/* The path is taken from the case file's folder, and may be written as on Windows. */
static rh_status read_table(rh_scan *s)
{
    rh_reader *r = s->reader;
    const rh_excerpt *given = &s->file_entry->value;
    const char *slash = strrchr(r->c->path, '/');
    const int folder = slash && *given->text.start != '/' ? (int)(slash + 1 - r->c->path) : 0;
    char *path =
        rh_pool_printf(&s->pool, "%.*s%.*s", folder, r->c->path, (int)rh_span_length(given->text), given->text.start);
    if (!path) return RH_OUT_OF_MEMORY(r->error);
    struct stat about;
    if (stat(path, &about) != 0)
        for (char *at = path + folder; (at = strchr(at, '\\'));)
            *at = '/';
    if (stat(path, &about) != 0) return RH_REFUSE(given, r->error, "cannot find the curve's file %s", path);
    if (!S_ISREG(about.st_mode))
        return RH_REFUSE(given, r->error, "the curve's file %s is a folder, a pipe or a device", path);
    return rh_columns_read(&s->table, path, &s->pool, r->error);
}

static rh_status split_pair(const rh_scan *s, const rh_ini_entry *entry, const char *example, rh_excerpt parts[2])
{
    const rh_excerpt *value = &entry->value;
    if (rh_ini_split(value, parts) == 2) return RH_OK;
    return RH_REFUSE(value, s->reader->error, "%.*s needs two entries, for the argument and the value, as in %s",
                     RH_SHOW(entry->key.text), example);
}

static rh_status find_column(rh_scan *s, const rh_excerpt *given, size_t *column)
{
    rh_span rest = given->text;
    double number;
    if (rh_span_take_number(&rest, '.', &number) && rh_span_is_empty(rest)) {
        if (number < 1 || number > (double)s->table.width || number != floor(number))
            return RH_REFUSE(given, s->reader->error, "%s has the columns 1 to %zu", s->table.path, s->table.width);
        *column = (size_t)number - 1;
        return RH_OK;
    }
    rh_spelling spelling = {.word = rh_span_copy(given->text, &s->pool)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(s->reader->error);
    if (rh_columns_find(&s->table, spelling.word, column)) return RH_OK;
    for (size_t k = 0; k < s->table.header.count; k++)
        rh_spelling_offer(&spelling, s->table.header.cells[k].text);
    if (!spelling.nearest)
        return RH_REFUSE(given, s->reader->error, "%s has no header, so give its columns by number, from 1",
                         s->table.path);
    return RH_REFUSE(given, s->reader->error, "unknown column '%s' of %s; the nearest is '%s'", spelling.word,
                     s->table.path, spelling.nearest);
}

static size_t count_numbers(const rh_columns *table, size_t row)
{
    size_t count = 0;
    for (size_t k = 0; k < table->rows[row].count; k++)
        count += rh_columns_is_number(table, row, k);
    return count;
}

static rh_status read_given_columns(rh_scan *s)
{
    rh_excerpt parts[2];
    RH_TRY(split_pair(s, s->columns_entry, "1, 3", parts));
    RH_TRY(find_column(s, &parts[0], &s->columns[0]));
    return find_column(s, &parts[1], &s->columns[1]);
}

/* As E, V01, E_rel and "Energy (eV)" are. */
static bool is_named_energy(const rh_columns *table, size_t column)
{
    rh_span name = rh_span_of(column < table->header.count ? table->header.cells[column].text : "");
    if (rh_span_take(&name, "energ") || rh_span_take(&name, "pot")) return true;
    return (rh_span_take(&name, "E") || rh_span_take(&name, "V")) &&
           (rh_span_is_empty(name) || !rh_is_letter(*name.start));
}

static bool is_monotonic(const rh_columns *table, size_t column)
{
    bool rises = false, falls = false;
    rh_error ignored;
    double last = (double)NAN, next;
    for (size_t i = 0; i < table->row_count && rh_columns_number(table, i, column, &next, &ignored) == RH_OK; i++) {
        rises |= next > last;
        falls |= next < last;
        last = next;
    }
    return !(rises && falls);
}

/* The argument comes first, unless the header says otherwise. */
static rh_status order_columns(rh_scan *s, size_t first)
{
    const bool first_is_energy = is_named_energy(&s->table, first),
               second_is_energy = is_named_energy(&s->table, first + 1);
    const bool swap = first_is_energy && !second_is_energy;
    s->columns[swap] = first;
    s->columns[!swap] = first + 1;
    if (swap || second_is_energy || is_monotonic(&s->table, first) || !is_monotonic(&s->table, first + 1)) return RH_OK;
    return RH_REFUSE(&s->section->name, s->reader->error,
                     "only the last column of %s is in order, so it may be the argument; "
                     "write columns = %zu, %zu if it is, or columns = %zu, %zu",
                     s->table.path, first + 2, first + 1, first + 1, first + 2);
}

static rh_status choose_columns(rh_scan *s)
{
    const rh_columns *table = &s->table;
    /* pandas and R write the row's number first, under no name. */
    const size_t first = table->header.count > 2 && !*table->header.cells[0].text;

    for (size_t i = 0; i < table->row_count; i++)
        if (count_numbers(table, i) > first + 2)
            return RH_REFUSE(
                &s->section->name, s->reader->error,
                "line %zu of %s has %zu numbers; say which two to use, as in columns = 1, 2%s", table->rows[i].line,
                table->path, count_numbers(table, i),
                table->separator == ',' && !table->has_decimal_point ? ", or write any decimal comma as a point" : "");
    return order_columns(s, first);
}

static rh_status read_given_units(rh_scan *s)
{
    rh_excerpt parts[2];
    RH_TRY(split_pair(s, s->units_entry, "angstrom, eV", parts));
    for (size_t i = 0; i < 2; i++) {
        rh_span rest = parts[i].text;
        if (!rh_unit_take(&rest, &s->units[i]) || !rh_span_is_empty(rest))
            RH_TRY(rh_read_positive(s->reader, &(rh_ini_entry){s->units_entry->key, parts[i]}, &s->units[i]));
        const rh_heading_unit own = rh_heading_unit_of(&s->table, s->columns[i]);
        if (own.size > 0 && fabs(own.size / s->units[i] - 1) > 1e-6)
            return RH_REFUSE(&parts[i], s->reader->error, "the unit is %.*s here, but %.*s in the header of %s",
                             RH_SHOW(parts[i].text), RH_SHOW(own.text), s->table.path);
    }
    return RH_OK;
}

/* A unit that the file speaks of is either used or asked about: it is never taken for atomic units. */
static rh_status read_header_units(rh_scan *s)
{
    const rh_heading_unit own[] = {rh_heading_unit_of(&s->table, s->columns[0]),
                                   rh_heading_unit_of(&s->table, s->columns[1])};
    for (size_t i = 0; i < 2; i++) {
        s->units[i] = own[i].size > 0 ? own[i].size : 1;
        if (own[i].size > 0) continue;
        const rh_span doubt =
            rh_span_is_empty(own[i].text) ? rh_heading_other_unit(&s->table, own[1 - i].size) : own[i].text;
        if (!rh_span_is_empty(doubt))
            return RH_REFUSE(&s->section->name, s->reader->error,
                             "the unit of column %zu of %s is unclear, as its header says '%.*s'; "
                             "give both units here, as in units = angstrom, eV or units = au, au",
                             s->columns[i] + 1, s->table.path, RH_SHOW(doubt));
    }
    if (s->units[0] != 1 || s->units[1] != 1)
        rh_context_note(s->reader->context,
                        "%s: converted by its header from %.*s and %.*s, so %.*s() takes and gives atomic units",
                        s->table.path, RH_SHOW(own[0].size > 0 ? own[0].text : rh_span_of("au")),
                        RH_SHOW(own[1].size > 0 ? own[1].text : rh_span_of("au")), RH_SHOW(s->section->name.text));
    return RH_OK;
}

static int by_argument(const void *first, const void *second)
{
    const rh_sample *a = first, *b = second;
    if (a->x != b->x) return a->x < b->x ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static rh_status read_samples(rh_scan *s)
{
    const rh_columns *table = &s->table;
    rh_error *error = s->reader->error;
    s->samples = RH_NEW(&s->pool, rh_sample, table->row_count + 1);
    if (!s->samples) return RH_OUT_OF_MEMORY(error);
    const size_t usual = count_numbers(table, 0);
    for (size_t i = 0; i < table->row_count; i++) {
        double pair[2];
        for (size_t k = 0; k < 2; k++) {
            RH_TRY(rh_columns_number(table, i, s->columns[k], &pair[k], error));
            pair[k] *= s->units[k];
            if (!(fabs(pair[k]) <= RH_CURVE_LARGEST))
                return rh_columns_refuse(table, i, s->columns[k], error, "this number is too large for a curve");
        }
        /* Between spaces, a missing cell would shift the others. */
        if (table->separator == ' ' && count_numbers(table, i) != usual)
            return rh_columns_refuse(table, i, 0, error, "this row has %zu numbers, but line %zu has %zu",
                                     count_numbers(table, i), table->rows[0].line, usual);
        s->samples[i] = (rh_sample){pair[0], pair[1], i};
    }
    qsort(s->samples, table->row_count, sizeof *s->samples, by_argument);
    return RH_OK;
}

/* Two scans that start from one geometry both list it. */
static rh_status merge_repeats(rh_scan *s)
{
    const rh_columns *table = &s->table;
    s->count = 1;
    for (size_t i = 1; i < table->row_count; i++) {
        const rh_sample last = s->samples[s->count - 1], next = s->samples[i];
        if (next.x - last.x > 1e-13 * fabs(next.x) + 1 / RH_CURVE_LARGEST)
            s->samples[s->count++] = next;
        else if (next.y != last.y)
            return rh_columns_refuse(table, next.row, s->columns[0], s->reader->error,
                                     "the point %s is given twice with different values, on line %zu and line %zu",
                                     rh_columns_text(table, next.row, s->columns[0]), table->rows[last.row].line,
                                     table->rows[next.row].line);
    }
    if (s->count >= RH_CURVE_LEAST_POINTS) return RH_OK;
    return rh_columns_refuse(table, 0, 0, s->reader->error, "a curve needs at least %d points, and this file has %zu",
                             RH_CURVE_LEAST_POINTS, s->count);
}

rh_status rh_scan_read(rh_scan *s)
{
    static const char *const keys[] = {"file", "columns", "units", "period", NULL};
    const rh_ini_entry *found[4];
    RH_TRY(rh_ini_keys(s->section, keys, found, s->reader->error));
    s->file_entry = found[0];
    s->columns_entry = found[1];
    s->units_entry = found[2];
    s->period_entry = found[3];
    if (!s->file_entry || rh_span_is_empty(s->file_entry->value.text))
        return RH_REFUSE(&s->section->name, s->reader->error, "the curve '%.*s' needs a file",
                         RH_SHOW(s->section->name.text));
    RH_TRY(read_table(s));
    RH_TRY(s->columns_entry ? read_given_columns(s) : choose_columns(s));
    RH_TRY(s->units_entry ? read_given_units(s) : read_header_units(s));
    RH_TRY(read_samples(s));
    return merge_repeats(s);
}
