#include "pimd/sampling/trust.h"

#include "pimd/sampling/allowance.h"
#include "pimd/sampling/diagnostics.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* R-hat is about sqrt(1 + 2 / n) when each replica has n independent samples, so 1.05 asks for 20 of them. */
static const double most_rhat = 1.05, most_action_rhat = 1.1, least_ess = 200, most_pareto_k = 0.7;
static const double most_persistence = 0.2, most_sign_noise = 0.2, least_acceptance = 0.3, most_share = 0.08;
static const double least_turn = 20; /* radians of the slowest vibration, for each replica */

void rh_distrust(rh_sampled_value *value, rh_reason reason, const char *format, ...)
{
    if (!value->reliable) return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, RH_REASON_SIZE, format, arguments);
    va_end(arguments);
    value->reliable = false;
    value->reason = reason;
}

static void check_cells(const rh_record *record, rh_sampled_value *all, rh_reason reason)
{
    const rh_ensemble *e = record->ensemble;
    const rh_plan *plan = e->made_for.plan;
    const rh_well *wells = plan->survey->wells;
    const size_t well_count = plan->survey->well_count;
    if (plan->survey->is_crowded && well_count < RH_MAX_WELLS / 4 &&
        rh_tally_total(e, RH_JUMPS) < (double)e->made_for.replicas)
        rh_distrust(all, reason,
                    "the potential has more wells than were found, and the rings do not move between them; no setting "
                    "is known to help");
    for (size_t cell = 0; cell < plan->tally.cell_count; cell++) {
        if (cell < well_count && (!plan->jumps || cell >= e->made_for.replicas) && wells[cell].action < 8 &&
            !(plan->survey->is_crowded && plan->shifting_count) && rh_tally_total(e, plan->tally.cells + cell) == 0)
            rh_distrust(
                all, reason,
                "a well %.2g kT above the deepest was never visited; use --start wells and %zu --replicas or more",
                wells[cell].action, well_count);
        if (!(rh_cell_persistence(record, cell) > most_persistence)) continue;
        if (cell < well_count)
            rh_distrust(all, reason, "the replicas do not mix between the wells; use a longer --time%s",
                        plan->jumps || plan->shifting_count ? "" : ", or --start wells");
        else if (cell < well_count + plan->levels)
            rh_distrust(
                all, reason,
                "the replicas do not mix between the levels; use a longer --time, a larger --eta, or --eta inf");
        else
            rh_distrust(all, reason, "the rings seldom change their winding; use a longer --time");
    }
}

/* A control's average is zero unless the density has an edge or a jump that the formulas did not show. */
static void check_controls(const rh_record *record, rh_sampled_value *all, rh_reason reason)
{
    const rh_ensemble *e = record->ensemble;
    const rh_plan *plan = e->made_for.plan;
    const double replicas = (double)e->made_for.replicas;
    const double limit = rh_noise_quantile((rh_noise){1, replicas - 1}, 1e-9);
    for (size_t item = plan->tally.controls; item < plan->tally.controls + plan->controls.count; item++) {
        const double mean = rh_tally_total(e, item) / replicas;
        double squares = 0;
        for (size_t replica = 0; replica < e->made_for.replicas; replica++)
            squares += pow(*rh_tally_of(e, replica, item) - mean, 2);
        if (fabs(mean) > limit * sqrt(squares / (replicas * (replicas - 1))))
            rh_distrust(all, reason,
                        "the mean force is not zero, as it would be in equilibrium on a smooth potential; use a longer "
                        "--burn-in, or --controls off");
    }
}

/* Between wells that lie far apart, jumps of whole rings do the work of hops, provided that hops had their chance. */
static bool changes_levels(const rh_ensemble *e, double steps)
{
    const double replicas = (double)e->made_for.replicas;
    if (rh_tally_total(e, RH_SINGLE_HOPS) + rh_tally_total(e, RH_TOTAL_FLIPS) >= replicas) return true;
    return rh_tally_total(e, RH_JUMPS) >= replicas && steps * e->stepper.dt * e->stepper.eta >= 100 * replicas;
}

