/* Each vector kernel against plain scalar code, and against what must hold of any kernel. */
#include "tests/support/plain_ring.h"

#include <Random123/philox.h>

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
            const double springs =
                r->plan.gaussian.in_modes ? 0 : r->c.coordinates[row / n].mass / r->plan.beta_n * bend;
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

static void check_balance(rig *r)
{
    const size_t m = r->c.levels, singles = r->beads * m, lane = r->lanes - 1;
    for (size_t index = r->beads == 1 ? singles : 0; index < singles + m * (m - 1) / 2 && r->plan.scheme.hops;
         index++) {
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
        if (!rig_open(&r, PAPER "[pimd]\nbeads = 9\ndt = 0.01\neta = 1\nintegrator = baoab\nfloor = 0\n", kernel, 0))
            continue;
        CU_ASSERT_PTR_NOT_NULL(r.plan.links.forces.rows);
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
        if (!rig_open(&r, PAPER "[pimd]\nbeads = 203\ndt = 0.01\nseed = 21474836487\n", kernel, 0)) continue;
        rig_inspect(&r);
        for (size_t i = 0; i < r.beads * r.lanes; i++)
            ASSERT_NEAR(r.seen.noise[i], plain_normal((uint32_t)(i % r.lanes), i / r.lanes), 1e-5);
        rig_close(&r);
    }
}

/* In a harmonic well the weight is exp(-b sum q^2 / 2), which is the same sum over orthonormal modes. */
static void modes_are_orthonormal_for_any_number_of_beads(void)
{
    static const size_t counts[] = {1, 2, 3, 4, 8, 15, 24, 64, 127, 315, 630};
    for (size_t i = 0; i < 3 * sizeof counts / sizeof *counts; i++) {
        char text[TEXT];
        snprintf(text, sizeof text, PLANE "V00 = (x^2 + y^2)/2\n[pimd]\ndt = 0.01\nbeads = %zu\n", counts[i / 3]);
        rig r;
        if (!rig_open(&r, text, (rh_kernel_choice)(RH_KERNEL_AVX512 + i % 3), 0)) continue;
        rig_scatter(&r);
        rig_inspect(&r);
        for (size_t row = 0; row < 2 * r.beads; row++)
            ASSERT_NEAR(r.seen.force[row * r.lanes + 1], -r.plan.beta_n * *rig_state(&r, row, 1), 1e-13);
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
        snprintf(text, sizeof text, "%s[pimd]\ndt = 0.1\nbeads = 5\ntemper = off\n%s\n", models[i / 3], flags[i % 3]);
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
                                  TEST(modes_are_orthonormal_for_any_number_of_beads),
                                  TEST(paths_depend_on_neither_lanes_nor_calls),
                                  CU_TEST_INFO_NULL};
