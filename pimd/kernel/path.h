/* Elements of a bead's link matrix, picked in each lane by that replica's own levels. */
#ifndef RH_PIMD_KERNEL_PATH_H
#define RH_PIMD_KERNEL_PATH_H

#include "pimd/kernel/work.h"

/* The two-level diabatic layout is worth a copy of each loop, in which the compiler knows it. */
static const rh_layout two_levels = {2, true, false};

INLINE bool is_two_levels(rh_layout s)
{
    return s.levels == 2 && s.is_hermitian && !s.is_complex;
}

/* `value` points at the bead's first slot. Re matrix[i, level] */
INLINE vec in_row(rh_layout s, const vec *value, size_t n, size_t i, vec level)
{
    vec element = value[rh_real_slot(s, i, 0) * n];
    for (size_t j = 1; j < s.levels; j++)
        element = pick(is(level, j), value[rh_real_slot(s, i, j) * n], element);
    return element;
}

/* Re matrix[level, j] */
INLINE vec in_column(rh_layout s, const vec *value, size_t n, vec level, size_t j)
{
    vec element = value[rh_real_slot(s, 0, j) * n];
    for (size_t i = 1; i < s.levels; i++)
        element = pick(is(level, i), value[rh_real_slot(s, i, j) * n], element);
    return element;
}

/* Re matrix[from, to] */
INLINE vec on_path(rh_layout s, const vec *value, size_t n, vec from, vec to)
{
    vec element = in_row(s, value, n, 0, to);
    for (size_t i = 1; i < s.levels; i++)
        element = pick(is(from, i), in_row(s, value, n, i, to), element);
    return element;
}

/* Each lane's level, with a and b exchanged. */
INLINE vec swapped(vec level, vec a, vec b)
{
    return pick(equal(level, a), b, pick(equal(level, b), a, level));
}

#endif
