/* The operator A whose lowest eigenstates carry the thermal weight, with energies measured from the grid's bottom:
 *
 *     A = T + V     for the quantum average,
 *     A = -R L R    for a ring, with R^2 = K = exp(-bT), so that Z_N = Tr[(L K)^N] = Tr[(-A)^N].
 *
 * It acts on blocks of RH_LANES vectors, stored as [point][level][part][lane]. The parts of a complex number count as
 * two real components, and a complex matrix as the real one of twice the size that acts on them. */
#ifndef RH_REFERENCE_OPERATOR_H
#define RH_REFERENCE_OPERATOR_H

#include "reference/block.h"
#include "reference/grid.h"

enum { RH_SPARE_BLOCKS = 5 };

/* Matrices over the planes of one axis. A ring also has the derivatives of K in b:
 * K' = R rate R, and K'' = R (rate^2 + excess) R. */
typedef struct {
    double *kinetic; /* T, or R */
    double *rate, *excess;
} rh_ref_axis_matrices;

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_grid *grid;
    size_t width, rows; /* real components at a point, and in a vector */
    size_t size;        /* points times levels */
    double *local[3];   /* [point][width][width]: V; or L, L' and L'' */
    rh_ref_axis_matrices along[RH_AXES];
    double top;   /* no eigenvalue is higher */
    double flops; /* to apply it to one vector */
} rh_ref_operator;

/* One thread's scratch. */
typedef struct {
    double *blocks[RH_SPARE_BLOCKS]; /* for the caller; the functions below leave them alone */
    double *gathered, *product;
} rh_ref_workspace;

rh_status rh_ref_operator_make(const rh_ref_problem *problem, const rh_ref_grid *grid, rh_ref_budget budget,
                               rh_ref_operator *op, rh_pool *pool, rh_error *error);
/* `count` of them; NULL if memory runs out. */
rh_ref_workspace *rh_ref_workspaces_new(const rh_ref_operator *op, size_t count, rh_pool *pool);

/* out = A in. The blocks must differ. */
void rh_ref_operator_apply(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out);
/* out = factor * local[which] in, point by point. The blocks may be the same. */
void rh_ref_operator_local(const rh_ref_operator *op, size_t which, double factor, const double *in, double *out);
/* out = R in. The blocks may be the same. */
void rh_ref_operator_root(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out);
/* out += matrix in, along one axis. The blocks must differ. */
void rh_ref_operator_add_along(const rh_ref_operator *op, const rh_ref_workspace *work, size_t axis,
                               const double *matrix, const double *in, double *out);
/* Adds to sum[plane][plane] the block's density matrix along one axis, with all else summed over. */
void rh_ref_operator_reduce(const rh_ref_operator *op, const rh_ref_workspace *work, size_t axis, const double *block,
                            double *sum);

/* The energy that an eigenvalue of A stands for, and back. For a ring it is -ln(-value) / b. */
double rh_ref_operator_energy(const rh_ref_operator *op, double value);
double rh_ref_operator_value(const rh_ref_operator *op, double energy);

#endif
