/* The links that the kernel makes itself, against the same links written out as formulas; and the forces on fields. */
#include "tests/support/rig.h"

#include <stdio.h>
#include <stdlib.h>

enum { TEXT = 4096 };

#define PLANE                                                                                                          \
    "[system]\nbeta = 1.5\n[coordinate x]\nmass = 2\n[coordinate y]\nmass = 1\nperiod = -pi, pi\n[potential]\n"

/* A ring of levels whose neighbours have this coupling. */
static void write_chain(char *text, size_t levels, const char *coupling, const char *settings)
{
    size_t length = (size_t)snprintf(text, TEXT, PLANE);
    for (size_t i = 0; i < levels; i++) {
        const size_t next = (i + 1) % levels;
        length += (size_t)snprintf(text + length, TEXT - length, "V[%zu,%zu] = x^2 + %g*x - cos(y + %zu)\n", i, i,
                                   sin((double)i), i);
        if (levels > 2 || i == 0)
            length += (size_t)snprintf(text + length, TEXT - length, "V[%zu,%zu] = %s\n", next ? i : 0, next ? next : i,
                                       coupling);
    }
    snprintf(text + length, TEXT - length, "[pimd]\nbeads = 5\ndt = 0.1\nfloor = 0.3\ntemper = off\n%s\n", settings);
}

static void compare_with_formulas(rig *own, rig *written)
{
    rig_scatter(own);
    memcpy(written->ensemble.states.data, own->ensemble.states.data,
           rh_rows_bytes(&own->ensemble, own->ensemble.states));
    rig_inspect(own);
    rig_inspect(written);
    const double offset = own->c.beta * (own->plan.reference - written->plan.reference);
    for (size_t lane = 0; lane < own->lanes; lane++)
        ASSERT_NEAR(own->seen.log_weight[lane] - offset, written->seen.log_weight[lane], 1e-8);
    for (size_t i = 0; i < own->plan.dimension * own->beads * own->lanes; i++)
        ASSERT_NEAR(own->seen.force[i], written->seen.force[i], 1e-8);
}

/* The rules of release 0.1 write every link out. */
static void each_form_gives_the_weight_and_force_of_the_formulas(void)
{
    static const struct {
        size_t levels;
        const char *coupling, *link;
        rh_link_form form;
    } rows[] = {{7, "0.4", "split", RH_FACTORS_BOTH_SIDES},
                {4, "0.4 - 0.3*i", "split", RH_FACTORS_BOTH_SIDES},
                {22, "0.05 + 0.02*i", "split", RH_FACTORS_BOTH_SIDES},
                {5, "0.4*x + 0.2", "split", RH_SPLIT_EXPONENTIAL},
                {4, "0.4*x + 0.3*i*sin(y)", "split", RH_SPLIT_EXPONENTIAL},
                {4, "0.4", "exact", RH_EXACT_EXPONENTIAL},
                {5, "0.4*x + 0.3*i*sin(y)", "exact", RH_EXACT_EXPONENTIAL},
                {2, "0.4*x + 0.3*i*sin(y)", "exact", RH_BY_TAPE}};
    for (size_t i = 0; i < 3 * sizeof rows / sizeof *rows; i++) {
        const rh_kernel_choice kernel = (rh_kernel_choice)(RH_KERNEL_AVX512 + i % 3);
        if (!rh_instruction_set_find(kernel) || (rows[i / 3].levels > 8 && kernel != RH_KERNEL_GENERIC)) continue;
        char text[TEXT], settings[64];
        rig both[2];
        for (size_t old = 0; old < 2; old++) {
            snprintf(settings, sizeof settings, "link = %s\nrules = %s", rows[i / 3].link, old ? "0.1" : "0.2");
            write_chain(text, rows[i / 3].levels, rows[i / 3].coupling, settings);
            if (!rig_open(&both[old], text, kernel, 0)) abort();
        }
        CU_ASSERT_EQUAL(both[0].plan.links.form, rows[i / 3].form);
        CU_ASSERT_EQUAL(both[1].plan.links.form, RH_BY_TAPE);
        if (rows[i / 3].levels > 8) CU_ASSERT(both[0].plan.links.tiles.widest < rh_core_order(&both[0].plan));
        compare_with_formulas(&both[0], &both[1]);
        rig_close(&both[0]);
        rig_close(&both[1]);
    }
}

