#include "compare/check/check.h"

#include "compare/words/words.h"

#include <math.h>

rh_status rh_check_init(rh_check *check, const rh_check_request *request, rh_solvers *solvers, rh_error *error)
{
    const char *label = rh_words(&solvers->pool, "%s%s%s", request->c->name, request->temperature ? " at " : "",
                                 request->temperature ? request->temperature : "");
    *check = (rh_check){.request = *request,
                        .task = {.c = request->c,
                                 .label = label,
                                 .wants_interpolation = true,
                                 .tolerance = request->goal.tolerance,
                                 .wants_density = request->wants_figures && !request->c->atoms}};
    /* The check meets its goal by itself. A sampler with a tolerance would choose its own beads and length. */
    check->request.settings.tolerance = NAN;
    RH_TRY(rh_task_set_coordinate(&check->task, request->coordinate, error));
    const rh_quantity_kinds kinds = {.offered = request->is_external ? rh_exact_kinds() : rh_comparable_kinds(),
                                     .usual = RH_OBSERVABLE | RH_POPULATION | RH_ENERGY,
                                     .flagged = request->flagged_kinds};
    return rh_quantities_select(request->c, request->observe, kinds, &solvers->pool, &check->task.quantities, error);
}

void rh_check_judge(rh_check *check)
{
    const rh_check_goal *goal = &check->request.goal;
    const double false_alarm = rh_false_alarm_of_each(goal->false_alarm, check->budgets.count + (check->curve != NULL));
    check->verdict = check->budgets.count || check->curve ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
    for (size_t i = 0; i < check->budgets.count; i++) {
        rh_error_budget *budget = &check->budgets.items[i];
        budget->tolerance = rh_tolerance_by(goal->tolerance, budget->spread, budget->least_spread);
        rh_budget_judge(budget, false_alarm);
        check->verdict = rh_verdict_worse(check->verdict, budget->verdict);
    }
    if (!check->curve) return;
    rh_curve_judge(check->curve, false_alarm);
    if (check->curve->verdict != RH_VERDICT_REPORTED || !check->budgets.count)
        check->verdict = rh_verdict_worse(check->verdict, check->curve->verdict);
}

rh_link rh_check_link(const rh_check *check)
{
    const rh_pimd_settings *settings = check->runs.main ? &check->runs.main->settings : &check->request.settings;
    if (settings->link != RH_LINK_AUTO) return (rh_link)settings->link;
    return settings->basis == RH_ADIABATIC ? RH_LINK_EXACT : RH_LINK_SPLIT;
}
