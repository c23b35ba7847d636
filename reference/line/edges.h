/* The weight that an ensemble on the elements' points has against the user's box, and against places where V is not
 * finite. The caller has zeroed each outcome. */
#ifndef RH_REFERENCE_LINE_EDGES_H
#define RH_REFERENCE_LINE_EDGES_H

#include "reference/line/elements.h"
#include "reference/tails/tails.h"
#include "reference/thermal/ensemble.h"

void rh_ref_line_box_weight(const rh_ref_elements *elements, const rh_ref_ensemble *ensemble,
                            rh_ref_box_weight *at_box);
void rh_ref_line_undefined(const rh_ref_elements *elements, const rh_ref_ensemble *ensemble,
                           rh_ref_undefined *undefined);

#endif
