/* Vibronic models in JSON. */
#include "common/import/read.h"
#include "tests/support/reading.h"

/* The tests write ' for ". */
static reading model(const char *text)
{
    char json[1024];
    snprintf(json, sizeof json, "%s", text);
    for (char *at = json; (at = strchr(at, '\''));)
        *at = '"';
    return read_with("m.json", json, (rh_case_overrides){.beta = 1});
}

static void the_example_is_its_hamiltonian(void)
{
    reading r = accepted(read_with("cases/two-mode.json", NULL, (rh_case_overrides){.temperature = 300 * KELVIN}));
    const double q[] = {0.7, -1.9}, well = (0.05 * q[0] * q[0] + 0.08 * q[1] * q[1]) / 2;
    CU_ASSERT(r.c.levels == 2 && r.c.dimension == 2 && r.c.coordinates[1].boundary == RH_OPEN);
    ASSERT_NEAR(r.c.coordinates[1].mass * ELECTRON_VOLT, 1 / 0.08, 1e-11);
    ASSERT_NEAR(creal(element_at(&r.c, q, 0, 0)) / ELECTRON_VOLT, well + 0.03 * q[0] + 0.002 * q[0] * q[0], 1e-13);
    ASSERT_NEAR(creal(element_at(&r.c, q, 1, 1)) / ELECTRON_VOLT,
                well + 0.06 - 0.04 * q[0] - 0.003 * q[0] * q[0] + 0.005 * q[1] * q[1], 1e-13);
    ASSERT_NEAR(creal(element_at(&r.c, q, 1, 0)) / ELECTRON_VOLT, 0.01 + 0.035 * q[1] + 0.002 * q[0] * q[1], 1e-13);
    rh_case_free(&r.c);
    assert_refused(read_with("cases/two-mode.json", NULL, (rh_case_overrides){0}), "give --temperature");
    assert_refused(read_with("cases/two-mode.json", NULL, (rh_case_overrides){.beta = 1, .defines = {{"a=1"}, 1}}),
                   "--set");
}

#define SIZES "{'number of modes': 1, 'number of surfaces': 2,\n"
#define MODE SIZES "'frequencies': [0.1],\n"

static void edited_files_give_the_same_model(void)
{
    const char *const files[] = {
        MODE "'energies': [0, 1]}", MODE "'energies': [[0, 0,], [0, 1.0e0],], // a remark\n /* ' */ # more\n}",
        "\xef\xbb\xbf{'Energies': ['0', '1.d0'], 'number_of_surfaces': 2.0,\r\n'frequencies':\u00a0[0.1], 'Number of "
        "Modes': 1}",
        MODE "'energies': [0, 1], 'linear couplings': null, 'cubic couplings': [[[[[0, 0], [0, 0]]]]]}"};
    const uint64_t clean = fingerprint_of(model(MODE "'energies': [[0, 0], [0, 1]]}"));
    for (size_t i = 0; i < COUNT(files); i++)
        CU_ASSERT(fingerprint_of(model(files[i])) == clean);
    CU_ASSERT(fingerprint_of(model(MODE "'energies': null}")) != clean);
}

static void faults_are_named(void)
{
    const refusal refusals[] = {
        {"[1]", "JSON object"},
        {MODE "'energies': [0 1]}", "m.json:3:16: this is not valid JSON"},
        {SIZES "}", "has no \"frequencies\""},
        {MODE "'linear coupling': 1}", "m.json:3:2: unknown key 'linear coupling'; the nearest is 'linear couplings'"},
        {MODE "'frequencies': [0.1]}", "line 2 and line 3"},
        {MODE "'Frequencies': [0.1]}", "line 2 and line 3"},
        {SIZES "'frequencies': [-0.1]}", "positive and finite"},
        {SIZES "'frequencies': [0.1, 0.2]}", "the shape [1]"},
        {MODE "'linear couplings': [[[0], [0]], [[0], [0]]]}", "the shape [1][2][2]"},
        {MODE "'energies': [[0, 0], [null, 0]]}", "its entry [1][0] does not fit"},
        {MODE "'linear couplings': [[[0, 1], [0, 0]]]}", "[0][0][1] is 1 but [0][1][0] is 0"},
        {MODE "'cubic couplings': [[[[[0, 0], [0, 1]]]]]}", "m.json:3:2: \"cubic couplings\" cannot be read"},
        {MODE "'quartic couplings': [1]}", "quartic"},
        {"{'number of modes': 2, 'number of surfaces': 2, 'frequencies': [1, 1], 'quadratic couplings': "
         "[[[[0, 0], [0, 0]], [[0, 0], [0, 0]]], [[[0, 1], [0, 0]], [[0, 0], [0, 0]]]]}",
         "[1][0][0][1] is 1 but [1][0][1][0] is 0"},
        {"{'number of modes': 1.5, 'number of surfaces': 1, 'frequencies': []}", "whole number"},
        {"{'number of modes': 1, 'number of surfaces': 257, 'frequencies': []}", "the limit is 256"},
        {"{'number of modes': 1e18, 'number of surfaces': 1, 'frequencies': []}", "the limit is 10000"}};
    for (size_t i = 0; i < COUNT(refusals); i++)
        assert_refused(model(refusals[i].text), refusals[i].message);
}

