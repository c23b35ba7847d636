/* Rings with their levels summed out, which is the limit of infinitely fast hops (the paper, end of section
 * III A). The weight is T = Re Tr P, with
 * P = L_1 ... L_N. Where T can change sign, the rings follow the stand-in sqrt(T^2 + floor^2 |P|^2).
 *
 * One pass keeps the partial products from the left. A second, from the right, then has for each bead the product of
 * all the other links, and with it every force and estimator: O(N) in all. */
#include "pimd/kernel/trace.h"

/* Links are of order one, so a few can be multiplied before the product could leave the range of a double. */
enum { RESCALE_EVERY = 4 };
/* Past this many levels the matrices no longer fit in registers. */
enum { MOST_UNROLLED = 3 };

static const double least_scale = 1e-300;   /* keeps a matrix of zeros from being scaled to NaN */
static const double largest_exponent = 300; /* a weight's square must still be finite */

/* A matrix is its real part by rows, then its imaginary part if the layout is complex. */
INLINE size_t matrix_size(rh_link_layout layout)
{
    return layout.levels * layout.levels * (layout.is_complex ? 2 : 1);
}

INLINE void load_link(rh_link_layout layout, const vec *value, size_t beads, vec *link)
{
    const size_t levels = layout.levels;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            link[i * levels + j] = value[rh_real_slot(layout, i, j) * beads];
            if (!layout.is_complex) continue;
            const vec part = layout.is_hermitian && i == j ? splat(0) : value[rh_imaginary_slot(layout, i, j) * beads];
            link[(levels + i) * levels + j] = layout.is_hermitian && i > j ? -part : part;
        }
    }
}

INLINE void multiply(rh_link_layout layout, const vec *a, const vec *b, vec *product)
{
    const size_t levels = layout.levels, im = levels * levels;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            vec real = a[i * levels] * b[j], imaginary = splat(0);
            for (size_t k = 1; k < levels; k++)
                real += a[i * levels + k] * b[k * levels + j];
            for (size_t k = 0; k < levels && layout.is_complex; k++) {
                real -= a[im + i * levels + k] * b[im + k * levels + j];
                imaginary += a[i * levels + k] * b[im + k * levels + j] + a[im + i * levels + k] * b[k * levels + j];
            }
            product[i * levels + j] = real;
            if (layout.is_complex) product[im + i * levels + j] = imaginary;
        }
    }
}

/* The rows that give Re Tr[X e] when multiplied by the slots of a Hermitian X. */
INLINE void store_coefficients(rh_link_layout layout, const vec *e, size_t beads, vec *out)
{
    const size_t levels = layout.levels;
    for (size_t j = 0; j < levels; j++) {
        out[rh_real_slot(layout, j, j) * beads] = e[j * levels + j];
        for (size_t i = 0; i < j; i++) {
            out[rh_real_slot(layout, i, j) * beads] = e[i * levels + j] + e[j * levels + i];
            if (layout.is_complex)
                out[rh_imaginary_slot(layout, i, j) * beads] =
                    e[(levels + i) * levels + j] - e[(levels + j) * levels + i];
        }
    }
}

/* A power of two that brings the matrix to order one. */
INLINE vec rescaling(rh_link_layout layout, const vec *matrix, vec *exponent)
{
    vec largest = splat(least_scale);
    for (size_t e = 0; e < matrix_size(layout); e++)
        largest = vec_max(largest, vec_abs(matrix[e]));
    return rescaling_of(largest, exponent);
}

/* P = exp(the value returned) * product. `room` holds two matrices. */
INLINE vec multiply_from_left(const workspace *w, const link_chain *chain, rh_link_layout layout, vec *product,
                              vec *room)
{
    const size_t size = matrix_size(layout), beads = w->beads;
    vec *link = room, *left = room + size, *partial = w->partial, action = splat(0), exponent = splat(0);
    for (size_t e = 0; e < size; e++)
        product[e] = splat(e < layout.levels * layout.levels && e % (layout.levels + 1) == 0);
    for (size_t k = chain->first, i = 0; k < beads; k += chain->spacing, i++) {
        if (i % RESCALE_EVERY == RESCALE_EVERY - 1) {
            const vec factor = w->rescaling[i] = rescaling(layout, product, &exponent);
            for (size_t e = 0; e < size; e++)
                product[e] *= factor;
        }
        for (size_t e = 0; e < size; e++)
            partial[i * size + e] = left[e] = product[e];
        load_link(layout, chain->value + k, beads, link);
        multiply(layout, left, link, product);
        action += chain->value[RH_ACTION_SLOT * beads + k];
    }
    return exponent * M_LN2 - action;
}

