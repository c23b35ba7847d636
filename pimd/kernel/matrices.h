/* Small dense matrices, with one in each lane. */
#ifndef RH_PIMD_KERNEL_MATRICES_H
#define RH_PIMD_KERNEL_MATRICES_H

#include "pimd/kernel/workspace.h"

/* A matrix is its real part by rows, then its imaginary part if the layout is complex. */
INLINE size_t matrix_size(rh_link_layout layout)
{
    return layout.levels * layout.levels * (layout.is_complex ? 2 : 1);
}

INLINE void load_link(rh_link_layout layout, const vec *value, size_t beads, vec *link)
{
    const size_t levels = layout.levels;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            link[i * levels + j] = value[rh_real_slot(layout, i, j) * beads];
            if (!layout.is_complex) continue;
            const vec part = layout.is_hermitian && i == j ? splat(0) : value[rh_imaginary_slot(layout, i, j) * beads];
            link[(levels + i) * levels + j] = layout.is_hermitian && i > j ? -part : part;
        }
    }
}

/* The rows that give Re Tr[X e] when multiplied by the slots of a Hermitian X. */
INLINE void store_coefficients(rh_link_layout layout, const vec *e, size_t beads, vec *out)
{
    const size_t levels = layout.levels;
    for (size_t j = 0; j < levels; j++) {
        out[rh_real_slot(layout, j, j) * beads] = e[j * levels + j];
        for (size_t i = 0; i < j; i++) {
            out[rh_real_slot(layout, i, j) * beads] = e[i * levels + j] + e[j * levels + i];
            if (layout.is_complex)
                out[rh_imaginary_slot(layout, i, j) * beads] =
                    e[(levels + i) * levels + j] - e[(levels + j) * levels + i];
        }
    }
}

/* product = a b. The three must not overlap. */
void multiply_matrices(rh_link_layout layout, const vec *a, const vec *b, vec *product) PER_KERNEL(multiply_matrices);

/* sum += a b, for a sum that will be Hermitian. Only its upper triangle is right, until make_hermitian mirrors that. */
void add_upper_product(rh_link_layout layout, const vec *a, const vec *b, vec *sum) PER_KERNEL(add_upper_product);
void make_hermitian(rh_link_layout layout, vec *matrix) PER_KERNEL(make_hermitian);

#endif
