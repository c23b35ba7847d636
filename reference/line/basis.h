/* The functions on the elements, and the way between matrices at points and banded ones. A block holds one element's
 * functions, as [node][level][part]; a complex matrix is held as the real one of twice the size.
 *
 * The quantum average has Lobatto's nodes. The last node of an element is the first of the next, and where no element
 * is joined on, the state is 0. A ring has Gauss's nodes, and its functions may jump. Both are orthonormal by their own
 * rule. Functions that give false have run out of memory. */
#ifndef RH_REFERENCE_LINE_BASIS_H
#define RH_REFERENCE_LINE_BASIS_H

#include "reference/linalg/banded.h"
#include "reference/line/elements.h"

typedef struct {
    const rh_ref_elements *elements; /* must outlast it */
    rh_ref_rule rule;
    size_t width; /* real components at a node */
    rh_ref_band_shape shape;
} rh_ref_basis;

rh_ref_basis rh_ref_basis_of(const rh_ref_elements *elements);

/* One node of an element: its first row in its block, and the value there of its function; 0 if it has none. */
typedef struct {
    size_t block, row;
    double height;
} rh_ref_node;

rh_ref_node rh_ref_basis_node(const rh_ref_basis *basis, size_t element, size_t node);

/* Replaces `matrix` by that of the operator which is matrices[point][level][level] at each point of quadrature. */
bool rh_ref_basis_project(const rh_ref_basis *basis, const double complex *matrices, rh_ref_banded *matrix);
/* Adds `value` between two nodes, on every level alike. The block must be held. */
void rh_ref_basis_add(const rh_ref_basis *basis, rh_ref_node row, rh_ref_node column, double value,
                      const rh_ref_banded *matrix);
void rh_ref_basis_add_identity(const rh_ref_basis *basis, const rh_ref_banded *matrix);

/* values[point][level][level] = weight <x| matrix |x>, for points that all lie in that element. */
bool rh_ref_basis_diagonal(const rh_ref_basis *basis, const rh_ref_banded *matrix, size_t element,
                           const rh_ref_quadrature_point *points, size_t count, double complex *values);

/* Adds to values[vector][point][level][part] those of so many vectors, times the root of each point's weight. */
void rh_ref_basis_evaluate(const rh_ref_basis *basis, const double *vectors, size_t count, double *values);

#endif
