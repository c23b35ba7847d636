/* The interpolants of a table: its shape, the plain spline where that keeps it, and the second opinion. */
#include "tests/support/tables.h"

#include <gsl/gsl_spline.h>

enum { MOST_POINTS = 200, SAMPLES = 16 /* in an interval */ };

typedef struct {
    double x[MOST_POINTS], y[MOST_POINTS];
    size_t count;
    bool is_periodic;
} table;

/* In eV, against angstroms, the diameter and radians. */
static double morse(double r)
{
    return 4.6 * pow(1 - exp(-2 * (r - 1)), 2);
}

static double lennard_jones(double r)
{
    return 0.4 * (pow(r, -12) - pow(r, -6));
}

static double torsion(double phi)
{
    return 0.06 * (1 + cos(3 * phi)) + 0.03 * (1 + cos(phi)) + 0.01 * sin(2 * phi);
}

/* The points are shifted together, and then each by up to `unevenness` of a step. */
static table sampled(double (*f)(double), double lower, double step, double unevenness, unsigned short seed[3])
{
    table t = {.is_periodic = f == torsion};
    t.count = 1 + (size_t)round((t.is_periodic ? 2 * M_PI : 2.4) / step);
    lower += step * erand48(seed);
    for (size_t i = 0; i < t.count; i++) {
        t.x[i] = lower + step * ((double)i + unevenness * (erand48(seed) - 0.5));
        t.y[i] = f(t.x[i]);
    }
    if (t.is_periodic) {
        t.x[t.count - 1] = t.x[0] + 2 * M_PI;
        t.y[t.count - 1] = t.y[0];
    }
    return t;
}

static rh_curve *curve_of(const table *t, rh_interpolant by)
{
    rh_curve *curve =
        rh_curve_new(&(rh_curve_points){.x = t->x, .y = t->y, .count = t->count, .is_periodic = t->is_periodic}, by);
    CU_ASSERT_FATAL(curve != NULL);
    return curve;
}

static double sample_point(const table *t, size_t k)
{
    const size_t i = k / SAMPLES;
    return t->x[i] + (t->x[i + 1] - t->x[i]) * (double)(k % SAMPLES) / SAMPLES;
}

/* From this point of the table on. */
static bool is_gsl_spline(const table *t, rh_interpolant by, size_t first)
{
    gsl_spline *spline = gsl_spline_alloc(t->is_periodic ? gsl_interp_cspline_periodic : gsl_interp_cspline, t->count);
    gsl_spline_init(spline, t->x, t->y, t->count);
    rh_curve *curve = curve_of(t, by);
    bool same = true;
    for (size_t k = first * SAMPLES; k < (t->count - 1) * SAMPLES; k++) {
        const double x = sample_point(t, k);
        same &= rh_curve_value(curve, x) == gsl_spline_eval(spline, x, NULL);
        same &= rh_curve_slope(curve, x) == gsl_spline_eval_deriv(spline, x, NULL);
    }
    rh_curve_free(curve);
    gsl_spline_free(spline);
    return same;
}

static void a_spline_that_keeps_the_shape_is_left_alone(void)
{
    unsigned short seed[3] = {1};
    for (int trial = 0; trial < 40; trial++) {
        const double unevenness = trial % 2 * 0.7;
        const table tables[] = {
            sampled(morse, 0.4, 0.02, unevenness, seed), sampled(morse, 0.4, 0.15, unevenness, seed),
            sampled(lennard_jones, 0.8, 0.03, unevenness, seed), sampled(torsion, 0, M_PI / 12, unevenness, seed),
            sampled(torsion, 0, M_PI / 6, 0, seed)};
        for (size_t i = 0; i < COUNT(tables); i++)
            CU_ASSERT(is_gsl_spline(&tables[i], RH_SHAPE_KEEPING, 0));
    }
}

