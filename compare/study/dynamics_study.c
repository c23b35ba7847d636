#include "compare/study/dynamics_study.h"

#include "compare/check/sampler_check.h"
#include "compare/study/varied_setting.h"
#include "compare/words/words.h"

static rh_status prepare_row(const rh_study_plan_list *plans, const rh_row_plan *row, const rh_study_inputs *inputs,
                             rh_solvers *solvers, rh_check *check, rh_error *error)
{
    const rh_study_plan *plan = plans->dynamics;
    rh_check_request request = {.observe = plan->correlation.correlate};
    RH_TRY(rh_read_case_of_row(plan, row, inputs, solvers, &request.c, error));
    RH_TRY(rh_settings_of_row(plans, plan, row, inputs, request.c, &request.settings, error));
    RH_TRY(rh_correlation_request_read(&plan->correlation, request.c, &solvers->pool, &request.correlation, error));
    request.goal.tolerance =
        (rh_tolerance_rule){.absolute = request.settings.tolerance, .relative = RH_USUAL_RELATIVE_TOLERANCE};
    RH_TRY(rh_check_init(check, &request, solvers, error));
    check->task.label = rh_words(&solvers->pool, "%s, %s", plan->name, rh_row_label(row, &solvers->pool));
    return RH_OK;
}

rh_status rh_dynamics_prepare(rh_study_list *studies, const rh_study_inputs *inputs, rh_solvers *solvers,
                              rh_error *error)
{
    const rh_study_plan *plan = studies->plans->dynamics;
    if (!plan) return RH_OK;
    rh_check_list *checks = &studies->dynamics;
    *checks = (rh_check_list){.items = RH_NEW(&solvers->pool, rh_check, plan->row_count), .count = plan->row_count};
    if (!checks->items) return RH_OUT_OF_MEMORY(error);
    for (size_t r = 0; r < plan->row_count; r++)
        RH_TRY(prepare_row(studies->plans, &plan->rows[r], inputs, solvers, &checks->items[r], error));
    return RH_OK;
}

rh_status rh_dynamics_run(rh_check_list *dynamics, rh_solvers *solvers, double false_alarm, rh_error *error)
{
    for (; dynamics->finished < dynamics->count; dynamics->finished++) {
        rh_check *check = &dynamics->items[dynamics->finished];
        check->request.goal.false_alarm = false_alarm;
        RH_TRY(rh_check_sampler(check, solvers, error));
        dynamics->verdict = rh_verdict_worse(dynamics->verdict, check->verdict);
    }
    return RH_OK;
}
