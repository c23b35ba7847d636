/* Operators over the electronic levels, as formulas in a case's graph. */
#ifndef RH_COMMON_CASE_MATRIX_H
#define RH_COMMON_CASE_MATRIX_H

#include "common/formula/graph.h"

typedef struct {
    size_t row, column; /* row <= column */
    rh_complex_node value;
    const char *where; /* starts a message about it */
} rh_element;

/* A Hermitian matrix of formulas: the elements of its upper triangle that are not zero. */
typedef struct {
    const char *name;
    const rh_element *elements;
    size_t count;
    bool is_complex;
} rh_matrix;

#endif
