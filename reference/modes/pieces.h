/* A matrix of formulas as a polynomial in the coordinates that are not on grids. */
#ifndef RH_REFERENCE_MODES_PIECES_H
#define RH_REFERENCE_MODES_PIECES_H

#include "reference/modes/model.h"

/* In one place of the matrix: a number, times a function of the coordinates on grids, times some variables. */
typedef struct {
    size_t place; /* by rh_index_of_entry */
    double coefficient;
    rh_node_id shape;
    uint32_t degree, variables[RH_REF_HIGHEST_POWER]; /* they ascend, and may repeat; the rest are 0 */
} rh_ref_piece;

typedef RH_LIST(rh_ref_piece) rh_ref_pieces;

/* More than so many at any stage would take too long on a tree anyway. */
enum { RH_REF_MOST_PIECES = 1 << 22 };

/* Sorts them by degree, variables, shape and place, and sums those that agree in all four. What cancels is dropped. */
void rh_ref_pieces_merge(rh_ref_pieces *pieces);

/* The piece times one more variable, for which it has room. */
rh_ref_piece rh_ref_piece_times(rh_ref_piece piece, uint32_t variable);

/* degrees[node] is its degree in the coordinates that are not on grids; RH_REF_HIGHEST_POWER + 1 if that is higher, or
 * if it is no polynomial in them. `is_on_grid` is NULL if none is. */
void rh_ref_find_degrees(const rh_graph *graph, const bool *is_on_grid, uint8_t *degrees);

/* For a matrix of at most RH_REF_HIGHEST_POWER. The shapes are added to the graph, and the pieces are merged. False if
 * there are too many, or memory runs out. */
bool rh_ref_expand(rh_graph *graph, const uint8_t *degrees, const rh_matrix *matrix, size_t levels,
                   rh_ref_pieces *pieces, rh_pool *pool);

#endif
