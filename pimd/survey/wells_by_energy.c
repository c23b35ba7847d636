#include "pimd/survey/wells_by_energy.h"

#include "pimd/survey/shifts.h"

#include <math.h>

/* In k_B T above the deepest well and its zero-point energy, which can reorder wells. */
static const double listed_energy = 20; /* a weight of 2e-9 */
/* Where wells are many, random starts end in typical ones, this much higher still for each coordinate. */
static const double typical_energy = 3;

static bool is_apart(const rh_survey *survey, const rh_case *c, const double *a, const double *b)
{
    double widths = 0;
    for (size_t j = 0; j < c->dimension; j++)
        widths += pow(rh_separation(&c->coordinates[j], a[j], b[j]) / survey->extents[j].width, 2);
    return widths > 1;
}

void rh_list_wells_by_energy(rh_survey *survey, const rh_case *c, const rh_minima *minima)
{
    const double ceiling = minima->wells[0].energy + listed_energy / c->beta + survey->thermal_energy;
    const double typical = ceiling + typical_energy * (double)c->dimension / c->beta;
    size_t distinct = 0;
    for (size_t i = 1; i < minima->count && minima->wells[i].energy <= typical; i++) {
        const rh_well *candidate = &minima->wells[i];
        bool is_new = true;
        for (size_t earlier = 0; earlier < i && is_new; earlier++)
            is_new = is_apart(survey, c, candidate->position, minima->wells[earlier].position);
        if (!is_new) continue;
        distinct++;
        rh_note_shifts(survey, c, candidate->position);
        if (candidate->energy > ceiling) continue;
        if (survey->well_count < RH_MAX_WELLS)
            survey->wells[survey->well_count++] = *candidate;
        else
            survey->has_unlisted_wells = true;
    }
    /* That most minima were found only once shows that more exist. */
    if (distinct > c->levels + 1 && 2 * distinct > minima->count) survey->has_unlisted_wells = true;
    if (survey->has_unlisted_wells) rh_borrow_shifts(survey, c->dimension);
}