static void a_huge_first_point_does_not_reach_the_well(void)
{
    unsigned short seed[3] = {2};
    const double step = 0.04;
    for (int decades = 4; decades <= 58; decades += 6) {
        table t = sampled(morse, 0.5, step, 0, seed);
        t.y[0] = pow(10, decades);
        rh_curve *curve = curve_of(&t, RH_SHAPE_KEEPING);
        CU_ASSERT(rh_curve_describe(curve).is_mended);
        /* The spline's own bound, (5/384) h^4 max|f''''|, from 0.8 on. */
        for (size_t k = 8 * (size_t)SAMPLES; k < 30 * (size_t)SAMPLES; k++)
            ASSERT_NEAR(rh_curve_value(curve, sample_point(&t, k)), morse(sample_point(&t, k)),
                        5 * pow(step, 4) / 384 * 4.6 * 256 * exp(0.8));
        rh_curve_free(curve);
        CU_ASSERT(is_gsl_spline(&t, RH_PLAIN_SPLINE, 0) && !is_gsl_spline(&t, RH_SHAPE_KEEPING, 0));
        CU_ASSERT(decades > 4 || is_gsl_spline(&t, RH_SHAPE_KEEPING, 25));
    }
}

/* Steps and spacings that span many decades, with some steps of 0. It falls to its middle and then rises. */
static table wild_well(bool is_periodic, unsigned short seed[3])
{
    table t = {.count = 5 + 2 * (size_t)(20 * erand48(seed)), .is_periodic = is_periodic};
    const size_t middle = t.count / 2;
    for (size_t i = 1; i < t.count; i++)
        t.x[i] = t.x[i - 1] + pow(10, -2 * erand48(seed));
    for (size_t k = 1; k <= middle; k++) {
        t.y[middle - k] = t.y[middle - k + 1] + (k > 1 && erand48(seed) < 0.1 ? 0 : pow(10, 4 * erand48(seed)));
        t.y[middle + k] = t.y[middle + k - 1] + pow(10, 4 * erand48(seed));
    }
    if (is_periodic) t.y[0] = t.y[t.count - 1] = fmax(t.y[0], t.y[t.count - 1]);
    return t;
}

/* An overshoot of a millionth of the table's heights is allowed. */
static void assert_has_one_well(const table *t, const rh_curve *curve)
{
    const size_t middle = t->count / 2;
    const double slack = 2e-6 * fmax(t->y[0], t->y[t->count - 1]);
    for (size_t k = SAMPLES; k + 1 < (t->count - 2) * SAMPLES; k++) {
        const double rise = rh_curve_value(curve, sample_point(t, k + 1)) - rh_curve_value(curve, sample_point(t, k));
        if (k < (middle - 1) * SAMPLES) CU_ASSERT(rise <= slack);
        if (k >= (middle + 1) * SAMPLES) CU_ASSERT(rise >= -slack);
    }
}

/* A piece's slope is a parabola, so three values of it on each side of a knot give its limits there. */
static void assert_slope_is_continuous(const rh_curve *curve)
{
    const rh_curve_info info = rh_curve_describe(curve);
    for (size_t i = 1; i < info.knot_count - !info.is_periodic; i++) {
        const double x = info.knots[i];
        const double after = i + 1 < info.knot_count ? info.knots[i + 1] - x : info.knots[1] - info.knots[0];
        double limits[2] = {0}, size = 0;
        for (int side = 0; side < 2; side++)
            for (int k = 1; k <= 3; k++) {
                const double slope = rh_curve_slope(curve, x + k * (side ? after : info.knots[i - 1] - x) / 4);
                limits[side] += (double[]){3, -3, 1}[k - 1] * slope;
                size += fabs(slope);
            }
        ASSERT_NEAR(limits[0], limits[1], 1e-9 * (1 + size));
    }
}

static void no_well_is_dug_and_the_slope_stays_continuous(void)
{
    unsigned short seed[3] = {3};
    for (int trial = 0; trial < 400; trial++) {
        const table t = wild_well(trial % 2, seed);
        for (rh_interpolant by = RH_SHAPE_KEEPING; by <= RH_SECOND_OPINION; by++) {
            rh_curve *curve = curve_of(&t, by);
            for (size_t i = 0; i < t.count; i++)
                ASSERT_NEAR(rh_curve_value(curve, t.x[i]), t.y[i], 1e-9 * (1 + t.y[i]));
            assert_has_one_well(&t, curve);
            assert_slope_is_continuous(curve);
            rh_curve_free(curve);
        }
    }
}

