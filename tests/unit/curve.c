/* Tabulated curves: accuracy, units, periods, and the ends of a table. */
#include "tests/support/tables.h"

/* A cubic spline is off by at most (5/384) h^4 max|f''''|, and its slope by (1/24) h^3 max|f''''|. */
static void the_example_follows_its_morse_curve(void)
{
    reading r = accepted(read_with("cases/morse-scan.ini", NULL, (rh_case_overrides){0}));
    const double a = 1.94, h = 0.02;
    for (int i = 0; i < 60; i++) {
        const double x = 0.503 + 0.011 * i, decay = exp(-a * (x - 0.74)),
                     fourth = 4.75 * 16 * pow(a, 4) * exp(-2 * a * (x - h - 0.74));
        ASSERT_NEAR(value_at(&r.c, x * ANGSTROM) / ELECTRON_VOLT, 4.75 * (1 - decay) * (1 - decay),
                    5 * pow(h, 4) * fourth / 384);
        ASSERT_NEAR(slope_at(&r.c, x * ANGSTROM) * ANGSTROM / ELECTRON_VOLT, 2 * 4.75 * a * decay * (1 - decay),
                    pow(h, 3) * fourth / 24);
    }
    assert_explained(&r.c, (double[]){3 * ANGSTROM}, "");
    CU_ASSERT(isnan(value_at(&r.c, 3.001 * ANGSTROM)) && isnan(slope_at(&r.c, 0.099 * ANGSTROM)) &&
              isnan(value_at(&r.c, (double)NAN)));
    assert_explained(
        &r.c, (double[]){6},
        "V00 is not finite at r = 6: bond(6) lies beyond the range of the curve's table, 0.188973 to 5.66918");
    rh_case_free(&r.c);
}

#define SPACED "1 4\n2 1\n3 0.5\n4 2\n"
#define COMMAS "1,4\n2,1\n3,0.5\n4,2\n"

static void units_come_from_the_header_or_the_key_and_count_once(void)
{
    const char *const files[][2] = {{SPACED, "units = angstrom, eV"},
                                    {"r (Å),E (eV)\n" COMMAS, ""},
                                    {"r (Å),E (eV)\n" COMMAS, "units = Angstrom, ev"},
                                    {"# r [angstrom]   V(r) [eV]\n" SPACED, ""},
                                    {"R/A E/eV\n" SPACED, ""},
                                    {"R / Å  E / eV\n" SPACED, ""},
                                    {"# r in angstrom, energy in eV\n" SPACED, ""},
                                    {"r_ang,energy_eV\n" COMMAS, ""},
                                    {"r,E\nangstrom,eV\n" COMMAS, ""},
                                    {"r / Å,E / 10^3 meV\n" COMMAS, "units = Å, 1000 meV"},
                                    {"# r E\n# (A) (eV)\n" SPACED, ""},
                                    {"E (eV),r (Å)\n4,1\n1,2\n0.5,3\n2,4", ""},
                                    {"4 2\n3 0.5\n2 1\n1 4", "units = 0.1 nm, 1000 meV"},
                                    {"3 0.5\n4 2\n3 0.5\n2 1\n1 4", "units = Å, eV"},
                                    {",r/Å,E/eV\n0,1,4\n1,2,1\n2,3,0.5\n3,4,2", ""},
                                    {"n;E1 (eV);r (Å)\n0;4;1\n1;1;2\n2;0,5;3\n3;2;4", "columns = 3, e1"}};
    for (size_t i = 0; i < COUNT(files); i++) {
        reading r = accepted(with_table(files[i][0], files[i][1], USE));
        assert_near(value_at(&r.c, 3 * ANGSTROM) / ELECTRON_VOLT, 0.5, 1e-11, files[i][0], __FILE__, __LINE__);
        assert_warns(r, "");
    }
    const uint64_t plain = fingerprint_of(with_table(SPACED, "", USE));
    CU_ASSERT(fingerprint_of(with_table("A scan at 300 K\nr,V(r)\n" COMMAS, "", USE)) == plain);
    CU_ASSERT(fingerprint_of(with_table(SPACED "5 3", "", USE)) != plain);
}

