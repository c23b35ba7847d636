/* Lanczos's recurrence, and Golub and Welsch's quadrature from its tridiagonal matrix. The quadrature stays accurate
 * when the vectors lose their orthogonality, so none is restored. */
#include "reference/lanczos.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Until this is called, `nodes` holds the diagonal and `weights` the elements beside it. */
static bool finish_rule(rh_ref_quadrature *rule, double square, double *vectors)
{
    const lapack_int n = (lapack_int)rule->count;
    if (n > 0 && LAPACKE_dstevd(LAPACK_COL_MAJOR, 'V', n, rule->nodes, rule->weights, vectors, n) != 0) return false;
    for (size_t i = 0; i < rule->count; i++)
        rule->weights[i] = square * vectors[i * rule->count] * vectors[i * rule->count];
    return true;
}

rh_status rh_ref_lanczos(const rh_ref_operator *op, const rh_ref_workspace *work, size_t steps,
                         rh_ref_quadrature rules[RH_LANES], rh_error *error)
{
    double *current = work->blocks[0], *previous = work->blocks[1], *next = work->blocks[2];
    double squares[RH_LANES], scale[RH_LANES], factor[RH_LANES] = {0}, dot[RH_LANES];
    if (steps > RH_MOST_NODES) steps = RH_MOST_NODES;
    memset(previous, 0, op->rows * RH_LANES * sizeof *previous);
    rh_ref_block_dot(op->rows, current, current, squares);
    for (size_t lane = 0; lane < RH_LANES; lane++) {
        scale[lane] = squares[lane] > 0 ? 1 / sqrt(squares[lane]) : 0;
        rules[lane].count = 0;
    }
    for (size_t step = 0; step < steps; step++) {
        RH_TRY(rh_ref_problem_poll(op->problem, error));
        rh_ref_block_add(op->rows, scale, (double[RH_LANES]){0}, current, current);
        rh_ref_operator_apply(op, work, current, next);
        rh_ref_block_add(op->rows, NULL, factor, previous, next);
        rh_ref_block_dot(op->rows, current, next, dot);
        for (size_t lane = 0; lane < RH_LANES; lane++) {
            if (scale[lane] > 0) rules[lane].nodes[rules[lane].count++] = dot[lane];
            factor[lane] = -dot[lane];
        }
        rh_ref_block_add(op->rows, NULL, factor, current, next);
        rh_ref_block_dot(op->rows, next, next, dot);
        for (size_t lane = 0; lane < RH_LANES; lane++) {
            const double norm = rules[lane].weights[step] = sqrt(dot[lane]);
            scale[lane] = norm > 1e-14 * fabs(factor[lane]) ? 1 / norm : 0; /* else the lane has come to its end */
            factor[lane] = scale[lane] > 0 ? -norm : 0;
        }
        double *const spare = previous;
        previous = current;
        current = next;
        next = spare;
    }
    double *vectors = malloc((steps * steps + 1) * sizeof *vectors);
    bool done = vectors != NULL;
    for (size_t lane = 0; lane < RH_LANES && done; lane++)
        done = finish_rule(&rules[lane], squares[lane], vectors);
    free(vectors);
    return done ? RH_OK : RH_FAIL(error, RH_FAILED, "the Lanczos recurrence failed");
}
