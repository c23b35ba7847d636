/* Matrix products with a short side, where the packing and the checks of BLAS would take longer than the arithmetic. */
#ifndef RH_REFERENCE_LINALG_SMALL_PRODUCT_H
#define RH_REFERENCE_LINALG_SMALL_PRODUCT_H

#include <stdbool.h>
#include <stddef.h>

/* All matrices are real and by columns. `left` and the result have `stride` between their columns. */
typedef struct {
    size_t rows, columns, inner, stride;
    const double *left;  /* rows x inner */
    const double *right; /* inner x columns, or columns x inner if it is turned */
    bool is_right_turned;
    double scale;
} rh_ref_small_product;

/* result += scale left right. Any size gives the right result. */
void rh_ref_add_small_product(const rh_ref_small_product *product, double *result);

#endif
