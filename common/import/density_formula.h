/* A spectral density that is given as a formula in the frequency, which is called w, omega or ω. */
#ifndef RH_COMMON_IMPORT_DENSITY_FORMULA_H
#define RH_COMMON_IMPORT_DENSITY_FORMULA_H

#include "common/case/continuum.h"
#include "common/import/ini.h"
#include "common/import/reader.h"

/* If one of the baths has a formula, gives the frequency those of its names that the case leaves free, so that defines
 * may use them too. Call it when all the case's own names are declared, and before the defines are compiled. */
rh_status rh_declare_frequency(rh_reader *reader, const rh_section_list *baths);

/* Refuses an element of a matrix that uses the frequency. */
rh_status rh_check_frequency_unused(rh_reader *reader);

rh_status rh_compile_density(rh_reader *reader, const rh_excerpt *source, rh_node_id *formula);

/* The continuum's nodes are a copy, in the case's pool. The case's curves must be read by now. */
rh_status rh_continuum_of_formula(rh_reader *reader, const rh_excerpt *source, rh_node_id formula,
                                  rh_continuum *continuum, uint64_t *fingerprint);

/* The same formula with its curves made by another interpolant, in the reader's scratch. If that runs out, or the
 * formula has no curve, the result has no nodes. */
rh_continuum rh_continuum_by(rh_reader *reader, rh_continuum continuum, rh_interpolant interpolant);

#endif
