#include "common/import/scan_columns.h"

#include "common/formula/curve_points.h"
#include "common/import/ini_entries.h"
#include "common/text/layout.h"
#include "common/text/spelling.h"

#include <math.h>

static rh_status find_column(rh_scan *scan, const rh_excerpt *given, size_t *column)
{
    rh_span rest = given->text;
    double number;
    if (rh_span_take_number(&rest, '.', &number) && rh_span_is_empty(rest)) {
        if (number < 1 || number > (double)scan->table.width || number != floor(number))
            return RH_REFUSE(given, scan->reader->error, "%s has the columns 1 to %zu", scan->table.path,
                             scan->table.width);
        *column = (size_t)number - 1;
        return RH_OK;
    }
    scan->format.is_essential |= scan->format.names_columns;
    rh_spelling spelling = {.word = rh_span_copy(given->text, &scan->pool)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(scan->reader->error);
    if (rh_columns_find(&scan->table, spelling.word, column)) return RH_OK;
    for (size_t k = 0; k < scan->table.header.count; k++)
        rh_spelling_offer(&spelling, scan->table.header.cells[k].text);
    if (!spelling.nearest)
        return RH_REFUSE(given, scan->reader->error, "%s has no header, so give its columns by number, from 1",
                         scan->table.path);
    return RH_REFUSE(given, scan->reader->error, "unknown column '%s' of %s; the nearest is '%s'", spelling.word,
                     scan->table.path, spelling.nearest);
}

static rh_status read_given_columns(rh_scan *scan)
{
    rh_excerpt parts[2];
    RH_TRY(rh_ini_pair(scan->columns_entry, "1, 3", parts, scan->reader->error));
    RH_TRY(find_column(scan, &parts[0], &scan->columns[0]));
    return find_column(scan, &parts[1], &scan->columns[1]);
}

/* As E, V01, E_rel, dE and "Energy (eV)" are. */
static bool is_named_energy(const rh_columns *table, size_t column)
{
    rh_span name = rh_span_of(rh_columns_heading(table, column));
    if (rh_span_take(&name, "energ") || rh_span_take(&name, "pot")) return true;
    if (!rh_span_take(&name, "delta_") && !rh_span_take(&name, "delta") && !rh_span_take(&name, "Δ"))
        rh_span_take(&name, "d");
    return (rh_span_take(&name, "E") || rh_span_take(&name, "V")) &&
           (rh_span_is_empty(name) || !rh_is_letter(*name.start));
}

/* Between spaces, a title of two words such as "Energy scan" passes for a header. */
static bool ends_title(const rh_columns *table, size_t column)
{
    static const char *const nouns[] = {"scan", "curve", "profile", "surface", "table", "data", "function", "values"};
    for (size_t i = 0; i < sizeof nouns / sizeof *nouns; i++)
        if (rh_span_matches(rh_span_of(rh_columns_heading(table, column)), nouns[i])) return true;
    return false;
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
static rh_status order_columns(rh_scan *scan, size_t first)
{
    const bool first_is_energy = is_named_energy(&scan->table, first);
    const bool second_is_energy = is_named_energy(&scan->table, first + 1);
    const bool swap = first_is_energy && !second_is_energy && !ends_title(&scan->table, first + 1);
    scan->columns[swap] = first;
    scan->columns[!swap] = first + 1;
    if (swap || second_is_energy) return RH_OK;
    if (is_monotonic(&scan->table, first) || !is_monotonic(&scan->table, first + 1)) return RH_OK;
    return RH_REFUSE(&scan->section->name, scan->reader->error,
                     "only the last column of %s is in order, so it may be the argument; "
                     "write columns = %zu, %zu if it is, or columns = %zu, %zu",
                     scan->table.path, first + 2, first + 1, first + 1, first + 2);
}

/* pandas and R write the row's number first, under no name, or under one that they made up. */
static bool starts_with_index(const rh_columns *table)
{
    const rh_span name = rh_span_of(rh_columns_heading(table, 0));
    if (table->header.count <= 2) return false;
    return rh_span_is_empty(name) || rh_span_matches(name, "Unnamed: 0") ||
           (rh_span_matches(name, "index") && rh_rows_are_numbered(table));
}

static rh_status choose_columns(rh_scan *scan)
{
    const rh_columns *table = &scan->table;
    rh_scan_format *format = &scan->format;
    if (format->columns[1] > 0) {
        memcpy(scan->columns, format->columns, sizeof scan->columns);
        format->is_essential |= table->width > 2;
        if (table->width > 2)
            rh_context_note(scan->reader->context, "%s is %s, whose columns %zu and %zu are used", table->path,
                            format->name, scan->columns[0] + 1, scan->columns[1] + 1);
        return RH_OK;
    }
    const size_t first = !format->name && starts_with_index(table);
    for (size_t i = 0; i < table->row_count; i++) {
        const size_t count = rh_columns_count_numbers(table, i);
        if (count <= first + 2) continue;
        if (table->row_count == 2 && count >= RH_CURVE_LEAST_POINTS && table->has_decimal_point)
            return RH_REFUSE(&scan->section->name, scan->reader->error,
                             "%s has two rows of %zu numbers; save it transposed, with a row for each point",
                             table->path, count);
        return RH_REFUSE(
            &scan->section->name, scan->reader->error,
            "line %zu of %s has %zu numbers; say which two to use, as in columns = 1, 2%s", table->rows[i].line,
            table->path, count,
            table->separator == ',' && !table->has_decimal_point ? ", or write any decimal comma as a point" : "");
    }
    return order_columns(scan, first);
}

rh_status rh_scan_find_columns(rh_scan *scan)
{
    return scan->columns_entry ? read_given_columns(scan) : choose_columns(scan);
}