#define LEVELS "[system]\nbeta = 2\n[potential]\nV00 = 0.3\nV11 = 0\nV01 = 0.5\n"
#define DEBYE "[bath b]\nshape = debye\nreorganisation = 0.4\ncutoff = 1.5\n"
#define MODES                                                                                                          \
    "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 2\n[coordinate z]\nmass = 3\n[define]\n"     \
    "well = x^2 + 3*y^2 + z^2/5\n[potential]\nV00 = well + 0.3*x + y - 0.2*z\nV11 = well\nV01 = 0.5 + 0.4*x + 0.1*z\n"

static const char *const with_fields[] = {
    LEVELS DEBYE "S00 = 1\nS11 = -1\n", LEVELS "V22 = 0.1\nV12 = 0.3*i\nV02 = 0.2\n" DEBYE "sites = all\n",
    LEVELS DEBYE "S01 = 1\n", MODES,
    "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[potential]\nV00 = (x - 1)^2 + x^4/50\n" DEBYE "S = sin(x)\n"};

static void forces_on_fields_match_differences(void)
{
    const double h = 1e-5;
    for (size_t i = 0; i < 2 * sizeof with_fields / sizeof *with_fields; i++) {
        char text[TEXT];
        snprintf(text, sizeof text, "%s[pimd]\nbeads = 6\ndt = 0.1\nfields = on\nintegrator = harmonic\neta = %s\n",
                 with_fields[i / 2], i % 2 ? "1" : "inf");
        rig r;
        if (!rig_open(&r, text, RH_KERNEL_AUTO, 0)) abort();
        CU_ASSERT(rh_field_count(r.plan.system) > 0);
        rig_scatter(&r);
        for (size_t row = 0; row < r.plan.dimension * r.beads; row++) {
            double sides[2] = {0};
            for (size_t pass = 0; pass < 3; pass++) {
                *rig_state(&r, row, 1) += pass == 1 ? -2 * h : h;
                rig_inspect(&r);
                if (pass < 2) sides[pass] = r.seen.log_weight[1];
            }
            ASSERT_NEAR(r.seen.force[row * r.lanes + 1], (sides[0] - sides[1]) / (2 * h), 2e-5);
        }
        rig_close(&r);
    }
}

/* A Debye bath has K(nu) / K(0) = cutoff / (cutoff + nu). The terms that are left out add under 1e-9. */
static void a_field_has_the_variances_of_its_matsubara_sum(void)
{
    enum { BEADS = 6, ALIASES = 20000 };
    rig r;
    if (!rig_open(&r, LEVELS DEBYE "S00 = 1\n[pimd]\nbeads = 6\ndt = 0.1\n", RH_KERNEL_AUTO, 0)) abort();
    for (int m = 0; m < BEADS; m++) {
        double sum = 0;
        for (int n = m - BEADS * ALIASES; n <= BEADS * ALIASES; n += BEADS) {
            const double angle = M_PI * n / BEADS;
            sum += (n ? pow(sin(angle) / angle, 2) : 1) * 1.5 / (1.5 + fabs(2 * M_PI * n / r.c.beta));
        }
        ASSERT_NEAR(pow(r.plan.gaussian.maps[0][m], 2), sum, 1e-9);
    }
    rig_close(&r);
}

const CU_TestInfo unit_tests[] = {TEST(each_form_gives_the_weight_and_force_of_the_formulas),
                                  TEST(forces_on_fields_match_differences),
                                  TEST(a_field_has_the_variances_of_its_matsubara_sum), CU_TEST_INFO_NULL};
