/* The lowest adiabatic surface as seen from one well, for searches that must not care how stiff or how turned its modes
 * are. Places count along the well's normal modes in classical widths, and heights in k_B T above its floor, so near
 * the well the height is |y|^2 / 2. */
#ifndef RH_PIMD_SURVEY_TERRAIN_H
#define RH_PIMD_SURVEY_TERRAIN_H

#include "pimd/survey/normal_modes.h"

typedef struct {
    double *y, *slope; /* [mode] */
    double height;     /* INFINITY where the potential is not finite */
} rh_spot;

enum { RH_SPARE_SPOTS = 48 /* passes.c counts those that the deepest search takes */ };

/* Its arrays live in the pool that it was opened with. It points into itself, so it must not be copied. */
typedef struct {
    rh_surfaces *surfaces;
    size_t dimension;
    rh_well well; /* at the centre */
    double *point, *gradient;
    rh_spot spare[RH_SPARE_SPOTS]; /* a stack: a function takes what it needs, and resets `taken` when it is done */
    size_t taken;
    rh_survey guesses; /* the scales that the gauge starts from */
    rh_gauge gauge;
    rh_pool *pool;
} rh_terrain;

/* These two give false if memory runs out. */
bool rh_terrain_open(rh_terrain *t, rh_surfaces *surfaces, rh_pool *pool);
bool rh_terrain_centre(rh_terrain *t, const rh_well *well);

rh_spot *rh_take_spot(rh_terrain *t);
void rh_copy_spot(const rh_terrain *t, rh_spot *to, const rh_spot *from);

/* These fill in the height and the slope: at spot->y, at from + distance * direction, and at a point of the case. */
void rh_terrain_look(rh_terrain *t, rh_spot *spot);
void rh_terrain_step(rh_terrain *t, rh_spot *spot, const double *from, double distance, const double *direction);
void rh_terrain_place(rh_terrain *t, rh_spot *spot, const double *point);
/* The case's coordinates of a place. They last until the terrain is next used. */
const double *rh_terrain_point(rh_terrain *t, const double *y);

double rh_terrain_dot(const rh_terrain *t, const double *a, const double *b);
double rh_terrain_length(const rh_terrain *t, const double *y);
double rh_terrain_distance(const rh_terrain *t, const double *a, const double *b);
/* Gives the distance too. */
double rh_terrain_direction(const rh_terrain *t, const double *from, const double *to, double *unit);

#endif
