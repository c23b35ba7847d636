#include "pimd/molecule/shapes.h"

#include "pimd/links/constant_matrix.h"

#include <math.h>

void rh_cross(const double a[RH_AXES], const double b[RH_AXES], double product[RH_AXES])
{
    for (size_t i = 0; i < RH_AXES; i++)
        product[i] = a[(i + 1) % RH_AXES] * b[(i + 2) % RH_AXES] - a[(i + 2) % RH_AXES] * b[(i + 1) % RH_AXES];
}

void rh_centre_of_mass(const rh_atoms *atoms, const double *geometry, double centre[RH_AXES])
{
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        double moment = 0, mass = 0;
        for (size_t i = 0; i < atoms->count; i++) {
            moment += atoms->masses[i] * geometry[i * RH_AXES + axis];
            mass += atoms->masses[i];
        }
        centre[axis] = moment / mass;
    }
}

/* The longest edge of the shortest spanning tree: R. C. Prim, Bell Syst. Tech. J. 36, 1389 (1957). An atom in the tree
 * has a negative distance. */
rh_gap rh_widest_gap(const rh_atoms *atoms, const double *geometry, double *room)
{
    double *squares = room, *nearest = room + atoms->count;
    rh_gap widest = {0};
    for (size_t i = 0; i < atoms->count; i++)
        squares[i] = (double)INFINITY;
    for (size_t joined = 1, last = 0; joined < atoms->count; joined++) {
        size_t next = last;
        squares[last] = -1;
        for (size_t i = 0; i < atoms->count; i++) {
            if (squares[i] < 0) continue;
            double square = 0;
            for (size_t axis = 0; axis < RH_AXES; axis++)
                square += pow(geometry[i * RH_AXES + axis] - geometry[last * RH_AXES + axis], 2);
            if (!(square >= squares[i])) {
                squares[i] = square;
                nearest[i] = (double)last;
            }
            if (next == last || squares[i] < squares[next]) next = i;
        }
        if (sqrt(squares[next]) > widest.width)
            widest = (rh_gap){.width = sqrt(squares[next]), .atoms = {(size_t)nearest[next], next}};
        last = next;
    }
    return widest;
}

/* r + 2 v x (v x r + s r), for the quaternion (s, v). */
void rh_turn_geometry(const rh_atoms *atoms, const double quaternion[4], double *geometry)
{
    double centre[RH_AXES];
    rh_centre_of_mass(atoms, geometry, centre);
    for (double *atom = geometry; atom < geometry + atoms->count * RH_AXES; atom += RH_AXES) {
        double arm[RH_AXES], inner[RH_AXES], outer[RH_AXES];
        for (size_t axis = 0; axis < RH_AXES; axis++)
            arm[axis] = atom[axis] - centre[axis];
        rh_cross(quaternion + 1, arm, inner);
        for (size_t axis = 0; axis < RH_AXES; axis++)
            inner[axis] += quaternion[0] * arm[axis];
        rh_cross(quaternion + 1, inner, outer);
        for (size_t axis = 0; axis < RH_AXES; axis++)
            atom[axis] += 2 * outer[axis];
    }
}

/* The overlap of the turned geometry with the model is a quadratic form in the quaternion, so the best one is its
 * highest eigenvector: B. K. P. Horn, J. Opt. Soc. Am. A 4, 629 (1987). */
bool rh_fit_geometry(const rh_atoms *atoms, const double *model, double *geometry)
{
    double centre[RH_AXES], form[4 * 4] = {0}, best[4];
    rh_centre_of_mass(atoms, geometry, centre);
    for (size_t i = 0; i < atoms->count; i++) {
        const double *goal = model + i * RH_AXES, mass = atoms->masses[i];
        double arm[RH_AXES], twist[RH_AXES];
        for (size_t a = 0; a < RH_AXES; a++)
            arm[a] = geometry[i * RH_AXES + a] - centre[a];
        rh_cross(arm, goal, twist);
        const double overlap = rh_dot(arm, goal, RH_AXES);
        form[0] += mass * overlap;
        for (size_t a = 0; a < RH_AXES; a++) {
            form[a + 1] = form[4 * (a + 1)] += mass * twist[a];
            for (size_t b = 0; b < RH_AXES; b++)
                form[4 * (a + 1) + b + 1] += mass * (arm[a] * goal[b] + arm[b] * goal[a] - (a == b ? overlap : 0));
        }
    }
    rh_pool scratch = {0};
    rh_constant_matrix_make(4, form, &scratch);
    const bool is_solved = !scratch.failed;
    rh_pool_free(&scratch);
    for (size_t i = 0; i < 4; i++)
        best[i] = form[4 * i + 3];
    if (is_solved) rh_turn_geometry(atoms, best, geometry);
    return is_solved;
}
