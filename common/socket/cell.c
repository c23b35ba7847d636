#include "common/socket/cell.h"

#include <math.h>
#include <string.h>

/* In bohr, between a molecule and its images in a client that is always periodic: past the cutoff of any force field.
 */
static const double vacuum = 200;

static double dot(const double a[RH_AXES], const double b[RH_AXES])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void normalise(double a[RH_AXES])
{
    const double length = hypot(hypot(a[0], a[1]), a[2]);
    for (size_t i = 0; i < RH_AXES; i++)
        a[i] /= length;
}

static void cross(const double a[RH_AXES], const double b[RH_AXES], double product[RH_AXES])
{
    for (size_t i = 0; i < RH_AXES; i++)
        product[i] = a[(i + 1) % RH_AXES] * b[(i + 2) % RH_AXES] - a[(i + 2) % RH_AXES] * b[(i + 1) % RH_AXES];
}

/* A vector that the lattice lacks stands at right angles to the others, and as near to its own axis as it can. */
static void add_vector(double lattice[RH_AXES][RH_AXES], size_t k, double length)
{
    const double *next = lattice[(k + 1) % RH_AXES], *last = lattice[(k + 2) % RH_AXES];
    const double *other = dot(next, next) > 0 ? next : last;
    double *added = lattice[k];
    cross(next, last, added);
    for (size_t axis = k; dot(added, added) == 0 && axis < k + RH_AXES; axis++) {
        const double along = dot(other, other) > 0 ? other[axis % RH_AXES] / dot(other, other) : 0;
        for (size_t i = 0; i < RH_AXES && along * other[axis % RH_AXES] < 0.5; i++)
            added[i] = (i == axis % RH_AXES) - along * other[i];
    }
    normalise(added);
    for (size_t i = 0; i < RH_AXES; i++)
        added[i] *= length;
}

/* Gram and Schmidt's axes, which are exactly x, y and z for a lattice that needs no turn. */
static void find_turn(rh_ipi_cell *cell, const double a[RH_AXES], const double b[RH_AXES])
{
    double *x = cell->turn[0], *y = cell->turn[1], *z = cell->turn[2];
    memcpy(x, a, sizeof cell->turn[0]);
    normalise(x);
    for (size_t i = 0; i < RH_AXES; i++)
        y[i] = b[i] - dot(b, x) * x[i];
    normalise(y);
    cross(x, y, z);
}

static void invert(rh_ipi_cell *cell)
{
    for (size_t column = 0; column < RH_AXES; column++) {
        for (size_t row = column + 1; row-- > 0;) {
            double rest = row == column;
            for (size_t k = row + 1; k <= column; k++)
                rest -= cell->h[row][k] * cell->inverse[k][column];
            cell->inverse[row][column] = rest / cell->h[row][row];
        }
    }
}

bool rh_ipi_cell_make(rh_ipi_cell *cell, const rh_atoms *atoms)
{
    double lattice[RH_AXES][RH_AXES] = {{0}}, reach = 0;
    for (size_t j = 0; j < RH_AXES * atoms->count; j++)
        reach = fmax(reach, fabs(atoms->geometry[j]));
    if (atoms->has_cell) memcpy(lattice, atoms->lattice, sizeof lattice);
    for (size_t k = 0; k < RH_AXES; k++)
        if (dot(lattice[k], lattice[k]) == 0) add_vector(lattice, k, vacuum + 2 * ceil(reach));

    *cell = (rh_ipi_cell){0};
    find_turn(cell, lattice[0], lattice[1]);
    for (size_t k = 0; k < RH_AXES; k++) {
        cell->periodic[k] = atoms->has_cell && atoms->periodic[k];
        /* With -c in place of c, a left-handed lattice has the same points, and the atoms need no mirror. */
        const double sign = copysign(1, dot(cell->turn[k], lattice[k]));
        for (size_t row = 0; row <= k; row++)
            cell->h[row][k] = sign * dot(cell->turn[row], lattice[k]);
        if (!(cell->h[k][k] > 0)) return false;
    }
    invert(cell);
    return true;
}

void rh_ipi_cell_place(const rh_ipi_cell *cell, const double position[RH_AXES], double sent[RH_AXES])
{
    double cells[RH_AXES];
    for (size_t i = 0; i < RH_AXES; i++)
        sent[i] = dot(cell->turn[i], position);
    for (size_t k = 0; k < RH_AXES; k++)
        cells[k] = cell->periodic[k] ? round(dot(cell->inverse[k], sent)) : 0;
    for (size_t i = 0; i < RH_AXES; i++)
        sent[i] -= dot(cell->h[i], cells);
}

void rh_ipi_cell_gradient(const rh_ipi_cell *cell, const double force[RH_AXES], double gradient[RH_AXES])
{
    for (size_t i = 0; i < RH_AXES; i++)
        gradient[i] = -(cell->turn[0][i] * force[0] + cell->turn[1][i] * force[1] + cell->turn[2][i] * force[2]);
}
