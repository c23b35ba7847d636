/* Case files: as typed they give the clean file's case, or a message with the cause and the place. */
#include "common/import/read.h"
#include "tests/support/reading.h"

#include <locale.h>

#define SYSTEM "[system]\nbeta = 2\n"
#define RING "[coordinate x]\nmass = 10\nperiod = -pi, pi\n"
#define SURFACES "[potential]\nV00 = 4*(1 - cos(x))\nV11 = 8*(1 - cos(x))\n"
#define COUPLING "V01 = exp(-x^2)\n"
#define OBSERVABLE "[observable c]\nA01 = x\n"
#define CLEAN SYSTEM RING SURFACES COUPLING OBSERVABLE

static void the_clean_file_is_read(void)
{
    reading r = accepted(read_with("some.where/my.case.ini", CLEAN "[PIMD]\nBeads = 16 # many\nburn_in: \"1/2\"",
                                   (rh_case_overrides){0}));
    const rh_case *c = &r.c;
    CU_ASSERT(c->beta == 2 && c->levels == 2 && c->dimension == 1 && c->observable_count == 1 &&
              !c->potential.is_complex);
    CU_ASSERT(c->coordinates[0].mass == 10 && c->coordinates[0].boundary == RH_PERIODIC &&
              c->coordinates[0].lower == -M_PI);
    CU_ASSERT_STRING_EQUAL(c->name, "my.case");
    ASSERT_NEAR(creal(element_at(c, (double[]){0.5 - 4 * M_PI}, 1, 0)), exp(-0.25), 1e-14);
    CU_ASSERT_FATAL(c->sampler_setting_count == 2);
    CU_ASSERT(strcmp(c->sampler_settings[0].name, "beads") == 0 && strcmp(c->sampler_settings[0].value, "16") == 0);
    CU_ASSERT(strcmp(c->sampler_settings[1].name, "burn-in") == 0 && strcmp(c->sampler_settings[1].value, "1/2") == 0);
    CU_ASSERT_STRING_EQUAL(c->sampler_settings[1].where, "some.where/my.case.ini:14:1");
    assert_warns(r, "");
}

static void typed_files_give_the_same_case(void)
{
    const char *const files[] = {
        "\xef\xbb\xbf" CLEAN,
        "The model: two levels, T = 0.5\n[draft] of today\n\n" CLEAN,
        "title = mine\n" CLEAN,
        CLEAN "[pimd]\neta = 5",
        OBSERVABLE SURFACES COUPLING RING SYSTEM,
        "[ System ] # first\r\tBETA\u00a0=\t2 ; cold\r\n  format = 1\r" RING SURFACES COUPLING OBSERVABLE,
        "[system]\ntemperature: '1/2'\n" RING SURFACES COUPLING OBSERVABLE,
        SYSTEM "[Coordinate \"x\"]\n  MASS: \"10\" # ten\n  Period = [−π, π)\n" SURFACES COUPLING OBSERVABLE,
        SYSTEM "[coordinate:x]\nmass := 1.d1\nperiod = (-pi),\n (pi)\n" SURFACES COUPLING OBSERVABLE,
        SYSTEM "[coordinate "
               "θ]\nmass=10\nperiod=-pi,pi\n[potential]\nv00=4×(1−Cos(θ))\nV₁₁=8·(1−cos(θ))\nV_01=exp[−θ²]\n["
               "observable c]\na01=θ",
        SYSTEM RING
        "[potential]\nV00 = 4*\n # a remark\n\n (1 - # another\n cos(x)\n )\nV11 =\n 8\n * \\\n [1 - cos(x)]\n" COUPLING
            OBSERVABLE,
        SYSTEM RING SURFACES "V[1, 0] = e**-x**2\n" OBSERVABLE,
        SYSTEM RING SURFACES COUPLING "V(1,0) = 1/exp(x*x)\n" OBSERVABLE "A00 = 0",
        SYSTEM RING SURFACES "V01 = g\n" OBSERVABLE "[define]\ng = exp(-K)\nK = i^2\ni = x\nunused = 3"};
    const uint64_t clean = fingerprint_of(try_reading(CLEAN));
    for (size_t i = 0; i < COUNT(files); i++) {
        reading r = accepted(try_reading(files[i]));
        assert_near(r.c.fingerprint == clean && r.c.beta == 2, 1, 0, files[i], __FILE__, __LINE__);
        assert_warns(r, "");
    }
}

