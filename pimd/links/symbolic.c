#include "pimd/links/symbolic.h"

#include <math.h>

static const double series_norms = 32;     /* the series is summed for x / 2^n, with a norm below 1 / this */
static const int most_squarings = 40;      /* each doubles the rounding error */
static const double largest_square = 0.25; /* of a diagonal element of (x / 2^n)^2: past it, digits are lost */
static const double least_square = 1e-120; /* keeps a rotation defined where two levels coincide and do not couple */
static const int spare_sweeps = 3;         /* beyond log2(levels) */

rh_complex_node *rh_symbolic_zeros(rh_symbolic *algebra)
{
    rh_complex_node *matrix = RH_NEW(&algebra->pool, rh_complex_node, algebra->levels * algebra->levels);
    return matrix ? matrix : algebra->spare;
}

rh_complex_node *rh_symbolic_adjoint(rh_symbolic *algebra, const rh_complex_node *a)
{
    const size_t levels = algebra->levels;
    rh_complex_node *adjoint = rh_symbolic_zeros(algebra);
    for (size_t i = 0; i < levels; i++)
        for (size_t j = 0; j < levels; j++)
            adjoint[i * levels + j] = conjugate(algebra, a[j * levels + i]);
    return adjoint;
}

rh_complex_node *rh_symbolic_product(rh_symbolic *algebra, const rh_complex_node *a, const rh_complex_node *b,
                                     bool is_hermitian)
{
    const size_t levels = algebra->levels;
    rh_complex_node *product = rh_symbolic_zeros(algebra);
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = is_hermitian ? i : 0; j < levels; j++) {
            rh_complex_node sum = {RH_ZERO, RH_ZERO};
            for (size_t k = 0; k < levels; k++)
                sum = complex_plus(algebra, sum, complex_times(algebra, a[i * levels + k], b[k * levels + j]));
            if (is_hermitian && i == j) sum.im = RH_ZERO;
            if (is_hermitian) product[j * levels + i] = conjugate(algebra, sum);
            product[i * levels + j] = sum;
        }
    }
    return product;
}

rh_node_id rh_symbolic_trace(rh_symbolic *algebra, const rh_complex_node *a)
{
    rh_node_id trace = RH_ZERO;
    for (size_t i = 0; i < algebra->levels; i++)
        trace = plus(algebra, trace, a[i * algebra->levels + i].re);
    return trace;
}

rh_complex_node *rh_symbolic_power(rh_symbolic *algebra, const rh_complex_node *a, int doublings, rh_node_id *log_scale)
{
    rh_complex_node *power = rh_symbolic_zeros(algebra);
    *log_scale = RH_ZERO;
    for (int i = 0; i <= doublings; i++) {
        if (i > 0) a = rh_symbolic_product(algebra, power, power, true);
        const rh_node_id trace = rh_symbolic_trace(algebra, a), inverse = over(algebra, RH_ONE, trace);
        *log_scale = plus(algebra, scaled(algebra, 2, *log_scale), apply(algebra, RH_OP_LOG, trace));
        for (size_t e = 0; e < algebra->levels * algebra->levels; e++)
            power[e] = complex_scaled(algebra, inverse, a[e]);
    }
    return power;
}

/* c[0] + c[1] x + c[2] x^2 + c[3] x^3, from the powers x, x^2 and x^3. */
static rh_complex_node *cubic(rh_symbolic *algebra, rh_complex_node *const powers[3], const double c[4])
{
    const size_t levels = algebra->levels;
    rh_complex_node *sum = rh_symbolic_zeros(algebra);
    for (size_t e = 0; e < levels * levels; e++) {
        for (size_t p = 3; p-- > 0;)
            sum[e] = complex_plus(algebra, sum[e], complex_scaled(algebra, number(algebra, c[p + 1]), powers[p][e]));
        if (e % (levels + 1) == 0) sum[e].re = plus(algebra, sum[e].re, number(algebra, c[0]));
    }
    return sum;
}

/* exp(x) = exp(x / 2^n)^(2^n), round a Taylor polynomial of degree 6. At a norm of 1/32 its relative error is 2e-13.
 * C. Moler and C. Van Loan, SIAM Rev. 45, 3 (2003), method 3. */
rh_complex_node *rh_symbolic_exponential(rh_symbolic *algebra, const rh_complex_node *x, double norm,
                                         rh_node_id *log_scale)
{
    const size_t levels = algebra->levels;
    const int squarings = (int)fmin(fmax(ceil(log2(series_norms * norm)), 1), most_squarings);
    rh_complex_node *powers[3] = {rh_symbolic_zeros(algebra)};
    for (size_t e = 0; e < levels * levels; e++)
        powers[0][e] = complex_scaled(algebra, number(algebra, ldexp(1, -squarings)), x[e]);
    powers[1] = rh_symbolic_product(algebra, powers[0], powers[0], true);
    powers[2] = rh_symbolic_product(algebra, powers[1], powers[0], true);
    const rh_complex_node *low = cubic(algebra, powers, (const double[]){1, 1, 1.0 / 2, 1.0 / 6});
    const rh_complex_node *high = cubic(algebra, powers, (const double[]){0, 1.0 / 24, 1.0 / 120, 1.0 / 720});
    rh_complex_node *result = rh_symbolic_product(algebra, powers[2], high, true);
    rh_node_id square = RH_ZERO;
    for (size_t e = 0; e < levels * levels; e++) {
        result[e] = complex_plus(algebra, result[e], low[e]);
        if (e % (levels + 1) == 0) square = rh_graph_binary(&algebra->graph, RH_OP_MAX, square, powers[1][e].re);
    }
    const rh_node_id headroom = apply(algebra, RH_OP_SQRT, minus(algebra, number(algebra, largest_square), square));
    result[0].re =
        plus(algebra, result[0].re, rh_graph_binary(&algebra->graph, RH_OP_MIN, RH_ZERO, headroom)); /* 0 or NaN */
    if (log_scale) return rh_symbolic_power(algebra, result, squarings, log_scale);
    for (int i = 0; i < squarings; i++)
        result = rh_symbolic_product(algebra, result, result, true);
    return result;
}

