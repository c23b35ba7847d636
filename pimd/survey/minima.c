#include "pimd/survey/minima.h"

#include "pimd/survey/downhill.h"
#include "pimd/survey/signposts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The search gets about this many operations for each step of a descent, shared among its starts. */
static const double search_work = 1e5;
enum { MOST_STARTS = 120, FEWEST_STARTS = 6 };
enum { STARTS_PER_DIABATIC_START = 3 }; /* diabatic surfaces are simpler than the lowest one, and need fewer */

/* Where the starts lie. Nothing says yet what the case's lengths are, so they range over several decades. */
static const double nearest_decade = -1, start_decades = 3.5;
static const double nudge = 1e-3;         /* in thermal wavelengths: off a point of symmetry, where the force is zero */
static const double negative_share = 0.3; /* of the starts at a formula's constant; bond lengths are positive */

/* A descent that gets this far out is not going to stop. */
static const double runaway_distance = 1e13;
/* In bohr: one that falls without bound nearer than this has met a singularity, which the message then names. */
static const double singularity_reach = 1e4;
/* Down a narrow valley a descent only crawls. If it is cut short below all known minima, it strides on: this many times
 * its last advance, and down again. R. Hooke and T. A. Jeeves, J. ACM 8, 212 (1961). */
static const double stride_growth = 4;
enum { MOST_STRIDES = 40 };
/* In k_B T below them. Once one descent is known to have run away, another that still crawls down here has too. */
static const double surely_outside = 1e3;

typedef struct {
    rh_surfaces *surfaces;
    const rh_case *c;
    rh_rules rules;
    rh_descender descender;
    double *start, *travel, *behind, *ahead;
    double *constants; /* of the formulas: one of them often says where a far or narrow well is */
    size_t constant_count;
    rh_minima found;
    size_t deepest;
    bool notes_runaways;    /* or else they are refused */
    rh_error first_runaway; /* its refusal, which holds if there is no minimum at all */
} search;

static double random_constant(const search *s)
{
    return s->constants[(size_t)(rh_surfaces_draw(s->surfaces) * (double)s->constant_count)];
}

/* In turn: round the origin in bohr, round the deepest well in thermal wavelengths, and at the formulas' constants. */
static void pick_start(const search *s, size_t attempt)
{
    const double reach = pow(10, start_decades * rh_surfaces_draw(s->surfaces) + nearest_decade);
    const double *deepest = s->found.count ? s->found.wells[s->deepest].position : NULL;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        const double draw = rh_surfaces_draw(s->surfaces), offset = reach * (2 * draw - 1);
        const double wavelength = sqrt(s->c->beta / x->mass);
        if (x->boundary == RH_PERIODIC || rh_is_walled(&s->descender, j))
            s->start[j] = x->lower + (attempt ? draw : 0.5) * (x->upper - x->lower);
        else if (attempt % 3 == 2 && s->constant_count)
            s->start[j] = nudge * offset * fmin(wavelength, 1) + copysign(random_constant(s), draw - negative_share);
        else if (attempt % 3 == 1)
            s->start[j] = (deepest ? deepest[j] : 0) + wavelength * offset;
        else
            s->start[j] = attempt ? offset : nudge * wavelength * (draw - 0.5);
    }
}

static void stride(const search *s, const double *point, double growth)
{
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        s->ahead[j] = x->boundary == RH_PERIODIC ? point[j] : point[j] + growth * (point[j] - s->behind[j]);
        if (rh_is_walled(&s->descender, j)) s->ahead[j] = fmin(fmax(s->ahead[j], x->lower), x->upper);
    }
}

