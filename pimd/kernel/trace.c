/* Rings with their levels summed out, which is the limit of infinitely fast hops. The weight is T = Re Tr P, with
 * P = L_1 ... L_N. Where T can change sign, the rings follow the stand-in sqrt(T^2 + floor^2 |P|^2).
 *
 * One pass keeps the partial products from the left. A second, from the right, then has for each bead the product of
 * all the other links, and with it every force and estimator: O(N) in all. */
#include "pimd/kernel/work.h"

enum { RESCALE_EVERY = 4, MOST_UNROLLED = 3 };

/* A matrix is its real part by rows, then its imaginary part if the layout is complex. */
INLINE size_t matrix_size(rh_layout s)
{
    return s.levels * s.levels * (s.is_complex ? 2 : 1);
}

INLINE void load_link(rh_layout s, const vec *value, size_t n, vec *link)
{
    const size_t m = s.levels;
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            link[i * m + j] = value[rh_real_slot(s, i, j) * n];
            if (!s.is_complex) continue;
            const vec part = s.is_hermitian && i == j ? splat(0) : value[rh_imaginary_slot(s, i, j) * n];
            link[(m + i) * m + j] = s.is_hermitian && i > j ? -part : part;
        }
    }
}

INLINE void multiply(rh_layout s, const vec *a, const vec *b, vec *product)
{
    const size_t m = s.levels, im = m * m;
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            vec real = a[i * m] * b[j], imaginary = splat(0);
            for (size_t k = 1; k < m; k++)
                real += a[i * m + k] * b[k * m + j];
            for (size_t k = 0; k < m && s.is_complex; k++) {
                real -= a[im + i * m + k] * b[im + k * m + j];
                imaginary += a[i * m + k] * b[im + k * m + j] + a[im + i * m + k] * b[k * m + j];
            }
            product[i * m + j] = real;
            if (s.is_complex) product[im + i * m + j] = imaginary;
        }
    }
}

/* The rows that give Re Tr[X e] when multiplied by the slots of a Hermitian X. */
INLINE void store_coefficients(rh_layout s, const vec *e, size_t n, vec *out)
{
    const size_t m = s.levels;
    for (size_t j = 0; j < m; j++) {
        out[rh_real_slot(s, j, j) * n] = e[j * m + j];
        for (size_t i = 0; i < j; i++) {
            out[rh_real_slot(s, i, j) * n] = e[i * m + j] + e[j * m + i];
            if (s.is_complex) out[rh_imaginary_slot(s, i, j) * n] = e[(m + i) * m + j] - e[(m + j) * m + i];
        }
    }
}

/* A power of two that brings the matrix to order one. */
INLINE vec rescaling(rh_layout s, const vec *matrix, vec *exponent)
{
    vec largest = splat(1e-300);
    for (size_t e = 0; e < matrix_size(s); e++)
        largest = vec_max(largest, vec_abs(matrix[e]));
    return rescaling_of(largest, exponent);
}

/* P = exp(the value returned) * product. `room` holds two matrices. */
INLINE vec multiply_from_left(const work *w, const chain *c, rh_layout s, vec *product, vec *room)
{
    const size_t size = matrix_size(s), n = w->n;
    vec *link = room, *left = room + size, *partial = w->partial, action = splat(0), exponent = splat(0);
    for (size_t e = 0; e < size; e++)
        product[e] = splat(e < s.levels * s.levels && e % (s.levels + 1) == 0);
    for (size_t k = c->first, i = 0; k < n; k += c->spacing, i++) {
        if (i % RESCALE_EVERY == RESCALE_EVERY - 1) {
            const vec factor = w->rescaling[i] = rescaling(s, product, &exponent);
            for (size_t e = 0; e < size; e++)
                product[e] *= factor;
        }
        for (size_t e = 0; e < size; e++)
            partial[i * size + e] = left[e] = product[e];
        load_link(s, c->value + k, n, link);
        multiply(s, left, link, product);
        action += c->value[RH_ACTION_SLOT * n + k];
    }
    return exponent * M_LN2 - action;
}

