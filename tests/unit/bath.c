/* [bath] sections: their keys, their spectral densities, and the promise on the panels. */
#include "tests/support/reading.h"

#include <unistd.h>

/* The start of a case of two levels, whose next line is line 6. */
#define PAIR "[system]\nbeta = 1\n[potential]\nV01 = 1\n[bath b]\n"
#define SPIN PAIR "S11 = 1\n"
#define DEBYE "shape = debye\nreorganisation = 2\ncutoff = 3\n"
#define WARM "[system]\ntemperature = 300 K\n[potential]\nV01 = 100 cm-1\n[bath b]\nS11 = 1\n"

/* (1 / pi) integral J w / (w^2 + nu^2) dw, by Gauss's rule of 8 points on the density's panels. */
static double response(const rh_spectral_density *density, double nu)
{
    static const double points[] = {0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363};
    static const double weights[] = {0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763};
    double sum = 0;
    for (size_t i = 0; i + 1 < density->edge_count; i++) {
        const double lower = density->edges[i], upper = density->edges[i + 1], half = (upper - lower) / 2;
        CU_ASSERT(lower > 0 && upper > lower && upper <= 2 * lower);
        for (size_t k = 0; k < 8; k++) {
            const double w = lower + half * (1 + (k % 2 ? 1 : -1) * points[k / 2]);
            sum += half * weights[k / 2] * rh_continuum_at(density->continuum, w) / (w + nu * nu / w);
        }
    }
    return sum / M_PI;
}

static void assert_density(const char *text, double lambda, double relative)
{
    reading r = accepted(try_reading(text));
    ASSERT_NEAR(r.c.baths[0].density->reorganisation, lambda, relative * lambda);
    ASSERT_NEAR(response(r.c.baths[0].density, 0), lambda, relative * lambda);
    ASSERT_CONTAINS("", r.warnings);
    rh_case_free(&r.c);
}

static void named_shapes_keep_their_reorganisation_energy(void)
{
    static const char *const shapes[] = {"debye\ncutoff = 3",
                                         "Drude\ncutoff = 1e-9",
                                         "ohmic\ncutoff = 2.5",
                                         "ohmic\ncutoff = 1e-3\nexponent = 0.1",
                                         "ohmic\ncutoff = 7\nexponent = 0.5",
                                         "ohmic\ncutoff = 7\nexponent = 100",
                                         "brownian\nfrequency = 3\ndamping = 1",
                                         "brownian\nfrequency = 3\ndamping = 1e6",
                                         "brownian\nfrequency = 0.7\ndamping = 1e-4"};
    char text[256];
    for (size_t i = 0; i < COUNT(shapes); i++) {
        snprintf(text, sizeof text, SPIN "reorganization = 2\nshape = %s", shapes[i]);
        assert_density(text, 2, 3e-12);
    }
    /* The points of the rule are known to 2e-16, which is 2e-8 of this peak's width. */
    assert_density(SPIN "reorganisation = 2\nshape = brownian\nfrequency = 1.1\ndamping = 1e-8", 2, 2e-8);
}

static void shapes_have_their_closed_responses(void)
{
    reading r = accepted(try_reading(SPIN DEBYE "[bath c]\nS01 = i\nshape = brownian\nreorganisation = 0.2\n"
                                                "frequency = 3\ndamping = 0.01\ncounterterm = off"));
    CU_ASSERT(r.c.dimension == 0 && r.c.bath_count == 2);
    CU_ASSERT(r.c.baths[0].has_counterterm && !r.c.baths[1].has_counterterm && r.c.baths[1].coupling.is_complex);
    ASSERT_NEAR(response(r.c.baths[0].density, 5), 2.0 * 3 / (3 + 5), 1e-11);
    ASSERT_NEAR(response(r.c.baths[1].density, 5), 0.2 * 9 / (9 + 25 + 0.05), 1e-11);
    rh_case_free(&r.c);
}

