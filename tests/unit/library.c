/* The public library, through its header alone. */
#include "include/ringhop.h"
#include "tests/support/unit.h"

#include <math.h>
#include <pthread.h>

typedef struct {
    rh_solver solver;
    const char *path, *beta;
    int status;
    double value, uncertainty;
} errand;

static void *perform(void *data)
{
    errand *t = data;
    rh_calc *calc = rh_calc_new(t->solver);
    t->status =
        rh_calc_set(calc, "beta", t->beta) | rh_calc_set(calc, "beads", "4") | rh_calc_set(calc, "threads", "2");
    if (t->solver == RH_SOLVER_PIMD) t->status |= rh_calc_set(calc, "time", "2e4") | rh_calc_set(calc, "dt", "0.05");
    t->status |= rh_calc_set(calc, "observe", "energy");
    t->status |= rh_calc_run(calc, t->path);
    t->status |= rh_calc_result(calc, "energy", &t->value, &t->uncertainty);
    rh_calc_free(calc);
    return NULL;
}

static void threads_get_what_one_thread_gets(void)
{
    errand alone[] = {{RH_SOLVER_REFERENCE, "cases/paper-1.ini", .beta = "1"},
                      {RH_SOLVER_PIMD, "cases/paper-1.ini", .beta = "1"},
                      {RH_SOLVER_REFERENCE, "cases/quartic.ini", .beta = "1/2"},
                      {RH_SOLVER_PIMD, "cases/quartic.ini", .beta = "1/2"},
                      {RH_SOLVER_REFERENCE, "cases/complex-coupling.ini", .beta = "2"},
                      {RH_SOLVER_REFERENCE, "cases/rotor.ini", .beta = "1"}};
    enum { ERRANDS = sizeof alone / sizeof *alone };
    errand together[ERRANDS];
    pthread_t threads[ERRANDS];
    for (size_t i = 0; i < ERRANDS; i++) {
        together[i] = alone[i];
        CU_ASSERT_EQUAL_FATAL(pthread_create(&threads[i], NULL, perform, &together[i]), 0);
    }
    for (size_t i = 0; i < ERRANDS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < ERRANDS; i++) {
        perform(&alone[i]);
        CU_ASSERT_EQUAL(together[i].status, alone[i].status);
        ASSERT_NEAR(together[i].value, alone[i].value, 0);
        ASSERT_NEAR(together[i].uncertainty, alone[i].uncertainty, 0);
    }
}

static void the_exact_solver_gives_the_elements_of_a_series(void)
{
    rh_calc *calc = rh_calc_new(RH_SOLVER_REFERENCE);
    double coherence, error, sigma_x, sigma_x_error;
    CU_ASSERT_EQUAL(rh_calc_set(calc, "density-matrix", "true"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_run(calc, "cases/complex-coupling.ini"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_result(calc, "density_matrix_0_1", &coherence, &error), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_result(calc, "sigma_x", &sigma_x, &sigma_x_error), RH_CALC_OK);
    ASSERT_NEAR(2 * coherence, sigma_x, 2 * error + sigma_x_error);
    rh_calc_free(calc);
}

static void a_calculation_runs_again_with_other_settings(void)
{
    rh_calc *calc = rh_calc_new(RH_SOLVER_REFERENCE);
    double energy;
    CU_ASSERT_EQUAL(rh_calc_set(calc, "temperature", "300 K"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_set(calc, "beta", "12"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_run(calc, "cases/quartic.ini"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_result(calc, "energy", &energy, NULL), RH_CALC_OK);
    ASSERT_NEAR(energy, 1.06036209048418, 1e-7); /* the ground state; the next is e^-33 as likely */
    CU_ASSERT(rh_calc_count(calc) > 1);

    CU_ASSERT_EQUAL(rh_calc_set(calc, "observe", "kinetic"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_run(calc, "cases/quartic.ini"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_count(calc), 1);
    ASSERT_CONTAINS(rh_calc_name(calc, 0), "kinetic");
    CU_ASSERT_PTR_NULL(rh_calc_name(calc, 1));
    CU_ASSERT_EQUAL(rh_calc_result(calc, "energy", &energy, NULL), RH_CALC_BAD_INPUT);
    CU_ASSERT(isnan(energy));
    rh_calc_free(calc);
}

/* With no coupling, the upper level of the Rabi model has the population 1 / (1 + exp(2 beta Delta)). */
static void a_define_may_be_set_any_number_of_times(void)
{
    rh_calc *calc = rh_calc_new(RH_SOLVER_REFERENCE);
    int status = rh_calc_set(calc, "set", "g=0") | rh_calc_set(calc, "observe", "population_1");
    for (int i = 0; i < 200; i++)
        status |= rh_calc_set(calc, "set", i % 2 ? "Delta=0.25" : "Delta=3");
    double population, bound;
    CU_ASSERT_EQUAL(status | rh_calc_run(calc, "cases/rabi.ini"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_result(calc, "population_1", &population, &bound), RH_CALC_OK);
    ASSERT_NEAR(population, 1 / (1 + M_E), bound);
    rh_calc_free(calc);
}

static void mistakes_give_a_code_and_a_message(void)
{
    CU_ASSERT_PTR_NULL(rh_calc_new((rh_solver)7));
    rh_calc *calc = rh_calc_new(RH_SOLVER_PIMD);
    const char *const settings[][3] = {
        {"baeds", "4", "nearest is 'beads'"},           {"temprature", "300 K", "nearest is 'temperature'"},
        {"checkpiont", "a", "nearest is 'checkpoint'"}, {"beads", "2.5", "whole number"},
        {"output", "file", "prints nothing"},           {"beads", NULL, "NULL"},
        {"socket", "unix:a", "opens no socket"}};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        CU_ASSERT_EQUAL(rh_calc_set(calc, settings[i][0], settings[i][1]), RH_CALC_BAD_INPUT);
        ASSERT_CONTAINS(rh_calc_message(calc), settings[i][2]);
    }
    CU_ASSERT_EQUAL(rh_calc_run(calc, "none.ini"), RH_CALC_BAD_INPUT);
    ASSERT_CONTAINS(rh_calc_message(calc), "none.ini");
    CU_ASSERT_EQUAL(rh_calc_count(calc), 0);
    rh_calc_free(calc);
}

static void a_run_too_short_is_marked_with_its_reason(void)
{
    rh_calc *calc = rh_calc_new(RH_SOLVER_PIMD);
    double value;
    CU_ASSERT_EQUAL(rh_calc_set(calc, "time", "2") | rh_calc_set(calc, "burn-in", "0"), RH_CALC_OK);
    CU_ASSERT_EQUAL(rh_calc_run(calc, "cases/paper-1.ini"), RH_CALC_UNRELIABLE);
    CU_ASSERT_EQUAL(rh_calc_result(calc, "coherence", &value, NULL), RH_CALC_UNRELIABLE);
    CU_ASSERT(isfinite(value));
    ASSERT_CONTAINS(rh_calc_message(calc), "coherence: ");
    rh_calc_free(calc);
}

const CU_TestInfo unit_tests[] = {TEST(threads_get_what_one_thread_gets),
                                  TEST(the_exact_solver_gives_the_elements_of_a_series),
                                  TEST(a_calculation_runs_again_with_other_settings),
                                  TEST(a_define_may_be_set_any_number_of_times),
                                  TEST(mistakes_give_a_code_and_a_message),
                                  TEST(a_run_too_short_is_marked_with_its_reason),
                                  CU_TEST_INFO_NULL};
