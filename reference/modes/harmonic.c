#include "reference/modes/harmonic.h"

#include "reference/linalg/dense.h"
#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>

enum { LARGEST_BLOCK = 2000 };               /* of coordinates that are coupled to each other; it takes some seconds */
static const double flat = 64 * DBL_EPSILON; /* of a block's greatest curvature: LAPACK cannot tell less from 0 */

size_t rh_ref_set_of(size_t *links, size_t member)
{
    while (links[member] != member)
        member = links[member] = links[links[member]];
    return member;
}

void rh_ref_join_sets(size_t *links, size_t a, size_t b)
{
    const size_t first = rh_ref_set_of(links, a), second = rh_ref_set_of(links, b);
    links[first > second ? first : second] = first > second ? second : first;
}

/* An old variable is offset + sum_k weights[k] q[variables[k]]. */
typedef struct {
    double offset;
    size_t count;
    const size_t *variables;
    const double *weights;
} linear_form;

typedef struct {
    const rh_case *input;
    rh_ref_polynomials *polynomials;
    size_t place; /* of the chosen level's diagonal element */
    double *frequencies;
    size_t *leading;
    linear_form *forms;
    rh_pool *pool;
    bool *too_large;
} mover;

static size_t diagonal_place(size_t level, size_t levels)
{
    return rh_index_of_entry((rh_matrix_entry){.row = level, .column = level}, levels);
}

/* The level with the lowest well, as far as its parabolas along the axes show. */
static size_t choose_place(const mover *in, double *slopes)
{
    const rh_ref_pieces *potential = &in->polynomials->sums[RH_REF_OF_POTENTIAL];
    size_t best = 0;
    double lowest = HUGE_VAL;
    for (size_t level = 0; level < in->input->levels; level++) {
        const size_t place = diagonal_place(level, in->input->levels);
        double bottom = 0;
        memset(slopes, 0, in->input->dimension * sizeof *slopes);
        for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
            if (piece->place != place || piece->shape != RH_ONE) continue;
            if (piece->degree == 0) bottom += piece->coefficient;
            if (piece->degree == 1) slopes[piece->variables[0]] = piece->coefficient;
            if (piece->degree == 2 && piece->variables[0] == piece->variables[1])
                bottom -= pow(slopes[piece->variables[0]], 2) / (4 * piece->coefficient);
        }
        if (bottom < lowest) best = place;
        lowest = fmin(lowest, bottom);
    }
    return best;
}

/* Coordinates that the level's Hessian couples. */
typedef struct {
    RH_LIST(size_t) members;
    double *hessian; /* weighted by the masses */
} block;

static rh_status diagonalise(const mover *in, const block *coupled, rh_error *error)
{
    const size_t size = coupled->members.count, *members = coupled->members.items;
    double *squares = RH_NEW(in->pool, double, size), *weights = RH_NEW(in->pool, double, size *size);
    if (!squares || !weights) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_dense_eigen(rh_ref_square_matrix(size, 1, coupled->hessian), squares, error));
    for (size_t mode = 0; mode < size; mode++) {
        const double *vector = coupled->hessian + mode * size;
        size_t leading = 0;
        for (size_t i = 0; i < size; i++) {
            if (fabs(vector[i]) > fabs(vector[leading])) leading = i;
            weights[i * size + mode] = vector[i] / sqrt(in->input->coordinates[members[i]].mass * sqrt(squares[mode]));
        }
        if (!(squares[mode] > flat * squares[size - 1]))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: the potential does not confine %s: level %zu does not rise along a mix of that and "
                           "other coordinates",
                           in->input->path, in->input->coordinates[members[leading]].name,
                           rh_entry_of_index(in->place, in->input->levels).row);
        in->frequencies[members[mode]] = sqrt(squares[mode]);
        in->leading[members[mode]] = members[leading];
        in->forms[members[mode]] = (linear_form){.count = size, .variables = members, .weights = weights + mode * size};
    }
    return RH_OK;
}

static rh_status refuse_size(const mover *in, const char *what, int most, rh_error *error)
{
    return rh_ref_refuse_tree(in->input, in->too_large, error, "it has over %d %s", most, what);
}

static rh_status find_modes(const mover *in, const rh_ref_pieces *well, rh_error *error)
{
    const size_t dimension = in->input->dimension;
    size_t *links = RH_NEW(in->pool, size_t, dimension), *places = RH_NEW(in->pool, size_t, dimension);
    block *blocks = RH_NEW(in->pool, block, dimension);
    if (in->pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t axis = 0; axis < dimension; axis++)
        links[axis] = axis;
    for (size_t i = 0; i < well->count; i++)
        rh_ref_join_sets(links, well->items[i].variables[0], well->items[i].variables[1]);
    for (size_t axis = 0; axis < dimension; axis++) {
        block *own = &blocks[rh_ref_set_of(links, axis)];
        places[axis] = own->members.count;
        if (places[axis] == LARGEST_BLOCK) return refuse_size(in, "coupled coordinates", LARGEST_BLOCK, error);
        if (!in->polynomials->is_on_grid[axis]) (void)RH_APPEND(in->pool, &own->members, axis);
    }
    for (block *own = blocks; own < blocks + dimension; own++)
        if (own->members.count > 0) own->hessian = RH_NEW(in->pool, double, own->members.count * own->members.count);
    if (in->pool->failed) return RH_OUT_OF_MEMORY(error);
    for (const rh_ref_piece *piece = well->items; piece < well->items + well->count; piece++) {
        const size_t a = piece->variables[0], b = piece->variables[1];
        const block *own = &blocks[rh_ref_set_of(links, a)];
        own->hessian[places[a] * own->members.count + places[b]] =
            (a == b ? 2 : 1) * piece->coefficient /
            sqrt(in->input->coordinates[a].mass * in->input->coordinates[b].mass);
    }
    for (const block *own = blocks; own < blocks + dimension; own++)
        if (own->members.count > 0) RH_TRY(diagonalise(in, own, error));
    return RH_OK;
}

