/* A series in a check: its rows in another code's file, its verdicts, and its JSON. */
#include "compare/check/external_check.h"
#include "compare/check/external_rows.h"
#include "compare/report/series_json.h"
#include "compare/solvers/budget_terms.h"
#include "tests/support/reading.h"

#define HEADER "quantity,value,ci95,beads\n"
#define OTHER_ELEMENTS "density_matrix_0_0,0.75,0\ndensity_matrix_0_1_imag,0.125,0\ndensity_matrix_1_1,0.25,0\n"

static const char complex_pair[] = LINE "[potential]\nV00 = x^2\nV11 = x^2\nV01 = exp(i*x)\n";

/* In the order of the elements: 0_0, 0_1, 0_1_imag, 1_1. */
static const double exact_elements[] = {0.75, 0, 0.125, 0.25};

/* Judges the rows against those elements, as if the exact solver had found them with no error and no spread. */
static json_t *judged_series(const char *rows)
{
    reading read = accepted(try_reading(complex_pair));
    rh_solvers solvers = {.context = &(rh_context){0}};
    const rh_check_request request = {.c = &read.c,
                                      .observe = "density_matrix",
                                      .is_external = true,
                                      .goal = {.tolerance = {.absolute = 1}, .false_alarm = 1e-3}};
    rh_check check;
    CU_ASSERT_FATAL(rh_check_init(&check, &request, &solvers, &read.error) == RH_OK);
    const rh_quantity_list elements = check.task.quantities;
    CU_ASSERT_FATAL(elements.count == COUNT(exact_elements));
    char path[] = "/tmp/ringhop-rows-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    CU_ASSERT_FATAL(file && fputs(rows, file) >= 0 && fclose(file) == 0);
    rh_check_list checks = {.items = &check, .count = 1};
    const rh_status status = rh_checks_read_external(&checks, path, &solvers, &read.error);
    remove(path);
    CU_ASSERT_FATAL(status == RH_OK);

    rh_exact_value values[COUNT(exact_elements)];
    for (size_t i = 0; i < COUNT(values); i++)
        values[i] = (rh_exact_value){.quantity = elements.items[i], .value = exact_elements[i], .converged = true};
    const rh_exact_solution exact = {.result = &(rh_reference_result){.values = values, .count = COUNT(values)}};
    for (size_t i = 0; i < check.budgets.count; i++) {
        rh_error_budget *budget = &check.budgets.items[i];
        rh_budget_set_exact(budget, exact, rh_place_of_quantity(elements, budget->quantity));
        rh_budget_set_ring(budget, exact, rh_place_of_quantity(elements, budget->quantity));
    }
    rh_check_judge(&check);
    json_t *document = json_object();
    CU_ASSERT(rh_json_put_series(document, &read.c, check.budgets));
    json_t *series = json_incref(json_object_get(document, "density_matrix"));
    json_decref(document);
    rh_solvers_free(&solvers);
    rh_case_free(&read.c);
    return series;
}

static void assert_json(const json_t *object, const char *key, const char *expected)
{
    json_t *parsed = json_loads(expected, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL);
    CU_ASSERT(json_equal(json_object_get(object, key), parsed));
    json_decref(parsed);
}

static void an_entry_below_the_diagonal_is_the_conjugate_of_its_twin(void)
{
    json_t *series = judged_series(HEADER "density_matrix_0_0,0.75,0\ndensity_matrix_1_0,0,0\n"
                                          "density_matrix_1_0_imag,-0.125,0\ndensity_matrix_1_1,0.25,0\n");
    assert_json(series, "verdict", "\"pass\"");
    assert_json(series, "real", "[[0.75, 0], [0, 0.25]]");
    assert_json(series, "imag", "[[0, 0.125], [-0.125, 0]]");
    assert_json(json_object_get(series, "exact"), "imag", "[[0, 0.125], [-0.125, 0]]");
    json_decref(series);
}

static void an_element_that_vanishes_has_the_rounding_of_the_largest(void)
{
    json_t *rounded = judged_series(HEADER OTHER_ELEMENTS "density_matrix_0_1,1e-16,0\n");
    json_t *wrong = judged_series(HEADER OTHER_ELEMENTS "density_matrix_0_1,1e-9,0\n");
    assert_json(rounded, "verdict", "\"pass\"");
    assert_json(wrong, "verdict", "\"fail\"");
    assert_json(json_object_get(wrong, "verdicts"), "density_matrix_0_1", "\"fail\"");
    assert_json(json_object_get(wrong, "verdicts"), "density_matrix_0_0", "\"pass\"");
    json_decref(rounded);
    json_decref(wrong);
}

static void repeated_rows_are_judged_but_not_mixed_into_the_matrix(void)
{
    json_t *series = judged_series(HEADER OTHER_ELEMENTS "density_matrix_0_1,0.5,0.125,4\n"
                                                         "density_matrix_0_1,0,0.5\ndensity_matrix_1_0,0.25,0.5\n");
    assert_json(series, "real", "[[0.75, 0], [0, 0.25]]");
    assert_json(series, "ci95", "[[0, 0.5], [0.5, 0]]");
    assert_json(series, "verdict", "\"fail\"");
    CU_ASSERT_EQUAL(json_object_size(json_object_get(series, "verdicts")), 6);
    json_decref(series);
}

const CU_TestInfo unit_tests[] = {TEST(an_entry_below_the_diagonal_is_the_conjugate_of_its_twin),
                                  TEST(an_element_that_vanishes_has_the_rounding_of_the_largest),
                                  TEST(repeated_rows_are_judged_but_not_mixed_into_the_matrix), CU_TEST_INFO_NULL};
