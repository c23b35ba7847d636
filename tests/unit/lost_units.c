/* Bare numbers that are absurd beside their neighbours get a warning, and no others do. */
#include "tests/support/reading.h"

/* Five lines, so that the next is line 6. */
#define CASE(temperature, mass) "[system]\n" temperature "\n[coordinate x]\nmass = " mass "\n[potential]\n"
#define ROOM "temperature = 300 K"
#define PROTON CASE(ROOM, "1.008 amu")
#define ROTOR CASE(ROOM, "6 amu*angstrom^2")
#define WELL "V00 = 0.2 eV*((x/(0.4 angstrom))^2 - 1)^2\n"
#define PAIR PROTON WELL "V11 = 2 eV/angstrom^2*x^2\n"
#define PERIOD(mass, ends) "[system]\n" ROOM "\n[coordinate x]\nmass = " mass "\nperiod = " ends "\n[potential]\n"

static void assert_one_warning(reading r, const char *message)
{
    CU_ASSERT(strchr(r.warnings, '\n') == strrchr(r.warnings, '\n'));
    assert_warns(r, message);
}

static void a_lost_unit_is_named_with_its_place(void)
{
    static const refusal cases[] = {
        {PAIR "V01 = 300", "a.ini:8:7: 300 in V01 has no unit, so it is in atomic units of energy"},
        {PAIR "V01 = -2.5", "a.ini:8:8: 2.5 in V01"},
        {PROTON WELL "V11 = 0.1 eV*x^2\nV01 = 0.3", "0.3 in V01"},
        {CASE(ROOM, "m") "V00 = m*(600 cm-1)^2*x^2/2\n[define]\nm = 63.5", "63.5 in m "},
        {CASE(ROOM, "238") WELL, "238 in mass"},
        {PROTON "V00 = 120 K*((340/x)^12 + (x/angstrom)^2)", "340 in V00 has no unit, so it is in bohr"},
        {PERIOD("1/(2*5.3)", "-pi, pi") "V00 = 3 kJ/mol*cos(3*x)", "5.3 in mass"},
        {PAIR "V01 = 300*i", "300 in V01"},
        {PAIR "V01 = 150*exp(-(x/angstrom)^2)", "150 in V01"},
        {PAIR "V01 = 80*x/angstrom", "80 in V01"},
        {PAIR "V01 = (300 + 20 cm-1*x)*exp(-x^2)", "300 in V01"},
        {PAIR "V01 = g/2\n[define]\ng = 2*h\nh = 87.7", "a.ini:11:5: 87.7 in h"},
        {PROTON WELL "V11 = 2 eV*x^2 + 200", "a.ini:7:18: 200 in V11"},
        {PROTON WELL "V11 = 2 eV*x^2 - 3", "3 in V11"},
        {PROTON "V00 = 2 eV*x^2 - d/2\nV11 = 2 eV*x^2 + d/2\n[define]\nd = 200", "200 in d"},
        {PROTON "V00 = 4.6*(1 - exp(-2.2*(x/angstrom - 0.97)))^2", "4.6 in V00"},
        {PROTON "V00 = 2*((x/(0.4 angstrom))^2 - 1)^2", "2 in V00"},
        {PROTON "V00 = k/2*x^2\n[define]\nk = 1.008 amu*w^2\nw = 600", "a.ini:9:5: 600 in w"},
        {PROTON "V00 = 0.5*1.008 amu*0.2^2*x^2", "0.2 in V00"},
        {PROTON "V00 = 0.5*500*(x - 1 angstrom)^2", "500 in V00"},
        {PROTON "V00 = k/2*x^2\n[define]\nk = 1.008*(600 cm-1)^2", "1.008 in k has no unit, so it is in electron"},
        {CASE(ROOM, "1/w") "V00 = w/2*x^2 + 0.04 eV*x\n[define]\nw = 600", "600 in w"},
        {CASE(ROOM, "1837") "V00 = 0.01*x^2\nV11 = 0.01*x^2\nV01 = 300", "300 in V01"},
        {CASE(ROOM, "1.008") WELL, "a.ini:4:8: 1.008 in mass has no unit, so it is in electron masses"},
        {CASE(ROOM, "1") WELL, "1 in mass"},
        {CASE(ROOM, "126.9") WELL, "126.9 in mass"},
        {CASE(ROOM, "12*16/(12 + 16)") WELL, "16 in mass"},
        {CASE(ROOM, "12") "V00 = 0.01*x^2", "12 in mass"},
        {CASE(ROOM, "m") "V00 = m*(600 cm-1)^2/2*(x - 1 angstrom)^2\n[define]\nm = 2.014", "2.014 in m "},
        {PERIOD("6", "-pi, pi") "V00 = 3 kcal/mol*cos(3*x)", "too small a moment of inertia"},
        {CASE("temperature = 4", "4 amu") WELL, "a.ini:2:15: 4 in temperature has no unit, so the temperature is 4"},
        {CASE("temperature = 0.5", "4 amu") WELL, "for kelvin, write 0.5 K"},
        {CASE("temperature = T", "4 amu") WELL "[define]\nT = 10", "a.ini:8:5: 10 in T"},
        {CASE("beta = 1/T", "4 amu") WELL "[define]\nT = 10", "for kelvin, write 10 K"},
        {CASE("beta = 0.4", "4 amu") WELL, "beta has no unit, so the temperature is 2.5 hartree"},
        {CASE("temperature = 300", "1837") "V00 = 0.01*x^2", "for kelvin, write 300 K"},
        {PROTON "V00 = 2 eV/angstrom^2*(x - 96)^2 + 1 eV*(x/angstrom)^4", "96 in V00 has no unit, so it is in bohr"},
        {ROTOR "V00 = 50 kcal/mol*(x - 104.5)^2", "104.5 in V00 has no unit, so it is in radians"},
        {PERIOD("6 amu*angstrom^2", "-pi, pi") "V00 = 1 kcal/mol*cos(2*x - 180)", "180 in V00"},
        {PERIOD("6 amu*angstrom^2", "-pi, pi") "V00 = 2.9/2*(1 - cos(3*x))", "2.9 in V00"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_one_warning(try_reading(cases[i].text), cases[i].message);
    assert_warns(try_reading(PERIOD("6 amu*angstrom^2", "0, 360") "V00 = 1 kcal/mol*cos(x)"),
                 "a.ini:5:13: 360 in period has no unit, so it is in radians");
}

static void sound_cases_stay_silent(void)
{
    static const char *const cases[] = {CASE("beta = 0.01", "1") "V00 = 300*x^2\nV11 = x^2 + 200\nV01 = 300",
                                        CASE("temperature = 4", "10") "V00 = (x - 100)^2",
                                        CASE("temperature = 2 hartree", "2") "V00 = 5*x^2 + 30 hartree*x^4",
                                        CASE("temperature = 0.00095", "1 amu") WELL,
                                        CASE("beta = 1052", "1837.15") WELL,
                                        CASE("temperature = 1e7 K", "1 amu") WELL,
                                        CASE(ROOM, "1 au") WELL,
                                        CASE(ROOM, "207.8") WELL,
                                        CASE(ROOM, "0.067") WELL,
                                        CASE(ROOM, "1.008*1822.888") WELL,
                                        CASE(ROOM, "1") "V00 = 0.5*(600 cm-1)^2*x^2",
                                        CASE(ROOM, "1") "V00 = -1/sqrt(x^2 + 2) + 1e-4*x^2",
                                        CASE(ROOM, "1/w") "V00 = w/2*x^2\n[define]\nw = 0.04",
                                        CASE(ROOM, "272") "V00 = 0.05 eV*(x - 9)^2",
                                        PAIR "V01 = 0.0014",
                                        PROTON "V00 = 0.1*x^2\nV11 = 0.1*(x - 1)^2\nV01 = 0.12",
                                        PROTON WELL "V11 = 0.1 eV*x^2 + 0.3",
                                        PAIR "V01 = 300 au",
                                        PAIR "V01 = 10 hartree",
                                        PAIR "V01 = 300/219474.63",
                                        PAIR "V01 = (300 + 20*x)*cm-1",
                                        PAIR "V01 = 1 cm-1*g\n[define]\ng = 300",
                                        PROTON "V00 = -76.4 + 2 eV*x^2\nV11 = 2 eV*x^2 - 76.3",
                                        PROTON
                                        "V00 = -76.4 hartree + 2 eV*x^2\nV11 = e + 2 eV*x^2\n[define]\ne = -76.3",
                                        PROTON "V00 = (a + a)/2\n[define]\na = 2 eV*x^2 - 76.4",
                                        PROTON "V00 = 2 eV*x^2 + 1000",
                                        PROTON "V00 = 0.005*((x/0.2)^2 - 1)^2",
                                        PROTON "V00 = 0.005/0.2^4*(x^2 - 0.04)^2",
                                        PROTON "V00 = 0.17*(1 - exp(-1.2*(x - 1.8)))^2",
                                        PROTON "V00 = 4*3.8e-4*((6.4/x)^12 - (6.4/x)^6) + 1e-4*x^2",
                                        PROTON "V00 = 7.2e6/x^12 - 64.3/x^6 + 1e-4*x^2",
                                        PROTON "V00 = 380*exp(-1.9*x) + 1e-4*x^2",
                                        PROTON "V00 = 1e-4*x^2 + 1000*max(0, x - 3)^2",
                                        PROTON "V00 = 1.5/2*(x - 2.07)^2",
                                        PROTON "V00 = 0.5*14 amu*0.011^2*x^2",
                                        PROTON "V00 = 1 eV*(x - 100)^2",
                                        PROTON "V00 = 1 meV*(x/pm - 96)^2",
                                        PERIOD("6 amu*angstrom^2", "-180, 180 deg") "V00 = 0.002*(1 + cos(3*x - 3*pi))",
                                        PERIOD("1e4", "-180, 180") "V00 = 1 kcal/mol*cos((x - 120)*pi/180)",
                                        ROTOR "V00 = 0.01 kcal/mol*(x*180/pi - 104.5)^2",
                                        ROTOR "V00 = 0.01 kcal/mol*(x/deg - 104.5)^2"};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_warns(try_reading(cases[i]), "");
}

static void the_command_line_is_held_to_the_same(void)
{
    const char *const text = PAIR "V01 = g\n[define]\ng = 300 cm-1", *const plain = LINE "[potential]\nV00 = x^2";
    assert_one_warning(read_with("a.ini", text, (rh_case_overrides){.defines = {{"g=250"}, 1}}), "--set g: 250 has no");
    assert_one_warning(read_with("a.ini", text, (rh_case_overrides){.temperature = 4}), "for kelvin, write \"4 K\"");
    assert_one_warning(read_with("a.ini", text, (rh_case_overrides){.beta = 1}), "--beta has no unit");
    assert_warns(read_with("a.ini", text, (rh_case_overrides){.temperature = 4, .temperature_has_unit = true}), "");
    assert_warns(read_with("a.ini", CASE("temperature = 4", "4 amu") WELL, (rh_case_overrides){.beta = 1000}), "");
    assert_warns(read_with("a.ini", plain, (rh_case_overrides){.temperature = 4}), "");
    assert_warns(read_with("cases/two-mode.json", NULL, (rh_case_overrides){.temperature = 4}), "has no unit");
    assert_warns(read_with("cases/morse-scan.ini", NULL, (rh_case_overrides){.temperature = 4}), "has no unit");
}

static void a_unit_at_the_end_of_a_period_belongs_to_both_ends(void)
{
    reading r = accepted(try_reading(PERIOD("6 amu*angstrom^2", "-180, 180 deg") "V00 = 0"));
    ASSERT_NEAR(r.c.coordinates[0].lower, -M_PI, 1e-15);
    rh_case_free(&r.c);
}

static void observables_have_a_dimension_where_their_formulas_show_it(void)
{
    static const struct {
        const char *elements;
        double energy, length; /* NAN where it is not known */
    } observables[] = {{"A = x", 0, 1},
                       {"A = (x - 0.3)^2", 0, 2},
                       {"A = x/angstrom", 0, 0},
                       {"A = cos(x)", 0, 0},
                       {"A01 = 1", 0, 0},
                       {"A = 1 amu*(600 cm-1)^2*x^2/2", 1, 0},
                       {"A = 0.01*x^2", NAN, NAN},
                       {"A00 = x\nA11 = x^2", NAN, NAN}};
    for (size_t i = 0; i < COUNT(observables); i++) {
        char text[512];
        snprintf(text, sizeof text, PAIR "[observable a]\n%s", observables[i].elements);
        reading r = accepted(try_reading(text));
        const rh_dimension *found = r.c.observable_dimensions[0];
        CU_ASSERT(!found == !!isnan(observables[i].energy));
        CU_ASSERT(!found || (rh_energy_power(*found) == observables[i].energy &&
                             rh_length_power(*found) == observables[i].length));
        rh_case_free(&r.c);
    }
}

const CU_TestInfo unit_tests[] = {TEST(a_lost_unit_is_named_with_its_place),
                                  TEST(sound_cases_stay_silent),
                                  TEST(the_command_line_is_held_to_the_same),
                                  TEST(a_unit_at_the_end_of_a_period_belongs_to_both_ends),
                                  TEST(observables_have_a_dimension_where_their_formulas_show_it),
                                  CU_TEST_INFO_NULL};
