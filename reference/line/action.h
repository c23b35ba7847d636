/* Estimates the density along one coordinate, before there is any solution. The panels lie side by side, ascending. */
#ifndef RH_REFERENCE_LINE_ACTION_H
#define RH_REFERENCE_LINE_ACTION_H

#include "reference/line/panel.h"

typedef struct {
    rh_ref_panel *items;
    size_t count;
} rh_ref_panels;

typedef struct {
    const rh_ref_problem *problem;
    double energy; /* up to this, the nuclei go everywhere at no cost */
    double beta;   /* infinite for the states up to that energy, without heat */
} rh_ref_climate;

/* The action by heat alone, at that height of the surface. */
double rh_ref_thermal_action(const rh_ref_climate *climate, double surface);

/* Sets each panel's `action`, `end_action` and `climb`. False if memory runs out. */
bool rh_ref_find_actions(const rh_ref_climate *climate, rh_ref_panels panels);

/* The least sample of the lowest surface. */
double rh_ref_least_surface(rh_ref_panels panels);

/* The energy below which the lowest surface has about so many states. */
double rh_ref_semiclassical_energy(const rh_ref_problem *problem, rh_ref_panels panels, double states);

#endif
