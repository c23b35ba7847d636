/* Two atoms whose potential comes from a source that has noise and failures, against the same potential as a formula.
 */
#include "tests/support/reading.h"

#include "common/base/hash.h"
#include "reference/reference.h"

#include <unistd.h>

#define MORSE "[potential]\nV = -75 + 0.17*(1 - exp(-1.2*(distance(1, 2) - 1.8)))^2\n"

/* The faults start once the case is read, as the test of a source's gradient allows no noise. */
typedef struct {
    double trap;              /* on z1 */
    double noise;             /* the most that is added to V */
    double shortest, longest; /* outside these lengths there is no value */
    double other_state;       /* beyond this length V jumps */
    double depth;
    size_t points;
} behaviour;

typedef struct {
    rh_source source;
    behaviour *does;
    rh_pool pool;
} morse_source;

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    behaviour *does = ((const morse_source *)source)->does;
    for (size_t p = 0; p < batch->count; p++, does->points++) {
        const double *x = batch->points + 6 * p, r = hypot(hypot(x[3] - x[0], x[4] - x[1]), x[5] - x[2]);
        const double decay = exp(-1.2 * (r - 1.8)), slope = 2 * does->depth * 1.2 * decay * (1 - decay);
        const double noise = does->noise * ((double)(rh_hash_real(1, r) >> 11) * 0x1p-52 - 1);
        batch->values[p] = -75 + does->depth * pow(1 - decay, 2) + does->trap * x[2] * x[2] + noise;
        if (does->other_state > 0 && r > does->other_state) batch->values[p] += 0.05;
        if (r < does->shortest || (does->longest > 0 && r > does->longest)) batch->values[p] = NAN;
        for (size_t j = 0; batch->gradients && j < 6; j++)
            batch->gradients[6 * p + j] = slope * (x[j] - x[(j + 3) % 6]) / r + (j == 2 ? 2 * does->trap * x[2] : 0);
    }
}

static void close_source(const rh_source *source)
{
    rh_pool pool = ((const morse_source *)source)->pool;
    rh_pool_free(&pool);
}

static rh_status open_source(const void *argument, const rh_source_space *space, const rh_source **source,
                             rh_error *error)
{
    rh_pool pool = {0};
    morse_source *morse = RH_NEW(&pool, morse_source, 1);
    const rh_coordinate *coordinates = rh_copy_coordinates(space, &pool);
    if (!morse) return RH_OUT_OF_MEMORY(error);
    *morse = (morse_source){.source = {.name = "morse",
                                       .noun = "code",
                                       .coordinates = coordinates,
                                       .dimension = 6,
                                       .levels = 1,
                                       .evaluate = evaluate,
                                       .close = close_source},
                            .does = *(behaviour *const *)argument,
                            .pool = pool};
    *source = &morse->source;
    return RH_OK;
}

/* `rest` follows the key `file` of [atoms]. Without `does`, it must hold the potential. */
static reading hydroxyl(const char *rest, behaviour *does)
{
    char path[] = "/tmp/ringhop-diatomic-XXXXXX", text[1024];
    FILE *file = fdopen(mkstemp(path), "w");
    CU_ASSERT_FATAL(file != NULL);
    fputs("2\n\nO 0.1 0.2 0.3\nH 0.7 0.9 0.8\n", file);
    fclose(file);
    snprintf(text, sizeof text,
             "[system]\ntemperature = 300 K\n[observable bond]\nA = distance(1, 2)\n[atoms]\nfile = %s\n%s", path,
             rest);
    const rh_source_opener opener = {.open = does ? open_source : NULL, .argument = &does, .flag = "--code"};
    const reading r = read_with("a.ini", text, (rh_case_overrides){.source = opener});
    unlink(path);
    return r;
}

typedef struct {
    rh_status status;
    rh_error error;
    rh_exact_value values[6];
} answer;

