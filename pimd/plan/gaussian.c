#include "pimd/plan/gaussian.h"

#include <math.h>

/* Far above the rounding of an eigensolver, and far below what an average could show. */
static const double map_tolerance = 1e-9;

double rh_free_frequency(size_t k, size_t beads, double beta_n)
{
    return 2 * sin(M_PI * (double)k / (double)beads) / beta_n;
}

/* Tried on one vector that has no symmetry, which keeps the cost to that of the map's elements. */
static bool keeps_kinetic_energy(const rh_case *c, const rh_linear_map *map)
{
    double of_directions = 0, of_coordinates = 0;
    for (size_t i = 0; i < c->dimension; i++) {
        double velocity = 0;
        for (size_t at = map->first[i]; at < map->first[i + 1]; at++) {
            const size_t j = map->direction[at];
            velocity += map->element[at] * sin((double)j + 1) / sqrt(c->coordinates[j].mass);
        }
        of_coordinates += c->coordinates[i].mass * velocity * velocity;
        of_directions += pow(sin((double)i + 1), 2);
    }
    return fabs(of_coordinates / of_directions - 1) <= map_tolerance;
}

static bool leaves_periods_alone(const rh_gaussian_request *request)
{
    const rh_linear_map *map = &request->shape.map;
    for (size_t i = 0; i < request->c->dimension; i++) {
        if (request->c->coordinates[i].boundary != RH_PERIODIC) continue;
        for (size_t k = 0; k < request->beads && request->shape.added; k++)
            if (request->shape.added[i * request->beads + k] != 0) return false;
        if (!map->first) continue;
        const size_t at = map->first[i];
        if (map->first[i + 1] != at + 1 || map->direction[at] != i || map->element[at] != 1) return false;
    }
    return true;
}

static rh_status check_shape(const rh_gaussian_request *request, rh_error *error)
{
    const rh_gaussian_shape *shape = &request->shape;
    if (!shape->map.first && !shape->added) return RH_OK;
    if (!request->in_modes)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: rotated axes and added springs need --integrator bcocb",
                       request->c->path);
    if (!leaves_periods_alone(request))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: a periodic coordinate can be neither rotated nor held by a spring",
                       request->c->path);
    if (shape->map.first && !keeps_kinetic_energy(request->c, &shape->map))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the map of the axes does not keep the kinetic energy",
                       request->c->path);
    return RH_OK;
}

static rh_spectrum_of_ring make_spectrum(const rh_gaussian_request *request, const double *cosine, const double *added,
                                         unsigned speedup, rh_pool *pool)
{
    const size_t beads = request->beads;
    const double beta_n = request->c->beta / (double)beads;
    double *frequency = RH_NEW(pool, double, beads), *stiffness = RH_NEW(pool, double, beads);
    for (size_t k = 0; k < beads && !pool->failed; k++) {
        frequency[k] = rh_free_frequency(k, beads, beta_n);
        stiffness[k] = 2 - 2 * cosine[k];
        if (!added) continue;
        frequency[k] = hypot(frequency[k], sqrt(added[k]));
        stiffness[k] += beta_n * beta_n * added[k];
    }
    return (rh_spectrum_of_ring){.frequency = frequency, .stiffness = stiffness, .speedup = speedup};
}

rh_status rh_gaussian_make(rh_gaussian *gaussian, const rh_gaussian_request *request, rh_pool *pool, rh_error *error)
{
    const rh_case *c = request->c;
    const size_t beads = request->beads;
    *gaussian = (rh_gaussian){.in_modes = request->in_modes, .shape = request->shape};
    RH_TRY(check_shape(request, error));
    gaussian->hartley = rh_hartley_plan_make(beads, request->in_modes ? request->lanes : 0, pool);
    rh_direction *directions = RH_NEW(pool, rh_direction, c->dimension);
    rh_spectrum_of_ring *spectra = RH_NEW(pool, rh_spectrum_of_ring, c->dimension);
    gaussian->directions = directions;
    gaussian->spectra = spectra;
    for (size_t j = 0; j < c->dimension && !pool->failed; j++) {
        const double mass = c->coordinates[j].mass, beta_n = c->beta / (double)beads;
        const double *added = request->shape.added ? request->shape.added + j * beads : NULL;
        const unsigned speedup = request->speedups ? request->speedups[j].speedup : 0;
        size_t row = added ? gaussian->spectrum_count : 0;
        while (row < gaussian->spectrum_count && spectra[row].speedup != speedup)
            row++;
        if (row == gaussian->spectrum_count)
            spectra[gaussian->spectrum_count++] =
                make_spectrum(request, gaussian->hartley.cosine, added, speedup, pool);
        directions[j] =
            (rh_direction){.mass = mass, .mobility = ldexp(1 / sqrt(mass * beta_n), (int)speedup), .spectrum = row};
    }
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_gaussian_free(rh_gaussian *gaussian)
{
    rh_hartley_plan_free(&gaussian->hartley);
}
