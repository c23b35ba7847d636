/* The correlation function of one coordinate on one set of elements, from all states up to some energy. */
#ifndef RH_REFERENCE_CORRELATION_ELEMENT_CURVE_H
#define RH_REFERENCE_CORRELATION_ELEMENT_CURVE_H

#include "reference/correlation/curve_errors.h"
#include "reference/problem/cost.h"

typedef struct {
    size_t degree;
    double efolds; /* each thing that the elements leave out should weigh exp(-efolds) */
    double energy; /* of the highest state */
    rh_ref_cost limit;
} rh_ref_element_spec;

typedef struct {
    rh_ref_curve curve;
    rh_ref_walls walls;
    double missed;  /* the part of the curve's unseen error that higher states would take away */
    bool is_capped; /* a plateau has kept the states below the energy that was asked for */
} rh_ref_element_curve;

/* The problem is no ring. The curve lives in `pool`, but for its transitions, which the caller frees in every case.
 * Fails as rh_ref_solve_on_line does. */
rh_status rh_ref_curve_on_elements(const rh_ref_curve_task *task, const rh_ref_element_spec *spec,
                                   rh_ref_element_curve *found, rh_pool *pool, rh_error *error);

#endif
