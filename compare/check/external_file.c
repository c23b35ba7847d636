#include "compare/check/external_file.h"

#include "common/formula/formula.h"
#include "common/text/spelling.h"
#include "compare/words/words.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const size_t absent = SIZE_MAX;

/* The titles that a column may have; messages use the first. "error" and "sigma" are not taken for ci95, since they
 * may as well be one standard error as two. */
enum { MOST_TITLES = 7 };
static const char *const titles[RH_COLUMN_ROLES][MOST_TITLES + 1] = {
    [RH_COLUMN_QUANTITY] = {"quantity", "observable", "name"},
    [RH_COLUMN_VALUE] = {"value", "mean", "average"},
    [RH_COLUMN_CI95] = {"ci95", "ci 95", "ci_95", "ci-95", "ci95%", "95% ci", "95% c.i."},
    [RH_COLUMN_BEADS] = {"beads", "bead", "n", "nbeads", "n_beads"},
    [RH_COLUMN_CASE] = {"case"},
    [RH_COLUMN_UNIT] = {"unit", "units"}};

/* A remark above the data may well hold one such word, like "mean", but hardly two. */
enum { LEAST_TITLES_IN_A_COMMENT = 2 };

/* The other quantities are pure numbers, for which a unit in the header cannot be meant. */
static const unsigned kinds_with_unit = RH_OBSERVABLE | RH_ENERGY | RH_POTENTIAL | RH_KINETIC;

bool rh_external_has_column(const rh_external_file *file, rh_column_role role)
{
    return file->column_of[role] != absent;
}

static const char *cell_text(const rh_external_file *file, size_t row, rh_column_role role)
{
    return rh_external_has_column(file, role) ? rh_columns_text(file->table, row, file->column_of[role]) : "";
}

static size_t find_column(const rh_columns *table, rh_column_role role)
{
    size_t column = absent;
    for (const char *const *title = titles[role]; *title; title++)
        if (rh_columns_find(table, *title, &column)) return column;
    return absent;
}

static rh_status take_columns_in_order(rh_external_file *file, rh_error *error)
{
    const size_t width = file->table->width;
    if (width != RH_COLUMN_CI95 + 1 && width != RH_COLUMN_BEADS + 1)
        return rh_columns_refuse(file->table, 0, 0, error,
                                 "expected the columns quantity, value, ci95 and perhaps beads");
    for (size_t role = 0; role < RH_COLUMN_ROLES; role++)
        file->column_of[role] = role < width ? role : absent;
    return RH_OK;
}

static rh_status find_columns(rh_external_file *file, rh_error *error)
{
    const rh_columns *table = file->table;
    size_t found = 0;
    for (rh_column_role role = 0; role < RH_COLUMN_ROLES; role++) {
        file->column_of[role] = find_column(table, role);
        found += rh_external_has_column(file, role);
    }
    const bool is_remark = table->header_is_comment && found < LEAST_TITLES_IN_A_COMMENT;
    if (table->header.count == 0 || is_remark) return take_columns_in_order(file, error);
    for (rh_column_role role = 0; role <= RH_COLUMN_CI95; role++)
        if (!rh_external_has_column(file, role))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s:%zu:1: no column is named %s; expected quantity, value, ci95 (the "
                           "half-width of the 95%% interval) and perhaps beads",
                           table->path, table->header.line, titles[role][0]);
    return RH_OK;
}

/* A column that is not understood may be the beads under another name. */
static void warn_of_other_columns(const rh_external_file *file, const rh_context *context)
{
    const rh_columns *table = file->table;
    for (size_t column = 0; column < table->header.count; column++) {
        bool is_used = false;
        for (size_t role = 0; role < RH_COLUMN_ROLES; role++)
            is_used |= file->column_of[role] == column;
        const rh_cell *title = &table->header.cells[column];
        if (!is_used && title->text[0])
            rh_context_warn(context, "%s:%zu:%zu: the column '%s' is not used", table->path, table->header.line,
                            title->column, title->text);
    }
}

