#include "common/import/kept_levels.h"

#include "common/formula/algebra.h"
#include "common/import/pruning.h"
#include "common/options/number_list.h"

#include <math.h>
#include <stdlib.h>

static const size_t left_out = SIZE_MAX;

/* From one way of counting levels to another. */
typedef struct {
    size_t old_count, new_count;
    size_t new_of[RH_MAX_LEVELS]; /* or left_out */
    bool adds_levels;             /* some new level is none of the old ones */
} renumbering;

static rh_status read_list(rh_reader *reader, const char *text, const char *where, size_t levels, renumbering *r)
{
    rh_number_list list;
    RH_TRY(rh_number_list_read(text, &(rh_list_rule){.where = where, .most = RH_MAX_LEVELS}, &reader->scratch, &list,
                               reader->error));
    *r = (renumbering){.old_count = levels, .new_count = list.count};
    for (size_t level = 0; level < levels; level++)
        r->new_of[level] = left_out;
    for (size_t i = 0; i < list.count; i++) {
        const double level = list.items[i].value;
        if (list.items[i].has_unit || !(level >= 0 && level < (double)levels) || level != floor(level))
            return RH_FAIL(reader->error, RH_BAD_INPUT,
                           "%s: '%.80s' is no level: they count from 0, and the highest here is %zu", where,
                           list.items[i].text, levels - 1);
        if (r->new_of[(size_t)level] != left_out)
            return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: level %.0f is listed twice", where, level);
        r->new_of[(size_t)level] = i;
    }
    return RH_OK;
}

static int by_place(const void *first, const void *second)
{
    const rh_element *a = first, *b = second;
    if (a->row != b->row) return a->row < b->row ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

static bool is_same_on_all_levels(const rh_matrix *matrix, size_t levels)
{
    for (const rh_element *e = matrix->elements; e < matrix->elements + matrix->count; e++)
        if (e->row != e->column || e->value.re != matrix->elements[0].value.re) return false;
    return matrix->count == levels;
}

/* Gives the matrix new elements, which become roots. */
static rh_status project(rh_reader *reader, const renumbering *r, rh_matrix *matrix)
{
    const bool is_spread = r->adds_levels && matrix->count > 0;
    if (is_spread && !is_same_on_all_levels(matrix, r->old_count))
        return RH_FAIL(reader->error, RH_BAD_INPUT,
                       "%s: this is given only for the levels that [model] keeps, and --levels asks for others; "
                       "change the case's own list instead",
                       matrix->elements[0].where);
    rh_element *elements = RH_NEW(&reader->c->pool, rh_element, is_spread ? r->new_count : matrix->count);
    if (!elements) return RH_OUT_OF_MEMORY(reader->error);
    size_t count = 0;
    for (; is_spread && count < r->new_count; count++) {
        elements[count] = matrix->elements[0];
        elements[count].row = elements[count].column = count;
    }
    for (const rh_element *e = matrix->elements; !is_spread && e < matrix->elements + matrix->count; e++) {
        const size_t row = r->new_of[e->row], column = r->new_of[e->column];
        if (row == left_out || column == left_out) continue;
        const bool is_lower = row > column;
        elements[count++] =
            (rh_element){.row = is_lower ? column : row,
                         .column = is_lower ? row : column,
                         .value = is_lower ? rh_complex_conjugate(&reader->c->graph, e->value) : e->value,
                         .where = e->where};
    }
    qsort(elements, count, sizeof *elements, by_place);
    *matrix = (rh_matrix){.name = matrix->name, .elements = elements, .count = count};
    for (rh_element *e = elements; e < elements + count; e++) {
        matrix->is_complex |= e->value.im != RH_ZERO;
        if (!RH_APPEND(&reader->scratch, &reader->roots, &e->value)) return RH_OUT_OF_MEMORY(reader->error);
    }
    return RH_OK;
}

/* The whole potential stays among the roots, for the flag to choose from. */
rh_status rh_keep_listed_levels(rh_reader *reader, const rh_excerpt *list)
{
    rh_case *c = reader->c;
    const char *text = rh_span_copy(list->text, &reader->scratch), *where = rh_excerpt_place(list, &reader->scratch);
    renumbering *r = RH_NEW(&reader->scratch, renumbering, 1);
    if (!text || !where || !r) return RH_OUT_OF_MEMORY(reader->error);
    RH_TRY(read_list(reader, text, where, c->levels, r));
    reader->kept = (rh_kept_levels){.whole = c->potential, .whole_levels = c->levels, .new_of = r->new_of};
    c->levels = r->new_count;
    return project(reader, r, &c->potential);
}

/* From the levels that the case's sections count to the wanted ones. */
static renumbering of_sections(const rh_reader *reader, const renumbering *wanted)
{
    if (!reader->kept.new_of) return *wanted;
    renumbering r = {.old_count = reader->c->levels, .new_count = wanted->new_count};
    for (size_t level = 0; level < wanted->old_count; level++) {
        const size_t in_sections = reader->kept.new_of[level];
        if (in_sections != left_out)
            r.new_of[in_sections] = wanted->new_of[level];
        else
            r.adds_levels |= wanted->new_of[level] != left_out;
    }
    return r;
}

static rh_status project_observables(rh_reader *reader, const renumbering *r)
{
    rh_case *c = reader->c;
    rh_matrix *observables = RH_NEW(&c->pool, rh_matrix, c->observable_count);
    if (!observables) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < c->observable_count; i++) {
        observables[i] = c->observables[i];
        RH_TRY(project(reader, r, &observables[i]));
    }
    c->observables = observables;
    return RH_OK;
}

