#include "pimd/kernel/matrices.h"

#include <string.h>

enum { EDGE = 3 }; /* of a block of the product: its sums and a row of operands fill the vector registers */

/* Real matrices of one order. */
typedef struct {
    const vec *a, *b;
    vec *sum;
    size_t order;
    bool subtracts, is_upper;
} real_product;

INLINE void add_block(const real_product *p, size_t row, size_t column, size_t rows, size_t columns)
{
    const size_t order = p->order;
    const vec *a = p->a + row * order, *b = p->b + column;
    vec sums[EDGE][EDGE] = {0};
    for (size_t k = 0; k < order; k++)
        for (size_t i = 0; i < rows; i++)
            for (size_t j = 0; j < columns; j++)
                sums[i][j] += a[i * order + k] * b[k * order + j];
    const double sign = p->subtracts ? -1 : 1;
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            p->sum[(row + i) * order + column + j] += sign * sums[i][j];
}

INLINE void add_rows(const real_product *p, size_t row, size_t rows)
{
    size_t column = p->is_upper ? row : 0;
    for (; column + EDGE <= p->order; column += EDGE)
        add_block(p, row, column, rows, EDGE);
    if (p->order - column == 2) add_block(p, row, column, rows, 2);
    if (p->order - column == 1) add_block(p, row, column, rows, 1);
}

static void add_real(real_product p)
{
    size_t row = 0;
    for (; row + EDGE <= p.order; row += EDGE)
        add_rows(&p, row, EDGE);
    if (p.order - row == 2) add_rows(&p, row, 2);
    if (p.order - row == 1) add_rows(&p, row, 1);
}

static void add_product(rh_link_layout layout, const vec *a, const vec *b, vec *sum, bool is_upper)
{
    const size_t order = layout.levels, im = order * order;
    add_real((real_product){.a = a, .b = b, .sum = sum, .order = order, .is_upper = is_upper});
    if (!layout.is_complex) return;
    add_real(
        (real_product){.a = a + im, .b = b + im, .sum = sum, .order = order, .subtracts = true, .is_upper = is_upper});
    add_real((real_product){.a = a, .b = b + im, .sum = sum + im, .order = order, .is_upper = is_upper});
    add_real((real_product){.a = a + im, .b = b, .sum = sum + im, .order = order, .is_upper = is_upper});
}

void multiply_matrices(rh_link_layout layout, const vec *a, const vec *b, vec *product)
{
    memset(product, 0, matrix_size(layout) * sizeof(vec));
    add_product(layout, a, b, product, false);
}

void add_upper_product(rh_link_layout layout, const vec *a, const vec *b, vec *sum)
{
    add_product(layout, a, b, sum, true);
}

void make_hermitian(rh_link_layout layout, vec *matrix)
{
    const size_t order = layout.levels;
    vec *im = matrix + order * order;
    for (size_t i = 0; i < order; i++) {
        for (size_t j = 0; j < i; j++)
            matrix[i * order + j] = matrix[j * order + i];
        for (size_t j = 0; j <= i && layout.is_complex; j++)
            im[i * order + j] = i == j ? splat(0) : -im[j * order + i];
    }
}
