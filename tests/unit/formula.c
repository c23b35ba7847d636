/* Formulas as people type and paste them. */
#include "common/formula/formula.h"
#include "common/import/read.h"
#include "tests/support/reading.h"

typedef struct {
    const char *text;
    double value;
} number;

static void assert_numbers(const number *numbers, size_t count, double tolerance)
{
    for (size_t i = 0; i < count; i++) {
        double value = (double)NAN;
        rh_error error = {""};
        rh_formula_number(numbers[i].text, "--flag", &value, &error);
        assert_near(value, numbers[i].value, tolerance * fabs(numbers[i].value),
                    *error.message ? error.message : numbers[i].text, __FILE__, __LINE__);
    }
}

static void operators_bind_as_in_mathematics(void)
{
    const number numbers[] = {
        {"-3^2", -9},     {"2^3^2", 512},         {"2^-1", 0.5},     {"3**2", 9},         {"1/2", 0.5},  {"(-1)^0", 1},
        {"(-2)^3", -8},   {"2^-2^2", 0.0625},     {"-2**-2", -0.25}, {"8/4/2", 1},        {"8-4-2", 2},  {"1/2*4", 2},
        {"2*-3", -6},     {"+-+-3", 3},           {"0^0", 1},        {"[1+{2*3}]*2", 14}, {"2^2*3", 12}, {"i^2", -1},
        {"abs(3+4i)", 5}, {"im((1+i)^-2)", -0.5}, {"hbar", 1},       {"\"1/4\"", 0.25}};
    assert_numbers(numbers, COUNT(numbers), 0);
}

static void numbers_have_every_usual_form(void)
{
    const number numbers[] = {{"1.d0", 1},
                              {"2.5D-3", 0.0025},
                              {".5", 0.5},
                              {"5.", 5},
                              {"1E+3", 1000},
                              {"007", 7},
                              {"1.e1", 10},
                              {"0.1", 0.1},
                              {"1e−3", 1e-3},
                              {"1e-400", 0},
                              {"4.9406564584124654e-324", 4.9406564584124654e-324},
                              {"1.7976931348623157e308", 1.7976931348623157e308},
                              {"0.000000000000000000000000000001e30", 1}};
    assert_numbers(numbers, COUNT(numbers), 0);
}

static void pasted_signs_are_what_they_look_like(void)
{
    const number numbers[] = {{"−3", -3},
                              {"5 – 3", 2},
                              {"2×3", 6},
                              {"2·3⋅4", 24},
                              {"6÷3", 2},
                              {"π", M_PI},
                              {"2π", 2 * M_PI},
                              {"𝜋", M_PI},
                              {"3²", 9},
                              {"-3²", -9},
                              {"2¹⁰", 1024},
                              {"2⁻¹", 0.5},
                              {"√4+1", 3},
                              {"√(4+5)", 3},
                              {"½", 0.5},
                              {"1.5×10⁻³", 1.5e-3},
                              {"1\u00a0+\u200b2", 3},
                              {"（１＋２）", 3},
                              {"COS(0) + Exp(0)", 2},
                              {"e^2", M_E * M_E},
                              {"PI", M_PI}};
    assert_numbers(numbers, COUNT(numbers), 1e-15);
}

