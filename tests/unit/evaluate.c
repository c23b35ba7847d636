/* Evaluating a case, explaining what is not finite, and choosing its quantities. */
#include "common/case/quantity.h"
#include "common/import/read.h"
#include "tests/support/reading.h"

static void points_wrap_into_their_period(void)
{
    const rh_coordinate ring = {"x", 1, RH_PERIODIC, -1, 3}, box = {"x", 1, RH_BOXED, -1, 3};
    const double rows[][2] = {{0.1, 0.1}, {-1, -1}, {3, -1}, {3.5, -0.5}, {-1.5, 2.5}, {4e9 + 1, 1}, {-9, -1}};
    for (size_t i = 0; i < COUNT(rows); i++)
        ASSERT_NEAR(rh_coordinate_wrap(&ring, rows[i][0]), rows[i][1], 0);
    CU_ASSERT(rh_coordinate_wrap(&ring, nextafter(-1, -2)) < 3 && rh_coordinate_wrap(&box, 7) == 7);
}

static void matrices_are_full_and_the_gradient_is_that_of_the_trace(void)
{
    reading r = accepted(
        try_reading(LINE "[potential]\nV00 = x^2\nV20 = i*x^3 + x\nV11 = 0\n[observable a]\nA = 2*x\nA01 = -i"));
    const double complex i = (double complex)I, weights[] = {2, 0, 1 + 3 * i, 0, 5, 0, 1 - 3 * i, 0, 7};
    const double complex v[] = {4, 0, 2 - 8 * i, 0, 0, 0, 2 + 8 * i, 0, 0}, a[] = {4, -i, 0, i, 4, 0, 0, 0, 4};
    double complex potential[9], observable[9];
    double x = 2, slope;
    rh_evaluator *evaluator = rh_evaluator_new(&r.c);
    CU_ASSERT(rh_evaluate_potential(evaluator, &x, potential) && rh_evaluate_observable(evaluator, 0, &x, observable));
    for (size_t k = 0; k < 9; k++)
        CU_ASSERT(potential[k] == v[k] && observable[k] == a[k]);
    CU_ASSERT(rh_evaluate_gradient(evaluator, &x, weights, &slope));
    ASSERT_NEAR(slope, 2 * 4 + 2 * creal((1 + 3 * i) * (1 + 12 * i)), 0);
    rh_evaluator_free(evaluator);
    rh_case_free(&r.c);
}

static void faults_name_the_element_the_point_and_the_operation(void)
{
    const refusal rows[] = {
        {"V00 = x", ""},
        {"V00 = x\nV01 = 1 + sqrt(x)", "a.ini:7:1: V01 is not finite at x = -2: sqrt(-2) is NaN"},
        {"V[10,11] = 3/(x + 2)", "V[10,11] is not finite at x = -2: division by zero"},
        {"V00 = cos(exp(-400*x))", "exp(800) is infinite"},
        {"V00 = x^0.3", "(-2) ^ (0.3) is NaN"},
        {"V00 = x\n[observable a b]\nA = log(x)", "A00 of a b is not finite at x = -2: log(-2)"},
        {"V00 = x\nV11 = 1e300*sin(1e300*x)", "a.ini:7:1: the slope of V11 is not finite at x = -2"}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        char text[256];
        snprintf(text, sizeof text, LINE "[potential]\n%s", rows[i].text);
        reading r = accepted(try_reading(text));
        assert_explained(&r.c, (double[]){-2}, rows[i].message);
        rh_case_free(&r.c);
    }
}

static void of_many_coordinates_those_at_fault_are_shown(void)
{
    char text[1024] = LINE "[potential]\nV00 = x + log(q11)";
    for (int j = 1; j < 12; j++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "\n[coordinate q%d]\nmass = 1", j);
    reading r = accepted(try_reading(text));
    assert_explained(&r.c, (double[12]){[11] = -3}, "at q11 = -3, ...: log(-3)");
    rh_case_free(&r.c);
}

static void quantities_are_chosen_by_name(void)
{
    reading r = accepted(try_reading(LINE "[potential]\nV01 = x\n[observable a]\nA = 1\n[observable A]\nA = 2\n"
                                          "[observable a, <b>[0]; `c` # =1+1] # a remark\nA = 3"));
    const char *const rows[][2] = {
        {NULL, "a|A|a, <b>[0]; `c` # =1+1|population_0|population_1|energy|"},
        {"Kinetic , A,a,kinetic,", "kinetic|A|a|"},
        {"a, <b>[0]; `c` # =1+1,adiabatic_population_1", "a, <b>[0]; `c` # =1+1|adiabatic_population_1|"},
        {"a,enrgy", "unknown quantity 'enrgy'; the nearest is 'energy'"},
        {"log_z", "this solver cannot give 'log_z' with these settings"},
        {"population_2", "a.ini has no quantity 'population_2': it has fewer levels, which count from 0"},
        {" ", "--observe needs the name of a quantity, such as energy"}};
    const rh_quantity_kinds kinds = {.offered = RH_USUAL_QUANTITIES - RH_LOG_Z,
                                     .usual = RH_OBSERVABLE | RH_POPULATION | RH_ENERGY};
    for (size_t i = 0; i < COUNT(rows); i++) {
        rh_quantity_list list = {0};
        rh_error said = {""};
        rh_quantities_select(&r.c, rows[i][0], kinds, &r.c.pool, &list, &said);
        for (size_t k = 0; k < list.count; k++)
            rh_error_set(&said, "%s%s|", said.message, list.items[k].name);
        CU_ASSERT_STRING_EQUAL(said.message, rows[i][1]);
    }
    rh_case_free(&r.c);
}

const CU_TestInfo unit_tests[] = {TEST(points_wrap_into_their_period),
                                  TEST(matrices_are_full_and_the_gradient_is_that_of_the_trace),
                                  TEST(faults_name_the_element_the_point_and_the_operation),
                                  TEST(of_many_coordinates_those_at_fault_are_shown),
                                  TEST(quantities_are_chosen_by_name),
                                  CU_TEST_INFO_NULL};
