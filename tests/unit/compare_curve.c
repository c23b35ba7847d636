/* The verdict on a whole curve: its rate of false alarms, and its power. */
#include "compare/verdict/curve_budget.h"
#include "tests/support/unit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { POINTS = 24, MOST_UNITS = 32, TRIALS = 4000 };

/* Curves whose truth is 0, with noise of variance 1 in each unit. */
typedef struct {
    size_t units;
    double correlation; /* of neighbouring points */
    double planted;     /* at the middle point, in standard errors */
} experiment;

static const double times[POINTS] = {0, 23, 1, 22, 2, 21, 3, 20, 4,  19, 5,  18,
                                     6, 17, 7, 16, 8, 15, 9, 14, 10, 13, 11, 12};

static void draw(experiment setup, gsl_rng *random, double *deviations, rh_curve_budget *curve)
{
    const double units = (double)setup.units, fresh = sqrt(1 - setup.correlation * setup.correlation);
    for (double *unit = deviations; unit < deviations + setup.units * POINTS; unit += POINTS) {
        double value = gsl_ran_gaussian_ziggurat(random, 1);
        for (size_t step = 0; step < POINTS; step++)
            unit[curve->order[step]] = value = setup.correlation * value + fresh * gsl_ran_gaussian_ziggurat(random, 1);
    }
    const double student = gsl_cdf_tdist_Qinv(0.025, units - 1);
    for (size_t i = 0; i < POINTS; i++) {
        double mean = 0, variance = 0;
        for (size_t k = 0; k < setup.units; k++)
            mean += deviations[k * POINTS + i] / units;
        for (double *share = deviations + i; share < deviations + setup.units * POINTS; share += POINTS) {
            *share = (*share - mean) / sqrt(units * (units - 1));
            variance += *share * *share;
        }
        if (i == curve->order[POINTS / 2]) mean += setup.planted / sqrt(units);
        curve->points.items[i] = (rh_error_budget){.sampled = {.value = mean, .ci95 = student * sqrt(variance)},
                                                   .degrees_of_freedom = units - 1,
                                                   .tolerance = INFINITY};
    }
    curve->noise = (rh_curve_noise){.deviations = deviations, .units = setup.units, .points = POINTS};
}

/* The share of trials in which some |t| passes the band's own critical value, which no margin has widened. */
static double rate_outside_band(experiment setup, double false_alarm)
{
    rh_pool pool = {0};
    rh_curve_budget curve = {0};
    double deviations[MOST_UNITS * POINTS], angles[POINTS - 1];
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    CU_ASSERT_FATAL(rh_curve_open(&curve, (rh_times){.items = times, .count = POINTS}, &pool));
    const double freedom = (double)setup.units - 1, student = gsl_cdf_tdist_Qinv(0.025, freedom);
    size_t alarms = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        draw(setup, random, deviations, &curve);
        rh_band_point before = {0};
        double greatest = 0;
        for (size_t step = 0; step < POINTS; step++) {
            const rh_measured found = curve.points.items[curve.order[step]].sampled;
            const rh_band_point point = {.index = curve.order[step], .remainder = found.value};
            if (step) angles[step - 1] = rh_band_angle(curve.noise, before, point);
            before = point;
            greatest = fmax(greatest, student * fabs(found.value) / found.ci95);
        }
        const double chance = 2 * gsl_cdf_tdist_Q(greatest, freedom);
        alarms += chance < false_alarm && chance < rh_band_false_alarm(angles, POINTS - 1, freedom, false_alarm);
    }
    gsl_rng_free(random);
    rh_pool_free(&pool);
    return (double)alarms / TRIALS;
}

