/* A source of potentials that is no plug-in: the Rabi model, computed here. */
#include "common/potential/source_record.h"
#include "tests/support/reading.h"

typedef enum {
    NO_FAULT,
    GIVES_UP,
    REFUSES,
    NO_LEVELS,
    TOO_MANY_LEVELS,
    OTHER_DIMENSION,
    ONE_TRIANGLE,
    OTHER_VALUE_ALONE,
    SMALL_SLIP,
    FORCE_FOR_GRADIENT
} fault;

/* V = [x^2/2, g x; g x, x^2/2 + 1], which has no value from x = 100 on. It may give up there. */
typedef struct {
    double coupling;
    fault fault;
    int *open_count;
} model;

typedef struct {
    rh_source source;
    rh_coordinate coordinate;
    model model;
} model_source;

enum { MATRIX = 4 };

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    const model *m = &((const model_source *)source)->model;
    const double upper = m->coupling, lower = m->fault == ONE_TRIANGLE ? 0 : upper;
    const double sign = m->fault == FORCE_FOR_GRADIENT ? -1 : m->fault == SMALL_SLIP ? 1.0002 : 1;
    const double half = m->fault == OTHER_VALUE_ALONE && !batch->gradients ? 1 : 0.5;
    for (size_t k = 0; k < batch->count; k++) {
        const double x = batch->points[k] < 100 ? batch->points[k] : (double)NAN;
        if (isnan(x) && m->fault == GIVES_UP)
            batch->outcome->status = RH_FAIL(&batch->outcome->error, RH_FAILED, "rabi: too far");
        const double value[MATRIX] = {half * x * x, upper * x, lower * x, x * x / 2 + 1};
        const double slope[MATRIX] = {sign * x, upper, lower, sign * x};
        memcpy(batch->values + MATRIX * k, value, sizeof value);
        if (batch->gradients) memcpy(batch->gradients + MATRIX * k, slope, sizeof slope);
    }
}

static void close_model(const rh_source *source)
{
    --*((const model_source *)source)->model.open_count;
}

static rh_status open_model(const void *argument, const rh_source_space *space, const rh_source **source,
                            rh_error *error)
{
    static model_source opened;
    const model *m = argument;
    *source = NULL;
    if (m->fault == REFUSES) return RH_FAIL(error, RH_BAD_INPUT, "rabi: not today");
    opened = (model_source){.coordinate = space->coordinates[0], .model = *m};
    opened.coordinate.name = "x";
    opened.source = (rh_source){.name = "rabi",
                                .noun = "model",
                                .coordinates = &opened.coordinate,
                                .dimension = space->dimension + (m->fault == OTHER_DIMENSION),
                                .levels = 2,
                                .fingerprint = (uint64_t)(1000 * m->coupling),
                                .evaluate = evaluate,
                                .close = close_model};
    if (m->fault == NO_LEVELS) opened.source.levels = 0;
    if (m->fault == TOO_MANY_LEVELS) opened.source.levels = RH_MAX_LEVELS + 1;
    ++*m->open_count;
    *source = &opened.source;
    return RH_OK;
}

static int open_count;

static reading read_model(const char *path, const char *text, double coupling, fault planted)
{
    const model m = {.coupling = coupling, .fault = planted, .open_count = &open_count};
    const rh_source_opener opener = {.open = open_model, .argument = &m, .flag = "--model"};
    return read_with(path, text, (rh_case_overrides){.beta = 1, .source = opener});
}

static void a_source_gives_what_its_formulas_give(void)
{
    reading sourced = accepted(read_model("a.ini", LINE "[observable c]\nA01 = x", 0.25, NO_FAULT));
    reading written = accepted(try_reading(LINE "[potential]\nV00 = x^2/2\nV11 = x^2/2 + 1\nV01 = x/4"));
    CU_ASSERT(sourced.c.levels == 2 && !sourced.c.potential.is_complex && sourced.c.observable_count == 1);
    const double complex weights[MATRIX] = {2, 3, 3, 5};
    const double x = -1.5; /* all values are then exact */
    double complex matrices[2][MATRIX];
    double slopes[2];
    for (size_t k = 0; k < 2; k++) {
        rh_evaluator *evaluator = rh_evaluator_new(k ? &written.c : &sourced.c);
        CU_ASSERT(rh_evaluate_potential(evaluator, &x, matrices[k]));
        CU_ASSERT(rh_evaluate_gradient(evaluator, &x, weights, &slopes[k]));
        rh_evaluator_free(evaluator);
    }
    for (size_t i = 0; i < MATRIX; i++)
        CU_ASSERT(matrices[0][i] == matrices[1][i]);
    ASSERT_NEAR(slopes[0], slopes[1], 0);
    assert_explained(&sourced.c, &x, "");
    assert_explained(&sourced.c, (double[]){200}, "rabi: the model's V[0,0] is NaN at x = 200");
    CU_ASSERT_EQUAL(open_count, 1);
    rh_case_free(&sourced.c);
    rh_case_free(&written.c);
    CU_ASSERT_EQUAL(open_count, 0);
}

