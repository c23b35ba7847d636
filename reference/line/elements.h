/* Elements: the stretches of the one coordinate on each of which a state is one polynomial. They follow the wavelength,
 * and crowd where V is too rough for that. Integrals over them use the profile's panels, which may be far finer. */
#ifndef RH_REFERENCE_LINE_ELEMENTS_H
#define RH_REFERENCE_LINE_ELEMENTS_H

#include "reference/linalg/legendre.h"
#include "reference/line/open_ends.h"
#include "reference/problem/cost.h"

typedef struct {
    double lower, upper;
    bool is_joined;                /* to the element before it; the first, to the last across the end of a period */
    size_t first_point, end_point; /* its points of quadrature */
} rh_ref_element;

typedef struct {
    double position, weight;
    double local; /* from -1 to 1 across its element */
} rh_ref_quadrature_point;

typedef struct {
    const rh_ref_problem *problem;
    size_t degree;
    rh_ref_element *items; /* ascending */
    size_t count;
    rh_ref_quadrature_point *points; /* ascending */
    size_t point_count;
    const rh_ref_open_end *open_ends; /* each has one element as its apron, whose points all have one position */
    size_t open_end_count;
    double rough_weight; /* the share of any result that the polynomials miss where V is rough */
} rh_ref_elements;

/* They live in `pool`. RH_BAD_INPUT, with *problem->too_large set, if they alone would exceed the limit. */
rh_status rh_ref_elements_make(const rh_ref_profile *profile, size_t degree, rh_ref_cost limit,
                               rh_ref_elements *elements, rh_pool *pool, rh_error *error);

/* How many elements to one side, at the most, lie within `distance` of that one. */
size_t rh_ref_elements_reach(const rh_ref_elements *elements, size_t element, double distance);

#endif
