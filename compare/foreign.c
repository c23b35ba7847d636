/* Judges another code's results, from a file with the columns quantity, value, ci95 and perhaps beads, case and unit.
 * They get no allowance for step bias. */
#include "compare/check.h"

#include "common/formula/formula.h"
#include "common/text/spelling.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { QUANTITY, VALUE, CI95, BEADS, CASE, UNIT, FIELDS };
static const size_t ABSENT = SIZE_MAX;

/* The file does not say how its intervals were made. This many blocks is usual, and errs on the side of patience. */
static const double ASSUMED_FREEDOM = 30;

static size_t find_column(const rh_columns *table, const char *const *names)
{
    size_t column = ABSENT;
    while (*names && !rh_columns_find(table, *names, &column))
        names++;
    return *names ? column : ABSENT;
}

/* A column called "error" or "sigma" is not taken for ci95: it may as well be one standard error as two. */
static rh_status find_columns(const rh_columns *table, size_t *columns, rh_error *error)
{
    static const char *const names[FIELDS][8] = {
        [QUANTITY] = {"quantity", "observable", "name"},
        [VALUE] = {"value", "mean", "average"},
        [CI95] = {"ci95", "ci 95", "ci_95", "ci-95", "ci95%", "95% ci", "95% c.i."},
        [BEADS] = {"beads", "bead", "n", "nbeads", "n_beads"},
        [CASE] = {"case"},
        [UNIT] = {"unit", "units"}};
    size_t found = 0;
    for (size_t field = 0; field < FIELDS; field++) {
        columns[field] = find_column(table, names[field]);
        found += columns[field] != ABSENT;
    }
    if (table->header.count == 0 || (table->header_is_comment && found < 2)) {
        if (table->width < 3 || table->width > 4)
            return rh_columns_refuse(table, 0, 0, error,
                                     "expected the columns quantity, value, ci95 and perhaps beads");
        for (size_t field = 0; field < FIELDS; field++)
            columns[field] = field < table->width ? field : ABSENT;
        return RH_OK;
    }
    for (size_t field = QUANTITY; field <= CI95; field++)
        if (columns[field] == ABSENT)
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s:%zu:1: no column is named %s; expected quantity, value, ci95 (the "
                           "half-width of the 95%% interval) and perhaps beads",
                           table->path, table->header.line, names[field][0]);
    return RH_OK;
}

/* A column that is not understood may be the beads under another name. */
static void warn_of_other_columns(const rh_columns *table, const size_t *columns, const rh_context *context)
{
    for (size_t column = 0; column < table->header.count; column++) {
        bool is_used = false;
        for (size_t field = 0; field < FIELDS; field++)
            is_used |= columns[field] == column;
        const rh_cell *title = &table->header.cells[column];
        if (!is_used && title->text[0])
            rh_context_warn(context, "%s:%zu:%zu: the column '%s' is not used", table->path, table->header.line,
                            title->column, title->text);
    }
}

/* `name` in atomic units; it may be in brackets. Where it names no unit, `unit` stays as it is. */
static rh_status read_unit(const char *name, const char *where, rh_pool *pool, double *unit, rh_error *error)
{
    name += strspn(name, "([/ ");
    name = rh_words(pool, "%.*s", (int)strcspn(name, ")]"), name);
    if (!*name || !strcmp(name, "-")) return RH_OK;
    const bool is_atomic = !strcasecmp(name, "au") || !strcasecmp(name, "a.u.") || !strcmp(name, "1");
    return rh_formula_number(rh_words(pool, "1 %s", is_atomic ? "" : name), where, unit, error);
}

/* The unit that follows a column's title, or stands under it. */
static rh_status read_column_unit(const rh_columns *table, size_t column, rh_pool *pool, double *unit, rh_error *error)
{
    const char *title = column < table->header.count ? table->header.cells[column].text : "";
    const char *name = title + strcspn(title, "([/");
    if (!*name && column < table->subheader.count) name = table->subheader.cells[column].text;
    const char *where = rh_words(pool, "%s:%zu:1: the unit of '%s'", table->path, table->header.line, title);
    return read_unit(name, where, pool, unit, error);
}