static void a_true_minimum_between_two_points_survives_the_mending(void)
{
    table t = {.count = 9};
    for (size_t i = 0; i < t.count; i++) {
        t.x[i] = (double)i;
        t.y[i] = i == 0 ? 1e9 : pow((double)i - 3.5, 2);
    }
    rh_curve *curve = curve_of(&t, RH_SHAPE_KEEPING);
    ASSERT_NEAR(rh_curve_value(curve, 3.5), 0, 0.25 / 10); /* both neighbours are at 0.25 */
    rh_curve_free(curve);
}

/* Root mean squares in the Boltzmann distribution at 300 K: the second opinion's distance over the true error. */
static double distance_over_error(const table *t, double (*f)(double))
{
    rh_curve *first = curve_of(t, RH_SHAPE_KEEPING), *second = curve_of(t, RH_SECOND_OPINION);
    double distance = 0, error = 0;
    for (size_t k = 0; k + 1 < (t->count - 1) * SAMPLES; k++) {
        const double x = sample_point(t, k), value = rh_curve_value(first, x);
        const double weight = exp(-f(x) / 0.026) * (sample_point(t, k + 1) - x);
        distance += weight * pow(rh_curve_value(second, x) - value, 2);
        error += weight * pow(f(x) - value, 2);
    }
    rh_curve_free(first);
    rh_curve_free(second);
    return sqrt(distance / error);
}

/* It is built to be twice the error, and must be within a factor of 2 of that where a table resolves its well. */
static void the_second_opinion_measures_the_error(void)
{
    const struct {
        double (*f)(double);
        double lower, step;
    } scans[] = {{morse, 0.4, 0.02},      {morse, 0.4, 0.05},         {morse, 0.4, 0.1},
                 {morse, 0.4, 0.2},       {lennard_jones, 0.6, 0.02}, {lennard_jones, 0.6, 0.05},
                 {torsion, 0, M_PI / 36}, {torsion, 0, M_PI / 12},    {torsion, 0, M_PI / 9},
                 {torsion, 0, M_PI / 6}};
    unsigned short seed[3] = {4};
    for (size_t i = 0; i < COUNT(scans); i++)
        for (int trial = 0; trial < 20; trial++) {
            const table t = sampled(scans[i].f, scans[i].lower, scans[i].step, trial % 2 * 0.5, seed);
            ASSERT_NEAR(log2(distance_over_error(&t, scans[i].f)), 1, 1);
        }
}

static void a_case_offers_each_interpolant(void)
{
    reading r = accepted(with_table("0 1000\n1 4\n2 1\n3 0\n4 1\n5 4", "", USE));
    const rh_case plain = rh_case_with_interpolant(&r.c, RH_PLAIN_SPLINE);
    const rh_case second = rh_case_with_interpolant(&r.c, RH_SECOND_OPINION);
    CU_ASSERT(value_at(&plain, 1.5) < -10 && value_at(&r.c, 1.5) > 1 && value_at(&second, 1.5) > 1);
    CU_ASSERT(value_at(&second, 0.5) != value_at(&r.c, 0.5) && value_at(&second, 2) == 1);
    CU_ASSERT(rh_curve_describe(plain.curves[0]).fingerprint == rh_curve_describe(second.curves[0]).fingerprint);
    CU_ASSERT(rh_curve_describe(r.c.curves[0]).knot_count == 6 && rh_curve_describe(r.c.curves[0]).knots[4] == 4);
    rh_case_free(&r.c);
}

const CU_TestInfo unit_tests[] = {TEST(a_spline_that_keeps_the_shape_is_left_alone),
                                  TEST(a_huge_first_point_does_not_reach_the_well),
                                  TEST(no_well_is_dug_and_the_slope_stays_continuous),
                                  TEST(a_true_minimum_between_two_points_survives_the_mending),
                                  TEST(the_second_opinion_measures_the_error),
                                  TEST(a_case_offers_each_interpolant),
                                  CU_TEST_INFO_NULL};
