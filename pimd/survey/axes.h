/* A well's width and frequency along each coordinate, from an ascent to either side. */
#ifndef RH_PIMD_SURVEY_AXES_H
#define RH_PIMD_SURVEY_AXES_H

#include "pimd/survey/ascent.h"

/* An ascent costs an evaluation of the whole potential at each point, so larger cases climb a sample of their axes. */
enum { RH_MOST_CLIMBED_AXES = 128 };

/* One axis through one well. */
typedef struct {
    rh_ascent ways[2]; /* upwards, downwards */
    double width, classical_width, frequency;
} rh_well_axis;

/* The caller owns the surfaces and the arrays, which have an item for each coordinate. */
typedef struct {
    rh_surfaces *surfaces;
    double *point, *direction;
    rh_well_axis *axes; /* as last climbed */
} rh_climber;

/* Along climber->direction and against it. These two fail as rh_ascend does. */
rh_status rh_climb_both_ways(rh_climber *climber, const double *origin, double limit, rh_ascent ways[2],
                             rh_error *error);
rh_status rh_climb_axis(rh_climber *climber, const double *origin, size_t coordinate, rh_error *error);

/* Takes an axis that is not climbed to have the frequency of one that is. */
void rh_borrow_axis(rh_climber *climber, size_t coordinate, size_t from);

/* Fills in the widths and the frequency from the two ascents. */
void rh_axis_from_ways(rh_well_axis *axis, double mass, double beta);

/* -ln Z of one oscillator for each coordinate. */
double rh_oscillators_free_energy(const rh_case *c, const double *frequencies);

#endif
