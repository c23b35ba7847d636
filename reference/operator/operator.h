/* The operator A whose lowest eigenstates carry the thermal weight, with energies measured from the grid's origin:
 *
 *     A = T + V     for the quantum average,
 *     A = -R L R    for a ring, with R^2 = K = exp(-bT), so that Z_N = Tr[(L K)^N] = Tr[(-A)^N].
 *
 * It acts on blocks of RH_REF_LANES vectors, stored as [point][level][part][lane]. The parts of a complex number count
 * as two real components. Threads may share an operator, each with a workspace of its own. */
#ifndef RH_REFERENCE_OPERATOR_OPERATOR_H
#define RH_REFERENCE_OPERATOR_OPERATOR_H

#include "reference/linalg/block.h"
#include "reference/operator/along_axis.h"
#include "reference/operator/kinetic.h"
#include "reference/operator/pointwise.h"

typedef struct {
    const rh_ref_problem *problem; /* these two must outlast it */
    const rh_ref_grid *grid;
    size_t width, rows; /* real components at a point, and in a vector */
    size_t size;        /* grid functions: points times levels */
    rh_ref_local_part local;
    rh_ref_kinetic_matrices kinetic[RH_REF_AXES];
    double top;   /* no eigenvalue is higher */
    double flops; /* to apply it to one vector */
} rh_ref_operator;

enum { RH_REF_SPARE_BLOCKS = 5 };

typedef struct {
    double *blocks[RH_REF_SPARE_BLOCKS]; /* for the caller; the functions below leave them alone */
    rh_ref_line_scratch lines;
} rh_ref_workspace;

/* It lives in `pool`. RH_BAD_INPUT if it would exceed the limit, or overflows. */
rh_status rh_ref_operator_make(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_cost limit,
                               rh_ref_operator *op, rh_pool *pool, rh_error *error);
/* `count` of them. NULL if this or any earlier allocation from the pool has failed. */
rh_ref_workspace *rh_ref_workspaces_new(const rh_ref_operator *op, size_t count, rh_pool *pool);

/* out = A in. The blocks must differ. */
void rh_ref_operator_apply(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out);
/* out = R in, for a ring. The blocks may be the same. */
void rh_ref_operator_root(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out);

/* The energy that an eigenvalue of A stands for, and back. For a ring it is -ln(-value) / b. */
double rh_ref_operator_energy(const rh_ref_operator *op, double value);
double rh_ref_operator_value(const rh_ref_operator *op, double energy);
/* How far rounding can move such an energy. */
double rh_ref_operator_rounding(const rh_ref_operator *op);

#endif