static rh_status read_beads(const rh_columns *table, size_t row, size_t column, size_t *beads, rh_error *error)
{
    const char *text = column == ABSENT ? "" : rh_columns_text(table, row, column);
    if (!*text || !strcasecmp(text, "inf") || !strcmp(text, "∞") || !strcmp(text, "-")) return RH_OK;
    double count = 0;
    RH_TRY(rh_columns_number(table, row, column, &count, error));
    if (count < 1 || count > RH_MAX_BEADS || count != floor(count))
        return rh_columns_refuse(table, row, column, error, "beads must be a whole number from 1 to %d, or empty",
                                 RH_MAX_BEADS);
    *beads = (size_t)count;
    return RH_OK;
}

/* Spreadsheets capitalise what is typed, so a name that matches none exactly may match one but for its case. */
static rh_status read_quantity(const rh_columns *table, size_t row, size_t column, rh_quantity_list known,
                               rh_quantity *quantity, rh_error *error)
{
    const char *name = rh_columns_text(table, row, column);
    rh_spelling spelling = {.word = name};
    size_t alike = 0;
    for (size_t i = 0; i < known.count; i++) {
        rh_spelling_offer(&spelling, known.items[i].name);
        if (strcasecmp(name, known.items[i].name) != 0) continue;
        *quantity = known.items[i];
        if (strcmp(name, quantity->name) == 0) return RH_OK;
        alike++;
    }
    if (alike == 1) return RH_OK;
    return rh_columns_refuse(table, row, column, error, "the case has no quantity '%s'; the nearest is '%s'", name,
                             spelling.nearest);
}

typedef struct {
    const rh_columns *table;
    size_t columns[FIELDS];
    double value_unit, ci95_unit;
    rh_quantity_list known;
    rh_pool *pool;
} results_file;

static rh_status apply_units(const results_file *file, size_t row, rh_budget *budget, rh_error *error)
{
    const bool has_unit = budget->quantity.kind & (RH_OBSERVABLE | RH_ENERGY | RH_POTENTIAL | RH_KINETIC);
    if (!has_unit) return RH_OK; /* a unit in the header cannot be meant for a pure number */
    double own = NAN;
    if (file->columns[UNIT] != ABSENT) {
        const char *where = rh_words(file->pool, "%s:%zu:1: the unit", file->table->path, file->table->rows[row].line);
        RH_TRY(read_unit(rh_columns_text(file->table, row, file->columns[UNIT]), where, file->pool, &own, error));
    }
    budget->sampled.value *= isnan(own) ? file->value_unit : own;
    budget->sampled.ci95 *= isnan(own) ? file->ci95_unit : own;
    return RH_OK;
}

static rh_status read_row(const results_file *file, size_t row, rh_budget *budget, rh_error *error)
{
    const rh_columns *table = file->table;
    *budget = (rh_budget){.freedom = ASSUMED_FREEDOM};
    if (table->header.count && !table->header_is_comment && table->rows[row].count > table->header.count)
        return rh_columns_refuse(table, row, table->header.count, error,
                                 "this row has more cells than the header; is there a decimal comma in it?");
    RH_TRY(read_quantity(table, row, file->columns[QUANTITY], file->known, &budget->quantity, error));
    RH_TRY(rh_columns_number(table, row, file->columns[VALUE], &budget->sampled.value, error));
    RH_TRY(rh_columns_number(table, row, file->columns[CI95], &budget->sampled.ci95, error));
    if (budget->sampled.ci95 < 0)
        return rh_columns_refuse(table, row, file->columns[CI95], error,
                                 "ci95 is a half-width, and cannot be negative");
    RH_TRY(apply_units(file, row, budget, error));
    return read_beads(table, row, file->columns[BEADS], &budget->beads, error);
}

