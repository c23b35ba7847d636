/* The runs of a check, in their order:
 *
 *     1. a pilot, which finds the burn-in
 *     2. the main run, again at greater length until its noise fits the tolerance; if it
 *        extrapolates, also with more beads until its bound does                    (run_length.c)
 *     3. runs that estimate each bias that is neither known exactly nor bounded     (bias_runs.c)
 *     4. if the verdict is "fail": the main run once more, and then step 3 again
 *
 * Every decision follows from counts and results, so a check gives the same numbers each time and on any number of
 * ranks. Stored checkpoint folders depend on this order and on the seeds: see solvers/call_sampler.h. */
#include "compare/check/sampler_check.h"

#include "compare/check/bias_runs.h"
#include "compare/check/curve_terms.h"
#include "compare/check/run_length.h"
#include "compare/solvers/budget_terms.h"
#include "compare/solvers/call_sampler.h"

#include <float.h>
#include <math.h>

static bool time_is_given(const rh_check *check)
{
    return !isnan(check->request.settings.time);
}

/* Without an exact value no length would give a verdict, so the sampler's default will do. */
static bool chooses_length(const rh_check *check)
{
    return !time_is_given(check) && check->quantum.result && (!check->curve || check->quantum_curve.result);
}

/* A run of one sample gives the sampler's choices and its burn-in, which tells how long a first run must be. In
 * real time a burn-in is dear, so the pilot goes without, and the length follows from its stride. */
static rh_status run_pilot(const rh_check *check, rh_solvers *solvers, rh_pimd_settings *settings, rh_error *error)
{
    rh_solver_task task = check->task;
    task.is_silent = true;
    const bool is_real_time = rh_asks_for_real_time(&task);
    settings->time = DBL_MIN;
    if (is_real_time) settings->burn_in = 0;
    const rh_pimd_result *pilot = NULL;
    RH_TRY(rh_sample_task(solvers, &task, settings, &pilot, error));
    *settings = pilot->settings;
    if (is_real_time) settings->burn_in = NAN;
    settings->time = is_real_time ? rh_first_dynamics_time(&pilot->settings) : rh_first_run_time(&pilot->settings);
    return RH_OK;
}

static rh_status make_main_run(rh_check *check, rh_solvers *solvers, rh_pimd_settings settings, rh_error *error)
{
    settings.seed = rh_seed_of_run(check->request.settings.seed, check->runs.seeds_used++);
    /* A longer run may meet a wall that the one before did not. */
    if (settings.rough == RH_OFF && settings.rules == RH_LATEST_RULES) settings.rough = check->request.settings.rough;
    const rh_status status = rh_sample_task(solvers, &check->task, &settings, &check->runs.main, error);
    if (status != RH_OK && (check->runs.main || !solvers->stopped_run)) return status;
    if (status != RH_OK) check->runs.main = solvers->stopped_run; /* its values so far are better than none */
    check->task.is_silent = true;                                 /* a later run's warnings would be the same again */
    for (size_t i = 0; i < check->budgets.count; i++) {
        rh_budget_set_sampled(&check->budgets.items[i], check->runs.main, i);
        rh_budget_set_exact(&check->budgets.items[i], check->quantum, i);
    }
    if (status != RH_OK) return status;
    rh_curve_enter_sampled(check);
    rh_curve_enter_exact(check);
    rh_check_judge(check);
    return RH_OK;
}

/* The main run's settings for another ring, whose step the sampler chooses afresh unless the user has. */
static rh_pimd_settings with_beads(const rh_check *check, size_t beads)
{
    rh_pimd_settings settings = check->runs.main->settings;
    if (beads == settings.beads) return settings;
    settings.beads = beads;
    settings.dt = check->request.settings.dt;
    settings.stride = check->request.settings.stride;
    return settings;
}

static rh_status sample_well_enough(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    rh_pimd_settings settings = check->request.settings;
    rh_suit_run_to(check->quantum, &check->task, &settings);
    if (chooses_length(check) && isnan(settings.burn_in)) RH_TRY(run_pilot(check, solvers, &settings, error));
    for (size_t lengths_tried = 0;;) {
        RH_TRY(make_main_run(check, solvers, settings, error));
        const size_t beads = rh_finer_ring(check);
        settings = beads ? with_beads(check, beads) : check->runs.main->settings;
        if (beads) continue;
        settings.time = chooses_length(check) ? rh_longer_run_time(check, ++lengths_tried) : 0;
        if (settings.time == 0) return RH_OK;
    }
}