static void units_have_their_codata_values_in_every_spelling(void)
{
    const double hartree = 4.3597447222071e-18, kilojoule = 1000 / (hartree * 6.02214076e23),
                 wavenumber = 4.5563352529120e-6;
    const number numbers[] = {{"2 hartree", 2},
                              {"2 Eh", 2},
                              {"2 a.u.", 2},
                              {"2eV", 2 * ELECTRON_VOLT},
                              {"2 EV", 2 * ELECTRON_VOLT},
                              {"2*ev", 2 * ELECTRON_VOLT},
                              {"2 meV", 2e-3 * ELECTRON_VOLT},
                              {"2e3meV", 2 * ELECTRON_VOLT},
                              {"300 K", 300 * KELVIN},
                              {"300 k", 300 * KELVIN},
                              {"300K", 300 * KELVIN},
                              {"300 °K", 300 * KELVIN},
                              {"300 deg K", 300 * KELVIN},
                              {"300*K", 300 * KELVIN},
                              {"20 cm-1", 20 * wavenumber},
                              {"20 cm^-1", 20 * wavenumber},
                              {"20 cm⁻¹", 20 * wavenumber},
                              {"20 CM−1", 20 * wavenumber},
                              {"20 cm**(-1)", 20 * wavenumber},
                              {"20 1/cm", 20 * wavenumber},
                              {"20*cm-1", 20 * wavenumber},
                              {"3 kJ/mol", 3 * kilojoule},
                              {"3 kj mol-1", 3 * kilojoule},
                              {"3*kcal/mol", 3 * 4.184 * kilojoule},
                              {"3 kcal / mol", 3 * 4.184 * kilojoule},
                              {"1 bohr", 1},
                              {"1 Angstrom", ANGSTROM},
                              {"1 Å", ANGSTROM},
                              {"1\u212b", ANGSTROM},
                              {"1 A\u030a", ANGSTROM},
                              {"1 nm", 10 * ANGSTROM},
                              {"1 amu", 1.66053906660e-27 / 9.1093837015e-31},
                              {"1 fs", 1e-15 / 2.4188843265857e-17},
                              {"1 ps", 1e-12 / 2.4188843265857e-17},
                              {"180 deg", M_PI},
                              {"90°", M_PI / 2},
                              {"(1/2)*eV", ELECTRON_VOLT / 2},
                              {"(1/2) eV", ELECTRON_VOLT / 2},
                              {"1/(2 eV)", 0.5 / ELECTRON_VOLT},
                              {"10^-3 eV", 1e-3 * ELECTRON_VOLT},
                              {"2 Å^2", 2 * ANGSTROM * ANGSTROM},
                              {"5 eV/Å²", 5 * ELECTRON_VOLT / ANGSTROM / ANGSTROM},
                              {"5 eV angstrom^-1", 5 * ELECTRON_VOLT / ANGSTROM},
                              {"1 eV - 1", ELECTRON_VOLT - 1},
                              {"1 eV-0.5 eV", ELECTRON_VOLT / 2}};
    assert_numbers(numbers, COUNT(numbers), 1e-11);
}

static void faults_are_named(void)
{
    const refusal refusals[] = {{"0,5", "decimal comma"},
                                {"exp(-0,5)", "decimal comma"},
                                {"1/2 eV", "ambiguous: write (1/2)*eV or 1/(2 eV)"},
                                {"1/-2eV", "ambiguous"},
                                {"1/10^3 K", "ambiguous"},
                                {"1/2π", "ambiguous"},
                                {"1.9 angstrom-1", "write angstrom^-1"},
                                {"20 cm-1-1", "ambiguous"},
                                {"4(1 - cos(1))", "missing * between '4' and '('"},
                                {"(1)(2)", "missing *"},
                                {"2 cos(1)", "missing *"},
                                {"1 000", "missing *"},
                                {"1.2.3", "missing *"},
                                {"2 eVs", "unknown unit 'eVs'; the nearest is 'eV'"},
                                {"2 kcal", "the nearest is 'kcal/mol'"},
                                {"2 MeV", "unknown unit"},
                                {"2 A", "the nearest is 'angstrom'"},
                                {"25 °C", "a temperature in K"},
                                {"2e", "unknown unit 'e'"},
                                {"k", "unknown name 'k'"},
                                {"pii", "the nearest is 'pi'"},
                                {"sqr(2)", "unknown function 'sqr'; the nearest is 'sqrt'"},
                                {"cos^2(1)", "needs its argument in brackets"},
                                {"min(1)", "two arguments"},
                                {"cos(pi, 1)", "one argument"},
                                {"(1", "never closed"},
                                {"1)", "unexpected ')'"},
                                {"(1]", "closed by ')'"},
                                {"1 +", "ends after '+'"},
                                {"", "missing"},
                                {"|1|", "abs(x)"},
                                {"1/0", "division by zero"},
                                {"sqrt(-1)", "'sqrt(-1)' is not a real number"},
                                {"1e999", "infinite"},
                                {"1 + log(0)", "'log(0)' is infinite"},
                                {"i", "complex"},
                                {"erf(i)", "real argument"},
                                {"0x10", "unknown unit"},
                                {"$(ls)", "unexpected '$'"}};
    for (size_t i = 0; i < COUNT(refusals); i++) {
        double value;
        rh_error error = {""};
        CU_ASSERT(rh_formula_number(refusals[i].text, "--flag", &value, &error) == RH_BAD_INPUT);
        ASSERT_CONTAINS(error.message, refusals[i].message);
        CU_ASSERT(strncmp(error.message, "--flag: ", 8) == 0);
    }
}

