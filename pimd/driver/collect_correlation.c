#include "pimd/driver/collect_correlation.h"

#include "pimd/statistics/averages.h"
#include "pimd/statistics/spectrum.h"

static rh_function_table table_of(const rh_correlation_points *asked, const rh_sampled_value *points, rh_pool *pool)
{
    const size_t count = asked->times.count;
    double *at = RH_NEW(pool, double, count), *value = RH_NEW(pool, double, count);
    double *imag = RH_NEW(pool, double, count), *ci95 = RH_NEW(pool, double, count);
    for (size_t i = 0; i < count && !pool->failed; i++) {
        const rh_sampled_value imaginary = asked->count > count ? points[count + i] : (rh_sampled_value){0};
        at[i] = asked->times.items[i];
        value[i] = points[i].value;
        imag[i] = imaginary.value;
        ci95[i] = hypot(points[i].ci95, imaginary.ci95);
    }
    return (rh_function_table){.count = count, .at = at, .value = value, .imag = imag, .error = ci95};
}

static const double *deviations_of(const rh_run *run, size_t units, rh_pool *pool)
{
    const rh_correlation_points *asked = &run->correlation;
    double *deviations = RH_NEW(pool, double, units * asked->count);
    for (size_t i = 0; i < asked->count && deviations; i++) {
        const rh_average average = rh_average_best(&rh_main_trajectory(run)->batches, asked->first + i);
        for (size_t unit = 0; unit < units; unit++)
            deviations[unit * asked->count + i] = rh_deviation_of_unit(&average, unit);
    }
    return deviations;
}

rh_sampled_correlation rh_correlation_collect(const rh_run *run, const rh_sampled_value *points, rh_pool *pool)
{
    const rh_correlation_points *asked = &run->correlation;
    if (!asked->request) return (rh_sampled_correlation){0};
    const rh_dynamics_traits *dynamics =
        rh_is_of_real_time(asked) ? &rh_dynamics_traits_table[asked->dynamics.row] : NULL;
    const size_t units = rh_unit_count(&rh_main_trajectory(run)->batches);
    rh_sampled_correlation sampled = {.function = {.request = asked->request,
                                                   .beta = run->c->beta,
                                                   .curve = table_of(asked, points, pool),
                                                   .is_sampled = true,
                                                   .is_trusted = true,
                                                   .approximation = dynamics ? dynamics->name : NULL},
                                      .points = points,
                                      .count = asked->count,
                                      .is_exact_at_start =
                                          dynamics && dynamics->is_exact_at_start && rh_are_both_scalar(asked),
                                      .deviations = deviations_of(run, units, pool),
                                      .units = units};
    for (size_t i = 0; i < asked->count; i++)
        sampled.function.is_trusted &= points[i].reliable;
    if (!asked->request->wants_spectrum || pool->failed) return sampled;
    sampled.function.width = rh_spectrum_width(asked->request, asked->times);
    sampled.function.spectrum = rh_sampled_spectrum(&sampled, run->attempt.plan.measurement.extrapolates, pool);
    return sampled;
}
