#include "common/case/quantity.h"

#include "common/base/list.h"
#include "common/text/span.h"
#include "common/text/spelling.h"
#include "common/text/text.h"

typedef RH_LIST(rh_quantity) quantities;

#define ROW(row_kind, bit, row_name, row_shape, row_unit)                                                              \
    {.kind = (row_kind), .name = (row_name), .shape = (row_shape), .unit = (row_unit)},
#define FLAGGED_ROW(kind, bit, name, shape, unit, flag, help) ROW(kind, bit, name, shape, unit)
static const rh_built_in built_in[] = {RH_QUANTITY_TABLE(ROW, ROW, FLAGGED_ROW)};
enum { BUILT_IN_COUNT = sizeof built_in / sizeof *built_in };

/* In the list of all names, the index of the one that stands for a whole series. */
#define WHOLE_SERIES SIZE_MAX

const rh_built_in *rh_built_in_of(rh_quantity_kind kind)
{
    for (size_t i = 0; i < BUILT_IN_COUNT; i++)
        if (built_in[i].kind == kind) return &built_in[i];
    return NULL;
}

unsigned rh_flagged_kinds(const rh_quantity_flags *flags)
{
    unsigned kinds = 0;
    for (unsigned bit = 0; bit < RH_MAX_KINDS; bit++)
        if (flags->is_given[bit]) kinds |= 1U << bit;
    return kinds;
}

bool rh_quantity_is_built_in(const char *name)
{
    for (const rh_built_in *row = built_in; row < built_in + BUILT_IN_COUNT; row++) {
        const size_t length = strlen(row->name);
        if (!(row->kind & RH_USUAL_QUANTITIES) || strncmp(name, row->name, length) != 0) continue;
        const size_t digits = strspn(name + length, "0123456789");
        if (name[length + digits] == '\0' && (digits > 0) == (row->shape == RH_ONE_PER_LEVEL)) return true;
    }
    return false;
}

/* Each list_ function gives false if memory runs out. */
static bool list_one(rh_pool *pool, quantities *all, rh_quantity_kind kind, size_t index, const char *name)
{
    return name && RH_APPEND(pool, all, (rh_quantity){.kind = kind, .index = index, .name = name});
}

static bool names_observable(const rh_case *c, const char *name)
{
    for (size_t i = 0; i < c->observable_count; i++)
        if (strcmp(c->observables[i].name, name) == 0) return true;
    return false;
}

/* Results are found by their names, so one that the case has taken gets a _ at its end. NULL if memory runs out. */
static const char *free_name(const rh_case *c, const char *name, rh_pool *pool)
{
    while (name && names_observable(c, name))
        name = rh_pool_printf(pool, "%s_", name);
    return name;
}

static const char *name_entry(const rh_case *c, const char *series, rh_matrix_entry entry, rh_pool *pool)
{
    const char *part = entry.is_imaginary ? "_imag" : "";
    return free_name(c, rh_pool_printf(pool, "%s_%zu_%zu%s", series, entry.row, entry.column, part), pool);
}

static bool list_matrix(const rh_case *c, const rh_built_in *row, rh_pool *pool, quantities *all)
{
    bool fits = list_one(pool, all, row->kind, WHOLE_SERIES, row->name);
    for (size_t index = 0; index < 2 * c->levels * c->levels; index++) {
        const rh_matrix_entry entry = rh_entry_of_index(index, c->levels);
        const bool exists =
            entry.is_imaginary ? rh_case_is_complex(c) && entry.row < entry.column : entry.row <= entry.column;
        if (exists) fits &= list_one(pool, all, row->kind, index, name_entry(c, row->name, entry, pool));
    }
    return fits;
}

static bool list_all(const rh_case *c, rh_pool *pool, quantities *all)
{
    bool fits = true;
    for (size_t i = 0; i < c->observable_count; i++)
        fits &= list_one(pool, all, RH_OBSERVABLE, i, c->observables[i].name);
    for (const rh_built_in *row = built_in; row < built_in + BUILT_IN_COUNT; row++) {
        if (row->kind == RH_LOG_Z_RATIO && !c->changed) continue;
        switch (row->shape) {
        case RH_ONE_NUMBER: fits &= list_one(pool, all, row->kind, 0, free_name(c, row->name, pool)); break;
        case RH_LEVEL_MATRIX: fits &= list_matrix(c, row, pool, all); break;
        case RH_ONE_PER_LEVEL:
            for (size_t level = 0; level < c->levels && c->levels > 1; level++)
                fits &= list_one(pool, all, row->kind, level,
                                 free_name(c, rh_pool_printf(pool, "%s%zu", row->name, level), pool));
            break;
        }
    }
    return fits;
}

/* Of the names that fit what was typed, the longest wins, as a name may itself hold commas. Then the case's own wins
 * over a flagged quantity's, and last the one in its letter case. */
static size_t rank_of_match(const rh_quantity *quantity, rh_span typed)
{
    const bool is_usual = quantity->kind & RH_USUAL_QUANTITIES;
    return rh_span_length(typed) << 2 | (size_t)is_usual << 1 | rh_span_equals(typed, quantity->name);
}

