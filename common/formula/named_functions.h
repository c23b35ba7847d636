/* The functions that a formula may call. */
#ifndef RH_COMMON_FORMULA_NAMED_FUNCTIONS_H
#define RH_COMMON_FORMULA_NAMED_FUNCTIONS_H

#include "common/formula/graph.h"
#include "common/text/span.h"
#include "common/text/spelling.h"

typedef struct rh_function rh_function;

/* Ignores case. NULL if there is no such function. */
const rh_function *rh_function_find(rh_span name);
void rh_functions_offer(rh_spelling *spelling);

/* 1 or 2. */
size_t rh_function_arity(const rh_function *function);
/* The operation that it is, or that it is most like in what it does to the size and the dimension of its argument. */
rh_op rh_function_likeness(const rh_function *function);
bool rh_function_takes_complex(const rh_function *function);
/* The arguments must be real unless it takes complex ones. */
rh_complex_node rh_function_call(const rh_function *function, rh_graph *graph, const rh_complex_node *arguments);

#endif
