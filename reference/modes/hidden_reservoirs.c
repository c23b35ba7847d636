#include "reference/modes/hidden_reservoirs.h"

#include "reference/modes/harmonic.h"
#include "reference/modes/level_sums.h"

#include <cblas.h>
#include <float.h>
#include <math.h>

static const double same_direction = 64 * DBL_EPSILON; /* of a column's greatest strength */

/* The linear pieces of one reservoir. */
typedef struct {
    RH_LIST(size_t) modes;
    rh_ref_pieces columns; /* each an operator: a place and a shape */
    double *strengths;     /* [column][mode] */
} gathering;

static bool is_of_hidden_mode(const rh_ref_hidden_modes *modes, const rh_ref_piece *piece)
{
    return piece->degree == 1 && modes->is_hidden[piece->variables[0]];
}

static size_t column_of(rh_ref_pieces *columns, const rh_ref_piece *piece, rh_pool *pool)
{
    for (size_t i = 0; i < columns->count; i++)
        if (columns->items[i].place == piece->place && columns->items[i].shape == piece->shape) return i;
    const rh_ref_piece column = {.place = piece->place, .coefficient = 1, .shape = piece->shape};
    return RH_APPEND(pool, columns, column) ? columns->count - 1 : 0;
}

/* column / base; NAN if they are not proportional. */
static double ratio_of(const double *column, const double *base, size_t count)
{
    const size_t greatest = cblas_idamax((int)count, base, 1);
    const double ratio = column[greatest] / base[greatest];
    for (size_t i = 0; i < count; i++)
        if (!(fabs(column[i] - ratio * base[i]) <= same_direction * fabs(column[greatest]))) return (double)NAN;
    return ratio;
}

/* Columns whose strengths are proportional are one operator. Gives the pieces of each, and moves its strengths up. */
static size_t merge_columns(const gathering *gathered, rh_ref_pieces *operators, rh_pool *scratch)
{
    const size_t rows = gathered->modes.count;
    size_t count = 0;
    for (size_t column = 0; column < gathered->columns.count; column++) {
        const double *strengths = gathered->strengths + column * rows;
        rh_ref_piece piece = gathered->columns.items[column];
        size_t into = 0;
        while (into < count && isnan(ratio_of(strengths, gathered->strengths + into * rows, rows)))
            into++;
        if (into < count)
            piece.coefficient = ratio_of(strengths, gathered->strengths + into * rows, rows);
        else
            memmove(gathered->strengths + count++ * rows, strengths, rows * sizeof *strengths);
        (void)RH_APPEND(scratch, &operators[into], piece);
    }
    return count;
}

static void add_reservoir(rh_ref_model *model, const rh_ref_hidden_modes *hidden, const gathering *gathered,
                          rh_pool *scratch)
{
    double *frequencies = RH_NEW(&model->pool, double, gathered->modes.count);
    rh_ref_sum *operators = RH_NEW(&model->pool, rh_ref_sum, gathered->columns.count);
    rh_ref_pieces *pieces = RH_NEW(scratch, rh_ref_pieces, gathered->columns.count);
    if (model->pool.failed || scratch->failed) return;
    for (size_t i = 0; i < gathered->modes.count; i++)
        frequencies[i] = hidden->frequencies[gathered->modes.items[i]];
    const rh_ref_mode_set modes = {.count = gathered->modes.count,
                                   .columns = merge_columns(gathered, pieces, scratch),
                                   .frequencies = frequencies,
                                   .strengths = gathered->strengths};
    for (size_t i = 0; i < modes.columns; i++) {
        rh_ref_pieces_merge(&pieces[i]);
        operators[i] = rh_ref_sum_by_shape(model, &pieces[i], scratch);
    }
    (void)RH_APPEND(&model->pool, &model->reservoirs,
                    (rh_ref_reservoir){.modes = modes, .operators = operators, .is_system = true});
}

/* Joins the modes that share an operator. */
static void link_by_operators(const rh_ref_hidden_modes *hidden, size_t dimension, size_t *links, rh_pool *scratch)
{
    const rh_ref_pieces *potential = hidden->potential;
    rh_ref_pieces columns = {0};
    RH_LIST(size_t) first_users = {0};
    for (size_t mode = 0; mode < dimension; mode++)
        links[mode] = mode;
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
        if (!is_of_hidden_mode(hidden, piece)) continue;
        const size_t column = column_of(&columns, piece, scratch);
        if (column >= first_users.count && !RH_APPEND(scratch, &first_users, piece->variables[0])) return;
        rh_ref_join_sets(links, first_users.items[column], piece->variables[0]);
    }
}

void rh_ref_add_hidden_reservoirs(rh_ref_model *model, const rh_ref_hidden_modes *modes, rh_pool *scratch)
{
    const size_t dimension = model->input->dimension;
    const rh_ref_pieces *potential = modes->potential;
    size_t *links = RH_NEW(scratch, size_t, dimension), *rows = RH_NEW(scratch, size_t, dimension);
    gathering *sets = RH_NEW(scratch, gathering, dimension);
    if (scratch->failed) return;
    link_by_operators(modes, dimension, links, scratch);
    for (size_t mode = 0; mode < dimension; mode++) {
        gathering *set = &sets[rh_ref_set_of(links, mode)];
        rows[mode] = set->modes.count;
        if (modes->is_hidden[mode]) (void)RH_APPEND(scratch, &set->modes, mode);
    }
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++)
        if (is_of_hidden_mode(modes, piece))
            (void)column_of(&sets[rh_ref_set_of(links, piece->variables[0])].columns, piece, scratch);
    for (gathering *set = sets; set < sets + dimension; set++)
        if (set->modes.count > 0) set->strengths = RH_NEW(&model->pool, double, set->modes.count * set->columns.count);
    if (scratch->failed || model->pool.failed) return;
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
        if (!is_of_hidden_mode(modes, piece)) continue;
        const size_t mode = piece->variables[0];
        gathering *set = &sets[rh_ref_set_of(links, mode)];
        set->strengths[column_of(&set->columns, piece, scratch) * set->modes.count + rows[mode]] =
            piece->coefficient / sqrt(modes->frequencies[mode]);
    }
    for (const gathering *set = sets; set < sets + dimension; set++)
        if (set->modes.count > 0) add_reservoir(model, modes, set, scratch);
}
