/* Real tensors with three legs, and symmetric matrices that act on one leg. The caller owns every array. */
#ifndef RH_REFERENCE_TREE_TENSOR_H
#define RH_REFERENCE_TREE_TENSOR_H

#include <stdbool.h>
#include <stddef.h>

enum { RH_REF_LEGS = 3 };

/* The index of the first leg runs fastest. */
typedef struct {
    size_t legs[RH_REF_LEGS];
} rh_ref_shape;

static inline size_t rh_ref_shape_size(rh_ref_shape shape)
{
    return shape.legs[0] * shape.legs[1] * shape.legs[2];
}

typedef struct {
    size_t row, column;
    double value;
} rh_ref_nonzero;

/* A symmetric matrix, either dense or as a list of both its triangles. A NULL pointer to one means the identity. */
typedef struct {
    double *dense;
    const rh_ref_nonzero *nonzeros;
    size_t count;
} rh_ref_factor;

/* result += scale * factor * tensor, on that leg. Gives the count of operations. */
double rh_ref_tensor_add_product(rh_ref_shape shape, size_t leg, const rh_ref_factor *factor, double scale,
                                 const double *tensor, double *result);

/* result[.., i, ..] = sum_j matrix[i, j] tensor[.., j, ..], for a square matrix by columns. */
void rh_ref_tensor_transform(rh_ref_shape shape, size_t leg, const double *matrix, const double *tensor,
                             double *result);

/* A matrix by columns that lie `stride` apart, with one for each place along a leg. */
typedef struct {
    const double *matrix;
    size_t rows, stride;
} rh_ref_leg_map;

/* The same for any matrix. The result's leg has a place for each of its rows. */
void rh_ref_tensor_map(rh_ref_shape shape, size_t leg, rh_ref_leg_map map, const double *tensor, double *result);

/* overlap[i, j] = the sum of a[.., i, ..] b[.., j, ..] over the other legs. */
void rh_ref_tensor_overlap(rh_ref_shape shape, size_t leg, const double *a, const double *b, double *overlap);

/* How many numbers the scratch of the next two functions holds. */
size_t rh_ref_tensor_scratch(rh_ref_shape shape, size_t leg);

/* A QR factorisation: tensor[.., j, ..] = sum_i Q[.., i, ..] R[i, j]. Q replaces the tensor. The leg must be no longer
 * than the other two together. */
void rh_ref_tensor_split(rh_ref_shape shape, size_t leg, double *tensor, double *r, double *scratch);

/* The singular values of a square matrix, descending; NAN if LAPACK fails. The scratch is for {size, size, 1}. */
void rh_ref_singular_values(size_t size, const double *matrix, double *values, double *scratch);

/* Those of a tensor across that leg, one for each of its places, and their directions as the rows of a square matrix.
 * False if memory runs out or LAPACK fails. */
bool rh_ref_tensor_directions(rh_ref_shape shape, size_t leg, const double *tensor, double *values, double *directions);

#endif
