/* What the two ways of multiplying links round a ring have in common. */
#ifndef RH_PIMD_KERNEL_TRACE_REQUEST_H
#define RH_PIMD_KERNEL_TRACE_REQUEST_H

#include "pimd/kernel/vector_math.h"
#include "pimd/kernel/workspace.h"

/* Links are of order one, so a few can be multiplied before the product could leave the range of a double. */
enum { RESCALE_EVERY = 4 };
static const double least_scale = 1e-300;   /* keeps a matrix of zeros from being scaled to NaN */
static const double largest_exponent = 300; /* a weight's square must still be finite */

/* The links of beads first, first + spacing, ... */
typedef struct {
    const rh_bead_function *link;
    const vec *value;
    size_t first, spacing;
} link_chain;

typedef struct {
    bool is_stand_in;  /* the logarithm of the stand-in is wanted, and not the trace */
    double floor;      /* of the stand-in */
    vec log_reference; /* that the trace is divided by */
    vec *out;          /* for the adjoints of the stand-in, or the density of the trace; may be NULL */
} trace_request;

/* A result, and its derivative by the product P: of_identity times the identity, and of_product times P^+. */
typedef struct {
    vec result, of_identity, of_product;
} closing;

/* For a product that is exp(log_scale) times one with this trace and this squared norm. */
INLINE closing close_ring(const trace_request *request, vec log_scale, vec trace, vec norm)
{
    if (!request->is_stand_in) {
        const vec scale = vec_exp(vec_min(splat(largest_exponent), log_scale - request->log_reference));
        return (closing){.result = trace * scale, .of_identity = scale};
    }
    const vec square = trace * trace + request->floor * request->floor * norm, inverse = 1 / square;
    return (closing){.result = log_scale + 0.5 * vec_log(square),
                     .of_identity = trace * inverse,
                     .of_product = request->floor * request->floor * inverse};
}

/* A power of two that brings the elements to order one. */
INLINE vec rescaling(const vec *elements, size_t count, vec *exponent)
{
    vec largest = splat(least_scale);
    for (size_t e = 0; e < count; e++)
        largest = vec_max(largest, vec_abs(elements[e]));
    return rescaling_of(largest, exponent);
}

#endif
