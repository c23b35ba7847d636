/* Loading and calling tests/plugins/twisted.c, with and without its faults. */
#include "common/potential/plugin.h"
#include "common/potential/source_check.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MATRIX = 8 };
static const rh_coordinate plane[] = {{"x", 1, RH_OPEN, 0, 0}, {"y", 1, RH_BOXED, -3, 3}};
static rh_error error;

static rh_status open_with(const rh_source **plugin, const char *fault, size_t dimension)
{
    char path[4096];
    const char *build = getenv("BUILD");
    snprintf(path, sizeof path, "%s/tests/plugins/twisted.so", build ? build : "build");
    setenv("FAULT", fault, 1);
    return rh_source_open(rh_plugin_opener(path), &(rh_source_space){.coordinates = plane, .dimension = dimension},
                          plugin, &error);
}

static void a_batch_has_the_stated_layout(void)
{
    const rh_source *plugin;
    CU_ASSERT_EQUAL_FATAL(open_with(&plugin, "", 2), RH_OK);
    const rh_source info = *plugin;
    CU_ASSERT(info.levels == 2 && info.is_complex && rh_source_matrix_size(plugin) == MATRIX);
    const double points[] = {0, 0, 1, 2}, expected[MATRIX] = {5, 0, 0.5, 1, 0.5, -1, 7, 0};
    const double along_y[MATRIX] = {4, 0, 0, 0.5, 0, -0.5, 4, 0};
    double values[2][MATRIX], gradients[2][2][MATRIX];
    rh_source_evaluate(plugin, 2, points, (double *)values, (double *)gradients);
    for (size_t i = 0; i < MATRIX; i++) {
        ASSERT_NEAR(values[1][i], expected[i], 0);
        ASSERT_NEAR(gradients[1][1][i], along_y[i], 0);
    }
    CU_ASSERT_EQUAL(rh_source_explain(plugin, points, &error), RH_OK);
    rh_source_close(plugin);
}

static void faults_are_found_at_the_start(void)
{
    const char *const faults[][2] = {
        {"version", "version 2 of the interface"},
        {"start", "rh_user_start gave 7"},
        {"levels", "0 levels"},
        {"triangle", "not Hermitian at x = "},
        {"force", "gradient of Re V[0,0] along x"},
        {"slip", "gradient of Im V[0,1] along y is 0.501, but finite differences give 0.5"},
        {"always_nan", "Re V[1,1] is NaN at x = "}};
    const rh_source *plugin;
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        CU_ASSERT_EQUAL(open_with(&plugin, faults[i][0], 2), RH_BAD_INPUT);
        CU_ASSERT_PTR_NULL(plugin);
        ASSERT_CONTAINS(error.message, faults[i][1]);
    }
    CU_ASSERT_EQUAL(open_with(&plugin, "", 1), RH_BAD_INPUT);
    ASSERT_CONTAINS(error.message, "dimension is 2, but the case's is 1");
}

static void files_that_are_no_plugin_are_refused(void)
{
    const char *const files[][2] = {{"libm.so.6", "No such file"}, {"Makefile", "-shared"}, {"cases", "not a file"}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        const rh_source *plugin;
        const rh_source_space space = {.coordinates = plane, .dimension = 2};
        CU_ASSERT_EQUAL(rh_source_open(rh_plugin_opener(files[i][0]), &space, &plugin, &error), RH_BAD_INPUT);
        ASSERT_CONTAINS(error.message, files[i][1]);
    }
}

static void rounding_from_an_energy_offset_is_no_fault(void)
{
    const rh_source *plugin;
    CU_ASSERT_EQUAL(open_with(&plugin, "offset", 2), RH_OK);
    rh_source_close(plugin);
}

static void only_the_points_at_fault_get_nan(void)
{
    const char *const faults[] = {"refusal", "nan"};
    for (size_t i = 0; i < 2; i++) {
        const rh_source *plugin;
        CU_ASSERT_EQUAL_FATAL(open_with(&plugin, faults[i], 2), RH_OK);
        const double points[] = {0, 0, 0.75, 2, -1, 0};
        double values[3][MATRIX];
        rh_source_evaluate(plugin, 3, points, (double *)values, NULL);
        CU_ASSERT(values[0][6] == 1 && isnan(values[1][6]) && values[2][6] == 1);
        CU_ASSERT_EQUAL(rh_source_explain(plugin, points + 2, &error), RH_BAD_INPUT);
        ASSERT_CONTAINS(error.message, "is NaN at x = 0.75, y = 2");
        rh_source_close(plugin);
    }
}

static void threads_take_turns_even_between_two_cases(void)
{
    const rh_source *plugins[2];
    CU_ASSERT_FATAL(open_with(&plugins[0], "slow", 2) == RH_OK && open_with(&plugins[1], "slow", 2) == RH_OK);
    int clashes = 0;
#pragma omp parallel for num_threads(4) reduction(+ : clashes)
    for (int i = 0; i < 400; i++) {
        double values[MATRIX];
        rh_source_evaluate(plugins[i % 2], 1, (const double[]){1, 2}, values, NULL);
        clashes += values[0] != 5;
    }
    CU_ASSERT_EQUAL(clashes, 0);
    rh_source_close(plugins[0]);
    rh_source_close(plugins[1]);
}

const CU_TestInfo unit_tests[] = {TEST(a_batch_has_the_stated_layout),
                                  TEST(faults_are_found_at_the_start),
                                  TEST(files_that_are_no_plugin_are_refused),
                                  TEST(rounding_from_an_energy_offset_is_no_fault),
                                  TEST(only_the_points_at_fault_get_nan),
                                  TEST(threads_take_turns_even_between_two_cases),
                                  CU_TEST_INFO_NULL};
