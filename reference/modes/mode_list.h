/* The modes of one tree, which are the model's oscillators and then its reservoirs' effective modes, with their bases.
 */
#ifndef RH_REFERENCE_MODES_MODE_LIST_H
#define RH_REFERENCE_MODES_MODE_LIST_H

#include "reference/modes/dressing.h"

enum { RH_REF_HIGHEST_RUNG = 9 };

/* One reservoir's effective modes. What they were chosen by stays as it first was, so that a rung of modes is the same
 * on every rung of bases. */
typedef struct {
    rh_ref_fit_request request;
    rh_ref_fit at_rung[RH_REF_HIGHEST_RUNG + 1]; /* without columns until it is made */
} rh_ref_reservoir_fits;

/* For one model and temperature. The caller sets the pool, and zeroes the rest. */
typedef struct {
    rh_pool *pool;
    rh_ref_reservoir_fits **of_reservoir;
} rh_ref_known_fits;

/* How finely a model is resolved at one temperature. */
typedef struct {
    double beta;
    double first_miss, first_tail; /* of rung 0: see rh_ref_fit_request and rh_ref_mode_basis */
    size_t mode_rung, basis_rung;
    rh_ref_axis axes[RH_REF_MOST_GRIDS_IN_TREE];
    rh_ref_known_fits *fits; /* it is added to */
} rh_ref_resolution;

typedef struct {
    rh_ref_mode_basis basis;
    size_t group;
    bool is_system;
} rh_ref_mode;

typedef struct {
    RH_LIST(rh_ref_mode) modes;
    rh_ref_sum system, baths; /* all the terms between modes, grids and levels; the first sum is the case's own V */
    rh_ref_dressing dressing;
    bool is_exact; /* every reservoir's fit is */
    double dip;    /* see rh_ref_cooling */
} rh_ref_mode_list;

/* The list lives in the shapes' pool. Fails as rh_ref_shape_of does, or sets *too_large and gives RH_BAD_INPUT. */
rh_status rh_ref_list_modes(const rh_ref_resolution *resolution, rh_ref_shapes *shapes, rh_ref_mode_list *list,
                            bool *too_large, rh_error *error);

#endif
