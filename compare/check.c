/* Checks the sampler against the exact solver on one case.
 *
 * A run is repeated at greater length until its noise fits the tolerance. A bias that is not known exactly is then
 * estimated by a probe: the same run with another step, or another number of beads. Before a difference counts as a
 * failure, finer probes get the chance to explain it. Every decision follows from counts and results, never from
 * the clock, so a check gives the same numbers each time and on any number of ranks. */
#include "compare/check.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { FIRST_BURN_INS = 4, MOST_RUNS = 4, REPEAT_LENGTH = 8, PROBE_RATIOS = RH_MAX_PROBES / 2 };

/* The most that a run is lengthened to by itself, in bead steps of one coordinate on two levels. */
static const double MOST_WORK = 1e10;

void rh_check_judge(rh_check *check)
{
    check->verdict = RH_VERDICT_PASS;
    for (size_t i = 0; i < check->count; i++) {
        rh_budget *budget = &check->budgets[i];
        const rh_check_goal *goal = &check->goal;
        budget->tolerance = isnan(goal->tolerance) ? goal->relative_tolerance * budget->spread : goal->tolerance;
        rh_budget_judge(budget, goal->false_alarm / (double)check->count);
        check->verdict = rh_verdict_worse(check->verdict, budget->verdict);
    }
}

static double longest_time(const rh_check *check)
{
    const rh_case *c = check->question.c;
    const rh_pimd_settings *used = &check->run->settings;
    const double step_cost = (double)c->dimension + pow((double)c->levels / 2, 3) - 1;
    return MOST_WORK * used->dt / ((double)used->beads * fmax(step_cost, 1));
}

/* By how much to lengthen the run; 1 if it will do, or if no length within reach would help. */
static double lengthening(const rh_check *check, size_t runs_made)
{
    const double share = check->run->free_of_step_bias ? 1 : 0.6; /* of the tolerance, for the noise */
    const double aim = 0.75; /* an interval is itself uncertain, so aim below what is needed */
    const double reach = longest_time(check) / check->run->settings.time;
    double factor = 1;
    for (size_t i = 0; i < check->count; i++) {
        const rh_budget *budget = &check->budgets[i];
        const double excess = budget->sampled.ci95 / (share * budget->tolerance);
        if (excess > 1 && pow(excess * share, 2) < reach) factor = fmax(factor, pow(excess / aim, 2));
        if (!check->run->values[i].reliable && runs_made < MOST_RUNS - 1) factor = fmax(factor, 4);
    }
    return reach > 1.5 ? fmin(factor, reach) : 1;
}

static double two_digits(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.1e", value);
    return strtod(text, NULL);
}

/* A run of one sample gives the sampler's choices and its burn-in, which tells how long a first run must be. */
static rh_status plan_first_run(const rh_check *check, rh_solvers *solvers, rh_pimd_settings *settings, rh_error *error)
{
    if (!isnan(settings->time) || !isnan(settings->burn_in) || !check->exact.result) return RH_OK;
    rh_pimd_settings trial = *settings;
    trial.time = DBL_MIN;
    rh_question question = check->question;
    question.silent = true;
    const rh_pimd_result *pilot = NULL;
    RH_TRY(rh_solvers_sample(solvers, &question, &trial, &pilot, error));
    *settings = pilot->settings;
    settings->time = two_digits(FIRST_BURN_INS * settings->burn_in * fmax((double)settings->replicas, 16));
    return RH_OK;
}

static rh_status sample(rh_check *check, rh_solvers *solvers, rh_pimd_settings settings, size_t *runs_made,
                        rh_error *error)
{
    settings.seed = rh_seed_of_run(check->settings.seed, (*runs_made)++);
    RH_TRY(rh_solvers_sample(solvers, &check->question, &settings, &check->run, error));
    check->question.silent = true; /* a later run's warnings would be the same again */
    for (size_t i = 0; i < check->count; i++) {
        rh_budget_set_sampled(&check->budgets[i], check->run, i);
        rh_budget_set_exact(&check->budgets[i], check->exact, i);
    }
    rh_check_judge(check);
    return RH_OK;
}

static rh_status sample_long_enough(rh_check *check, rh_solvers *solvers, size_t *runs_made, rh_error *error)
{
    rh_pimd_settings settings = check->settings;
    RH_TRY(plan_first_run(check, solvers, &settings, error));
    for (;;) {
        RH_TRY(sample(check, solvers, settings, runs_made, error));
        if (!isnan(check->settings.time) || !check->exact.result || *runs_made == MOST_RUNS) return RH_OK;
        const double factor = lengthening(check, *runs_made);
        if (factor <= 1) return RH_OK;
        settings = check->run->settings;
        settings.time = two_digits(factor * settings.time);
    }
}

/* One of the two discretisations: the time step, or the step beta / N in imaginary time. */
typedef struct {
    bool of_beads;
    double ratios[PROBE_RATIOS]; /* of a probe's step to the run's, in the order in which they are tried */
    size_t tried;
    double last_ratio; /* of the last probe that ran, or 0 */
} probe_series;

static rh_bias *bias_of(rh_budget *budget, const probe_series *series)
{
    return series->of_beads ? &budget->bead : &budget->step;
}

