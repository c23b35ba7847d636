/* The echo of what a run understood. */
#include "common/cli/understood.h"
#include "common/text/units.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The caller frees it. No line is wider than a terminal. */
static char *text_of(const rh_understood *understood, size_t most_lines)
{
    char *text = NULL;
    size_t size = 0, lines = 0;
    FILE *out = open_memstream(&text, &size);
    rh_understood_print(out, understood);
    fclose(out);
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest); lines++)
        CU_ASSERT(rh_span_width(rh_span_take_line(&rest)) <= 80);
    CU_ASSERT(lines <= most_lines);
    return text;
}

static void chemists_units_appear_only_in_a_case_with_units(void)
{
    const rh_coordinate x = {.name = "x", .mass = 2 * RH_DALTON};
    rh_case c = {.beta = 1 / (300 * RH_KELVIN), .has_units = true, .levels = 2, .dimension = 1, .coordinates = &x};
    const double left = -1, right = 1, frequency = 600 * RH_WAVENUMBER;
    const rh_understood_well wells[] = {{.position = &right,
                                         .energy = 200 * RH_WAVENUMBER,
                                         .level = 1,
                                         .frequencies = &frequency,
                                         .frequency_count = 1},
                                        {.position = &left}};
    const rh_understood understood = {.c = &c, .wells = wells, .well_count = 2};
    char *text = text_of(&understood, 6);
    const char *const parts[] = {"300 K", "= 2 amu", "well 1       x = -1; level 0", "(+200 cm-1)", "= 600 cm-1"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        ASSERT_CONTAINS(text, parts[i]);
    free(text);
    json_t *json = rh_understood_json(&understood);
    double kelvin = 0, wavenumber = 0;
    CU_ASSERT(json_unpack(json, "{s[{sf}] s[{}{s[f]}]}", "temperatures", "kelvin", &kelvin, "wells", "wavenumbers",
                          &wavenumber) == 0);
    ASSERT_NEAR(kelvin, 300, 1e-10);
    ASSERT_NEAR(wavenumber, 600, 1e-10);
    json_decref(json);

    c.has_units = false;
    text = text_of(&understood, 6);
    CU_ASSERT(!strstr(text, " K") && !strstr(text, "amu") && !strstr(text, "cm-1") && !strstr(text, "hartree"));
    free(text);
}

static void a_large_case_is_abridged(void)
{
    enum { WELLS = 300 };
    static rh_coordinate coordinates[RH_MAX_COORDINATES];
    static double numbers[RH_MAX_COORDINATES];
    static rh_understood_well wells[WELLS];
    for (size_t j = 0; j < RH_MAX_COORDINATES; j++) {
        coordinates[j] = (rh_coordinate){.name = "a_very_long_namθθθθθθθθθθθθθθθθθθθθθθθθ", .mass = 1e100 / 3};
        numbers[j] = j == 7 ? (double)NAN : (double)j - 1;
    }
    for (size_t w = 0; w < WELLS; w++)
        wells[w] = (rh_understood_well){
            .position = numbers, .energy = -(double)w, .frequencies = numbers, .frequency_count = RH_MAX_COORDINATES};
    const rh_case c = {
        .beta = 1, .has_units = true, .levels = 1, .dimension = RH_MAX_COORDINATES, .coordinates = coordinates};
    const rh_understood understood = {.c = &c, .wells = wells, .well_count = WELLS};
    char *text = text_of(&understood, 20);
    const char *const parts[] = {"and 9997 more", "and 297 more wells", "energy -299 hartree", "1i to"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        ASSERT_CONTAINS(text, parts[i]);
    free(text);
    json_t *json = rh_understood_json(&understood);
    CU_ASSERT(json_integer_value(json_object_get(json, "well_count")) == WELLS);
    CU_ASSERT(json_array_size(json_object_get(json, "wells")) == 5);
    json_decref(json);
}

static void each_section_of_baths_gives_its_lambda_once(void)
{
    const rh_spectral_density protein = {.shape = "debye", .reorganisation = 35 * RH_WAVENUMBER};
    const rh_spectral_density table = {.shape = "table", .reorganisation = 1e-3, .mode_count = 62};
    const rh_bath site = {.name = "protein", .density = &protein, .has_counterterm = true};
    const rh_bath baths[] = {site, site, {.name = "pigment", .density = &table}};
    const rh_case c = {.beta = 1000, .has_units = true, .levels = 2, .baths = baths, .bath_count = 3};
    const rh_understood understood = {.c = &c};
    char *text = text_of(&understood, 6);
    ASSERT_CONTAINS(text, "protein: debye, on 2 sites, lambda = 0.000159472 hartree = 35 cm-1\n");
    ASSERT_CONTAINS(text, "pigment: table of 62 modes, no counterterm,");
    free(text);
    json_t *json = rh_understood_json(&understood);
    double lambda = 0;
    int copies = 0;
    CU_ASSERT(json_unpack(json, "{s[{si}{sf}!]}", "baths", "copies", &copies, "reorganisation", &lambda) == 0);
    CU_ASSERT(copies == 2 && lambda == 1e-3);
    json_decref(json);
}

const CU_TestInfo unit_tests[] = {TEST(each_section_of_baths_gives_its_lambda_once),
                                  TEST(chemists_units_appear_only_in_a_case_with_units), TEST(a_large_case_is_abridged),
                                  CU_TEST_INFO_NULL};