static void formulas_with_kinks_jumps_and_peaks(void)
{
    assert_density(SPIN "J = pi*w*exp(-w/3)", 3, 3e-12);
    assert_density(SPIN "J = pi*sqrt(ω)*exp(-ω)", sqrt(M_PI), 3e-12);
    assert_density(SPIN "J = pi*w*step(1.7 - w)", 1.7, 3e-12);
    assert_density(SPIN "J = pi*w*max(0, 1 - abs(w - 5.3)/0.001)", 0.001, 1e-11);
    assert_density(SPIN "J = w*step(0.3 - w)*sqrt(0.09 - w^2)", 0.09 / 4, 3e-12);
    assert_density(SPIN "J = pi*w*(exp(-w) + 1e4*exp(-((w - 77.7)/1e-4)^2))", 1 + sqrt(M_PI), 1e-10);
    assert_density(SPIN "J = pi*exp(-(log(w/0.37)/1e-3)^2)", 1e-3 * sqrt(M_PI), 1e-11);
    assert_density(SPIN "J = w*step(2 - w)/sqrt(4 - w^2)", 0.5, 1e-7);
    assert_density(SPIN "J = part\n[define]\npart = 2*35*w*106/(w^2 + 106^2)", 35, 3e-12);
    assert_density(WARM "J = pi*w*exp(-w/(0.1 eV))", 0.1 * ELECTRON_VOLT, 1e-11);
}

/* Reads a case beside a file called t.csv. */
static reading with_table(const char *text, const char *table)
{
    char folder[] = "/tmp/ringhop-bath-XXXXXX", path[64];
    CU_ASSERT_FATAL(mkdtemp(folder) != NULL);
    snprintf(path, sizeof path, "%s/t.csv", folder);
    FILE *file = fopen(path, "w");
    CU_ASSERT_FATAL(file && fputs(table, file) >= 0 && fclose(file) == 0);
    const reading r = read_with(path, text, (rh_case_overrides){0});
    unlink(path);
    rmdir(folder);
    return r;
}

static void a_curve_is_zero_beyond_its_table(void)
{
    reading r = accepted(with_table(SPIN "J = pi*t(w/2)\n[curve t]\nfile = t.csv", "1 1\n1.3 1.3\n2 2\n3.1 3.1\n"));
    ASSERT_NEAR(response(r.c.baths[0].density, 0), 2.1, 1e-12);
    ASSERT_NEAR(r.c.baths[0].density->edges[0], 2, 1e-12);
    CU_ASSERT(r.c.curve_count == 0);
    assert_warns(r, "");
    /* The spline through these dips below 0. */
    r = accepted(with_table(SPIN "J = t(w)\n[curve t]\nfile = t.csv", "0 0\n1 3\n2 1\n3 0\n4 0.1\n5 2\n6 0\n"));
    ASSERT_NEAR(response(r.c.baths[0].density, 0), r.c.baths[0].density->reorganisation, 1e-11);
    assert_warns(r, "lambda is uncertain");
    assert_refused(with_table(SPIN "J = t(w)\n[curve t]\nfile = t.csv", "0 4\n1 3\n2 2\n3 1\n"), "as w goes to 0");
}

static void tables_of_modes_in_each_form(void)
{
    static const char *const tables[][2] = {
        {"", "frequency (eV),huang_rhys\n0.1,0.5\n0.2,0.25\n0.3,0\n"},
        {"", "mode;Huang-Rhys;Frequency [meV]\r\n1;0,5;100\r\n2;0,25;200\r\n"},
        {"", "# frequency_eV reorganization_meV\n0.1 50\n0.2 50\n"},
        {"units = eV", "frequency\treorganisation\n0.1\t0.05\n0.2\t0.05\n"},
        {"units = eV, (1 eV)^1.5", "frequency,coupling\n0.1,0.0316227766016838\n0.2,-0.0632455532033676\n"}};
    char text[256];
    for (size_t i = 0; i < COUNT(tables); i++) {
        snprintf(text, sizeof text, WARM "modes = t.csv\n%s", tables[i][0]);
        reading r = accepted(with_table(text, tables[i][1]));
        const rh_spectral_density *density = r.c.baths[0].density;
        CU_ASSERT_FATAL(density->mode_count == 2 && !density->continuum);
        ASSERT_NEAR(density->modes[1].frequency / ELECTRON_VOLT, 0.2, 1e-12);
        ASSERT_NEAR(density->reorganisation / ELECTRON_VOLT, 0.1, 1e-12);
        assert_warns(r, "");
    }
}