/* A coarser probe is cheap and adds little noise, but if it finds a bias that matters it may well overstate it. */
static bool wants_probe(const rh_check *check, const probe_series *series)
{
    if (series->tried == PROBE_RATIOS || (series->of_beads && check->run->extrapolated)) return false;
    for (size_t i = 0; i < check->count; i++) {
        rh_budget *budget = &check->budgets[i];
        const rh_bias *bias = bias_of(budget, series);
        if (bias->source == RH_BIAS_UNKNOWN) return true;
        if (bias->source != RH_BIAS_ESTIMATED || budget->doubt || series->ratios[series->tried] > 1) continue;
        const double noise = fabs(bias->weight) * hypot(budget->sampled.ci95, bias->other_ci95);
        const bool matters = fabs(bias->size) > 2 * noise && budget->verdict != RH_VERDICT_PASS;
        if (budget->verdict == RH_VERDICT_FAIL || (series->last_ratio > 1 && (matters || bias->doubt))) return true;
    }
    return false;
}

static void adopt_probe(rh_check *check, const probe_series *series, const rh_pimd_result *probe)
{
    const double order = series->of_beads && probe->settings.link == RH_LINK_TRUNCATED ? 1 : 2;
    for (size_t i = 0; i < check->count; i++) {
        rh_bias *bias = bias_of(&check->budgets[i], series);
        const rh_sampled_value *found = &probe->values[i];
        if (bias->source == RH_BIAS_EXACT || (bias->source == RH_BIAS_ESTIMATED && !found->reliable)) continue;
        const rh_measured other = {found->value, found->ci95};
        *bias = rh_bias_estimate(check->budgets[i].sampled, other, series->last_ratio, order);
        bias->doubt = found->reliable ? NULL : found->reason;
    }
    check->probes[check->probe_count++] = probe;
    rh_check_judge(check);
}

/* A probe that the sampler refuses, as it does a step past stability, is passed over. */
static rh_status run_probe(rh_check *check, probe_series *series, rh_solvers *solvers, uint64_t seed, rh_error *error)
{
    double ratio = series->ratios[series->tried++];
    rh_pimd_settings settings = check->run->settings;
    settings.seed = seed;
    settings.time *= fmin(1, 2 * ratio); /* at most twice the run's work */
    if (series->of_beads) {
        settings.beads = (size_t)((double)settings.beads / ratio);
        if (settings.beads < 1 || settings.beads > RH_MAX_BEADS) return RH_OK;
        ratio = (double)check->run->settings.beads / (double)settings.beads;
    } else {
        settings.dt *= ratio;
    }
    rh_question question = check->question;
    question.densities = false;
    question.silent = true;
    const rh_pimd_result *probe = NULL;
    rh_error refusal;
    const rh_status status = rh_solvers_sample(solvers, &question, &settings, &probe, &refusal);
    if (status == RH_BAD_INPUT) return RH_OK;
    if (status != RH_OK) return RH_FAIL(error, status, "%s", refusal.message);
    series->last_ratio = ratio;
    adopt_probe(check, series, probe);
    return RH_OK;
}

static rh_status complete_budgets(rh_check *check, rh_solvers *solvers, rh_answer ring, size_t *runs_made,
                                  rh_error *error)
{
    for (size_t i = 0; i < check->count; i++) {
        rh_budget_set_ring(&check->budgets[i], ring, i);
        if (!check->run->free_of_step_bias) check->budgets[i].step = (rh_bias){.source = RH_BIAS_UNKNOWN, .size = NAN};
    }
    rh_check_judge(check);
    check->probe_count = 0;
    probe_series step = {.ratios = {2, 0.5, 0.125}}, beads = {.of_beads = true, .ratios = {0.5, 0.125, 2}};
    for (;;) {
        probe_series *series = wants_probe(check, &step) ? &step : wants_probe(check, &beads) ? &beads : NULL;
        if (!series) return RH_OK;
        RH_TRY(run_probe(check, series, solvers, rh_seed_of_run(check->settings.seed, (*runs_made)++), error));
    }
}

/* A run that has missed a rare event has a wrong average and a narrow interval at once, far more often than Student's t
 * allows for. So a failure must happen twice, the second time in a longer run, where a true one only gets clearer. */
static rh_status repeat_run(rh_check *check, rh_solvers *solvers, size_t *runs_made, rh_error *error)
{
    rh_pimd_settings settings = check->run->settings;
    if (isnan(check->settings.time))
        settings.time = two_digits(fmax(settings.time, fmin(REPEAT_LENGTH * settings.time, longest_time(check))));
    check->is_repeated = true;
    return sample(check, solvers, settings, runs_made, error);
}

rh_status rh_check_sampler(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    check->count = check->question.quantities.count;
    check->budgets = RH_NEW(&solvers->pool, rh_budget, check->count);
    if (!check->budgets) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solvers_exact(solvers, &check->question, 0, RH_LINK_SPLIT, &check->exact, error));
    size_t runs_made = 0;
    RH_TRY(sample_long_enough(check, solvers, &runs_made, error));
    const rh_pimd_settings *used = &check->run->settings;
    rh_answer ring = {0};
    if (check->exact.result && !check->run->extrapolated)
        RH_TRY(rh_solvers_exact(solvers, &check->question, used->beads, (rh_link)used->link, &ring, error));
    RH_TRY(complete_budgets(check, solvers, ring, &runs_made, error));
    if (check->verdict != RH_VERDICT_FAIL) return RH_OK;
    RH_TRY(repeat_run(check, solvers, &runs_made, error));
    return complete_budgets(check, solvers, ring, &runs_made, error);
}
