/* The intervals and diagnostics, on made-up series whose answers are known. */
#include "pimd/statistics/diagnostics.h"
#include "pimd/statistics/reliability.h"
#include "tests/support/rig.h"

#include <gsl/gsl_randist.h>

enum { REPLICAS = 256, SAMPLES = 1100 };

typedef struct {
    double memory;    /* of an autoregressive series with unit variance */
    double noise;     /* its size */
    double stuck;     /* size of an offset that each replica keeps */
    double trend;     /* change over the run */
    double pareto_k;  /* adds a Pareto variable, if not 0 */
    double mean_sign; /* the weights are +-1 with this mean; 0 for no signs */
    size_t replicas;
} series;

typedef struct {
    rh_sampled_value value;
    char reason[200];
    rh_sample_health diagnosis;
} finding;

static void add(const rig *r, size_t replica, size_t channel, double y, double weight)
{
    double *sums = rh_tally_of(&r->ensemble, replica, rh_sums_at(&r->plan, rh_column_of(&r->plan, channel, 0)));
    sums[RH_SUM * r->lanes] += y;
    sums[RH_WEIGHT * r->lanes] += weight;
    sums[RH_PEAK * r->lanes] = fmax(sums[RH_PEAK * r->lanes], fabs(y));
    sums[RH_SQUARE * r->lanes] += y * y;
    sums[RH_WEIGHT_SQUARE * r->lanes] += weight * weight;
}

static void study(series s, finding *found)
{
    const size_t replicas = s.replicas ? s.replicas : REPLICAS;
    rig r;
    *found = (finding){0};
    if (!rig_open(&r,
                  "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2\n[observable x]\nA = x\n"
                  "[pimd]\nbeads = 1\ndt = 1\nmetropolis = off\n",
                  RH_KERNEL_AUTO, replicas))
        return;
    r.ensemble.stepper.stride = 1;
    rh_batches batches;
    rh_batches_init(&batches, &r.ensemble, &r.pool);
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    double state[REPLICAS], offset[REPLICAS];
    for (size_t i = 0; i < replicas; i++) {
        state[i] = gsl_ran_ugaussian(random);
        offset[i] = s.stuck * gsl_ran_ugaussian(random);
    }
    while (batches.samples < SAMPLES) {
        for (size_t i = 0; i < replicas; i++) {
            state[i] = s.memory * state[i] + sqrt(1 - s.memory * s.memory) * gsl_ran_ugaussian(random);
            const double tail = s.pareto_k > 0 ? pow(gsl_rng_uniform_pos(random), -s.pareto_k) : 0;
            const double sign = s.mean_sign > 0 && gsl_rng_uniform(random) > (1 + s.mean_sign) / 2 ? -1 : 1;
            add(&r, i, 0, sign * (s.noise * state[i] + offset[i] + s.trend * (double)batches.samples / SAMPLES + tail),
                sign);
            add(&r, i, r.plan.measurement.action, gsl_ran_ugaussian(random), 1);
            add(&r, i, r.plan.measurement.sign, sign, 1);
            *rh_tally_of(&r.ensemble, i, r.plan.tally.regions) += 1;
        }
        if (++batches.samples == rh_next_cut(&batches)) rh_batches_cut(&batches);
    }
    rh_assessment assessment;
    rh_assess(&batches, &assessment, 1);
    found->value = assessment.value;
    found->value.reliable = rh_is_reliable(&assessment);
    if (!found->value.reliable)
        snprintf(found->reason, sizeof found->reason, "%s", rh_concern_words(assessment.concern, &r.plan, &r.pool));
    found->diagnosis = rh_diagnose(&batches, 0);
    gsl_rng_free(random);
    rig_close(&r);
}

/* A variance from 256 replicas is good to sqrt(2 / 255) = 9%, and the tolerances are four times that. */
static void correlation_time_of_an_autoregressive_series(void)
{
    finding f;
    study((series){.memory = 0.8, .noise = 1}, &f);
    const double inefficiency = (1 + 0.8) / (1 - 0.8), ci95 = 1.97 * sqrt(inefficiency / (REPLICAS * SAMPLES));
    CU_ASSERT(f.value.reliable);
    ASSERT_NEAR(f.value.correlation_time, inefficiency / 2, 0.36 * inefficiency / 2);
    ASSERT_NEAR(f.value.ci95, ci95, 0.18 * ci95);
    ASSERT_NEAR(f.value.rhat, sqrt(1 + (inefficiency - 1) / (SAMPLES / 2.0)), 0.003);
}

static void the_noise_of_the_sign_widens_the_interval(void)
{
    finding f;
    study((series){.noise = 1, .mean_sign = 0.25}, &f);
    const double ci95 = 1.97 / (0.25 * sqrt(REPLICAS * SAMPLES));
    CU_ASSERT(f.value.reliable);
    ASSERT_NEAR(f.value.ci95, ci95, 0.18 * ci95);
    study((series){.noise = 1, .mean_sign = 1e-3}, &f);
    ASSERT_CONTAINS(f.reason, "mean sign");
}

static void one_replica_gets_its_interval_from_batches(void)
{
    finding f;
    study((series){.noise = 1, .replicas = 1}, &f);
    const double standard_error = 1 / sqrt(SAMPLES);
    CU_ASSERT(f.value.ci95 > 0.5 * standard_error && f.value.ci95 < 5 * standard_error);
}

static void a_constant_is_reliable(void)
{
    finding f;
    study((series){0}, &f);
    CU_ASSERT(f.value.reliable && f.diagnosis.is_constant);
    ASSERT_NEAR(f.value.ci95, 0, 0);
    ASSERT_NEAR(f.value.rhat, 1, 0);
}

static void stuck_replicas_count_once_each(void)
{
    finding f;
    study((series){.stuck = 1}, &f);
    ASSERT_CONTAINS(f.reason, "R-hat");
    ASSERT_NEAR(f.value.ess, REPLICAS, 2);
}

static void a_stuck_part_is_seen_under_noise(void)
{
    finding f;
    study((series){.noise = 1, .stuck = 0.15}, &f);
    CU_ASSERT(f.value.rhat < 1.05);
    ASSERT_CONTAINS(f.reason, "slow motion");
}

static void a_short_run_and_a_drift_are_flagged(void)
{
    finding f;
    study((series){.memory = 0.99, .noise = 1}, &f);
    ASSERT_CONTAINS(f.reason, "too few correlation times");
    study((series){.noise = 1, .trend = 0.1}, &f);
    ASSERT_CONTAINS(f.reason, "drifting");
}

/* Hill's estimate from 64 peaks is good to k / 8. */
static void the_tail_index_is_found(void)
{
    finding f;
    study((series){.pareto_k = 0.3}, &f);
    ASSERT_NEAR(f.value.pareto_k, 0.3, 0.15);
    CU_ASSERT(f.value.reliable);
    study((series){.pareto_k = 1.5}, &f);
    ASSERT_NEAR(f.value.pareto_k, 1.5, 0.75);
    ASSERT_CONTAINS(f.reason, "Pareto");
}

const CU_TestInfo unit_tests[] = {TEST(correlation_time_of_an_autoregressive_series),
                                  TEST(the_noise_of_the_sign_widens_the_interval),
                                  TEST(one_replica_gets_its_interval_from_batches),
                                  TEST(a_constant_is_reliable),
                                  TEST(stuck_replicas_count_once_each),
                                  TEST(a_stuck_part_is_seen_under_noise),
                                  TEST(a_short_run_and_a_drift_are_flagged),
                                  TEST(the_tail_index_is_found),
                                  CU_TEST_INFO_NULL};
