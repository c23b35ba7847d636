#include "compare/check/external_rows.h"

#include "compare/check/external_file.h"
#include "compare/check/row_owners.h"
#include "compare/words/words.h"

#include <math.h>
#include <stdlib.h>

static bool is_among(rh_quantity_list list, rh_quantity quantity)
{
    return rh_place_of_quantity(list, quantity) < list.count;
}

static bool is_asked_for(const rh_check *check, rh_quantity quantity)
{
    return !check->request.observe || is_among(check->task.quantities, quantity);
}

/* One check while the rows are read. */
typedef struct {
    rh_external_file file;
    RH_LIST(rh_error_budget) budgets;
    RH_LIST(rh_quantity) solved; /* each once, although a file may give it for several rings */
} row_taker;

static rh_status take_row(const rh_check *check, row_taker *taker, size_t row, rh_row_entry *entry, rh_error *error)
{
    const rh_external_file *file = &taker->file;
    const rh_row_name *name = NULL;
    RH_TRY(rh_external_read_name(file, row, &name, error));
    if (!is_asked_for(check, name->solved)) {
        rh_row_settle(entry, RH_FATE_LEFT_OUT, "--observe does not name it");
        return RH_OK;
    }
    rh_external_result result;
    RH_TRY(rh_external_read_result(file, row, name, &result, error));
    if (!rh_results_have(file->table, RH_COLUMN_BEADS)) result.beads = check->request.settings.beads;
    const rh_error_budget budget = {.quantity = name->quantity,
                                    .beads = result.beads,
                                    .sampled = result.measured,
                                    .rounding = result.rounding,
                                    .line = entry->line,
                                    .degrees_of_freedom = RH_ASSUMED_DEGREES_OF_FREEDOM,
                                    .exact = {.value = NAN, .error = NAN},
                                    .spread = NAN};
    if (!RH_APPEND(file->pool, &taker->budgets, budget)) return RH_OUT_OF_MEMORY(error);
    const bool is_new = !is_among((rh_quantity_list){taker->solved.items, taker->solved.count}, name->solved);
    if (is_new && !RH_APPEND(file->pool, &taker->solved, name->solved)) return RH_OUT_OF_MEMORY(error);
    rh_row_settle(entry, RH_FATE_JUDGED, NULL);
    entry->unit = rh_words(file->pool, "%.*s", RH_SHOW(result.unit));
    return RH_OK;
}

static rh_status check_title(const row_taker *takers, size_t count, size_t row, rh_error *error)
{
    for (const row_taker *taker = takers; taker < takers + count; taker++)
        if (rh_external_is_broken_result(&taker->file, row))
            return rh_columns_refuse(&taker->file.table->cells, row, 0, error,
                                     "the row names a quantity, but does not give just its value and ci95; if it is a "
                                     "title, put '# ' before it");
    return RH_OK;
}

/* A row that is not understood is refused in the account, and must not cost the others their verdicts. */
static rh_status account_for_row(rh_check_list *checks, row_taker *takers, size_t row, bool *owns, rh_error *error)
{
    const rh_results_table *table = takers->file.table;
    rh_pool *pool = takers->file.pool;
    rh_row_entry *entry = &checks->account.rows[row];
    const bool is_title = row < table->title_count;
    const char *name =
        is_title ? rh_columns_text(&table->cells, row, 0) : rh_results_text(table, row, RH_COLUMN_QUANTITY);
    *entry = (rh_row_entry){.line = table->cells.rows[row].line,
                            .name = rh_words(pool, "%.*s", RH_SHOW(rh_span_of(name))),
                            .cause = is_title ? "it is a title above the results" : NULL,
                            .unit = ""};
    rh_error failure;
    rh_status status = is_title ? check_title(takers, checks->count, row, &failure)
                                : rh_row_find_owners(table, row, checks, owns, &entry->cause, pool, &failure);
    for (size_t i = 0; i < checks->count && status == RH_OK && !is_title; i++)
        if (owns[i]) status = take_row(&checks->items[i], &takers[i], row, entry, &failure);
    if (status == RH_BAD_INPUT) rh_row_settle(entry, RH_FATE_REFUSED, rh_words(pool, "%s", failure.message));
    return status == RH_FAILED || pool->failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static bool has_budget(const rh_check *check, rh_quantity quantity)
{
    for (size_t i = 0; i < check->budgets.count; i++)
        if (is_among((rh_quantity_list){&check->budgets.items[i].quantity, 1}, quantity)) return true;
    return false;
}

/* The name of a quantity that was asked for by name or by its flag, and has no row; or NULL. */
static const char *first_missing(const rh_check *check)
{
    const rh_quantity_list asked = check->task.quantities;
    for (size_t i = 0; i < asked.count; i++) {
        const bool is_required = check->request.observe || asked.items[i].kind & check->request.flagged_kinds;
        if (is_required && !has_budget(check, asked.items[i])) return asked.items[i].name;
    }
    return NULL;
}

static rh_status finish_check(rh_check *check, const row_taker *taker, const rh_row_account *account, rh_error *error)
{
    rh_pool *pool = taker->file.pool;
    check->budgets = (rh_budget_list){.items = taker->budgets.items, .count = taker->budgets.count};
    const bool has_refusals = rh_account_count(account, RH_FATE_REFUSED) > 0; /* one may be the missing row */
    const char *missing = first_missing(check);
    if (missing && !has_refusals)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: there is no row for %s", account->path, missing);
    check->task.quantities = (rh_quantity_list){.items = taker->solved.items, .count = taker->solved.count};
    if (!check->budgets.count)
        check->refusal = rh_words(pool, "there is no row for the case %s%s", check->task.label,
                                  has_refusals ? " that can be judged" : "");
    return RH_OK;
}

static int by_line(const void *first, const void *second)
{
    const rh_row_entry *a = first, *b = second;
    return (a->line > b->line) - (a->line < b->line);
}

rh_status rh_checks_read_external(rh_check_list *checks, const char *path, rh_solvers *solvers, rh_error *error)
{
    rh_pool *pool = &solvers->pool;
    rh_results_table table;
    RH_TRY(rh_results_table_read(&table, path, solvers->context, pool, error));
    RH_TRY(rh_rows_tell_temperatures(&table, checks, error));
    rh_row_account *account = &checks->account;
    const size_t rows = table.cells.row_count;
    *account = (rh_row_account){.path = path, .rows = RH_NEW(pool, rh_row_entry, rows), .count = rows};
    row_taker *takers = RH_NEW(pool, row_taker, checks->count);
    bool *owns = RH_NEW(pool, bool, checks->count);
    if (!account->rows || !takers || !owns) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < checks->count; i++)
        RH_TRY(rh_external_open(&takers[i].file, &table, checks->items[i].task.c, pool, error));
    for (size_t row = 0; row < rows; row++)
        RH_TRY(account_for_row(checks, takers, row, owns, error));
    qsort(account->rows, rows, sizeof *account->rows, by_line);
    for (size_t i = 0; i < checks->count; i++)
        RH_TRY(finish_check(&checks->items[i], &takers[i], account, error));
    return RH_OK;
}
