/* Rings with their levels summed out, which is the limit of infinitely fast hops (the paper, end of section
 * III A). The weight is T = Re Tr P, with
 * P = L_1 ... L_N. Where T can change sign, the rings follow the stand-in sqrt(T^2 + floor^2 |P|^2).
 *
 * One pass keeps the partial products from the left. A second, from the right, then has for each bead the product of
 * all the other links, and with it every force and estimator: O(N) in all. */
#include "pimd/kernel/trace.h"

#include "pimd/kernel/factored.h"
#include "pimd/kernel/matrices.h"
/* Past this many levels the matrices no longer fit in registers. */
enum { MOST_UNROLLED = 3 };

INLINE void multiply(rh_link_layout layout, const vec *a, const vec *b, vec *product)
{
    const size_t levels = layout.levels, im = levels * levels;
    if (levels > MOST_UNROLLED) {
        multiply_matrices(layout, a, b, product);
        return;
    }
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
            const vec factor = w->rescaling[i] = rescaling(product, size, &exponent);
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

INLINE vec take_trace(const workspace *w, const link_chain *chain, rh_link_layout layout, const trace_request *request,
                      vec *room)
{
    const size_t levels = layout.levels, size = matrix_size(layout);
    vec *product = room, *slope = room + size;
    const vec log_scale = multiply_from_left(w, chain, layout, product, room + 2 * size);
    vec trace = splat(0), norm = splat(0);
    for (size_t i = 0; i < levels; i++)
        trace += product[i * levels + i];
    for (size_t e = 0; e < size && request->is_stand_in; e++)
        norm += product[e] * product[e];
    const closing ends = close_ring(request, log_scale, trace, norm);
    if (!request->out) return ends.result;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            slope[i * levels + j] = ends.of_product * product[j * levels + i] + (i == j ? ends.of_identity : splat(0));
            if (layout.is_complex)
                slope[(levels + i) * levels + j] = -ends.of_product * product[(levels + j) * levels + i];
        }
    }
    if (request->is_stand_in)
        multiply_from_right(w, chain, layout, true, slope, room + 2 * size, request->out);
    else
        multiply_from_right(w, chain, layout, false, slope, room + 2 * size, request->out);
    return ends.result;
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
    const rh_link_layout layout = chain->link->layout;
    if (rh_is_factored(chain->link->form)) return factored_trace(w, chain, request);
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

vec chain_weight(const workspace *w, const link_chain *chain, vec log_reference, vec *density)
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