/* Appends `so_far` times the forms of the old piece's variables from number `next` on. */
static bool multiply_out(const mover *in, const rh_ref_piece *old, size_t next, rh_ref_piece so_far,
                         rh_ref_pieces *made)
{
    if (so_far.coefficient == 0) return true;
    if (next == old->degree) return made->count < RH_REF_MOST_PIECES && RH_APPEND(in->pool, made, so_far);
    const linear_form *form = &in->forms[old->variables[next]];
    for (size_t k = 0; k <= form->count; k++) {
        rh_ref_piece more = k < form->count ? rh_ref_piece_times(so_far, (uint32_t)form->variables[k]) : so_far;
        more.coefficient *= k < form->count ? form->weights[k] : form->offset;
        if (!multiply_out(in, old, next + 1, more, made)) return false;
    }
    return true;
}

static rh_status substitute(const mover *in, rh_error *error)
{
    for (rh_ref_pieces *sum = in->polynomials->sums; sum < in->polynomials->sums + in->polynomials->count; sum++) {
        rh_ref_pieces made = {0};
        for (const rh_ref_piece *old = sum->items; old < sum->items + sum->count; old++) {
            const rh_ref_piece bare = {.place = old->place, .coefficient = old->coefficient, .shape = old->shape};
            if (multiply_out(in, old, 0, bare, &made)) continue;
            return in->pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error)
                                    : refuse_size(in, "terms", RH_REF_MOST_PIECES, error);
        }
        rh_ref_pieces_merge(&made);
        *sum = made;
    }
    return RH_OK;
}

static void add_to_every_level(const mover *in, rh_ref_piece piece)
{
    for (size_t level = 0; level < in->input->levels && piece.coefficient != 0; level++) {
        piece.place = diagonal_place(level, in->input->levels);
        (void)RH_APPEND(in->pool, &in->polynomials->sums[RH_REF_OF_POTENTIAL], piece);
    }
}

/* A mode that every level displaces is measured from the chosen level's minimum. One that some level leaves alone stays
 * as it is, so that a mode on one site of an aggregate goes on coupling to that site only. */
static rh_status centre_modes(const mover *in, rh_error *error)
{
    static const double one = 1;
    const size_t dimension = in->input->dimension, levels = in->input->levels;
    rh_ref_pieces *potential = &in->polynomials->sums[RH_REF_OF_POTENTIAL];
    size_t *displacers = RH_NEW(in->pool, size_t, dimension), *variables = RH_NEW(in->pool, size_t, dimension);
    if (in->pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t mode = 0; mode < dimension; mode++) {
        variables[mode] = mode;
        in->forms[mode] = (linear_form){.count = 1, .variables = &variables[mode], .weights = &one};
    }
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
        const rh_matrix_entry entry = rh_entry_of_index(piece->place, levels);
        if (piece->degree != 1 || piece->shape != RH_ONE || entry.row != entry.column) continue;
        const size_t mode = piece->variables[0];
        displacers[mode]++;
        if (piece->place == in->place) in->forms[mode].offset = -piece->coefficient / in->frequencies[mode];
    }
    for (size_t mode = 0; mode < dimension; mode++)
        if (displacers[mode] < levels) in->forms[mode].offset = 0;
    RH_TRY(substitute(in, error));
    double constant = 0;
    for (uint32_t mode = 0; mode < dimension; mode++) {
        const double slope = in->frequencies[mode] * in->forms[mode].offset;
        constant += slope * in->forms[mode].offset / 2;
        add_to_every_level(in, (rh_ref_piece){.coefficient = slope, .shape = RH_ONE, .degree = 1, .variables = {mode}});
    }
    add_to_every_level(in, (rh_ref_piece){.coefficient = constant, .shape = RH_ONE});
    rh_ref_pieces_merge(potential);
    return in->pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}

rh_status rh_ref_move_to_normal_modes(const rh_case *input, rh_ref_polynomials *polynomials, double *frequencies,
                                      size_t *leading, rh_pool *pool, bool *too_large, rh_error *error)
{
    mover in = {.input = input,
                .polynomials = polynomials,
                .frequencies = frequencies,
                .leading = leading,
                .forms = RH_NEW(pool, linear_form, input->dimension),
                .pool = pool,
                .too_large = too_large};
    double *slopes = RH_NEW(pool, double, input->dimension);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    in.place = choose_place(&in, slopes);
    rh_ref_pieces well = {0}, *potential = &polynomials->sums[RH_REF_OF_POTENTIAL];
    for (size_t i = 0; i < potential->count; i++)
        if (potential->items[i].place == in.place && potential->items[i].degree == 2)
            (void)RH_APPEND(pool, &well, potential->items[i]);
    RH_TRY(find_modes(&in, &well, error));
    for (size_t i = 0; i < well.count; i++) {
        well.items[i].coefficient = -well.items[i].coefficient;
        add_to_every_level(&in, well.items[i]);
    }
    rh_ref_pieces_merge(potential);
    RH_TRY(substitute(&in, error));
    return centre_modes(&in, error);
}
