#include "compare/check/external_check.h"

#include "compare/check/external_file.h"
#include "compare/solvers/budget_terms.h"

#include <math.h>

/* The file does not say how its intervals were made. This many blocks is usual, and errs on the side of patience. */
static const double assumed_degrees_of_freedom = 30;

static bool is_among(rh_quantity_list list, rh_quantity quantity)
{
    return rh_place_of_quantity(list, quantity) < list.count;
}

static bool is_asked_for(const rh_check *check, rh_quantity quantity)
{
    return !check->request.observe || is_among(check->task.quantities, quantity);
}

static rh_status read_budgets(rh_check *check, const rh_external_file *file, rh_error *error)
{
    rh_budget_list *budgets = &check->budgets;
    *budgets = (rh_budget_list){.items = RH_NEW(file->pool, rh_error_budget, file->table->row_count)};
    if (!budgets->items) return RH_OUT_OF_MEMORY(error);
    for (size_t row = 0; row < file->table->row_count; row++) {
        if (!rh_external_row_is_for_case(file, row)) continue;
        rh_external_result result;
        RH_TRY(rh_external_read_row(file, row, &result, error));
        if (!is_asked_for(check, result.quantity)) continue;
        if (!rh_external_has_column(file, RH_COLUMN_BEADS)) result.beads = check->request.settings.beads;
        budgets->items[budgets->count++] = (rh_error_budget){.quantity = result.quantity,
                                                             .beads = result.beads,
                                                             .sampled = result.measured,
                                                             .degrees_of_freedom = assumed_degrees_of_freedom,
                                                             .spread = NAN};
    }
    return RH_OK;
}

/* Each once, although a file may give it for several rings. */
static rh_status list_quantities(rh_budget_list budgets, rh_pool *pool, rh_quantity_list *list, rh_error *error)
{
    rh_quantity *items = RH_NEW(pool, rh_quantity, budgets.count);
    if (!items) return RH_OUT_OF_MEMORY(error);
    *list = (rh_quantity_list){.items = items};
    for (size_t i = 0; i < budgets.count; i++)
        if (!is_among(*list, budgets.items[i].quantity)) items[list->count++] = budgets.items[i].quantity;
    return RH_OK;
}

/* The name of a quantity that was asked for by name or by its flag, and has no row; or NULL. */
static const char *first_missing(const rh_check *check, rh_quantity_list present)
{
    const rh_quantity_list asked = check->task.quantities;
    for (size_t i = 0; i < asked.count; i++) {
        const bool is_required = check->request.observe || asked.items[i].kind & check->request.flagged_kinds;
        if (is_required && !is_among(present, asked.items[i])) return asked.items[i].name;
    }
    return NULL;
}

rh_status rh_check_read_external(rh_check *check, const rh_columns *table, rh_solvers *solvers, rh_error *error)
{
    const rh_case *c = check->task.c;
    rh_external_file file;
    RH_TRY(rh_external_open(&file, table, c, solvers->context, &solvers->pool, error));
    RH_TRY(read_budgets(check, &file, error));
    rh_quantity_list present;
    RH_TRY(list_quantities(check->budgets, &solvers->pool, &present, error));
    const char *missing = first_missing(check, present);
    if (missing) return RH_FAIL(error, RH_BAD_INPUT, "%s: there is no row for %s", table->path, missing);
    if (!present.count)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: there is no row for the case %s", table->path, c->name);
    check->task.quantities = present;
    return RH_OK;
}

rh_status rh_check_external(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    rh_exact_solution *ring_of_size = RH_NEW(&solvers->pool, rh_exact_solution, RH_MAX_BEADS + 1);
    if (!ring_of_size) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solve_quantum(solvers, &check->task, &check->quantum, error));
    for (size_t i = 0; i < check->budgets.count; i++) {
        rh_error_budget *budget = &check->budgets.items[i];
        const size_t index = rh_place_of_quantity(check->task.quantities, budget->quantity);
        rh_budget_set_exact(budget, check->quantum, index);
        if (!budget->beads || !check->quantum.result) continue;
        rh_exact_solution *ring = &ring_of_size[budget->beads];
        const bool is_solved = ring->result || ring->why_not;
        if (!is_solved) RH_TRY(rh_solve_ring(solvers, &check->task, budget->beads, rh_check_link(check), ring, error));
        rh_budget_set_ring(budget, *ring, index);
    }
    rh_check_judge(check);
    return RH_OK;
}
