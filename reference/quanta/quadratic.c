/* Differences over one unit give a quadratic's coefficients exactly, but for rounding. */
#include "reference/quanta/quadratic.h"

#include "reference/modes/pieces.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the values in a difference. A smaller one is taken for 0, so that a symmetry stays exact. */
static const double noise = 256 * DBL_EPSILON;

static bool is_within(const rh_matrix *matrix, const uint8_t *degrees, uint8_t highest)
{
    for (const rh_element *element = matrix->elements; element < matrix->elements + matrix->count; element++)
        if (degrees[element->value.re] > highest || degrees[element->value.im] > highest) return false;
    return true;
}

bool rh_ref_is_quadratic(const rh_ref_problem *problem)
{
    const rh_case *input = problem->input;
    bool is_so = !input->source && problem->parts == 1;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        is_so = is_so && problem->coordinates[axis].boundary == RH_OPEN;
    uint8_t *degrees = is_so ? malloc(input->graph.count) : NULL;
    if (!degrees) return false;
    rh_ref_find_degrees(&input->graph, NULL, degrees);
    is_so = is_within(&input->potential, degrees, 2);
    for (size_t i = 0; i < problem->quantities.count; i++) {
        const rh_quantity *quantity = &problem->quantities.items[i];
        if (quantity->kind == RH_OBSERVABLE)
            is_so = is_so && is_within(&input->observables[quantity->index], degrees, RH_REF_HIGHEST_POWER);
    }
    free(degrees);
    return is_so;
}

void rh_ref_position_of_modes(const rh_ref_quadratic *quadratic, const double *q, double *position)
{
    for (size_t axis = 0; axis < RH_REF_AXES; axis++) {
        position[axis] = quadratic->centre[axis];
        for (size_t mode = 0; mode < RH_REF_AXES; mode++)
            position[axis] += q[mode] * quadratic->axes[mode][axis];
    }
}

double rh_ref_mode_at_position(const rh_ref_problem *problem, const rh_ref_quadratic *quadratic, size_t mode,
                               const double *position)
{
    double sum = 0;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        sum +=
            problem->coordinates[axis].mass * quadratic->axes[mode][axis] * (position[axis] - quadratic->centre[axis]);
    return quadratic->frequencies[mode] * sum;
}

/* The coefficient of one power, from the values at q_a = +-1 and q_b = +-1. A square takes both steps. */
static bool find_coefficient(const rh_ref_problem *problem, rh_ref_quadratic *quadratic, const size_t *modes,
                             double *matrix)
{
    const size_t area = problem->levels * problem->levels;
    double size = 0;
    for (unsigned corner = 0; corner < 4; corner++) {
        double q[RH_REF_AXES + 1] = {0}, position[RH_REF_AXES], weight = modes[0] == modes[1] ? 0.125 : 0.25;
        if (modes[0] == RH_REF_NO_MODE) weight = 0.25;
        for (size_t side = 0; side < 2 && modes[side] != RH_REF_NO_MODE; side++) {
            const double sign = corner >> side & 1 ? -1 : 1;
            q[modes[side]] += sign;
            weight *= sign;
        }
        rh_ref_position_of_modes(quadratic, q, position);
        if (!rh_ref_electronic_load(problem->electronic, position)) return false;
        for (size_t i = 0; i < area; i++) {
            matrix[i] += weight * creal(problem->electronic->potential[i]);
            size = fmax(size, cabs(problem->electronic->potential[i]));
        }
    }
    quadratic->rounding = fmax(quadratic->rounding, noise * size);
    for (size_t i = 0; i < area; i++)
        if (fabs(matrix[i]) <= noise * size) matrix[i] = 0;
    return true;
}

static rh_status find_powers(const rh_ref_problem *problem, rh_ref_quadratic *quadratic, rh_pool *pool, rh_error *error)
{
    const size_t count = problem->dimension;
    quadratic->power_count = 0;
    quadratic->rounding = 0;
    for (size_t a = count + 1; a-- > 0;)
        for (size_t b = a; b <= count; b++) {
            double *matrix = RH_NEW(pool, double, problem->levels * problem->levels);
            if (!matrix) return RH_OUT_OF_MEMORY(error);
            const rh_ref_power power = {.modes = {a < count ? a : RH_REF_NO_MODE, b < count ? b : RH_REF_NO_MODE},
                                        .matrix = matrix};
            if (!find_coefficient(problem, quadratic, power.modes, matrix))
                return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential is not finite", problem->input->path);
            quadratic->powers[quadratic->power_count++] = power;
        }
    return RH_OK;
}

