#include "pimd/plan/tiles.h"

#include "common/base/list.h"
#include "pimd/plan/link_forms.h"

#include <math.h>
#include <string.h>

static const double least_path_weight = 1e-10;
enum { STARTS_IN_A_WINDOW = 4 }; /* the kernel multiplies so many rows at once; more would only widen the window */

typedef struct {
    rh_plan *plan;
    size_t levels;
    const double *reach; /* G, levels x levels; NULL if one tile has all */
    double least_reach;
    bool *is_wanted;                           /* [slot] */
    bool *is_started, *is_reached, *is_inside; /* [level] */
    rh_pool scratch;
} tiler;

static rh_link_layout layout_of(const tiler *t)
{
    return (rh_link_layout){.levels = t->levels, .is_hermitian = true, .is_complex = t->plan->c->potential.is_complex};
}

static void find_reach(tiler *t)
{
    const size_t levels = t->levels, order = rh_core_order(t->plan);
    const double *constant = rh_constant_couplings(t->plan, &t->scratch), time = t->plan->c->beta / 2;
    double *sizes = RH_NEW(&t->scratch, double, levels *levels);
    if (t->scratch.failed) return;
    for (size_t i = 0; i < levels; i++)
        for (size_t j = 0; j < levels; j++)
            if (i != j)
                sizes[i * levels + j] =
                    -hypot(constant[i * order + j], order > levels ? constant[i * order + levels + j] : 0);
    const rh_constant_matrix matrix = rh_constant_matrix_make(levels, sizes, &t->scratch);
    t->reach = rh_constant_exponential(&matrix, time, &t->scratch);
    if (t->reach) t->least_reach = sqrt(least_path_weight) * exp(time * matrix.values[0]);
}

static bool joins(const tiler *t, size_t i, size_t j)
{
    const rh_link_layout layout = layout_of(t);
    return i != j && (t->is_wanted[rh_real_slot(layout, i, j)] ||
                      (layout.is_complex && t->is_wanted[rh_imaginary_slot(layout, i, j)]));
}

/* The levels without a tile that lie nearest to `first`, which is one of them. */
static size_t pick_starts(const tiler *t, size_t first, uint32_t *starts)
{
    size_t count = 0;
    for (size_t next = first; next < t->levels && count < (t->reach ? STARTS_IN_A_WINDOW : RH_MOST_STARTS);) {
        starts[count++] = (uint32_t)next;
        t->is_started[next] = true;
        next = t->levels;
        for (size_t j = 0; j < t->levels; j++) {
            const double *row = t->reach ? t->reach + first * t->levels : NULL;
            if (!t->is_started[j] && (next == t->levels || (row && row[j] > row[next]))) next = j;
        }
    }
    return count;
}

static void find_window(const tiler *t, const uint32_t *starts, size_t count)
{
    for (size_t j = 0; j < t->levels; j++) {
        t->is_reached[j] = !t->reach;
        for (size_t s = 0; s < count && t->reach; s++)
            t->is_reached[j] |= starts[s] == j || !(fabs(t->reach[starts[s] * t->levels + j]) < t->least_reach);
    }
    for (size_t j = 0; j < t->levels; j++) {
        t->is_inside[j] = t->is_reached[j];
        for (size_t i = 0; i < t->levels && !t->is_inside[j]; i++)
            t->is_inside[j] = t->is_reached[i] && joins(t, i, j);
    }
    for (size_t s = 0; s < count; s++)
        t->is_inside[starts[s]] = false; /* they stand first */
}

/* A row (a, b) of real and imaginary parts times i s is (-s b, s a). */
static void add_taps(const tiler *t, rh_tile *tile)
{
    const rh_link_layout layout = layout_of(t);
    RH_LIST(rh_tap) taps = {0};
    for (uint32_t left = 0; left < tile->size; left++) {
        for (uint32_t right = 0; right < tile->size; right++) {
            const size_t i = tile->levels[left], j = tile->levels[right];
            if (i == j) continue;
            const bool from_imaginary = tile->window[left] != i,
                       is_mixed = from_imaginary != (tile->window[right] != j);
            const rh_tap tap = {.left = left,
                                .right = right,
                                .slot = is_mixed ? rh_imaginary_slot(layout, i, j) : rh_real_slot(layout, i, j),
                                .sign = is_mixed && from_imaginary == (i < j) ? -1 : 1};
            if (t->is_wanted[tap.slot] && !RH_APPEND(&t->plan->pool, &taps, tap)) return;
        }
    }
    tile->taps = taps.items;
    tile->tap_count = taps.count;
}

static rh_tile make_tile(const tiler *t, size_t first)
{
    const size_t order = rh_core_order(t->plan);
    uint32_t *window = RH_NEW(&t->plan->pool, uint32_t, order), *levels = RH_NEW(&t->plan->pool, uint32_t, order);
    rh_tile tile = {.window = window, .levels = levels};
    if (t->plan->pool.failed) return tile;
    tile.size = tile.starts = pick_starts(t, first, window);
    find_window(t, window, tile.starts);
    for (uint32_t j = 0; j < t->levels; j++)
        if (t->is_inside[j]) window[tile.size++] = j;
    memcpy(levels, window, tile.size * sizeof *window);
    for (size_t i = 0, real_parts = tile.size; i < real_parts && order > t->levels; i++) {
        levels[tile.size] = levels[i];
        window[tile.size++] = levels[i] + (uint32_t)t->levels;
    }
    add_taps(t, &tile);
    return tile;
}

static void list_slots(const tiler *t, rh_tiles *tiles)
{
    const rh_operator_terms *operators = &t->plan->measurement.views[0].operators;
    size_t *slots = RH_NEW(&t->plan->pool, size_t, operators->term_count);
    tiles->slots = slots;
    for (size_t i = 0; i < operators->term_count && slots; i++) {
        if (!t->is_wanted[operators->terms[i].slot]) slots[tiles->slot_count++] = operators->terms[i].slot;
        t->is_wanted[operators->terms[i].slot] = true;
    }
}

rh_tiles rh_tiles_make(rh_plan *plan)
{
    tiler t = {.plan = plan, .levels = plan->levels};
    t.is_wanted = RH_NEW(&t.scratch, bool, rh_slot_count(layout_of(&t)));
    t.is_started = RH_NEW(&t.scratch, bool, t.levels);
    t.is_reached = RH_NEW(&t.scratch, bool, t.levels);
    t.is_inside = RH_NEW(&t.scratch, bool, t.levels);
    rh_tile *items = RH_NEW(&plan->pool, rh_tile, t.levels);
    rh_tiles tiles = {.items = items};
    if (t.levels > RH_MOST_STARTS) find_reach(&t);
    plan->pool.failed |= t.scratch.failed;
    if (!plan->pool.failed) list_slots(&t, &tiles);
    for (size_t first = 0; first < t.levels && !plan->pool.failed; first++) {
        if (t.is_started[first]) continue;
        const rh_tile tile = items[tiles.count++] = make_tile(&t, first);
        tiles.area += tile.starts * tile.size;
        tiles.products += (double)(tile.starts * tile.size * tile.size);
        if (tile.size > tiles.widest) tiles.widest = tile.size;
    }
    rh_pool_free(&t.scratch);
    return tiles;
}