/* Columns i and j become (c col_i - conj(s) col_j) and (s col_i + c col_j). */
static void rotate_pair(rh_symbolic *algebra, rh_complex_node *first, rh_complex_node *second, rh_node_id c,
                        rh_complex_node s)
{
    const rh_complex_node x = *first, y = *second, minus_conj = {apply(algebra, RH_OP_NEG, s.re), s.im};
    *first = complex_plus(algebra, complex_scaled(algebra, c, x), complex_times(algebra, minus_conj, y));
    *second = complex_plus(algebra, complex_times(algebra, s, x), complex_scaled(algebra, c, y));
}

/* One Jacobi rotation, by the smaller angle, which makes a[i][j] zero.
 * G. H. Golub and C. F. Van Loan, Matrix Computations, 4th ed. (2013), section 8.5. */
static void annihilate(rh_symbolic *algebra, rh_complex_node *a, rh_complex_node *vectors, size_t i, size_t j)
{
    const size_t levels = algebra->levels;
    const rh_complex_node coupling = a[i * levels + j];
    if (coupling.re == RH_ZERO && coupling.im == RH_ZERO) return;
    const rh_node_id strength = squared_modulus(algebra, coupling);
    const rh_node_id half_gap = scaled(algebra, 0.5, minus(algebra, a[j * levels + j].re, a[i * levels + i].re));
    const rh_node_id sign = minus(algebra, scaled(algebra, 2, apply(algebra, RH_OP_STEP, half_gap)), RH_ONE);
    const rh_node_id root = apply(
        algebra, RH_OP_SQRT,
        plus(algebra, plus(algebra, times(algebra, half_gap, half_gap), strength), number(algebra, least_square)));
    const rh_node_id ratio =
        over(algebra, RH_ONE, plus(algebra, half_gap, times(algebra, sign, root))); /* tan(angle) / |coupling| */
    const rh_node_id lift = times(algebra, ratio, strength);
    const rh_node_id c =
        over(algebra, RH_ONE, apply(algebra, RH_OP_SQRT, plus(algebra, RH_ONE, times(algebra, ratio, lift))));
    const rh_complex_node s = complex_scaled(algebra, times(algebra, c, ratio), coupling);
    for (size_t k = 0; k < levels; k++) {
        rotate_pair(algebra, &vectors[k * levels + i], &vectors[k * levels + j], c, s);
        if (k == i || k == j) continue;
        rotate_pair(algebra, &a[k * levels + i], &a[k * levels + j], c, s);
        a[i * levels + k] = conjugate(algebra, a[k * levels + i]);
        a[j * levels + k] = conjugate(algebra, a[k * levels + j]);
    }
    a[i * levels + i].re = minus(algebra, a[i * levels + i].re, lift);
    a[j * levels + j].re = plus(algebra, a[j * levels + j].re, lift);
    a[i * levels + j] = a[j * levels + i] = (rh_complex_node){RH_ZERO, RH_ZERO};
}

static void exchange_if(rh_symbolic *algebra, rh_node_id condition, rh_node_id *a, rh_node_id *b)
{
    const rh_node_id otherwise = minus(algebra, RH_ONE, condition), x = *a, y = *b;
    *a = plus(algebra, times(algebra, otherwise, x), times(algebra, condition, y));
    *b = plus(algebra, times(algebra, otherwise, y), times(algebra, condition, x));
}

rh_complex_node *rh_symbolic_eigen(rh_symbolic *algebra, const rh_complex_node *a, rh_node_id *values)
{
    const size_t levels = algebra->levels;
    rh_complex_node *work = rh_symbolic_adjoint(algebra, a), *vectors = rh_symbolic_zeros(algebra);
    for (size_t i = 0; i < levels; i++)
        vectors[i * levels + i].re = RH_ONE;
    /* Lanes cannot stop one by one, so the sweeps are fixed; they converge quadratically. */
    const int sweeps = spare_sweeps + (int)ceil(log2((double)levels));
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (size_t j = 1; j < levels; j++)
            for (size_t i = 0; i < j; i++)
                annihilate(algebra, work, vectors, i, j);
    for (size_t j = 0; j < levels; j++) {
        values[j] = work[j * levels + j].re;
        for (size_t i = j; i-- > 0;) {
            const rh_node_id disordered = apply(algebra, RH_OP_STEP, minus(algebra, values[i], values[i + 1]));
            exchange_if(algebra, disordered, &values[i], &values[i + 1]);
            for (rh_complex_node *v = vectors + i; v < vectors + levels * levels; v += levels) {
                exchange_if(algebra, disordered, &v[0].re, &v[1].re);
                exchange_if(algebra, disordered, &v[0].im, &v[1].im);
            }
        }
    }
    return vectors;
}
