#include "pimd/molecule/conformers.h"

#include "pimd/molecule/shapes.h"
#include "pimd/survey/downhill.h"

#include <math.h>

/* The search gets about this many operations for each step of a descent, shared among its starts. */
static const double search_work = 3e5, most_starts = 60;
/* In kT. A higher minimum has under a thousandth of the weight. One as deep as a listed one is taken for its mirror
 * image, or for the same with like atoms exchanged. */
static const double listed_energy = 7, same_energy = 0.02;

typedef struct {
    rh_survey *survey;
    const rh_body *body;
    rh_surfaces surfaces;
    rh_descender descender;
    double *geometry, *room;
} search;

static bool is_new(const search *s, double energy)
{
    const double beta = s->surfaces.c->beta;
    for (const rh_well *well = s->survey->wells; well < s->survey->wells + s->survey->well_count; well++)
        if (beta * fabs(energy - well->energy) < same_energy) return false;
    return isfinite(energy) && beta * (energy - s->body->energy) < listed_energy && !s->descender.was_cut_short &&
           rh_widest_gap(s->body->atoms, s->geometry, s->room).width < s->body->breaking_gap;
}

/* It borrows the first well's shape. */
static void follow(search *s)
{
    rh_survey *survey = s->survey;
    const double energy = rh_descend(&s->descender, RH_LOWEST_SURFACE, s->geometry);
    if (!is_new(s, energy) || survey->well_count == RH_MAX_WELLS) return;
    rh_well well = survey->wells[0];
    rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->geometry, NULL);
    well.level = rh_leading_level(&s->surfaces);
    well.shape.centre = well.position = RH_NEW(&survey->pool, double, s->body->dimension);
    if (s->body->rotations && !rh_fit_geometry(s->body->atoms, s->body->geometry, s->geometry))
        survey->pool.failed = true;
    if (survey->pool.failed) return;
    rh_point_of_geometry(s->body, s->geometry, well.position);
    well.energy = energy;
    well.free_energy = s->surfaces.c->beta * (energy - s->body->energy);
    well.normal_frequencies = NULL;
    survey->wells[survey->well_count++] = well;
}

/* Each atom is moved by up to `reach` along each axis. */
static void scatter(search *s, double reach)
{
    for (size_t i = 0; i < s->surfaces.c->dimension; i++)
        s->geometry[i] = s->body->geometry[i] + reach * (2 * rh_surfaces_draw(&s->surfaces) - 1);
}

static void explore(search *s)
{
    const rh_case *c = s->surfaces.c;
    for (size_t level = 0; level < c->levels && c->levels > 1; level++) {
        scatter(s, 0);
        if (isfinite(rh_descend(&s->descender, level, s->geometry))) follow(s);
    }
    const size_t starts = c->source ? 0 : (size_t)fmin(search_work / rh_surface_work(c), most_starts);
    const double bond = rh_widest_gap(s->body->atoms, s->body->geometry, s->room).width;
    for (size_t i = 0; i < starts && isfinite(s->body->breaking_gap); i++) {
        scatter(s, bond * rh_surfaces_draw(&s->surfaces));
        follow(s);
    }
    double least = 0;
    for (size_t i = 0; i < s->survey->well_count; i++)
        least = fmin(least, s->survey->wells[i].free_energy);
    for (size_t i = 0; i < s->survey->well_count; i++)
        s->survey->wells[i].free_energy -= least;
}

bool rh_list_conformers(rh_survey *survey, const rh_case *c, const rh_body *body)
{
    rh_pool scratch = {0};
    search s = {.survey = survey,
                .body = body,
                .geometry = RH_NEW(&scratch, double, c->dimension),
                .room = RH_NEW(&scratch, double, c->dimension)};
    const bool is_open = rh_surfaces_open(&s.surfaces, c, &scratch);
    s.descender = rh_descender_open(&s.surfaces, &scratch);
    const bool has_room = is_open && !scratch.failed;
    if (has_room) explore(&s);
    rh_surfaces_close(&s.surfaces);
    rh_pool_free(&scratch);
    return has_room && !survey->pool.failed;
}
