/* Each vector kernel against plain scalar code, and against what must hold of any kernel. */
#include "common/potential/evaluate.h"
#include "tests/support/rig.h"

#include <Random123/philox.h>
#include <lapacke.h>
#include <stdio.h>
#include <string.h>

enum { MOST = 4, MOST_BEADS = 6, TEXT = 2048 };
typedef double complex matrix[MOST * MOST];

#define CIRCLE "[system]\nbeta = 1.3\n[coordinate x]\nmass = 3\nperiod = -pi, pi\n[potential]\n"
#define PLANE "[system]\nbeta = 1.3\n[coordinate x]\nmass = 3\n[coordinate y]\nmass = 0.7\n[potential]\n"
#define PAPER CIRCLE "V00 = 4*(1 - cos(x))\nV11 = 8*(1 - cos(x))\nV01 = exp(2*cos(x) - 2)\n"

static const char *const models[] = {
    PAPER,
    CIRCLE "V00 = 2*(1 - cos(x))\nV11 = 0.3 + 3*(1 - cos(x - 0.4))\nV01 = 0.8*exp(2*i*x)\n",
    PLANE "V00 = x^2 + y^4 + 0.3*x*y + tanh(x)*atan(y)\n",
    PLANE "V00 = x^2 + y^2 + x\nV11 = x^2 + y^2 - x + 0.1\nV01 = y\n",
    PLANE
    "V00 = x^2 + y^2\nV11 = cosh(x) + y^2\nV22 = x^2 + (y - 1)^2\nV01 = 0.5*y\nV02 = 0.4\nV12 = 0.3*sin(x) + 0.1\n",
    CIRCLE "V00 = -cos(x)\nV11 = sin(x)\nV22 = 0.5\nV33 = cos(2*x)\nV01 = 0.3*i\nV12 = 0.4*exp(i*x)\nV23 = -0.2\nV03 = "
           "0.5 + 0.1*i\n"};

static const char *const schemes[] = {"link = split",
                                      "link = exact",
                                      "link = truncated",
                                      "eta = 1",
                                      "eta = 1\nlink = exact",
                                      "eta = 1\nlink = truncated\nmetropolis = on",
                                      "eta = 1\nbasis = adiabatic"};

static void for_each_setup(const char *common, const size_t *beads, void (*test)(rig *))
{
    for (size_t i = 0; i < sizeof models / sizeof *models * sizeof schemes / sizeof *schemes; i++) {
        const size_t count = sizeof schemes / sizeof *schemes;
        for (rh_kernel_choice kernel = RH_KERNEL_AVX512; kernel <= RH_KERNEL_GENERIC; kernel++) {
            char text[TEXT];
            snprintf(text, sizeof text, "%s[pimd]\ndt = 0.01\nbeads = %zu\n%s\n%s\n", models[i / count],
                     beads[(i + kernel) % 4], common, schemes[i % count]);
            rig r;
            if (!rig_open(&r, text, kernel, 1)) continue;
            rig_scatter(&r);
            rig_inspect(&r);
            test(&r);
            rig_close(&r);
        }
    }
}

static void diagonalise(int m, const matrix a, matrix vectors, double *values)
{
    memcpy(vectors, a, sizeof(matrix));
    LAPACKE_zheev(LAPACK_ROW_MAJOR, 'V', 'U', m, vectors, m, values);
}

static void exponential(int m, const matrix a, double b, matrix out)
{
    matrix u;
    double values[MOST];
    diagonalise(m, a, u, values);
    memset(out, 0, sizeof(matrix));
    for (int e = 0; e < m * m * m; e++)
        out[e / m] += u[e / (m * m) * m + e % m] * exp(-b * values[e % m]) * conj(u[e / m % m * m + e % m]);
}

static void potential_at_bead(const rig *r, size_t k, size_t lane, matrix v)
{
    const double point[2] = {*rig_state(r, k % r->beads, lane), *rig_state(r, r->beads + k % r->beads, lane)};
    rh_evaluator *evaluator = rh_evaluator_new(&r->c);
    memset(v, 0, sizeof(matrix));
    rh_evaluate_potential(evaluator, point, v);
    rh_evaluator_free(evaluator);
    for (size_t i = 0; i < r->c.levels; i++)
        v[i * (r->c.levels + 1)] -= r->plan.reference;
}

