/* The survey of potentials that have no lower bound, against barriers that are known in closed form. */
#include "pimd/survey/survey.h"
#include "tests/support/reading.h"

#define PLANE "[system]\nbeta = 1\n[coordinate x]\nmass = 10\n[coordinate y]\nmass = 30\n[potential]\n"
#define TURNED "\n[define]\nu = 0.6*x + 0.8*y\nv = 0.8*x - 0.6*y\n"
#define CUBIC(x) x "^2/2 - " x "^3/30" /* its top is at 10, and 50/3 high */

typedef struct {
    reading r;
    rh_survey survey;
} surveyed;

static rh_status survey_of(surveyed *s, const char *text, rh_rules rules)
{
    s->r = accepted(try_reading(text));
    return rh_survey_make(&s->survey, &s->r.c, rules, &s->r.error);
}

static void forget(surveyed *s)
{
    rh_survey_free(&s->survey);
    rh_case_free(&s->r.c);
}

static void the_lowest_pass_is_found(void)
{
    const struct {
        const char *text;
        double barrier;
        size_t wells, wells_beyond;
    } rows[] = {{PLANE "V00 = " CUBIC("u") " + 200*v^2" TURNED, 50.0 / 3, 1, 0},
                {PLANE "V00 = " CUBIC("x") " + 5*(y - x^2/4)^2", 50.0 / 3, 1, 0},
                {PLANE "V00 = " CUBIC("x") " + 5*(y - 3*sin(x/2))^2", 50.0 / 3, 1, 0},
                {PLANE "V00 = x^2/2 - x^3/60 + y^2/2 - y^4/320", 20, 1, 0},
                /* Two levels that are not coupled cross at u = 6. */
                {PLANE "V00 = (x^2 + y^2)/2\nV11 = 54 - 6*u + 3*v^2" TURNED, 18, 1, 0},
                {PLANE "V00 = 30*(x^2 - 1)^2 + y^2/2 - y^4/320", 20, 2, 0},
                {PLANE "V00 = " CUBIC("x") " - 25*exp(-(x - 15)^2) + y^2", 50.0 / 3, 1, 1}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        surveyed s;
        CU_ASSERT_FATAL(survey_of(&s, rows[i].text, RH_LATEST_RULES) == RH_OK);
        ASSERT_NEAR(s.survey.way_out.barrier, rows[i].barrier, 0.02); /* ten times the search's tolerance */
        CU_ASSERT(s.survey.well_count == rows[i].wells && s.survey.way_out.wells_beyond == rows[i].wells_beyond);
        for (size_t j = 0; j < 2; j++)
            CU_ASSERT(s.survey.extents[j].shift_count == 0 && s.survey.extents[j].upper < 100);
        forget(&s);
    }
}

static void a_well_that_is_easy_to_leave_is_refused(void)
{
    const refusal refusals[] = {{PLANE "V00 = x^2/2 - x^3/60 + y^2/2 + y^3/27",
                                 "direction -y, where it falls without bound. The lowest way out lies 13.5 kT"},
                                {PLANE "V00 = u^2/2 - u^3/27 + 9*v^2" TURNED, "direction +x, +y, where"},
                                /* The bounce through a cubic barrier has the action 36 V / 5 omega. */
                                {"[system]\nbeta = 100\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2 - x^3/3",
                                 "exp(-1.2). No temperature"}};
    for (size_t i = 0; i < COUNT(refusals); i++) {
        surveyed s;
        CU_ASSERT(survey_of(&s, refusals[i].text, RH_LATEST_RULES) == RH_BAD_INPUT);
        ASSERT_CONTAINS(s.r.error.message, refusals[i].message);
        forget(&s);
    }
}

static void other_cases_have_no_way_out(void)
{
    surveyed s;
    CU_ASSERT(survey_of(&s, PLANE "V00 = 1e-4*u^2 + 1e3*v^2" TURNED, RH_LATEST_RULES) == RH_OK);
    CU_ASSERT(!s.survey.way_out.direction);
    forget(&s);
    CU_ASSERT(survey_of(&s, PLANE "V00 = " CUBIC("x") " + y^2", RH_RULES_OF_0_1) == RH_BAD_INPUT);
    forget(&s);
}

const CU_TestInfo unit_tests[] = {TEST(the_lowest_pass_is_found), TEST(a_well_that_is_easy_to_leave_is_refused),
                                  TEST(other_cases_have_no_way_out), CU_TEST_INFO_NULL};
