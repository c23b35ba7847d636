/* First the states reach ever higher, until the sum rule shows that little is missed. Then the degree rises, as in
 * reference/convergence/line_method.c, and the change shows the error of the set before. */
#include "reference/correlation/element_method.h"

#include "reference/convergence/schedule.h"
#include "reference/correlation/element_curve.h"

#include <math.h>
#include <string.h>

enum { FIRST_DEGREE = 12, DEGREE_STEP = 3, LAST_DEGREE = 24, MOST_WIDENINGS = 40 };
static const double first_efolds = 24, efolds_step = 4;
static const double change_safety = 2;
/* The states first reach so many kT and so many zero-point energies above the lowest well, and then ever further. */
static const double first_heat = 30, first_zero_points = 20, widening = 2;
static const double missed_share = 0.25; /* of the error that is aimed at; with more, a higher degree is of no use */
/* Operations for one set of the first degree: once what is missed is within the tolerance, until then, and if the user
 * chose the tolerance. */
static const double accepted_flops = 1e9, usual_flops = 2e10, users_flops = 2e11;

typedef struct {
    const rh_ref_curve_task *task;
    rh_ref_element_spec spec;
    rh_ref_element_curve latest;
    rh_ref_curve_outcome *outcome; /* of the latest set, whose transitions it owns */
    rh_pool *pool;
} ladder;

static rh_status add_set(ladder *work, rh_ref_element_spec spec, rh_error *error)
{
    rh_context_progress(work->task->problem->context, "correlation, elements", (double)spec.degree / (LAST_DEGREE + 1),
                        (double)NAN);
    rh_ref_element_curve next;
    const rh_status status = rh_ref_curve_on_elements(work->task, &spec, &next, work->pool, error);
    if (status != RH_OK) {
        rh_ref_transitions_free(&next.curve.transitions);
        return status;
    }
    work->spec = spec;
    work->latest = next;
    rh_ref_outcome_replace(work->task, &next.curve, &next.walls, work->outcome);
    rh_ref_add_drift(work->task, (rh_ref_drift){.at_start = HUGE_VAL}, work->outcome->errors);
    return RH_OK;
}

static double missed_over_size(const ladder *work)
{
    return work->latest.missed / rh_ref_curve_size(work->task, &work->latest.curve);
}

static rh_status reach_final_states(ladder *work, rh_error *error)
{
    const rh_ref_curve_task *task = work->task;
    const rh_ref_problem *problem = task->problem;
    const rh_ref_well *well = &task->survey.wells[0];
    const double reach = first_heat / problem->beta + problem->excitation +
                         first_zero_points * rh_ref_zero_point(problem, 0, rh_ref_well_span(well, 0) / 2);
    rh_ref_element_spec spec = {.degree = FIRST_DEGREE,
                                .efolds = first_efolds,
                                .energy = well->energy + reach,
                                .limit = rh_ref_greatest_rough_cost()};
    RH_TRY(add_set(work, spec, error));
    for (int count = 0; count < MOST_WIDENINGS && !work->latest.is_capped; count++) {
        if (!(missed_over_size(work) > missed_share * task->goal.aim)) break;
        const bool is_accepted = missed_over_size(work) <= missed_share * task->goal.tolerance;
        spec.limit.flops = is_accepted ? accepted_flops : task->goal.is_users ? users_flops : usual_flops;
        spec.energy = well->energy + widening * (spec.energy - well->energy);
        const rh_status status = add_set(work, spec, error);
        if (status != RH_OK) return *problem->too_large ? RH_OK : status;
    }
    return RH_OK;
}

static rh_status raise_degree(ladder *work, rh_error *error)
{
    const rh_ref_curve_task *task = work->task;
    rh_ref_curve_outcome *outcome = work->outcome;
    for (bool is_done = false; !is_done && work->spec.degree < LAST_DEGREE;) {
        const rh_ref_curve before = work->latest.curve;
        const rh_ref_element_spec spec = {.degree = work->spec.degree + DEGREE_STEP,
                                          .efolds = work->spec.efolds + efolds_step,
                                          .energy = work->spec.energy,
                                          .limit = rh_ref_greatest_cost()};
        const rh_status status = add_set(work, spec, error);
        if (status != RH_OK) return *task->problem->too_large ? RH_OK : status;
        memset(outcome->errors, 0, sizeof outcome->errors);
        rh_ref_cover_change(task, &outcome->curve, &before, change_safety, outcome->errors);
        rh_ref_add_drift(task, outcome->curve.unseen, outcome->errors);
        is_done = rh_ref_meets_aim(task, &outcome->curve, outcome->errors, task->goal.aim) ||
                  rh_ref_decisive_error(task, outcome->errors) < work->latest.missed / missed_share;
        rh_ref_add_drift(task, outcome->curve.lasting, outcome->errors);
    }
    return RH_OK;
}

rh_status rh_ref_correlate_on_elements(const rh_ref_curve_task *task, bool is_trial, rh_ref_curve_outcome *outcome,
                                       rh_pool *pool, rh_error *error)
{
    (void)is_trial;
    *outcome = (rh_ref_curve_outcome){0};
    ladder work = {.task = task, .outcome = outcome, .pool = pool};
    RH_TRY(reach_final_states(&work, error));
    RH_TRY(raise_degree(&work, error));
    outcome->favours_grids = work.latest.is_capped;
    return RH_OK;
}