static rh_status account_for_biases(rh_check *check, rh_solvers *solvers, rh_exact_solution ring, rh_error *error)
{
    for (size_t i = 0; i < check->budgets.count; i++)
        rh_budget_set_ring(&check->budgets.items[i], ring, i);
    rh_curve_enter_exact(check);
    for (size_t i = 0; i < rh_decisive_count(check) && !check->runs.main->free_of_step_bias; i++)
        rh_decisive_budget(check, i)->step_bias = rh_bias_unknown();
    rh_check_judge(check);
    return rh_check_estimate_biases(check, solvers, error);
}

/* A run that has missed a rare event has a wrong average and a narrow interval at once, far more often than Student's t
 * allows for. So a failure must happen twice, the second time in a longer run, where a true one only gets clearer. */
static rh_status repeat_main_run(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    rh_pimd_settings settings = with_beads(check, rh_repeated_run_beads(check));
    if (!time_is_given(check)) settings.time = rh_repeated_run_time(check);
    check->runs.is_repeated = true;
    return make_main_run(check, solvers, settings, error);
}

static rh_status make_runs(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    RH_TRY(sample_well_enough(check, solvers, error));

    const rh_pimd_result *run = check->runs.main;
    rh_exact_solution ring = {0};
    if (rh_has_exact_ring(check->quantum, run)) {
        RH_TRY(rh_solve_ring(solvers, &check->task, run->settings.beads, rh_check_link(check), &ring, error));
        RH_TRY(rh_check_solve_curve_of_ring(check, run->settings.beads, solvers, error));
    }
    RH_TRY(account_for_biases(check, solvers, ring, error));
    if (check->verdict != RH_VERDICT_FAIL) return RH_OK;

    RH_TRY(repeat_main_run(check, solvers, error));
    return account_for_biases(check, solvers, ring, error);
}

/* Until the sampler has given values, the budgets hold the exact ones alone. */
static rh_status open_budgets(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    const size_t count = check->task.quantities.count;
    rh_error_budget *budgets = RH_NEW(&solvers->pool, rh_error_budget, count);
    if (!budgets) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        budgets[i] = (rh_error_budget){.quantity = check->task.quantities.items[i],
                                       .sampled = {.value = NAN, .ci95 = NAN},
                                       .bead_bias = rh_bias_unknown(),
                                       .step_bias = rh_bias_unknown()};
        rh_budget_set_exact(&budgets[i], check->quantum, i);
    }
    check->budgets = (rh_budget_list){.items = budgets, .count = count};
    return RH_OK;
}

/* Makes the runs with what release 0.1.0 knew of the exact values, and judges them with all that is known now. */
static rh_status make_released_runs(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    const rh_exact_solution quantum = check->quantum;
    check->quantum = (rh_exact_solution){.result = rh_is_from_tree(quantum) ? NULL : quantum.result};
    const rh_status status = make_runs(check, solvers, error);
    check->quantum = quantum;
    for (size_t i = 0; i < check->budgets.count; i++) {
        rh_error_budget *budget = &check->budgets.items[i];
        const rh_bias bead_bias = budget->bead_bias;
        rh_budget_set_exact(budget, quantum, i);
        budget->bead_bias = bead_bias;
    }
    rh_check_judge(check);
    return status;
}

/* All runs of a check must have the same times, whatever their beads. */
static rh_status open_curve(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    const rh_correlation_request *request = check->request.correlation;
    const rh_pimd_settings *settings = &check->request.settings;
    if (request->kind == RH_STANDARD)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--kind standard: the sampler has no such function. Use --kind kubo, or give another code's "
                       "curve with --against");
    if (request->kind == RH_IMAGINARY && !settings->beads && rh_asks_for_a_ring(settings))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "a ring has exact values only at its beads, so --kind imaginary with --extrapolate off needs "
                       "--beads");
    rh_times times;
    RH_TRY(rh_correlation_times(request, check->task.c->beta, settings->beads, &solvers->pool, &times, error));
    return rh_check_open_curve(check, times, solvers, error);
}

rh_status rh_check_sampler(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    if (check->request.correlation) RH_TRY(open_curve(check, solvers, error));
    RH_TRY(rh_next_runs_are_released(solvers, &check->runs.follow_release, error));
    check->task.wants_grid |= check->runs.follow_release || rh_asks_for_a_ring(&check->request.settings);
    RH_TRY(rh_solve_quantum(solvers, &check->task, &check->quantum, error));
    RH_TRY(open_budgets(check, solvers, error));
    RH_TRY(rh_check_solve_curve(check, solvers, error));
    return check->runs.follow_release ? make_released_runs(check, solvers, error) : make_runs(check, solvers, error);
}
