/* A [potential] or [observable] section: keys such as V01 or A[10,11], folded into the upper triangle. */
#include "common/import/reader.h"

#include "common/formula/algebra.h"
#include "common/formula/formula.h"

#include <stdlib.h>

typedef struct {
    const rh_ini_entry *entry;
    size_t row, column; /* row <= column */
    bool is_lower;      /* it was given the other way round */
    bool is_identity;   /* a key with no indices */
    rh_complex_node value;
} given;

typedef RH_LIST(given) given_list;

static bool take_digit(rh_span *rest, size_t *index)
{
    rh_span after = *rest;
    const uint32_t c = rh_span_take_character(&after), zero = c < 0x80 ? '0' : U'₀';
    if (c < zero || c > zero + 9) return false;
    if (*index < 100000000) *index = 10 * *index + (c - zero);
    *rest = after;
    return true;
}

/* Reads 01, _01, [0,1], (0, 1), [0][1] and their like. Two digits with nothing between are two indices. */
static bool read_indices(rh_span rest, size_t indices[2])
{
    size_t count = 0, digits = 0;
    while (!rh_span_is_empty(rest)) {
        if (strchr("_ ,[](){}", *rest.start)) {
            rest.start++;
            continue;
        }
        if (count == 2) return false;
        const size_t before = digits;
        while (take_digit(&rest, &indices[count]))
            digits++;
        if (digits == before) return false;
        count++;
    }
    if (count != 1 || digits != 2) return count == 2;
    indices[1] = indices[0] % 10;
    indices[0] /= 10;
    return true;
}

static rh_status read_key(rh_reader *r, const rh_ini_entry *entry, const char *letter, given *element)
{
    const rh_excerpt *key = &entry->key;
    rh_span rest = key->text;
    size_t indices[2] = {0, 0};
    if (!rh_span_take(&rest, letter) || (!rh_span_is_empty(rest) && !read_indices(rest, indices)))
        return RH_REFUSE(
            key, r->error,
            "unknown key '%.*s'; an element is written %s00, %s01 or %s[10,11], and %s alone multiplies the identity",
            RH_SHOW(key->text), letter, letter, letter, letter);
    const bool is_lower = indices[0] > indices[1];
    *element =
        (given){entry, indices[is_lower], indices[!is_lower], is_lower, rh_span_is_empty(rest), {RH_ZERO, RH_ZERO}};
    if (r->c->levels > 0 && element->column >= r->c->levels)
        return RH_REFUSE(key, r->error,
                         "'%.*s' names level %zu, but the potential's highest is %zu (levels count from 0)",
                         RH_SHOW(key->text), element->column, r->c->levels - 1);
    if (element->column >= RH_MAX_LEVELS)
        return RH_REFUSE(key, r->error, "'%.*s' needs %zu levels, and the limit is %d levels", RH_SHOW(key->text),
                         element->column + 1, RH_MAX_LEVELS);
    return RH_OK;
}

