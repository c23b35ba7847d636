/* The part of the spectrum that is wanted, as far as it can be known before any state is. */
#ifndef RH_REFERENCE_EIGEN_WINDOW_H
#define RH_REFERENCE_EIGEN_WINDOW_H

#include "reference/operator/operator.h"

/* `lowest`, `cut` and `edge` are eigenvalues of the operator. */
typedef struct {
    double lowest, cut; /* the states between these carry the thermal weight */
    double edge, count; /* about `count` states lie below `edge`, which is above the cut when it is cold */
    double efolds;      /* the states above the cut weigh about exp(-efolds) */
} rh_ref_window;

/* Fails as rh_ref_lanczos does. */
rh_status rh_ref_window_find(const rh_ref_operator *op, const rh_ref_grid_spec *spec, rh_ref_window *window,
                             rh_error *error);

#endif
