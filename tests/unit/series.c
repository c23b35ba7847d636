/* Quantities of several numbers: choosing them, and putting them together again in JSON. */
#include "common/case/series.h"
#include "common/cli/common_flags.h"
#include "tests/support/reading.h"

#define REAL LINE "[potential]\nV01 = x\n"
#define COMPLEX LINE "[potential]\nV01 = i*x\n"
#define ELEMENTS "density_matrix_0_0 density_matrix_0_1 density_matrix_1_1 "

/* The names that are chosen, with a star on each observable; or else the message. */
static void assert_chosen(const char *text, const char *names, unsigned flagged, const char *expected)
{
    reading r = accepted(try_reading(text));
    const rh_quantity_kinds kinds = {
        .offered = RH_ALL_QUANTITIES, .usual = RH_OBSERVABLE | RH_ENERGY, .flagged = flagged};
    rh_quantity_list list = {0};
    rh_error said = {""};
    rh_quantities_select(&r.c, names, kinds, &r.c.pool, &list, &said);
    for (const rh_quantity *q = list.items; q && q < list.items + list.count; q++) {
        rh_error_set(&said, "%s%s%s ", said.message, q->kind == RH_OBSERVABLE ? "*" : "", q->name);
        CU_ASSERT_EQUAL(rh_quantity_is_in_series(q), q->kind == RH_DENSITY_MATRIX);
    }
    ASSERT_CONTAINS(said.message, expected);
    CU_ASSERT_EQUAL(strlen(said.message), strlen(expected));
    rh_case_free(&r.c);
}

static void a_series_is_given_only_on_request_and_once(void)
{
    assert_chosen(REAL, NULL, 0, "energy ");
    assert_chosen(REAL, NULL, RH_DENSITY_MATRIX, "energy " ELEMENTS);
    assert_chosen(REAL, "kinetic", RH_DENSITY_MATRIX, "kinetic " ELEMENTS);
    assert_chosen(REAL, "density_matrix, kinetic", RH_DENSITY_MATRIX, ELEMENTS "kinetic ");
    assert_chosen(REAL, "density_matrix_1_1", 0, "density_matrix_1_1 ");
    assert_chosen(REAL, "density_matrix_1_1,density_matrix", 0,
                  "density_matrix_1_1 density_matrix_0_0 density_matrix_0_1 ");
    assert_chosen(COMPLEX, "density_matrix", 0,
                  "density_matrix_0_0 density_matrix_0_1 density_matrix_0_1_imag density_matrix_1_1 ");
    assert_chosen(LINE "[potential]\nV = x^2", "density_matrix", 0, "density_matrix_0_0 ");
    assert_chosen(REAL, "density_matrx", 0, "unknown quantity 'density_matrx'; the nearest is 'density_matrix'");
}

static void a_series_that_is_not_offered_is_refused_by_its_name(void)
{
    reading r = accepted(try_reading(REAL));
    const rh_quantity_kinds kinds = {.offered = RH_USUAL_QUANTITIES, .usual = RH_ENERGY, .flagged = RH_DENSITY_MATRIX};
    rh_quantity_list list;
    CU_ASSERT_EQUAL(rh_quantities_select(&r.c, NULL, kinds, &r.c.pool, &list, &r.error), RH_BAD_INPUT);
    ASSERT_CONTAINS(r.error.message, "cannot give 'density_matrix' ");
    rh_case_free(&r.c);
}

static void the_flag_asks_for_its_kind(void)
{
    rh_common_flags flags = {0};
    rh_error error;
    CU_ASSERT_EQUAL(rh_flagged_kinds(&flags.series), 0);
    const rh_setting flag = {.name = "density-matrix", .where = "--density-matrix"};
    CU_ASSERT_EQUAL(rh_options_apply(rh_common_options, &flags, &flag, &error), RH_OK);
    CU_ASSERT_EQUAL(rh_flagged_kinds(&flags.series), RH_DENSITY_MATRIX);
}

