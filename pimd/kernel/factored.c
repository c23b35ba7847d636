/* A tile carries a row for each of its starts through the links from the left, and keeps each stage. Columns then come
 * back from the right. Where a row meets its column, their products are the populations of a bead, which are also the
 * forces, and the coherences. Both are held as [place in the window][start]. */
#include "pimd/kernel/factored.h"

/* Of a block of a product: its sums and a column of operands fill the vector registers. */
enum { BLOCK_STARTS = 4, BLOCK_PLACES = 3 };

void find_factors(const workspace *w, const rh_bead_function *link, const vec *exponents, vec *value)
{
    const size_t beads = w->beads, end = (RH_MATRIX_SLOT + w->levels) * beads;
    const double sides = link->form == RH_FACTORS_ONE_SIDE ? 1 : 2;
    for (size_t k = 0; k < beads; k++) {
        vec highest = exponents[RH_MATRIX_SLOT * beads + k];
        for (size_t i = (RH_MATRIX_SLOT + 1) * beads + k; i < end; i += beads)
            highest = vec_max(highest, exponents[i]);
        value[RH_ACTION_SLOT * beads + k] = exponents[RH_ACTION_SLOT * beads + k] - sides * highest;
        for (size_t i = RH_MATRIX_SLOT * beads + k; i < end; i += beads)
            value[i] = exponents[i] - highest;
    }
    size_t i = RH_MATRIX_SLOT * beads;
    for (; i + DECAYS_AT_ONCE <= end; i += DECAYS_AT_ONCE)
        decay_each(value + i, DECAYS_AT_ONCE);
    for (; i < end; i++)
        value[i] = decay(value[i]);
}

/* One tile's way round one chain. Its sizes are passed apart, so that the compiler may know them. */
typedef struct {
    const workspace *w;
    const link_chain *chain;
    const rh_tile *tile;
    size_t links;
    vec *stages; /* [link + 1][place][start] */
    vec *scales; /* [link]: the rescalings; and then the power of two that they have taken out */
} tile_pass;

typedef struct {
    size_t starts, size;
} tile_shape;

INLINE void multiply_block(tile_shape shape, const double *core, const vec *in, vec *out, size_t starts, size_t places)
{
    vec sums[BLOCK_PLACES][BLOCK_STARTS] = {0};
    for (size_t i = 0; i < shape.size; i++)
        for (size_t j = 0; j < places; j++)
            for (size_t s = 0; s < starts; s++)
                sums[j][s] += core[j * shape.size + i] * in[i * shape.starts + s];
    for (size_t j = 0; j < places; j++)
        for (size_t s = 0; s < starts; s++)
            out[j * shape.starts + s] = sums[j][s];
}

INLINE void multiply_starts(tile_shape shape, const double *core, const vec *in, vec *out, size_t starts)
{
    size_t j = 0;
    for (; j + BLOCK_PLACES <= shape.size; j += BLOCK_PLACES)
        multiply_block(shape, core + j * shape.size, in, out + j * shape.starts, starts, BLOCK_PLACES);
    if (shape.size - j == 2) multiply_block(shape, core + j * shape.size, in, out + j * shape.starts, starts, 2);
    if (shape.size - j == 1) multiply_block(shape, core + j * shape.size, in, out + j * shape.starts, starts, 1);
}

/* The core is symmetric, so this serves rows and columns alike. */
INLINE void multiply_by_core(tile_shape shape, const double *core, const vec *in, vec *out)
{
    size_t s = 0;
    for (; s + BLOCK_STARTS <= shape.starts; s += BLOCK_STARTS)
        multiply_starts(shape, core, in + s, out + s, BLOCK_STARTS);
    if (shape.starts - s == 3) multiply_starts(shape, core, in + s, out + s, 3);
    if (shape.starts - s == 2) multiply_starts(shape, core, in + s, out + s, 2);
    if (shape.starts - s == 1) multiply_starts(shape, core, in + s, out + s, 1);
}

