/* The atoms of a case with an [atoms] section. In atomic units.
 *
 * The case's coordinates are then x1 y1 z1 x2 ..., in that order, and there are no others. Each is open and has its
 * atom's mass, also in a periodic cell: positions are never wrapped. */
#ifndef RH_COMMON_CASE_ATOMS_H
#define RH_COMMON_CASE_ATOMS_H

#include "common/formula/geometry.h"

/* The case owns it, and all that it points to. */
typedef struct {
    size_t count;
    const char *const *symbols; /* of each atom's element, so "H" for deuterium too */
    const double *masses;
    const double *geometry; /* [count][RH_AXES]: where the file puts them */
    bool has_cell;
    double lattice[RH_AXES][RH_AXES]; /* a row for each of the vectors a, b and c; zeros without a cell */
    bool periodic[RH_AXES];           /* along a, b and c */
    bool moves_freely[RH_AXES];       /* H is unchanged when the whole is moved along x, along y, along z */
    bool turns_freely;                /* H is unchanged when the whole is turned about its centre of mass */
} rh_atoms;

static inline bool rh_atoms_are_periodic(const rh_atoms *atoms)
{
    return atoms->periodic[0] || atoms->periodic[1] || atoms->periodic[2];
}

/* Along how many axes the centre of mass is free, and so left out of every result. `atoms` may be NULL. */
static inline size_t rh_free_axes(const rh_atoms *atoms)
{
    size_t count = 0;
    for (size_t axis = 0; atoms && axis < RH_AXES; axis++)
        count += atoms->moves_freely[axis];
    return count;
}

#endif
