/* The table of estimators, with rows that the sampler does not have. */
#include "pimd/kernel/sample.h"
#include "pimd/plan/measurement.h"
#include "pimd/plan/operators.h"
#include "tests/support/rig.h"

/* Two levels in one harmonic well, whose coupling does not depend on x: the levels and the nucleus separate. */
static const char *const separable = "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2\n"
                                     "V11 = x^2/2\nV01 = 0.3*i\n[pimd]\nbeads = 8\ndt = 0.3\n";

/* This file is compiled as the generic kernel is. Its estimators borrow the kind of the kinetic energy. */
static void measure(const rh_estimator *estimator, rh_assessment *found)
{
    rig r;
    const rh_estimator *const table[] = {estimator, NULL};
    const rig_options options = {.kernel = RH_KERNEL_GENERIC, .kinds = RH_KINETIC, .estimators = table};
    CU_ASSERT_FATAL(rig_open_with(&r, separable, options));
    rig_sample(&r, 1000, found);
    CU_ASSERT(rh_is_reliable(found));
    rig_close(&r);
}

static void write_sigma(const rh_quantity *quantity, rh_operator_formulas *matrix)
{
    (void)quantity;
    rh_operator_set(matrix, 0, 1, I);
}

static void a_matrix_is_all_that_a_trace_needs(void)
{
    rh_assessment found = {0};
    measure(&(rh_estimator){.kinds = RH_KINETIC, .matrix = write_sigma}, &found);
    ASSERT_NEAR(found.value.value, -tanh(2 * 0.3), 1e-9);
}

static rh_status prepare_gyration(rh_plan *plan, rh_prepared *prepared, rh_error *error)
{
    size_t *channel = RH_NEW(&plan->pool, size_t, 1);
    if (!channel) return RH_OUT_OF_MEMORY(error);
    *channel = rh_channel_find(plan, RH_KINETIC);
    prepared->data = channel;
    return RH_OK;
}

/* The square of the ring's radius of gyration. */
static void sample_gyration(const workspace *w, const void *data)
{
    const size_t channel = *(const size_t *)data;
    vec sum = splat(0), squares = splat(0);
    for (size_t k = 0; k < w->beads; k++) {
        sum += w->now.q[k] / (double)w->beads;
        squares += w->now.q[k] * w->now.q[k] / (double)w->beads;
    }
    record_estimate(w, channel, 0, (squares - sum * sum - shift_of(w, channel)) * w->level_sums[0]);
}

static void any_other_estimator_takes_its_own_samples(void)
{
    const double beta_n = 2.0 / 8;
    double exact = 0;
    for (int k = 1; k < 8; k++)
        exact += 1 / (8 * beta_n * (pow(2 * sin(M_PI * k / 8) / beta_n, 2) + 1));
    rh_assessment found = {0};
    measure(&(rh_estimator){.kinds = RH_KINETIC, .prepare = prepare_gyration, .sample = sample_gyration}, &found);
    CU_ASSERT(found.value.ci95 < 0.01 * exact);
    ASSERT_NEAR(found.value.value, exact, INTERVALS * found.value.ci95);
}

static void a_kind_without_a_row_is_refused(void)
{
    rig r;
    rh_error error;
    const rh_estimator *const no_rows[] = {NULL};
    CU_ASSERT_EQUAL(rig_plan(&r, separable, (rig_options){.kinds = RH_KINETIC, .estimators = no_rows}, &error),
                    RH_BAD_INPUT);
    ASSERT_CONTAINS(error.message, "kinetic comes only from the reference");
    rig_close(&r);
}

const CU_TestInfo unit_tests[] = {TEST(a_matrix_is_all_that_a_trace_needs),
                                  TEST(any_other_estimator_takes_its_own_samples),
                                  TEST(a_kind_without_a_row_is_refused), CU_TEST_INFO_NULL};