#define TWO_BY_THREE "{'number of modes': 2, 'number of surfaces': 3, 'frequencies': [0.1, 0.2], "
#define TWO_BY_TWO "{'number of modes': 2, 'number of surfaces': 2, 'frequencies': [0.1, 0.2], "
#define FIRST "[[1, 0, 0], [0, 2, 0], [0, 0, 3]]"
#define SECOND "[[4, 0, 0], [0, 5, 0], [0, 0, 6]]"
#define NONE "[[0, 0, 0], [0, 0, 0], [0, 0, 0]]"

static void a_diagonal_stands_for_its_matrix(void)
{
    const char *const twins[][2] = {
        {TWO_BY_THREE "'linear couplings': [[1, 2, 3], [4, 5, 6]]}",
         TWO_BY_THREE "'linear couplings': [" FIRST ", " SECOND "]}"},
        {TWO_BY_TWO "'linear couplings': [[1, 2], [3, 4]]}",
         TWO_BY_TWO "'linear couplings': [[[1, 0], [0, 2]], [[3, 0], [0, 4]]]}"},
        {TWO_BY_THREE "'quadratic couplings': [[[1, 2, 3], [4, 5, 6]], [[4, 5, 6], [0, 0, 0]]]}",
         TWO_BY_THREE "'quadratic couplings': [[" FIRST ", " SECOND "], [" SECOND ", " NONE "]]}"},
        {TWO_BY_THREE "'quadratic couplings': [" FIRST ", " SECOND "]}",
         TWO_BY_THREE "'quadratic couplings': [[" FIRST ", " NONE "], [" NONE ", " SECOND "]]}"},
        {TWO_BY_THREE "'quadratic couplings': [[1, 2, 3], [4, 5, 6]]}",
         TWO_BY_THREE "'quadratic couplings': [[" FIRST ", " NONE "], [" NONE ", " SECOND "]]}"}};
    for (size_t i = 0; i < COUNT(twins); i++)
        CU_ASSERT(fingerprint_of(model(twins[i][0])) == fingerprint_of(model(twins[i][1])));
    CU_ASSERT(fingerprint_of(model(TWO_BY_TWO "'quadratic couplings': [[[1, 2], [0, 0]], [[0, 0], [0, 0]]]}")) ==
              fingerprint_of(model(TWO_BY_TWO "'quadratic couplings': [[[[1, 0], [0, 2]], [[0, 0], [0, 0]]], "
                                              "[[[0, 0], [0, 0]], [[0, 0], [0, 0]]]]}")));
    assert_refused(model(TWO_BY_TWO "'quadratic couplings': [[1, 2], [2, 1]]}"), "ambiguous");
    assert_refused(model(TWO_BY_TWO "'quadratic couplings': [[[1, 0], [0, 2]], [[3, 0], [0, 4]]]}"), "ambiguous");
    assert_refused(model(TWO_BY_THREE "'linear couplings': [[1, 2], [3, 4], [5, 6]]}"), "or its diagonal [2][3]");
    assert_refused(model(TWO_BY_THREE "'linear couplings': [[1, 2, 3], [4, 5]]}"), "its entry [1] does not fit");
}

const CU_TestInfo unit_tests[] = {TEST(the_example_is_its_hamiltonian), TEST(edited_files_give_the_same_model),
                                  TEST(faults_are_named), TEST(a_diagonal_stands_for_its_matrix), CU_TEST_INFO_NULL};
