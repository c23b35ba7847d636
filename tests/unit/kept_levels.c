/* [model], --levels, and the warning of a lone ground state. */
#include "tests/support/reading.h"

/* Three levels, in the modes va, vb and R. */
#define MODEL "[model]\nfile = three-mode.op\n"
#define THREE_LEVELS LINE "[potential]\nV00 = x^2\nV11 = 2*x^2\nV22 = 3*x^2\nV01 = 4\nV12 = i*x\n"

static reading keeping(const char *levels, const char *text)
{
    return read_with("tests/models/a.ini", text, (rh_case_overrides){.beta = 1000, .levels = levels});
}

static uint64_t fingerprint(const char *levels, const char *text)
{
    return fingerprint_of(keeping(levels, text));
}

static void the_flag_gives_the_case_that_one_would_write(void)
{
    const char *whole = THREE_LEVELS "[observable o]\nA00 = 1\nA22 = x\n";
    CU_ASSERT(fingerprint("1, 2", whole) ==
              fingerprint(NULL, LINE "[potential]\nV00 = 2*x^2\nV11 = 3*x^2\nV01 = i*x\n[observable o]\nA11 = x\n"));
    CU_ASSERT(fingerprint("2,1", whole) ==
              fingerprint(NULL, LINE "[potential]\nV00 = 3*x^2\nV11 = 2*x^2\nV10 = i*x\n[observable o]\nA00 = x\n"));
    CU_ASSERT(fingerprint("0:2:1", whole) == fingerprint(NULL, whole));
    CU_ASSERT(fingerprint("0,1", whole) != fingerprint("1,2", whole));
    reading r = accepted(
        keeping("0,1", THREE_LEVELS "[bath b]\nshape = mode\nfrequency = 1\nreorganisation = 1\nsites = 1, 2"));
    CU_ASSERT(!r.c.potential.is_complex && r.c.bath_count == 1 && r.c.baths[0].coupling.elements[0].row == 1);
    rh_case_free(&r.c);
}

static void the_key_renumbers_the_levels_for_the_sections(void)
{
    CU_ASSERT(fingerprint(NULL, MODEL) ==
              fingerprint_of(read_with("tests/models/three-mode.op", NULL, (rh_case_overrides){.beta = 1})));
    CU_ASSERT(fingerprint(NULL, MODEL "levels = 1, 2\n[observable o]\nA01 = R") ==
              fingerprint("1, 2", MODEL "[observable o]\nA12 = R"));
    CU_ASSERT(fingerprint("2", MODEL "levels = 1, 2\n[observable o]\nA11 = R") ==
              fingerprint("2", MODEL "[observable o]\nA22 = R"));
    CU_ASSERT(fingerprint("0, 1", MODEL "levels = 2\n[observable o]\nA = va") ==
              fingerprint("0, 1", MODEL "[observable o]\nA = va"));
    assert_refused(keeping("0, 1", MODEL "levels = 1, 2\n[observable o]\nA11 = va"),
                   "a.ini:5:1: this is given only for");
}

static void a_mode_takes_a_period_or_a_box(void)
{
    reading r = accepted(keeping(NULL, MODEL "[coordinate R]\nbox = -edge, edge\n[define]\nedge = 2\n"));
    CU_ASSERT(r.c.coordinates[2].boundary == RH_BOXED && r.c.coordinates[2].upper == 2 &&
              r.c.coordinates[2].mass > 1e4);
    CU_ASSERT(r.c.coordinates[0].boundary == RH_OPEN);
    rh_case_free(&r.c);
}

static void faults_are_named(void)
{
    const refusal refusals[] = {{"[model]\n", "[model] needs a file"},
                                {"[model]\nfile = none.op\n", "a.ini:2:8: cannot find the model's file"},
                                {"[model]\nfile = answers.csv\n", "is no model file"},
                                {MODEL "levels = 1, 3\n", "a.ini:3:10: '3' is no level"},
                                {MODEL "levels = 1, 1\n", "listed twice"},
                                {MODEL "[potential]\nV00 = 1\n", "[potential] gives another"},
                                {MODEL "[coordinate vc]\nbox = 0, 1\n", "no mode 'vc'"},
                                {MODEL "[coordinate va]\nmass = 1\n", "the model gives the mode its mass"},
                                {MODEL "[define]\nva = 1\n", "given twice"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(keeping(NULL, refusals[i].text), refusals[i].message);
    assert_refused(keeping("0.5", THREE_LEVELS), "--levels: '0.5' is no level");
}

static reading excited(const char *levels, const char *rest)
{
    char text[512];
    snprintf(text, sizeof text,
             "HAMILTONIAN-SECTION\nmodes | el | 6a\n0.004 |2 KE\n0.002 |2 q^2\n%s\nend-hamiltonian-section", rest);
    return read_with("m.op", text, (rh_case_overrides){.temperature = 300 * KELVIN, .levels = levels});
}

static void a_lone_ground_state_is_pointed_out(void)
{
    const char *last = "0.2 | S1&1\n0.21 | S2&2\n0 | S3&3";
    assert_warns(excited(NULL, last), "(level 2) lies 5.44 eV, or 211 kT, below all others");
    assert_warns(excited(NULL, last), "--levels 0,1\n");
    assert_warns(excited("0,1", last), "");
    assert_warns(excited("0:2:1", last), "");
    assert_warns(read_with("tests/models/m.template", "V0.txt\n2 0 1\nepsilon\n2\n1 2 0.1\n3 1 0.09\n",
                           (rh_case_overrides){.beta = 1000}),
                 "--levels 1:4:1\n");
    /* Its reorganisation energy, 0.04^2 / (2 * 0.004), brings the second level all the way down. */
    assert_warns(excited(NULL, "0 | S1&1\n0.2 | S2&2\n0.04 | S2&2 | q"), "");
    assert_warns(excited(NULL, "0 | S1&1\n0.03 | S2&2"), "--levels 1\n");
    assert_warns(excited(NULL, "0.03 | S2&2\n0.01 | S1&2 | q"), "");
    reading r = accepted(excited(NULL, ""));
    ASSERT_CONTAINS(r.c.coordinates[0].name, "q6a");
    rh_case_free(&r.c);
}

const CU_TestInfo unit_tests[] = {TEST(the_flag_gives_the_case_that_one_would_write),
                                  TEST(the_key_renumbers_the_levels_for_the_sections),
                                  TEST(a_mode_takes_a_period_or_a_box),
                                  TEST(faults_are_named),
                                  TEST(a_lone_ground_state_is_pointed_out),
                                  CU_TEST_INFO_NULL};