/* Frees the case. */
static answer solve(reading r, size_t beads)
{
    rh_pool pool = {0};
    rh_reference_settings settings = {.beads = beads};
    rh_quantity_list quantities;
    rh_reference_result result;
    answer found = {0};
    CU_ASSERT_FATAL(
        rh_reference_select(&r.c, NULL, &(rh_quantity_flags){0}, &settings, &pool, &quantities, &found.error) == RH_OK);
    CU_ASSERT_FATAL(quantities.count == COUNT(found.values));
    found.status = rh_reference_solve(&r.c, &settings, quantities, &(rh_context){.threads = 1}, &result, &found.error);
    if (rh_has_results(found.status)) memcpy(found.values, result.values, sizeof found.values);
    rh_reference_result_free(&result);
    rh_pool_free(&pool);
    rh_case_free(&r.c);
    return found;
}

static answer solve_with_faults(behaviour *faults, size_t beads)
{
    behaviour does = {.depth = 0.17};
    const reading r = accepted(hydroxyl("", &does));
    does = *faults;
    const answer found = solve(r, beads);
    *faults = does;
    return found;
}

static void errors_cover_noise_and_failures(void)
{
    static const struct {
        behaviour faults;
        size_t beads, most_points;
        double bond_error;
    } trials[] = {{{.depth = 0.17}, 0, 100, 1e-7},
                  {{.depth = 0.17, .noise = 1e-8}, 0, 100, 1e-4},
                  {{.depth = 0.17, .noise = 1e-8}, 8, 100, 1e-4},
                  {{.depth = 0.17, .noise = 1e-8, .shortest = 1.2, .longest = 2.7}, 0, 100, 1e-3},
                  {{.depth = 0.17, .noise = 1e-8, .other_state = 2.75}, 0, 150, 1e-3}};
    for (size_t t = 0; t < COUNT(trials); t++) {
        behaviour faults = trials[t].faults;
        const answer exact = solve(accepted(hydroxyl(MORSE, NULL)), trials[t].beads);
        const answer found = solve_with_faults(&faults, trials[t].beads);
        CU_ASSERT(exact.status == RH_OK && rh_has_results(found.status) && faults.points <= trials[t].most_points);
        CU_ASSERT(found.values[0].error <= trials[t].bond_error);
        for (size_t i = 0; i < COUNT(exact.values); i++)
            CU_ASSERT(fabs(found.values[i].value - exact.values[i].value) <=
                      found.values[i].error + exact.values[i].error);
    }
}

static void a_source_that_cannot_hold_the_bond_is_refused(void)
{
    answer found = solve_with_faults(&(behaviour){.depth = 0.17, .longest = 2.1}, 0);
    CU_ASSERT(found.status == RH_BAD_INPUT);
    ASSERT_CONTAINS(found.error.message, "the density reaches that bond length");
    found = solve_with_faults(&(behaviour){.depth = 0.01}, 0);
    CU_ASSERT(found.status == RH_BAD_INPUT);
    ASSERT_CONTAINS(found.error.message, "the molecule falls apart");
}

static void a_source_is_tried_for_its_free_motions(void)
{
    behaviour does = {.depth = 0.17};
    reading r = accepted(hydroxyl("", &does));
    CU_ASSERT(rh_free_axes(r.c.atoms) == 3 && r.c.atoms->turns_freely);
    rh_case_free(&r.c);
    const size_t with_trial = does.points;
    does = (behaviour){.depth = 0.17};
    r = accepted(hydroxyl("free = y, rotation\n", &does));
    CU_ASSERT(rh_free_axes(r.c.atoms) == 1 && r.c.atoms->moves_freely[1] && r.c.atoms->turns_freely);
    CU_ASSERT(with_trial == does.points + 5);
    rh_case_free(&r.c);
    does.trap = 1e-5;
    r = accepted(hydroxyl("", &does));
    CU_ASSERT(rh_free_axes(r.c.atoms) == 2 && !r.c.atoms->moves_freely[2] && !r.c.atoms->turns_freely);
    assert_warns(r, "when the atoms are moved along z");
}

const CU_TestInfo unit_tests[] = {TEST(errors_cover_noise_and_failures),
                                  TEST(a_source_that_cannot_hold_the_bond_is_refused),
                                  TEST(a_source_is_tried_for_its_free_motions), CU_TEST_INFO_NULL};
