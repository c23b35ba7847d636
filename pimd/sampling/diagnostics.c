#include "pimd/sampling/diagnostics.h"

#include <math.h>

enum { MOST_TAIL = 64 };

/* A sound run fails the test for drift, or for a slow part, about this often. */
static const double false_alarm = 1e-6, false_alarm_deviations = 4.75;

static void compare_halves(const rh_average *average, double variance, rh_diagnosis *diagnosis)
{
    const rh_record *record = average->record;
    const size_t count = record->ensemble->made_for.replicas, batches = rh_record_batches(record), middle = batches / 2;
    const double first = (double)rh_record_samples(record, middle), second = (double)record->samples - first;
    const double replicas = (double)count, length = (first + second) / 2;
    if (first < 2) return;
    double between = 0, change = 0, change_squares = 0;
    for (size_t replica = 0; replica < count; replica++) {
        const double early = rh_influence(average, replica, 0, middle) / first;
        const double late = rh_influence(average, replica, middle, batches) / second;
        between += (early * early + late * late) / (2 * replicas);
        change += (late - early) / replicas;
        change_squares += (late - early) * (late - early) / replicas;
    }
    const double within = fmax(variance - between, 0) * length / (length - 1);
    diagnosis->rhat = sqrt((length - 1) / length + between * 2 * replicas / (2 * replicas - 1) / within);
    const rh_noise noise = {sqrt(fmax(change_squares - change * change, 0) / (replicas - 1)), replicas - 1};
    diagnosis->drifts = fabs(change) > rh_noise_quantile(noise, false_alarm) * noise.standard_error;
}

/* An analysis of variance. It sees a stuck part of a series even under fast noise that hides it from R-hat. */
static bool has_slow_part(const rh_average *average)
{
    const size_t replicas = average->record->ensemble->made_for.replicas, cuts = average->record->made.cuts;
    if (replicas < 4 || cuts < RH_MOST_CUTS / 2) return false;
    double between = 0, all = 0;
    for (size_t replica = 0; replica < replicas; replica++) {
        between += pow(rh_influence(average, replica, 0, cuts), 2) / (double)cuts;
        for (size_t cut = 0; cut < cuts; cut++)
            all += pow(rh_influence(average, replica, cut, cut + 1), 2);
    }
    const double ratio = between / (double)(replicas - 1) / ((all - between) / (double)(replicas * (cuts - 1)));
    /* Wilson and Hilferty's quantile of chi-squared, with a factor 2 for the correlation of adjacent batches. */
    const double spread = 2 / (9 * (double)(replicas - 1));
    return ratio > 2 * pow(1 - spread + false_alarm_deviations * sqrt(spread), 3);
}

/* Hill's estimate from the largest peaks of all batches, which unlike single samples are nearly independent. */
static double pareto_k(const rh_record *record, size_t series)
{
    const size_t replicas = record->ensemble->made_for.replicas, batches = rh_record_batches(record);
    const size_t tail = (size_t)fmin(1.5 * sqrt((double)(replicas * batches)), MOST_TAIL);
    if (tail < 4) return 0;
    double top[MOST_TAIL + 1] = {0}, sum = 0;
    for (size_t i = 0; i < replicas * batches; i++) {
        const double peak = rh_record_at(record, 1 + i / replicas, series, RH_PEAK, i % replicas);
        if (!(peak > top[tail])) continue;
        size_t place = tail;
        for (; place > 0 && peak > top[place - 1]; place--)
            top[place] = top[place - 1];
        top[place] = peak;
    }
    for (size_t i = 0; i < tail; i++)
        sum += log(fmax(top[i], 1e-300) / fmax(top[tail], 1e-300));
    return sum / (double)tail;
}

static double largest_share(const rh_average *average)
{
    const size_t replicas = average->record->ensemble->made_for.replicas, batches = rh_record_batches(average->record);
    double largest = 0, all = 0;
    for (size_t i = 0; i < replicas * batches; i++) {
        const double square = pow(rh_influence(average, i % replicas, i / replicas, i / replicas + 1), 2);
        largest = fmax(largest, square);
        all += square;
    }
    return largest / all;
}

/* What rounding leaves of an estimator that is constant; differences in beta magnify it. */
static double rounding(const rh_record *record, size_t channel, double value)
{
    const rh_plan *plan = record->ensemble->made_for.plan;
    const rh_estimators *e = &plan->estimators;
    const double digits = 1e-14 * sqrt((double)plan->beads);
    if (channel == e->heat_capacity) return digits / (e->delta * e->delta);
    if (channel == e->energy || channel == e->potential || channel == e->kinetic)
        return digits / (e->delta * plan->c->beta);
    return digits * fabs(value);
}

rh_diagnosis rh_diagnose(const rh_record *record, size_t channel)
{
    const rh_ensemble_request *made = &record->ensemble->made_for;
    const rh_average average = rh_average_plain(record, channel);
    const double variance = rh_sample_variance(record, channel),
                 count = (double)record->samples * (double)made->replicas;
    if (count > 1 && sqrt(variance) <= rounding(record, channel, average.value))
        return (rh_diagnosis){.is_constant = true, .ess = count, .rhat = 1};
    const double ess = variance / pow(rh_average_noise(&average).standard_error, 2);
    rh_diagnosis diagnosis = {.ess = ess > count ? count : ess,
                              .rhat = (double)NAN,
                              .pareto_k = pareto_k(record, channel * made->plan->estimators.resolutions),
                              .largest_share = largest_share(&average),
                              .has_slow_part = has_slow_part(&average)};
    compare_halves(&average, variance, &diagnosis);
    return diagnosis;
}

double rh_cell_persistence(const rh_record *record, size_t cell)
{
    const rh_ensemble *e = record->ensemble;
    const size_t item = e->made_for.plan->tally.cells + cell, replicas = e->made_for.replicas;
    const double samples = (double)record->samples, share = rh_tally_total(e, item) / (samples * (double)replicas);
    double between = 0;
    for (size_t replica = 0; replica < replicas; replica++)
        between += pow(*rh_tally_of(e, replica, item) / samples - share, 2) / (double)replicas;
    return between > 0 ? between / (share * (1 - share)) : 0;
}
