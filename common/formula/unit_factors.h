/* Units and constants in a formula, and the ways of writing them that have two readings.
 * Warnings go to the scope's context, and errors to the cursor. */
#ifndef RH_COMMON_FORMULA_UNIT_FACTORS_H
#define RH_COMMON_FORMULA_UNIT_FACTORS_H

#include "common/formula/scope.h"
#include "common/formula/token_cursor.h"

/* Takes a unit or a constant that stands alone, as in x*eV, if the next name is one. */
bool rh_take_named_constant(rh_token_cursor *cursor, rh_scope *scope, rh_complex_node *value);

/* Takes a unit that follows its number with no sign between, if one does. The same goes for pi and i, as in 2π and
 * 0.5i. `exponent_end` is where the last exponent after a ^ ended. */
bool rh_take_unit_factor(rh_token_cursor *cursor, rh_scope *scope, const char *exponent_end, rh_complex_node *value);

/* The last token is a unit. By analogy with cm-1, people write 1.9 angstrom-1, which is not 1.9 angstrom minus 1. */
void rh_refuse_bare_exponent(rh_token_cursor *cursor);

#endif
