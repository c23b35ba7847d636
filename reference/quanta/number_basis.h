/* The number states of a few oscillators whose quanta n_a have sum_a n_a decays[a] <= efolds, on every level. A
 * function's index is its state's times the levels, plus its level. */
#ifndef RH_REFERENCE_QUANTA_NUMBER_BASIS_H
#define RH_REFERENCE_QUANTA_NUMBER_BASIS_H

#include "reference/quanta/quadratic.h"

typedef struct {
    double decays[RH_REF_AXES]; /* about the e-folds of weight that each quantum of a mode costs */
    double efolds;
} rh_ref_quanta_limit;

/* The states lie within a box, in which the first mode runs fastest. */
typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_quadratic *quadratic;
    size_t extents[RH_REF_AXES], strides[RH_REF_AXES], box_size;
    size_t state_count, size; /* the second counts functions */
    size_t *places;           /* [state]: in the box */
    size_t *states;           /* [place]; SIZE_MAX where there is none */
} rh_ref_number_basis;

/* About the size that the basis would have, and its box. */
double rh_ref_number_basis_size(const rh_ref_problem *problem, const rh_ref_quanta_limit *limit);
double rh_ref_number_box_size(const rh_ref_problem *problem, const rh_ref_quanta_limit *limit);

/* It lives in `pool`. False if memory runs out. */
bool rh_ref_number_basis_make(const rh_ref_problem *problem, const rh_ref_quadratic *quadratic,
                              const rh_ref_quanta_limit *limit, rh_ref_number_basis *basis, rh_pool *pool);

size_t rh_ref_quanta_at(const rh_ref_number_basis *basis, size_t place, size_t mode);

/* An element of a matrix in that basis. Those in the same place add up. */
typedef struct {
    size_t row, column;
    double value;
} rh_ref_number_element;

typedef struct {
    const rh_ref_number_element *items; /* of both triangles; the kinetic energy's come first */
    size_t count, kinetic_count;
} rh_ref_sparse_hamiltonian;

/* From the quadratic's origin of energy. It lives in `pool`. False if memory runs out. */
bool rh_ref_number_hamiltonian(const rh_ref_number_basis *basis, rh_ref_sparse_hamiltonian *hamiltonian, rh_pool *pool);

#endif
