/* SHARC templates. Their V0 file has three vibrations, modes 7 to 9. */
#include "tests/support/reading.h"

/* Levels: S0, S1, and the doublet's D1(-), D2(-), D1(+), D2(+). The next line is line 3. */
#define STATES "V0.txt\n2 2\n"

static reading model(const char *text)
{
    return read_with("tests/models/m.template", text, (rh_case_overrides){.beta = 1});
}

static void each_block_adds_its_terms(void)
{
    reading r = accepted(model(STATES "charge 0 1\ngamma\n4\n1 1 2 7 8 3\n1 2 1 7 8 3\n1 1 2 8 7 4\n1 2 2 9 9 5\n"
                                      "epsilon \n1\n2 2 0.5\neta\n1\n2 1 2 0.25\nkappa\n2\n2 2 8 2\n1 1 3 9\n"
                                      "lambda\n1\n2 2 1 9 -1\nlambda_soc\n2\n5 2 7 I 6\n2 5 8 R 7\n"));
    const double omega[] = {0.0022781676, 0.0043285185, 0.0052397855}, q[] = {0.5, -2, 3};
    double well = 0;
    for (size_t n = 0; n < 3; n++) {
        well += omega[n] * q[n] * q[n] / 2;
        ASSERT_NEAR(r.c.coordinates[n].mass * omega[n], 1, 1e-15);
    }
    CU_ASSERT(r.c.levels == 6 && r.c.dimension == 3 && strcmp(r.c.coordinates[0].name, "q7") == 0);
    ASSERT_NEAR(creal(element_at(&r.c, q, 0, 0)), well, 1e-15);
    ASSERT_NEAR(creal(element_at(&r.c, q, 1, 1)), well + 5 * q[2] * q[2], 1e-13);
    CU_ASSERT(element_at(&r.c, q, 0, 1) == 7 * q[0] * q[1]);
    for (size_t first = 2; first <= 4; first += 2) {
        ASSERT_NEAR(creal(element_at(&r.c, q, first + 1, first + 1)), well + 0.5 + 2 * q[1], 1e-14);
        CU_ASSERT(element_at(&r.c, q, first, first + 1) == 0.25 - q[2]);
    }
    CU_ASSERT(element_at(&r.c, q, 4, 1) == CMPLX(7 * q[1], 6 * q[0]) && element_at(&r.c, q, 3, 4) == 0);
    rh_case_free(&r.c);
}

#define PAIR "V0.txt\n2\n"

static void spin_orbit_is_hermitian_to_its_printed_digits(void)
{
    reading r = accepted(model(PAIR "SOC I\n1e-28 1.0000001e-4\n-1e-4 0\nDMZ I\n0 1\n1 0\n"));
    ASSERT_NEAR(cimag(element_at(&r.c, (double[]){0, 0, 0}, 0, 1)), 1e-4, 1e-11);
    rh_case_free(&r.c);
    assert_refused(model(PAIR "SOC I\n0 1e-4\n1e-4 0\n"),
                   "m.template:4:1: not Hermitian: 'SOC I' must be antisymmetric");
    assert_refused(model(PAIR "SOC R\n0 1e-4\n1.001e-4 0\n"), "must be symmetric");
}

static void the_v0_file_is_found_beside_the_template(void)
{
    const char *const files[] = {"/another/machine/V0.txt\n2\n", "$SHARC/../V0.txt \n2 0\n", "C:\\so2\\V0.txt\n2\n"};
    for (size_t i = 0; i < COUNT(files); i++)
        CU_ASSERT(fingerprint_of(model(files[i])) == fingerprint_of(model(PAIR)));
}

static void faults_are_named(void)
{
    const refusal refusals[] = {
        {"V.txt\n2\n", "m.template:1:1: cannot find the V0 file tests/models/V.txt"},
        {"answers.csv\n2\n", "answers.csv:1:1: a V0 file starts with the line 'Geometry'"},
        {"basis def2-svp\nfunctional b3lyp\n", "other templates hold no model"},
        {"V0.txt\n2 0 85\n", "257 levels or more, and the limit is 256"},
        {STATES "kappa\n2\n1 1 7 1\n1 1 7 1\n", "m.template:6:1: this entry of 'kappa' is on line 5 already"},
        {STATES "lambda\n2\n1 1 2 7 1\n1 2 1 7 1\n", "on line 5 already"},
        {STATES "lambda\n1\n1 2 2 7 1\n", "belongs in 'kappa'"},
        {STATES "gamma\n2\n1 1 2 7 7 1\n1 2 1 7 7 2\n", "not Hermitian"},
        {STATES "eta\n1\n1 2 1 1\n", "m.template:5:1: SHARC takes 'eta' from the upper triangle"},
        {STATES "kappa\n1\n1 3 7 1\n", "m.template:5:3: there is no state 3"},
        {STATES "kappa\n1\n3 1 7 1\n", "no multiplicity 3"},
        {STATES "kappa\n1\n1 1 10 1\n", "no mode 10"},
        {STATES "kappa\n1\n1 1 7 1 eV\n", "a row of 'kappa' is"},
        {STATES "kappa\n2\n1 1 7 1\nlambda\n0\n", "should have 2 rows, but ends after 1"},
        {STATES "kappa\n1\n1 1 7 1\n1 1 8 1\n", "belongs to no block"},
        {STATES "delta\n0\n", "m.template:3:1: unknown block 'delta'"},
        {PAIR "SOC R\n0 0 0\n0 0\n", "this one has 3"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(model(refusals[i].text), refusals[i].message);
}

const CU_TestInfo unit_tests[] = {TEST(each_block_adds_its_terms), TEST(spin_orbit_is_hermitian_to_its_printed_digits),
                                  TEST(the_v0_file_is_found_beside_the_template), TEST(faults_are_named),
                                  CU_TEST_INFO_NULL};
