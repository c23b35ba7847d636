#include "common/case/quantity.h"

#include "common/list.h"
#include "common/spelling.h"
#include "common/text/span.h"
#include "common/text/text.h"

typedef RH_LIST(rh_quantity) quantities;

/* A name that ends in '_' takes a level's number. */
static const rh_quantity built_in[] = {{RH_POPULATION, 0, "population_"},
                                       {RH_ADIABATIC_POPULATION, 0, "adiabatic_population_"},
                                       {RH_ENERGY, 0, "energy"},
                                       {RH_POTENTIAL, 0, "potential"},
                                       {RH_KINETIC, 0, "kinetic"},
                                       {RH_HEAT_CAPACITY, 0, "heat_capacity"},
                                       {RH_LOG_Z, 0, "log_z"}};
enum { BUILT_IN_COUNT = sizeof built_in / sizeof *built_in };

static bool has_levels(rh_quantity_kind kind)
{
    return kind == RH_POPULATION || kind == RH_ADIABATIC_POPULATION;
}

bool rh_quantity_is_built_in(const char *name)
{
    for (size_t i = 0; i < BUILT_IN_COUNT; i++) {
        const size_t length = strlen(built_in[i].name);
        if (strncmp(name, built_in[i].name, length) != 0) continue;
        const size_t digits = strspn(name + length, "0123456789");
        if (name[length + digits] == '\0' && (digits > 0) == has_levels(built_in[i].kind)) return true;
    }
    return false;
}

/* False if memory runs out. */
static bool list_all(const rh_case *c, rh_pool *pool, quantities *all)
{
    bool fits = true;
    for (size_t i = 0; i < c->observable_count; i++)
        fits &= RH_APPEND(pool, all, (rh_quantity){RH_OBSERVABLE, i, c->observables[i].name});
    for (size_t i = 0; i < BUILT_IN_COUNT; i++) {
        if (!has_levels(built_in[i].kind))
            fits &= RH_APPEND(pool, all, built_in[i]);
        else if (c->levels > 1)
            for (size_t level = 0; level < c->levels; level++) {
                const char *name = rh_pool_printf(pool, "%s%zu", built_in[i].name, level);
                fits &= name && RH_APPEND(pool, all, (rh_quantity){built_in[i].kind, level, name});
            }
    }
    return fits;
}

/* Takes a name and the comma after it. A name may itself hold commas, so the longest wins, then the one in its case. */
static const rh_quantity *take_quantity(const quantities *all, rh_span *rest)
{
    const rh_quantity *best = NULL;
    size_t best_score = 0;
    const rh_span whole = *rest;
    for (size_t i = 0; i < all->count; i++) {
        rh_span after = whole;
        if (!rh_span_take(&after, all->items[i].name)) continue;
        const rh_span name = {whole.start, after.start};
        const size_t score = 2 * rh_span_length(name) + rh_span_equals(name, all->items[i].name);
        rh_span_take_spaces(&after);
        if ((!rh_span_is_empty(after) && !rh_span_take(&after, ",")) || score <= best_score) continue;
        best = &all->items[i];
        best_score = score;
        *rest = after;
    }
    return best;
}

static rh_status refuse_unknown(const rh_case *c, const quantities *all, unsigned offered, rh_span rest, rh_pool *pool,
                                rh_error *error)
{
    rh_spelling spelling = {.word = rh_span_copy(rh_span_trim((rh_span){rest.start, rh_span_find(rest, ',')}), pool)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(error);
    if (rh_quantity_is_built_in(spelling.word))
        return RH_FAIL(error, RH_BAD_INPUT, "%s has no quantity '%s': it has %s", c->path, spelling.word,
                       c->levels > 1 ? "fewer levels, which count from 0" : "only one level");
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].kind & offered) rh_spelling_offer(&spelling, all->items[i].name);
    return RH_FAIL(error, RH_BAD_INPUT, "unknown quantity '%s'; the nearest is '%s'", spelling.word,
                   spelling.nearest ? spelling.nearest : "energy");
}

static rh_status select_named(const rh_case *c, const char *names, unsigned offered, rh_pool *pool, quantities *list,
                              rh_error *error)
{
    const quantities all = *list;
    char *text;
    RH_TRY(rh_text_decode("--observe", names, strlen(names), pool, &text, error));
    bool *is_chosen = RH_NEW(pool, bool, all.count);
    *list = (quantities){RH_NEW(pool, rh_quantity, all.count), 0, all.count};
    if (!is_chosen || !list->items) return RH_OUT_OF_MEMORY(error);
    for (rh_span rest = rh_span_trim(rh_span_of(text)); !rh_span_is_empty(rest); rh_span_take_spaces(&rest)) {
        const rh_quantity *found = take_quantity(&all, &rest);
        if (!found && rh_span_take(&rest, ",")) continue;
        if (!found) return refuse_unknown(c, &all, offered, rest, pool, error);
        if (!(found->kind & offered))
            return RH_FAIL(error, RH_BAD_INPUT, "this solver cannot give '%s' with these settings", found->name);
        if (!is_chosen[found - all.items]) list->items[list->count++] = *found;
        is_chosen[found - all.items] = true;
    }
    return list->count > 0 ? RH_OK
                           : RH_FAIL(error, RH_BAD_INPUT, "--observe needs the name of a quantity, such as energy");
}

rh_status rh_quantities_select(const rh_case *c, const char *names, rh_quantity_kinds kinds, rh_pool *pool,
                               rh_quantity_list *list, rh_error *error)
{
    quantities chosen = {0};
    if (!list_all(c, pool, &chosen)) return RH_OUT_OF_MEMORY(error);
    if (names) {
        RH_TRY(select_named(c, names, kinds.offered, pool, &chosen, error));
    } else {
        const size_t count = chosen.count;
        chosen.count = 0;
        for (size_t i = 0; i < count; i++)
            if (chosen.items[i].kind & kinds.usual) chosen.items[chosen.count++] = chosen.items[i];
    }
    *list = (rh_quantity_list){chosen.items, chosen.count};
    return RH_OK;
}
