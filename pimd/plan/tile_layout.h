/* The trace of factored links is a sum over the level that a path starts on. In a chain or a lattice a path stays near
 * its start, so a few neighbouring starts share a window of levels, and only that part of each matrix is multiplied.
 *
 * The paths from level s that reach level j weigh at most G_sj^2 times a path that stays on one level, where G =
 * exp(beta |V_o| / 2). A window has every level for which that is above 1e-10, and all that an observable joins to
 * them.
 */
#ifndef RH_PIMD_PLAN_TILE_LAYOUT_H
#define RH_PIMD_PLAN_TILE_LAYOUT_H

#include <stddef.h>
#include <stdint.h>

enum { RH_MOST_STARTS = 8 };

/* One term of a coefficient of the density: sign * (row from the left)[left] * (column from the right)[right]. */
typedef struct {
    uint32_t left, right; /* places in the window */
    size_t slot;
    double sign;
} rh_tap;

typedef struct {
    const uint32_t *window; /* rows of the constant matrix; the starts come first */
    const uint32_t *levels; /* of those rows */
    size_t starts, size;
    const rh_tap *taps; /* for the elements off the diagonal */
    size_t tap_count;
} rh_tile;

typedef struct {
    const rh_tile *items;
    size_t count;
    size_t area, widest; /* the sum of starts * size, and the largest size */
    double products;     /* for one bead */
    const size_t *slots; /* that the taps add to */
    size_t slot_count;
} rh_tiles;

#endif
