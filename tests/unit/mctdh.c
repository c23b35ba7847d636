/* MCTDH operator files. */
#include "tests/support/reading.h"

/* Its next line is line 4. */
#define PARAMETERS "PARAMETER-SECTION\nw = 0.5\nmass_y = 4\n"
/* After no more parameters, the next line is line 9. */
#define TABLE "end-parameter-section\nHAMILTONIAN-SECTION\nmodes | x | el | y\nw |1 KE\n1.0 |3 KE\n"
#define END "\nend-hamiltonian-section\n"
#define TERMS(lines) PARAMETERS TABLE lines END
#define LABELLED(labels, lines) TERMS(lines) "LABELS-SECTION\n" labels "\nend-labels-section\n"
/* Both modes are held, so that neither is taken for an angle. */
#define HELD "1 | q^2\n1 |3 q^2\n"

static reading model(const char *text)
{
    return read_with("m.op", text, (rh_case_overrides){.beta = 1});
}

static void parameters_have_their_values(void)
{
    const struct {
        const char *definition;
        double value;
    } rows[] = {{"a = 1.d0 + 2.5D-1*2^3 - 6/4/3", 2.5},
                {"a = -w^2", -0.25},
                {"a = w^-2", 4},
                {"a = 0.1+0.2 , EV", 0.3 * ELECTRON_VOLT},
                {"b = 2, mH  2c.$ = 3 a = b*2c.$", 6e-3},
                {"a = EXP[-w/2.0]", exp(-0.25)},
                {"a = ATAN2[1, -1]/PI", 0.75},
                {"a = INT[-2.7]", -2},
                {"a = 2, Angst-1", 2 / ANGSTROM},
                {"a = 2, pm", 0.02 * ANGSTROM},
                {"a = 300, Kelvin", 300 * KELVIN},
                {"a = 2,invev /* a remark", 2 / ELECTRON_VOLT},
                {"a = 7\na = 8", 7}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        char text[512];
        snprintf(text, sizeof text, PARAMETERS "%s\n" TABLE "a | 1" END, rows[i].definition);
        reading r = accepted(model(text));
        ASSERT_NEAR(creal(element_at(&r.c, (double[]){1, 1}, 0, 0)), rows[i].value, 1e-12 * fabs(rows[i].value));
        rh_case_free(&r.c);
    }
    assert_warns(model(PARAMETERS "w = 1\n" TABLE END), "m.op:4:1: 'w' is defined again");
}

static void operators_are_their_functions(void)
{
    const double x = 0.3;
    const struct {
        const char *label, *cell;
        double value;
    } rows[] = {{"f = q[w]^2", "f", pow(x - 0.5, 2)},
                {"f = exp1[-2,w]", "f^2*q", pow(1 - exp(-2 * (x - 0.5)), 2) * x},
                {"f = gauss[ 2*w  -1 ]", "f", exp(-pow(x + 1, 2))},
                {"f = cos1[3,w]", "f", cos(3 * x) - cos(1.5)},
                {"f = tanh[2]", "f", tanh(2 * x)},
                {"f = CAP[1 2 3]", "qs*gauss*q^-1.5", sqrt(1 - x * x) * exp(-x * x) * pow(x, -1.5)},
                {"", "cos^2 * asin", pow(cos(x), 2) * asin(x)}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        char text[512];
        snprintf(text, sizeof text, LABELLED("%s", HELD "1 | %s"), rows[i].cell, rows[i].label);
        reading r = accepted(model(text));
        ASSERT_NEAR(creal(element_at(&r.c, (double[]){x, 0}, 0, 0)), x * x + rows[i].value, 1e-14);
        rh_case_free(&r.c);
    }
}

static void terms_find_their_elements_and_masses(void)
{
    reading r = accepted(model(TERMS("2 | q | S2&1\n3 |2 S1&2 |1 q\nI*w |2 Z3&1 |3 q\nw/I |2 Z1&3 |3 q\n-3/8 |3 dq^2\n"
                                     "7 | 1 | S2&2")));
    const double q[] = {0.7, -1.9};
    CU_ASSERT(r.c.levels == 3 && r.c.dimension == 2 && r.c.potential.is_complex);
    CU_ASSERT(r.c.coordinates[0].mass == 2 && r.c.coordinates[1].mass == 1);
    CU_ASSERT(element_at(&r.c, q, 0, 1) == 5 * q[0] && element_at(&r.c, q, 1, 1) == 7);
    CU_ASSERT(element_at(&r.c, q, 2, 0) == CMPLX(0, 0.5 * q[1]));
    rh_case_free(&r.c);
}

