/* Elements of a bead's link matrix, picked in each lane by that replica's own levels. */
#ifndef RH_PIMD_KERNEL_LEVEL_PICKS_H
#define RH_PIMD_KERNEL_LEVEL_PICKS_H

#include "pimd/kernel/workspace.h"

/* The two-level diabatic layout is worth a copy of each loop, in which the compiler knows it. */
static const rh_link_layout two_levels = {.levels = 2, .is_hermitian = true};

INLINE bool is_two_levels(rh_link_layout layout)
{
    return layout.levels == 2 && layout.is_hermitian && !layout.is_complex;
}

/* `value` points at the bead's first slot. Re matrix[i, level] */
INLINE vec in_row(rh_link_layout layout, const vec *value, size_t beads, size_t i, vec level)
{
    vec element = value[rh_real_slot(layout, i, 0) * beads];
    for (size_t j = 1; j < layout.levels; j++)
        element = pick(is(level, j), value[rh_real_slot(layout, i, j) * beads], element);
    return element;
}

/* Re matrix[level, j] */
INLINE vec in_column(rh_link_layout layout, const vec *value, size_t beads, vec level, size_t j)
{
    vec element = value[rh_real_slot(layout, 0, j) * beads];
    for (size_t i = 1; i < layout.levels; i++)
        element = pick(is(level, i), value[rh_real_slot(layout, i, j) * beads], element);
    return element;
}

/* Re matrix[from, to] */
INLINE vec on_path(rh_link_layout layout, const vec *value, size_t beads, vec from, vec to)
{
    vec element = in_row(layout, value, beads, 0, to);
    for (size_t i = 1; i < layout.levels; i++)
        element = pick(is(from, i), in_row(layout, value, beads, i, to), element);
    return element;
}

/* Each lane's level, with a and b exchanged. */
INLINE vec swapped(vec level, vec a, vec b)
{
    return pick(equal(level, a), b, pick(equal(level, b), a, level));
}

#endif
