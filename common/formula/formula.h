/* The formula compiler. */
#ifndef RH_COMMON_FORMULA_H
#define RH_COMMON_FORMULA_H

#include "common/formula/scope.h"

enum { RH_MAX_NESTING = 200 };

/* The value of a real formula of numbers, constants and units, such as "1/400" or "77 K". `where` starts a message. */
rh_status rh_formula_number(const char *text, const char *where, double *value, rh_error *error);

/* Builds a formula in the scope's graph. A define that is not compiled yet goes on the scope's `wanted` stack, and the
 * outcome then means nothing: call rh_formula_resolve first. Defined in parser.c. */
rh_status rh_formula_compile(rh_scope *scope, const rh_excerpt *source, rh_complex_node *value, rh_error *error);

/* The same for a formula that must come to one real, finite number. */
rh_status rh_formula_constant(rh_scope *scope, const rh_excerpt *source, double *value, rh_error *error);

/* Compiles the scope's defines, each after those that it uses, and refuses one that uses itself. */
rh_status rh_formula_resolve(rh_scope *scope, rh_error *error);

#endif
