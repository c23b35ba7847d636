/* The recurrence
 *
 *     b_n v_n+1 = (A - a_n) v_n - b_n-1 v_n-1,    a_n = <v_n| A |v_n>
 *
 * builds a tridiagonal matrix: Lanczos, J. Res. Natl. Bur. Stand. 45, 255 (1950). Its eigenvalues are the nodes, and
 * the squares of its eigenvectors' first components the weights: Golub and Welsch, Math. Comp. 23, 221 (1969).
 *
 * The quadrature stays accurate when the vectors lose their orthogonality, so none is restored. */
#include "reference/eigen/lanczos.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static const double exhausted = 1e-14; /* a b_n below this share of a_n is rounding: the lane has come to its end */

/* Leaves the a_n in each rule's nodes, and the b_n in its weights. `squares` are those of the starting vectors. */
static rh_status tridiagonalise(const rh_ref_operator *op, const rh_ref_workspace *work, size_t steps,
                                const double *squares, rh_ref_quadrature *rules, rh_error *error)
{
    double *current = work->blocks[0], *previous = work->blocks[1], *next = work->blocks[2];
    double scale[RH_REF_LANES], factor[RH_REF_LANES] = {0}, dot[RH_REF_LANES];
    rh_ref_block_clear(op->rows, previous);
    for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
        scale[lane] = squares[lane] > 0 ? 1 / sqrt(squares[lane]) : 0;
        rules[lane].count = 0;
    }
    for (size_t step = 0; step < steps; step++) {
        RH_TRY(rh_ref_problem_poll(op->problem, error));
        rh_ref_block_scale(op->rows, scale, current);
        rh_ref_operator_apply(op, work, current, next);
        rh_ref_block_add(op->rows, factor, previous, next);
        rh_ref_block_dot(op->rows, current, next, dot);
        for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
            if (scale[lane] > 0) rules[lane].nodes[rules[lane].count++] = dot[lane];
            factor[lane] = -dot[lane];
        }
        rh_ref_block_add(op->rows, factor, current, next);
        rh_ref_block_dot(op->rows, next, next, dot);
        for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
            const double norm = sqrt(dot[lane]);
            rules[lane].weights[step] = norm;
            scale[lane] = norm > exhausted * fabs(factor[lane]) ? 1 / norm : 0;
            factor[lane] = scale[lane] > 0 ? -norm : 0;
        }
        double *const spare = previous;
        previous = current;
        current = next;
        next = spare;
    }
    return RH_OK;
}

static bool finish_rule(rh_ref_quadrature *rule, double square, double *vectors)
{
    const lapack_int size = (lapack_int)rule->count;
    if (size > 0 && LAPACKE_dstevd(LAPACK_COL_MAJOR, 'V', size, rule->nodes, rule->weights, vectors, size) != 0)
        return false;
    for (size_t i = 0; i < rule->count; i++)
        rule->weights[i] = square * vectors[i * rule->count] * vectors[i * rule->count];
    return true;
}

rh_status rh_ref_lanczos(const rh_ref_operator *op, const rh_ref_workspace *work, size_t steps,
                         rh_ref_quadrature rules[RH_REF_LANES], rh_error *error)
{
    double squares[RH_REF_LANES];
    if (steps > RH_REF_MOST_NODES) steps = RH_REF_MOST_NODES;
    rh_ref_block_dot(op->rows, work->blocks[0], work->blocks[0], squares);
    RH_TRY(tridiagonalise(op, work, steps, squares, rules, error));
    double *vectors = malloc((steps * steps + 1) * sizeof *vectors);
    if (!vectors) return RH_OUT_OF_MEMORY(error);
    bool done = true;
    for (size_t lane = 0; lane < RH_REF_LANES && done; lane++)
        done = finish_rule(&rules[lane], squares[lane], vectors);
    free(vectors);
    return done ? RH_OK : RH_FAIL(error, RH_FAILED, "the Lanczos recurrence failed");
}