/* The first stride has no length, as the way from the start says nothing of the valley's direction. */
static double descend(search *s, size_t surface, double *point)
{
    const size_t bytes = s->c->dimension * sizeof *point;
    const double kt = 1 / s->c->beta, deepest = s->found.count ? s->found.wells[s->deepest].energy : (double)INFINITY;
    double energy = rh_descend(&s->descender, surface, point);
    if (s->rules != RH_LATEST_RULES || !s->descender.was_cut_short || !(energy < deepest - kt)) return energy;
    memcpy(s->behind, point, bytes);
    for (int strides = 0; strides < MOST_STRIDES && isfinite(energy); strides++) {
        if (s->found.runaway_count && s->found.count && energy < deepest - surely_outside * kt)
            return -(double)INFINITY;
        stride(s, point, stride_growth);
        const double lower = rh_descend(&s->descender, surface, s->ahead);
        if (!(lower < energy)) break;
        const bool has_settled = energy - lower < kt && !s->descender.was_cut_short;
        memcpy(s->behind, point, bytes);
        memcpy(point, s->ahead, bytes);
        energy = lower;
        if (has_settled) break;
    }
    return energy;
}

static rh_status refuse_runaway(const search *s, const double *point, size_t farthest, rh_error *error)
{
    if (fabs(s->travel[farthest]) > singularity_reach) return rh_refuse_unconfined(s->c, s->travel, error);
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the potential falls without bound towards %s = %.4g, so it does not confine the nuclei; "
                   "give a period, or a box round the well that you mean",
                   s->c->path, s->c->coordinates[farthest].name, point[farthest]);
}

/* Keeps the minimum below s->start. A slope that ends on the side of a box is not the well that the user means. */
static rh_status follow(search *s, size_t surface, rh_pool *pool, rh_error *error)
{
    const size_t dimension = s->c->dimension;
    double *point = RH_NEW(pool, double, dimension);
    if (!point) return RH_OUT_OF_MEMORY(error);
    memcpy(point, s->start, dimension * sizeof *point);
    const double energy = descend(s, surface, point);
    if (isnan(energy)) return RH_OK;
    size_t farthest = 0;
    for (size_t j = 0; j < dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        const bool is_on_side = rh_is_walled(&s->descender, j) && (point[j] == x->lower || point[j] == x->upper);
        s->found.slopes_out_of_box |= is_on_side;
        if (is_on_side) return RH_OK;
        s->travel[j] = x->boundary == RH_PERIODIC ? 0 : point[j] - s->start[j];
        if (fabs(s->travel[j]) > fabs(s->travel[farthest])) farthest = j;
    }
    if (isinf(energy) && !s->notes_runaways) return refuse_runaway(s, point, farthest, error);
    if (isinf(energy)) {
        if (s->found.runaway_count == 0) refuse_runaway(s, point, farthest, &s->first_runaway);
        s->found.runaways[s->found.runaway_count++] = point;
        return RH_OK;
    }
    if (fabs(s->travel[farthest]) > runaway_distance) return RH_OK; /* out on a plateau, which the ascents will judge */
    rh_surface_energy(s->surfaces, surface, point, NULL);
    if (s->found.count == 0 || energy < s->found.wells[s->deepest].energy) s->deepest = s->found.count;
    s->found.wells[s->found.count++] =
        (rh_well){.position = point, .energy = energy, .surface = surface, .level = rh_leading_level(s->surfaces)};
    if (surface != RH_LOWEST_SURFACE) memcpy(s->start, point, dimension * sizeof *point);
    return RH_OK;
}

/* The first starts try the diabatic surfaces in turn, and go on from each minimum down the adiabatic surface. */
static rh_status try_starts(search *s, size_t starts, rh_pool *pool, rh_error *error)
{
    const size_t levels = s->c->levels, diabatic = levels == 1 ? 0 : levels + starts / STARTS_PER_DIABATIC_START;
    for (size_t attempt = 0; attempt < diabatic + starts; attempt++) {
        pick_start(s, attempt < diabatic ? attempt / levels : attempt - diabatic);
        if (attempt < diabatic) RH_TRY(follow(s, attempt % levels, pool, error));
        RH_TRY(follow(s, RH_LOWEST_SURFACE, pool, error));
    }
    return RH_OK;
}

