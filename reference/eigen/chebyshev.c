/* T_0 = 1, T_1 = y, T_n+1 = 2 y T_n - T_n-1, where y maps the damped range onto [-1, 1]. */
#include "reference/eigen/chebyshev.h"

#include <math.h>

enum { MOST_DEGREE = 4000 }; /* so that a badly placed edge is found out and moved before it has cost much */

double rh_ref_chebyshev_rate(const rh_ref_operator *op, double lowest, double edge)
{
    return acosh(1 + 2 * (edge - lowest) / (op->top - edge));
}

double rh_ref_chebyshev_degree(double rate, double gain)
{
    return fmax(1, fmin(acosh(gain) / rate, MOST_DEGREE));
}

rh_ref_chebyshev rh_ref_chebyshev_start(const rh_ref_operator *op, const rh_ref_workspace *work, double bottom)
{
    rh_ref_block_clear(op->rows, work->blocks[1]);
    return (rh_ref_chebyshev){.centre = (op->top + bottom) / 2,
                              .radius = (op->top - bottom) / 2,
                              .current = work->blocks[0],
                              .previous = work->blocks[1],
                              .product = work->blocks[2]};
}

void rh_ref_chebyshev_step(const rh_ref_operator *op, const rh_ref_workspace *work, rh_ref_chebyshev *series)
{
    const double factor = (series->order == 0 ? 1 : 2) / series->radius, centre = series->centre;
    double *const current = series->current, *const previous = series->previous, *const product = series->product;
    rh_ref_operator_apply(op, work, current, product);
#pragma omp simd
    for (size_t i = 0; i < op->rows * RH_REF_LANES; i++)
        previous[i] = factor * (product[i] - centre * current[i]) - previous[i];
    series->current = previous;
    series->previous = current;
    series->order++;
}

double *rh_ref_chebyshev_apply(const rh_ref_operator *op, const rh_ref_workspace *work, double edge, size_t degree)
{
    rh_ref_chebyshev series = rh_ref_chebyshev_start(op, work, edge);
    while (series.order < degree && !rh_context_stopped(op->problem->context))
        rh_ref_chebyshev_step(op, work, &series);
    return series.current;
}