static void points_reach_a_source_wrapped(void)
{
    reading r = accepted(read_model("a.ini", LINE "period = -2, 2", 0.25, NO_FAULT));
    ASSERT_NEAR(creal(element_at(&r.c, (double[]){401}, 0, 1)), 0.25, 0);
    assert_warns(r, "a.ini: V01 jumps by 1 hartree");
}

static void the_fingerprint_follows_the_source(void)
{
    const uint64_t first = fingerprint_of(read_model("a.ini", LINE, 0.25, NO_FAULT));
    CU_ASSERT(fingerprint_of(read_model("b.ini", LINE, 0.25, NO_FAULT)) == first);
    CU_ASSERT(fingerprint_of(read_model("a.ini", LINE, 0.5, NO_FAULT)) != first);
}

static void a_faulty_source_is_refused_and_closed(void)
{
    const char *const messages[] = {[REFUSES] = "rabi: not today",
                                    [NO_LEVELS] = "rabi: the model has 0 levels",
                                    [TOO_MANY_LEVELS] = "levels; it must have from 1 to",
                                    [OTHER_DIMENSION] = "rabi: the model's dimension is 2, but the case's is 1",
                                    [ONE_TRIANGLE] = "rabi: the model's V is not Hermitian at x = ",
                                    [OTHER_VALUE_ALONE] = "but finite differences give",
                                    [SMALL_SLIP] = "but finite differences give",
                                    [FORCE_FOR_GRADIENT] = "rabi: the model's gradient of V[0,0] along x is"};
    for (fault planted = REFUSES; planted <= FORCE_FOR_GRADIENT; planted++) {
        assert_refused(read_model("a.ini", LINE, 0.25, planted), messages[planted]);
        CU_ASSERT_EQUAL(open_count, 0);
    }
}

static void a_source_that_gives_up_is_not_asked_again(void)
{
    reading r = accepted(read_model("a.ini", LINE, 0.25, GIVES_UP));
    const uint64_t at_start = rh_source_take_evaluations(r.c.source);
    CU_ASSERT(at_start > 0 && at_start <= 25);
    double values[2 * MATRIX];
    rh_error error;
    rh_source_evaluate(r.c.source, 1, (double[]){1}, values, NULL);
    CU_ASSERT(values[0] == 0.5 && rh_source_status(r.c.source, &error) == RH_OK);
    rh_source_evaluate(r.c.source, 2, (double[]){1, 200}, values, NULL);
    CU_ASSERT(isnan(values[0]));
    rh_source_evaluate(r.c.source, 1, (double[]){1}, values, NULL);
    CU_ASSERT(isnan(values[0]) && rh_source_overrule(r.c.source, RH_BAD_INPUT, &error) == RH_FAILED);
    CU_ASSERT_STRING_EQUAL(error.message, "rabi: too far");
    CU_ASSERT_EQUAL(rh_source_take_evaluations(r.c.source), 3);
    rh_case_free(&r.c);
}

static void a_ratio_opens_a_source_once(void)
{
    const model m = {.coupling = 0.25, .open_count = &open_count};
    const rh_case_overrides overrides = {
        .beta = 1, .ratio = {{"m=2"}, 1}, .source = {.open = open_model, .argument = &m, .flag = "--model"}};
    reading r = accepted(read_with("a.ini", "[define]\nm = 1\n[coordinate x]\nmass = m", overrides));
    CU_ASSERT(open_count == 1 && r.c.changed->source == r.c.source);
    rh_case_free(&r.c);
    CU_ASSERT_EQUAL(open_count, 0);
}

static void a_case_with_a_potential_of_its_own_takes_no_source(void)
{
    assert_refused(read_model("a.ini", LINE "[potential]\nV00 = x^2", 0.25, NO_FAULT), "--model gives another");
    assert_refused(read_model("cases/two-mode.json", NULL, 0.25, NO_FAULT), "takes no --model");
    const rh_case_overrides both = {.plugin = "a.so", .source = {.open = open_model, .flag = "--model"}};
    assert_refused(read_with("a.ini", LINE, both), "give --plugin or --model, not both");
    CU_ASSERT_EQUAL(open_count, 0);
}

const CU_TestInfo unit_tests[] = {TEST(a_source_gives_what_its_formulas_give),
                                  TEST(points_reach_a_source_wrapped),
                                  TEST(the_fingerprint_follows_the_source),
                                  TEST(a_faulty_source_is_refused_and_closed),
                                  TEST(a_source_that_gives_up_is_not_asked_again),
                                  TEST(a_ratio_opens_a_source_once),
                                  TEST(a_case_with_a_potential_of_its_own_takes_no_source),
                                  CU_TEST_INFO_NULL};
