/* Ways out are looked for from both ends. Each descent that ran away is drawn back along its valley, towards the well,
 * for as long as it stays outside. And valleys are followed outwards from the well, as the lowest points of growing
 * spheres, in the manner of K. Ohno and S. Maeda, Chem. Phys. Lett. 384, 277 (2004). Either gives a place outside, and
 * passes.h the lowest pass to it. */
#include "pimd/survey/exits.h"

#include "pimd/survey/passes.h"
#include "pimd/survey/relaxation.h"

#include <math.h>
#include <string.h>

/* Starts of each kind: as many as take this many operations for each point of their walks, within these bounds. */
static const double start_work = 1e5;
enum { FEWEST_STARTS = 4, MOST_RUNAWAYS = 16, MOST_VALLEYS = 64, RANDOM_VALLEYS = 8 };
static const double same_direction = 0.98; /* a cosine */

/* Of one sphere's radius over the last. Inwards, a step that fails is tried again with the root of its ratio. */
static const double first_shrinking = 0.25, last_shrinking = 0.95, growth = 1.25;
/* Valleys start where a harmonic well would be this many times as high as the best pass. Only they are lower there. */
static const double first_sphere_height = 2;
/* A pass above this height may only show that the descents gave a poor lead, so valleys are tried below it first. */
static const double high_pass = 4 * RH_LEAST_WAY_OUT;
static const double plateau_reach =
    1e4; /* in first radii: a valley that gets this far, and is flat, is a way out too */
enum { TUNNEL_SAMPLES = 64 };

/* Unit vectors that have been followed. */
typedef struct {
    double *items;
    size_t count;
} direction_list;

typedef struct {
    rh_terrain *t;
    double outside, low_enough, best; /* heights */
    rh_spot *floor, *spot, *trial, *waypoint, *top;
    direction_list followed;
    rh_exit *exit;
} search;

static bool is_new(search *s, const double *y)
{
    const size_t dimension = s->t->dimension;
    double *unit = s->followed.items + s->followed.count * dimension;
    rh_terrain_direction(s->t, s->floor->y, y, unit);
    for (const double *old = s->followed.items; old < unit; old += dimension)
        if (rh_terrain_dot(s->t, old, unit) > same_direction) return false;
    s->followed.count++;
    return true;
}

/* 2 integral sqrt(2 dV) ds on a straight line, with s mass-weighted. */
static double tunnelling_between(const search *s, const rh_spot *from, const rh_spot *to)
{
    rh_terrain *t = s->t;
    double *axis = rh_take_spot(t)->y, square = 0, sum = 0;
    const double step = rh_terrain_direction(t, from->y, to->y, axis) / TUNNEL_SAMPLES;
    for (size_t k = 0; k < t->dimension; k++)
        square += pow(axis[k] / t->well.shape.frequencies[k], 2);
    for (int i = 0; i < TUNNEL_SAMPLES; i++) {
        rh_terrain_step(t, s->trial, from->y, (i + 0.5) * step, axis);
        sum += sqrt(2 * fmax(s->trial->height, 0));
    }
    t->taken--;
    return 2 * sum * step * sqrt(square) / t->surfaces->c->beta;
}

/* A way that ends at s->spot. */
static void note_way(search *s, double height)
{
    if (!(height < s->best)) return;
    s->best = height;
    memcpy(s->exit->beyond, rh_terrain_point(s->t, s->spot->y), s->t->dimension * sizeof(double));
}

/* To s->spot, which is outside, by way of `waypoint`. */
static void cross(search *s, const rh_spot *waypoint)
{
    rh_find_pass(s->t, s->floor, waypoint, s->outside, s->top);
    rh_find_pass(s->t, waypoint, s->spot, s->outside, s->trial);
    if (s->trial->height > s->top->height) rh_copy_spot(s->t, s->top, s->trial);
    note_way(s, s->top->height);
    const double straight = tunnelling_between(s, s->floor, s->spot);
    const double by_pass = tunnelling_between(s, s->floor, s->top) + tunnelling_between(s, s->top, s->spot);
    s->exit->tunnelling = fmin(s->exit->tunnelling, fmin(straight, by_pass));
}

/* Leaves in s->trial the lowest point near s->spot on the sphere of this radius, or the first that is outside. */
static double height_on_sphere(const search *s, double radius)
{
    const rh_constraint sphere = {.keeping = RH_ON_SPHERE, .reach = radius, .low_enough = s->outside};
    rh_copy_spot(s->t, s->trial, s->spot);
    if (!rh_constrain(s->t, s->trial, &sphere)) return (double)INFINITY;
    rh_relax(s->t, s->trial, &sphere);
    return s->trial->height;
}

