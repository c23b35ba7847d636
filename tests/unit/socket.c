/* The parts of the i-PI server that need no socket: the cell, and the trial of a client. */
#include "common/import/trial_points.h"
#include "common/socket/cell.h"
#include "common/socket/trial.h"
#include "tests/support/unit.h"

enum { ATOMS = 3, DIMENSION = RH_AXES * ATOMS, LATTICES = 200 };

static const double geometry[DIMENSION] = {0, 0, 0, 1.8, 0, 0, -0.5, 1.7, 0};

static double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Of either hand. From the eighth on, each vector that is not periodic may be missing. */
static rh_atoms random_atoms(size_t seed)
{
    rh_atoms atoms = {.count = ATOMS, .geometry = geometry, .has_cell = true};
    for (size_t k = 0; k < RH_AXES; k++) {
        atoms.periodic[k] = seed >> k & 1;
        const bool is_missing = !atoms.periodic[k] && seed >> (RH_AXES + k) & 1;
        for (size_t i = 0; i < RH_AXES && !is_missing; i++)
            atoms.lattice[k][i] = 20 * rh_trial_uniform(seed, RH_AXES * k + i) - 10;
    }
    return atoms;
}

static void any_cell_is_sent_upper_triangular_and_turned_without_a_mirror(void)
{
    for (size_t seed = 0; seed < LATTICES; seed++) {
        const rh_atoms atoms = random_atoms(seed);
        rh_ipi_cell cell;
        CU_ASSERT_FATAL(rh_ipi_cell_make(&cell, &atoms));
        double determinant = 0;
        for (size_t i = 0; i < RH_AXES; i++) {
            const size_t j = (i + 1) % RH_AXES, k = (i + 2) % RH_AXES;
            determinant += cell.turn[0][i] * (cell.turn[1][j] * cell.turn[2][k] - cell.turn[1][k] * cell.turn[2][j]);
            for (size_t column = 0; column < RH_AXES; column++) {
                const double vector[] = {cell.h[0][column], cell.h[1][column], cell.h[2][column]};
                CU_ASSERT(i == column ? vector[i] > 0 : i < column || vector[i] == 0);
                ASSERT_NEAR(dot(cell.inverse[i], vector), i == column, 1e-9);
                ASSERT_NEAR(dot(cell.turn[i], cell.turn[column]), i == column, 1e-12);
            }
        }
        ASSERT_NEAR(determinant, 1, 1e-12);
    }
}

static void only_periodic_vectors_wrap_a_position(void)
{
    for (size_t seed = 0; seed < LATTICES; seed++) {
        const rh_atoms atoms = random_atoms(seed);
        rh_ipi_cell cell;
        rh_ipi_cell_make(&cell, &atoms);
        const double start[RH_AXES] = {0.3, -0.2, 0.1};
        for (size_t k = 0; k < RH_AXES; k++) {
            double moved[RH_AXES], before[RH_AXES], after[RH_AXES], gradient[RH_AXES];
            for (size_t i = 0; i < RH_AXES; i++)
                moved[i] = start[i] + 3 * atoms.lattice[k][i];
            rh_ipi_cell_place(&cell, start, before);
            rh_ipi_cell_place(&cell, moved, after);
            const double cells = dot(cell.inverse[k], after) - dot(cell.inverse[k], before);
            const bool stays = atoms.periodic[k] || dot(atoms.lattice[k], atoms.lattice[k]) == 0;
            ASSERT_NEAR(fabs(cells), stays ? 0 : 3, 1e-8);
            if (atoms.periodic[k]) CU_ASSERT(fabs(dot(cell.inverse[k], after)) <= 0.5);
            rh_ipi_cell_gradient(&cell, before, gradient); /* of a force that equals the position */
            if (seed % 8 == 0) ASSERT_NEAR(gradient[k], -start[k], 1e-12);
        }
    }
}

static void a_molecule_is_sent_as_it_is_in_a_cube(void)
{
    rh_ipi_cell cell;
    rh_ipi_cell_make(&cell, &(rh_atoms){.count = ATOMS, .geometry = geometry});
    const double far[RH_AXES] = {1000.1, -0.7, 1e-9};
    double sent[RH_AXES];
    rh_ipi_cell_place(&cell, far, sent);
    for (size_t i = 0; i < RH_AXES; i++)
        for (size_t k = 0; k < RH_AXES; k++)
            CU_ASSERT(sent[i] == far[i] && cell.h[i][k] == (i == k) * cell.h[0][0] && cell.h[0][0] >= 200);
}

/* Morse bonds between all atoms, as a code might give them. */
typedef struct {
    double depth, offset, energy_noise, force_noise;
    double factor, factor_on_last; /* on the gradient, and on its last component alone */
    size_t seed;
} mock_code;