static void other_spellings_give_the_same_model(void)
{
    const char *const files[] = {
        TERMS("w |1 q*q\n2 |3 q |2 S2&1 |1 q"), TERMS("w | q^2 |\n--\n2 |1 q\n&&& |2 Z1&2 |3 q\n2 | q | Z2&1 | q"),
        TERMS("w | q^2 | S1&1\nw | q^2 | S2&2\n2 | q | S1&2 | q") "HAMILTONIAN-SECTION_d\n1 | dq" END "end-operator\n?",
        "hamiltonian-section\nModes | state | x\nmodes | y\n-0.25 | S1&1 | dq^2\n-0.25 | S2&2 | dq*dq\n0.25 |3 KE\n"
        "0.5 |2 q^2\n2 | S1&2 | q | q" END};
    const uint64_t clean = fingerprint_of(model(TERMS("w | q^2\n2 | q | S1&2 | q")));
    for (size_t i = 0; i < COUNT(files); i++)
        CU_ASSERT(fingerprint_of(model(files[i])) == clean);
}

static void the_oscillators_are_one_node(void)
{
    reading r = accepted(read_with("cases/pyrazine-24.op", NULL, (rh_case_overrides){.temperature = 300 * KELVIN}));
    CU_ASSERT_FATAL(r.c.dimension == 24 && r.c.potential.count == 3);
    const rh_node first = r.c.graph.nodes[r.c.potential.elements[0].value.re];
    const rh_node second = r.c.graph.nodes[r.c.potential.elements[2].value.re];
    CU_ASSERT(first.op == RH_OP_ADD && second.op == RH_OP_ADD && first.a == second.a);
    CU_ASSERT(!*r.warnings);
    rh_case_free(&r.c);
}

static void faults_are_named(void)
{
    const refusal refusals[] = {{TERMS("1 | dq"), "m.op:9:5: the operator 'dq' cannot be read"},
                                {TERMS("1 | q + q"), "the cell 'q + q' cannot be read"},
                                {TERMS("1 |1&3 V"), "the cell '1&3 V'"},
                                {LABELLED("v = read1d{v.dat}", "1 | v"),
                                 "m.op:12:5: the operator 'read1d' cannot be read: it takes its values"},
                                {LABELLED("f = exp[1,2,3]", "1 | f"), "'exp' has 3 arguments"},
                                {LABELLED("f = exp[1 - 2]", "1 | f"), "an argument has no spaces"},
                                {LABELLED("f = q[1]\nf = q[2]", ""), "another meaning on line 12"},
                                {TERMS("k | q"), "m.op:9:1: the parameter 'k' is not defined"},
                                {TERMS("w+1 | q"), "'+1' cannot follow"},
                                {TERMS("1/0 | q"), "not a finite number"},
                                {TERMS("1 |4 q"), "the columns are 1 to 3"},
                                {TERMS("1 |1 q |1 q"), "two cells for column 1"},
                                {TERMS("1 |2 S1&1 | q"), "needs its column's number"},
                                {TERMS("1 |2 q"), "column 2 is the electronic one"},
                                {TERMS("1 |2 S0&1"), "states count from 1"},
                                {TERMS("1 |2 S1&257"), "the limit is 256"},
                                {TERMS("1 |2 Z1&2"), "m.op:9:1: not Hermitian"},
                                {TERMS("I |2 S1&2"), "not Hermitian"},
                                {TERMS("I | q"), "not Hermitian"},
                                {TERMS("1 | KE | 1 | q"), "multiplied by an operator of another mode"},
                                {TERMS("1 | KE | S1&2"), "off the diagonal"},
                                {TERMS("1 | KE | S2&2"), "all states must have one mass"},
                                {TERMS("1 | dq^2"), "give it a mass of"},
                                {TERMS("-w | KE"), "the mode 'x' has no kinetic term"},
                                {TERMS("1 | cos\n1 |3 q^2"), "the mode 'x' is an angle"},
                                {TERMS("k 2^1 S1&1"), "nomad"},
                                {TERMS("") "DISSIPATIVE-SECTION\n", "the section 'DISSIPATIVE-SECTION' cannot be read"},
                                {TERMS("") "1 | q\n", "m.op:11:1: '1 | q' stands outside any section"},
                                {TERMS("#include \"more\""), "m.op:9:1: #include"},
                                {PARAMETERS TABLE "1 | q", "m.op:5:1: this section has no END-HAMILTONIAN-SECTION"},
                                {PARAMETERS "end-parameter-section\n", "Pibronic"},
                                {PARAMETERS "a = 400, nmwl\n" TABLE END, "m.op:4:10: unknown unit 'nmwl'"},
                                {PARAMETERS "a = 1 ev\n" TABLE END, "a unit follows a comma"},
                                {PARAMETERS "a = 0,5\n" TABLE END, "unknown unit '5'"},
                                {"HAMILTONIAN-SECTION\nmodes | x | Time" END, "the column 'Time'"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(model(refusals[i].text), refusals[i].message);
}

const CU_TestInfo unit_tests[] = {TEST(parameters_have_their_values),
                                  TEST(operators_are_their_functions),
                                  TEST(terms_find_their_elements_and_masses),
                                  TEST(other_spellings_give_the_same_model),
                                  TEST(the_oscillators_are_one_node),
                                  TEST(faults_are_named),
                                  CU_TEST_INFO_NULL};