/* Takes a name and the comma after it. NULL if no name stands there. */
static const rh_quantity *take_quantity(const quantities *all, rh_span *rest)
{
    const rh_quantity *best = NULL;
    size_t best_rank = 0;
    const rh_span whole = *rest;
    for (size_t i = 0; i < all->count; i++) {
        rh_span after = whole;
        if (!rh_span_take(&after, all->items[i].name)) continue;
        const size_t rank = rank_of_match(&all->items[i], (rh_span){whole.start, after.start});
        rh_span_take_spaces(&after);
        const bool is_whole_name = rh_span_is_empty(after) || rh_span_take(&after, ",");
        if (!is_whole_name || rank <= best_rank) continue;
        best = &all->items[i];
        best_rank = rank;
        *rest = after;
    }
    return best;
}

static rh_status refuse_unknown(const rh_case *c, const quantities *all, unsigned offered, rh_span rest, rh_pool *pool,
                                rh_error *error)
{
    rh_spelling spelling = {.word = rh_span_copy(rh_span_trim((rh_span){rest.start, rh_span_find(rest, ',')}), pool)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(error);
    if (strcmp(spelling.word, rh_built_in_of(RH_LOG_Z_RATIO)->name) == 0)
        return RH_FAIL(error, RH_BAD_INPUT, "'%s' needs --ratio NAME=VALUE, to say which [define] changes",
                       spelling.word);
    if (rh_quantity_is_built_in(spelling.word))
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no quantity '%s': it has %s", c->path, spelling.word,
                       c->levels > 1 ? "fewer levels, which count from 0" : "only one level");
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].kind & offered) rh_spelling_offer(&spelling, all->items[i].name);
    return RH_FAIL(error, RH_BAD_INPUT, "unknown quantity '%s'; the nearest is '%s'", spelling.word,
                   spelling.nearest ? spelling.nearest : "energy");
}

typedef struct {
    quantities all, chosen; /* `chosen` has room for all */
    bool *is_chosen;        /* for each of `all` */
    unsigned offered;
} quantity_selection;

static void choose_once(quantity_selection *selection, size_t place)
{
    if (selection->is_chosen[place]) return;
    selection->chosen.items[selection->chosen.count++] = selection->all.items[place];
    selection->is_chosen[place] = true;
}

/* `quantity` is one of the selection's `all`. The name of a series is followed there by its elements. */
static rh_status choose(quantity_selection *selection, const rh_quantity *quantity, rh_error *error)
{
    if (!(quantity->kind & selection->offered))
        return RH_FAIL(error, RH_BAD_INPUT, "this solver cannot give '%s' with these settings", quantity->name);
    const size_t place = (size_t)(quantity - selection->all.items);
    if (quantity->index != WHOLE_SERIES) {
        choose_once(selection, place);
        return RH_OK;
    }
    for (size_t i = place + 1; i < selection->all.count && selection->all.items[i].kind == quantity->kind; i++)
        choose_once(selection, i);
    return RH_OK;
}

static rh_status choose_named(quantity_selection *selection, const rh_case *c, const char *names, rh_pool *pool,
                              rh_error *error)
{
    char *text;
    RH_TRY(rh_text_decode("--observe", names, strlen(names), pool, &text, error));
    for (rh_span rest = rh_span_trim(rh_span_of(text)); !rh_span_is_empty(rest); rh_span_take_spaces(&rest)) {
        const rh_quantity *found = take_quantity(&selection->all, &rest);
        if (!found && rh_span_take(&rest, ",")) continue;
        if (!found) return refuse_unknown(c, &selection->all, selection->offered, rest, pool, error);
        RH_TRY(choose(selection, found, error));
    }
    if (selection->chosen.count > 0) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "--observe needs the name of a quantity, such as energy");
}

static rh_status choose_kinds(quantity_selection *selection, unsigned kinds, rh_error *error)
{
    for (size_t i = 0; i < selection->all.count; i++)
        if ((selection->all.items[i].kind & kinds) && !selection->is_chosen[i])
            RH_TRY(choose(selection, &selection->all.items[i], error));
    return RH_OK;
}

rh_status rh_quantities_select(const rh_case *c, const char *names, rh_quantity_kinds kinds, rh_pool *pool,
                               rh_quantity_list *list, rh_error *error)
{
    quantity_selection selection = {.offered = kinds.offered};
    if (!list_all(c, pool, &selection.all)) return RH_OUT_OF_MEMORY(error);
    selection.chosen.items = RH_NEW(pool, rh_quantity, selection.all.count);
    selection.is_chosen = RH_NEW(pool, bool, selection.all.count);
    if (!selection.chosen.items || !selection.is_chosen) return RH_OUT_OF_MEMORY(error);
    RH_TRY(names ? choose_named(&selection, c, names, pool, error) : choose_kinds(&selection, kinds.usual, error));
    RH_TRY(choose_kinds(&selection, kinds.flagged | RH_LOG_Z_RATIO, error));
    *list = (rh_quantity_list){.items = selection.chosen.items, .count = selection.chosen.count};
    return RH_OK;
}
