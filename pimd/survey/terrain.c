#include "pimd/survey/terrain.h"

#include <math.h>
#include <string.h>

/* Before any climb, the only scales are the thermal wavelength and the frequency k_B T. */
static void guess_scales(rh_terrain *t, rh_extent *extents, double *frequencies)
{
    const rh_case *c = t->surfaces->c;
    for (size_t j = 0; j < c->dimension; j++) {
        extents[j].width = sqrt(c->beta / c->coordinates[j].mass);
        frequencies[j] = 1 / c->beta;
    }
    t->guesses.extents = extents;
    t->guesses.wells[0].shape.frequencies = frequencies;
    t->guesses.frequencies.stiffest = 1 / c->beta;
}

bool rh_terrain_open(rh_terrain *t, rh_surfaces *surfaces, rh_pool *pool)
{
    const size_t dimension = surfaces->c->dimension;
    *t = (rh_terrain){.surfaces = surfaces,
                      .dimension = dimension,
                      .point = RH_NEW(pool, double, dimension),
                      .gradient = RH_NEW(pool, double, dimension),
                      .pool = pool};
    for (rh_spot *spot = t->spare; spot < t->spare + RH_SPARE_SPOTS; spot++)
        *spot = (rh_spot){.y = RH_NEW(pool, double, dimension), .slope = RH_NEW(pool, double, dimension)};
    rh_extent *extents = RH_NEW(pool, rh_extent, dimension);
    double *frequencies = RH_NEW(pool, double, dimension);
    t->well.position = RH_NEW(pool, double, dimension);
    if (!rh_gauge_open(&t->gauge, surfaces, &t->guesses, pool)) return false;
    guess_scales(t, extents, frequencies);
    return true;
}

bool rh_terrain_centre(rh_terrain *t, const rh_well *well)
{
    memcpy(t->well.position, well->position, t->dimension * sizeof(double));
    t->well = (rh_well){.position = t->well.position, .energy = well->energy, .surface = RH_LOWEST_SURFACE};
    if (!rh_measure_well(&t->gauge, &t->well, t->pool)) t->well.shape = t->guesses.wells[0].shape;
    return !t->pool->failed;
}

rh_spot *rh_take_spot(rh_terrain *t)
{
    return &t->spare[t->taken++];
}

void rh_copy_spot(const rh_terrain *t, rh_spot *to, const rh_spot *from)
{
    memmove(to->y, from->y, t->dimension * sizeof(double));
    memmove(to->slope, from->slope, t->dimension * sizeof(double));
    to->height = from->height;
}

static double root_mass(const rh_terrain *t, size_t j)
{
    return sqrt(t->surfaces->c->coordinates[j].mass);
}

/* In mass-weighted coordinates. */
static double width_of(const rh_terrain *t, size_t k)
{
    return 1 / (t->well.shape.frequencies[k] * sqrt(t->surfaces->c->beta));
}

static double along_mode(const rh_terrain *t, size_t k, const double *vector)
{
    const double *modes = t->well.shape.modes;
    return modes ? rh_terrain_dot(t, modes + k * t->dimension, vector) : vector[k];
}

const double *rh_terrain_point(rh_terrain *t, const double *y)
{
    const double *modes = t->well.shape.modes;
    memset(t->point, 0, t->dimension * sizeof(double));
    for (size_t k = 0; k < t->dimension; k++) {
        const double amplitude = y[k] * width_of(t, k);
        if (!modes) t->point[k] = amplitude;
        for (size_t j = 0; modes && j < t->dimension; j++)
            t->point[j] += amplitude * modes[k * t->dimension + j];
    }
    for (size_t j = 0; j < t->dimension; j++)
        t->point[j] = t->well.position[j] + t->point[j] / root_mass(t, j);
    return t->point;
}

void rh_terrain_look(rh_terrain *t, rh_spot *spot)
{
    const double beta = t->surfaces->c->beta;
    const double energy = rh_surface_energy(t->surfaces, RH_LOWEST_SURFACE, rh_terrain_point(t, spot->y), t->gradient);
    spot->height = isnan(energy) ? (double)INFINITY : beta * (energy - t->well.energy);
    for (size_t j = 0; j < t->dimension; j++)
        t->gradient[j] = isnan(energy) ? 0 : t->gradient[j] / root_mass(t, j);
    for (size_t k = 0; k < t->dimension; k++)
        spot->slope[k] = beta * width_of(t, k) * along_mode(t, k, t->gradient);
}

void rh_terrain_step(rh_terrain *t, rh_spot *spot, const double *from, double distance, const double *direction)
{
    for (size_t k = 0; k < t->dimension; k++)
        spot->y[k] = from[k] + distance * direction[k];
    rh_terrain_look(t, spot);
}

void rh_terrain_place(rh_terrain *t, rh_spot *spot, const double *point)
{
    const rh_coordinate *coordinates = t->surfaces->c->coordinates;
    for (size_t j = 0; j < t->dimension; j++)
        t->gradient[j] = root_mass(t, j) * rh_separation(&coordinates[j], point[j], t->well.position[j]);
    for (size_t k = 0; k < t->dimension; k++)
        spot->y[k] = along_mode(t, k, t->gradient) / width_of(t, k);
    rh_terrain_look(t, spot);
}

double rh_terrain_dot(const rh_terrain *t, const double *a, const double *b)
{
    double sum = 0;
    for (size_t k = 0; k < t->dimension; k++)
        sum += a[k] * b[k];
    return sum;
}

double rh_terrain_length(const rh_terrain *t, const double *y)
{
    return sqrt(rh_terrain_dot(t, y, y));
}

double rh_terrain_distance(const rh_terrain *t, const double *a, const double *b)
{
    double sum = 0;
    for (size_t k = 0; k < t->dimension; k++)
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    return sqrt(sum);
}

double rh_terrain_direction(const rh_terrain *t, const double *from, const double *to, double *unit)
{
    const double distance = rh_terrain_distance(t, from, to);
    for (size_t k = 0; k < t->dimension; k++)
        unit[k] = distance > 0 ? (to[k] - from[k]) / distance : 0;
    return distance;
}