/* `text` in atomic units; it may be in brackets. Where it names no unit, `unit` stays as it is. */
static rh_status read_unit(const char *text, const char *where, rh_pool *pool, double *unit, rh_error *error)
{
    text += strspn(text, "([/ ");
    const char *name = rh_words(pool, "%.*s", (int)strcspn(text, ")]"), text);
    if (!*name || strcmp(name, "-") == 0) return RH_OK;
    const bool is_atomic = strcasecmp(name, "au") == 0 || strcasecmp(name, "a.u.") == 0 || strcmp(name, "1") == 0;
    return rh_formula_number(rh_words(pool, "1 %s", is_atomic ? "" : name), where, unit, error);
}

/* The unit that follows a column's title, or stands under it. */
static rh_status read_column_unit(const rh_external_file *file, rh_column_role role, double *unit, rh_error *error)
{
    const rh_columns *table = file->table;
    const size_t column = file->column_of[role];
    const char *title = column < table->header.count ? table->header.cells[column].text : "";
    const char *text = title + strcspn(title, "([/");
    if (!*text && column < table->subheader.count) text = table->subheader.cells[column].text;
    const char *where = rh_words(file->pool, "%s:%zu:1: the unit of '%s'", table->path, table->header.line, title);
    return read_unit(text, where, file->pool, unit, error);
}

/* The solvers give a Hermitian matrix by its upper triangle, but a file may well hold all of it. An entry below the
 * diagonal is the conjugate of its twin above. The name is NULL for a quantity that has no such twin. */
static rh_row_name twin_below_diagonal(const rh_external_file *file, rh_quantity quantity)
{
    const rh_built_in *series = rh_built_in_of(quantity.kind);
    if (!series || series->shape != RH_LEVEL_MATRIX) return (rh_row_name){0};
    const rh_matrix_entry entry = rh_entry_of_index(quantity.index, file->c->levels);
    if (entry.row == entry.column) return (rh_row_name){0};
    const char *part = entry.is_imaginary ? "_imag" : "";
    return (rh_row_name){.name = rh_words(file->pool, "%s_%zu_%zu%s", series->name, entry.column, entry.row, part),
                         .quantity = quantity,
                         .sign = entry.is_imaginary ? -1 : 1};
}

/* The case's observables come first, so that they win over a flagged quantity of the same name. */
static rh_status list_names(rh_external_file *file, rh_error *error)
{
    const rh_quantity_kinds kinds = {.offered = RH_ALL_QUANTITIES, .usual = RH_ALL_QUANTITIES};
    rh_quantity_list all;
    RH_TRY(rh_quantities_select(file->c, NULL, kinds, file->pool, &all, error));
    bool fits = true;
    for (size_t i = 0; i < all.count; i++) {
        const rh_row_name own = {.name = all.items[i].name, .quantity = all.items[i], .sign = 1};
        const rh_row_name twin = twin_below_diagonal(file, all.items[i]);
        fits &= RH_APPEND(file->pool, &file->names, own);
        if (twin.name) fits &= RH_APPEND(file->pool, &file->names, twin);
    }
    return fits ? RH_OK : RH_OUT_OF_MEMORY(error);
}

rh_status rh_external_open(rh_external_file *file, const rh_columns *table, const rh_case *c, const rh_context *context,
                           rh_pool *pool, rh_error *error)
{
    *file = (rh_external_file){.table = table, .c = c, .value_unit = 1, .pool = pool};
    RH_TRY(find_columns(file, error));
    warn_of_other_columns(file, context);
    RH_TRY(read_column_unit(file, RH_COLUMN_VALUE, &file->value_unit, error));
    file->ci95_unit = file->value_unit;
    RH_TRY(read_column_unit(file, RH_COLUMN_CI95, &file->ci95_unit, error));
    return list_names(file, error);
}

bool rh_external_row_is_for_case(const rh_external_file *file, size_t row)
{
    if (!rh_external_has_column(file, RH_COLUMN_CASE)) return true;
    return strcmp(cell_text(file, row, RH_COLUMN_CASE), file->c->name) == 0;
}

