/* [atoms]: XYZ files, masses, the functions of geometry, sums, and which motions are free. */
#include "tests/support/reading.h"

#include "common/base/hash.h"

#include <unistd.h>

#define AMU 1822.888486209
#define WATER "3\nwater\nO 0 0 0\nH 0.759 0.558 0\nH -0.759 0.558 0\n"
#define CHAIN "4\n\nH 1 0 0\nO 0 0 0\nO 0 0 1.4\nH 0 1 1.4\n"
#define BOND "[potential]\nV = distance(1, 2)^2\n"

/* `rest` follows the key `file` of [atoms], on line 5. */
static reading molecule_with(const char *xyz, const char *rest, rh_case_overrides overrides)
{
    char path[] = "/tmp/ringhop-atoms-XXXXXX", text[2048];
    FILE *file = fdopen(mkstemp(path), "w");
    CU_ASSERT_FATAL(file != NULL);
    fputs(xyz, file);
    fclose(file);
    snprintf(text, sizeof text, "[system]\ntemperature = 300 K\n[atoms]\nfile = %s\n%s", path, rest);
    const reading r = read_with("a.ini", text, overrides);
    unlink(path);
    return r;
}

static reading molecule(const char *xyz, const char *rest)
{
    return molecule_with(xyz, rest, (rh_case_overrides){0});
}

static reading with_potential(const char *xyz, const char *formula)
{
    char rest[1024];
    snprintf(rest, sizeof rest, "[potential]\nV = %s\n", formula);
    return molecule(xyz, rest);
}

/* At the file's own geometry if `point` is NULL. */
static double value_of(const char *xyz, const char *formula, const double *point)
{
    reading r = accepted(with_potential(xyz, formula));
    const double value = creal(element_at(&r.c, point ? point : r.c.atoms->geometry, 0, 0));
    rh_case_free(&r.c);
    return value;
}

static bool is_near(double value, double expected, double tolerance)
{
    return fabs(value - expected) <= tolerance;
}

static void every_spelling_gives_the_same_case(void)
{
    static const char *const spellings[] = {
        "\n 3 \r\n\r\n o1\t0 0 0\r\nh2 +0.759 5.58D-1 -0\r\n\r\nH_b −0.759 .558 0.\r\n\r\n",
        "3 atoms\nit's \"water\n8 0 0 0 # oxygen\n1 0,759 0,558 0\n1 -0,759 0,558 0",
        "3,,,\nE = -76.4 gnorm: 1e-4 Eh/bohr,,,\n16O,0,0,0\n\"H\", 0.759, 0.558, 0\nH(3);-0,759;0,558;0\n",
        "3\nProperties=pos:R:3:charge:R:1:Z:I:1 pbc=\"F F F\"\n0 0 0 1 8\n0.759 0.558 0 2 1\n-0.759 0.558 0 3 1\n",
        "3\nnote=\"not a \\\" Lattice=1\" lattice = '0 0 0 0 0 0 0 0 0'\nO 0 0 0\nH 0.759 0.558 0\nH -0.759 0.558 0\n"};
    const uint64_t plain = fingerprint_of(molecule(WATER, BOND));
    for (size_t i = 0; i < COUNT(spellings); i++) {
        CU_ASSERT(fingerprint_of(molecule(spellings[i], BOND)) == plain);
        assert_warns(molecule(spellings[i], BOND), "");
    }
    CU_ASSERT(fingerprint_of(molecule(CHAIN WATER, "frame = last\n" BOND)) == plain);
    CU_ASSERT(fingerprint_of(molecule(CHAIN WATER CHAIN, "frame = 2\n" BOND)) == plain);
    CU_ASSERT(fingerprint_of(molecule(WATER, "mass3 = D\n" BOND)) != plain);
    CU_ASSERT(fingerprint_of(molecule(WATER, "units = bohr\n" BOND)) != plain);
    CU_ASSERT(is_near(value_of(WATER, "x2", NULL), 0.759 * ANGSTROM, 1e-11));
}