INLINE const double *core_in_window(const tile_pass *p, tile_shape shape)
{
    const double *whole = p->chain->link->core;
    const uint32_t *window = p->tile->window;
    const size_t order = rh_core_order(p->w->plan);
    if (p->w->plan->links.tiles.count == 1 && shape.starts == order) return whole;
    for (size_t i = 0; i < shape.size; i++)
        for (size_t j = 0; j < shape.size; j++)
            p->w->window_core[i * shape.size + j] = whole[window[i] * order + window[j]];
    return p->w->window_core;
}

INLINE void apply_factors(const tile_pass *p, tile_shape shape, size_t bead, vec scale, const vec *in, vec *out)
{
    const size_t beads = p->w->beads;
    const vec *factors = p->chain->value + RH_MATRIX_SLOT * beads + bead;
    for (size_t i = 0; i < shape.size; i++) {
        const vec factor = scale * factors[p->tile->levels[i] * beads];
        for (size_t e = i * shape.starts; e < (i + 1) * shape.starts; e++)
            out[e] = factor * in[e];
    }
}

INLINE void pass_from_left(const tile_pass *p, tile_shape shape, vec *room)
{
    const size_t area = shape.starts * shape.size;
    const double *core = core_in_window(p, shape);
    const bool has_both_sides = p->chain->link->form == RH_FACTORS_BOTH_SIDES;
    vec *rows = p->stages, exponent = splat(0);
    for (size_t e = 0; e < area; e++)
        rows[e] = splat(e / shape.starts == e % shape.starts);
    for (size_t n = 0, k = p->chain->first; n < p->links; n++, k += p->chain->spacing, rows += area) {
        p->scales[n] = n % RESCALE_EVERY == RESCALE_EVERY - 1 ? rescaling(rows, area, &exponent) : splat(1);
        apply_factors(p, shape, k, p->scales[n], rows, room);
        multiply_by_core(shape, core, room, rows + area);
        if (has_both_sides) apply_factors(p, shape, k, splat(1), rows + area, rows + area);
    }
    p->scales[p->links] = exponent;
}

INLINE vec meeting(tile_shape shape, const vec *rows, size_t left, const vec *columns, size_t right)
{
    vec sum = splat(0);
    for (size_t s = 0; s < shape.starts; s++)
        sum += rows[left * shape.starts + s] * columns[right * shape.starts + s];
    return sum;
}

INLINE void add_populations(const tile_pass *p, tile_shape shape, const vec *rows, const vec *columns, bool is_density,
                            vec *out)
{
    for (size_t i = 0; i < shape.size; i++) {
        const size_t level = p->tile->levels[i];
        const size_t slot = is_density ? rh_real_slot(p->chain->link->layout, level, level) : RH_MATRIX_SLOT + level;
        out[slot * p->w->beads] += meeting(shape, rows, i, columns, i);
    }
}

/* `room` holds two sets of columns. */
INLINE void pass_from_right(const tile_pass *p, tile_shape shape, const trace_request *request, closing ends, vec *room)
{
    const size_t area = shape.starts * shape.size, beads = p->w->beads;
    const double *core = core_in_window(p, shape);
    const bool has_both_sides = p->chain->link->form == RH_FACTORS_BOTH_SIDES, is_density = !request->is_stand_in;
    const vec *rows = p->stages + p->links * area;
    vec *columns = room, *longer = room + area;
    for (size_t e = 0; e < area; e++)
        columns[e] = ends.of_product * rows[e] + (e / shape.starts == e % shape.starts ? ends.of_identity : splat(0));
    for (size_t n = p->links; n-- > 0;) {
        const size_t k = p->chain->first + n * p->chain->spacing;
        if (has_both_sides && !is_density) add_populations(p, shape, rows, columns, false, request->out + k);
        if (has_both_sides) apply_factors(p, shape, k, splat(1), columns, columns);
        multiply_by_core(shape, core, columns, longer);
        apply_factors(p, shape, k, p->scales[n], longer, columns);
        rows -= area;
        add_populations(p, shape, rows, columns, is_density, request->out + k);
        for (const rh_tap *tap = p->tile->taps; is_density && tap < p->tile->taps + p->tile->tap_count; tap++)
            request->out[tap->slot * beads + k] += tap->sign * meeting(shape, rows, tap->left, columns, tap->right);
    }
}

