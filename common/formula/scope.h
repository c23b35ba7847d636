/* The names that a formula may use: the user's coordinates, defines and curves, and behind them the built-in ones. */
#ifndef RH_COMMON_FORMULA_SCOPE_H
#define RH_COMMON_FORMULA_SCOPE_H

#include "common/base/context.h"
#include "common/base/list.h"
#include "common/formula/formula_trace.h"
#include "common/formula/geometry.h"
#include "common/text/excerpt.h"
#include "common/text/names.h"

typedef enum {
    RH_SYMBOL_VALUE,     /* a coordinate, or a define that is compiled */
    RH_SYMBOL_WAITING,   /* a define that is not */
    RH_SYMBOL_COMPILING, /* a define that waits for others */
    RH_SYMBOL_CURVE
} rh_symbol_kind;

typedef struct {
    rh_symbol_kind kind;
    const char *name;
    size_t line;           /* where it is declared */
    rh_excerpt formula;    /* of a define */
    rh_complex_node value; /* of a coordinate or a define */
    uint32_t step;         /* of a define: its root in the trace */
    size_t curve;
    bool was_taken_for_unit;
} rh_symbol;

/* Start with the first three members set and the rest zeroed. It allocates from `pool`, and points into the text of its
 * names and formulas, which must outlast it. */
typedef struct {
    rh_graph *graph;
    rh_pool *pool;
    const rh_context *context; /* for warnings; may be NULL */
    rh_names names;
    RH_LIST(rh_symbol) symbols;
    RH_LIST(size_t) wanted;  /* a stack of the defines that formulas have asked for before they were compiled */
    bool has_split_exponent; /* a formula such as e^2i has had its warning */
    bool has_units;          /* a formula has named a unit */
    rh_formula_atoms atoms;  /* none unless its owner sets them */
    size_t repeated_bytes;   /* of the terms of sums, which are read once for each index */
    rh_trace trace;          /* off unless its owner starts it */
} rh_scope;

/* Adds `symbol` under `name`. Refuses a name that is taken, or that no formula could spell. */
rh_status rh_scope_add(rh_scope *scope, const rh_excerpt *name, rh_symbol symbol, rh_error *error);
/* NULL if the user has no such name. */
rh_symbol *rh_scope_find(const rh_scope *scope, rh_span name);

/* Takes pi, e, i, hbar or a unit off the front of `rest`, if one is there. */
bool rh_scope_take_constant(rh_scope *scope, rh_span *rest, rh_complex_node *value);

/* The value of a unit that a formula has named. */
rh_complex_node rh_scope_use_unit(rh_scope *scope, rh_unit unit);

/* The known name nearest to an unknown one, among those that can be called or those that cannot. */
const char *rh_scope_nearest(const rh_scope *scope, const char *word, bool is_called);

#endif
