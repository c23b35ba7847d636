/* The search for wells: descents from many starts, on each diabatic surface and on the lowest adiabatic one. */
#ifndef RH_PIMD_SURVEY_MINIMA_H
#define RH_PIMD_SURVEY_MINIMA_H

#include "pimd/interface/settings.h"
#include "pimd/survey/landscape.h"
#include "pimd/survey/surface.h"

typedef struct {
    rh_well *wells; /* deepest first; one minimum may stand many times */
    size_t count;
    double outside_box; /* the energy of the deepest minimum that lies outside a box, or INFINITY */
    bool slopes_out_of_box;
    const double **runaways; /* where descents that fell without bound were given up */
    size_t runaway_count;
} rh_minima;

/* From `thoroughness` times the usual number of random starts, and by the latest rules from those of signposts.h. The
 * minima live in `pool`, and there is at least one. RH_BAD_INPUT if the potential has none, or by the rules of release
 * 0.1 if it falls without bound. */
rh_status rh_minima_search(rh_surfaces *surfaces, size_t thoroughness, rh_rules rules, rh_pool *pool, rh_minima *minima,
                           rh_error *error);

#endif