static double energy_of(const mock_code *code, const double *point, size_t call, double *gradient)
{
    const size_t stream = 100 * code->seed + call;
    double energy = code->offset + code->energy_noise * (2 * rh_trial_uniform(stream, DIMENSION) - 1);
    for (size_t j = 0; j < DIMENSION; j++)
        gradient[j] = code->force_noise * (2 * rh_trial_uniform(stream, j) - 1);
    for (size_t a = 0; a < DIMENSION; a += RH_AXES)
        for (size_t b = 0; b < a; b += RH_AXES) {
            const double bond[] = {point[a] - point[b], point[a + 1] - point[b + 1], point[a + 2] - point[b + 2]};
            const double r = sqrt(dot(bond, bond)), decay = exp(-1.2 * (r - 1.8));
            energy += code->depth * (1 - decay) * (1 - decay);
            for (size_t i = 0; i < RH_AXES; i++) {
                const double slope = code->factor * code->depth * 2.4 * (1 - decay) * decay * bond[i] / r;
                gradient[a + i] += slope;
                gradient[b + i] -= slope;
            }
        }
    gradient[DIMENSION - 2] *= code->factor_on_last;
    return energy;
}

/* Gives the evaluations if it passes, and else 0. */
static size_t try_code(mock_code code, rh_source_mark *marks)
{
    double centre[DIMENSION], gradient[DIMENSION];
    rh_trial trial;
    rh_error fault;
    rh_trial_centre(geometry, DIMENSION, centre);
    CU_ASSERT_FATAL(rh_trial_begin(&trial, centre, DIMENSION));
    rh_trial_state state = RH_TRIAL_GOES_ON;
    while (state == RH_TRIAL_GOES_ON)
        state = rh_trial_take(&trial, energy_of(&code, trial.point, trial.answers, gradient), gradient, &fault);
    if (marks) memcpy(marks, trial.marks, (1 + DIMENSION) * sizeof *marks);
    rh_trial_free(&trial);
    return state == RH_TRIAL_PASSED ? trial.answers : 0;
}

static const mock_code stiff = {.depth = 0.17, .offset = -76, .factor = 1, .factor_on_last = 1};

static void wrong_signs_and_units_fail_the_trial_for_stiff_and_soft_bonds(void)
{
    const double factors[] = {-1, 0, 1.05, 0.529177, 1.889726, 27.2114, 51.4221};
    for (size_t softness = 0; softness < 4; softness++) {
        mock_code code = stiff;
        code.depth /= pow(10, (double)softness);
        CU_ASSERT_EQUAL(try_code(code, NULL), 7);
        for (size_t i = 0; i < sizeof factors / sizeof *factors; i++) {
            code.factor = factors[i];
            const bool is_within_harmless_miss = softness == 3 && factors[i] == 1.05;
            if (!is_within_harmless_miss) CU_ASSERT_EQUAL(try_code(code, NULL), 0);
        }
        code.factor = 1;
        code.factor_on_last = -1;
        CU_ASSERT_EQUAL(try_code(code, NULL), 0);
    }
}

static bool all_agree(const rh_source_mark *a, const rh_source_mark *b)
{
    bool agree = true;
    for (size_t i = 0; i <= DIMENSION; i++)
        agree &= rh_marks_agree(a[i], b[i]);
    return agree;
}

static void noise_passes_and_leaves_the_marks_agreeing_but_another_potential_does_not(void)
{
    rh_source_mark first[1 + DIMENSION], second[1 + DIMENSION];
    for (size_t seed = 0; seed < 300; seed++) {
        const double noise = pow(10, -5 - (double)(seed % 3));
        mock_code code = stiff;
        code.energy_noise = noise, code.force_noise = 30 * noise, code.seed = 2 * seed;
        CU_ASSERT(try_code(code, first) > 0);
        code.seed++;
        CU_ASSERT(try_code(code, second) > 0 && all_agree(first, second));
        code.depth *= 1.02;
        CU_ASSERT(try_code(code, second) > 0 && !all_agree(first, second));
    }
}

const CU_TestInfo unit_tests[] = {TEST(any_cell_is_sent_upper_triangular_and_turned_without_a_mirror),
                                  TEST(only_periodic_vectors_wrap_a_position),
                                  TEST(a_molecule_is_sent_as_it_is_in_a_cube),
                                  TEST(wrong_signs_and_units_fail_the_trial_for_stiff_and_soft_bonds),
                                  TEST(noise_passes_and_leaves_the_marks_agreeing_but_another_potential_does_not),
                                  CU_TEST_INFO_NULL};
