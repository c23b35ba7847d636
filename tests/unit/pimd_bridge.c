/* The annealing with stages and offsets that no pilot has chosen. */
#include "pimd/statistics/bennett.h"
#include "tests/support/rig.h"

#include <stdlib.h>

static const char *const classical_quartic =
    "[system]\nbeta = 2\n[coordinate x]\nmass = 3\n[potential]\nV00 = x^4\n[pimd]\nbeads = 1\ndt = 0.3\n";

static void open_with_stages(rig *r, const char *text, size_t stages, double angle)
{
    if (!rig_open_with(r, text, (rig_options){.kinds = RH_LOG_Z, .replicas = 64})) abort();
    rh_bridge *bridge = &r->plan.bridge;
    bridge->annealing = (rh_annealing){.is_used = true, .anchor = bridge->wells, .stages = stages, .angle = angle};
    bridge->interval = 1;
}

static rh_assessment sample_quartic(size_t stages, size_t interval, double offset)
{
    rig r;
    rh_assessment found = {0};
    open_with_stages(&r, classical_quartic, stages, 1);
    r.plan.bridge.interval = interval;
    r.plan.bridge.annealing.offset = r.plan.measurement.channels[0].log_offset = offset;
    rig_sample(&r, 1000, &found);
    rig_close(&r);
    return found;
}

static void any_stages_and_offset_are_exact(void)
{
    const double exact = log(sqrt(3 / (4 * M_PI)) * 2 * tgamma(1.25) * pow(2, -0.25));
    const rh_assessment found[] = {sample_quartic(0, 1, 0), sample_quartic(1, 1, -1), sample_quartic(7, 3, 1)};
    for (size_t i = 0; i < sizeof found / sizeof *found; i++) {
        CU_ASSERT(rh_is_reliable(&found[i]));
        CU_ASSERT(found[i].value.ci95 < 0.01);
        ASSERT_NEAR(found[i].value.value, exact, INTERVALS * found[i].value.ci95);
    }
}

static void a_poor_overlap_is_flagged_on_either_side(void)
{
    CU_ASSERT_EQUAL(sample_quartic(0, 1, 12).concern.kind, RH_POOR_OVERLAP);
    CU_ASSERT_EQUAL(sample_quartic(0, 1, -12).concern.kind, RH_POOR_OVERLAP);
}

#define ROTOR                                                                                                          \
    "[system]\nbeta = 3\n[coordinate x]\nmass = 1\nperiod = 0, 2*pi\n[potential]\nV00 = cos(2*x)\n"                    \
    "V11 = sin(x)\nV01 = 0.3*exp(i*x)\n[pimd]\nbeads = 6\ndt = 0.1\n"
#define DAMPED                                                                                                         \
    "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 1\n[potential]\n"                            \
    "V00 = (x^2 - 1)^2 + 9*(y - 3)^2 + y^4/50\n[bath b]\nshape = debye\nreorganisation = 4\ncutoff = 2\nS = x\n"       \
    "[pimd]\nbeads = 8\ndt = 0.1\nintegrator = harmonic\nfields = on\n"

/* Rejections go as the cube of the angle; but only as the angle if any part of the slope is wrong. */
static void short_steps_are_accepted(void)
{
    const char *const cases[] = {ROTOR, ROTOR "eta = 1\n", ROTOR "integrator = baoab\n", DAMPED};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        rig r;
        rh_crossing crossings[64];
        double rejection = 0;
        open_with_stages(&r, cases[i], 200, 0.02);
        rh_ensemble_cross(&r.ensemble, NULL, 0, crossings);
        for (size_t replica = 0; replica < 64; replica++)
            rejection += (1 - crossings[replica].acceptance) / 64;
        CU_ASSERT(rejection < 5e-4);
        rig_close(&r);
    }
}

static void the_offset_balances_the_two_ends(void)
{
    rh_crossing crossings[40];
    for (size_t i = 0; i < 40; i++)
        crossings[i] = (rh_crossing){.work_from = i % 2 ? 300 : -(double)INFINITY, .work_to = 300};
    /* The second weight is exp(300) times the first in one half of that, and 0 in the other. */
    ASSERT_NEAR(rh_judge_leg(crossings, 40).offset, 300 - M_LN2, 1e-9);
    CU_ASSERT(isinf(rh_judge_leg(crossings, 4).variance));
}

const CU_TestInfo unit_tests[] = {TEST(any_stages_and_offset_are_exact), TEST(a_poor_overlap_is_flagged_on_either_side),
                                  TEST(short_steps_are_accepted), TEST(the_offset_balances_the_two_ends),
                                  CU_TEST_INFO_NULL};
