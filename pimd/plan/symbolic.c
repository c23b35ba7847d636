#include "pimd/plan/symbolic.h"

#include <math.h>

rh_complex_node *rh_symbolic_zeros(rh_algebra *g)
{
    rh_complex_node *matrix = RH_NEW(&g->pool, rh_complex_node, g->levels * g->levels);
    return matrix ? matrix : g->spare;
}

rh_complex_node *rh_symbolic_adjoint(rh_algebra *g, const rh_complex_node *a)
{
    const size_t m = g->levels;
    rh_complex_node *adjoint = rh_symbolic_zeros(g);
    for (size_t i = 0; i < m; i++)
        for (size_t j = 0; j < m; j++)
            adjoint[i * m + j] = conjugate(g, a[j * m + i]);
    return adjoint;
}

rh_complex_node *rh_symbolic_product(rh_algebra *g, const rh_complex_node *a, const rh_complex_node *b,
                                     bool is_hermitian)
{
    const size_t m = g->levels;
    rh_complex_node *product = rh_symbolic_zeros(g);
    for (size_t i = 0; i < m; i++) {
        for (size_t j = is_hermitian ? i : 0; j < m; j++) {
            rh_complex_node sum = {RH_ZERO, RH_ZERO};
            for (size_t k = 0; k < m; k++)
                sum = complex_plus(g, sum, complex_times(g, a[i * m + k], b[k * m + j]));
            if (is_hermitian && i == j) sum.im = RH_ZERO;
            if (is_hermitian) product[j * m + i] = conjugate(g, sum);
            product[i * m + j] = sum;
        }
    }
    return product;
}

/* c[0] + c[1] x + c[2] x^2 + c[3] x^3, from the powers x, x^2 and x^3. */
static rh_complex_node *cubic(rh_algebra *g, rh_complex_node *const powers[3], const double c[4])
{
    const size_t m = g->levels;
    rh_complex_node *sum = rh_symbolic_zeros(g);
    for (size_t e = 0; e < m * m; e++) {
        for (size_t p = 3; p-- > 0;)
            sum[e] = complex_plus(g, sum[e], complex_scaled(g, number(g, c[p + 1]), powers[p][e]));
        if (e % (m + 1) == 0) sum[e].re = plus(g, sum[e].re, number(g, c[0]));
    }
    return sum;
}

/* Scaling and squaring, round a Taylor polynomial of degree 6. At a norm of 1/32 its relative error is 2e-13. */
rh_complex_node *rh_symbolic_exponential(rh_algebra *g, const rh_complex_node *x, double norm)
{
    const size_t m = g->levels;
    const int squarings = (int)fmin(fmax(ceil(log2(32 * norm)), 1), 40);
    rh_complex_node *powers[3] = {rh_symbolic_zeros(g)};
    for (size_t e = 0; e < m * m; e++)
        powers[0][e] = complex_scaled(g, number(g, ldexp(1, -squarings)), x[e]);
    powers[1] = rh_symbolic_product(g, powers[0], powers[0], true);
    powers[2] = rh_symbolic_product(g, powers[1], powers[0], true);
    const rh_complex_node *low = cubic(g, powers, (const double[]){1, 1, 1.0 / 2, 1.0 / 6});
    const rh_complex_node *high = cubic(g, powers, (const double[]){0, 1.0 / 24, 1.0 / 120, 1.0 / 720});
    rh_complex_node *result = rh_symbolic_product(g, powers[2], high, true);
    rh_node_id largest_square = RH_ZERO;
    for (size_t e = 0; e < m * m; e++) {
        result[e] = complex_plus(g, result[e], low[e]);
        if (e % (m + 1) == 0) largest_square = rh_graph_binary(&g->graph, RH_OP_MAX, largest_square, powers[1][e].re);
    }
    const rh_node_id headroom = apply(g, RH_OP_SQRT, minus(g, number(g, 0.25), largest_square));
    result[0].re = plus(g, result[0].re, rh_graph_binary(&g->graph, RH_OP_MIN, RH_ZERO, headroom)); /* 0 or NaN */
    for (int i = 0; i < squarings; i++)
        result = rh_symbolic_product(g, result, result, true);
    return result;
}

