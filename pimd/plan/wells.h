/* The search for wells: descents from many starts, on each diabatic surface and on the lowest adiabatic one. */
#ifndef RH_PIMD_PLAN_WELLS_H
#define RH_PIMD_PLAN_WELLS_H

#include "pimd/plan/surface.h"
#include "pimd/plan/survey.h"

typedef struct {
    rh_well *wells; /* deepest first; one minimum may stand many times */
    size_t count;
    double outside_box; /* the energy of the deepest minimum that lies outside a box, or INFINITY */
} rh_minima;

rh_status rh_wells_search(rh_surfaces *surfaces, rh_pool *pool, rh_minima *minima, rh_error *error);

#endif
