/* One run at another step gives Richardson's estimate of a bias. Before a difference counts as a failure, finer runs
 * get the chance to explain it. */
#include "compare/check/bias_runs.h"

#include "compare/check/curve_terms.h"
#include "compare/solvers/budget_terms.h"
#include "compare/solvers/call_sampler.h"

#include <math.h>

enum { RATIO_COUNT = RH_MAX_BIAS_RUNS / 2 };

/* The step of a bias run over that of the main run, in the order in which they are tried. For the time step the coarser
 * comes first, since it is cheap and adds little noise. For beta / N it comes last, for when no larger ring is taken.
 */
static const double time_step_ratios[RATIO_COUNT] = {2, 0.5, 0.125};
static const double bead_step_ratios[RATIO_COUNT] = {0.5, 0.125, 2};

/* Both integrators are symmetric splittings. A lower order is allowed for in the estimate's systematic error. */
static const double order_in_time_step = 2;

/* A finer run is shortened, so that it costs at most this many main runs. */
static const double most_relative_work = 2;

/* One of the two discretisations, and how far its runs have come. */
typedef struct {
    bool is_of_beads;
    const double *ratios;
    size_t tried;
    double last_ratio; /* of the last run that gave results, or 0 */
} discretisation;

static rh_bias *bias_from(rh_error_budget *budget, const discretisation *step)
{
    return step->is_of_beads ? &budget->bead_bias : &budget->step_bias;
}

/* A coarser run that finds a bias that matters may well overstate it. */
static bool needs_finer_estimate(const rh_error_budget *budget, const rh_bias *bias, bool is_from_coarser_run)
{
    if (bias->source != RH_BIAS_ESTIMATED || budget->why_unreliable) return false;
    if (budget->verdict == RH_VERDICT_FAIL) return true;
    const bool matters = budget->verdict != RH_VERDICT_PASS && rh_bias_is_significant(bias, budget->sampled.ci95, 0);
    return is_from_coarser_run && (matters || bias->why_unreliable);
}

static bool needs_run(const rh_check *check, const discretisation *step)
{
    if (step->tried == RATIO_COUNT) return false;
    if (step->is_of_beads && check->runs.main->extrapolated) return false;
    const bool next_is_finer = step->ratios[step->tried] < 1;
    for (size_t i = 0; i < rh_decisive_count(check); i++) {
        rh_error_budget *budget = rh_decisive_budget(check, i);
        const rh_bias *bias = bias_from(budget, step);
        if (bias->source == RH_BIAS_UNKNOWN) return true;
        if (next_is_finer && needs_finer_estimate(budget, bias, step->last_ratio > 1)) return true;
    }
    return false;
}

/* An exact bias stays, and so does an earlier estimate if the new run is unreliable. */
static void enter_estimates(rh_check *check, const discretisation *step, const rh_pimd_result *run)
{
    const double order = step->is_of_beads ? rh_least_order_of_link((rh_link)run->settings.link) : order_in_time_step;
    for (size_t i = 0; i < rh_decisive_count(check); i++) {
        rh_error_budget *budget = rh_decisive_budget(check, i);
        rh_bias *bias = bias_from(budget, step);
        const rh_sampled_value *found = rh_decisive_value(check, run, i);
        if (bias->source == RH_BIAS_EXACT || (bias->source == RH_BIAS_ESTIMATED && !found->reliable)) continue;
        const rh_measured second = {.value = found->value, .ci95 = found->ci95};
        *bias = rh_bias_estimate(budget->sampled, second, step->last_ratio, order);
        bias->why_unreliable = found->reliable ? NULL : found->reason;
    }
}

/* Scales the step in `settings` by about `ratio`. Gives the ratio that whole beads allow, or 0 if there is no such
 * ring. */
static double scale_step(rh_pimd_settings *settings, const discretisation *step, double ratio)
{
    settings->time *= fmin(1, most_relative_work * ratio);
    if (!step->is_of_beads) {
        settings->dt *= ratio;
        return ratio;
    }
    const double main_beads = (double)settings->beads;
    settings->beads = (size_t)(main_beads / ratio);
    if (settings->beads < 1 || settings->beads > RH_MAX_BEADS) return 0;
    return main_beads / (double)settings->beads;
}

static rh_status make_run(rh_check *check, discretisation *step, rh_solvers *solvers, rh_error *error)
{
    rh_check_runs *runs = &check->runs;
    rh_pimd_settings settings = runs->main->settings;
    settings.seed = rh_seed_of_run(check->request.settings.seed, runs->seeds_used++);
    const double ratio = scale_step(&settings, step, step->ratios[step->tried++]);
    if (ratio == 0) return RH_OK;

    rh_solver_task task = check->task;
    task.wants_density = false;
    task.is_silent = true;
    const rh_pimd_result *run = NULL;
    rh_error failure;
    const rh_status status = rh_sample_task(solvers, &task, &settings, &run, &failure);
    if (status == RH_BAD_INPUT) return RH_OK; /* such as a time step past stability */
    if (status != RH_OK) return RH_FAIL(error, status, "%s", failure.message);

    step->last_ratio = ratio;
    runs->for_bias[runs->bias_run_count++] = run;
    enter_estimates(check, step, run);
    rh_check_judge(check);
    return RH_OK;
}

rh_status rh_check_estimate_biases(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    discretisation time_step = {.ratios = time_step_ratios};
    discretisation bead_step = {.is_of_beads = true, .ratios = bead_step_ratios};
    check->runs.bias_run_count = 0;
    for (;;) {
        if (needs_run(check, &time_step))
            RH_TRY(make_run(check, &time_step, solvers, error));
        else if (needs_run(check, &bead_step))
            RH_TRY(make_run(check, &bead_step, solvers, error));
        else
            return RH_OK;
    }
}
