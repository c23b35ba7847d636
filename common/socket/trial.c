#include "common/socket/trial.h"

#include "common/import/trial_points.h"

#include <float.h>
#include <stdlib.h>

enum { DIRECTIONS = 3 }; /* the gradient, which shows signs and units best, and two that have nothing to do with V */

/* The farthest that an atom moves, in bohr. A right gradient matches at one of these steps, and a wrong one at none. */
enum { USUAL_STEP, SHORT_STEP, LONG_STEP, STEPS };
static const double steps[STEPS] = {[USUAL_STEP] = 0.02,
                                    [SHORT_STEP] = 0.002, /* for a kink nearby */
                                    [LONG_STEP] = 0.15};  /* for a noisy code */

static const double centre_reach = 0.1; /* in bohr, along each axis: about the zero-point width of a bond */

/* Relative. Codes on grids and with loose self-consistency come near it, and any slip of units is far past it. */
static const double slope_tolerance = 1e-2;
static const double value_rounding = 16 * DBL_EPSILON;
/* In hartree: a usual limit of self-consistency. It counts at the long step only, where even soft forces do more. */
static const double harmless_miss = 5e-6;

/* The noise is known from only three numbers, which may all happen to be small. */
static const double noise_safety = 20;
/* Two runs of one potential may always differ by these: in hartree and hartree / bohr, and relative to V and to the
 * largest slope. Clients' old constants of conversion differ by 5e-8. */
static const double least_energy_noise = 1e-6, least_slope_noise = 3e-6;
static const double relative_energy_noise = 2e-7, relative_slope_noise = 1e-4;

/* In [-1, 1). */
static double scattered(size_t stream, size_t j)
{
    return 2 * rh_trial_uniform(stream, j) - 1;
}

void rh_trial_centre(const double *geometry, size_t dimension, double *centre)
{
    for (size_t j = 0; j < dimension; j++)
        centre[j] = geometry[j] + centre_reach * scattered(DIRECTIONS, j);
}

bool rh_trial_begin(rh_trial *trial, const double *centre, size_t dimension)
{
    *trial = (rh_trial){.dimension = dimension,
                        .centre = centre,
                        .point = calloc(dimension, sizeof(double)),
                        .marks = calloc(1 + dimension, sizeof(rh_source_mark)),
                        .direction = calloc(dimension, sizeof(double))};
    if (!trial->point || !trial->marks || !trial->direction) return false;
    memcpy(trial->point, centre, dimension * sizeof *centre);
    return true;
}

void rh_trial_free(rh_trial *trial)
{
    free(trial->point);
    free(trial->marks);
    free(trial->direction);
}

static double largest_slope(const rh_trial *trial)
{
    double largest = 0;
    for (size_t j = 0; j < trial->dimension; j++)
        largest = fmax(largest, fabs(trial->marks[1 + j].value));
    return largest;
}

static void set_noise(rh_trial *trial)
{
    const double measured = fmin(noise_safety * trial->noise, DBL_MAX * steps[USUAL_STEP] / 2);
    const double of_slopes =
        least_slope_noise + relative_slope_noise * largest_slope(trial) + measured / steps[USUAL_STEP];
    trial->marks[0].noise = least_energy_noise + relative_energy_noise * fabs(trial->marks[0].value) + measured;
    for (size_t j = 0; j < trial->dimension; j++)
        trial->marks[1 + j].noise = of_slopes;
}

static void choose_direction(rh_trial *trial)
{
    const double slope = trial->direction_index == 0 ? largest_slope(trial) : 0;
    double *direction = trial->direction, longest = 0;
    for (size_t j = 0; j < trial->dimension; j++)
        direction[j] = slope > 0 ? trial->marks[1 + j].value / slope : scattered(trial->direction_index, j);
    for (size_t j = 0; j < trial->dimension; j += RH_AXES)
        longest = fmax(longest, hypot(hypot(direction[j], direction[j + 1]), direction[j + 2]));
    for (size_t j = 0; j < trial->dimension; j++)
        direction[j] /= longest;
    trial->step_index = USUAL_STEP;
}

static rh_trial_state go_to_side(rh_trial *trial, double side)
{
    for (size_t j = 0; j < trial->dimension; j++)
        trial->point[j] = trial->centre[j] + side * steps[trial->step_index] * trial->direction[j];
    return RH_TRIAL_GOES_ON;
}

/* At the centre if `gradient` is NULL. */
static rh_trial_sample sample_of(const rh_trial *trial, double energy, const double *gradient)
{
    rh_trial_sample sample = {.energy = energy};
    for (size_t j = 0; j < trial->dimension; j++) {
        const double term = (gradient ? gradient[j] : trial->marks[1 + j].value) * trial->direction[j];
        sample.slope += term;
        sample.size = hypot(sample.size, term);
    }
    return sample;
}

static bool step_matches(rh_trial *trial, rh_trial_sample ahead)
{
    const rh_trial_sample behind = trial->behind, middle = sample_of(trial, trial->marks[0].value, NULL);
    const double third = steps[trial->step_index] / 3, rise = ahead.energy - behind.energy;
    const double prediction = third * (behind.slope + 4 * middle.slope + ahead.slope);
    const double scale = fmax(fabs(prediction), third * (behind.size + 4 * middle.size + ahead.size));
    if (trial->step_index == USUAL_STEP) {
        trial->first_rise = rise;
        trial->first_prediction = prediction;
    }
    const double miss = fabs(rise - prediction),
                 allowed = slope_tolerance * scale + value_rounding * fabs(middle.energy);
    if (!isfinite(miss) || miss > allowed + (trial->step_index == LONG_STEP ? harmless_miss : 0)) return false;
    /* A long step's miss is mostly the rule's own error. */
    trial->noise =
        fmax(trial->noise, trial->step_index == LONG_STEP ? fabs(trial->first_rise - trial->first_prediction) : miss);
    return true;
}

static rh_trial_state fail(const rh_trial *trial, rh_error *fault)
{
    const double ratio = trial->first_prediction / trial->first_rise;
    rh_error_set(fault,
                 "sent forces that are not minus the gradient of its energy: over a step of %g bohr the energy changes "
                 "by %.6g hartree, and the forces say %.6g, which is %.4g times that; %s",
                 2 * steps[USUAL_STEP], trial->first_rise, trial->first_prediction, ratio,
                 fabs(ratio + 1) < slope_tolerance
                     ? "they have the wrong sign"
                     : "check the units (hartree and bohr), the order of the atoms, and the code's convergence");
    return RH_TRIAL_FAILED;
}

rh_trial_state rh_trial_take(rh_trial *trial, double energy, const double *gradient, rh_error *fault)
{
    if (trial->answers++ == 0) {
        trial->marks[0].value = energy;
        for (size_t j = 0; j < trial->dimension; j++)
            trial->marks[1 + j].value = gradient[j];
        set_noise(trial);
        choose_direction(trial);
        return go_to_side(trial, -1);
    }
    const rh_trial_sample sample = sample_of(trial, energy, gradient);
    if (trial->answers % 2 == 0) {
        trial->behind = sample;
        return go_to_side(trial, 1);
    }
    if (!step_matches(trial, sample)) return ++trial->step_index < STEPS ? go_to_side(trial, -1) : fail(trial, fault);
    if (++trial->direction_index == DIRECTIONS) {
        set_noise(trial);
        return RH_TRIAL_PASSED;
    }
    choose_direction(trial);
    return go_to_side(trial, -1);
}