static void draw_back(const search *s)
{
    for (double ratio = first_shrinking; ratio < last_shrinking;) {
        const double radius = ratio * rh_terrain_length(s->t, s->spot->y);
        if (radius > 1 && height_on_sphere(s, radius) <= s->outside)
            rh_copy_spot(s->t, s->spot, s->trial);
        else
            ratio = sqrt(ratio);
    }
}

static void follow_runaways(search *s, const rh_minima *minima, size_t most)
{
    s->followed.count = 0;
    for (size_t i = 0; i < minima->runaway_count && s->followed.count < most && s->best > s->low_enough; i++) {
        rh_terrain_place(s->t, s->spot, minima->runaways[i]);
        if ((i > 0 && s->spot->height > s->outside) || !is_new(s, s->spot->y)) continue;
        draw_back(s);
        cross(s, s->floor);
    }
}

static bool has_gone_round(rh_terrain *t, const rh_spot *spot)
{
    const double *point = rh_terrain_point(t, spot->y);
    for (size_t j = 0; j < t->dimension; j++) {
        const rh_coordinate *x = &t->surfaces->c->coordinates[j];
        if (x->boundary == RH_PERIODIC && fabs(point[j] - t->well.position[j]) > x->upper - x->lower) return true;
    }
    return false;
}

/* From s->spot, until the valley leads out or climbs above the best pass. */
static void follow_valley(search *s)
{
    const double first_radius = rh_terrain_length(s->t, s->spot->y);
    double highest = s->spot->height;
    rh_copy_spot(s->t, s->waypoint, s->floor);
    while (s->spot->height > s->outside) {
        const double radius = growth * rh_terrain_length(s->t, s->spot->y);
        const double height = height_on_sphere(s, radius);
        if (!(height < s->best) || has_gone_round(s->t, s->trial)) return;
        const bool rises = height > highest + rh_height_tolerance(highest);
        if (rises) rh_copy_spot(s->t, s->waypoint, s->spot);
        highest = fmax(highest, height);
        rh_copy_spot(s->t, s->spot, s->trial);
        if (radius < plateau_reach * first_radius) continue;
        if (rises) return;
        rh_find_pass(s->t, s->floor, s->waypoint, s->outside, s->top);
        note_way(s, fmax(highest, s->top->height));
        return;
    }
    cross(s, s->waypoint);
}

/* Starts lie both ways along each mode if there is room for them all, and else at random. */
static void follow_valleys(search *s, size_t most, double pass)
{
    const size_t dimension = s->t->dimension, along_modes = 2 * dimension <= most ? 2 * dimension : 0;
    const size_t starts = along_modes ? along_modes + RANDOM_VALLEYS : most;
    const double radius = sqrt(2 * first_sphere_height * fmax(pass, 1));
    s->followed.count = 0;
    for (size_t start = 0; start < starts && s->best > s->low_enough; start++) {
        for (size_t k = 0; k < dimension; k++)
            s->spot->y[k] = 2 * rh_surfaces_draw(s->t->surfaces) - 1;
        if (start < along_modes) s->spot->y[start / 2] = (start % 2 ? -1 : 1) * (double)(2 * dimension);
        if (!(height_on_sphere(s, radius) < s->best) || !is_new(s, s->trial->y)) continue;
        rh_copy_spot(s->t, s->spot, s->trial);
        follow_valley(s);
    }
}

void rh_find_exit(rh_terrain *t, const rh_minima *minima, double outside, double low_enough, rh_exit *exit)
{
    const rh_case *c = t->surfaces->c;
    const size_t taken = t->taken;
    rh_pool scratch = {0};
    search s = {.t = t,
                .outside = c->beta * (outside - t->well.energy),
                .low_enough = c->beta * (low_enough - t->well.energy),
                .best = (double)INFINITY,
                .floor = rh_take_spot(t),
                .spot = rh_take_spot(t),
                .trial = rh_take_spot(t),
                .waypoint = rh_take_spot(t),
                .top = rh_take_spot(t),
                .followed.items = RH_NEW(&scratch, double, (MOST_VALLEYS + RANDOM_VALLEYS) * t->dimension),
                .exit = exit};
    const double affordable = fmax(start_work / rh_surface_work(c), FEWEST_STARTS);
    exit->tunnelling = (double)INFINITY;
    memcpy(exit->beyond, minima->runaways[0], t->dimension * sizeof(double));
    rh_terrain_place(t, s.floor, t->well.position);
    if (!scratch.failed) {
        const size_t valleys = (size_t)fmin(affordable, MOST_VALLEYS);
        follow_runaways(&s, minima, (size_t)fmin(affordable, MOST_RUNAWAYS));
        follow_valleys(&s, valleys, fmin(s.best, high_pass));
        if (s.best > high_pass && isfinite(s.best)) follow_valleys(&s, valleys, s.best);
    }
    exit->level = t->well.energy + s.best / c->beta;
    t->pool->failed |= scratch.failed;
    t->taken = taken;
    rh_pool_free(&scratch);
}
