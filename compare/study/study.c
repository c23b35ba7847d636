#include "compare/study/study.h"

#include "compare/study/varied_setting.h"
#include "compare/words/words.h"

#include <string.h>

/* Studies while they are being prepared. */
typedef struct {
    const rh_study_plan_list *plans;
    const rh_study_inputs *inputs;
    rh_solvers *solvers;
} preparation;

rh_status rh_read_case_of_row(const rh_study_plan *plan, const rh_row_plan *row, const rh_study_inputs *inputs,
                              rh_solvers *solvers, const rh_case **read, rh_error *error)
{
    rh_case_overrides overrides = inputs->overrides;
    RH_TRY(rh_override_case(&overrides, plan->settings, &solvers->pool, error));
    RH_TRY(rh_override_case(&overrides, row->settings, &solvers->pool, error));
    rh_case *c = rh_solvers_new_case(solvers);
    if (!c) return RH_OUT_OF_MEMORY(error);
    *read = c;
    const rh_status status = inputs->read_case(inputs->reader, plan->path, &overrides, c, error);
    /* A misspelt key has been taken for a [define], and the reader's message is about a --set. */
    const bool is_about_define = status == RH_BAD_INPUT && strncmp(error->message, "--set", strlen("--set")) == 0;
    if (!is_about_define || rh_plan_has_one_case(plan)) return status;
    return RH_FAIL(error, status, "%s (--vary takes a flag of the sampler, beta, temperature or a [define])",
                   error->message);
}

rh_status rh_settings_of_row(const rh_study_plan_list *plans, const rh_study_plan *plan, const rh_row_plan *row,
                             const rh_study_inputs *inputs, const rh_case *c, rh_pimd_settings *settings,
                             rh_error *error)
{
    RH_TRY(rh_sampler_settings_of(c, inputs->sampler_flags, settings, error));
    RH_TRY(rh_sampler_settings_override(settings, plan->settings, error));
    RH_TRY(rh_sampler_settings_override(settings, row->settings, error));
    return rh_sampler_settings_override(settings, plans->settings, error);
}

static rh_status read_task(const preparation *from, const rh_study_plan *plan, rh_study_row *row, rh_error *error)
{
    RH_TRY(rh_read_case_of_row(plan, row->plan, from->inputs, from->solvers, &row->task.c, error));
    rh_solver_task *task = &row->task;
    const rh_quantity_kinds kinds = {.offered = rh_comparable_kinds(),
                                     .usual = task->c->observable_count ? RH_OBSERVABLE : RH_ENERGY,
                                     .flagged = from->inputs->flagged_kinds};
    RH_TRY(rh_quantities_select(task->c, plan->observe, kinds, &from->solvers->pool, &task->quantities, error));
    return rh_task_set_coordinate(task, plan->coordinate, error);
}

static rh_status prepare_row(const preparation *from, const rh_study *study, rh_study_row *row, rh_error *error)
{
    const rh_study_plan *plan = study->plan;
    rh_pool *pool = &from->solvers->pool;
    if (row > study->rows && rh_plan_has_one_case(plan))
        row->task = study->rows[0].task;
    else
        RH_TRY(read_task(from, plan, row, error));
    row->task.label = rh_words(pool, "%s, %s", plan->name, rh_row_label(row->plan, pool));
    row->task.wants_density = row->plan->wants_density;
    row->task.is_silent = plan->presentation.table != 0; /* the report itself gives what the sampler would warn of */

    RH_TRY(rh_settings_of_row(from->plans, plan, row->plan, from->inputs, row->task.c, &row->settings, error));
    row->task.tolerance =
        (rh_tolerance_rule){.absolute = row->settings.tolerance, .relative = RH_USUAL_RELATIVE_TOLERANCE};

    const size_t count = row->task.quantities.count;
    row->budgets = (rh_budget_list){.items = RH_NEW(pool, rh_error_budget, count), .count = count};
    return row->budgets.items ? RH_OK : RH_OUT_OF_MEMORY(error);
}

static rh_status prepare_study(const preparation *from, rh_study *study, rh_error *error)
{
    study->row_count = study->plan->row_count;
    study->rows = RH_NEW(&from->solvers->pool, rh_study_row, study->row_count);
    if (!study->rows) return RH_OUT_OF_MEMORY(error);
    for (size_t r = 0; r < study->row_count; r++) {
        rh_study_row *row = &study->rows[r];
        row->plan = &study->plan->rows[r];
        RH_TRY(prepare_row(from, study, row, error));
        if (row->task.quantities.count > study->quantities.count) study->quantities = row->task.quantities;
    }
    return RH_OK;
}

rh_status rh_studies_prepare(rh_study_list *studies, const rh_study_plan_list *plans, const rh_study_inputs *inputs,
                             rh_solvers *solvers, rh_error *error)
{
    const preparation from = {.plans = plans, .inputs = inputs, .solvers = solvers};
    *studies =
        (rh_study_list){.plans = plans, .items = RH_NEW(&solvers->pool, rh_study, plans->count), .count = plans->count};
    if (!studies->items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < plans->count; i++) {
        rh_study *study = &studies->items[i];
        study->plan = &plans->items[i];
        if (study->plan->beside) study->beside = &studies->items[study->plan->beside - plans->items];
        RH_TRY(prepare_study(&from, study, error));
        if (i == 0) studies->seed = study->rows[0].settings.seed;
    }
    return RH_OK;
}

rh_study_list rh_studies_so_far(const rh_study_list *studies, rh_pool *pool)
{
    rh_study_list partial = {.plans = studies->plans,
                             .items = RH_NEW(pool, rh_study, studies->count),
                             .seed = studies->seed,
                             .is_partial = true};
    for (; partial.items && partial.count < studies->count && studies->items[partial.count].rows_run; partial.count++) {
        partial.items[partial.count] = studies->items[partial.count];
        partial.items[partial.count].row_count = studies->items[partial.count].rows_run;
    }
    return partial;
}

bool rh_row_extrapolates_given_ring(const rh_study_row *row)
{
    return row->run->extrapolated && row->settings.beads > 0;
}

const rh_error_budget *rh_row_budget(const rh_study_row *row, rh_quantity quantity)
{
    const size_t place = rh_place_of_quantity(row->task.quantities, quantity);
    return place < row->budgets.count ? &row->budgets.items[place] : NULL;
}

const rh_error_budget *rh_row_first_budget(const rh_study_row *row)
{
    return &row->budgets.items[0];
}