/* They may also point at a hole in the potential that no ring would find, which is no reason to refuse the case. */
static rh_status try_signposts(search *s, rh_pool *pool, rh_error *error)
{
    const size_t dimension = s->c->dimension;
    const rh_signposts posts = rh_find_signposts(s->c, s->found.wells[s->deepest].position, pool);
    for (size_t i = 0; i < posts.count; i++) {
        rh_error unused;
        memcpy(s->start, posts.places + i * dimension, dimension * sizeof(double));
        follow(s, RH_LOWEST_SURFACE, pool, &unused);
    }
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

/* A box says which well the user means, but they should know if it leaves out another. Slopes without end do not count.
 */
static double search_outside_box(search *s, size_t starts)
{
    const rh_coordinate *x = s->c->coordinates;
    double deepest = (double)INFINITY;
    bool has_box = false;
    for (size_t j = 0; j < s->c->dimension; j++)
        has_box |= x[j].boundary == RH_BOXED;
    for (size_t attempt = 0; attempt < starts && has_box; attempt++) {
        pick_start(s, attempt);
        const double energy = rh_descend(&s->descender, RH_LOWEST_SURFACE, s->start);
        for (size_t j = 0; j < s->c->dimension && isfinite(energy); j++)
            if (x[j].boundary == RH_BOXED && (s->start[j] < x[j].lower || s->start[j] > x[j].upper))
                deepest = fmin(deepest, energy);
    }
    return deepest;
}

static int by_energy(const void *left, const void *right)
{
    const rh_well *a = left, *b = right;
    if (a->energy != b->energy) return a->energy < b->energy ? -1 : 1;
    return (a->position[0] > b->position[0]) - (a->position[0] < b->position[0]);
}

rh_status rh_minima_search(rh_surfaces *surfaces, size_t thoroughness, rh_rules rules, rh_pool *pool, rh_minima *minima,
                           rh_error *error)
{
    const rh_case *c = surfaces->c;
    const size_t dimension = c->dimension;
    const size_t starts =
        thoroughness * (size_t)fmax(fmin(search_work / rh_surface_work(c), MOST_STARTS), FEWEST_STARTS);
    search s = {.surfaces = surfaces,
                .c = c,
                .rules = rules,
                .notes_runaways = rules == RH_LATEST_RULES,
                .found.runaways = RH_NEW(pool, const double *, 2 * (c->levels + starts)),
                .descender = rh_descender_open(surfaces, pool),
                .travel = RH_NEW(pool, double, dimension),
                .behind = RH_NEW(pool, double, dimension),
                .ahead = RH_NEW(pool, double, dimension),
                .start = RH_NEW(pool, double, dimension),
                .constants = RH_NEW(pool, double, c->graph.count),
                .found.wells = RH_NEW(pool, rh_well, 2 * (c->levels + starts) + RH_MOST_SIGNPOSTS)};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t n = 0; n < c->graph.count; n++)
        if (c->graph.nodes[n].op == RH_OP_CONSTANT && fabs(c->graph.nodes[n].value) < runaway_distance)
            s.constants[s.constant_count++] = c->graph.nodes[n].value;

    RH_TRY(try_starts(&s, starts, pool, error));
    if (s.found.count == 0 && s.found.runaway_count > 0)
        return RH_FAIL(error, RH_BAD_INPUT, "%s", s.first_runaway.message);
    s.notes_runaways = false;
    if (rules == RH_LATEST_RULES && s.found.count) RH_TRY(try_signposts(&s, pool, error));
    s.descender.respects_box = false;
    s.found.outside_box = s.found.count ? search_outside_box(&s, starts) : (double)INFINITY;
    if (s.found.count == 0) RH_TRY(try_starts(&s, starts, pool, error));
    if (s.found.count == 0) {
        pick_start(&s, 0);
        RH_TRY(rh_evaluate_explain(surfaces->evaluator, s.start, error));
        return rh_refuse_unconfined(c, s.travel, error);
    }
    qsort(s.found.wells, s.found.count, sizeof *s.found.wells, by_energy);
    *minima = s.found;
    return RH_OK;
}
