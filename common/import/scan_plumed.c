/*     #! FIELDS phi file.free der_phi
 *     #! SET min_phi -pi
 *     #! SET max_phi pi
 *     #! SET periodic_phi true
 *
 * The fields name the columns, and a grid has a minimum for each of its variables. A periodic one leaves out its last
 * point. The units are those of the run, which the file does not record. */
#include "common/import/scan_plumed.h"

#include "common/import/scan_parts.h"

#include <math.h>

static const double full_turn_rounding = 1e-5; /* of limits that are printed to six digits */

/* Takes "#! KEY" off the line, if it starts so. */
static bool take_key(rh_span *line, const char *key)
{
    rh_span rest = rh_span_trim(*line);
    if (!rh_span_take(&rest, "#!") || !rh_span_equals(rh_take_word(&rest), key)) return false;
    *line = rest;
    return true;
}

/* Gives the number of the first line of fields, or 0. */
static size_t find_fields(const char *text, rh_span *fields)
{
    size_t number = 1;
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest); number++) {
        *fields = rh_span_take_line(&rest);
        if (take_key(fields, "FIELDS")) return number;
    }
    return 0;
}

bool rh_is_plumed(const char *path, const char *text)
{
    (void)path;
    rh_span fields;
    return find_fields(text, &fields) > 0;
}

typedef struct {
    size_t dimension;
    double lower, upper; /* of the first field; NaN if it is no variable of the grid */
    bool is_periodic;
} grid;

/* A number, or a multiple of pi. */
static double limit_of(rh_span word)
{
    if (rh_span_length(word) < 2 || !rh_span_matches((rh_span){word.end - 2, word.end}, "pi"))
        return rh_word_number(word);
    word.end -= 2;
    if (!rh_span_is_empty(word) && word.end[-1] == '*') word.end--;
    if (rh_span_is_empty(word) || rh_span_equals(word, "+")) return M_PI;
    return M_PI * (rh_span_equals(word, "-") ? -1 : rh_word_number(word));
}

static grid grid_of(rh_span preamble, const char *variable)
{
    grid found = {.lower = (double)NAN, .upper = (double)NAN};
    while (!rh_span_is_empty(preamble)) {
        rh_span line = rh_span_take_line(&preamble);
        if (!take_key(&line, "SET")) continue;
        rh_span name = rh_take_word(&line);
        const rh_span value = rh_take_word(&line);
        if (rh_span_take(&name, "min_")) {
            found.dimension++;
            if (rh_span_equals(name, variable)) found.lower = limit_of(value);
        } else if (rh_span_take(&name, "max_")) {
            if (rh_span_equals(name, variable)) found.upper = limit_of(value);
        } else if (rh_span_take(&name, "periodic_") && rh_span_equals(name, variable)) {
            found.is_periodic = rh_span_matches(value, "true");
        }
    }
    return found;
}

static rh_status name_columns(rh_scan *scan, rh_span fields, size_t line)
{
    size_t count = 0;
    for (rh_span rest = fields; !rh_span_is_empty(rh_take_word(&rest));)
        count++;
    /* Someone has cut columns out and left the fields, which then name the wrong ones. */
    if (count != scan->table.width) count = 0;
    if (!rh_scan_new_header(scan, count, line)) return RH_OUT_OF_MEMORY(scan->reader->error);
    for (size_t k = 0; k < count; k++)
        scan->table.header.cells[k].text = rh_span_copy(rh_take_word(&fields), &scan->pool);
    return scan->pool.failed ? RH_OUT_OF_MEMORY(scan->reader->error) : RH_OK;
}

rh_status rh_read_plumed(rh_scan *scan, char *text)
{
    rh_columns *table = &scan->table;
    rh_span fields;
    const size_t line = find_fields(text, &fields);
    RH_TRY(rh_columns_parse(table, table->path, text, &scan->pool, scan->reader->error));
    RH_TRY(name_columns(scan, fields, line));
    const char *variable = rh_span_copy(rh_take_word(&fields), &scan->pool);
    if (!variable) return RH_OUT_OF_MEMORY(scan->reader->error);
    const grid g = grid_of(table->preamble, variable);
    if (g.dimension > 1 && !isnan(g.lower) && !scan->columns_entry && table->width > 2)
        return RH_REFUSE(&scan->section->name, scan->reader->error,
                         "%s is a PLUMED grid in %zu variables, and a curve has one; project it on one of them, as "
                         "sum_hills --idw does",
                         table->path, g.dimension);
    rh_span third = rh_span_of(rh_columns_heading(table, 2));
    const bool is_curve = table->width == 2 || (g.dimension == 1 && !isnan(g.lower)) || rh_span_take(&third, "der_");
    const double period = g.is_periodic && g.upper > g.lower && isfinite(g.upper - g.lower) ? g.upper - g.lower : 0;
    const bool is_angle = fabs(period - 2 * M_PI) < full_turn_rounding;
    scan->format = (rh_scan_format){.name = "a PLUMED file",
                                    .columns = {0, is_curve},
                                    .units = {is_angle ? "rad" : NULL},
                                    .units_are_custom = true,
                                    .usual_units = is_angle ? "rad, kJ/mol" : "nm, kJ/mol",
                                    .names_columns = true,
                                    .names_hold_no_units = true,
                                    .period = is_angle ? 2 * M_PI : period};
    return RH_OK;
}
