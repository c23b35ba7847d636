#include "pimd/statistics/histogram.h"

#include "pimd/statistics/averages.h"

#include <math.h>

/* The interval of a logarithm is of first order, and needs its argument to be known to this share of itself. */
static const double most_density_noise = 0.5;

static double weight_in_bin(const rh_ensemble *ensemble, size_t replica, size_t bin)
{
    const rh_plan *plan = ensemble->plan;
    double sum = 0;
    for (size_t level = 0; level < plan->levels; level++)
        sum += *rh_tally_of(ensemble, replica, plan->tally.histogram + level * plan->measurement.histogram.bins + bin);
    return sum;
}

/* Of a bin's share of the weight, from the spread between the replicas, as averages.h has it. */
static double ci95_of_share(const rh_ensemble *ensemble, size_t bin, double share, size_t all_beads)
{
    const double replicas = (double)ensemble->replicas;
    double squares = 0;
    for (size_t replica = 0; replica < ensemble->replicas; replica++)
        squares += pow(weight_in_bin(ensemble, replica, bin) - share * *rh_tally_of(ensemble, replica, all_beads), 2);
    const double standard_error = sqrt(squares * replicas / (replicas - 1)) / fabs(rh_tally_total(ensemble, all_beads));
    return rh_ci95((rh_noise){.standard_error = standard_error, .freedom = replicas - 1});
}

/* A bound on what extrapolation leaves in a bin's share. It is that of driver/biases.c, with the rate of a smooth
 * potential, or at a kink with that of the first order. */
static double bead_bias_of_share(const rh_ensemble *ensemble, size_t bin, double share, size_t all_beads)
{
    const rh_plan *plan = ensemble->plan;
    if (!rh_extrapolates_histogram(plan)) return 0;
    const size_t row = plan->tally.histogram_change;
    const double change =
        rh_tally_total(ensemble, row + bin) - share * rh_tally_total(ensemble, row + plan->measurement.histogram.bins);
    const bool has_kinks = plan->survey->is_piecewise || plan->scheme.is_rough;
    return fabs(change / rh_tally_total(ensemble, all_beads)) / (has_kinks ? 1 : 3);
}

static void find_profile(const rh_ensemble *ensemble, size_t all_beads, const rh_histogram *histogram)
{
    const double beta = ensemble->plan->c->beta, total = rh_tally_total(ensemble, all_beads);
    double lowest = (double)INFINITY, noise_of_lowest = 0;
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        double share = 0;
        for (size_t replica = 0; replica < ensemble->replicas; replica++)
            share += weight_in_bin(ensemble, replica, bin) / total;
        const double noise =
            ci95_of_share(ensemble, bin, share, all_beads) + bead_bias_of_share(ensemble, bin, share, all_beads);
        const bool is_known = noise < most_density_noise * share;
        histogram->free_energy[bin] = is_known ? -log(share) / beta : (double)NAN;
        histogram->ci95[bin] = is_known ? noise / share / beta : (double)NAN;
        if (!(histogram->free_energy[bin] < lowest)) continue;
        lowest = histogram->free_energy[bin];
        noise_of_lowest = histogram->ci95[bin];
    }
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        histogram->free_energy[bin] -= lowest;
        histogram->ci95[bin] = hypot(histogram->ci95[bin], noise_of_lowest);
    }
}

rh_histogram rh_histogram_of(const rh_ensemble *ensemble, rh_pool *pool)
{
    const rh_plan *plan = ensemble->plan;
    const size_t bins = plan->measurement.histogram.bins, size = bins * plan->levels,
                 all_beads = plan->tally.histogram + size;
    if (bins == 0) return (rh_histogram){0};
    const rh_histogram_request *axis = &plan->measurement.histogram;
    const double norm = rh_tally_total(ensemble, all_beads) * (axis->upper - axis->lower) / (double)bins;
    rh_histogram histogram = {.outside = 1,
                              .bins = bins,
                              .lower = axis->lower,
                              .upper = axis->upper,
                              .density = RH_NEW(pool, double, size),
                              .free_energy = RH_NEW(pool, double, bins),
                              .ci95 = RH_NEW(pool, double, bins),
                              .levels = plan->levels,
                              .is_adiabatic = plan->scheme.adiabatic && plan->measurement.follows_path};
    if (pool->failed) return histogram;
    for (size_t i = 0; i < size; i++) {
        histogram.density[i] = rh_tally_total(ensemble, plan->tally.histogram + i) / norm;
        histogram.outside -= histogram.density[i] * (axis->upper - axis->lower) / (double)bins;
    }
    find_profile(ensemble, all_beads, &histogram);
    return histogram;
}
