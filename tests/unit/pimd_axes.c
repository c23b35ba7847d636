/* Changes of axes: when they are made, what they cost afterwards, and that V is the same. */
#include "common/potential/source.h"
#include "pimd/reduction/axes_change.h"
#include "tests/support/reduction.h"

#define BETA "[system]\nbeta = 1\n"
#define XY BETA "[coordinate x]\nmass = 2\n[coordinate y]\nmass = 2\n"

static bool turned(rh_reduced_case *reduced, const bool *must_stay)
{
    bool changed;
    rh_error error;
    CU_ASSERT_FATAL(rh_own_axes(reduced, must_stay, &changed, &error) == RH_OK);
    if (!reduced->c.source) assert_equivalent(reduced);
    return changed;
}

/* Gives the number of nodes afterwards. */
static size_t assert_turns(reading r, bool expected)
{
    rh_reduced_case reduced = rh_unreduced_case(&r.c);
    CU_ASSERT(turned(&reduced, NULL) == expected);
    const size_t nodes = reduced.c.graph.count;
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
    return nodes;
}

static reading wells(size_t count, double spread, int digits)
{
    script text = {0};
    say(&text, BETA);
    say_rotation(&text, count, digits);
    say(&text, "[observable a]\nA = y0\n[potential]\nV = 0");
    for (size_t k = 0; k < count; k++)
        say(&text, " + %g*((y%zu/2)^2 - 1)^2", 10 * (1 + spread * (double)k), k);
    return read_script(&text);
}

/* A well takes an input, four operations and three numbers, and one addition joins it to the rest. */
static void double_wells_separate(void)
{
    CU_ASSERT(assert_turns(wells(3, 1, 15), true) <= 9 * 3 + 4);
    CU_ASSERT(assert_turns(wells(3, 0.05, 15), true) <= 9 * 3 + 4);
    CU_ASSERT(assert_turns(wells(4, 0, 15), true) <= 9 * 4 + 4);
    CU_ASSERT(assert_turns(wells(20, 0.5, 15), true) <= 9 * 20 + 4);
    assert_turns(wells(3, 1, 6), true);
}

static void a_dense_quadratic_becomes_diagonal(void)
{
    enum { N = 20 };
    script text = {0};
    uint64_t seed = 5;
    say(&text, BETA "[potential]\nV = 0");
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j <= i; j++)
            say(&text, " + %g*x%zu*x%zu", i == j ? 3 : uniform(&seed), i, j);
    for (size_t i = 0; i < N; i++)
        say(&text, "\n[coordinate x%zu]\nmass = %zu", i, i + 1);
    CU_ASSERT(assert_turns(read_script(&text), true) <= 5 * N + 2);
}

static void cases_on_their_axes_stay(void)
{
    static const char *const cases[] = {XY "[potential]\nV = x^4 + cosh(y)",
                                        XY "[potential]\nV = x^2 + 2*y^2 + 0.003*x*y",
                                        XY "[potential]\nV = x^2/2 + y^2/2 + 0.11*(x^2*y - y^3/3)",
                                        XY "[potential]\nV = x^2 + x^4 + y^2 + 0.3*x*y",
                                        XY "period = 0, 7\n[potential]\nV = (x - y)^2 + x^2/10",
                                        XY "[potential]\nV = log(-1 - x^2) + x*y"};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_turns(accepted(try_reading(cases[i])), false);
    assert_turns(accepted(read_with("cases/pyrazine-4.ini", NULL, (rh_case_overrides){0})), false);
    reading r = accepted(try_reading(XY "[potential]\nV = (x - y)^2 + x^2/10"));
    rh_reduced_case reduced = rh_unreduced_case(&r.c);
    CU_ASSERT(!turned(&reduced, (const bool[]){true, false}) && turned(&reduced, NULL));
    ASSERT_CONTAINS(reduced.c.coordinates[1].name, "mode 2 (mostly x, y)");
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
}

static void groups_and_baths_go_along(void)
{
    reading r = accepted(try_reading(XY "[coordinate z]\nmass = 1\n[potential]\nV00 = w + z*sin(x)\nV11 = w + 1\n"
                                        "V01 = 0.1i*y\n[define]\nw = 9*(x - y)^2 + (x + y)^2 + x^4 + y^4 + z^2\n"
                                        "[bath b]\nS01 = x\nshape = mode\nfrequency = 1\nreorganisation = 0.1\n"
                                        "counterterm = off\n[observable a]\nA = z + x*y"));
    rh_reduced_case reduced;
    rh_error error;
    CU_ASSERT_FATAL(rh_find_fields(&r.c, (rh_must_keep){0}, &reduced, &error) == RH_OK);
    CU_ASSERT(reduced.group_count == 1 && turned(&reduced, NULL) && reduced.originals[0].is_whole);
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
}

static void a_long_anharmonic_chain_would_cost_too_much(void)
{
    enum { N = 150 };
    script text = {0};
    say(&text, BETA "[potential]\nV = x0^2");
    for (size_t j = 1; j < N; j++)
        say(&text, " + cosh(x%zu - x%zu)", j, j - 1);
    for (size_t j = 0; j < N; j++)
        say(&text, "\n[coordinate x%zu]\nmass = 1", j);
    assert_turns(read_script(&text), false);
}

/* V = 9 (x - y)^2 + (x + y)^4 + (x + y)^2 */
static void evaluate_valley(const rh_source *source, const rh_point_batch *batch)
{
    for (size_t p = 0; p < batch->count; p++) {
        const double *x = batch->points + p * source->dimension, across = x[0] - x[1], along = x[0] + x[1];
        batch->values[p] = 9 * across * across + pow(along, 4) + along * along;
        for (size_t j = 0; batch->gradients && j < 2; j++)
            batch->gradients[2 * p + j] = (j ? -18 : 18) * across + 4 * pow(along, 3) + 2 * along;
    }
}

static void a_source_is_wrapped(void)
{
    reading r = accepted(try_reading(XY "[potential]\nV = 0"));
    const rh_source valley = {.coordinates = r.c.coordinates, .dimension = 2, .levels = 1, .evaluate = evaluate_valley};
    rh_case c = r.c;
    c.source = &valley;
    rh_reduced_case reduced;
    rh_error error;
    CU_ASSERT_FATAL(rh_find_fields(&c, (rh_must_keep){0}, &reduced, &error) == RH_OK && reduced.mode_count == 0);
    CU_ASSERT_FATAL(turned(&reduced, NULL));
    /* With masses of 2, the new coordinates are x + y and x - y, as well as differences give the Hessian. */
    double values[2], gradients[4];
    rh_source_evaluate(reduced.c.source, 2, (const double[]){2, 0, 0, 1}, values, gradients);
    const double expected[] = {36, 0, 0, 18};
    ASSERT_NEAR(values[0], 20, 1e-6);
    ASSERT_NEAR(values[1], 9, 1e-6);
    for (size_t i = 0; i < 4; i++)
        ASSERT_NEAR(gradients[i], expected[i], 1e-6);
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
}

const CU_TestInfo unit_tests[] = {TEST(double_wells_separate),
                                  TEST(a_dense_quadratic_becomes_diagonal),
                                  TEST(cases_on_their_axes_stay),
                                  TEST(groups_and_baths_go_along),
                                  TEST(a_long_anharmonic_chain_would_cost_too_much),
                                  TEST(a_source_is_wrapped),
                                  CU_TEST_INFO_NULL};