static size_t place_in(rh_quantity_list list, rh_quantity quantity)
{
    size_t i = 0;
    while (i < list.count && (list.items[i].kind != quantity.kind || list.items[i].index != quantity.index))
        i++;
    return i;
}

static rh_status open_results(results_file *file, const rh_case *c, rh_solvers *solvers, rh_error *error)
{
    RH_TRY(find_columns(file->table, file->columns, error));
    warn_of_other_columns(file->table, file->columns, &solvers->cli->context);
    file->value_unit = 1;
    RH_TRY(read_column_unit(file->table, file->columns[VALUE], &solvers->pool, &file->value_unit, error));
    file->ci95_unit = file->value_unit;
    RH_TRY(read_column_unit(file->table, file->columns[CI95], &solvers->pool, &file->ci95_unit, error));
    const rh_quantity_kinds all = {.offered = RH_USUAL_QUANTITIES, .usual = RH_USUAL_QUANTITIES};
    return rh_quantities_select(c, NULL, all, &solvers->pool, &file->known, error);
}

rh_status rh_check_read_foreign(rh_check *check, const rh_columns *table, rh_solvers *solvers, rh_error *error)
{
    const rh_case *c = check->question.c;
    results_file file = {.table = table, .pool = &solvers->pool};
    RH_TRY(open_results(&file, c, solvers, error));
    const bool is_limited = solvers->cli->common.observe != NULL;
    const rh_quantity_list asked = check->question.quantities;
    rh_quantity *named = RH_NEW(&solvers->pool, rh_quantity, file.known.count);
    check->budgets = RH_NEW(&solvers->pool, rh_budget, table->row_count);
    if (!named || !check->budgets) return RH_OUT_OF_MEMORY(error);
    rh_quantity_list present = {named, 0};
    for (size_t row = 0; row < table->row_count; row++) {
        if (file.columns[CASE] != ABSENT && strcmp(rh_columns_text(table, row, file.columns[CASE]), c->name) != 0)
            continue;
        rh_budget *budget = &check->budgets[check->count];
        RH_TRY(read_row(&file, row, budget, error));
        if (file.columns[BEADS] == ABSENT) budget->beads = check->settings.beads;
        if (is_limited && place_in(asked, budget->quantity) == asked.count) continue;
        if (place_in(present, budget->quantity) == present.count) named[present.count++] = budget->quantity;
        check->count++;
    }
    for (size_t i = 0; is_limited && i < asked.count; i++)
        if (place_in(present, asked.items[i]) == present.count)
            return RH_FAIL(error, RH_BAD_INPUT, "%s: there is no row for %s", table->path, asked.items[i].name);
    if (!check->count) return RH_FAIL(error, RH_BAD_INPUT, "%s: there is no row for the case %s", table->path, c->name);
    check->question.quantities = present;
    return RH_OK;
}

static rh_link link_of(const rh_pimd_settings *settings)
{
    if (settings->link != RH_LINK_AUTO) return (rh_link)settings->link;
    return settings->basis == RH_ADIABATIC ? RH_LINK_EXACT : RH_LINK_SPLIT;
}

rh_status rh_check_foreign(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    rh_answer *rings = RH_NEW(&solvers->pool, rh_answer, RH_MAX_BEADS + 1);
    if (!rings) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solvers_exact(solvers, &check->question, 0, RH_LINK_SPLIT, &check->exact, error));
    for (size_t i = 0; i < check->count; i++) {
        rh_budget *budget = &check->budgets[i];
        const size_t index = place_in(check->question.quantities, budget->quantity);
        budget->spread = NAN;
        rh_budget_set_exact(budget, check->exact, index);
        if (!budget->beads || !check->exact.result) continue;
        rh_answer *ring = &rings[budget->beads];
        if (!ring->result && !ring->why_not)
            RH_TRY(rh_solvers_exact(solvers, &check->question, budget->beads, link_of(&check->settings), ring, error));
        rh_budget_set_ring(budget, *ring, index);
    }
    rh_check_judge(check);
    return RH_OK;
}
