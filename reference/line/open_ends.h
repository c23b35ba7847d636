/* Places where V stops being finite without rising to a wall, as at the end of a table. A hard wall there would change
 * the results far more than the unknown V can, so V is held level over a short apron beyond. */
#ifndef RH_REFERENCE_LINE_OPEN_ENDS_H
#define RH_REFERENCE_LINE_OPEN_ENDS_H

#include "reference/line/profile.h"

typedef struct {
    bool exists;
    double place, last_finite; /* the edge of the panel, and a position just inside */
    double outside;            /* a position at which V is not finite, for messages */
    double apron;              /* its length, negative downwards */
    double edge;               /* the weight within this distance inside counts as lying against the end... */
    double beyond_share;       /* ...and about this share of it would lie beyond */
} rh_ref_open_end;

/* The share of a range that counts as its edge. */
#define RH_REF_EDGE_SHARE 0.025

/* At one side of a run of the profile's panels: 0 for downwards and 1 for upwards. */
rh_ref_open_end rh_ref_find_open_end(const rh_ref_profile *profile, rh_ref_panels run, size_t side);

#endif