/* For each bead k, the coefficients of X in Tr[L_1 .. X .. L_N right], where X replaces L_k or stands before it. */
INLINE void multiply_from_right(const workspace *w, const link_chain *chain, rh_link_layout layout, bool replaces,
                                vec *right, vec *room, vec *out)
{
    const size_t size = matrix_size(layout), beads = w->beads;
    vec *link = room, *longer = room + size, *others = room + 2 * size;
    for (size_t i = beads / chain->spacing; i-- > 0;) {
        const size_t k = chain->first + i * chain->spacing;
        load_link(layout, chain->value + k, beads, link);
        multiply(layout, link, right, longer);
        multiply(layout, replaces ? right : longer, w->partial + i * size, others);
        store_coefficients(layout, others, beads, out + k);
        for (size_t e = 0; e < size; e++)
            right[e] = i % RESCALE_EVERY == RESCALE_EVERY - 1 ? longer[e] * w->rescaling[i] : longer[e];
    }
}

typedef struct {
    bool is_stand_in;  /* the logarithm of the stand-in is wanted, and not the trace */
    double floor;      /* of the stand-in */
    vec log_reference; /* that the trace is divided by */
    vec *out;          /* for the adjoints of the stand-in, or the density of the trace; may be NULL */
} trace_request;

INLINE vec take_trace(const workspace *w, const link_chain *chain, rh_link_layout layout, const trace_request *request,
                      vec *room)
{
    const size_t levels = layout.levels, size = matrix_size(layout);
    vec *product = room, *closing = room + size;
    const vec log_scale = multiply_from_left(w, chain, layout, product, room + 2 * size);
    vec trace = splat(0), norm = splat(0), result, identity_part, adjoint_part = splat(0);
    for (size_t i = 0; i < levels; i++)
        trace += product[i * levels + i];
    if (request->is_stand_in) {
        for (size_t e = 0; e < size; e++)
            norm += product[e] * product[e];
        const vec square = trace * trace + request->floor * request->floor * norm, inverse = 1 / square;
        result = log_scale + 0.5 * vec_log(square);
        identity_part = trace * inverse;
        adjoint_part = request->floor * request->floor * inverse;
    } else {
        identity_part = vec_exp(vec_min(splat(largest_exponent), log_scale - request->log_reference));
        result = trace * identity_part;
    }
    if (!request->out) return result;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            closing[i * levels + j] = adjoint_part * product[j * levels + i] + (i == j ? identity_part : splat(0));
            if (layout.is_complex)
                closing[(levels + i) * levels + j] = -adjoint_part * product[(levels + j) * levels + i];
        }
    }
    if (request->is_stand_in)
        multiply_from_right(w, chain, layout, true, closing, room + 2 * size, request->out);
    else
        multiply_from_right(w, chain, layout, false, closing, room + 2 * size, request->out);
    return result;
}

/* With the size known, the compiler keeps the matrices in registers. */
INLINE vec take_unrolled(const workspace *w, const link_chain *chain, size_t levels, bool is_complex,
                         const trace_request *request)
{
    vec room[TRACE_MATRICES * MOST_UNROLLED * MOST_UNROLLED];
    return take_trace(w, chain, (rh_link_layout){.levels = levels, .is_hermitian = true, .is_complex = is_complex},
                      request, room);
}

static vec dispatch(const workspace *w, const link_chain *chain, const trace_request *request)
{
    const rh_link_layout layout = chain->layout;
    if (layout.is_hermitian && layout.levels == 1) return take_unrolled(w, chain, 1, false, request);
    if (layout.is_hermitian && layout.levels == 2)
        return layout.is_complex ? take_unrolled(w, chain, 2, true, request)
                                 : take_unrolled(w, chain, 2, false, request);
    if (layout.is_hermitian && layout.levels == 3 && !layout.is_complex)
        return take_unrolled(w, chain, 3, false, request);
    const rh_link_layout real = {.levels = layout.levels, .is_hermitian = layout.is_hermitian};
    const rh_link_layout phased = {.levels = layout.levels, .is_hermitian = layout.is_hermitian, .is_complex = true};
    return layout.is_complex ? take_trace(w, chain, phased, request, w->matrices)
                             : take_trace(w, chain, real, request, w->matrices);
}

static vec chain_weight(const workspace *w, const link_chain *chain, vec log_reference, vec *density)
{
    return dispatch(w, chain, &(trace_request){.log_reference = log_reference, .out = density});
}

vec chain_log_weight(const workspace *w, const link_chain *chain, double floor, vec *adjoints)
{
    for (size_t k = 0; k < w->beads && adjoints; k++)
        adjoints[RH_ACTION_SLOT * w->beads + k] = splat(-1);
    return dispatch(w, chain, &(trace_request){.is_stand_in = true, .floor = floor, .out = adjoints});
}

vec coarse_weight(const workspace *w, const link_chain *chain, vec log_reference, vec *density)
{
    vec sum = splat(0);
    for (link_chain part = *chain; part.first < chain->spacing; part.first++)
        sum += chain_weight(w, &part, log_reference, density);
    return sum * (1 / (double)chain->spacing);
}
