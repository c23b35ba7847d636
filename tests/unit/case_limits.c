/* Cases up to the limits are read, without deep recursion, and in a time that a quadratic reader would never meet. */
#include "common/formula/formula.h"
#include "common/import/read.h"
#include "tests/support/reading.h"

#include <unistd.h>

typedef struct {
    FILE *stream;
    char *text;
    size_t size;
} draft;

static FILE *start(draft *d, const char *head)
{
    alarm(200); /* against a hang */
    d->stream = open_memstream(&d->text, &d->size);
    fputs(head, d->stream);
    return d->stream;
}

static reading finish(draft *d)
{
    fclose(d->stream);
    const reading r = try_reading(d->text);
    free(d->text);
    return r;
}

static void a_sum_of_a_million_terms(void)
{
    draft d;
    FILE *out = start(&d, LINE "[potential]\nV00 = 0");
    for (size_t i = 0; i < 1000000; i++)
        fputs(i % 10 ? "+x" : "+\nx", out);
    reading r = accepted(finish(&d));
    ASSERT_NEAR(value_at(&r.c, 2), 2e6, 0);
    ASSERT_NEAR(slope_at(&r.c, 2), 1e6, 0);
    rh_case_free(&r.c);
}

static void a_chain_of_defines_that_each_use_the_last_twice(void)
{
    enum { LINKS = 100000 };
    for (int backwards = 0; backwards < 2; backwards++) {
        draft d;
        FILE *out = start(&d, LINE "[potential]\nV00 = d100000\n[define]\nd0 = x\n");
        for (int i = 1; i <= LINKS; i++) {
            const int k = backwards ? LINKS + 1 - i : i;
            fprintf(out, "d%d = (d%d + d%d)/2 + 1\n", k, k - 1, k - 1);
        }
        reading r = accepted(finish(&d));
        ASSERT_NEAR(value_at(&r.c, 2), 2 + LINKS, 0);
        CU_ASSERT(r.c.graph.count < (size_t)4 * LINKS);
        rh_case_free(&r.c);
    }
}

static void one_define_that_waits_for_many(void)
{
    draft d;
    FILE *out = start(&d, LINE "[potential]\nV00 = all*x\n[define]\nall = 0");
    for (int i = 0; i < 50000; i++)
        fprintf(out, " + d%d", i);
    for (int i = 0; i < 50000; i++)
        fprintf(out, "\nd%d = 2", i);
    reading r = accepted(finish(&d));
    ASSERT_NEAR(value_at(&r.c, 1), 100000, 0);
    rh_case_free(&r.c);
}

/* Two of them have jumps, which cancel when both cross. */
static reading rotors(int count)
{
    draft d;
    FILE *out = start(&d, "[system]\nbeta = 1\n[potential]\nV00 = q4000 - q4008");
    for (int j = 0; j < count; j++)
        fprintf(out, " + cos(q%d)", j);
    for (int j = 0; j < count; j++)
        fprintf(out, "\n[coordinate q%d]\nmass = 1\nperiod = -pi, pi", j);
    return finish(&d);
}

static void ten_thousand_coordinates_and_no_more(void)
{
    assert_warns(rotors(RH_MAX_COORDINATES), "the period of q400");
    assert_refused(rotors(RH_MAX_COORDINATES + 1), "the case has 10001 coordinates, and the limit is 10000");
}

static reading nested(const char *open, const char *close, size_t depth)
{
    draft d;
    FILE *out = start(&d, LINE "[potential]\nV00 = ");
    for (size_t i = 0; i < 2 * depth + 1; i++)
        fputs(i < depth ? open : i == depth ? "x" : close, out);
    return finish(&d);
}

static void nesting_of_two_hundred_and_no_more(void)
{
    const char *const forms[][2] = {{"(", ")"}, {"sin(", ")"}, {"x^", ""}, {"x^-(", ")"}, {"√", ""}, {"(x)^", ""}};
    for (size_t i = 0; i < COUNT(forms); i++) {
        assert_warns(nested(forms[i][0], forms[i][1], RH_MAX_NESTING), "");
        assert_refused(nested(forms[i][0], forms[i][1], RH_MAX_NESTING + 1), "the limit of 200");
    }
    assert_refused(nested("(", ")", 1000000), "the limit of 200");
    assert_warns(nested("-", "", 1000000), "");
}

static void the_most_levels_and_no_more(void)
{
    reading r = accepted(try_reading(LINE "[potential]\nV = x\nV255_10 = i"));
    CU_ASSERT(r.c.levels == RH_MAX_LEVELS && r.c.potential.count == RH_MAX_LEVELS + 1);
    ASSERT_NEAR(cimag(element_at(&r.c, (double[]){3}, 10, 255)), -1, 0);
    ASSERT_NEAR(creal(element_at(&r.c, (double[]){3}, 40, 40)), 3, 0);
    rh_case_free(&r.c);
    assert_refused(try_reading(LINE "[potential]\nV[256,0] = 1"), "needs 257 levels, and the limit is 256");
    assert_refused(try_reading(LINE "[potential]\nV[0,18446744073709551617] = 1"), "the limit is 256");
}

const CU_TestInfo unit_tests[] = {TEST(a_sum_of_a_million_terms),
                                  TEST(a_chain_of_defines_that_each_use_the_last_twice),
                                  TEST(one_define_that_waits_for_many),
                                  TEST(ten_thousand_coordinates_and_no_more),
                                  TEST(nesting_of_two_hundred_and_no_more),
                                  TEST(the_most_levels_and_no_more),
                                  CU_TEST_INFO_NULL};
