/* Formulas that must be numbers, and defines that use each other. All fail as rh_formula_compile does. */
#ifndef RH_COMMON_FORMULA_FORMULA_H
#define RH_COMMON_FORMULA_FORMULA_H

#include "common/formula/parser.h"

/* The value of a real formula of numbers, constants and units, such as "1/400" or "77 K". `where` starts a message. */
rh_status rh_formula_number(const char *text, const char *where, double *value, rh_error *error);
/* The same, and whether it names a unit. */
rh_status rh_formula_measure(const char *text, const char *where, double *value, bool *has_unit, rh_error *error);

/* Compiles a formula that must come to one real, finite number. */
rh_status rh_formula_constant(rh_scope *scope, const rh_excerpt *source, double *value, rh_error *error);

/* Compiles the scope's defines, each after those that it uses, and refuses one that uses itself. */
rh_status rh_formula_resolve(rh_scope *scope, rh_error *error);

#endif
