/* Keys such as V01 or A[10,11] are folded into the upper triangle, and sorted so that repeats and mirror images meet.
 */
#include "common/import/matrix_section.h"

#include "common/case/quantity.h"
#include "common/formula/algebra.h"
#include "common/formula/parser.h"
#include "common/import/case_dimensions.h"
#include "common/import/case_source.h"
#include "common/import/element_key.h"
#include "common/text/keywords.h"

#include <stdlib.h>

typedef struct {
    const rh_ini_entry *entry;
    size_t row, column; /* row <= column */
    bool is_lower;      /* it was given the other way round */
    bool is_identity;   /* a key with no indices */
    rh_complex_node value;
} given_element;

typedef RH_LIST(given_element) given_list;

static rh_status read_key(rh_reader *reader, const rh_ini_entry *entry, const char *letter, given_element *element)
{
    const rh_excerpt *key = &entry->key;
    rh_span rest = key->text;
    size_t indices[2] = {0, 0};
    if (!rh_span_take(&rest, letter) || (!rh_span_is_empty(rest) && !rh_element_indices(rest, indices)))
        return RH_REFUSE(
            key, reader->error,
            "unknown key '%.*s'; an element is written %s00, %s01 or %s[10,11], and %s alone multiplies the identity",
            RH_SHOW(key->text), letter, letter, letter, letter);
    const bool is_lower = indices[0] > indices[1];
    *element = (given_element){.entry = entry,
                               .row = indices[is_lower],
                               .column = indices[!is_lower],
                               .is_lower = is_lower,
                               .is_identity = rh_span_is_empty(rest)};
    /* Where the potential is formulas, the levels that S names have been counted in, if they are within the limit. */
    const bool is_past_limit = *letter == 'S' && element->column >= RH_MAX_LEVELS;
    if (reader->c->levels > 0 && element->column >= reader->c->levels && !is_past_limit)
        return RH_REFUSE(key, reader->error,
                         "'%.*s' names level %zu, but the potential's highest is %zu (levels count from 0)",
                         RH_SHOW(key->text), element->column, reader->c->levels - 1);
    if (element->column >= RH_MAX_LEVELS)
        return RH_REFUSE(key, reader->error, "'%.*s' needs %zu levels, and the limit is %d levels", RH_SHOW(key->text),
                         element->column + 1, RH_MAX_LEVELS);
    return RH_OK;
}