static void false_alarms_keep_to_their_rate(void)
{
    static const size_t units[] = {3, 8, MOST_UNITS};
    static const double correlations[] = {0, 0.9, 0.9999, 1};
    const double stated = 0.05, scatter = 4 * sqrt(stated * (1 - stated) / TRIALS);
    for (size_t u = 0; u < sizeof units / sizeof *units; u++)
        for (size_t c = 0; c < sizeof correlations / sizeof *correlations; c++) {
            const double rate =
                rate_outside_band((experiment){.units = units[u], .correlation = correlations[c]}, stated);
            CU_ASSERT(rate <= stated + scatter);
            CU_ASSERT(rate >= stated / 2 - scatter); /* Bonferroni's rule would give 1 / 24 of it if all are one */
        }
}

/* The share of trials that fail, and of those the share that name the middle point first. */
static double rate_of_failure(experiment setup, bool knows_noise, size_t trials, double *at_middle)
{
    rh_pool pool = {0};
    rh_curve_budget curve = {0};
    double deviations[MOST_UNITS * POINTS], failures = 0, placed = 0;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    CU_ASSERT_FATAL(rh_curve_open(&curve, (rh_times){.items = times, .count = POINTS}, &pool));
    for (size_t trial = 0; trial < trials; trial++) {
        draw(setup, random, deviations, &curve);
        if (!knows_noise) curve.noise.units = 0;
        rh_curve_judge(&curve, 0.01);
        const rh_curve_course course = rh_curve_follow(&curve);
        failures += curve.verdict == RH_VERDICT_FAIL;
        placed += rh_time_of_point(&curve, course.first_parting) == 12 &&
                  rh_time_of_point(&curve, course.last_following) == 11;
    }
    gsl_rng_free(random);
    rh_pool_free(&pool);
    *at_middle = placed / failures;
    return failures / (double)trials;
}

static void a_planted_error_is_found(void)
{
    const size_t trials = 500;
    const double scatter = 4 * sqrt(0.01 / (double)trials);
    experiment setup = {.units = MOST_UNITS, .correlation = 0.9999};
    double at_middle = 0;
    CU_ASSERT(rate_of_failure(setup, true, trials, &at_middle) <= 0.01 + scatter);
    setup.planted = 6.5; /* the band is about 3.5 standard errors wide */
    CU_ASSERT(rate_of_failure(setup, true, trials, &at_middle) >= 0.98);
    CU_ASSERT(at_middle >= 0.97);
    setup.planted = 3.8; /* between that and Bonferroni's 4.2 */
    const double blind = rate_of_failure(setup, false, trials, &at_middle);
    CU_ASSERT(rate_of_failure(setup, true, trials, &at_middle) >= blind + 0.1);
}

static void an_approximation_fails_only_at_its_start(void)
{
    rh_pool pool = {0};
    rh_curve_budget curve = {0};
    CU_ASSERT_FATAL(rh_curve_open(&curve, (rh_times){.items = (const double[]){0, 1, 2}, .count = 3}, &pool));
    const rh_error_budget right = {.sampled.ci95 = 0.01, .degrees_of_freedom = 63, .tolerance = 0.1};
    for (size_t i = 0; i < 3; i++) {
        curve.points.items[i] = right;
        curve.points.items[i].sampled.value = 0.09 * (double)i;
        curve.points.items[i].leeway = 0.1;
    }
    curve.is_approximate = true;
    rh_curve_judge(&curve, 1e-3);
    CU_ASSERT_EQUAL(curve.verdict, RH_VERDICT_REPORTED);
    CU_ASSERT_EQUAL(rh_curve_follow(&curve).last_following, 1);
    curve.has_start = true;
    curve.start = right;
    rh_curve_judge(&curve, 1e-3);
    CU_ASSERT_EQUAL(curve.verdict, RH_VERDICT_PASS);
    curve.start.sampled.value = 0.09;
    rh_curve_judge(&curve, 1e-3);
    CU_ASSERT_EQUAL(curve.verdict, RH_VERDICT_FAIL);
    rh_pool_free(&pool);
}

const CU_TestInfo unit_tests[] = {TEST(false_alarms_keep_to_their_rate), TEST(a_planted_error_is_found),
                                  TEST(an_approximation_fails_only_at_its_start), CU_TEST_INFO_NULL};