static void plain_adiabatic_link(const rig *r, size_t k, size_t lane, matrix link)
{
    const int m = (int)r->c.levels;
    matrix v, here, next;
    double values[MOST], unused[MOST];
    potential_at_bead(r, k, lane, v);
    diagonalise(m, v, here, values);
    potential_at_bead(r, k + 1, lane, v);
    diagonalise(m, v, next, unused);
    memset(link, 0, sizeof(matrix));
    for (int e = 0; e < m * m * m; e++)
        link[e / m] +=
            exp(-r->plan.b * values[e / (m * m)]) * conj(here[e % m * m + e / (m * m)]) * next[e % m * m + e / m % m];
}

static void plain_link(const rig *r, size_t k, size_t lane, matrix link)
{
    const int m = (int)r->c.levels;
    const double b = r->plan.b;
    matrix v, off;
    potential_at_bead(r, k, lane, v);
    memcpy(off, v, sizeof off);
    for (int e = 0; e < m * m; e += m + 1)
        off[e] = 0;
    exponential(m, r->settings.link == RH_LINK_EXACT ? v : off, b, link);
    for (int e = 0; m > 0 && e < m * m && r->settings.link != RH_LINK_EXACT; e++) {
        const int i = e / m, j = e % m;
        double strength = 0;
        for (int l = 0; l < m; l++)
            strength = hypot(strength, cabs(off[i * m + l]));
        if (r->settings.link == RH_LINK_TRUNCATED)
            link[e] = i == j ? cosh(b * strength) : -v[e] / fmax(cabs(v[e]), 1e-300) * sinh(b * cabs(v[e]));
        link[e] *= exp(-b * creal(v[i * m + i] + v[j * m + j]) / 2);
    }
    if (r->plan.adiabatic) plain_adiabatic_link(r, k, lane, link);
}

/* The ring's own sequence of levels, or the sum over all sequences, one by one. */
static double plain_weight(const rig *r, size_t lane)
{
    const size_t m = r->c.levels, n = r->beads;
    matrix links[MOST_BEADS];
    double complex own = 1, sum = 0;
    for (size_t k = 0; k < n; k++) {
        plain_link(r, k, lane, links[k]);
        own *= links[k][(size_t)*rig_level(r, k, lane) * m + (size_t)*rig_level(r, (k + 1) % n, lane)];
    }
    for (size_t sequence = 0; sequence < (size_t)pow((double)m, (double)n); sequence++) {
        double complex product = 1;
        for (size_t k = 0, rest = sequence; k < n; k++, rest /= m)
            product *= links[k][rest % m * m + (k + 1 < n ? rest / m : sequence) % m];
        sum += product;
    }
    return r->plan.hops ? cabs(own) : fabs(creal(sum));
}

static void compare_weights(rig *r)
{
    for (size_t lane = 0; lane < r->lanes; lane++) {
        const double expected = plain_weight(r, lane);
        ASSERT_NEAR(exp(r->seen.log_weight[lane]), expected, 1e-5 * expected + 1e-14);
    }
}

static void weights_match_plain_code(void)
{
    for_each_setup("integrator = baoab\nfloor = 0", (const size_t[]){1, 2, 5, 6}, compare_weights);
}

static void compare_forces(rig *r)
{
    const size_t n = r->beads, rows = r->c.dimension * n, skip = 1 + rows / 12;
    const double h = 1e-5;
    for (size_t row = 0; row < rows; row += skip) {
        double sides[2][8] = {{0}};
        for (size_t pass = 0; pass < 3; pass++) {
            for (size_t lane = 0; lane < r->lanes; lane++)
                *rig_state(r, row, lane) += pass == 1 ? -2 * h : h;
            rig_inspect(r);
            if (pass < 2) memcpy(sides[pass], r->seen.log_weight, r->lanes * sizeof(double));
        }
        for (size_t lane = 0; lane < r->lanes; lane++) {
            const size_t first = row - row % n;
            const double bend = *rig_state(r, first + (row + 1) % n, lane) +
                                *rig_state(r, first + (row + n - 1) % n, lane) - 2 * *rig_state(r, row, lane);
            const double springs = r->plan.normal_modes ? 0 : r->c.coordinates[row / n].mass / r->plan.b * bend;
            const double slope = (sides[0][lane] - sides[1][lane]) / (2 * h);
            ASSERT_NEAR(r->seen.force[row * r->lanes + lane] - springs, slope, 2e-5 * (1 + fabs(slope)));
        }
    }
}

static void forces_on_beads_match_differences(void)
{
    for_each_setup("integrator = baoab\nfloor = 0.3", (const size_t[]){1, 2, 7, 12}, compare_forces);
}

static void forces_on_modes_match_differences(void)
{
    for_each_setup("floor = 0.3", (const size_t[]){3, 8, 20, 32}, compare_forces);
}