/* Without `ends`, from the left. */
INLINE void pass_in(const tile_pass *p, tile_shape shape, const trace_request *request, const closing *ends, vec *room)
{
    if (ends)
        pass_from_right(p, shape, request, *ends, room);
    else
        pass_from_left(p, shape, room);
}

/* With the sizes known, the compiler keeps the columns of a few levels in registers. */
static void pass(const tile_pass *p, const trace_request *request, const closing *ends)
{
    const tile_shape shape = {.starts = p->tile->starts, .size = p->tile->size};
    vec room[2 * BLOCK_PLACES * BLOCK_PLACES];
    if (shape.starts == 2 && shape.size == 2)
        pass_in(p, (tile_shape){.starts = 2, .size = 2}, request, ends, room);
    else if (shape.starts == 3 && shape.size == 3)
        pass_in(p, (tile_shape){.starts = 3, .size = 3}, request, ends, room);
    else
        pass_in(p, shape, request, ends, p->w->matrices);
}

static tile_pass first_pass(const workspace *w, const link_chain *chain)
{
    return (tile_pass){.w = w,
                       .chain = chain,
                       .tile = w->plan->links.tiles.items,
                       .links = w->beads / chain->spacing,
                       .stages = w->partial,
                       .scales = w->rescaling};
}

/* False after the last tile. */
static bool next_pass(tile_pass *p)
{
    p->stages += (p->links + 1) * p->tile->starts * p->tile->size;
    p->scales += p->links + 1;
    return ++p->tile < p->w->plan->links.tiles.items + p->w->plan->links.tiles.count;
}

static void clear(const workspace *w, const link_chain *chain, size_t slot, vec *out)
{
    for (size_t k = chain->first; k < w->beads; k += chain->spacing)
        out[slot * w->beads + k] = splat(0);
}

static void clear_output(const workspace *w, const link_chain *chain, const trace_request *request)
{
    const rh_tiles *tiles = &w->plan->links.tiles;
    for (size_t i = 0; i < w->levels; i++)
        clear(w, chain, request->is_stand_in ? RH_MATRIX_SLOT + i : rh_real_slot(chain->link->layout, i, i),
              request->out);
    for (size_t i = 0; i < tiles->slot_count && !request->is_stand_in; i++)
        clear(w, chain, tiles->slots[i], request->out);
}

/* A tile's product over 2^highest. */
static vec share_of(const tile_pass *p, vec highest)
{
    return p->w->plan->links.tiles.count == 1 ? splat(1) : decay((p->scales[p->links] - highest) * M_LN2);
}

vec factored_trace(const workspace *w, const link_chain *chain, const trace_request *request)
{
    vec highest = splat(-(double)INFINITY), trace = splat(0), norm = splat(0), action = splat(0);
    tile_pass p = first_pass(w, chain);
    do {
        pass(&p, request, NULL);
        highest = vec_max(highest, p.scales[p.links]);
    } while (next_pass(&p));

    p = first_pass(w, chain);
    do {
        const size_t starts = p.tile->starts, area = starts * p.tile->size;
        const vec *product = p.stages + p.links * area, share = share_of(&p, highest);
        for (size_t s = 0; s < starts; s++)
            trace += share * product[s * starts + s];
        for (size_t e = 0; e < area && request->floor > 0; e++)
            norm += (share * product[e]) * (share * product[e]);
    } while (next_pass(&p));
    for (size_t k = chain->first; k < w->beads; k += chain->spacing)
        action += chain->value[RH_ACTION_SLOT * w->beads + k];
    const closing ends = close_ring(request, highest * M_LN2 - action, trace, norm);
    if (!request->out) return ends.result;

    clear_output(w, chain, request);
    p = first_pass(w, chain);
    do {
        const vec share = share_of(&p, highest);
        pass(&p, request,
             &(closing){.of_identity = share * ends.of_identity, .of_product = share * share * ends.of_product});
    } while (next_pass(&p));
    return ends.result;
}
