/* Finds the numbers in a case that have lost their units.
 *
 * A case that names a chemist's unit is about molecules. A bare number in it that stands for an energy, a mass, a
 * length or an angle is in atomic units, and is absurd if neither molecules nor its neighbours come near that size. */
#ifndef RH_COMMON_IMPORT_LOST_UNITS_H
#define RH_COMMON_IMPORT_LOST_UNITS_H

#include "common/import/case_dimensions.h"

typedef enum {
    RH_LOST_ENERGY,
    RH_LOST_TEMPERATURE,
    RH_LOST_MASS,
    RH_LOST_INERTIA,
    RH_LOST_LENGTH,
    RH_LOST_ANGLE
} rh_lost_kind;

typedef struct {
    rh_lost_kind kind;
    uint32_t number; /* its step in the trace */
} rh_lost_unit;

typedef RH_LIST(rh_lost_unit) rh_lost_unit_list;

/* Sets the reader's `neighbours` from the trace. It needs no more than that, and tells whether to look further. */
void rh_survey_units(rh_reader *reader);

/* Each number is listed once. The list lives in the reader's scratch. */
rh_status rh_find_lost_units(rh_reader *reader, const rh_case_dimensions *dimensions, rh_lost_unit_list *lost);

/* The least frequency or reorganisation energy of a bath that is absurd, in hartree. */
double rh_absurd_bath_energy(const rh_unit_neighbours *neighbours);

/* For k_B T in hartree that was given without a unit. */
bool rh_temperature_is_absurd(const rh_unit_neighbours *neighbours, double temperature);

#endif
