/* The normal modes of what lies outside the kept directions. */
#ifndef RH_PIMD_REDUCTION_HARMONIC_MODES_H
#define RH_PIMD_REDUCTION_HARMONIC_MODES_H

#include "pimd/reduction/anharmonic.h"
#include "pimd/reduction/axes_map.h"

typedef struct {
    rh_axes_map to_kept, to_modes;
    double *frequencies; /* one for each new coordinate of to_modes */
} rh_harmonic_modes;

/* A direction with no positive curvature is kept. So is a block that is too large, or has no mode: on its old axes.
 * All lives in the scratch. */
rh_harmonic_modes rh_find_harmonic_modes(rh_effort *effort, const rh_case *c, const rh_anharmonic_part *part);

#endif
