/* Modes whose operators are proportional form a class. The classes' operators are brought to reduced row echelon form,
 * whose rows are a sparse basis of their span. Classes that share rows are merged if they have fewer rows than they are
 * classes. So the sites of an aggregate stay apart, and 200 modes on two levels need at most three operators. */
#include "pimd/reduction/groups.h"

#include "common/base/hash.h"
#include "pimd/reduction/blocks.h"

#include <stdlib.h>

static const double most_elimination = 5e6; /* entries written, 120 MB; past it the classes are not merged */

typedef struct {
    size_t mode;
    rh_sparse vector; /* its coupling, less the shift */
    rh_entry scale;   /* the largest entry of that */
    double key;       /* the same for proportional vectors */
} coupled_mode;

typedef struct {
    const coupled_mode *members;
    size_t count;
    double doubt; /* the size of the first one's scale over its value */
} mode_class;

typedef struct {
    rh_effort *effort;
    size_t levels;
    rh_adder adder;
    RH_LIST(mode_class) classes;
    RH_LIST(rh_sparse_row) rows; /* each is 1 at its own index, and 0 at the others' */
    size_t *row_of;              /* for each index: its row, from 1, or 0 */
    rh_grouping found;
} grouper;

static int by_value(const void *first, const void *second)
{
    const rh_entry *a = first, *b = second;
    return a->value != b->value ? (a->value > b->value) - (a->value < b->value) : rh_entry_by_index(a, b);
}

/* The constant that the most levels have on the diagonal; of several, that of the lowest level. */
static rh_entry commonest_constant(rh_sparse vector, size_t levels, rh_entry *diagonal)
{
    size_t given = 0;
    while (given < vector.count && vector.entries[given].index < levels)
        given++;
    if (2 * given < levels) return (rh_entry){0};
    for (size_t level = 0; level < levels; level++)
        diagonal[level] = (rh_entry){.index = level};
    for (size_t i = 0; i < given; i++)
        diagonal[vector.entries[i].index] = vector.entries[i];
    qsort(diagonal, levels, sizeof *diagonal, by_value);
    rh_entry best = {0};
    for (size_t first = 0, end = 0, most = 0; first < levels; first = end) {
        rh_entry lowest = diagonal[first];
        for (end = first + 1; end < levels && diagonal[end].value - diagonal[first].value <=
                                                  RH_ROUNDING * (diagonal[end].size + diagonal[first].size);
             end++)
            if (diagonal[end].index < lowest.index) lowest = diagonal[end];
        if (end - first < most || (end - first == most && lowest.index > best.index)) continue;
        most = end - first;
        best = lowest;
    }
    return best;
}

static void add_identity(grouper *in, rh_entry factor)
{
    for (factor.index = 0; factor.value != 0 && factor.index < in->levels; factor.index++)
        rh_add_entry(&in->adder, factor);
}

static int by_key(const void *first, const void *second)
{
    const coupled_mode *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->mode > b->mode) - (a->mode < b->mode);
}

static bool are_proportional(const coupled_mode *a, const coupled_mode *b)
{
    if (a->vector.count != b->vector.count) return false;
    for (size_t i = 0; i < a->vector.count; i++) {
        const rh_entry *x = &a->vector.entries[i], *y = &b->vector.entries[i];
        const double own = x->value / a->scale.value, other = y->value / b->scale.value;
        if (x->index != y->index || fabs(own - other) > RH_ROUNDING * fabs(own)) return false;
    }
    return true;
}

/* Those that are known best come first, to give the rows their digits. */
static int by_doubt(const void *first, const void *second)
{
    const mode_class *a = first, *b = second;
    if (a->doubt != b->doubt) return a->doubt < b->doubt ? -1 : 1;
    return (a->members->mode > b->members->mode) - (a->members->mode < b->members->mode);
}