static void doubtful_tables_are_refused(void)
{
    static const refusal tables[] = {{"1 2\n3 4\n", "needs a header"},
                                     {"frequency,g\n1,2\n", "has none of those three"},
                                     {"frequency,huang_rhys,coupling\n1,2,3\n", "both give a mode's strength"},
                                     {"frequency,huang_rhys\n1,2\n0,1\n", "t.csv:3:1: a frequency must be positive"},
                                     {"frequency,huang_rhys\n1,-2\n", "t.csv:2:3: huang_rhys cannot be negative"},
                                     {"frequency,huang_rhys\n1,2\n2,#N/A\n", "t.csv:3:3: '#N/A' is not a number"},
                                     {"frequency (THz),huang_rhys\n1,2\n", "says 'THz'"},
                                     {"frequency (nm),huang_rhys\n1,2\n", "says 'nm'"},
                                     {"# in cm-1\nfrequency,huang_rhys\n1,2\n", "says 'cm-1'"},
                                     {"frequency (eV),reorganisation\n1,2\n", "has no unit, though column 1 has one"},
                                     {"frequency (eV),coupling (eV)\n1,2\n", "is ambiguous"}};
    for (size_t i = 0; i < COUNT(tables); i++)
        assert_refused(with_table(SPIN "modes = t.csv", tables[i].text), tables[i].message);
    assert_refused(with_table(SPIN "modes = t.csv\nunits = eV", "frequency/meV,huang_rhys\n1,2\n"), "disagrees");
    assert_warns(with_table(WARM "modes = t.csv", "frequency,huang_rhys\n100,0.1\n"), "as in units = cm-1");
}

static void sites_and_levels(void)
{
    reading r = accepted(try_reading("[system]\nbeta = 1\n[potential]\nV = 2\n[bath a]\nS33 = 1\n" DEBYE
                                     "[bath b]\nsites = 0, 2\n" DEBYE "[bath c]\nsites = all\n" DEBYE));
    CU_ASSERT_FATAL(r.c.levels == 4 && r.c.potential.count == 4 && r.c.bath_count == 7);
    const rh_matrix *projector = &r.c.baths[2].coupling;
    CU_ASSERT(projector->count == 1 && projector->elements[0].row == 2 && projector->elements[0].value.re == RH_ONE);
    CU_ASSERT(r.c.baths[1].density == r.c.baths[2].density && r.c.baths[2].density != r.c.baths[3].density);
    rh_case_free(&r.c);
}

