/* The density on each level, at the centres of equal cells. */
#ifndef RH_REFERENCE_DISTRIBUTION_FIELD_H
#define RH_REFERENCE_DISTRIBUTION_FIELD_H

#include "reference/problem/problem.h"

/* Evenly spaced cells along one axis. */
typedef struct {
    double lower, upper;
    size_t count;
} rh_ref_cells;

static inline double rh_ref_cell_width(rh_ref_cells cells)
{
    return (cells.upper - cells.lower) / (double)cells.count;
}

static inline double rh_ref_cell_centre(rh_ref_cells cells, size_t place)
{
    return cells.lower + ((double)place + 0.5) * rh_ref_cell_width(cells);
}

typedef struct {
    size_t dimension;
    rh_ref_cells axes[RH_REF_AXES];
    size_t depth;   /* numbers in each cell: one for each level */
    double *values; /* [depth][cell], with the first axis running fastest */
} rh_ref_field;

size_t rh_ref_field_cells(const rh_ref_field *field);
/* Of one cell. */
double rh_ref_field_volume(const rh_ref_field *field);
/* Sets all RH_REF_AXES numbers. */
void rh_ref_field_position(const rh_ref_field *field, size_t cell, double *position);

/* The matrix, by columns, that takes a Fourier series from its values at some cells to those at others. It is 0 at any
 * that lie outside the first. It lives in `pool`; NULL if memory runs out. */
const double *rh_ref_resampling(rh_ref_cells from, rh_ref_cells to, rh_pool *pool);

/* Moves the field to other cells along an axis, with such a matrix. Its new values lie in `room`. */
void rh_ref_field_resample(rh_ref_field *field, size_t axis, rh_ref_cells to, const double *matrix, double *room);
/* The same, with the matrix and the room from `pool`. False if memory runs out. */
bool rh_ref_field_move(rh_ref_field *field, size_t axis, rh_ref_cells to, rh_pool *pool);

/* Integrates all other axes out. Its new values live in `pool`. False if memory runs out. */
bool rh_ref_field_keep_axis(rh_ref_field *field, size_t axis, rh_pool *pool);

#endif
