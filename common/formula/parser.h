/* The grammar of a formula. */
#ifndef RH_COMMON_FORMULA_PARSER_H
#define RH_COMMON_FORMULA_PARSER_H

#include "common/formula/scope.h"

enum { RH_MAX_NESTING = 200, RH_MAX_REPEATED_BYTES = 4 << 20 /* of all sums in a scope, written out */ };

/* Builds a formula in the scope's graph. RH_BAD_INPUT with the place of a mistake, or RH_FAILED if memory runs out.
 * A define that is not compiled yet goes on the scope's `wanted` stack, and the outcome then means nothing: call
 * rh_formula_resolve first. */
rh_status rh_formula_compile(rh_scope *scope, const rh_excerpt *source, rh_complex_node *value, rh_error *error);

#endif