static int by_place(const void *first, const void *second)
{
    const given_element *a = first, *b = second;
    if (a->row != b->row) return a->row < b->row ? -1 : 1;
    if (a->column != b->column) return a->column < b->column ? -1 : 1;
    if (a->is_lower != b->is_lower) return a->is_lower ? 1 : -1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

static bool same_place(const given_element *a, const given_element *b)
{
    return a->row == b->row && a->column == b->column;
}

/* `role` is that of an element on the diagonal. */
static rh_status read_elements(rh_reader *reader, const rh_section *section, rh_formula_role role, given_list *list)
{
    const char *letter = role.kind == RH_ROLE_LEVEL ? "V" : role.kind == RH_ROLE_OBSERVABLE ? "A" : "S";
    for (size_t i = 0; i < section->entries.count; i++) {
        given_element element;
        RH_TRY(read_key(reader, &section->entries.items[i], letter, &element));
        RH_TRY(rh_formula_compile(&reader->scope, &element.entry->value, &element.value, reader->error));
        const bool is_coupling = role.kind == RH_ROLE_LEVEL && element.row != element.column;
        rh_note_role(reader, is_coupling ? (rh_formula_role){.kind = RH_ROLE_COUPLING} : role, 1);
        if (element.is_lower) element.value = rh_complex_conjugate(&reader->c->graph, element.value);
        if (!RH_APPEND(&reader->scratch, list, element)) return RH_OUT_OF_MEMORY(reader->error);
    }
    return RH_OK;
}

/* Copies the identity's value down the diagonal, and sorts. */
static rh_status arrange(rh_reader *reader, given_list *list)
{
    size_t identity = 0;
    while (identity < list->count && !list->items[identity].is_identity)
        identity++;
    const bool has_identity = identity < list->count;
    for (size_t level = 1; has_identity && level < reader->c->levels; level++) {
        given_element copy = list->items[identity];
        copy.row = copy.column = level;
        if (!RH_APPEND(&reader->scratch, list, copy)) return RH_OUT_OF_MEMORY(reader->error);
    }
    if (list->count > 1) qsort(list->items, list->count, sizeof *list->items, by_place);
    for (size_t i = 1; i < list->count; i++) {
        const given_element *a = &list->items[i - 1], *b = &list->items[i];
        if (same_place(a, b) && a->is_lower == b->is_lower)
            return rh_refuse_repeat(&a->entry->key, &b->entry->key, reader->error);
    }
    return RH_OK;
}

static void require_equal(rh_reader *reader, const given_element *element, rh_complex_node expected,
                          const given_element *partner)
{
    if (element->value.re == expected.re && element->value.im == expected.im) return;
    const rh_hermitian_pair pair = {.value = element->value,
                                    .expected = expected,
                                    .key = &element->entry->key,
                                    .partner = partner ? &partner->entry->key : NULL};
    if (!RH_APPEND(&reader->scratch, &reader->hermitian_pairs, pair)) reader->scratch.failed = true;
}

static rh_status build_matrix(rh_reader *reader, given_list *list, rh_matrix *matrix)
{
    RH_TRY(arrange(reader, list));
    rh_element *elements = RH_NEW(&reader->c->pool, rh_element, list->count);
    if (!elements) return RH_OUT_OF_MEMORY(reader->error);
    matrix->elements = elements;
    for (size_t i = 0; i < list->count; i++) {
        const given_element *element = &list->items[i];
        if (i > 0 && same_place(element - 1, element)) {
            require_equal(reader, element, element[-1].value, element - 1);
            continue;
        }
        const bool is_diagonal = element->row == element->column;
        const rh_complex_node value = is_diagonal ? rh_complex_real(element->value.re) : element->value;
        if (is_diagonal) require_equal(reader, element, value, NULL);
        if (value.re == RH_ZERO && value.im == RH_ZERO) continue;
        rh_element *kept = &elements[matrix->count++];
        *kept = (rh_element){.row = element->row,
                             .column = element->column,
                             .value = value,
                             .where = rh_excerpt_place(&element->entry->key, &reader->c->pool)};
        matrix->is_complex |= value.im != RH_ZERO;
        if (!kept->where || !RH_APPEND(&reader->scratch, &reader->roots, &kept->value))
            return RH_OUT_OF_MEMORY(reader->error);
    }
    return RH_OK;
}

/* Papers often count levels from 1, which here would add a level with V = 0. */
static void warn_of_empty_level(const rh_reader *reader, const rh_section *section, const given_list *list)
{
    bool is_named[RH_MAX_LEVELS] = {false};
    for (size_t i = 0; i < list->count; i++)
        is_named[list->items[i].row] = is_named[list->items[i].column] = true;
    for (size_t level = 0; level < reader->c->levels; level++)
        if (!is_named[level]) {
            RH_WARN(&section->kind, reader->context, "no element names level %zu, so V is 0 there; levels count from 0",
                    level);
            return;
        }
}

static rh_status read_formulas(rh_reader *reader, const rh_section *section, size_t least_levels)
{
    given_list list = {0};
    RH_TRY(read_elements(reader, section, (rh_formula_role){.kind = RH_ROLE_LEVEL}, &list));
    reader->c->levels = least_levels;
    for (size_t i = 0; i < list.count; i++)
        if (list.items[i].column >= reader->c->levels) reader->c->levels = list.items[i].column + 1;
    RH_TRY(build_matrix(reader, &list, &reader->c->potential));
    if (!reader->c->source) warn_of_empty_level(reader, section, &list);
    return RH_OK;
}

rh_status rh_read_potential(rh_reader *reader, const rh_section *section, size_t least_levels)
{
    const bool has_formulas = section->entries.count > 0, has_source = reader->source.open;
    if (has_formulas && has_source && !reader->source.takes_formulas)
        return RH_REFUSE(&section->kind, reader->error,
                         "the case has a [potential], and %s gives another; drop one of them", reader->source.flag);
    if (!has_formulas && !has_source)
        return RH_FAIL(
            reader->error, RH_BAD_INPUT,
            "%s:%zu:1: the case has no potential; put V00 = ... under [potential], or give --plugin or --socket",
            reader->c->path, section->kind.line ? section->kind.line : 1);
    if (has_source) RH_TRY(rh_open_source(reader));
    if (has_formulas) RH_TRY(read_formulas(reader, section, least_levels));
    return has_source ? rh_fit_source(reader, has_formulas) : RH_OK;
}

static rh_status read_observable(rh_reader *reader, const rh_section *section, size_t index, rh_matrix *observable)
{
    if (section->entries.count == 0)
        return RH_REFUSE(&section->name, reader->error,
                         "the observable '%s' is empty; give A = ... or elements such as A01", observable->name);
    given_list list = {0};
    RH_TRY(read_elements(reader, section, (rh_formula_role){.kind = RH_ROLE_OBSERVABLE, .index = index}, &list));
    return build_matrix(reader, &list, observable);
}

rh_status rh_read_bath_operator(rh_reader *reader, const rh_section *elements, rh_matrix *coupling)
{
    given_list list = {0};
    RH_TRY(read_elements(reader, elements, (rh_formula_role){.kind = RH_ROLE_BATH_OPERATOR}, &list));
    return build_matrix(reader, &list, coupling);
}

rh_status rh_read_observables(rh_reader *reader, const rh_section_list *sections)
{
    rh_matrix *observables = RH_NEW(&reader->c->pool, rh_matrix, sections->count);
    if (!observables) return RH_OUT_OF_MEMORY(reader->error);
    rh_names seen = {0};
    for (size_t i = 0, earlier; i < sections->count; i++) {
        const rh_excerpt *name = &sections->items[i]->name;
        if (rh_names_find(&seen, name->text, &earlier))
            return rh_refuse_repeat(&sections->items[earlier]->name, name, reader->error);
        observables[i].name = rh_span_copy(name->text, &reader->c->pool);
        if (!observables[i].name || !rh_names_add(&seen, name->text, i, &reader->scratch))
            return RH_OUT_OF_MEMORY(reader->error);
        if (rh_quantity_is_built_in(observables[i].name))
            return RH_REFUSE(name, reader->error, "'%s' is a built-in quantity; give the observable another name",
                             observables[i].name);
        RH_TRY(read_observable(reader, sections->items[i], i, &observables[i]));
    }
    reader->c->observables = observables;
    reader->c->observable_count = sections->count;
    return RH_OK;
}