static void masses_come_from_the_table_the_file_and_the_case(void)
{
    reading r = accepted(molecule_with("6\n\nD 0 0 0\n13C 1 0 0\nO 2 0 0\n118 3 0 0\nCL 4 0 0\nH 5 0 0\n",
                                       "mass3 = 18O\nmass6 = 2*m\n[define]\nm = 3 amu\n" BOND,
                                       (rh_case_overrides){.ratio = {.items = {"m=5 amu"}, .count = 1}}));
    const double expected[] = {2.014102, 13.003355, 17.999160, 294.21392, 34.968853, 6};
    for (size_t j = 0; j < r.c.dimension; j++)
        CU_ASSERT(is_near(r.c.coordinates[j].mass / AMU, expected[j / 3], 1e-6));
    CU_ASSERT(r.c.dimension == 18 && strcmp(r.c.coordinates[4].name, "y2") == 0);
    CU_ASSERT(strcmp(r.c.atoms->symbols[0], "H") == 0 && strcmp(r.c.atoms->symbols[3], "Og") == 0);
    CU_ASSERT(is_near(r.c.changed->atoms->masses[5] / AMU, 10, 1e-12));
    rh_case_free(&r.c);
    r = accepted(molecule("2\nLattice=\"6 0 0 0 7 0 1 1 9\" Properties=species:S:1:masses:R:1:pos:R:3 pbc=\"T T F\"\n"
                          "O 15.999 0 0 0\nH 2.5 0 0 1\n",
                          BOND));
    const rh_atoms *atoms = r.c.atoms;
    CU_ASSERT(is_near(atoms->masses[1] / AMU, 2.5, 1e-12) && is_near(atoms->lattice[2][0], ANGSTROM, 1e-11));
    CU_ASSERT(atoms->has_cell && atoms->periodic[1] && !atoms->periodic[2] && !atoms->turns_freely);
    rh_case_free(&r.c);
}

