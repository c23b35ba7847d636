/* Makes the model of a case. */
#ifndef RH_REFERENCE_MODES_MODEL_BUILDER_H
#define RH_REFERENCE_MODES_MODEL_BUILDER_H

#include "reference/modes/model.h"

/* For a case given by formulas, which must outlast the model. The model must not be moved, and is freed in any case.
 * RH_BAD_INPUT if the potential does not confine or, with *too_large set, if the case is past what a tree takes. */
rh_status rh_ref_model_build(const rh_case *input, rh_quantity_list quantities, rh_ref_model *model, bool *too_large,
                             rh_error *error);
/* Makes its quantities, one or two observables or populations, the operators of a correlation function. False if memory
 * runs out. */
bool rh_ref_model_correlate(rh_ref_model *model, rh_quantity_list quantities);
void rh_ref_model_free(rh_ref_model *model);

#endif