static void find_classes(grouper *in, const rh_sparse *couplings, size_t mode_count)
{
    coupled_mode *modes = RH_SCRATCH(in->effort, coupled_mode, mode_count);
    rh_entry *diagonal = RH_SCRATCH(in->effort, rh_entry, in->levels);
    size_t count = 0;
    for (size_t j = 0; j < mode_count; j++) {
        const rh_entry shift = commonest_constant(couplings[j], in->levels, diagonal);
        in->found.shifts[j] = shift.value;
        rh_add_scaled(&in->adder, couplings[j], 1);
        add_identity(in, rh_entry_times(shift, rh_exact_entry(0, -1)));
        coupled_mode mode = {.mode = j, .vector = rh_take_sum(&in->adder)};
        if (mode.vector.count == 0) continue;
        mode.scale = rh_largest_entry(mode.vector);
        RH_EACH (entry, mode.vector)
            mode.key += entry->value / mode.scale.value * (double)rh_hash_word(0, entry->index);
        modes[count++] = mode;
    }
    qsort(modes, count, sizeof *modes, by_key);
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (end = first + 1; end < count && are_proportional(&modes[first], &modes[end]);)
            end++;
        const double doubt = modes[first].scale.size / fabs(modes[first].scale.value);
        RH_PUSH(in->effort, &in->classes, (mode_class){.members = &modes[first], .count = end - first, .doubt = doubt});
    }
    if (in->classes.count > 1) qsort(in->classes.items, in->classes.count, sizeof(mode_class), by_doubt);
}

/* What the rows leave of a vector. */
static rh_sparse remainder_of(grouper *in, rh_sparse vector)
{
    rh_add_scaled(&in->adder, vector, 1);
    RH_EACH (entry, vector)
        if (in->row_of[entry->index])
            rh_add_multiple(&in->adder, in->rows.items[in->row_of[entry->index] - 1].vector,
                            rh_entry_times(*entry, rh_exact_entry(0, -1)));
    return rh_take_sum(&in->adder);
}

/* Its largest entry is exactly 1. */
static rh_sparse normalised(grouper *in, rh_sparse vector)
{
    const double scale = rh_largest_entry(vector).value;
    RH_EACH (entry, vector)
        rh_add_entry(&in->adder, rh_exact_entry(entry->index, entry->value / scale));
    return rh_take_sum(&in->adder);
}

/* False if it is too much work. */
static bool find_rows(grouper *in)
{
    double written = 0;
    for (size_t k = 0; k < in->classes.count && written <= most_elimination; k++) {
        const rh_sparse rest = remainder_of(in, in->classes.items[k].members->vector);
        if (rest.count == 0) continue;
        const rh_sparse_row row = {.index = rh_largest_entry(rest).index, .vector = normalised(in, rest)};
        for (size_t r = 0; r < in->rows.count; r++) {
            rh_sparse *other = &in->rows.items[r].vector;
            const rh_entry *shared = rh_find_entry(*other, row.index);
            if (!shared) continue;
            rh_add_scaled(&in->adder, *other, 1);
            rh_add_scaled(&in->adder, row.vector, -shared->value);
            *other = rh_exact_multiple(in->effort, rh_take_sum(&in->adder), 1);
            written += 2 * (double)other->count;
        }
        RH_PUSH(in->effort, &in->rows, row);
        in->row_of[row.index] = in->rows.count;
    }
    return written <= most_elimination;
}

static void add_class(grouper *in, const mode_class *alike)
{
    rh_coupling_group group = {.couplings = RH_SCRATCH(in->effort, double, alike->count)};
    RH_PUSH(in->effort, &group.operators, normalised(in, alike->members->vector));
    for (size_t i = 0; i < alike->count; i++) {
        RH_PUSH(in->effort, &group.modes, alike->members[i].mode);
        group.couplings[i] = alike->members[i].scale.value;
    }
    RH_PUSH(in->effort, &in->found.groups, group);
}

/* A block has classes, and then rows, which are numbered on from the classes. */
static const rh_sparse_row *row_at(const grouper *in, const rh_block *block, size_t place)
{
    return &in->rows.items[block->members[place] - in->classes.count];
}