static void the_cases_own_names_win(void)
{
    const char *const whole = REAL "[observable density_matrix]\nA = x";
    assert_chosen(whole, "density_matrix", 0, "*density_matrix ");
    assert_chosen(whole, NULL, RH_DENSITY_MATRIX, "*density_matrix energy " ELEMENTS);
    assert_chosen(REAL "[observable Density_Matrix]\nA = x", "density_matrix", 0, "*Density_Matrix ");

    const char *const element = REAL "[observable density_matrix_0_0]\nA = x";
    assert_chosen(element, "density_matrix_0_0", 0, "*density_matrix_0_0 ");
    assert_chosen(element, "density_matrix, density_matrix_0_0", 0,
                  "density_matrix_0_0_ density_matrix_0_1 density_matrix_1_1 *density_matrix_0_0 ");

    const char *const defined = LINE "[define]\ndensity_matrix = 2\ndensity_matrix_0_0 = 3\n"
                                     "[potential]\nV00 = density_matrix*x + density_matrix_0_0";
    reading r = accepted(read_with("a.ini", defined, (rh_case_overrides){.defines = {{"density_matrix=5"}, 1}}));
    ASSERT_NEAR(value_at(&r.c, 10), 53, 0);
    assert_warns(r, "");
}

typedef struct {
    rh_matrix_entry entry;
    double value, uncertainty;
    bool is_in_doubt;
} given;

/* `expected` has ' for ". */
static void assert_json(const char *text, const given *elements, size_t count, const char *expected)
{
    reading r = accepted(try_reading(text));
    json_t *document = json_object();
    for (const given *g = elements; g < elements + count; g++) {
        const rh_series_element element = {
            .quantity = {.kind = RH_DENSITY_MATRIX, .index = rh_index_of_entry(g->entry, r.c.levels)},
            .value = g->value,
            .uncertainty = g->uncertainty,
            .is_trusted = !g->is_in_doubt};
        CU_ASSERT(rh_series_add_json(document, &r.c, &element,
                                     (rh_series_keys){.uncertainty = "ci95", .is_trusted = "reliable"}));
    }
    char *written = json_dumps(json_object_get(document, "density_matrix"), JSON_COMPACT);
    CU_ASSERT_PTR_NOT_NULL_FATAL(written);
    for (char *at = written; at && (at = strchr(at, '"'));)
        *at = '\'';
    ASSERT_CONTAINS(written, expected);
    free(written);
    json_decref(document);
    rh_case_free(&r.c);
}

static const rh_matrix_entry real_01 = {.column = 1}, imag_01 = {.column = 1, .is_imaginary = true};

static void a_matrix_is_hermitian_in_json(void)
{
    const given real[] = {{.entry = {0}, .value = 0.75, .uncertainty = 1},
                          {.entry = real_01, .value = -0.5, .uncertainty = 2},
                          {.entry = {.row = 1, .column = 1}, .value = 0.25, .uncertainty = 3}};
    assert_json(REAL, real, COUNT(real),
                "{'real':[[0.75,-0.5],[-0.5,0.25]],'imag':[[0.0,0.0],[0.0,0.0]],"
                "'ci95':[[1.0,2.0],[2.0,3.0]],'reliable':true}");
    const given coherence[] = {{.entry = imag_01, .value = 0.25, .uncertainty = 3, .is_in_doubt = true},
                               {.entry = real_01, .value = 0.5, .uncertainty = 4}};
    assert_json(COMPLEX, coherence, COUNT(coherence),
                "{'real':[[null,0.5],[0.5,null]],'imag':[[0.0,0.25],[-0.25,0.0]],"
                "'ci95':[[null,5.0],[5.0,null]],'reliable':false}");
    assert_json(COMPLEX, &coherence[1], 1, "'imag':[[0.0,null],[null,0.0]],'ci95':[[null,4.0],[4.0,null]]");
}

static void one_part_without_a_bound_leaves_the_entry_without_one(void)
{
    given parts[] = {{.entry = real_01, .uncertainty = (double)INFINITY}, {.entry = imag_01, .uncertainty = 1}};
    assert_json(COMPLEX, parts, COUNT(parts), "'ci95':[[null,'inf'],['inf',null]]");
    parts[0].uncertainty = (double)NAN;
    assert_json(COMPLEX, parts, COUNT(parts), "'ci95':[[null,null],[null,null]]");
}

const CU_TestInfo unit_tests[] = {TEST(a_series_is_given_only_on_request_and_once),
                                  TEST(a_series_that_is_not_offered_is_refused_by_its_name),
                                  TEST(the_flag_asks_for_its_kind),
                                  TEST(the_cases_own_names_win),
                                  TEST(a_matrix_is_hermitian_in_json),
                                  TEST(one_part_without_a_bound_leaves_the_entry_without_one),
                                  CU_TEST_INFO_NULL};
