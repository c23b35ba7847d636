/* The distribution of a function of position, from the density on fine cells. */
#ifndef RH_REFERENCE_DISTRIBUTION_BINNING_H
#define RH_REFERENCE_DISTRIBUTION_BINNING_H

#include "reference/distribution/field.h"

/* A density along one line. */
typedef struct {
    rh_ref_cells cells;
    double *density; /* [level][cell] */
    double *doubts;  /* [cell]: a part of the error of the levels' sum, which finer cells may not show */
} rh_ref_table;

/* The mean density over each of the table's cells, of the settings' observable or, if they have none, of the field's
 * one coordinate. If the cells have no width yet, they get a range with round ends that holds nearly all of the weight.
 * The arrays live in `pool`. RH_BAD_INPUT if the observable has only one value, or is not finite where density lies. */
rh_status rh_ref_bin(const rh_ref_problem *problem, const rh_ref_field *field, rh_ref_table *table, rh_pool *pool,
                     rh_error *error);

#endif