static void faults_of_the_file_are_named(void)
{
    static const refusal refusals[] = {
        {"", ":1:1: an XYZ file starts with"},
        {"O 0 0 0\n", ":1:1: an XYZ file starts with"},
        {"2\nO 0 0 0\nH 0 0 1\n", ":2:1: this line must be the title"},
        {"3\n\nO 0 0 0\nH 0 0 1\n", "the count of atoms is 3, but the frame has 2"},
        {"1\n\nO 0 0 0\nH 0 0 1\n", ":4:1: the 1 atoms that line 1 counts end above"},
        {"99999999999999999999999\n\n", "and the limit is 3333"},
        {WATER WATER, ":6:1: the file has 2 frames"},
        {"2\n\nO 0 0 0\nQq 0 0 1\n", ":4:1: 'Qq' is no element"},
        {"2\n\nO 0 0 0\nC(Iso=13) 0 0 1\n", "is no element"},
        {"2\n\nO 0 0 0\n9H 0 0 1\n", "the mass of the isotope '9H' is not known"},
        {"2\n\nO 0 0 0\nH 0 nan 1\n", ":4:5: 'nan' is no number"},
        {"2\n\nO 0 0 0\nH 0 1\n", "this one has 3 columns"},
        {"2\n\nO 0 0 1\nH 0 0 1\n", "same place as that of line 3"},
        {"2\nin Bohr\nO 0 0 0\nH 0 0 1\n", ":2:4: the title says 'Bohr'"},
        {"2\nunits=nm\nO 0 0 0\nH 0 0 1\n", "the title says 'nm'"},
        {"2\nLattice=\"5 5 5\"\nO 0 0 0\nH 0 0 1\n", "Lattice needs nine numbers"},
        {"2\nLattice=\"5 0 0 5 0 0 0 0 5\"\nO 0 0 0\nH 0 0 1\n", "independent and not zero"},
        {"2\npbc=\"T T T\"\nO 0 0 0\nH 0 0 1\n", "a periodic cell needs a Lattice"},
        {"2\nLattice=\"5 0 0 2 5 0 0 0 5\"\nO 0 0 0\nH 0 0 1\n", "this Lattice is skewed"},
        {"2\nProperties=species:S:1:pos:R:2\nO 0 0\nH 0 1\n", "must be pos:R:3"},
        {"2\nProperties=species:S:1:pos:R:3:masses:R:1\nO 0 0 0 16\nH 0 0 1\n", "makes 5 columns, but this row has 4"},
        {"2\nProperties=species:S:1:pos:R:3:masses:R:1\nO 0 0 0 16\nH 0 0 1 0\n", "a mass must be a positive"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(molecule(refusals[i].text, BOND), refusals[i].message);
    assert_warns(molecule("2\n\nO18 0 0 0\nH2 0 0 1\n", BOND), "for the isotope, write 18O");
    assert_warns(molecule("2\n\nCA 0 0 0\nH 0 0 1\n", BOND), "'CA' is read as the element Ca");
    assert_warns(molecule("2\n\nO 8 0 0 0\nH 1 0 0 1\n", BOND), "this row has 5 columns");
}

static void faults_of_the_case_are_named(void)
{
    static const refusal refusals[] = {{"mass0 = 1 amu\n" BOND, "a.ini:5:1: 'mass0' names no atom"},
                                       {"mass2 = 18O\n" BOND, "18O is an isotope of O, but atom 2 is H"},
                                       {"mass2 = D\nmass_2 = T\n" BOND, "line 5"},
                                       {"mass2 = distance(1, 2)\n" BOND, "must be a constant"},
                                       {"frame = 2\n" BOND, "the last is frame 1"},
                                       {"free = rotation\n" BOND, "'free' is for a potential from outside"},
                                       {"[coordinate q]\nmass = 1\n" BOND, "gives the case all its coordinates"},
                                       {"[potential]\nV = distance(0, 1)", "there is no atom 0"},
                                       {"[potential]\nV = z4", "there is no atom 4"},
                                       {"[potential]\nV = angle(1, 2, 1)", "has atom 1 twice"},
                                       {"[potential]\nV = angle(1, 2)", "angle takes three arguments"},
                                       {"[potential]\nV = distance(1, x1)", "whole constants"},
                                       {"[potential]\nV = distanse(1, 2)", "the nearest is 'distance'"},
                                       {"[potential]\nV = sum(i, 1, 2.5, i)", "sum takes an index"},
                                       {"[potential]\nV = sum(i, 1, 2, i", "never closed"},
                                       {"[potential]\nV = sum(i, 1, 1e4, sum(j, 1, 1e6, x1))", "and the limit is 4 MB"},
                                       {BOND "[observable height]\nA = z1",
                                        "a.ini:8:1: the observable 'height' changes when the atoms are moved along z"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(molecule(WATER, refusals[i].text), refusals[i].message);
    assert_refused(try_reading(LINE "[potential]\nV = distance(1, 2)"), "distance needs an [atoms] section");
    assert_warns(molecule(WATER, "mass2 = 2.014\n" BOND), "2.014 in mass2 has no unit");
    assert_warns(with_potential(WATER, "1 eV*(angle(2, 1, 3) - 104.5)^2"),
                 "104.5 in V has no unit, so it is in radians");
    assert_warns(with_potential(WATER, "1 eV*sum(i, 2, 3, (distance(1, i) - 96)^2)/(1 angstrom)^2"),
                 "96 in V has no unit");
    assert_warns(with_potential(WATER, "1 eV*(angle(2, 1, 3)*180/pi - 104.5)^2*1e-4"), "");
}

static void measures_have_their_values(void)
{
    CU_ASSERT(is_near(value_of(WATER, "distance(3, 2)", NULL), 1.518 * ANGSTROM, 1e-11));
    CU_ASSERT(is_near(value_of(WATER, "angle(2, 1, 3)", NULL), 2 * atan2(0.759, 0.558), 1e-15));
    /* Seen along +z, x turns clockwise into y. */
    CU_ASSERT(is_near(value_of(CHAIN, "dihedral(1, 2, 3, 4)", NULL), M_PI / 2, 1e-15));
    CU_ASSERT(is_near(value_of(CHAIN, "dihedral(4, 3, 2, 1)", NULL), M_PI / 2, 1e-15));
    const double nearly_straight[9] = {0, 0, 0, 1, 1e-10, 0, -2, 0, 0};
    CU_ASSERT(is_near(value_of(WATER, "pi - angle(2, 1, 3)", nearly_straight), 1e-10, 1e-15));
    CU_ASSERT(is_near(value_of("2\nLattice=\"5 0 0 0 6 0 1 2 7\" pbc=\"T T F\"\nO 0 0 0\nH 14 -5 9\n",
                               "distance(1, 2)/angstrom", NULL),
                      sqrt(83), 1e-13));
    CU_ASSERT(
        is_near(value_of("2\nLattice=\"3 4 0 -8 6 0 0 0 7\"\nO 0 0 0\nH -1.5 14 6\n", "distance(1, 2)/angstrom", NULL),
                sqrt(1.25), 1e-13));
}

static void gradients_match_differences(void)
{
    static const char *const files[] = {
        CHAIN, "4\nLattice=\"0.6 0.8 0 -1.6 1.2 0 0 0 1\"\nH .1 0 0\nO 0 0 0\nO 0 0 1.4\nH 0 1 1.4\n"};
    const double step = 1e-6;
    for (size_t trial = 0; trial < 8; trial++) {
        reading r =
            accepted(with_potential(files[trial % 2], "distance(4, 1) + angle(3, 2, 1) + dihedral(1, 2, 3, 4)"));
        double point[12], gradient[12];
        for (size_t j = 0; j < 12; j++)
            point[j] = (double)(rh_hash_word(trial, j) >> 11) * 0x1p-51;
        rh_evaluator *evaluator = rh_evaluator_new(&r.c);
        CU_ASSERT(rh_evaluate_gradient(evaluator, point, (double complex[]){1}, gradient));
        for (size_t j = 0; j < 12; j++) {
            point[j] += step;
            const double above = creal(element_at(&r.c, point, 0, 0));
            point[j] -= 2 * step;
            CU_ASSERT(is_near(gradient[j], (above - creal(element_at(&r.c, point, 0, 0))) / (2 * step), 1e-6));
            point[j] += step;
        }
        rh_evaluator_free(evaluator);
        rh_case_free(&r.c);
    }
}

static void a_straight_molecule_has_a_gradient(void)
{
    reading r = accepted(with_potential(WATER, "(angle(2, 1, 3) - pi)^2/2"));
    rh_evaluator *evaluator = rh_evaluator_new(&r.c);
    for (size_t i = 0; i < 2; i++) {
        const double bend = 1e-9 * (double)i, point[9] = {0, 0, 0, 1, bend, 0, -2, 0, 0};
        double gradient[9];
        CU_ASSERT(rh_evaluate_gradient(evaluator, point, (double complex[]){1}, gradient));
        CU_ASSERT(is_near(gradient[4], bend, 1e-15) && is_near(gradient[1], -1.5 * bend, 1e-15));
    }
    rh_evaluator_free(evaluator);
    rh_case_free(&r.c);
}

static void sums_and_own_names(void)
{
    const double pairs = value_of(WATER, "1/distance(1, 2) + 1/distance(1, 3) + 1/distance(2, 3)", NULL);
    CU_ASSERT(is_near(value_of(WATER, "sum(i, 1, 3, sum(j, i + 1, 3, 1/distance(i, j)))", NULL), pairs, 1e-15));
    CU_ASSERT(is_near(value_of(WATER, "s\n[define]\ns = 1/sum(i, a, n, i*k + 0*x(i))\nn = 3\na = 2\nk = n - a", NULL),
                      0.2, 1e-15));
    CU_ASSERT(value_of(WATER, "x2 + sum\n[define]\nx2 = 7\nsum = 1", NULL) == 8);
    CU_ASSERT(value_of(WATER, "angle\n[define]\nangle = angle(b, 1, 3)\nb = 2", NULL) ==
              value_of(WATER, "angle(3, 1, 2)", NULL));
    reading r = accepted(try_reading(LINE "[potential]\nV = sum(n, 0, 3, x^n)"));
    CU_ASSERT(value_at(&r.c, 2) == 15);
    rh_case_free(&r.c);
}

static void free_motions_are_found(void)
{
    /* The axes along which the whole is free, and r if it may turn. */
    static const refusal cases[] = {
        {"distance(1, 2)^32 + angle(1, 2, 3) + cos(dihedral(1, 2, 3, 4))", "xyzr"},
        {"sqrt((x1 - x2)^2 + (y1 - y2)^2 + (z1 - z2)^2)", "xyzr"},
        {"exp(x1^2 - 2*x1*x2 + x2^2)", "xyz"},
        {"(x1 - x2)^32", "xyz"},
        {"max(0, (x1 - (x1 + x2 + x3)/3)^2 + (y1 - (y1 + y2 + y3)/3)^2 + (z1 - (z1 + z2 + z3)/3)^2 - 400)", "xyzr"},
        {"((x2 - x1)*(x3 - x1) + (y2 - y1)*(y3 - y1) + (z2 - z1)*(z3 - z1))/distance(1, 2)", "xyzr"},
        {"(z2 - z1)/distance(1, 2)", "xyz"},
        {"distance(1, 2) + exp(-z1)", "xy"},
        {"1e3 + distance(1, 2) + 1e-30*x1^2 + 1e-30*y1^2", "z"},
        {"distance(1, 2) + max(0, y3 - 1e5)", "xz"},
        {"step(distance(1, 2) - 50)*x1", "yz"},
        {"x1^2 + y1^2 + z1^2", ""},
        {"distance(1, 2)\n[bath b]\nshape = mode\nfrequency = 0.01\nreorganisation = 0.001\nS = x1", "yz"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        reading r = accepted(with_potential(CHAIN, cases[i].text));
        for (size_t axis = 0; axis < 3; axis++)
            CU_ASSERT(r.c.atoms->moves_freely[axis] == (strchr(cases[i].message, "xyz"[axis]) != NULL));
        CU_ASSERT(r.c.atoms->turns_freely == (strchr(cases[i].message, 'r') != NULL));
        rh_case_free(&r.c);
    }
    assert_refused(molecule_with(WATER, "[define]\nk = 0\n[potential]\nV = distance(1, 2) + k*x1^2",
                                 (rh_case_overrides){.ratio = {.items = {"k=1"}, .count = 1}}),
                   "frees or binds the centre of mass");
}

const CU_TestInfo unit_tests[] = {TEST(every_spelling_gives_the_same_case),
                                  TEST(masses_come_from_the_table_the_file_and_the_case),
                                  TEST(faults_of_the_file_are_named),
                                  TEST(faults_of_the_case_are_named),
                                  TEST(measures_have_their_values),
                                  TEST(gradients_match_differences),
                                  TEST(a_straight_molecule_has_a_gradient),
                                  TEST(sums_and_own_names),
                                  TEST(free_motions_are_found),
                                  CU_TEST_INFO_NULL};
