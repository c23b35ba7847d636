#include "pimd/driver/biases.h"

#include "pimd/driver/choose.h"
#include "pimd/statistics/averages.h"

/* A difference is more than noise at this many standard errors. */
static const double sure_errors = 3;

/* Limits on rho - 1, where the bead bias falls by rho with each doubling. A smooth potential has rho = 4. At a hard
 * wall or a jump, rho is only sqrt(2). A measured rho near 1 would give a bound without end. */
static const double smooth_convergence = 3, convergence_at_walls = 0.4, slowest_convergence = 0.2;

/* Chosen beads are too few if this many times as many were wanted: their bias is then four times the usual. */
static const double bead_shortfall = 2;

double rh_bias_at_least(rh_measured_bias bias)
{
    return fmax(bias.size - sure_errors * bias.noise, 0);
}

/* If the differences A_N - A_N/2 fall by a ratio rho with each doubling, what extrapolation leaves is the difference
 * between the extrapolations from (N, N/2) and from (N/2, N/4), over rho - 1. For a smooth potential this is five times
 * too cautious. */
rh_measured_bias rh_bead_bias_of(const rh_run *run, size_t channel)
{
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    if (run->attempt.plan.measurement.resolutions == 1) return (rh_measured_bias){0};
    const rh_average fine = rh_average_of(batches, channel, (const double[]){1, -1, 0});
    const rh_average coarse = rh_average_of(batches, channel, (const double[]){0, 1, -1});
    const rh_average change = rh_average_of(batches, channel, (const double[]){4.0 / 3, -5.0 / 3, 5.0 / 3 - 4.0 / 3});
    const bool is_seen = fabs(fine.value) > sure_errors * rh_average_noise(&fine).standard_error;
    const double most = run->survey.is_piecewise ? convergence_at_walls : smooth_convergence;
    const double divisor = is_seen ? fmin(fmax(coarse.value / fine.value - 1, slowest_convergence), most) : most;
    return (rh_measured_bias){.size = fabs(change.value) / divisor,
                              .noise = rh_average_noise(&change).standard_error / divisor};
}

/* Halving dt removes three quarters of a second-order bias, and half of the one-draw hop's, which is first order. */
rh_measured_bias rh_step_bias_of(const rh_run *run, size_t channel)
{
    if (run->attempt.trajectory_count == 1) return (rh_measured_bias){0};
    const rh_sampled_value *full = &run->assessed[RH_FULL_STEP][channel].value;
    const rh_sampled_value *half = &run->assessed[RH_HALF_STEP][channel].value;
    const double factor = run->attempt.plan.scheme.one_draw ? 2 : 4.0 / 3;
    return (rh_measured_bias){.size = factor * fabs(full->value - half->value),
                              .noise = factor * hypot(full->ci95, half->ci95) / 2};
}

static rh_concern check_chosen_beads(const rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    const double wanted = rh_beads_wanted(&attempt->settings, run->c, &run->survey);
    const bool is_unchecked = run->asked.beads == 0 && attempt->plan.measurement.resolutions == 1;
    const bool are_too_few = is_unchecked && wanted > bead_shortfall * (double)attempt->settings.beads;
    return (rh_concern){.kind = are_too_few ? RH_TOO_FEW_BEADS : RH_NO_CONCERN, .needed = wanted};
}

/* A bias is bounded by its size and one standard error. */
static double bound_on(rh_measured_bias bias)
{
    return bias.size + bias.noise;
}

void rh_run_assess(rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    const size_t count = run->request->quantities.count;
    for (size_t i = 0; i < attempt->trajectory_count; i++)
        rh_assess(&attempt->trajectories[i].batches, run->assessed[i], count);
    const rh_concern of_beads = check_chosen_beads(run);
    for (size_t i = 0; i < count; i++) {
        rh_assessment *assessment = &run->assessed[RH_FULL_STEP][i];
        if (attempt->plan.measurement.resolutions > 1) assessment->value.bead_bias = bound_on(rh_bead_bias_of(run, i));
        if (!isnan(attempt->settings.tolerance)) assessment->value.step_bias = bound_on(rh_step_bias_of(run, i));
        assessment->concern = rh_first_concern(assessment->concern, of_beads);
        if (attempt->trajectory_count == 1) continue;
        rh_concern at_half_step = run->assessed[RH_HALF_STEP][i].concern;
        at_half_step.is_at_half_step = true;
        assessment->concern = rh_first_concern(assessment->concern, at_half_step);
    }
}
