/* Hidden baths: what is found, and that the reduced case is the original. */
#include "reference/reference.h"
#include "tests/support/reduction.h"

#define BETA "[system]\nbeta = 1\n"
#define XQ BETA "[coordinate x]\nmass = 2\n[coordinate q]\nmass = 3\n"
#define XYQ XQ "[coordinate y]\nmass = 0.5\n"

typedef struct {
    size_t dimension, groups, operators; /* the last in all groups together */
} outline;

static rh_reduced_case reduced_to(const rh_case *c, rh_must_keep keep, outline expected)
{
    rh_reduced_case reduced;
    rh_error error;
    CU_ASSERT_FATAL(rh_find_fields(c, keep, &reduced, &error) == RH_OK);
    size_t operators = 0;
    for (size_t g = 0; g < reduced.group_count; g++)
        operators += reduced.groups[g].operator_count;
    ASSERT_NEAR((double)reduced.c.dimension, (double)expected.dimension, 0);
    ASSERT_NEAR((double)reduced.group_count, (double)expected.groups, 0);
    ASSERT_NEAR((double)operators, (double)expected.operators, 0);
    assert_equivalent(&reduced);
    return reduced;
}

/* Gives the number of nodes that are left. */
static size_t assert_reduces(reading r, outline expected)
{
    rh_reduced_case reduced = reduced_to(&r.c, (rh_must_keep){0}, expected);
    const size_t nodes = reduced.c.graph.count;
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
    return nodes;
}

