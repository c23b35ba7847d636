#include "compare/check/external_file.h"

#include "common/case/series.h"
#include "common/text/cell_errors.h"
#include "common/text/cells.h"
#include "common/text/spelling.h"
#include "compare/check/result_units.h"
#include "compare/words/words.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The solvers give a Hermitian matrix by its upper triangle, but a file may well hold all of it. An entry below the
 * diagonal is the conjugate of its twin above. False if memory runs out. */
static bool list_with_twin(rh_external_file *file, rh_quantity quantity, rh_quantity solved)
{
    rh_row_name name = {.name = quantity.name, .quantity = quantity, .sign = 1, .solved = solved};
    if (!RH_APPEND(file->pool, &file->names, name)) return false;
    if (!rh_quantity_is_in_series(&quantity)) return true;
    const rh_matrix_entry entry = rh_entry_of_index(quantity.index, file->c->levels);
    if (entry.row == entry.column) return true;
    name.name = rh_words(file->pool, "%s_%zu_%zu%s", rh_built_in_of(quantity.kind)->name, entry.column, entry.row,
                         entry.is_imaginary ? "_imag" : "");
    name.sign = entry.is_imaginary ? -1 : 1;
    return RH_APPEND(file->pool, &file->names, name);
}

/* Nor do they give the imaginary parts that vanish. False if memory runs out. */
static bool list_vanishing_part(rh_external_file *file, rh_quantity real_part)
{
    if (!rh_quantity_is_in_series(&real_part)) return true;
    rh_matrix_entry entry = rh_entry_of_index(real_part.index, file->c->levels);
    entry.is_imaginary = true;
    rh_quantity part = {.kind = real_part.kind, .index = rh_index_of_entry(entry, file->c->levels)};
    if (!rh_quantity_vanishes(file->c, &part)) return true;
    part.name = rh_words(file->pool, "%s_%zu_%zu_imag", rh_built_in_of(part.kind)->name, entry.row, entry.column);
    return list_with_twin(file, part, real_part);
}

/* The case's observables come first, so that they win over a flagged quantity of the same name. */
static rh_status list_names(rh_external_file *file, rh_error *error)
{
    const rh_quantity_kinds kinds = {.offered = RH_ALL_QUANTITIES, .usual = RH_ALL_QUANTITIES};
    rh_quantity_list all;
    RH_TRY(rh_quantities_select(file->c, NULL, kinds, file->pool, &all, error));
    bool fits = true;
    for (size_t i = 0; i < all.count; i++)
        fits &= list_with_twin(file, all.items[i], all.items[i]) && list_vanishing_part(file, all.items[i]);
    return fits ? RH_OK : RH_OUT_OF_MEMORY(error);
}

rh_status rh_external_open(rh_external_file *file, const rh_results_table *table, const rh_case *c, rh_pool *pool,
                           rh_error *error)
{
    *file = (rh_external_file){.table = table, .c = c, .pool = pool};
    return list_names(file, error);
}

#define REFUSE(file, row, role, error, ...)                                                                            \
    (rh_columns_refuse(&(file)->table->cells, (row), (file)->table->column_of[role], (error), __VA_ARGS__),            \
     RH_BAD_INPUT)

/* Spreadsheets capitalise what is typed, so a name that matches none exactly may match one but for its case. */
static const rh_row_name *find_name(const rh_external_file *file, rh_span text)
{
    const rh_row_name *alike = NULL;
    size_t alike_count = 0;
    for (size_t i = 0; i < file->names.count; i++) {
        const rh_row_name *known = &file->names.items[i];
        if (!rh_span_matches(text, known->name)) continue;
        if (rh_span_equals(text, known->name)) return known;
        alike = known;
        alike_count++;
    }
    return alike_count == 1 ? alike : NULL;
}

/* A unit may follow the name, as in "energy (eV)". */
static const rh_row_name *find_name_in_cell(const rh_external_file *file, const char *text)
{
    const rh_row_name *name = find_name(file, rh_span_of(text));
    return name ? name : find_name(file, rh_span_trim((rh_span){text, text + strcspn(text, "([/")}));
}