/* Of one element, at q = 0. Only the lower triangle of the hessian is set. */
static void differentiate(const rh_ref_quadratic *quadratic, size_t count, size_t element, double *slopes,
                          double *hessian)
{
    for (const rh_ref_power *power = quadratic->powers + 1; power < quadratic->powers + quadratic->power_count;
         power++) {
        const size_t a = power->modes[0], b = power->modes[1];
        if (b == RH_REF_NO_MODE)
            slopes[a] = power->matrix[element];
        else
            hessian[a * count + b] = (a == b ? 2 : 1) * power->matrix[element];
    }
}

rh_status rh_ref_level_well(const rh_ref_problem *problem, const rh_ref_quadratic *quadratic, size_t level, double beta,
                            rh_ref_well_extent *extents, double *free_energy, rh_error *error)
{
    const size_t element = level * (problem->levels + 1);
    double hessian[RH_REF_AXES * RH_REF_AXES] = {0}, slopes[RH_REF_AXES] = {0};
    differentiate(quadratic, problem->dimension, element, slopes, hessian);
    const rh_ref_harmonic_well well = {.count = problem->dimension,
                                       .frequencies = quadratic->frequencies,
                                       .slopes = slopes,
                                       .hessian = hessian,
                                       .energy = quadratic->powers->matrix[element]};
    return rh_ref_well_shape(well, beta, extents, free_energy, error);
}

/* From axes that are orthogonal by the masses, to the minimum and the normal modes of that diagonal element. */
static rh_status move_to_well(const rh_ref_problem *problem, size_t element, rh_ref_quadratic *quadratic,
                              rh_error *error)
{
    const size_t count = problem->dimension;
    const rh_ref_quadratic old = *quadratic;
    double hessian[RH_REF_AXES * RH_REF_AXES] = {0}, slopes[RH_REF_AXES] = {0}, squares[RH_REF_AXES];
    differentiate(&old, count, element, slopes, hessian);
    const rh_ref_harmonic_well well = {.count = count, .frequencies = old.frequencies, .hessian = hessian};
    RH_TRY(rh_ref_well_modes(well, squares, error));
    if (!(squares[0] > noise * squares[count - 1]))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the lowest level has no well of its own", problem->input->path);
    for (size_t mode = 0; mode < count; mode++) {
        const double w = quadratic->frequencies[mode] = sqrt(squares[mode]), *vector = hessian + mode * count;
        double slope = 0;
        memset(quadratic->axes[mode], 0, sizeof quadratic->axes[mode]);
        for (size_t a = 0; a < count; a++) {
            slope += vector[a] * slopes[a] * sqrt(old.frequencies[a] / w);
            for (size_t axis = 0; axis < count; axis++)
                quadratic->axes[mode][axis] += vector[a] * old.axes[a][axis] * sqrt(old.frequencies[a] / w);
        }
        for (size_t axis = 0; axis < count; axis++)
            quadratic->centre[axis] -= slope / w * quadratic->axes[mode][axis];
    }
    return RH_OK;
}

rh_status rh_ref_quadratic_about(const rh_ref_problem *problem, const double *point, rh_ref_quadratic *quadratic,
                                 rh_pool *pool, rh_error *error)
{
    const size_t levels = problem->levels;
    *quadratic = (rh_ref_quadratic){0};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        quadratic->centre[axis] = point[axis];
        quadratic->frequencies[axis] = 1 / problem->beta; /* a guess, for the length of the first differences */
        quadratic->axes[axis][axis] = sqrt(problem->beta / problem->coordinates[axis].mass);
    }
    RH_TRY(find_powers(problem, quadratic, pool, error));
    size_t lowest = 0;
    for (size_t element = 0; element < levels * levels; element += levels + 1)
        if (quadratic->powers->matrix[element] < quadratic->powers->matrix[lowest]) lowest = element;
    RH_TRY(move_to_well(problem, lowest, quadratic, error));
    RH_TRY(find_powers(problem, quadratic, pool, error));
    quadratic->energy_origin = quadratic->powers->matrix[lowest];
    return RH_OK;
}
