/* The cell that clients are sent, and the way from the case's frame to theirs. Clients need the cell matrix h, whose
 * columns are the lattice vectors, to be upper triangular. So any other lattice is turned, and the atoms with it. */
#ifndef RH_COMMON_SOCKET_CELL_H
#define RH_COMMON_SOCKET_CELL_H

#include "common/case/atoms.h"

typedef struct {
    double h[RH_AXES][RH_AXES], inverse[RH_AXES][RH_AXES];
    double turn[RH_AXES][RH_AXES]; /* a row for each of the clients' axes */
    bool periodic[RH_AXES];
} rh_ipi_cell;

/* From the atoms' lattice. A vector that is missing is made far longer than their geometry, so with none the cell is a
 * large cube. False if the vectors lie in a plane. */
bool rh_ipi_cell_make(rh_ipi_cell *cell, const rh_atoms *atoms);

/* One atom's position as it is sent: turned, and along periodic vectors moved into the cell round the origin. */
void rh_ipi_cell_place(const rh_ipi_cell *cell, const double position[RH_AXES], double sent[RH_AXES]);

/* The gradient in the case's frame, from the force on one atom in the clients'. */
void rh_ipi_cell_gradient(const rh_ipi_cell *cell, const double force[RH_AXES], double gradient[RH_AXES]);

#endif