/* For each bead k, the coefficients of X in Tr[L_1 .. X .. L_N right], where X replaces L_k or stands before it. */
INLINE void multiply_from_right(const work *w, const chain *c, rh_layout s, bool replaces, vec *right, vec *room,
                                vec *out)
{
    const size_t size = matrix_size(s), n = w->n;
    vec *link = room, *longer = room + size, *others = room + 2 * size;
    for (size_t i = n / c->spacing; i-- > 0;) {
        const size_t k = c->first + i * c->spacing;
        load_link(s, c->value + k, n, link);
        multiply(s, link, right, longer);
        multiply(s, replaces ? right : longer, w->partial + i * size, others);
        store_coefficients(s, others, n, out + k);
        for (size_t e = 0; e < size; e++)
            right[e] = i % RESCALE_EVERY == RESCALE_EVERY - 1 ? longer[e] * w->rescaling[i] : longer[e];
    }
}

typedef struct {
    bool is_stand_in;
    double floor;
    vec log_reference;
    vec *out;
} errand;

INLINE vec run_errand(const work *w, const chain *c, rh_layout s, const errand *job, vec *room)
{
    const size_t m = s.levels, size = matrix_size(s);
    vec *product = room, *closing = room + size;
    const vec log_scale = multiply_from_left(w, c, s, product, room + 2 * size);
    vec trace = splat(0), norm = splat(0), result, identity_part, adjoint_part = splat(0);
    for (size_t i = 0; i < m; i++)
        trace += product[i * m + i];
    if (job->is_stand_in) {
        for (size_t e = 0; e < size; e++)
            norm += product[e] * product[e];
        const vec square = trace * trace + job->floor * job->floor * norm, inverse = 1 / square;
        result = log_scale + 0.5 * vec_log(square);
        identity_part = trace * inverse;
        adjoint_part = job->floor * job->floor * inverse;
    } else {
        identity_part = vec_exp(vec_min(splat(300), log_scale - job->log_reference));
        result = trace * identity_part;
    }
    if (!job->out) return result;
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            closing[i * m + j] = adjoint_part * product[j * m + i] + (i == j ? identity_part : splat(0));
            if (s.is_complex) closing[(m + i) * m + j] = -adjoint_part * product[(m + j) * m + i];
        }
    }
    if (job->is_stand_in)
        multiply_from_right(w, c, s, true, closing, room + 2 * size, job->out);
    else
        multiply_from_right(w, c, s, false, closing, room + 2 * size, job->out);
    return result;
}

/* With the size known, the compiler keeps the matrices in registers. */
INLINE vec run_unrolled(const work *w, const chain *c, size_t levels, bool is_complex, const errand *job)
{
    vec room[5 * MOST_UNROLLED * MOST_UNROLLED];
    return run_errand(w, c, (rh_layout){levels, true, is_complex}, job, room);
}

static vec dispatch(const work *w, const chain *c, const errand *job)
{
    const rh_layout s = c->layout;
    if (s.is_hermitian && s.levels == 1) return run_unrolled(w, c, 1, false, job);
    if (s.is_hermitian && s.levels == 2)
        return s.is_complex ? run_unrolled(w, c, 2, true, job) : run_unrolled(w, c, 2, false, job);
    if (s.is_hermitian && s.levels == 3 && !s.is_complex) return run_unrolled(w, c, 3, false, job);
    if (s.is_complex) return run_errand(w, c, (rh_layout){s.levels, s.is_hermitian, true}, job, w->matrices);
    return run_errand(w, c, (rh_layout){s.levels, s.is_hermitian, false}, job, w->matrices);
}

vec chain_weight(const work *w, const chain *c, vec log_reference, vec *density)
{
    return dispatch(w, c, &(errand){false, 0, log_reference, density});
}

vec chain_log_weight(const work *w, const chain *c, double floor, vec *seeds)
{
    for (size_t k = 0; k < w->n && seeds; k++)
        seeds[RH_ACTION_SLOT * w->n + k] = splat(-1);
    return dispatch(w, c, &(errand){true, floor, splat(0), seeds});
}

vec coarse_weight(const work *w, const chain *c, vec log_reference, vec *density)
{
    vec sum = splat(0);
    for (size_t first = 0; first < c->spacing; first++)
        sum += chain_weight(w, &(chain){c->layout, c->value, first, c->spacing}, log_reference, density);
    return sum * (1 / (double)c->spacing);
}
