/* How many beads the fields need. A link is off by about beta_N^3 [D, [V, D]] / 12, where D is the part of V that it
 * does not take together with the rest: what the fields do within a slice, or, if they are split off, all that they do.
 * The cube root of that commutator sets the bead bias as a frequency does. */
#ifndef RH_PIMD_DRIVER_FIELD_MIXING_H
#define RH_PIMD_DRIVER_FIELD_MIXING_H

#include "pimd/fields/system.h"
#include "pimd/survey/landscape.h"

typedef struct {
    double within_slices;
    double in_all; /* 0 if they cannot be split off */
} rh_field_mixing;

/* Zeros without fields. False if memory runs out. */
bool rh_find_field_mixing(const rh_system *system, const rh_survey *survey, rh_field_mixing *mixing);

#endif
