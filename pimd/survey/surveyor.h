/* What the steps of a survey share while it is made. */
#ifndef RH_PIMD_SURVEY_SURVEYOR_H
#define RH_PIMD_SURVEY_SURVEYOR_H

#include "pimd/interface/settings.h"
#include "pimd/survey/axes.h"
#include "pimd/survey/landscape.h"

/* In k_B T: a well this far up has 6e-6 of the weight, and sets no scale. */
static const double rh_irrelevant_well = 12;

/* One coordinate's frequencies, in the wells that count. */
typedef struct {
    double deepest, lowest, highest;
} rh_frequency_range;

/* The arrays have an item for each coordinate, and live in the survey's pool. */
typedef struct {
    rh_survey *survey;
    const rh_case *c;
    rh_rules rules;
    rh_surfaces surfaces;
    rh_climber climber;
    double *gradient, *other_gradient;
    rh_frequency_range *ranges;
} rh_surveyor;

#endif
