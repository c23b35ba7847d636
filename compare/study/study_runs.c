#include "compare/study/study_runs.h"

#include "compare/solvers/budget_terms.h"
#include "compare/solvers/call_sampler.h"
#include "compare/study/dynamics_study.h"
#include "compare/study/varied_setting.h"

#include <math.h>

/* What the sampler chose for the first row holds for the rest, so that rows differ only in what is varied.
 * With a tolerance, each row must be free to meet it. An extrapolation keeps its beads open, as given ones would turn
 * its fields off. */
static void keep_first_choices(const rh_study *study, rh_pimd_settings *settings)
{
    const rh_pimd_settings *first = &study->rows[0].run->settings;
    if (!isnan(settings->tolerance)) return;
    if (!settings->beads && !study->rows[0].run->extrapolated && !rh_plan_varies(study->plan, "beads"))
        settings->beads = first->beads;
    const bool has_true_friction = first->integrator != RH_HARMONIC_STEPS; /* or else it suits no other steps */
    if (isnan(settings->gamma) && has_true_friction && !rh_plan_varies(study->plan, "gamma"))
        settings->gamma = first->gamma;
    if (isnan(settings->time) && !rh_plan_varies(study->plan, "time")) settings->time = first->time;
}

/* Later rows may share this solution, so it must suit them all. */
static rh_status solve_quantum(const rh_study *study, rh_study_row *row, rh_solvers *solvers, rh_error *error)
{
    RH_TRY(rh_next_runs_are_released(solvers, &row->follows_release, error));
    rh_solver_task task = row->task;
    for (size_t r = 0; r < study->row_count; r++) {
        task.wants_density |= study->rows[r].plan->wants_density;
        task.wants_grid |= row->follows_release || rh_asks_for_a_ring(&study->rows[r].settings);
        task.tolerance.absolute = fmin(task.tolerance.absolute, study->rows[r].task.tolerance.absolute);
    }
    return rh_solve_quantum(solvers, &task, &row->quantum, error);
}

static bool have_same_ring(const rh_pimd_result *first, const rh_pimd_result *second)
{
    return first->settings.beads == second->settings.beads && first->settings.link == second->settings.link;
}

static rh_status run_row(const rh_study *study, rh_study_row *row, rh_solvers *solvers, rh_error *error)
{
    const rh_study_row *previous = row > study->rows && rh_plan_has_one_case(study->plan) ? row - 1 : NULL;
    if (previous) {
        row->quantum = previous->quantum;
        row->follows_release = previous->follows_release;
        keep_first_choices(study, &row->settings);
    } else {
        RH_TRY(solve_quantum(study, row, solvers, error));
    }
    if (!rh_plan_varies(study->plan, "seed"))
        row->settings.seed = rh_seed_of_run(row->settings.seed, solvers->effort.runs);
    rh_suit_run_to(row->follows_release ? (rh_exact_solution){0} : row->quantum, &row->task, &row->settings);
    RH_TRY(rh_sample_task(solvers, &row->task, &row->settings, &row->run, error));

    if (!rh_has_exact_ring(row->quantum, row->run)) return RH_OK;
    if (previous && previous->ring.result && have_same_ring(previous->run, row->run)) {
        row->ring = previous->ring;
        return RH_OK;
    }
    const rh_pimd_settings *used = &row->run->settings;
    return rh_solve_ring(solvers, &row->task, used->beads, (rh_link)used->link, &row->ring, error);
}

/* A study makes no runs to estimate step bias, so where a scheme has some it cannot call a difference a failure. Nor
 * can it where the user's beads may be too few for the bound of an extrapolation to hold. */
static void judge_row(const rh_study_criteria *criteria, rh_study_row *row, double false_alarm)
{
    const bool is_known_to_be_biased = row->plan->is_coarse && row->run->overfull_fraction > 0;
    const bool may_be_biased =
        criteria->expects_step_bias && (!row->run->free_of_step_bias || rh_row_extrapolates_given_ring(row));
    for (size_t i = 0; i < row->budgets.count; i++) {
        rh_error_budget *budget = &row->budgets.items[i];
        rh_budget_set_sampled(budget, row->run, i);
        rh_budget_set_exact(budget, row->quantum, i);
        rh_budget_set_ring(budget, row->ring, i);
        if (criteria->widest_ci95 > 0) budget->tolerance = criteria->widest_ci95;
        rh_budget_judge(budget, false_alarm);
        if (is_known_to_be_biased || (may_be_biased && budget->verdict == RH_VERDICT_FAIL))
            budget->verdict = RH_VERDICT_BIASED;
    }
}