/* A bath that touches no kept level goes. */
static rh_status project_baths(rh_reader *reader, const renumbering *r)
{
    rh_case *c = reader->c;
    rh_bath *baths = RH_NEW(&c->pool, rh_bath, c->bath_count);
    if (!baths) return RH_OUT_OF_MEMORY(reader->error);
    size_t count = 0;
    for (size_t i = 0; i < c->bath_count; i++) {
        baths[count] = c->baths[i];
        RH_TRY(project(reader, r, &baths[count].coupling));
        count += baths[count].coupling.count > 0;
    }
    c->baths = baths;
    c->bath_count = count;
    if (count > 0 || c->dimension > 0) return RH_OK;
    return RH_FAIL(reader->error, RH_BAD_INPUT,
                   "--levels: no bath acts on these levels, and the case has no coordinate");
}

rh_status rh_keep_flagged_levels(rh_reader *reader)
{
    rh_case *c = reader->c;
    const char *flag = reader->overrides->levels;
    if (!flag && !reader->kept.new_of) return RH_OK;
    if (c->source)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "--levels chooses among formulas, so it cannot go with %s",
                       reader->source.flag);
    const size_t whole_levels = reader->kept.new_of ? reader->kept.whole_levels : c->levels;
    renumbering wanted = {.old_count = whole_levels, .new_count = c->levels};
    if (flag)
        RH_TRY(read_list(reader, flag, "--levels", whole_levels, &wanted));
    else
        memcpy(wanted.new_of, reader->kept.new_of, whole_levels * sizeof *wanted.new_of);
    const renumbering sections = of_sections(reader, &wanted);
    if (reader->kept.new_of) c->potential = reader->kept.whole;
    reader->roots.count = 0;
    RH_TRY(project(reader, &wanted, &c->potential));
    RH_TRY(project_observables(reader, &sections));
    RH_TRY(project_baths(reader, &sections));
    c->levels = wanted.new_count;
    rh_context_note(reader->context, "%s: keeping %zu of %zu levels; results count them from 0, in the order listed",
                    c->path, c->levels, whole_levels);
    RH_TRY(rh_prune_graph(reader));
    return c->graph.failed ? RH_OUT_OF_MEMORY(reader->error) : RH_OK;
}
