/* The lowest way out of one well, on a surface that has no lower bound. */
#ifndef RH_PIMD_SURVEY_EXITS_H
#define RH_PIMD_SURVEY_EXITS_H

#include "pimd/survey/minima.h"
#include "pimd/survey/terrain.h"

typedef struct {
    double level;      /* the energy of its highest point */
    double tunnelling; /* the least WKB exponent of any way that was tried */
    double *beyond;    /* a point past it; the caller gives the room */
} rh_exit;

/* For the well at the terrain's centre. All ground below the energy `outside` is taken to be out. The search ends early
 * at a way whose level is under `low_enough`. */
void rh_find_exit(rh_terrain *t, const rh_minima *minima, double outside, double low_enough, rh_exit *exit);

#endif