/* Makes hop number `index` in one lane. A second call undoes a swap. */
static void make_hop(const rig *r, size_t lane, size_t index)
{
    const size_t m = r->c.levels, singles = r->beads * m;
    if (index < singles) {
        *rig_level(r, index / m, lane) = (double)(index % m);
        return;
    }
    size_t i = index - singles, j = 1;
    for (; i >= j; j++)
        i -= j;
    for (size_t k = 0; k < r->beads; k++) {
        double *level = rig_level(r, k, lane);
        *level = *level == (double)i ? (double)j : *level == (double)j ? (double)i : *level;
    }
}

static void check_balance(rig *r)
{
    const size_t m = r->c.levels, singles = r->beads * m, lane = r->lanes - 1;
    for (size_t index = r->beads == 1 ? singles : 0; index < singles + m * (m - 1) / 2 && r->plan.hops; index++) {
        const size_t back = index < singles ? index - index % m + (size_t)*rig_level(r, index / m, lane) : index;
        rig_inspect(r);
        const double rate = r->seen.rates[index * r->lanes + lane], weight = exp(r->seen.log_weight[lane]);
        make_hop(r, lane, index);
        rig_inspect(r);
        const double rate_back = r->seen.rates[back * r->lanes + lane];
        ASSERT_NEAR(rate_back * exp(r->seen.log_weight[lane]), rate * weight, 1e-10 * rate * weight);
        ASSERT_NEAR(rate * rate_back, index < singles && back == index ? 0 : 1, 1e-10);
        make_hop(r, lane, back);
    }
}

static void hops_obey_detailed_balance(void)
{
    for_each_setup("floor = 0.3", (const size_t[]){1, 2, 3, 6}, check_balance);
}

static void force_table_bounds_the_rates_closely(void)
{
    for (rh_kernel_choice kernel = RH_KERNEL_AVX512; kernel <= RH_KERNEL_GENERIC; kernel++) {
        rig r;
        if (!rig_open(&r, PAPER "[pimd]\nbeads = 9\ndt = 0.01\neta = 1\nintegrator = baoab\nfloor = 0\n", kernel, 1))
            continue;
        CU_ASSERT_PTR_NOT_NULL(r.plan.forces.rows);
        for (int trial = 0; trial < 40; trial++) {
            rig_scatter(&r);
            rig_inspect(&r);
            for (size_t lane = 0; lane < r.lanes; lane++) {
                double total = 0;
                for (size_t index = 0; index <= 2 * r.beads; index++)
                    total += r.seen.rates[index * r.lanes + lane];
                CU_ASSERT(total <= r.seen.hop_bound[lane] && r.seen.hop_bound[lane] < 20 * total);
            }
        }
        rig_close(&r);
    }
}

