/* Functions u(r) = r psi(r) along the bond, as polynomials on a few elements, given by their values at Lobatto points.
 * They vanish at both ends. Unlike an even grid, this converges exponentially also at a kink and at r = 0. */
#ifndef RH_REFERENCE_DIATOMIC_RADIAL_GRID_H
#define RH_REFERENCE_DIATOMIC_RADIAL_GRID_H

#include "reference/diatomic/bond.h"
#include "reference/diatomic/bond_profile.h"

#define RH_REF_NO_FUNCTION SIZE_MAX

typedef struct {
    double lower, upper;
    size_t degree;
    bool is_margin; /* no bead lies here, but a free path between two beads may pass */
    size_t first_point;
} rh_ref_radial_element;

/* One of an element's degree + 1. Where two elements meet, each has a point, and the two share a function. */
typedef struct {
    size_t function;    /* RH_REF_NO_FUNCTION at an end of the grid */
    double weight;      /* in the element's rule */
    double share;       /* of its function's weight */
    double barycentric; /* its weight in interpolation */
} rh_ref_radial_point;

typedef struct {
    rh_ref_radial_element elements[RH_REF_MOST_KINKS + 3];
    size_t element_count;
    double lower, upper; /* without the margins */
    size_t function_count;

    size_t point_count; /* margins have none */
    rh_ref_radial_point *points;
    double *positions; /* [point]; those at an element's ends lie just inside it, on their own side of a kink */
    double *lengths;   /* [function] */
    double *kinetic;   /* [function][function]: -(1 / 2m) d^2/dr^2 */
} rh_ref_radial_grid;

/* Fills in the first group. `fineness` multiplies the points of a rough grid. False if memory runs out. */
bool rh_ref_plan_radial_grid(const rh_ref_problem *problem, const rh_ref_bond_profile *profile, const double *ends,
                             double fineness, rh_ref_radial_grid *grid);
/* Fills in the rest, in `pool`. False if memory runs out. */
bool rh_ref_lay_radial_grid(rh_ref_radial_grid *grid, double mass, rh_pool *pool);

/* `rho` is [point][area], and holds probabilities. Sets density[area], for a length in the grid, per bohr. */
void rh_ref_radial_density(const rh_ref_radial_grid *grid, const double complex *rho, size_t area, double length,
                           double complex *density);

#endif