/* What spoils every quantity at once. Returns the run's own effective sample size. */
static double check_run(const rh_record *record, rh_sampled_value *all, rh_reason reason)
{
    const rh_ensemble *e = record->ensemble;
    const rh_plan *plan = e->made_for.plan;
    const double steps = (double)record->samples * (double)e->stepper.stride * (double)e->made_for.replicas;
    const rh_average sign = rh_average_plain(record, plan->estimators.sign);
    const double sign_noise = rh_ci95(rh_average_noise(&sign));
    const rh_diagnosis action = rh_diagnose(record, plan->estimators.action);
    const double turn = plan->pace.softest * steps * e->stepper.dt / (double)e->made_for.replicas;
    if (record->samples < 8 || turn < least_turn)
        rh_distrust(all, reason, "the run is too short for an error bar; use a longer --time, or fewer --replicas");
    if (plan->metropolis && rh_tally_total(e, RH_ACCEPTED) < least_acceptance * steps)
        rh_distrust(all, reason, "only %.0f%% of the steps were accepted; use a smaller --dt",
                    100 * rh_tally_total(e, RH_ACCEPTED) / steps);
    if (plan->hops && !changes_levels(e, steps))
        rh_distrust(all, reason, "the rings hardly ever hopped; use a larger --eta or --floor, or --eta inf");
    if (!(sign_noise <= most_sign_noise * fabs(sign.value)))
        rh_distrust(all, reason, "the mean sign, %.2g +- %.2g, is lost in its noise; use %sa longer --time", sign.value,
                    sign_noise, plan->hops ? "--eta inf or " : "");
    check_cells(record, all, reason);
    if (action.rhat > most_action_rhat)
        rh_distrust(all, reason,
                    "the replicas disagree on their energy (R-hat %.2f): the run spans too few correlation times; use "
                    "a longer --time",
                    action.rhat);
    if (action.drifts) rh_distrust(all, reason, "the rings' energy was still drifting; use a longer --burn-in");
    check_controls(record, all, reason);
    return action.ess;
}

static void check_series(const rh_plan *plan, const rh_diagnosis *d, bool is_bounded, rh_sampled_value *value,
                         rh_reason reason)
{
    if (!isfinite(value->value) || !isfinite(value->ci95))
        rh_distrust(value, reason, "the average is not finite; use a longer --time");
    if (d->is_constant) {
        if (value->quantity.kind == RH_OBSERVABLE && value->value == 0 &&
            rh_matrix_is_piecewise(plan->c, &plan->c->observables[value->quantity.index]))
            rh_distrust(value, reason,
                        "every sample was zero, so the region where it is not was never visited; use a longer --time");
        return;
    }
    if (!(d->rhat <= most_rhat))
        rh_distrust(value, reason,
                    "the replicas disagree (R-hat %.2f): the run spans too few correlation times; use a longer --time, "
                    "or fewer --replicas",
                    d->rhat);
    if (!(d->ess >= least_ess))
        rh_distrust(value, reason, "the run holds only %.0f independent samples; use a longer --time", d->ess);
    if (d->drifts) rh_distrust(value, reason, "the average was still drifting; use a longer --burn-in");
    if (is_bounded) return;
    if (d->has_slow_part)
        rh_distrust(value, reason,
                    "the replicas differ by more than their noise: a slow motion has not mixed; use a longer --time");
    /* An estimator that takes a few far-apart values can show a large k too, but then no one batch rules it. */
    if (d->pareto_k > most_pareto_k && d->largest_share > most_share)
        rh_distrust(value, reason, "rare samples rule the average (Pareto k %.2f); use %sa longer --time", d->pareto_k,
                    plan->hops ? "a larger --floor, --eta inf or " : "");
}

void rh_assess(const rh_record *record, rh_sampled_value *values, rh_reason *reasons, size_t count)
{
    const rh_ensemble *e = record->ensemble;
    const double time =
        (double)record->samples * (double)e->stepper.stride * e->stepper.dt * (double)e->made_for.replicas;
    rh_sampled_value all = {.reliable = true};
    rh_reason shared_reason = "";
    const double run_ess = check_run(record, &all, shared_reason);
    for (size_t i = 0; i < count; i++) {
        rh_sampled_value *value = &values[i];
        const rh_average average = rh_average_best(record, i);
        const rh_diagnosis d = rh_diagnose(record, i);
        *value = (rh_sampled_value){value->quantity,
                                    average.value,
                                    rh_ci95(rh_average_noise(&average)),
                                    d.ess,
                                    d.rhat,
                                    time / (2 * d.ess),
                                    d.pareto_k,
                                    sqrt(rh_sample_variance(record, i)),
                                    (double)NAN,
                                    (double)NAN,
                                    true,
                                    NULL};
        /* A population lies in [0, 1], and what n independent samples have not met has a probability below 3 / n.
         * So one that is ruled by rare samples, or by none, still has a bound. */
        const bool is_population = value->quantity.kind & (RH_POPULATION | RH_ADIABATIC_POPULATION);
        const double rarity = fmin(fabs(value->value), fabs(1 - value->value));
        const bool is_bounded = is_population && (d.pareto_k > 0.5 || rarity * run_ess < 30);
        if (is_bounded) value->ci95 = 2 * value->ci95 + 3 / fmin(run_ess, d.ess);
        value->ci95 = hypot(value->ci95, rh_allowance(record, i, value, run_ess));
        if (!all.reliable) rh_distrust(value, reasons[i], "%s", shared_reason);
        check_series(e->made_for.plan, &d, is_bounded, value, reasons[i]);
    }
}
