/* Geometries of atoms, as [atom][axis]. */
#ifndef RH_PIMD_MOLECULE_SHAPES_H
#define RH_PIMD_MOLECULE_SHAPES_H

#include "common/case/case.h"

static inline double rh_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

void rh_cross(const double a[RH_AXES], const double b[RH_AXES], double product[RH_AXES]);
void rh_centre_of_mass(const rh_atoms *atoms, const double *geometry, double centre[RH_AXES]);

/* The widest gap that must be crossed to get from any atom to any other, and an atom on either side of it. */
typedef struct {
    double width;
    size_t atoms[2];
} rh_gap;

/* `room` holds two numbers for each atom. */
rh_gap rh_widest_gap(const rh_atoms *atoms, const double *geometry, double *room);

/* Turns a geometry about its centre of mass, by a quaternion of unit length. */
void rh_turn_geometry(const rh_atoms *atoms, const double quaternion[4], double *geometry);

/* Turns it to fit `model` best, weighted by the masses. False if memory runs out. */
bool rh_fit_geometry(const rh_atoms *atoms, const double *model, double *geometry);

#endif