/* Keeps the values of a row that was stopped, if it has any. */
static bool enter_unfinished_row(rh_study_row *row, const rh_solvers *solvers)
{
    if (!row->run) row->run = solvers->stopped_run;
    for (size_t i = 0; row->run && i < row->budgets.count; i++) {
        rh_error_budget *budget = &row->budgets.items[i];
        rh_budget_set_sampled(budget, row->run, i);
        rh_budget_set_exact(budget, row->quantum, i);
        budget->why_unreliable = "it was stopped before the end";
        budget->remainder = budget->allowance = NAN;
        budget->verdict = RH_VERDICT_INCONCLUSIVE;
    }
    return row->run != NULL;
}

static rh_status solve_planned_rings(rh_study *study, rh_solvers *solvers, rh_error *error)
{
    const rh_study_row *first = &study->rows[0];
    for (size_t i = 0; i < study->plan->ring_count; i++) {
        rh_solved_ring *ring = &study->rings[i];
        ring->beads = study->plan->ring_beads[i];
        if (!rh_plan_has_one_case(study->plan) || !first->quantum.result) continue;
        const rh_link link = (rh_link)first->run->settings.link;
        RH_TRY(rh_solve_ring(solvers, &first->task, ring->beads, link, &ring->solution, error));
    }
    return RH_OK;
}

/* Whether the rings of the rows differ in their size alone, so that one power law holds for them. */
static bool rows_show_bead_bias(const rh_study *study)
{
    if (study->row_count < 2 || !rh_plan_has_one_case(study->plan) || !study->rows[0].quantum.result) return false;
    for (size_t r = 1; r < study->row_count; r++)
        if (study->rows[r].run->settings.link != study->rows[0].run->settings.link) return false;
    return rh_plan_varies(study->plan, "beads");
}

static rh_status find_rings(rh_study *study, rh_solvers *solvers, rh_error *error)
{
    const bool is_planned = study->plan->ring_count > 0;
    if (!is_planned && !rows_show_bead_bias(study)) return RH_OK;
    const size_t count = is_planned ? study->plan->ring_count : study->row_count;
    study->rings = RH_NEW(&solvers->pool, rh_solved_ring, count);
    if (!study->rings) return RH_OUT_OF_MEMORY(error);
    if (is_planned) RH_TRY(solve_planned_rings(study, solvers, error));
    study->ring_count = count;
    for (size_t r = 0; !is_planned && r < study->row_count; r++) {
        const rh_study_row *row = &study->rows[r];
        study->rings[r] = (rh_solved_ring){.beads = row->run->settings.beads, .solution = row->ring};
    }
    return RH_OK;
}

/* A row of dynamics counts as one. */
static size_t count_budgets(const rh_study_list *studies)
{
    size_t count = studies->dynamics.count;
    for (size_t i = 0; i < studies->count; i++)
        for (size_t r = 0; r < studies->items[i].row_count; r++)
            count += studies->items[i].rows[r].budgets.count;
    return count;
}

rh_status rh_studies_run(rh_study_list *studies, rh_solvers *solvers, double false_alarm, rh_error *error)
{
    const double false_alarm_of_each = rh_false_alarm_of_each(false_alarm, count_budgets(studies));
    for (size_t i = 0; i < studies->count; i++) {
        rh_study *study = &studies->items[i];
        for (size_t r = 0; r < study->row_count; r++) {
            rh_study_row *row = &study->rows[r];
            const rh_status status = run_row(study, row, solvers, error);
            if (status != RH_OK) {
                study->rows_run += enter_unfinished_row(row, solvers);
                return RH_FAIL(error, status, "%s: %s", row->task.label, error->message);
            }
            judge_row(&study->plan->criteria, row, false_alarm_of_each);
            study->rows_run++;
        }
        RH_TRY(find_rings(study, solvers, error));
    }
    return rh_dynamics_run(&studies->dynamics, solvers, false_alarm_of_each, error);
}
