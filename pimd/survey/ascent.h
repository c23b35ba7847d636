/* A walk up a surface, along one line out of a well, until no density is left.
 *
 * The density falls by exp(-decay), where decay is the lesser of the classical beta dV and the tunnelling exponent
 * 2 integral sqrt(2 m dV) dx of the WKB approximation. */
#ifndef RH_PIMD_SURVEY_ASCENT_H
#define RH_PIMD_SURVEY_ASCENT_H

#include "pimd/survey/surface.h"

typedef struct {
    double width, classical_width; /* where the decay, and where beta dV, reaches 1/2: one standard deviation */
    double reach;                  /* where the density has gone */
    double steepest;               /* the highest sqrt(V'' / m) on the way to a decay of 10 */
    bool spills;                   /* before it had its width, the surface fell below the well's floor */
    bool is_held;                  /* the decay reaches 3 */
} rh_ascent;

typedef struct {
    const double *origin, *direction; /* distances are in units of `direction` */
    double limit;                     /* half a period, or INFINITY */
    size_t surface;
    bool is_shallow; /* only the widths are wanted */
    double *point;   /* room for one point */
} rh_line;

/* RH_BAD_INPUT if the density does not fall off, or if the potential stops being finite first. */
rh_status rh_ascend(rh_surfaces *surfaces, const rh_line *line, rh_ascent *ascent, rh_error *error);

#endif
