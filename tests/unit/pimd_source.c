/* The kernels with a potential that comes from a source. */
#include "tests/support/rig.h"

#include <stdio.h>

enum { BEADS = 11, STEPS = 30, REPLICAS = 2 };

#define SYSTEM "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 2\n"
#define FORMULAS "[potential]\nV00 = x^2 + y^2 + x\nV11 = x^4 + y^2\nV01 = 0.5 + 0.2*y^2\n"

static size_t batches, points;

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    (void)source;
    batches++;
    points += batch->count;
    for (size_t i = 0; i < batch->count; i++) {
        const double x = batch->points[2 * i], y = batch->points[2 * i + 1], coupling = 0.5 + 0.2 * y * y;
        const double values[] = {x * x + y * y + x, coupling, coupling, pow(x, 4) + y * y};
        const double gradients[] = {2 * x + 1, 0, 0, 4 * pow(x, 3), 2 * y, 0.4 * y, 0.4 * y, 2 * y};
        memcpy(batch->values + 4 * i, values, sizeof values);
        if (batch->gradients) memcpy(batch->gradients + 8 * i, gradients, sizeof gradients);
    }
}

static void close_nothing(const rh_source *source)
{
    (void)source;
}

static rh_status open_source(const void *argument, const rh_source_space *space, const rh_source **opened,
                             rh_error *error)
{
    static rh_coordinate kept[2];
    static const rh_source source = {.name = "two wells",
                                     .noun = "source",
                                     .coordinates = kept,
                                     .dimension = 2,
                                     .levels = 2,
                                     .evaluate = evaluate,
                                     .close = close_nothing};
    (void)argument, (void)error;
    memcpy(kept, space->coordinates, space->dimension * sizeof *kept);
    kept[0].name = "x";
    kept[1].name = "y";
    *opened = &source;
    return RH_OK;
}

/* With hops and rejected steps, the force after a hop needs the gradient of the beads that were kept. */
static void a_source_takes_one_batch_a_step_and_moves_rings_as_formulas_do(void)
{
    static const char *const schemes[] = {"eta = inf", "eta = 3", "eta = 3\nbasis = adiabatic"};
    for (size_t i = 0; i < 9; i++) {
        char settings[200], text[600];
        snprintf(settings, sizeof settings,
                 "[pimd]\nbeads = %d\ndt = 0.7\ngamma = 1\nfloor = 0.2\nbalance = off\nstart = paper\n%s\n", BEADS,
                 schemes[i % 3]);
        const rig_options options = {
            .kernel = (rh_kernel_choice)(RH_KERNEL_AVX512 + i / 3), .replicas = REPLICAS, .source.open = open_source};
        rig outside = {0};
        rig inside = {0};
        rh_error error;
        snprintf(text, sizeof text, SYSTEM "%s", settings);
        if (!rig_open_with(&outside, text, options)) continue;
        snprintf(text, sizeof text, SYSTEM FORMULAS "%s", settings);
        if (!rig_open(&inside, text, options.kernel, REPLICAS)) abort(); /* the same kernel has just opened */
        const size_t rows = rh_state_rows(&inside.plan);
        memcpy(outside.ensemble.states.data, inside.ensemble.states.data, rows * inside.lanes * sizeof(double));
        batches = points = 0;
        MUST(rh_ensemble_advance(&outside.ensemble, 0, STEPS, &error));
        MUST(rh_ensemble_advance(&inside.ensemble, 0, STEPS, &error));
        CU_ASSERT_EQUAL(batches, 1 + STEPS);
        CU_ASSERT_EQUAL(points, batches * BEADS * REPLICAS);
        const double accepted = rh_tally_total(&outside.ensemble, RH_ACCEPTED);
        CU_ASSERT(accepted > 0 && accepted < STEPS * REPLICAS);
        for (size_t at = 0; at < rows * REPLICAS; at++)
            ASSERT_NEAR(*rig_state(&outside, at / REPLICAS, at % REPLICAS),
                        *rig_state(&inside, at / REPLICAS, at % REPLICAS), 1e-8);
        rig_close(&outside);
        rig_close(&inside);
    }
}

const CU_TestInfo unit_tests[] = {TEST(a_source_takes_one_batch_a_step_and_moves_rings_as_formulas_do),
                                  CU_TEST_INFO_NULL};
