/* How weight falls off towards one edge of a grid, in position or in momentum. */
#ifndef RH_REFERENCE_TAILS_TAIL_H
#define RH_REFERENCE_TAILS_TAIL_H

#include <stddef.h>

/* weight[i] is all the weight in the outermost i + 1 cells, or wavenumbers. A zeroed tail has none. */
typedef struct {
    double *weight;
    size_t count;
    size_t edge_cells; /* so many count as the edge */
    size_t inset;      /* the cells further out still, which hold no points */
} rh_ref_tail;

/* The weight at its edge. */
double rh_ref_tail_edge(const rh_ref_tail *tail);

/* -ln(weight), from 0 to where rounding takes over. */
double rh_ref_efolds_of(double weight);

/* By how many cells the edge should move outwards for the weight at it to be exp(-goal): at most `most`, and negative
 * if there is room to spare. Below exp(-trusted) the tail's shape is not to be believed. */
double rh_ref_tail_shift(const rh_ref_tail *tail, double goal, double trusted, double most);

#endif
