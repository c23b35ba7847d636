/* Units, as their size in atomic units. A temperature is the energy k_B T.
 * The values are CODATA 2018: E. Tiesinga et al., Rev. Mod. Phys. 93, 025010 (2021). */
#ifndef RH_COMMON_TEXT_UNITS_H
#define RH_COMMON_TEXT_UNITS_H

#include "common/text/span.h"
#include "common/text/spelling.h"

#define RH_ELECTRON_VOLT (1 / 27.211386245988)
#define RH_KELVIN (1 / 315775.02480407)
#define RH_WAVENUMBER (1 / 219474.6313632)
#define RH_ANGSTROM (1 / 0.529177210903)
#define RH_DALTON 1822.888486209

/* Takes a unit in any of its spellings off the front of `rest`, if one is there, and gives its size. */
bool rh_unit_take(rh_span *rest, double *size);

/* The size of the unit that is the whole of `text`, or 0 if it is none. */
double rh_unit_size(rh_span text);

/* Offers the usual spelling of each unit. */
void rh_units_offer(rh_spelling *spelling);

#endif
