/* What quadratic terms that differ between the levels do to a model's oscillators. */
#ifndef RH_REFERENCE_MODES_STABILITY_H
#define RH_REFERENCE_MODES_STABILITY_H

#include "reference/modes/model.h"

typedef struct {
    bool is_unbounded;
    size_t axis;    /* if so, the coordinate that moves most on the way out... */
    double barrier; /* ...and a lower bound on that way's height above the well; 0 if none was found */
} rh_ref_way_out;

/* Also sets each oscillator's `wells`, for results at `beta` with a relative error of `aim`. Fails as LAPACK or memory
 * do. */
rh_status rh_ref_check_stability(rh_ref_model *model, double beta, double aim, rh_ref_way_out *way_out,
                                 rh_error *error);

#endif