static void other_cases_have_other_fingerprints(void)
{
    const char *const files[] = {CLEAN,
                                 SYSTEM RING SURFACES OBSERVABLE,
                                 SYSTEM RING SURFACES COUPLING,
                                 CLEAN "A00 = 1",
                                 SYSTEM RING SURFACES "V01 = exp(-x^2)*i\n" OBSERVABLE,
                                 SYSTEM RING SURFACES "V01 = exp(-x^2)*1.000000000000001\n" OBSERVABLE,
                                 SYSTEM RING SURFACES COUPLING "[observable d]\nA01 = x",
                                 SYSTEM "[coordinate x]\nmass = 11\nperiod = -pi, pi\n" SURFACES COUPLING OBSERVABLE,
                                 SYSTEM "[coordinate x]\nmass = 10\nbox = -pi, pi\n" SURFACES COUPLING OBSERVABLE};
    uint64_t prints[COUNT(files)];
    for (size_t i = 0; i < COUNT(files); i++) {
        prints[i] = fingerprint_of(try_reading(files[i]));
        for (size_t k = 0; k < i; k++)
            CU_ASSERT(prints[i] != prints[k]);
    }
}

/* Checkpoints hold fingerprints. This case has every operation and boundary, whose numbers are hashed too. */
static void fingerprints_are_those_of_the_first_release(void)
{
    const char *const text = SYSTEM RING
        "[coordinate y]\nmass = 2\nbox = 0, 1\n[coordinate z]\nmass = 3\n"
        "[curve f]\nfile = cases/morse-scan.csv\nunits = angstrom, eV\n[potential]\n"
        "V00 = abs(z) + sqrt(y) + exp(-z) + log(y) + sin(x) + cos(x) + tan(y) + asin(y) + acos(y) + atan(z)\n"
        "V11 = sinh(z) + cosh(z) + tanh(z) + erf(z) + f(y + 1) - y*z + y/z + y^z + atan2(y, z)\n"
        "V12 = min(y, z) + i*max(y, z)\n[observable right]\nA = step(z)";
    CU_ASSERT(fingerprint_of(try_reading(text)) == 0x8388cfd1a3e40d53);
    CU_ASSERT(fingerprint_of(read_with("cases/two-mode.json", NULL, (rh_case_overrides){.beta = 1})) ==
              0x93dff6c28b0b93d5);
}

#define WELL "[potential]\nV00 = x^2\n"

