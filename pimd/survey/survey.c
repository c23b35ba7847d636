#include "pimd/survey/survey.h"

#include "pimd/survey/basin.h"
#include "pimd/survey/climbs.h"
#include "pimd/survey/couplings.h"
#include "pimd/survey/normal_modes.h"
#include "pimd/survey/scales.h"
#include "pimd/survey/sharp_steps.h"
#include "pimd/survey/thin_features.h"
#include "pimd/survey/way_out.h"
#include "pimd/survey/well_list.h"
#include "pimd/survey/wells_by_energy.h"
#include "pimd/survey/windings.h"

#include <math.h>
#include <omp.h>

enum { THOROUGH_SEARCH = 6 }; /* times as many starts, if the first ones show that wells were missed */

/* Release 0.1 measures all distances in the deepest well's widths. */
static bool note_sharpness(rh_surveyor *s)
{
    rh_survey *survey = s->survey;
    for (rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++) {
        double *sharpness = RH_NEW(&survey->pool, double, s->c->dimension);
        if (!sharpness) return false;
        well->sharpness = sharpness;
        for (size_t k = 0; k < s->c->dimension; k++) {
            sharpness[k] = s->rules == RH_RULES_OF_0_1
                               ? 1 / (survey->extents[k].width * sqrt(s->c->coordinates[k].mass))
                               : well->shape.frequencies[k] * sqrt(s->c->beta);
            well->log_volume += log(survey->wells[0].sharpness[k] / sharpness[k]);
        }
    }
    return true;
}

static rh_status find_way_out(rh_surveyor *s, rh_minima *minima, rh_error *error)
{
    rh_survey *survey = s->survey;
    if (!rh_keep_to_basin(&s->surfaces, minima, &survey->pool, &survey->way_out)) return RH_OUT_OF_MEMORY(error);
    s->surfaces.has_way_out = true;
    survey->has_unlisted_wells = survey->way_out.has_unjudged_wells;
    return rh_require_closed_well(s->c, &survey->way_out, error);
}

/* Starts the survey afresh. */
static rh_status find_wells(rh_surveyor *s, size_t thoroughness, rh_error *error)
{
    rh_survey *survey = s->survey;
    const rh_slowest unknown = {.in_deepest_well = (double)INFINITY, .in_any_well = (double)INFINITY};
    *survey = (rh_survey){.extents = survey->extents,
                          .frequencies = {.slowest = unknown, .slowest_sped_up = unknown},
                          .pool = survey->pool};
    rh_minima minima;
    s->surfaces.has_way_out = false;
    RH_TRY(rh_minima_search(&s->surfaces, thoroughness, s->rules, &survey->pool, &minima, error));
    if (minima.runaway_count > 0) RH_TRY(find_way_out(s, &minima, error));
    survey->wells[survey->well_count++] = minima.wells[0];
    survey->outside_box = minima.outside_box - survey->wells[0].energy;
    survey->slopes_out_of_box = minima.slopes_out_of_box;
    RH_TRY(rh_measure_deepest_well(s, error));
    if (s->rules == RH_RULES_OF_0_1) {
        rh_list_wells_by_energy(survey, s->c, &minima);
        return rh_measure_along_axes(s, error);
    }
    if (!rh_list_wells(survey, &s->surfaces, &minima)) return RH_OUT_OF_MEMORY(error);
    /* A shift goes either way from any well, so half of them would aim past the rim. */
    for (size_t j = 0; j < s->c->dimension && survey->way_out.direction; j++)
        if (s->c->coordinates[j].boundary != RH_PERIODIC) survey->extents[j].shift_count = 0;
    return rh_adopt_wells(s, error);
}

static rh_status explore(rh_surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const rh_case *c = s->c;
    const bool is_latest = s->rules == RH_LATEST_RULES;
    RH_TRY(find_wells(s, 1, error));
    const bool may_list_all = survey->well_count < RH_MAX_WELLS && c->dimension <= RH_MOST_DIAGONALISED;
    if (is_latest && survey->has_unlisted_wells && may_list_all) RH_TRY(find_wells(s, THOROUGH_SEARCH, error));
    if (!note_sharpness(s) || !rh_find_windings(survey, &s->surfaces, !is_latest)) return RH_OUT_OF_MEMORY(error);
    rh_settle_scales(s);
    rh_survey_probe(survey, &s->surfaces, s->climber.point);
    bool can_be_sharp = false;
    if (is_latest && !rh_find_thin_features(survey, c, &can_be_sharp)) return RH_OUT_OF_MEMORY(error);
    survey->has_sharp_step = can_be_sharp && rh_has_sharp_step(survey, &s->surfaces, s->climber.point, s->gradient);
    return RH_OK;
}

rh_status rh_survey_make(rh_survey *survey, const rh_case *c, rh_rules rules, rh_error *error)
{
    *survey = (rh_survey){0};
    rh_pool *pool = &survey->pool;
    survey->extents = RH_NEW(pool, rh_extent, c->dimension);
    rh_surveyor s = {.survey = survey,
                     .c = c,
                     .rules = rules,
                     .climber = {.surfaces = &s.surfaces,
                                 .point = RH_NEW(pool, double, c->dimension),
                                 .direction = RH_NEW(pool, double, c->dimension),
                                 .axes = RH_NEW(pool, rh_well_axis, c->dimension)},
                     .gradient = RH_NEW(pool, double, c->dimension),
                     .other_gradient = RH_NEW(pool, double, c->dimension),
                     .ranges = RH_NEW(pool, rh_frequency_range, c->dimension)};
    /* OpenBLAS follows this thread's setting. On such small matrices its threads only wait, and change the bits. */
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const bool is_open = rh_surfaces_open(&s.surfaces, c, pool);
    s.surfaces.finds_all_states = rules == RH_RULES_OF_0_1;
    const rh_status status = is_open ? explore(&s, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_surfaces_close(&s.surfaces);
    omp_set_num_threads(threads);
    return status;
}

void rh_survey_free(rh_survey *survey)
{
    rh_pool_free(&survey->pool);
}