static int by_place(const void *first, const void *second)
{
    const given *a = first, *b = second;
    if (a->row != b->row) return a->row < b->row ? -1 : 1;
    if (a->column != b->column) return a->column < b->column ? -1 : 1;
    if (a->is_lower != b->is_lower) return a->is_lower ? 1 : -1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

static bool same_place(const given *a, const given *b)
{
    return a->row == b->row && a->column == b->column;
}

static rh_status read_elements(rh_reader *r, const rh_section *section, const char *letter, given_list *list)
{
    for (size_t i = 0; i < section->entries.count; i++) {
        given element;
        RH_TRY(read_key(r, &section->entries.items[i], letter, &element));
        RH_TRY(rh_formula_compile(&r->scope, &element.entry->value, &element.value, r->error));
        if (element.is_lower) element.value = rh_complex_conjugate(&r->c->graph, element.value);
        if (!RH_APPEND(&r->scratch, list, element)) return RH_OUT_OF_MEMORY(r->error);
    }
    return RH_OK;
}

/* Copies the identity's value down the diagonal, and sorts. */
static rh_status arrange(rh_reader *r, given_list *list)
{
    size_t identity = 0;
    while (identity < list->count && !list->items[identity].is_identity)
        identity++;
    for (size_t level = identity < list->count ? 1 : r->c->levels; level < r->c->levels; level++) {
        given copy = list->items[identity];
        copy.row = copy.column = level;
        if (!RH_APPEND(&r->scratch, list, copy)) return RH_OUT_OF_MEMORY(r->error);
    }
    if (list->count > 1) qsort(list->items, list->count, sizeof *list->items, by_place);
    for (size_t i = 1; i < list->count; i++) {
        const given *a = &list->items[i - 1], *b = &list->items[i];
        if (same_place(a, b) && a->is_lower == b->is_lower)
            return rh_ini_refuse_repeat(&a->entry->key, &b->entry->key, r->error);
    }
    return RH_OK;
}

static void claim(rh_reader *r, const given *element, rh_complex_node expected, const given *partner)
{
    if (element->value.re == expected.re && element->value.im == expected.im) return;
    const rh_claim item = {element->value, expected, &element->entry->key, partner ? &partner->entry->key : NULL};
    if (!RH_APPEND(&r->scratch, &r->claims, item)) r->scratch.failed = true;
}

static rh_status build_matrix(rh_reader *r, given_list *list, rh_matrix *matrix)
{
    RH_TRY(arrange(r, list));
    rh_element *elements = RH_NEW(&r->c->pool, rh_element, list->count);
    if (!elements) return RH_OUT_OF_MEMORY(r->error);
    matrix->elements = elements;
    for (size_t i = 0; i < list->count; i++) {
        const given *element = &list->items[i];
        if (i > 0 && same_place(element - 1, element)) {
            claim(r, element, element[-1].value, element - 1);
            continue;
        }
        const bool is_diagonal = element->row == element->column;
        const rh_complex_node value = is_diagonal ? rh_complex_real(element->value.re) : element->value;
        if (is_diagonal) claim(r, element, value, NULL);
        if (value.re == RH_ZERO && value.im == RH_ZERO) continue;
        const rh_excerpt *key = &element->entry->key;
        rh_element *kept = &elements[matrix->count++];
        *kept = (rh_element){element->row, element->column, value,
                             rh_pool_printf(&r->c->pool, "%s:%zu:%zu", key->path, key->line, key->column)};
        matrix->is_complex |= value.im != RH_ZERO;
        if (!kept->where || !RH_APPEND(&r->scratch, &r->roots, &kept->value)) return RH_OUT_OF_MEMORY(r->error);
    }
    return RH_OK;
}

/* Papers often count levels from 1, which here would add a level with V = 0. */
static void warn_of_empty_level(const rh_reader *r, const rh_section *section, const given_list *list)
{
    bool is_named[RH_MAX_LEVELS] = {false};
    for (size_t i = 0; i < list->count; i++)
        is_named[list->items[i].row] = is_named[list->items[i].column] = true;
    for (size_t level = 0; level < r->c->levels; level++)
        if (!is_named[level]) {
            RH_WARN(&section->kind, r->context, "no element names level %zu, so V is 0 there; levels count from 0",
                    level);
            return;
        }
}

rh_status rh_read_potential(rh_reader *r, const rh_section *section)
{
    given_list list = {0};
    RH_TRY(read_elements(r, section, "V", &list));
    for (size_t i = 0; i < list.count; i++)
        if (list.items[i].column >= r->c->levels) r->c->levels = list.items[i].column + 1;
    RH_TRY(build_matrix(r, &list, &r->c->potential));
    warn_of_empty_level(r, section, &list);
    return RH_OK;
}

rh_status rh_read_observable(rh_reader *r, const rh_section *section, rh_matrix *observable)
{
    if (section->entries.count == 0)
        return RH_REFUSE(&section->name, r->error, "the observable '%s' is empty; give A = ... or elements such as A01",
                         observable->name);
    given_list list = {0};
    RH_TRY(read_elements(r, section, "A", &list));
    return build_matrix(r, &list, observable);
}