/* Spreadsheets capitalise what is typed, so a name that matches none exactly may match one but for its case. */
static const rh_row_name *find_name(const rh_external_file *file, const char *text)
{
    const rh_row_name *alike = NULL;
    size_t alike_count = 0;
    for (size_t i = 0; i < file->names.count; i++) {
        const rh_row_name *known = &file->names.items[i];
        if (strcasecmp(text, known->name) != 0) continue;
        if (strcmp(text, known->name) == 0) return known;
        alike = known;
        alike_count++;
    }
    return alike_count == 1 ? alike : NULL;
}

static rh_status refuse_name(const rh_external_file *file, size_t row, rh_error *error)
{
    rh_spelling spelling = {.word = cell_text(file, row, RH_COLUMN_QUANTITY)};
    for (size_t i = 0; i < file->names.count; i++)
        rh_spelling_offer(&spelling, file->names.items[i].name);
    return rh_columns_refuse(file->table, row, file->column_of[RH_COLUMN_QUANTITY], error,
                             "the case has no quantity '%s'; the nearest is '%s'", spelling.word, spelling.nearest);
}

static rh_status read_measured(const rh_external_file *file, size_t row, rh_measured *measured, rh_error *error)
{
    const size_t ci95_column = file->column_of[RH_COLUMN_CI95];
    RH_TRY(rh_columns_number(file->table, row, file->column_of[RH_COLUMN_VALUE], &measured->value, error));
    RH_TRY(rh_columns_number(file->table, row, ci95_column, &measured->ci95, error));
    if (measured->ci95 >= 0) return RH_OK;
    return rh_columns_refuse(file->table, row, ci95_column, error, "ci95 is a half-width, and cannot be negative");
}

/* A row's own unit wins over the header's. */
static rh_status to_atomic_units(const rh_external_file *file, size_t row, rh_measured *measured, rh_error *error)
{
    const char *where = rh_words(file->pool, "%s:%zu:1: the unit", file->table->path, file->table->rows[row].line);
    double row_unit = NAN;
    RH_TRY(read_unit(cell_text(file, row, RH_COLUMN_UNIT), where, file->pool, &row_unit, error));
    measured->value *= isnan(row_unit) ? file->value_unit : row_unit;
    measured->ci95 *= isnan(row_unit) ? file->ci95_unit : row_unit;
    return RH_OK;
}

static rh_status read_beads(const rh_external_file *file, size_t row, size_t *beads, rh_error *error)
{
    const char *text = cell_text(file, row, RH_COLUMN_BEADS);
    const bool is_quantum = !*text || strcasecmp(text, "inf") == 0 || strcmp(text, "∞") == 0 || strcmp(text, "-") == 0;
    if (is_quantum) return RH_OK;
    const size_t column = file->column_of[RH_COLUMN_BEADS];
    double count = 0;
    RH_TRY(rh_columns_number(file->table, row, column, &count, error));
    if (count < 1 || count > RH_MAX_BEADS || count != floor(count))
        return rh_columns_refuse(file->table, row, column, error, "beads must be a whole number from 1 to %d, or empty",
                                 RH_MAX_BEADS);
    *beads = (size_t)count;
    return RH_OK;
}

rh_status rh_external_read_row(const rh_external_file *file, size_t row, rh_external_result *result, rh_error *error)
{
    const rh_columns *table = file->table;
    *result = (rh_external_result){0};
    if (table->header.count && !table->header_is_comment && table->rows[row].count > table->header.count)
        return rh_columns_refuse(table, row, table->header.count, error,
                                 "this row has more cells than the header; is there a decimal comma in it?");
    const rh_row_name *name = find_name(file, cell_text(file, row, RH_COLUMN_QUANTITY));
    if (!name) return refuse_name(file, row, error);
    result->quantity = name->quantity;
    RH_TRY(read_measured(file, row, &result->measured, error));
    result->measured.value *= name->sign;
    if (result->quantity.kind & kinds_with_unit) RH_TRY(to_atomic_units(file, row, &result->measured, error));
    return read_beads(file, row, &result->beads, error);
}