static double plain_normal(uint32_t replica, size_t index)
{
    const philox4x32_ctr_t counter = {{(uint32_t)index / 4, replica, 0, 0}};
    const philox4x32_key_t key = {{7, 5}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    const uint32_t size = bits.v[index % 2], turn = bits.v[2 + index % 2];
    const double radius = sqrt(-2 * log(((size & INT32_MAX) + 0.5) * 0x1p-31)),
                 angle = (int32_t)turn * M_PI_4 * 0x1p-31;
    return (index / 2 + turn) % 2 ? radius * sin(angle) : radius * cos(angle) * (size >> 31 ? -1 : 1);
}

static void noise_is_philox_through_box_and_muller(void)
{
    for (rh_kernel_choice kernel = RH_KERNEL_AVX512; kernel <= RH_KERNEL_GENERIC; kernel++) {
        rig r;
        if (!rig_open(&r, PAPER "[pimd]\nbeads = 203\ndt = 0.01\nseed = 21474836487\n", kernel, 1)) continue;
        rig_inspect(&r);
        for (size_t i = 0; i < r.beads * r.lanes; i++)
            ASSERT_NEAR(r.seen.noise[i], plain_normal((uint32_t)(i % r.lanes), i / r.lanes), 1e-5);
        rig_close(&r);
    }
}

/* Section III B, as it is written there, in p = u sqrt(m / b) and with the force that the test above has checked. */
static void a_step_is_baoab(void)
{
    rig r;
    rh_error error;
    if (!rig_open(&r, PAPER "[pimd]\nbeads = 5\ndt = 0.05\ngamma = 0.7\neta = 1e-9\nintegrator = baoab\n",
                  RH_KERNEL_AUTO, 1))
        return;
    rig_scatter(&r);
    rig_inspect(&r);
    const double mass = 3, b = 1.3 / 5, dt = 0.05, decay = exp(-0.7 * dt);
    double q[5], p[5];
    for (size_t k = 0; k < 5; k++) {
        p[k] = *rig_state(&r, 5 + k, 0) * sqrt(mass / b) + dt / 2 * r.seen.force[k * r.lanes] / b;
        q[k] = *rig_state(&r, k, 0) + dt / 2 * p[k] / mass;
        p[k] = decay * p[k] + sqrt((1 - decay * decay) * mass / b) * r.seen.noise[k * r.lanes];
        q[k] += dt / 2 * p[k] / mass;
    }
    MUST(rh_ensemble_advance(&r.ensemble, 0, 1, &error));
    rig_inspect(&r);
    for (size_t k = 0; k < 5; k++) {
        ASSERT_NEAR(*rig_state(&r, k, 0), q[k], 1e-13);
        ASSERT_NEAR(*rig_state(&r, 5 + k, 0) * sqrt(mass / b), p[k] + dt / 2 * r.seen.force[k * r.lanes] / b, 1e-12);
    }
    rig_close(&r);
}

/* In a harmonic well the weight is exp(-b sum q^2 / 2), which is the same sum over orthonormal modes. */
static void modes_are_orthonormal_for_any_number_of_beads(void)
{
    static const size_t counts[] = {1, 2, 3, 4, 8, 15, 24, 64, 127, 315, 630};
    for (size_t i = 0; i < 3 * sizeof counts / sizeof *counts; i++) {
        char text[TEXT];
        snprintf(text, sizeof text, PLANE "V00 = (x^2 + y^2)/2\n[pimd]\ndt = 0.01\nbeads = %zu\n", counts[i / 3]);
        rig r;
        if (!rig_open(&r, text, (rh_kernel_choice)(RH_KERNEL_AVX512 + i % 3), 1)) continue;
        rig_scatter(&r);
        rig_inspect(&r);
        for (size_t row = 0; row < 2 * r.beads; row++)
            ASSERT_NEAR(r.seen.force[row * r.lanes + 1], -r.plan.b * *rig_state(&r, row, 1), 1e-13);
        rig_close(&r);
    }
}

/* Whatever the kernel and however the steps are cut, a replica takes the same path: to the bit within one kernel. */
static void paths_depend_on_neither_lanes_nor_calls(void)
{
    static const char *const flags[] = {"eta = 3\nintegrator = baoab\nhops = single", "eta = 9", "eta = inf"};
    enum { REPLICAS = 11, STEPS = 12 };
    for (size_t i = 0; i < 3 * sizeof models / sizeof *models; i++) {
        char text[TEXT];
        rh_error error;
        snprintf(text, sizeof text, "%s[pimd]\ndt = 0.1\nbeads = 5\n%s\n", models[i / 3], flags[i % 3]);
        rig whole, cut, generic;
        if (!rig_open(&whole, text, RH_KERNEL_AUTO, REPLICAS) || !rig_open(&cut, text, RH_KERNEL_AUTO, REPLICAS) ||
            !rig_open(&generic, text, RH_KERNEL_GENERIC, REPLICAS))
            return;
        MUST(rh_ensemble_advance(&whole.ensemble, 0, STEPS, &error));
        MUST(rh_ensemble_advance(&generic.ensemble, 0, STEPS, &error));
        for (uint64_t step = 0; step < STEPS; step++)
            MUST(rh_ensemble_advance(&cut.ensemble, step, 1, &error));
        for (size_t at = 0; at < rh_state_rows(&whole.plan) * REPLICAS; at++) {
            const double expected = *rig_state(&whole, at / REPLICAS, at % REPLICAS);
            ASSERT_NEAR(*rig_state(&cut, at / REPLICAS, at % REPLICAS), expected, 0);
            ASSERT_NEAR(*rig_state(&generic, at / REPLICAS, at % REPLICAS), expected, 1e-4); /* the noise is single */
        }
        rig_close(&whole);
        rig_close(&cut);
        rig_close(&generic);
    }
}

const CU_TestInfo unit_tests[] = {TEST(weights_match_plain_code),
                                  TEST(forces_on_beads_match_differences),
                                  TEST(forces_on_modes_match_differences),
                                  TEST(hops_obey_detailed_balance),
                                  TEST(force_table_bounds_the_rates_closely),
                                  TEST(noise_is_philox_through_box_and_muller),
                                  TEST(a_step_is_baoab),
                                  TEST(modes_are_orthonormal_for_any_number_of_beads),
                                  TEST(paths_depend_on_neither_lanes_nor_calls),
                                  CU_TEST_INFO_NULL};
