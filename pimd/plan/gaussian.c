#include "pimd/plan/gaussian.h"

#include "pimd/molecule/body.h"

#include <math.h>

double rh_free_frequency(size_t k, size_t beads, double beta_n)
{
    return 2 * sin(M_PI * (double)k / (double)beads) / beta_n;
}

/* All fields have one mass. */
static void fill_spectrum(rh_spectrum_of_ring *spectrum, const rh_gaussian_request *request, const double *cosine,
                          const rh_direction *direction, rh_pool *pool)
{
    const size_t beads = request->beads;
    const double beta_n = request->system->c.beta / (double)beads, mass = direction->mass;
    double *frequency = RH_NEW(pool, double, beads), *stiffness = RH_NEW(pool, double, beads);
    for (size_t k = 0; k < beads && !pool->failed; k++) {
        frequency[k] = spectrum->is_field ? 1 / sqrt(mass) : rh_free_frequency(k, beads, beta_n);
        stiffness[k] = spectrum->is_field ? beta_n * beta_n / mass : 2 - 2 * cosine[k];
        if (direction->oscillator.frequency == 0) continue;
        stiffness[k] = rh_oscillator_stiffness(direction->oscillator.frequency, beta_n, k, beads);
        frequency[k] = sqrt(stiffness[k]) / beta_n;
    }
    if (direction->held_width > 0 && !pool->failed) {
        stiffness[0] = beta_n / ((double)beads * mass * pow(direction->held_width, 2));
        frequency[0] = sqrt(stiffness[0]) / beta_n;
    }
    spectrum->frequency = frequency;
    spectrum->stiffness = stiffness;
}

rh_field_maps rh_field_maps_make(const rh_system *system, size_t beads, rh_strengths strengths, rh_pool *pool)
{
    const double **maps = RH_NEW(pool, const double *, system->spectrum_count);
    for (size_t i = 0; i < system->spectrum_count && maps; i++)
        maps[i] = rh_field_map(&system->spectra[i], system->c.beta, beads, strengths, pool);
    return maps;
}

rh_gaussian rh_gaussian_make(const rh_gaussian_request *request, rh_pool *pool)
{
    const rh_case *c = &request->system->c;
    const size_t beads = request->beads;
    rh_direction *directions = RH_NEW(pool, rh_direction, c->dimension);
    rh_spectrum_of_ring *spectra = RH_NEW(pool, rh_spectrum_of_ring, c->dimension);
    rh_gaussian gaussian = {.in_modes = request->in_modes,
                            .directions = directions,
                            .spectra = spectra,
                            .maps = rh_field_maps_make(request->system, beads, rh_true_strengths, pool),
                            .hartley = rh_hartley_plan_make(beads, request->in_modes ? request->lanes : 0, pool)};

    for (size_t j = 0; j < c->dimension && !pool->failed; j++) {
        const double mass = c->coordinates[j].mass, beta_n = c->beta / (double)beads;
        const unsigned speedup = request->has_speedups ? request->survey->extents[j].speedup : 0;
        const bool is_field = j >= request->system->nuclei;
        rh_direction *direction = &directions[j];
        *direction = (rh_direction){.mass = mass, .mobility = ldexp(1 / sqrt(mass * beta_n), (int)speedup)};
        if (request->has_oscillators) direction->oscillator = rh_oscillator_of(request->system, request->survey, j);
        if (direction->oscillator.frequency * beta_n / 2 > rh_longest_link) direction->oscillator = (rh_oscillator){0};
        direction->held_width = rh_held_width(request->system->body, j);
        gaussian.oscillator_count += direction->oscillator.frequency > 0;
        const bool is_alone = direction->oscillator.frequency > 0 || direction->held_width > 0;
        size_t row = is_alone ? gaussian.spectrum_count : 0;
        while (row < gaussian.spectrum_count &&
               (spectra[row].speedup != speedup || spectra[row].is_field != is_field || spectra[row].is_alone))
            row++;
        direction->spectrum = row;
        if (row < gaussian.spectrum_count) continue;
        spectra[gaussian.spectrum_count++] =
            (rh_spectrum_of_ring){.speedup = speedup, .is_field = is_field, .is_alone = is_alone};
        fill_spectrum(&spectra[row], request, gaussian.hartley.cosine, direction, pool);
    }
    return gaussian;
}

void rh_gaussian_free(rh_gaussian *gaussian)
{
    rh_hartley_plan_free(&gaussian->hartley);
}
