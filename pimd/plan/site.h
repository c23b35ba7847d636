/* A site is a list of functions of one bead, ready for the kernels: a link matrix, or the observables. */
#ifndef RH_PIMD_PLAN_SITE_H
#define RH_PIMD_PLAN_SITE_H

#include "pimd/plan/table.h"
#include "pimd/plan/tape.h"

/* A link's outputs are its action and then its matrix: the real parts, and after them any imaginary parts.
 * A Hermitian matrix keeps its upper triangle alone, by columns. */
enum { RH_ACTION_SLOT = 0, RH_MATRIX_SLOT = 1 };

typedef struct {
    size_t levels;
    bool is_hermitian, is_complex;
} rh_layout;

static inline size_t rh_real_slot(rh_layout layout, size_t i, size_t j)
{
    if (!layout.is_hermitian) return RH_MATRIX_SLOT + i * layout.levels + j;
    return RH_MATRIX_SLOT + (i <= j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j);
}

/* For a Hermitian matrix, i != j, and below the diagonal the slot holds the opposite sign. */
static inline size_t rh_imaginary_slot(rh_layout layout, size_t i, size_t j)
{
    const size_t m = layout.levels;
    if (!layout.is_hermitian) return RH_MATRIX_SLOT + (m + i) * m + j;
    return RH_MATRIX_SLOT + m * (m + 1) / 2 + (i < j ? j * (j - 1) / 2 + i : i * (i - 1) / 2 + j);
}

static inline size_t rh_slot_count(rh_layout layout)
{
    const size_t m = layout.levels;
    if (!layout.is_hermitian) return RH_MATRIX_SLOT + m * m * (layout.is_complex ? 2 : 1);
    return RH_MATRIX_SLOT + (layout.is_complex ? m * m : m * (m + 1) / 2);
}

typedef struct {
    size_t outputs;
    size_t rows;      /* of the value bank: the outputs, then what the gradient needs of the way to them */
    rh_tape value;    /* inputs -> value bank */
    rh_tape gradient; /* inputs, value bank, one seed per output -> one slope per input; empty unless asked for */
    rh_cubics table;  /* fills the value bank as `value` would: with the outputs and, for a gradient, their slopes */
    rh_layout layout; /* of a link */
} rh_site;

typedef struct {
    rh_graph *graph;
    const rh_node_id *outputs;
    size_t output_count, input_count;
    bool with_gradient;
    const rh_table_request *table; /* its range, curves and fits; NULL for no table */
} rh_site_request;

/* Sets pool->failed if memory runs out. */
rh_site rh_site_compile(const rh_site_request *request, rh_pool *pool);

/* Of one bead's values and gradient, in units of one vector addition. */
double rh_site_cost(const rh_site *site);

#endif
