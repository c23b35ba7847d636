/* What the command line may change in a case. */
#ifndef RH_COMMON_IMPORT_OVERRIDES_H
#define RH_COMMON_IMPORT_OVERRIDES_H

#include "common/potential/source.h"

/* Zeroed, it changes nothing. It need only last while the case is read. */
typedef struct {
    double beta, temperature;  /* the temperature as an energy, k_B T */
    bool temperature_has_unit; /* whichever of the two is given was written with a unit */
    rh_text_list defines;      /* NAME=VALUE */
    rh_text_list ratio;        /* the same, for the case's changed one alone */
    rh_source_opener source;   /* gives the potential in place of formulas, unless its `open` is NULL */
    const char *plugin;        /* short for a source that loads this file */
    const char *levels;        /* a list of those to keep */
} rh_case_overrides;

#endif
