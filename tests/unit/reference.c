/* The exact solver through its C interface, and its Fourier transforms. */
#include "reference/reference.h"
#include "common/import/read.h"
#include "reference/linalg/fourier.h"
#include "tests/support/unit.h"

#include <math.h>
#include <pthread.h>

static const char HARMONIC[] = "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2\n";

/* Three levels in a loop, with a phase that no choice of basis removes. */
static const char LOOP[] = "[system]\nbeta = 2\n[define]\ns = 1\n[coordinate x]\nmass = 2\nperiod = -pi, pi\n"
                           "[potential]\nV00 = s*(1 - cos(x))\nV11 = s*(0.3 + sin(x))\nV22 = s*0.5\n"
                           "V01 = s*0.6*exp(i*x)\nV02 = s*0.4\nV12 = s*0.5*(2 + cos(x))\n";

static const char PLANE[] = "[system]\nbeta = 6\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 1\nperiod = -pi, pi\n"
                            "[potential]\nV00 = x^2/2 + 0.3*x*sin(y)\nV11 = x^2 + 0.4 - cos(y)\nV01 = 0.3*x + 0.2*i\n";

typedef struct {
    const char *text, *names, *define;
    double beta;
    rh_reference_settings settings;
    rh_context context;
    rh_status status;
    rh_error error;
    rh_reference_result result;
} trial;

static void *solve(void *data)
{
    trial *t = data;
    const rh_case_overrides overrides = {.beta = t->beta, .defines = {{t->define}, t->define != NULL}};
    rh_case c;
    rh_pool pool = {0};
    rh_quantity_list list;
    t->status = rh_case_parse(&c, "trial.ini", t->text, &overrides, &t->context, &t->error);
    if (t->status == RH_OK)
        t->status = rh_quantities_select(
            &c, t->names, (rh_quantity_kinds){.offered = RH_USUAL_QUANTITIES, .usual = RH_USUAL_QUANTITIES}, &pool,
            &list, &t->error);
    if (t->status == RH_OK) t->status = rh_reference_solve(&c, &t->settings, list, &t->context, &t->result, &t->error);
    rh_pool_free(&pool);
    rh_case_free(&c);
    return NULL;
}

static double value_of(trial t)
{
    solve(&t);
    CU_ASSERT_EQUAL(t.status, RH_OK);
    const double value = t.status == RH_OK ? t.result.values[0].value : (double)NAN;
    rh_reference_result_free(&t.result);
    return value;
}

static void plane_waves_are_eigenvectors_on_odd_and_even_grids(void)
{
    for (size_t count = 7; count <= 8; count++) {
        double row[8];
        CU_ASSERT(
            rh_ref_fourier_kinetic(&(rh_ref_kinetic){.count = count, .spacing = 0.5, .mass = 3, .power = 1}, row));
        for (size_t j = 0; j <= count / 2; j++) {
            const double wavenumber = 2 * M_PI * (double)j / (0.5 * (double)count);
            double image = 0;
            for (size_t d = 0; d < count; d++)
                image += row[d] * cos(wavenumber * 0.5 * (double)d);
            ASSERT_NEAR(image, wavenumber * wavenumber / 6, 1e-14);
        }
    }
}

/* Central differences with the step h leave about h^2 of a third derivative, which is of order 1 here. */
static void ring_energies_are_derivatives_of_log_z(void)
{
    const double h = 1e-4;
    for (rh_link link = RH_LINK_SPLIT; link <= RH_LINK_TRUNCATED; link++)
        for (size_t beads = 1; beads <= 5; beads += 2) {
            const rh_reference_settings ring = {.beads = beads, .link = link};
#define VALUE(...) value_of((trial){.text = LOOP, .settings = ring, .names = __VA_ARGS__})
            ASSERT_NEAR(VALUE("energy"), (VALUE("log_z", .beta = 2 - h) - VALUE("log_z", .beta = 2 + h)) / (2 * h),
                        10 * h * h);
            ASSERT_NEAR(VALUE("heat_capacity"),
                        4 * (VALUE("energy", .beta = 2 - h) - VALUE("energy", .beta = 2 + h)) / (2 * h), 10 * h * h);
            ASSERT_NEAR(VALUE("potential"),
                        (VALUE("log_z", .define = "s=0.9999") - VALUE("log_z", .define = "s=1.0001")) / (4 * h),
                        10 * h * h);
#undef VALUE
        }
}

