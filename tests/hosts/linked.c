/* A program that links libringhop, and treats it as hosts do. Usage: linked HABIT CASE. It exits with 0 if all is well.
 */
#include "include/ringhop.h"

#include <fenv.h>
#include <fftw3.h>
#include <float.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

static const char *case_path;

/* Exits with the library's code if there is no result. */
static double energy(rh_solver solver, const char *threads)
{
    rh_calc *calc = rh_calc_new(solver);
    REQUIRE(rh_calc_set(calc, "threads", threads) == RH_CALC_OK);
    REQUIRE(rh_calc_set(calc, "temperature", "1/0") == RH_CALC_BAD_INPUT);
    const char *const short_run[][2] = {{"beads", "4"}, {"dt", "0.05"}, {"time", "3000"}, {"replicas", "32"}};
    for (size_t i = 0; solver == RH_SOLVER_PIMD && i < sizeof short_run / sizeof *short_run; i++)
        REQUIRE(rh_calc_set(calc, short_run[i][0], short_run[i][1]) == RH_CALC_OK);
    const int status = rh_calc_run(calc, case_path);
    if (status != RH_CALC_OK && status != RH_CALC_UNRELIABLE) {
        fprintf(stderr, "%s\n", rh_calc_message(calc));
        exit(status);
    }
    double value;
    rh_calc_result(calc, "energy", &value, NULL);
    rh_calc_free(calc);
    return value;
}

static void print_energy(void)
{
    const int threads = omp_get_max_threads(), is_dynamic = omp_get_dynamic();
    printf("%.17g\n", energy(RH_SOLVER_REFERENCE, "2"));
    REQUIRE(omp_get_max_threads() == threads && omp_get_dynamic() == is_dynamic);
}

static void call_in_parallel(void)
{
#pragma omp parallel num_threads(2)
    print_energy();
}

static void call_in_idle_parallel(void)
{
#pragma omp parallel num_threads(1)
    print_energy();
}

static void require_same_in_child(double sampled)
{
    const pid_t child = fork();
    if (child == 0) {
        alarm(120); /* so that a child that hangs does not outlive the test */
        print_energy();
        REQUIRE(energy(RH_SOLVER_PIMD, "2") == sampled);
        fflush(stdout);
        _exit(0);
    }
    int ending;
    REQUIRE(waitpid(child, &ending, 0) == child && ending == 0);
}

static void fork_afterwards(void)
{
    const double sampled = energy(RH_SOLVER_PIMD, "2");
#pragma omp parallel num_threads(2) /* the child lacks the host's own workers too */
    REQUIRE(omp_in_parallel());
    require_same_in_child(sampled);
}

static bool flushes_to_zero(void)
{
    volatile double least = DBL_MIN;
    return least / 2 == 0;
}

static void set_odd_arithmetic(void)
{
#ifdef __SSE__
    _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON);
#endif
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
}

/* The results must have the bits that they have by default, and the host must get back what it had. */
static void use_odd_arithmetic(void)
{
    const char *const counts[] = {"1", "2"};
    for (int i = 0; i < 4; i++) {
        const rh_solver solver = i / 2 ? RH_SOLVER_REFERENCE : RH_SOLVER_PIMD;
#pragma omp parallel num_threads(2)
        set_odd_arithmetic();
        const bool flushes = flushes_to_zero();
        const int traps = fegetexcept(), flags = FE_UNDERFLOW;
        feclearexcept(FE_ALL_EXCEPT);
        feraiseexcept(flags);
        const int raised = fetestexcept(FE_ALL_EXCEPT);
        const double odd = energy(solver, counts[i % 2]);
        REQUIRE(fetestexcept(FE_ALL_EXCEPT) == raised && fegetexcept() == traps);
        REQUIRE(fegetround() == FE_UPWARD && flushes_to_zero() == flushes);
#pragma omp parallel num_threads(2)
        fesetenv(FE_DFL_ENV);
        REQUIRE(energy(solver, counts[i % 2]) == odd);
    }
}

static void *plan_until(void *is_done)
{
    double data[512];
    for (int i = 0; !atomic_load((atomic_bool *)is_done); i++) {
        fftw_plan plan = fftw_plan_r2r_1d(2 + i % 500, data, data, FFTW_R2HC, FFTW_ESTIMATE);
        REQUIRE(plan);
        fftw_destroy_plan(plan);
    }
    return NULL;
}

static void plan_alongside(void)
{
    REQUIRE(fftw_init_threads());
    fftw_make_planner_thread_safe();
    atomic_bool is_done = false;
    pthread_t planners[2];
    for (int i = 0; i < 2; i++)
        REQUIRE(pthread_create(&planners[i], NULL, plan_until, &is_done) == 0);
    printf("%.17g\n", energy(RH_SOLVER_REFERENCE, "1"));
    is_done = true;
    for (int i = 0; i < 2; i++)
        pthread_join(planners[i], NULL);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*act)(void);
    } habits[] = {
        {"plain", print_energy},   {"parallel", call_in_parallel},     {"idle-parallel", call_in_idle_parallel},
        {"fork", fork_afterwards}, {"arithmetic", use_odd_arithmetic}, {"plan", plan_alongside}};
    REQUIRE(argc == 3);
    case_path = argv[2];
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
        if (strcmp(habits[i].name, argv[1]) != 0) continue;
        habits[i].act();
        return 0;
    }
    return 1;
}
