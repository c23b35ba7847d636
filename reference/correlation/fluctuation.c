#include "reference/correlation/fluctuation.h"

#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double sum_rounding = 32 * DBL_EPSILON; /* times the root of the count of terms */

static bool evaluate(const rh_ref_problem *problem, const rh_quantity *quantity, const double *position,
                     double complex *matrix)
{
    if (quantity->kind == RH_OBSERVABLE) return rh_ref_matrix_at(problem, quantity->index, position, matrix);
    matrix[quantity->index * (problem->levels + 1)] = 1;
    return true;
}

static rh_status make_one(const rh_quantity *quantity, const rh_ref_ensemble *ensemble, rh_ref_fluctuation *made,
                          rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = ensemble->problem;
    const size_t levels = problem->levels, area = levels * levels, count = ensemble->point_count;
    *made = (rh_ref_fluctuation){.matrices = rh_pool_alloc(pool, count, area * sizeof(double complex))};
    bool *is_finite = RH_NEW(pool, bool, count);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t point = 0; point < count; point++) {
        double complex *matrix = made->matrices + point * area;
        double position[RH_REF_AXES];
        rh_ref_ensemble_position(ensemble, point, position);
        is_finite[point] = evaluate(problem, quantity, position, matrix);
        if (!is_finite[point] && rh_ref_density_at(ensemble, point) > RH_REF_NO_DENSITY)
            return rh_ref_refuse_not_finite(problem, position, error);
        if (!is_finite[point]) memset(matrix, 0, area * sizeof *matrix);
        for (size_t i = 0; i < area; i++)
            made->mean += creal(conj(matrix[i]) * rh_ref_rho_at(ensemble, point)[i]);
    }
    for (size_t point = 0; point < count; point++) {
        double complex *matrix = made->matrices + point * area;
        for (size_t level = 0; level < levels && is_finite[point]; level++)
            matrix[level * (levels + 1)] -= made->mean;
        const rh_ref_bounds bounds = rh_ref_electronic_bounds(problem->electronic, matrix);
        const double norm = fmax(-bounds.least, bounds.greatest), density = fabs(rh_ref_density_at(ensemble, point));
        made->size += density * norm * norm;
        if (density > RH_REF_NO_DENSITY) made->greatest = fmax(made->greatest, norm);
    }
    made->size = sqrt(made->size);
    if (isfinite(made->size)) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: the square of %s overflows", problem->input->path, quantity->name);
}

rh_status rh_ref_fluctuations_make(const rh_ref_curve_task *task, const rh_ref_ensemble *ensemble,
                                   rh_ref_fluctuation of[2], rh_pool *pool, rh_error *error)
{
    RH_TRY(make_one(&task->request->of[0], ensemble, &of[0], pool, error));
    of[1] = of[0];
    return rh_ref_operator_count(task) == 1 ? RH_OK : make_one(&task->request->of[1], ensemble, &of[1], pool, error);
}

void rh_ref_fluctuations_weigh(const rh_ref_fluctuation of[2], size_t functions, rh_ref_curve *curve)
{
    const double whole[2] = {fabs(of[0].mean) + of[0].size, fabs(of[1].mean) + of[1].size};
    curve->scale = of[0].size * whole[1] + fabs(of[0].mean) * of[1].size;
    curve->lasting.at_start += sum_rounding * sqrt((double)functions) * whole[0] * whole[1];
}