static void bead_bias_has_the_order_of_its_link(void)
{
    const double exact = value_of((trial){.text = LOOP, .names = "population_0"});
    for (rh_link link = RH_LINK_SPLIT; link <= RH_LINK_TRUNCATED; link++) {
        const double coarse = value_of((trial){LOOP, "population_0", .settings = {.beads = 512, .link = link}});
        const double fine = value_of((trial){LOOP, "population_0", .settings = {.beads = 1024, .link = link}});
        ASSERT_NEAR(log2((coarse - exact) / (fine - exact)), link == RH_LINK_TRUNCATED ? 1 : 2, 0.05);
    }
}

static void subspace_iteration_agrees_with_the_dense_solver(void)
{
    for (size_t beads = 0; beads <= 12; beads += 12) {
        trial dense = {PLANE, "energy,kinetic,heat_capacity,population_1,log_z",
                       .settings = {.beads = beads, .solver = RH_SOLVER_DENSE, .tolerance = 1e-6}};
        trial subspace = dense;
        subspace.settings.solver = RH_SOLVER_SUBSPACE;
        solve(&dense);
        solve(&subspace);
        CU_ASSERT(dense.status == RH_OK && dense.result.grid.solver == RH_SOLVER_DENSE);
        CU_ASSERT(subspace.status == RH_OK && subspace.result.grid.states < subspace.result.grid.functions / 2);
        for (size_t i = 0; i < dense.result.count && i < subspace.result.count; i++) {
            const rh_exact_value *a = &dense.result.values[i], *b = &subspace.result.values[i];
            ASSERT_NEAR(a->value, b->value, a->error + b->error);
        }
        rh_reference_result_free(&dense.result);
        rh_reference_result_free(&subspace.result);
    }
}

static void threads_may_solve_at_once(void)
{
    enum { THREADS = 4 };
    pthread_t threads[THREADS];
    trial trials[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        trials[i] = (trial){HARMONIC, "energy", .beta = 1 + (double)i, .settings.density = true};
        CU_ASSERT_FATAL(pthread_create(&threads[i], NULL, solve, &trials[i]) == 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        CU_ASSERT_EQUAL(trials[i].status, RH_OK);
        if (trials[i].status == RH_OK)
            ASSERT_NEAR(trials[i].result.values[0].value, 0.5 / tanh(trials[i].beta / 2), 1e-10);
        rh_reference_result_free(&trials[i].result);
    }
}

static void stop_at_second_grid(void *listener, const char *stage, double fraction, double seconds_left)
{
    (void)stage, (void)seconds_left;
    static double first;
    if (first == 0) first = fraction;
    *(sig_atomic_t *)listener = fraction > first;
}

static void a_stop_ends_the_solve(void)
{
    sig_atomic_t stop = 0;
    trial t = {HARMONIC, "energy", .context = {.stop = &stop, .listener = &stop, .progress = stop_at_second_grid}};
    solve(&t);
    CU_ASSERT_EQUAL(t.status, RH_FAILED);
    ASSERT_CONTAINS(t.error.message, "stopped");
    rh_reference_result_free(&t.result);
}

static void bad_settings_are_refused(void)
{
    const struct {
        rh_reference_settings settings;
        const char *message;
        bool too_large;
    } rows[] = {{{.beads = RH_MAX_BEADS + 1}, "beads", false},
                {{.points = 2}, "points", false},
                {{.density = true, .density_coordinate = 1}, "no coordinate", false},
                {{.points = 1000000}, "GB of memory", true}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        trial t = {HARMONIC, "energy", .settings = rows[i].settings};
        solve(&t);
        CU_ASSERT_EQUAL(t.status, RH_BAD_INPUT);
        CU_ASSERT_EQUAL(t.result.too_large, rows[i].too_large);
        ASSERT_CONTAINS(t.error.message, rows[i].message);
        rh_reference_result_free(&t.result);
    }
}

const CU_TestInfo unit_tests[] = {TEST(plane_waves_are_eigenvectors_on_odd_and_even_grids),
                                  TEST(ring_energies_are_derivatives_of_log_z),
                                  TEST(bead_bias_has_the_order_of_its_link),
                                  TEST(subspace_iteration_agrees_with_the_dense_solver),
                                  TEST(threads_may_solve_at_once),
                                  TEST(a_stop_ends_the_solve),
                                  TEST(bad_settings_are_refused),
                                  CU_TEST_INFO_NULL};