static void bad_sections_are_refused(void)
{
    static const refusal cases[] = {
        {PAIR DEBYE, "couples to nothing"},
        {SPIN, "needs a spectral density"},
        {SPIN "sites = all\n" DEBYE, "give sites (line 7) or S (line 6), not both"},
        {PAIR "sites = 1, 2\n" DEBYE, "'2' is no level"},
        {PAIR "sites = 1-1\n" DEBYE, "is no level"},
        {PAIR "sites = 1, 1\n" DEBYE, "site 1 is given twice"},
        {SPIN DEBYE "J = w", "not both"},
        {SPIN DEBYE "damping = 1", "damping does not go with 'debye'"},
        {SPIN DEBYE "reorganization = 1", "twice"},
        {SPIN DEBYE "counterterm = maybe", "on or off"},
        {SPIN DEBYE "S[300,1] = 1", "the limit is 256"},
        {"[model]\nfile = cases/two-mode.json\n[bath b]\nS22 = 1\n" DEBYE, "names level 2"},
        {SPIN DEBYE "S01 = 1\nS10 = 2", "not Hermitian"},
        {SPIN DEBYE "[bath b]\nS = 1\n" DEBYE, "twice"},
        {SPIN "shape = debeye", "the nearest is 'debye'"},
        {SPIN "shape = ohmic\ncutoff = 1", "needs the key reorganisation"},
        {SPIN "shape = mode\nfrequency = 1\nreorganisation = -1", "must be positive"},
        {SPIN "shape = ohmic\ncutoff = 1\nreorganisation = 1\nexponent = 0.01", "limits are 0.1 and 100"},
        {SPIN "J = w", "does not converge at large w"},
        {SPIN "J = w^3", "does not converge at large w"},
        {SPIN "J = exp(-w)", "as w goes to 0"},
        {SPIN "J = w*(1 - w)*exp(-w)", "J is negative"},
        {SPIN "J = w*sqrt(1 - w)", "not finite at w = 1"},
        {SPIN "J = w*exp(-w)/abs(w - 1.1)", "pole near w = 1.1"},
        {SPIN "J = w*(1 - cos(w))/(1 + w^2)", "varies too quickly"},
        {SPIN "J = i*w", "must be real"},
        {SPIN "J = x*w\n[coordinate x]\nmass = 1", "uses the coordinate x"},
        {SPIN "J = w*exp(-w)\nS00 = w", "the frequency in a bath's J"},
        {SPIN "modes = absent.csv", "cannot find the bath's file"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(try_reading(cases[i].text), cases[i].message);
}

static void warnings_cover_baths(void)
{
    assert_warns(try_reading(WARM "shape = debye\nreorganisation = 35\ncutoff = 106 cm-1"), "35 in reorganisation");
    assert_warns(try_reading(WARM "shape = debye\nreorganisation = 35 cm-1\ncutoff = 106"), "106 in cutoff");
    assert_warns(try_reading(WARM "shape = debye\nreorganisation = 1.6e-4\ncutoff = 5e-4"), "");
    assert_warns(try_reading(WARM "J = w*exp(-w/106)"), "w and J are in atomic units");
    assert_warns(try_reading(SPIN "J = w*exp(-w)\n[define]\nw = 2"), "not the w of line 9");
    assert_warns(try_reading(SPIN DEBYE "S00 = x\n[coordinate x]\nmass = 1\nperiod = 0, 1"), "S00 jumps by 1 between");
    assert_warns(try_reading(SPIN DEBYE "S00 = step(x)\n[coordinate x]\nmass = 1"), "S00 jumps by 1 at a step");
    assert_warns(try_reading(SPIN DEBYE "S00 = cos(x)\n[coordinate x]\nmass = 1\nperiod = -pi, pi"), "");
}

static void the_fingerprint_covers_baths(void)
{
    static const char *const cases[] = {SPIN DEBYE,
                                        SPIN DEBYE "counterterm = off",
                                        SPIN DEBYE "S00 = 1",
                                        PAIR DEBYE "sites = all",
                                        SPIN "shape = debye\nreorganisation = 3\ncutoff = 2",
                                        SPIN "shape = ohmic\nreorganisation = 2\ncutoff = 3",
                                        SPIN "shape = mode\nreorganisation = 2\nfrequency = 3",
                                        SPIN "shape = mode\nreorganisation = 2\nfrequency = 4",
                                        SPIN "J = w*exp(-w)",
                                        SPIN "J = w*exp(-2*w)"};
    uint64_t prints[COUNT(cases)];
    for (size_t i = 0; i < COUNT(cases); i++) {
        prints[i] = fingerprint_of(try_reading(cases[i]));
        for (size_t j = 0; j < i; j++)
            CU_ASSERT(prints[i] != prints[j]);
    }
    CU_ASSERT(prints[0] ==
              fingerprint_of(try_reading(PAIR "cutoff = 3\nshape = drude\nreorganization = 2\nsites = 1")));
}

const CU_TestInfo unit_tests[] = {TEST(named_shapes_keep_their_reorganisation_energy),
                                  TEST(shapes_have_their_closed_responses),
                                  TEST(formulas_with_kinks_jumps_and_peaks),
                                  TEST(a_curve_is_zero_beyond_its_table),
                                  TEST(tables_of_modes_in_each_form),
                                  TEST(doubtful_tables_are_refused),
                                  TEST(sites_and_levels),
                                  TEST(bad_sections_are_refused),
                                  TEST(warnings_cover_baths),
                                  TEST(the_fingerprint_covers_baths),
                                  CU_TEST_INFO_NULL};