static reading potential(const char *formula)
{
    char text[256];
    snprintf(text, sizeof text, LINE "[potential]\nV00 = %s", formula);
    return accepted(try_reading(text));
}

static void functions_agree_with_the_c_library(void)
{
    const double x = 0.3, h = 1e-5;
    const number functions[] = {{"abs(-x)", x},
                                {"sqrt(x)", sqrt(x)},
                                {"exp(x)", exp(x)},
                                {"ln(x)", log(x)},
                                {"log(x)", log(x)},
                                {"log10(x)", log10(x)},
                                {"log2(x)", log2(x)},
                                {"tan(x)", tan(x)},
                                {"sec(x)", 1 / cos(x)},
                                {"csc(x)", 1 / sin(x)},
                                {"cot(x)", 1 / tan(x)},
                                {"asin(x)", asin(x)},
                                {"arccos(x)", acos(x)},
                                {"atan(x)", atan(x)},
                                {"atan2(x, -2*x^2)", atan2(x, -2 * x * x)},
                                {"sech(x)", 1 / cosh(x)},
                                {"csch(x)", 1 / sinh(x)},
                                {"coth(x)", 1 / tanh(x)},
                                {"asinh(-1e9*x)", asinh(-1e9 * x)},
                                {"acosh(1+x)", acosh(1 + x)},
                                {"atanh(x)", atanh(x)},
                                {"erf(x)", erf(x)},
                                {"erfc(x)", erfc(x)},
                                {"cbrt(-x)", cbrt(-x)},
                                {"pow(x, x)", pow(x, x)},
                                {"min(x, x^2)", x * x},
                                {"max(x, x^2)", x},
                                {"sign(-x)", -1},
                                {"step(x)", 1},
                                {"arg(x + i)", atan2(1, x)},
                                {"x^-2.5", pow(x, -2.5)},
                                {"(-x)^7", pow(-x, 7)},
                                {"(-1-x/9)^41", pow(-1 - x / 9, 41)},
                                {"2^x", pow(2, x)}};
    for (size_t i = 0; i < COUNT(functions); i++) {
        reading r = potential(functions[i].text);
        const double slope = (value_at(&r.c, x + h) - value_at(&r.c, x - h)) / (2 * h);
        assert_near(value_at(&r.c, x), functions[i].value, 1e-14 * fabs(functions[i].value), functions[i].text,
                    __FILE__, __LINE__);
        assert_near(slope_at(&r.c, x), slope, 1e-7 * (1 + fabs(slope)), functions[i].text, __FILE__, __LINE__);
        rh_case_free(&r.c);
    }
}

static void slopes_are_finite_where_the_function_is_fine(void)
{
    const struct {
        const char *text;
        double x, slope;
    } rows[] = {{"abs(x)", 0, 0},
                {"x^2", -3, -6},
                {"x^2.0", 0, 0},
                {"x^40", -1, -40},
                {"sqrt(x^2 + sin(x)^2)", 0, 0},
                {"(x^2)^0.75", 0, 0},
                {"abs(x)^1.5", 0, 0},
                {"sqrt(max(x, 0))", -1, 0},
                {"atan2(x, x^2)", 0, 0},
                {"asinh(x)", 0, 1},
                {"exp(-1/x^2)", 0, 0},
                {"acos(cos(x))", 0, 0},
                {"1/(1 + exp(1000*x))", 1, 0},
                {"1/cosh(x)^2", -1000, 0},
                {"sech(x)^2", 1000, 0},
                {"abs(x + i*x)", 0, 0},
                {"abs(x)^(2 + x)", 0, 0},
                {"max(x, 2*x - 1)", 1, 1},
                {"min(2*x - 1, x)", 1, 2}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        reading r = potential(rows[i].text);
        assert_near(slope_at(&r.c, rows[i].x), rows[i].slope, 1e-14, rows[i].text, __FILE__, __LINE__);
        rh_case_free(&r.c);
    }
}

const CU_TestInfo unit_tests[] = {TEST(operators_bind_as_in_mathematics),
                                  TEST(numbers_have_every_usual_form),
                                  TEST(pasted_signs_are_what_they_look_like),
                                  TEST(units_have_their_codata_values_in_every_spelling),
                                  TEST(faults_are_named),
                                  TEST(functions_agree_with_the_c_library),
                                  TEST(slopes_are_finite_where_the_function_is_fine),
                                  CU_TEST_INFO_NULL};