static void faults_are_located(void)
{
    const refusal refusals[] = {
        {"", "a.ini:1:1: the case has no [coordinate"},
        {LINE, "no potential"},
        {"[coordinate x]\nmass = 1\n" WELL, "no temperature"},
        {SYSTEM "[coordinate x]\n" WELL, "a.ini:3:13: the coordinate 'x' needs a mass"},
        {SYSTEM "[coordinate x]\nmass = 0,5\n" WELL, "a.ini:4:9: a decimal comma"},
        {LINE "[potential]\nV00 = max(x, 0, 1)", "a.ini:6:7: max takes two arguments"},
        {LINE "[potential]\nV00 = 2x", "a.ini:6:8: missing * between '2' and 'x'"},
        {LINE "[potential]\nV00 = π +\n  x² + X", "a.ini:7:8: unknown name 'X'; the nearest is 'x'"},
        {LINE "[potential]\nV00 = (x\nV11 = x", "a.ini:6:7: this '(' is never closed"},
        {LINE "[potential]\nV00 = x +\n[pimd]", "a.ini:6:9: the formula ends after '+'"},
        {LINE "[potential]\nV00 = x\nx^2", "a.ini:7:1: expected 'key = value'"},
        {LINE "[potential\nV00 = x", "a.ini:5:1: a section's header must end"},
        {LINE "[potentail]\n", "a.ini:5:2: unknown section 'potentail'; the nearest is 'potential'"},
        {LINE "perido = 0, 1\n" WELL, "a.ini:5:1: unknown key 'perido'; the nearest is 'period'"},
        {"[system]\ntemp = 1\n" RING WELL, "the nearest is 'temperature'"},
        {LINE WELL "V101 = 1", "V[10,11]"},
        {LINE WELL "H01 = 1", "unknown key 'H01'"},
        {LINE WELL "[observable]\nA = x", "needs a name"},
        {LINE WELL "[observable a]", "is empty"},
        {LINE WELL "[pimd x]", "takes no name"},
        {LINE WELL "= 3", "the key before '='"},
        {LINE WELL "[observable a]\nA01 = x", "a.ini:8:1: 'A01' names level 1"},
        {LINE WELL "[observable energy]\nA = x", "built-in quantity"},
        {LINE WELL "[observable population_7]\nA = x", "built-in quantity"},
        {LINE WELL "[define]\nf(x) = x", "cannot be a name"},
        {"beta = 1\n" RING WELL, "a.ini:1:1: 'beta' stands above the first section"},
        {"[future]\n[system]\nformat = 2\nnew = 1", "a.ini:3:10: the file has format 2"},
        {SYSTEM "[coordinate x]\nmass = x\n" WELL, "must be a constant"},
        {LINE "period = 2*pi\n" WELL, "two ends"},
        {LINE "box = -1,5, 1,5\n" WELL, "decimal comma"},
        {LINE "period = -180 deg, 180\n" WELL, "a.ini:5:20: ambiguous: only the other end has a unit; write 180 deg"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(try_reading(refusals[i].text), refusals[i].message);
}

static void repeats_name_both_lines(void)
{
    const refusal refusals[] = {{LINE "Mass = 2\n" WELL, "line 4 and line 5"},
                                {LINE WELL "v[0,0] = 1", "line 6 and line 7"},
                                {LINE WELL "[Potential]", "line 5 and line 7"},
                                {LINE WELL "[coordinate x]", "line 3 and line 7"},
                                {LINE WELL "[define]\nx = 1", "line 3 and line 8"},
                                {LINE WELL "[define]\na = 1\na = 1", "line 8 and line 9"},
                                {LINE WELL "[observable a]\nA = 1\n[observable a]", "line 7 and line 9"},
                                {LINE WELL "[observable a]\nA = 1\nA00 = 1", "line 8 and line 9"},
                                {LINE WELL "[pimd]\nburn-in = 1\nBurn_In = 1", "line 8 and line 9"},
                                {SYSTEM "temperature = 1\n" RING WELL, "beta (line 2) or temperature (line 3)"},
                                {LINE "period = 0, 1\nbox = 0, 1\n" WELL, "period (line 5) or box (line 6)"},
                                {LINE WELL "[define]\na = 2*a", "a.ini:8:7: 'a' uses itself"},
                                {LINE WELL "[define]\na = b\nb = c\nc = a", "on line 8 leads to this use on line 10"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(try_reading(refusals[i].text), refusals[i].message);
}

static void sizes_must_be_positive_and_finite(void)
{
    const char *const files[] = {SYSTEM "[coordinate x]\nmass = 0\n" WELL,
                                 SYSTEM "[coordinate x]\nmass = -1\n" WELL,
                                 SYSTEM "[coordinate x]\nmass = NaN\n" WELL,
                                 "[system]\nbeta = inf\n" RING WELL,
                                 "[system]\ntemperature = 0 K\n" RING WELL,
                                 LINE "period = 1, 1\n" WELL,
                                 LINE "box = 2, 1\n" WELL,
                                 LINE "box = -1e308, 1e308\n" WELL};
    for (size_t i = 0; i < COUNT(files); i++)
        assert_refused(try_reading(files[i]), "must be positive and finite");
}

static void matrices_must_be_hermitian(void)
{
    const refusal refusals[] = {{LINE WELL "V01 = i*x\nV10 = i*x",
                                 "a.ini:8:1: not Hermitian: V10 must be the conjugate of V01 (line 7), but at x = "},
                                {LINE WELL "V10 = 0\nV01 = 1e-9", "not Hermitian"},
                                {LINE WELL "V01 = x\nV10 = abs(x)", "at x = -"},
                                {LINE WELL "V01 = exp(-9*(x - 40)^2)\nV10 = exp(-9*(x - 41)^2)", "not Hermitian"},
                                {LINE WELL "V11 = x^2 + 1e-6*i", "V11 must be real, but at x = "},
                                {LINE WELL "[observable p]\nA = i*x", "not Hermitian"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(try_reading(refusals[i].text), refusals[i].message);
    const char *const sound[] = {LINE WELL "V01 = exp(i*x)\nV10 = cos(x) - i*sin(x)",
                                 LINE WELL "V01 = sin(x)^2\nV10 = 1 - cos(x)^2",
                                 LINE WELL "V11 = (1 + i*x)^3 + (1 - i*x)^3 + exp(i*pi)",
                                 LINE WELL "V01 = (x - 1)^2*sqrt(x)\nV10 = (x^2 - 2*x + 1)*x^0.5"};
    for (size_t i = 0; i < COUNT(sound); i++)
        assert_warns(try_reading(sound[i]), "");
}

static void likely_slips_get_warnings(void)
{
    const refusal warnings[] = {
        {SYSTEM RING "[potential]\nV00 = x",
         "a.ini:7:1: V00 jumps by 6.28 hartree (12.6 kT) between the two ends of the period of x"},
        {SYSTEM RING SURFACES "V01 = exp(i*x/2)", "V01 jumps by 2 hartree"},
        {SYSTEM RING "[potential]\nV00 = 1e12 + x^2 + sin(x)", ""},
        {SYSTEM RING "[coordinate y]\nmass = 1\nperiod = 0, 1\n[potential]\nV00 = sin(x)*y", "the period of y"},
        {LINE "[potential]\nV11 = x^2\nV22 = x^2", "no element names level 0"},
        {"[system]\ntemperature = 300\n" RING SURFACES, "write 300 K"},
        {LINE "[define]\nk = 2\n[potential]\nV00 = 0.5 k*x^2",
         "a.ini:8:11: right after a number, with no *, 'k' is the unit"},
        {LINE "[define]\nk = 2\n[potential]\nV00 = K*x^2", "'K' is the unit, and not the 'k' of line 6"},
        {LINE WELL "V01 = e^-0.5i", "a.ini:7:13: 'i' multiplies the whole power"},
        {LINE WELL "V01 = e^(0.5i) + 10^-3eV + 2^-6 pi + x^2*2π/99", ""},
        {"[define]\nk = 2\n[system]\ntemperature = 300 k\n[coordinate x]\nmass = 1\n" WELL, ""},
        {LINE "[potential]\nV00 = x^2; V11 = x^2", "'V11' is not read"},
        {LINE "[potential]\nV00 = x^2; V[1, 1] = x^2", "'V[1, 1]' is not read"},
        {LINE WELL "[pimd]\nbeads = 4; burn-in = 5", "'burn-in' is not read"},
        {LINE "[potential]\nV00 = x^2; V(x) = k x^2", ""},
        {"V[0][1] = 1\n" CLEAN, "a.ini:1:1: this line stands above the first section"},
        {LINE "[potential]\nV00 = x^2 + 3*step(x - 20)",
         "a.ini:6:1: V00 jumps by 3 hartree (3 kT) at a step near x = 20;"},
        {LINE "[potential]\nV00 = x^2 + sign(x)*(1 - exp(-abs(x))) + 1e4*step(x - 2)*(x - 2) + asinh(x)\n[observable "
              "right]\nA = step(x)",
         ""},
        {"beads = 4\n" CLEAN, "a.ini:1:1: this line stands above the first section"}};
    for (size_t i = 0; i < COUNT(warnings); i++)
        assert_warns(try_reading(warnings[i].text), warnings[i].message);
}

static void flags_override_the_file(void)
{
    const char *text = LINE "[define]\ngap = 1\nk = 2*gap\n[potential]\nV00 = k*x";
    reading r = accepted(
        read_with("a.ini", text, (rh_case_overrides){.temperature = 4, .defines = {{"gap=7", "gap = 3 eV"}, 2}}));
    ASSERT_NEAR(r.c.beta, 0.25, 0);
    ASSERT_NEAR(value_at(&r.c, 1), 6 * ELECTRON_VOLT, 1e-13);
    rh_case_free(&r.c);
    const refusal refusals[] = {{"gpa=1", "the nearest is 'gap'"},
                                {"x=1", "unknown name 'x'"},
                                {"gap", "NAME=VALUE"},
                                {"gap=1,5", "--set gap: a decimal comma"},
                                {"gap=k", "uses itself"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(read_with("a.ini", text, (rh_case_overrides){.defines = {{refusals[i].text}, 1}}),
                       refusals[i].message);
    assert_refused(read_with("a.ini", text, (rh_case_overrides){.beta = 1, .temperature = 1}), "not both");
    assert_refused(read_with("a.ini", text, (rh_case_overrides){.beta = -1}), "--beta must be positive");
    assert_refused(read_with("a.ini", text, (rh_case_overrides){.plugin = "none.so"}),
                   "a.ini:8:2: the case has a [potential]");
}

/* tests/cli/test_input.py runs this again in a locale with a decimal comma. */
static void the_hosts_locale_changes_nothing(void)
{
    setlocale(LC_NUMERIC, "");
    const char mark = *localeconv()->decimal_point;
    CU_ASSERT(mark == ',' || !getenv("EXPECT_DECIMAL_COMMA"));
    reading r = accepted(try_reading(LINE "[potential]\nV00 = 0.5*x + 1.25e-1"));
    ASSERT_NEAR(value_at(&r.c, 1), 0.625, 0);
    rh_case_free(&r.c);
    r = accepted(read_with("cases/two-mode.json", NULL, (rh_case_overrides){.beta = 1}));
    ASSERT_NEAR(r.c.coordinates[0].mass * 0.05 * ELECTRON_VOLT, 1, 1e-12);
    rh_case_free(&r.c);
    assert_refused(try_reading(LINE "box = 2.5, 1.5\n" WELL), "from 2.5 to 1.5");
    CU_ASSERT(*localeconv()->decimal_point == mark);
    setlocale(LC_NUMERIC, "C");
}

const CU_TestInfo unit_tests[] = {TEST(the_clean_file_is_read),
                                  TEST(typed_files_give_the_same_case),
                                  TEST(other_cases_have_other_fingerprints),
                                  TEST(fingerprints_are_those_of_the_first_release),
                                  TEST(faults_are_located),
                                  TEST(repeats_name_both_lines),
                                  TEST(sizes_must_be_positive_and_finite),
                                  TEST(matrices_must_be_hermitian),
                                  TEST(likely_slips_get_warnings),
                                  TEST(flags_override_the_file),
                                  TEST(the_hosts_locale_changes_nothing),
                                  CU_TEST_INFO_NULL};