/* If the block's rows add up to the identity, one of them is spare: the place of the lowest level's. Otherwise 0. */
static size_t spare_row(grouper *in, const rh_block *block, size_t class_count)
{
    size_t spare = 0;
    for (size_t place = class_count; place < block->count; place++) {
        const rh_sparse_row *row = row_at(in, block, place);
        if (row->index >= in->levels) continue;
        rh_add_scaled(&in->adder, row->vector, -1);
        if (!spare || row->index < row_at(in, block, spare)->index) spare = place;
    }
    add_identity(in, rh_exact_entry(0, 1));
    return rh_take_sum(&in->adder).count == 0 ? spare : 0;
}

static double entry_at(rh_sparse vector, size_t index)
{
    const rh_entry *entry = rh_find_entry(vector, index);
    return entry ? entry->value : 0;
}

static void merge_classes(grouper *in, const rh_block *block, size_t class_count)
{
    rh_coupling_group group = {0};
    RH_LIST(double) couplings = {0};
    const size_t spare = spare_row(in, block, class_count);
    for (size_t place = class_count; place < block->count; place++)
        if (place != spare) RH_PUSH(in->effort, &group.operators, row_at(in, block, place)->vector);
    for (size_t k = 0; k < class_count; k++) {
        const mode_class *alike = &in->classes.items[block->members[k]];
        for (const coupled_mode *mode = alike->members; mode < alike->members + alike->count; mode++) {
            const double shift = spare ? entry_at(mode->vector, row_at(in, block, spare)->index) : 0;
            in->found.shifts[mode->mode] += shift;
            RH_PUSH(in->effort, &group.modes, mode->mode);
            for (size_t place = class_count; place < block->count; place++) {
                const size_t index = row_at(in, block, place)->index;
                if (place != spare)
                    RH_PUSH(in->effort, &couplings, entry_at(mode->vector, index) - (index < in->levels ? shift : 0));
            }
        }
    }
    group.couplings = couplings.items;
    RH_PUSH(in->effort, &in->found.groups, group);
}

/* Rounding can grow in an elimination, so the rows must prove that they give each class back. */
static void add_block(grouper *in, const rh_block *block, bool may_merge)
{
    size_t class_count = 0;
    while (class_count < block->count && block->members[class_count] < in->classes.count)
        class_count++;
    may_merge &= block->count - class_count < class_count;
    for (size_t k = 0; may_merge && k < class_count; k++)
        may_merge = remainder_of(in, in->classes.items[block->members[k]].members->vector).count == 0;
    if (may_merge) merge_classes(in, block, class_count);
    for (size_t k = 0; !may_merge && k < class_count; k++)
        add_class(in, &in->classes.items[block->members[k]]);
}

static int by_first_operator(const void *first, const void *second)
{
    const rh_coupling_group *a = first, *b = second;
    const int order = rh_entry_by_index(a->operators.items->entries, b->operators.items->entries);
    return order ? order : (*a->modes.items > *b->modes.items) - (*a->modes.items < *b->modes.items);
}

rh_grouping rh_group_modes(rh_effort *effort, const rh_sparse *couplings, size_t mode_count, size_t length,
                           size_t levels)
{
    grouper in = {.effort = effort,
                  .levels = levels,
                  .adder = rh_adder_new(effort, length),
                  .row_of = RH_SCRATCH(effort, size_t, length),
                  .found.shifts = RH_SCRATCH(effort, double, mode_count)};
    find_classes(&in, couplings, mode_count);
    const bool has_rows = find_rows(&in);
    rh_partition partition = rh_partition_new(effort, in.classes.count + in.rows.count);
    for (size_t k = 0; k < in.classes.count; k++)
        RH_EACH (entry, in.classes.items[k].members->vector)
            if (in.row_of[entry->index]) rh_connect(&partition, k, in.classes.count + in.row_of[entry->index] - 1);
    rh_settle_blocks(effort, &partition);
    for (size_t b = 0; b < partition.block_count; b++)
        add_block(&in, &partition.blocks[b], has_rows);
    if (in.found.groups.count > 1)
        qsort(in.found.groups.items, in.found.groups.count, sizeof(rh_coupling_group), by_first_operator);
    return in.found;
}
