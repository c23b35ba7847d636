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
#define RH_KILOJOULE_PER_MOLE (1 / 2625.4996394799)
#define RH_CALORIE 4.184 /* joules: the thermochemical one */
#define RH_DALTON 1822.888486209

/* A temperature is an energy, and "au" is the atomic unit of anything. */
typedef enum {
    RH_UNIT_OF_ANYTHING,
    RH_UNIT_OF_ENERGY,
    RH_UNIT_OF_LENGTH,
    RH_UNIT_OF_MASS,
    RH_UNIT_OF_TIME,
    RH_UNIT_OF_ANGLE
} rh_unit_kind;

typedef struct {
    double size;
    rh_unit_kind kind;
} rh_unit;

/* The powers of the units that were written. With hbar = 1 a time is one over an energy. */
typedef struct {
    float energy, length, mass, angle;
} rh_dimension;

rh_dimension rh_dimension_of(rh_unit_kind kind);
/* That of a b^power. */
rh_dimension rh_dimension_times(rh_dimension a, rh_dimension b, double power);
/* Whether it is that of one such unit, as it was written. */
bool rh_is_dimension_of(rh_dimension dimension, rh_unit_kind kind);

/* These count a mass as 1 / (energy length^2), and an angle as a pure number. */
double rh_energy_power(rh_dimension dimension);
double rh_length_power(rh_dimension dimension);
bool rh_same_dimension(rh_dimension a, rh_dimension b);

/* Takes a unit in any of its spellings off the front of `rest`, if one is there, and gives its size. */
bool rh_unit_take(rh_span *rest, double *size);
/* The same with its kind. */
bool rh_unit_read(rh_span *rest, rh_unit *unit);

/* The size of the unit that is the whole of `text`, or 0 if it is none. */
double rh_unit_size(rh_span text);

/* Offers the usual spelling of each unit. */
void rh_units_offer(rh_spelling *spelling);

#endif