static void doubtful_tables_are_refused(void)
{
    const char *const files[][3] = {
        {"r,E (cal)\n" COMMAS, "", "its header says 'cal'"},
        {"r,E_kcal_mol\n" COMMAS, "", "unclear"},
        {"r / Å,E / 10^3 cm-1\n" COMMAS, "", "its header says '10^3 cm-1'"},
        {"r (Å),E in 0.001 eV\n" COMMAS, "", "its header says '0.001 eV'"},
        {"q / 1/Å,E\n" COMMAS, "", "its header says '1/Å'"},
        {"r (Å),F / eV/Å\n" COMMAS, "", "its header says 'eV/Å'"},
        {"# All energies are given in eV.\n" SPACED, "", "unclear"},
        {"r (Å),E (eV)\n" COMMAS, "units = bohr, eV", "the unit is bohr here, but Å in the header"},
        {SPACED, "units = angstrom, eW", "the nearest is"},
        {SPACED, "units = eV", "two entries"},
        {SPACED, "columns = 0, 1", "the columns 1 to 2"},
        {"r,energy\n" COMMAS, "columns = r, enrgy", "the nearest is 'energy'"},
        {SPACED, "columns = r, E", "no header"},
        {"1 2 3\n2 3 4", "", "say which two"},
        {"1,5,2,5\n2,5,3,5", "", "decimal comma"},
        {"1 2 3\n2 4\n3 4 5\n4 5 6", "columns = 1, 2", ":2:1: this row has 2 numbers"},
        {"1 2\n2 3\n3 4", "", "at least 4 points"},
        {SPACED "2 7", "", "line 2 and line 5"},
        {SPACED "5 1e99\n6 1", "", "too large"},
        {"4 1\n1 2\n0.5 3\n2 4", "", "columns = 2, 1"},
        {SPACED, "period = 2", "more than one period"},
        {SPACED, "period = 9", "only part"},
        {SPACED, "period = 1, 4", "different values at the two ends"}};
    for (size_t i = 0; i < COUNT(files); i++)
        assert_refused(with_table(files[i][0], files[i][1], USE), files[i][2]);
    assert_refused(with_table(SPACED, "", "[potential]\nV00 = f + 1"), "as in f(x)");
    assert_refused(with_table(SPACED, "", "[potential]\nV00 = f(i*x)"), "real argument");
    assert_refused(try_reading(LINE USE "\n[curve f]\nfile = none.csv"),
                   "a.ini:8:8: cannot find the curve's file none.csv");
    assert_refused(try_reading(LINE USE "\n[curve f]\nfile = cases"), "a folder");
    assert_refused(try_reading(LINE USE "\n[curve f]"), "needs a file");
}

/* sin x + cos 2x, at uneven steps of about 10 degrees, in radians cut to five places. */
static reading torsion(int first, int last, const char *keys, const char *rest)
{
    char table[2048] = "";
    for (int k = first; k <= last; k++) {
        const double x = round((10 * k + 2 * (k & 1)) * M_PI / 180 * 1e5) / 1e5;
        snprintf(table + strlen(table), sizeof table - strlen(table), "%.5f %.12f\n", x, sin(x) + cos(2 * x));
    }
    return accepted(with_table(table, keys, rest));
}

#define RING "period = -pi, pi\n"

static void a_curve_is_periodic_where_its_coordinate_is(void)
{
    reading periodic[] = {torsion(-18, 18, "", RING USE), torsion(0, 36, "", RING USE), torsion(0, 35, "", RING USE),
                          torsion(0, 35, "period = 360 deg", USE),
                          torsion(0, 36, "", RING "[potential]\nV00 = f(2*(x/2 - 1) + 2) + f(0) - 1")};
    const double h = 12 * M_PI / 180;
    for (size_t i = 0; i < COUNT(periodic); i++) {
        for (int k = -40; k <= 40; k++) {
            const double x = k * M_PI / 19;
            ASSERT_NEAR(value_at(&periodic[i].c, x), sin(x) + cos(2 * x), 17 * 5 * pow(h, 4) / 384);
            ASSERT_NEAR(slope_at(&periodic[i].c, x), cos(x) - 2 * sin(2 * x), 17 * pow(h, 3) / 24);
        }
        assert_warns(periodic[i], "");
    }
    reading open[] = {torsion(0, 36, "", USE), torsion(0, 18, "", RING USE), torsion(0, 36, "period = none", RING USE),
                      torsion(0, 36, "", RING "[coordinate y]\nmass = 1\n" USE " + f(y)")};
    for (size_t i = 0; i < COUNT(open); i++) {
        assert_explained(&open[i].c, (double[]){-1, 1}, "beyond the range");
        rh_case_free(&open[i].c);
    }
    assert_refused(with_table("-180 0\n-90 1\n0 2\n90 1\n180 0", "", RING USE), "as if it were in degrees");
    assert_warns(with_table("0 0\n1 1\n2 2\n3 3", "", "period = 0, 3\n" USE), "jumps by 3 hartree");
    assert_warns(with_table("0 0\n1 1\n2 2\n3 0.01", "", "period = 0, 3\n" USE), "differ by 0.01");
}

const CU_TestInfo unit_tests[] = {
    TEST(the_example_follows_its_morse_curve), TEST(units_come_from_the_header_or_the_key_and_count_once),
    TEST(doubtful_tables_are_refused), TEST(a_curve_is_periodic_where_its_coordinate_is), CU_TEST_INFO_NULL};
