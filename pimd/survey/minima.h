/* The search for wells: descents from many starts, on each diabatic surface and on the lowest adiabatic one. */
#ifndef RH_PIMD_SURVEY_MINIMA_H
#define RH_PIMD_SURVEY_MINIMA_H

#include "pimd/survey/landscape.h"
#include "pimd/survey/surface.h"

typedef struct {
    rh_well *wells; /* deepest first; one minimum may stand many times */
    size_t count;
    double outside_box; /* the energy of the deepest minimum that lies outside a box, or INFINITY */
    bool slopes_out_of_box;
} rh_minima;

/* From `thoroughness` times the usual number of random starts, and perhaps from those of signposts.h. The minima live
 * in `pool`, and there is at least one. RH_BAD_INPUT if the potential has none, or falls without bound. */
rh_status rh_minima_search(rh_surfaces *surfaces, size_t thoroughness, bool follows_signposts, rh_pool *pool,
                           rh_minima *minima, rh_error *error);

#endif