/* A title may start with a quantity's name, but goes on in words. Above a header the name alone is a title too. */
bool rh_external_is_broken_result(const rh_external_file *file, size_t row)
{
    const rh_columns *cells = &file->table->cells;
    const size_t column = cells->header.count ? 0 : file->table->column_of[RH_COLUMN_QUANTITY];
    if (!find_name_in_cell(file, rh_columns_text(cells, row, column))) return false;
    const rh_span next = rh_span_of(rh_columns_text(cells, row, column + 1));
    if (rh_span_is_empty(next)) return !cells->header.count;
    return rh_cell_read(next, NULL).is_number || rh_cell_stands_for_number(next);
}

rh_status rh_external_read_name(const rh_external_file *file, size_t row, const rh_row_name **name, rh_error *error)
{
    const char *text = rh_results_text(file->table, row, RH_COLUMN_QUANTITY);
    *name = find_name_in_cell(file, text);
    if (*name) return RH_OK;
    if (!*text) return REFUSE(file, row, RH_COLUMN_QUANTITY, error, "the row names no quantity");
    if (rh_cell_is_error(rh_span_of(text)))
        return REFUSE(file, row, RH_COLUMN_QUANTITY, error, "'%s' is an error value, where a quantity's name should be",
                      text);
    rh_spelling spelling = {.word = text};
    for (size_t i = 0; i < file->names.count; i++)
        rh_spelling_offer(&spelling, file->names.items[i].name);
    return REFUSE(file, row, RH_COLUMN_QUANTITY, error, "the case has no quantity '%.200s'; the nearest is '%s'", text,
                  spelling.nearest);
}

static rh_status read_beads(const rh_external_file *file, size_t row, size_t *beads, rh_error *error)
{
    const char *text = rh_results_text(file->table, row, RH_COLUMN_BEADS);
    const bool is_quantum = !*text || strcasecmp(text, "inf") == 0 || strcmp(text, "∞") == 0 || strcmp(text, "-") == 0;
    if (is_quantum) return RH_OK;
    double count = 0;
    RH_TRY(rh_columns_number(&file->table->cells, row, file->table->column_of[RH_COLUMN_BEADS], &count, error));
    if (count < 1 || count > RH_MAX_BEADS || count != floor(count))
        return REFUSE(file, row, RH_COLUMN_BEADS, error, "beads must be a whole number from 1 to %d, or empty",
                      RH_MAX_BEADS);
    *beads = (size_t)count;
    return RH_OK;
}

/* Nobody rounds to one digit beside a finer interval: in "0.5, 0.001" a spreadsheet has dropped the zeros. */
static double rounding_of(const rh_given_number *value, double ci95)
{
    return value->digits <= 1 && ci95 > 0 && value->rounding > ci95 ? 0 : value->rounding;
}

rh_status rh_external_read_result(const rh_external_file *file, size_t row, const rh_row_name *name,
                                  rh_external_result *result, rh_error *error)
{
    const rh_results_table *table = file->table;
    const rh_columns *cells = &table->cells;
    if (cells->header.count && cells->rows[row].count > cells->header.count)
        return rh_columns_refuse(cells, row, cells->header.count, error,
                                 "this row has more cells than the header; is there a decimal comma in it?");
    rh_given_number value, ci95;
    RH_TRY(rh_results_number(table, row, RH_COLUMN_VALUE, &value, error));
    RH_TRY(rh_results_number(table, row, RH_COLUMN_CI95, &ci95, error));
    if (ci95.value < 0) return REFUSE(file, row, RH_COLUMN_CI95, error, "ci95 is a half-width, and cannot be negative");
    const char *after_name = rh_results_text(table, row, RH_COLUMN_QUANTITY) + strlen(name->name);
    const rh_row_units named = {
        .of_value = value.unit, .of_ci95 = ci95.unit, .of_name = rh_unit_text(rh_span_of(after_name))};
    rh_result_units units;
    RH_TRY(rh_result_units_find(table, row, &named, file->c, name->quantity, &units, error));
    *result = (rh_external_result){
        .measured = {.value = name->sign * value.value * units.value, .ci95 = ci95.value * units.ci95},
        .rounding = units.value * rounding_of(&value, ci95.value * units.ci95 / units.value),
        .unit = units.name};
    return read_beads(file, row, &result->beads, error);
}
