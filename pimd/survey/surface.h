/* Single energy surfaces of a case, in scalar code, for the survey. */
#ifndef RH_PIMD_SURVEY_SURFACE_H
#define RH_PIMD_SURVEY_SURFACE_H

#include "common/potential/evaluate.h"

/* Names the lowest adiabatic surface where a diabatic level is expected. */
enum { RH_LOWEST_SURFACE = RH_MAX_LEVELS };

typedef struct {
    const rh_case *c;
    rh_evaluator *evaluator;
    double complex *potential; /* at the last point */
    double complex *state;     /* the surface's electronic state there */
    double complex *work;
    uint64_t draws;
    bool finds_all_states; /* as release 0.1 does, and so with its bits; else only the lowest of many is found */
    bool has_way_out;      /* that is known and accepted, so an ascent may end on its rim */
} rh_surfaces;

/* The arrays live in `pool`. False if memory runs out. Close it in every case. */
bool rh_surfaces_open(rh_surfaces *surfaces, const rh_case *c, rh_pool *pool);
void rh_surfaces_close(rh_surfaces *surfaces);

/* NaN where the potential is not finite. `gradient` may be NULL. */
double rh_surface_energy(rh_surfaces *surfaces, size_t surface, const double *point, double *gradient);

/* The diabatic level that has most of the last point's state. */
size_t rh_leading_level(const rh_surfaces *surfaces);

/* The operations that one energy takes, roughly. */
double rh_surface_work(const rh_case *c);

/* Uniform in (0, 1). The survey is a property of the case, so this stream does not depend on the seed. */
double rh_surfaces_draw(rh_surfaces *surfaces);

/* a - b along one coordinate, the short way round a period. */
double rh_separation(const rh_coordinate *coordinate, double a, double b);

/* The main coordinates in a direction, with their signs: "-x, +y". */
typedef struct {
    char text[256];
    bool is_boxed; /* all of them are */
} rh_direction_name;
rh_direction_name rh_name_direction(const rh_case *c, const double *direction);

/* The message for a potential that stays low, or falls, along `direction`. */
rh_status rh_refuse_unconfined(const rh_case *c, const double *direction, rh_error *error);

#endif
