#include "common/formula/formula.h"

#include "common/text/text.h"

rh_status rh_formula_constant(rh_scope *scope, const rh_excerpt *source, double *value, rh_error *error)
{
    rh_complex_node node;
    RH_TRY(rh_formula_compile(scope, source, &node, error));
    if (node.im != RH_ZERO)
        return RH_REFUSE(source, error, "'%.*s' is complex, but must be real", RH_SHOW(source->text));
    if (!rh_graph_is_constant(scope->graph, node.re, value))
        return RH_REFUSE(source, error, "'%.*s' must be a constant, but uses a coordinate or a curve",
                         RH_SHOW(source->text));
    return RH_OK;
}

rh_status rh_formula_number(const char *text, const char *where, double *value, rh_error *error)
{
    bool has_unit;
    return rh_formula_measure(text, where, value, &has_unit, error);
}

rh_status rh_formula_measure(const char *text, const char *where, double *value, bool *has_unit, rh_error *error)
{
    rh_pool pool = {0};
    rh_graph graph;
    rh_graph_init(&graph);
    char *plain;
    rh_status status = rh_text_decode(where, text, strlen(text), &pool, &plain, error);
    if (status == RH_OK) {
        rh_scope scope = {.graph = &graph, .pool = &pool};
        const rh_excerpt source = {.text = rh_span_unquote(rh_span_of(plain)), .path = where};
        status = rh_formula_constant(&scope, &source, value, error);
        *has_unit = scope.has_units;
    }
    rh_graph_free(&graph);
    rh_pool_free(&pool);
    return status;
}

/* A depth-first search on the `wanted` stack, so that no chain of defines is too long. The first reading of a formula
 * pushes all that it lacks, and the second, when those are done, is its last. */
static rh_status compile_wanted(rh_scope *scope, rh_error *error)
{
    while (scope->wanted.count > 0) {
        const size_t height = scope->wanted.count;
        rh_symbol *symbol = &scope->symbols.items[scope->wanted.items[height - 1]];
        if (symbol->kind != RH_SYMBOL_VALUE) {
            symbol->kind = RH_SYMBOL_COMPILING;
            const rh_status status = rh_formula_compile(scope, &symbol->formula, &symbol->value, error);
            if (scope->wanted.count > height && status != RH_FAILED) {
                rh_trace_forget_formula(&scope->trace);
                continue;
            }
            if (status != RH_OK) return status;
            symbol->kind = RH_SYMBOL_VALUE;
            symbol->step = rh_trace_root(&scope->trace, 0);
        }
        scope->wanted.count--;
    }
    return RH_OK;
}

rh_status rh_formula_resolve(rh_scope *scope, rh_error *error)
{
    for (size_t i = 0; i < scope->symbols.count; i++) {
        if (scope->symbols.items[i].kind != RH_SYMBOL_WAITING) continue;
        if (!RH_APPEND(scope->pool, &scope->wanted, i)) return RH_OUT_OF_MEMORY(error);
        RH_TRY(compile_wanted(scope, error));
    }
    return RH_OK;
}
