/* Makes reservoirs of the normal modes that enter only V, and only linearly. */
#ifndef RH_REFERENCE_MODES_HIDDEN_RESERVOIRS_H
#define RH_REFERENCE_MODES_HIDDEN_RESERVOIRS_H

#include "reference/modes/pieces.h"

typedef struct {
    const rh_ref_pieces *potential;
    const double *frequencies; /* [variable] */
    const bool *is_hidden;     /* [variable]: it is such a mode */
} rh_ref_hidden_modes;

/* Modes that share an operator go into one reservoir. If memory runs out, the model's pool or `scratch` says so. */
void rh_ref_add_hidden_reservoirs(rh_ref_model *model, const rh_ref_hidden_modes *modes, rh_pool *scratch);

#endif
