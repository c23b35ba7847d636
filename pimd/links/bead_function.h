/* A list of functions of one bead, compiled for the kernels: a link matrix, or the observables.
 * Gradients are by reverse-mode differentiation: A. Griewank and A. Walther, Evaluating Derivatives (SIAM, 2008). */
#ifndef RH_PIMD_LINKS_BEAD_FUNCTION_H
#define RH_PIMD_LINKS_BEAD_FUNCTION_H

#include "pimd/links/cubics.h"
#include "pimd/links/tape.h"

/* A link's outputs are its action and then its matrix: the real parts, and after them any imaginary parts.
 * A Hermitian matrix keeps its upper triangle alone, by columns. */
enum { RH_ACTION_SLOT = 0, RH_MATRIX_SLOT = 1 };

typedef struct {
    size_t levels;
    bool is_hermitian, is_complex;
} rh_link_layout;

static inline size_t rh_real_slot(rh_link_layout layout, size_t i, size_t j)
{
    if (!layout.is_hermitian) return RH_MATRIX_SLOT + i * layout.levels + j;
    return RH_MATRIX_SLOT + (i <= j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j);
}

/* For a Hermitian matrix, i != j, and below the diagonal the slot holds the opposite sign. */
static inline size_t rh_imaginary_slot(rh_link_layout layout, size_t i, size_t j)
{
    const size_t levels = layout.levels;
    if (!layout.is_hermitian) return RH_MATRIX_SLOT + (levels + i) * levels + j;
    return RH_MATRIX_SLOT + levels * (levels + 1) / 2 + (i < j ? j * (j - 1) / 2 + i : i * (i - 1) / 2 + j);
}

static inline size_t rh_slot_count(rh_link_layout layout)
{
    const size_t levels = layout.levels;
    if (!layout.is_hermitian) return RH_MATRIX_SLOT + levels * levels * (layout.is_complex ? 2 : 1);
    return RH_MATRIX_SLOT + (layout.is_complex ? levels * levels : levels * (levels + 1) / 2);
}

/* How the kernel makes a link from what its tape gives. The tape's rows then follow the link's own in the value bank.
 *
 *     RH_BY_TAPE             the tape gives the link
 *     RH_FACTORS_BOTH_SIDES  it gives the action and a row x; the link is exp(x) E exp(x), for a constant matrix E
 *     RH_FACTORS_ONE_SIDE    the same, with the link exp(x) E; both keep only the row exp(x)
 *     RH_EXACT_EXPONENTIAL   it gives the action and a Hermitian matrix X; the link is exp(X)
 *     RH_SPLIT_EXPONENTIAL   the same, with the link exp(X_d / 2) exp(X_o) exp(X_d / 2) */
typedef enum {
    RH_BY_TAPE,
    RH_FACTORS_BOTH_SIDES,
    RH_FACTORS_ONE_SIDE,
    RH_EXACT_EXPONENTIAL,
    RH_SPLIT_EXPONENTIAL
} rh_link_form;

static inline bool rh_is_factored(rh_link_form form)
{
    return form == RH_FACTORS_BOTH_SIDES || form == RH_FACTORS_ONE_SIDE;
}

typedef struct {
    size_t outputs;
    size_t rows;      /* of the value bank: the outputs, then what the gradient needs of the way to them */
    rh_tape value;    /* inputs -> value bank */
    rh_tape gradient; /* inputs, value bank, one adjoint per output -> one slope per input; empty unless asked for */
    rh_cubics table;  /* fills the value bank as `value` would: with the outputs and, for a gradient, their slopes */
    /* Of a link. */
    rh_link_layout layout;
    rh_link_form form;
    const double *core; /* E, as constant_matrix.h holds a matrix */
} rh_bead_function;

typedef struct {
    rh_graph *graph;
    const rh_node_id *outputs;
    size_t output_count, input_count;
    const rh_curve *const *curves;
    bool with_gradient;
    const rh_cubics_request *table; /* its range and fits; NULL for no table */
} rh_bead_function_request;

/* The result lives in `pool`, and does not need the graph. Sets pool->failed if memory runs out. */
rh_bead_function rh_bead_function_compile(const rh_bead_function_request *request, rh_pool *pool);

/* Of one bead's values and gradient, in units of one vector addition. */
double rh_bead_function_cost(const rh_bead_function *function);

#endif
