/* Error budgets and verdicts. */
#include "compare/verdict/error_budget.h"
#include "compare/verdict/power_law.h"
#include "tests/support/unit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { REPLICAS = 8, TRIALS = 20000 };

static rh_error_budget around_one(double value, double ci95)
{
    return (rh_error_budget){
        .sampled = {value, ci95}, .degrees_of_freedom = 63, .exact.value = 1, .spread = 1, .tolerance = 0.01};
}

static rh_verdict verdict_of(rh_error_budget budget)
{
    rh_budget_judge(&budget, 1e-3);
    return budget.verdict;
}

static void verdicts_follow_the_table(void)
{
    CU_ASSERT_EQUAL(verdict_of(around_one(1.001, 1e-3)), RH_VERDICT_PASS);
    CU_ASSERT_EQUAL(verdict_of(around_one(1.003, 1e-3)), RH_VERDICT_FAIL); /* although it is within the tolerance */
    CU_ASSERT_EQUAL(verdict_of(around_one(1.01, 0.02)), RH_VERDICT_INCONCLUSIVE);
    CU_ASSERT_EQUAL(verdict_of(around_one(1.1, 0.02)), RH_VERDICT_FAIL);
    CU_ASSERT_EQUAL(verdict_of(around_one(NAN, 1e-3)), RH_VERDICT_FAIL);
    CU_ASSERT_EQUAL(verdict_of(around_one(1, NAN)), RH_VERDICT_FAIL);
}

static void what_is_unknown_is_inconclusive(void)
{
    rh_error_budget unreliable = around_one(2, 1e-3), inexact = around_one(1, 1e-3), unestimated = inexact,
                    few = inexact;
    unreliable.why_unreliable = "too short";
    inexact.exact.value = NAN;
    unestimated.step_bias = (rh_bias){.source = RH_BIAS_UNKNOWN, .size = NAN};
    few.degrees_of_freedom = 1;
    few.sampled.value = 1.05;
    CU_ASSERT_EQUAL(verdict_of(unreliable), RH_VERDICT_INCONCLUSIVE);
    CU_ASSERT_EQUAL(verdict_of(inexact), RH_VERDICT_INCONCLUSIVE);
    CU_ASSERT_EQUAL(verdict_of(unestimated), RH_VERDICT_INCONCLUSIVE);
    CU_ASSERT_EQUAL(verdict_of(few), RH_VERDICT_INCONCLUSIVE);
}

static void bead_bias_is_explained_and_step_bias_counts(void)
{
    rh_error_budget beads = around_one(1.5, 1e-3), step = beads;
    beads.bead_bias = (rh_bias){.source = RH_BIAS_EXACT, .size = 0.5};
    step.step_bias = rh_bias_estimate(step.sampled, (rh_measured){3, 1e-3}, 2, 2);
    CU_ASSERT_EQUAL(verdict_of(beads), RH_VERDICT_PASS);
    CU_ASSERT_EQUAL(verdict_of(step), RH_VERDICT_INCONCLUSIVE);
    beads.bead_bias.size = -0.5;
    CU_ASSERT_EQUAL(verdict_of(beads), RH_VERDICT_FAIL);
}

static void a_constant_passes_to_rounding(void)
{
    rh_error_budget constant = {.sampled = {1 + 1e-15, 0}, .degrees_of_freedom = 63, .exact.value = 1};
    CU_ASSERT_EQUAL(verdict_of(constant), RH_VERDICT_PASS);
    constant.sampled.value = 1 + 1e-8;
    CU_ASSERT_EQUAL(verdict_of(constant), RH_VERDICT_FAIL);
}

static void estimates_are_exact_at_their_order_and_cover_the_other(void)
{
    const double ratios[] = {2, 0.5, 0.125};
    for (size_t i = 0; i < 3; i++) {
        for (int order = 1; order <= 2; order++) {
            const rh_measured run = {7.3, 0}, other = {7 + 0.3 * pow(ratios[i], order), 0};
            ASSERT_NEAR(rh_bias_estimate(run, other, ratios[i], order).size, 0.3, 1e-14);
            const rh_bias mistaken = rh_bias_estimate(run, other, ratios[i], 3 - order);
            ASSERT_NEAR(mistaken.size, 0.3, mistaken.systematic_error + 1e-14);
        }
    }
}

static rh_measured draw(gsl_rng *rng, double mean)
{
    double replicas[REPLICAS];
    for (size_t i = 0; i < REPLICAS; i++)
        replicas[i] = mean + gsl_ran_gaussian_ziggurat(rng, 1);
    const double standard_error = gsl_stats_sd(replicas, 1, REPLICAS) / sqrt(REPLICAS);
    return (rh_measured){gsl_stats_mean(replicas, 1, REPLICAS),
                         gsl_cdf_tdist_Qinv(0.025, REPLICAS - 1) * standard_error};
}

/* With a `ratio`, the run has a second-order step bias, which a second run estimates. */
static double alarm_rate(double chance, double ratio, double bias)
{
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    double alarms = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        rh_error_budget budget = {
            .sampled = draw(rng, bias), .degrees_of_freedom = REPLICAS - 1, .tolerance = INFINITY};
        if (ratio > 0) budget.step_bias = rh_bias_estimate(budget.sampled, draw(rng, bias * ratio * ratio), ratio, 2);
        rh_budget_judge(&budget, chance);
        alarms += budget.verdict == RH_VERDICT_FAIL;
    }
    gsl_rng_free(rng);
    return alarms / TRIALS;
}

/* Half of the chance is spent. With so few replicas, normal quantiles in place of Student's would double the rate. */
static void false_alarms_keep_to_their_chance(void)
{
    ASSERT_NEAR(alarm_rate(0.01, 0, 0), 0.005, 4 * sqrt(0.005 / TRIALS));
    CU_ASSERT(alarm_rate(0.01, 2, 0.5) <= 0.005);
    CU_ASSERT(alarm_rate(0.01, 0.5, 0.5) <= 0.005);
    CU_ASSERT(alarm_rate(0.01, 0, 3) > 0.99);
}

static void a_power_law_is_fitted(void)
{
    rh_power_fit fit = {0};
    rh_power_fit_add(&fit, 4, -3.0 / 16);
    rh_power_fit_add(&fit, 5, NAN);
    rh_power_fit_add(&fit, 6, 0);
    CU_ASSERT(isnan(rh_power_fit_order(&fit)));
    rh_power_fit_add(&fit, 8, -3.0 / 64);
    rh_power_fit_add(&fit, 10, -0.03);
    ASSERT_NEAR(rh_power_fit_order(&fit), 2, 1e-12);
    ASSERT_NEAR(rh_power_fit_at(&fit, 2), 0.75, 1e-12);
}

const CU_TestInfo unit_tests[] = {TEST(verdicts_follow_the_table),
                                  TEST(what_is_unknown_is_inconclusive),
                                  TEST(bead_bias_is_explained_and_step_bias_counts),
                                  TEST(a_constant_passes_to_rounding),
                                  TEST(estimates_are_exact_at_their_order_and_cover_the_other),
                                  TEST(false_alarms_keep_to_their_chance),
                                  TEST(a_power_law_is_fitted),
                                  CU_TEST_INFO_NULL};