/* Columns i and j become (c col_i - conj(s) col_j) and (s col_i + c col_j). */
static void rotate_pair(rh_algebra *g, rh_complex_node *first, rh_complex_node *second, rh_node_id c, rh_complex_node s)
{
    const rh_complex_node x = *first, y = *second, minus_conj = {apply(g, RH_OP_NEG, s.re), s.im};
    *first = complex_plus(g, complex_scaled(g, c, x), complex_times(g, minus_conj, y));
    *second = complex_plus(g, complex_times(g, s, x), complex_scaled(g, c, y));
}

/* One Jacobi rotation, by the smaller angle, which makes a[i][j] zero. */
static void annihilate(rh_algebra *g, rh_complex_node *a, rh_complex_node *vectors, size_t i, size_t j)
{
    const size_t m = g->levels;
    const rh_complex_node coupling = a[i * m + j];
    if (coupling.re == RH_ZERO && coupling.im == RH_ZERO) return;
    const rh_node_id strength = squared_modulus(g, coupling);
    const rh_node_id half_gap = scaled(g, 0.5, minus(g, a[j * m + j].re, a[i * m + i].re));
    const rh_node_id sign = minus(g, scaled(g, 2, apply(g, RH_OP_STEP, half_gap)), RH_ONE);
    const rh_node_id root =
        apply(g, RH_OP_SQRT, plus(g, plus(g, times(g, half_gap, half_gap), strength), number(g, 1e-120)));
    const rh_node_id ratio = over(g, RH_ONE, plus(g, half_gap, times(g, sign, root))); /* tan(angle) / |coupling| */
    const rh_node_id lift = times(g, ratio, strength);
    const rh_node_id c = over(g, RH_ONE, apply(g, RH_OP_SQRT, plus(g, RH_ONE, times(g, ratio, lift))));
    const rh_complex_node s = complex_scaled(g, times(g, c, ratio), coupling);
    for (size_t k = 0; k < m; k++) {
        rotate_pair(g, &vectors[k * m + i], &vectors[k * m + j], c, s);
        if (k == i || k == j) continue;
        rotate_pair(g, &a[k * m + i], &a[k * m + j], c, s);
        a[i * m + k] = conjugate(g, a[k * m + i]);
        a[j * m + k] = conjugate(g, a[k * m + j]);
    }
    a[i * m + i].re = minus(g, a[i * m + i].re, lift);
    a[j * m + j].re = plus(g, a[j * m + j].re, lift);
    a[i * m + j] = a[j * m + i] = (rh_complex_node){RH_ZERO, RH_ZERO};
}

static void exchange_if(rh_algebra *g, rh_node_id condition, rh_node_id *a, rh_node_id *b)
{
    const rh_node_id otherwise = minus(g, RH_ONE, condition), x = *a, y = *b;
    *a = plus(g, times(g, otherwise, x), times(g, condition, y));
    *b = plus(g, times(g, otherwise, y), times(g, condition, x));
}

rh_complex_node *rh_symbolic_eigen(rh_algebra *g, const rh_complex_node *a, rh_node_id *values)
{
    const size_t m = g->levels;
    rh_complex_node *work = rh_symbolic_adjoint(g, a), *vectors = rh_symbolic_zeros(g);
    for (size_t i = 0; i < m; i++)
        vectors[i * m + i].re = RH_ONE;
    /* Lanes cannot stop one by one, so the sweeps are fixed; they converge quadratically. */
    const int sweeps = 3 + (int)ceil(log2((double)m));
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (size_t j = 1; j < m; j++)
            for (size_t i = 0; i < j; i++)
                annihilate(g, work, vectors, i, j);
    for (size_t j = 0; j < m; j++) {
        values[j] = work[j * m + j].re;
        for (size_t i = j; i-- > 0;) {
            const rh_node_id disordered = apply(g, RH_OP_STEP, minus(g, values[i], values[i + 1]));
            exchange_if(g, disordered, &values[i], &values[i + 1]);
            for (rh_complex_node *v = vectors + i; v < vectors + m * m; v += m) {
                exchange_if(g, disordered, &v[0].re, &v[1].re);
                exchange_if(g, disordered, &v[0].im, &v[1].im);
            }
        }
    }
    return vectors;
}
