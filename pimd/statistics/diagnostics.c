#include "pimd/statistics/diagnostics.h"

#include <math.h>

/* A sound run fails the test for drift, or for a slow part, about this often; and the normal deviate of that chance. */
static const double false_alarm = 1e-6, false_alarm_deviations = 4.75;
/* Adjacent batches are correlated, which may as much as double the ratio of variances. */
static const double adjacent_batch_factor = 2;
enum { FEWEST_REPLICAS_TO_COMPARE = 4 };

/* The tail is this many times the root of the number of peaks. Hill's estimate is good to k / sqrt(tail). */
static const double tail_per_root = 1.5;
enum { SHORTEST_TAIL = 4, LONGEST_TAIL = 64 };
static const double least_peak = 1e-300; /* stands in for a peak of zero */

/* The relative rounding of one bead's link, with room to spare. A ring's grows as the root of its beads. */
static const double link_rounding = 1e-14;

/* Split R-hat, as in Gelman et al., Bayesian Data Analysis, 3rd ed., section 11.4; and a t-test on the change from each
 * replica's first half to its second. */
static void compare_halves(const rh_average *average, double variance, rh_sample_health *health)
{
    const rh_batches *batches = average->batches;
    const size_t count = rh_batches_count(batches), middle = count / 2;
    const double first = (double)rh_batches_samples(batches, middle), second = (double)batches->samples - first;
    const double replicas = (double)batches->ensemble->replicas, length = (first + second) / 2;
    if (first < 2) return;
    double between = 0, change = 0, change_squares = 0;
    for (size_t replica = 0; replica < batches->ensemble->replicas; replica++) {
        const double early = rh_influence(average, replica, 0, middle) / first;
        const double late = rh_influence(average, replica, middle, count) / second;
        between += (early * early + late * late) / (2 * replicas);
        change += (late - early) / replicas;
        change_squares += (late - early) * (late - early) / replicas;
    }
    const double within = fmax(variance - between, 0) * length / (length - 1);
    health->rhat = sqrt((length - 1) / length + between * 2 * replicas / (2 * replicas - 1) / within);
    const double standard_error = sqrt(fmax(change_squares - change * change, 0) / (replicas - 1));
    health->drifts = fabs(change) > rh_noise_quantile(replicas - 1, false_alarm) * standard_error;
}

/* chi^2 / freedom at the false alarm: Wilson and Hilferty, Proc. Natl. Acad. Sci. 17, 684 (1931). */
static double chi_squared_limit(double freedom)
{
    const double variance = 2 / (9 * freedom);
    return pow(1 - variance + false_alarm_deviations * sqrt(variance), 3);
}

/* An analysis of variance. It sees a stuck part of a channel even under fast noise that hides it from R-hat. */
static bool has_slow_part(const rh_average *average)
{
    const size_t replicas = average->batches->ensemble->replicas, cuts = average->batches->made.cuts;
    if (replicas < FEWEST_REPLICAS_TO_COMPARE || cuts < RH_MOST_CUTS / 2) return false;
    double between = 0, all = 0;
    for (size_t replica = 0; replica < replicas; replica++) {
        between += pow(rh_influence(average, replica, 0, cuts), 2) / (double)cuts;
        for (size_t cut = 0; cut < cuts; cut++)
            all += pow(rh_influence(average, replica, cut, cut + 1), 2);
    }
    const double ratio = between / (double)(replicas - 1) / ((all - between) / (double)(replicas * (cuts - 1)));
    return ratio > adjacent_batch_factor * chi_squared_limit((double)(replicas - 1));
}

/* k = mean of ln(peak / threshold) over the tail: Hill, Ann. Stat. 3, 1163 (1975). It takes the peaks of all batches,
 * which unlike single samples are nearly independent. */
static double pareto_k(const rh_batches *batches, size_t column)
{
    const size_t replicas = batches->ensemble->replicas, peaks = replicas * rh_batches_count(batches);
    const size_t tail = (size_t)fmin(tail_per_root * sqrt((double)peaks), LONGEST_TAIL);
    if (tail < SHORTEST_TAIL) return 0;
    double top[LONGEST_TAIL + 1] = {0}, sum = 0;
    for (size_t i = 0; i < peaks; i++) {
        const double peak = rh_batches_at(batches, 1 + i / replicas, column, RH_PEAK, i % replicas);
        if (!(peak > top[tail])) continue;
        size_t place = tail;
        for (; place > 0 && peak > top[place - 1]; place--)
            top[place] = top[place - 1];
        top[place] = peak;
    }
    for (size_t i = 0; i < tail; i++)
        sum += log(fmax(top[i], least_peak) / fmax(top[tail], least_peak));
    return sum / (double)tail;
}

static double largest_share(const rh_average *average)
{
    const size_t replicas = average->batches->ensemble->replicas, count = rh_batches_count(average->batches);
    double largest = 0, all = 0;
    for (size_t i = 0; i < replicas * count; i++) {
        const double square = pow(rh_influence(average, i % replicas, i / replicas, i / replicas + 1), 2);
        largest = fmax(largest, square);
        all += square;
    }
    return largest / all;
}

/* What rounding leaves of an estimator that is constant. */
static double rounding(const rh_plan *plan, size_t channel, double value)
{
    const double of_ring = link_rounding * sqrt((double)plan->beads);
    const double step = plan->measurement.channels[channel].difference_step;
    return step > 0 ? of_ring / step : of_ring * fabs(value);
}

rh_sample_health rh_diagnose(const rh_batches *batches, size_t channel)
{
    const rh_plan *plan = batches->ensemble->plan;
    const rh_average average = rh_average_plain(batches, channel);
    const double variance = rh_sample_variance(batches, channel), count = rh_total_samples(batches);
    if (count > 1 && sqrt(variance) <= rounding(plan, channel, average.value))
        return (rh_sample_health){.is_constant = true, .ess = count, .rhat = 1};
    const double ess = variance / pow(rh_average_noise(&average).standard_error, 2);
    const double interval = plan->measurement.channels[channel].log_scale != 0 ? (double)plan->bridge.interval : 1;
    rh_sample_health health = {.ess = (ess > count ? count : ess) / interval,
                               .rhat = (double)NAN,
                               .pareto_k = pareto_k(batches, rh_column_of(plan, channel, 0)),
                               .largest_share = largest_share(&average),
                               .has_slow_part = has_slow_part(&average)};
    compare_halves(&average, variance, &health);
    return health;
}

double rh_region_share(const rh_batches *batches, size_t region)
{
    return rh_tally_total(batches->ensemble, batches->ensemble->plan->tally.regions + region) /
           rh_total_samples(batches);
}

double rh_region_persistence(const rh_batches *batches, size_t region)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const double share = rh_region_share(batches, region);
    double between = 0;
    for (size_t replica = 0; replica < ensemble->replicas; replica++) {
        const double own = *rh_tally_of(ensemble, replica, ensemble->plan->tally.regions + region);
        between += pow(own / (double)batches->samples - share, 2) / (double)ensemble->replicas;
    }
    return between > 0 ? between / (share * (1 - share)) : 0;
}

double rh_descents_per_replica(const rh_ensemble *ensemble)
{
    return rh_tally_total(ensemble, ensemble->plan->tally.events + RH_DESCENTS) / (double)ensemble->replicas;
}