static void each_kind_of_term(void)
{
    static const struct {
        const char *text;
        outline expected;
    } cases[] = {{XQ "[potential]\nV = x^2 + 2*q^2 + x*q + 3*x - 1\n[observable a]\nA = 2*x - q + 1", {0, 0, 0}},
                 {XQ "[potential]\nV = q^4 + (x - 0.3*q)^2\n[observable a]\nA = x + q^2", {1, 1, 1}},
                 {XQ "[potential]\nV = (x - 0.3*q^2 + 1)^2 + q^2", {1, 1, 1}},
                 {XQ "[potential]\nV = x*q*q + x^2 + q^4", {1, 1, 1}},
                 {XQ "[potential]\nV = x^2 + (2 - x)/(1 + q^2) + cos(q)*(x*sin(q) + 3)", {1, 1, 1}},
                 {XQ "[potential]\nV00 = (x - 1)^2 + q^4\nV11 = x*(x + 2) + q^2\nV01 = (1 + 2i)*x*exp(i*q)", {1, 1, 1}},
                 {XQ "[potential]\nV00 = x^2 + q^2\nV11 = x^2 + 2*q^2 + x\nV01 = x*q", {1, 1, 1}},
                 {XQ "[potential]\nV00 = x^2 + q^2\nV11 = x^2 + q^2\nV01 = 0.1*x*q", {2, 0, 0}},
                 {XQ "[potential]\nV00 = x^2 + q^2\nV11 = 0\nV01 = 1", {2, 0, 0}},
                 {XQ "[potential]\nV = x^2*(2 + cos(q)) + q^2", {2, 0, 0}},
                 {XQ "[potential]\nV = x^2*q^2 + x^2 + q^2", {2, 0, 0}},
                 {XQ "[potential]\nV = (x - q)^2 + x", {1, 0, 0}},
                 {XQ "[potential]\nV = x^2 - q^2", {1, 0, 0}},
                 {XQ "[potential]\nV = x^2 + q^2 + exp(x + q)", {1, 1, 1}},
                 {XQ "[potential]\nV = x^2 + q^2\n[observable a]\nA = x^2", {1, 0, 0}},
                 {XQ "[potential]\nV = x^2 + q^2\nV01 = q\n[observable a]\nA00 = x + q\nA11 = q", {1, 1, 1}},
                 {XQ "[potential]\nV = x^2 + q^2\nV01 = 1\n[observable a]\nA01 = x", {1, 0, 0}},
                 {XQ
                  "[potential]\nV = x^2 + q^2 + x*q\n[bath b]\nS = x\nshape = mode\nfrequency = 1\nreorganisation = 1",
                  {1, 1, 1}},
                 {XQ "period = -2, 2\n[potential]\nV = x^2 + q^2 + x*q", {1, 1, 1}},
                 {XQ "box = -2, 2\n[potential]\nV = x^2 + q^2", {1, 0, 0}},
                 {XYQ "[potential]\nV00 = x^2 + y^2 + q^2 + x + 2*y\nV11 = x^2 + y^2 + q^2 - 3*y\nV01 = q", {0, 2, 2}},
                 {XYQ "[potential]\nV = x^2 + y^2 + q^2\nV01 = x + i*y + (1 + i)*q", {0, 1, 2}}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_reduces(accepted(try_reading(cases[i].text)), cases[i].expected);
}

static void only_what_is_asked_for_is_kept(void)
{
    reading r = accepted(try_reading(XQ "[potential]\nV = x^2 + q^2 + x*q\n[observable a]\nA = x^2"));
    const rh_must_keep keep = {.observables = (const bool[]){false}, .coordinates = (const bool[]){false, true}};
    rh_reduced_case reduced = reduced_to(&r.c, keep, (outline){1, 1, 1});
    CU_ASSERT(rh_reduced_coordinate(&reduced, 0) == SIZE_MAX && rh_reduced_coordinate(&reduced, 1) == 0);
    CU_ASSERT(reduced.c.coordinates[0].mass == 3 && reduced.originals[1].is_whole && !reduced.originals[0].is_whole);
    CU_ASSERT(reduced.c.observables[0].count == 0 && reduced.c.fingerprint == r.c.fingerprint);
    ASSERT_NEAR(reduced.frequencies[0], 1, 1e-15);
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
}

static void say_coordinates(script *to, size_t count)
{
    say(to, BETA);
    for (size_t j = 0; j < count; j++)
        say(to, "[coordinate x%zu]\nmass = %g\n", j, 1 + (double)(j % 7) / 8);
}

static void say_wells(script *to, size_t count)
{
    say_coordinates(to, count);
    say(to, "[define]\nwell = 0");
    for (size_t j = 0; j < count; j++)
        say(to, " + %zu*x%zu^2", 1 + j % 2, j);
    say(to, "\n[potential]");
}

static void linear_vibronic_models_span_few_operators(void)
{
    uint64_t seed = 3;
    for (size_t levels = 2; levels <= 3; levels++) {
        script text = {0};
        say_wells(&text, 200);
        for (size_t row = 0; row < levels; row++)
            for (size_t column = row; column < levels; column++) {
                say(&text, "\nV%zu%zu = %s", row, column, row == column ? "well" : "1");
                for (size_t j = 0; j < 200; j++)
                    say(&text, " + %.3f*x%zu", uniform(&seed), j);
            }
        assert_reduces(read_script(&text), (outline){0, 1, levels == 2 ? 2 : 5});
    }
    /* Sparse couplings are shifted in different ways, so that their span has the identity in it. */
    script text = {0};
    say_wells(&text, 6);
    say(&text, "\nV00 = well + x0 + x4\nV11 = well + x1 + 2*x4 + x5\nV22 = well + x2 + 3*x5\n"
               "V33 = well + x3 + 4*x5");
    assert_reduces(read_script(&text), (outline){0, 1, 3});
}

static void sites_keep_their_projectors(void)
{
    enum { SITES = 20, MODES = RH_MAX_COORDINATES };
    script text = {0};
    say_wells(&text, MODES);
    for (size_t site = 0; site < SITES; site++) {
        say(&text, "\nV[%zu,%zu] = -1\nV[%zu,%zu] = well", site, (site + 1) % SITES, site, site);
        for (size_t j = site; j < MODES; j += SITES)
            say(&text, " + %g*x%zu", 0.01 * (double)(1 + j % 3), j);
    }
    reading r = read_script(&text);
    rh_reduced_case reduced = reduced_to(&r.c, (rh_must_keep){0}, (outline){0, SITES, SITES});
    for (size_t site = 0; site < reduced.group_count; site++) {
        const rh_matrix *projector = reduced.groups[site].operators;
        CU_ASSERT(projector->count == 1 && projector->elements->row == site && projector->elements->value.re == RH_ONE);
    }
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
}

static void counterterms_collapse_into_one(void)
{
    script text = {0};
    say_coordinates(&text, 500);
    say(&text, "[potential]\nV = x0^4");
    for (size_t j = 1; j < 500; j++)
        say(&text, " + (x%zu - %g*%s)^2", j, 1 / (double)j, j % 2 ? "(x0 + 1)" : "sin(x0)");
    CU_ASSERT(assert_reduces(read_script(&text), (outline){1, 2, 2}) < 30);
}

static void a_chain_has_its_known_frequencies(void)
{
    enum { MODES = 30 };
    script text = {0};
    say(&text, BETA "[potential]\nV = (x0^2 - 1)^2 + x%d^2/2", MODES);
    for (size_t j = 0; j < MODES; j++)
        say(&text, " + (x%zu - x%zu)^2/2", j, j + 1);
    for (size_t j = 0; j <= MODES; j++)
        say(&text, "\n[coordinate x%zu]\nmass = 4", j);
    reading r = read_script(&text);
    rh_reduced_case reduced = reduced_to(&r.c, (rh_must_keep){0}, (outline){1, 1, 1});
    for (size_t k = 0; k < reduced.groups[0].mode_count; k++) {
        const double angle = M_PI * (double)(k + 1) / (MODES + 1);
        ASSERT_NEAR(reduced.groups[0].frequencies[k], sin(angle / 2), 1e-14);
        ASSERT_NEAR(fabs(reduced.groups[0].couplings[k]), sqrt(0.5 / (MODES + 1)) * sin(angle), 1e-13);
    }
    rh_reduced_case_free(&reduced);
    rh_case_free(&r.c);
}

static reading spectators(int digits)
{
    script text = {0};
    say(&text, BETA);
    say_rotation(&text, 12, digits);
    say(&text, "rest = 0");
    for (size_t k = 1; k < 12; k++)
        say(&text, " + (%g*y%zu)^2/2", 0.03 * (double)(k * k), k);
    say(&text, "\n[potential]\nV00 = (y0 + 0.3)^2 + (y0 + 0.3)^4 + rest\nV11 = 2*(y0 - 1)^2 + rest\n"
               "V01 = exp(-y0^2)\n[observable a]\nA = y0 + y3");
    return read_script(&text);
}

static void rotated_spectators_leave_one_coordinate(void)
{
    CU_ASSERT(assert_reduces(spectators(15), (outline){1, 0, 0}) < 25);
    assert_reduces(spectators(6), (outline){1, 1, 1}); /* they are then truly coupled, if only a little */
}

static rh_reference_result solved(const rh_case *c)
{
    rh_reference_settings settings = {0};
    rh_reference_result result;
    rh_quantity_list quantities;
    rh_pool pool = {0};
    rh_error error;
    CU_ASSERT_FATAL(rh_reference_select(c, "log_z, energy, a", &(rh_quantity_flags){0}, &settings, &pool, &quantities,
                                        &error) == RH_OK);
    CU_ASSERT_FATAL(rh_reference_solve(c, &settings, quantities, &(rh_context){.threads = 1}, &result, &error) ==
                    RH_OK);
    rh_pool_free(&pool);
    return result;
}

static double constant_of(const rh_case *c, const rh_matrix *matrix, size_t row, size_t column)
{
    for (size_t i = 0; i < matrix->count; i++)
        if (matrix->elements[i].row == row && matrix->elements[i].column == column)
            return c->graph.nodes[matrix->elements[i].value.re].value;
    return 0;
}

static void quantum_averages_are_unchanged(void)
{
    reading r = accepted(try_reading(BETA "[coordinate x]\nmass = 2\n[potential]\nV00 = 3*(x - 0.4)^2\n"
                                          "V11 = 3*(x + 0.1)^2 + 0.2\nV01 = 0.5 + 0.3*x\n[observable a]\nA = x"));
    rh_reduced_case reduced = reduced_to(&r.c, (rh_must_keep){0}, (outline){0, 1, 1});
    const rh_mode_group *group = reduced.groups;
    script text = {0};
    say(&text, BETA "[coordinate z]\nmass = 1\n[potential]\n");
    for (size_t k = 0; k < 3; k++)
        say(&text, "V%zu%zu = %.17g + %.17g*z + %.17g*z^2\n", k / 2, (k + 1) / 2,
            constant_of(&reduced.c, &reduced.c.potential, k / 2, (k + 1) / 2),
            group->couplings[0] * constant_of(&reduced.c, group->operators, k / 2, (k + 1) / 2),
            k == 1 ? 0 : pow(group->frequencies[0], 2) / 2);
    say(&text, "[observable a]\n");
    for (size_t k = 0; k < 3; k++)
        say(&text, "A%zu%zu = %.17g\n", k / 2, (k + 1) / 2,
            constant_of(&reduced.c, reduced.c.observables, k / 2, (k + 1) / 2));
    reading again = read_script(&text);
    rh_reference_result before = solved(&r.c), after = solved(&again.c);
    for (size_t i = 0; i < 3; i++)
        ASSERT_NEAR(after.values[i].value, before.values[i].value, before.values[i].error + after.values[i].error);
    rh_reference_result_free(&before);
    rh_reference_result_free(&after);
    rh_reduced_case_free(&reduced);
    rh_case_free(&again.c);
    rh_case_free(&r.c);
}

static void a_wide_form_is_left_alone(void)
{
    enum { WIDE = RH_LARGEST_BLOCK + 1 };
    script text = {0};
    say_wells(&text, WIDE + 2);
    say(&text, "\nV = well + x%d*x0 + (0", WIDE);
    for (size_t j = 0; j < WIDE; j++)
        say(&text, " + x%zu", j);
    say(&text, ")^2/100");
    assert_reduces(read_script(&text), (outline){WIDE, 1, 1});
}

const CU_TestInfo unit_tests[] = {TEST(each_kind_of_term),
                                  TEST(only_what_is_asked_for_is_kept),
                                  TEST(linear_vibronic_models_span_few_operators),
                                  TEST(sites_keep_their_projectors),
                                  TEST(counterterms_collapse_into_one),
                                  TEST(a_chain_has_its_known_frequencies),
                                  TEST(rotated_spectators_leave_one_coordinate),
                                  TEST(quantum_averages_are_unchanged),
                                  TEST(a_wide_form_is_left_alone),
                                  CU_TEST_INFO_NULL};
