/* The basin is that of the home well, the one nearest to the origin, round which models are fitted. Each other well
 * gets its own lowest way out. If that is lower than home's, the well lies beyond the basin's rim, unless a lower pass
 * joins it to home: then home has a lower way out too. All the other wells are inside. Only if home is a mere ledge
 * near the rim of a deeper well does that one take its place. */
#include "pimd/survey/basin.h"

#include "pimd/survey/downhill.h"
#include "pimd/survey/exits.h"
#include "pimd/survey/passes.h"
#include "pimd/survey/relaxation.h"

#include <math.h>
#include <string.h>

/* All in k_B T, but for the distance. */
static const double below_all_wells = 1; /* ground this far under the deepest minimum is outside */
static const double same_level = 1;      /* of two ways out, or two floors */
static const double same_well = 1;       /* in widths */
/* A jump carries a ring's shape from the deepest well into another. In one that is nearer to the rim than this, it
 * could land the ring outside. */
static const double least_depth = RH_LEAST_WAY_OUT / 2.0;

typedef struct {
    rh_well well;
    double *place; /* on home's terrain */
    rh_exit exit;
} judged_well;

typedef struct {
    rh_terrain home, other;
    rh_minima *minima;
    double kt, outside;
    judged_well wells[RH_MAX_WELLS]; /* home first */
    size_t count;
    const rh_well *nearest; /* to the origin, among the minima */
    const rh_exit *rim;
    size_t *owners; /* [minimum]: the well that it belongs to, or RH_MAX_WELLS for none */
    rh_way_out *way_out;
    rh_pool *pool;
} judge;

static bool add_well(judge *j, const double *position, const rh_spot *spot)
{
    const size_t bytes = j->home.dimension * sizeof(double);
    judged_well *added = &j->wells[j->count++];
    *added = (judged_well){
        .well = {.position = rh_pool_alloc(j->pool, 1, bytes), .energy = j->home.well.energy + j->kt * spot->height},
        .place = rh_pool_alloc(j->pool, 1, bytes),
        .exit.beyond = rh_pool_alloc(j->pool, 1, bytes)};
    if (j->pool->failed) return false;
    memcpy(added->well.position, position, bytes);
    memcpy(added->place, spot->y, bytes);
    return true;
}

static size_t well_at(const judge *j, const rh_spot *spot)
{
    size_t i = 0;
    while (i < j->count && rh_terrain_distance(&j->home, j->wells[i].place, spot->y) > same_well)
        i++;
    return i;
}

/* A diabatic minimum, or a descent that was cut short, belongs to the well below it. */
static bool sort_minima(judge *j)
{
    rh_terrain *t = &j->home;
    const rh_constraint downhill = {.keeping = RH_ANYWHERE, .low_enough = (j->outside - t->well.energy) / j->kt};
    const double highest = (j->wells[0].exit.level - t->well.energy) / j->kt;
    rh_spot *spot = rh_take_spot(t);
    for (size_t m = 0; m < j->minima->count; m++) {
        j->owners[m] = RH_MAX_WELLS;
        rh_terrain_place(t, spot, j->minima->wells[m].position);
        if (well_at(j, spot) == j->count) {
            if (!(spot->height < highest)) continue;
            rh_relax(t, spot, &downhill);
            if (spot->height <= downhill.low_enough) continue;
            rh_terrain_place(t, spot, rh_terrain_point(t, spot->y)); /* the short way round any period */
        }
        j->owners[m] = well_at(j, spot);
        j->way_out->has_unjudged_wells |= j->owners[m] == RH_MAX_WELLS;
        if (j->owners[m] == j->count && j->count < RH_MAX_WELLS && !add_well(j, rh_terrain_point(t, spot->y), spot))
            return false;
    }
    t->taken--;
    return true;
}

static double pass_from_home(judge *j, const judged_well *to)
{
    rh_terrain *t = &j->home;
    rh_spot *floor = rh_take_spot(t), *end = rh_take_spot(t), *top = rh_take_spot(t);
    rh_terrain_place(t, floor, t->well.position);
    rh_terrain_place(t, end, to->well.position);
    rh_find_pass(t, floor, end, (j->outside - t->well.energy) / j->kt, top);
    t->taken -= 3;
    return t->well.energy + j->kt * top->height;
}

static bool find_other_exits(judge *j)
{
    rh_exit *of_home = &j->wells[0].exit;
    for (judged_well *w = j->wells + 1; w < j->wells + j->count; w++) {
        if (!rh_terrain_centre(&j->other, &w->well)) return false;
        const double pass = pass_from_home(j, w);
        rh_find_exit(&j->other, j->minima, j->outside, fmin(pass, of_home->level - same_level * j->kt), &w->exit);
        if (fmax(pass, w->exit.level) < of_home->level) {
            of_home->level = fmax(pass, w->exit.level);
            memcpy(of_home->beyond, w->exit.beyond, j->home.dimension * sizeof(double));
        }
    }
    return !j->pool->failed;
}

static bool is_inside(const judge *j, size_t well)
{
    return well < j->count && j->wells[well].exit.level >= j->rim->level - same_level * j->kt;
}

/* The direction is that in which the potential goes on falling. */
static void describe_way_out(judge *j, const judged_well *deepest, double *direction)
{
    const rh_case *c = j->home.surfaces->c;
    const rh_exit *exit = j->rim;
    rh_descender descender = rh_descender_open(j->home.surfaces, j->pool);
    if (!j->pool->failed) rh_descend(&descender, RH_LOWEST_SURFACE, exit->beyond);
    for (size_t k = 0; k < c->dimension; k++)
        direction[k] = rh_separation(&c->coordinates[k], exit->beyond[k], deepest->well.position[k]);
    j->way_out->direction = direction;
    j->way_out->barrier = exit->level - deepest->well.energy;
    j->way_out->tunnelling = deepest->exit.tunnelling;
}

static void drop_minima(judge *j, const judged_well *deepest)
{
    rh_minima *minima = j->minima;
    size_t kept = 0;
    for (size_t m = 0; m < minima->count; m++) {
        const rh_well *minimum = &minima->wells[m];
        const double lowest = rh_surface_energy(j->home.surfaces, RH_LOWEST_SURFACE, minimum->position, NULL);
        const bool is_deep =
            lowest < fmax(j->rim->level - least_depth * j->kt, deepest->well.energy + same_level * j->kt);
        if (is_inside(j, j->owners[m]) && is_deep) minima->wells[kept++] = *minimum;
    }
    if (kept == 0) minima->wells[kept++] = *j->nearest;
    minima->count = kept;
}

static const rh_well *nearest_to_origin(const rh_case *c, const rh_minima *minima)
{
    const rh_well *nearest = minima->wells;
    double least = (double)INFINITY;
    for (const rh_well *well = minima->wells; well < minima->wells + minima->count; well++) {
        double square = 0;
        for (size_t k = 0; k < c->dimension; k++)
            square += c->coordinates[k].mass * pow(rh_separation(&c->coordinates[k], well->position[k], 0), 2);
        if (well->surface != RH_LOWEST_SURFACE || !(square < least)) continue;
        least = square;
        nearest = well;
    }
    return nearest;
}

static const judged_well *settle_rim(judge *j)
{
    const judged_well *deepest = j->wells;
    j->rim = &j->wells[0].exit;
    for (size_t i = 1; i < j->count; i++)
        if (is_inside(j, i) && j->wells[i].well.energy < deepest->well.energy) deepest = &j->wells[i];
    if (j->rim->level - j->wells[0].well.energy < least_depth * j->kt) j->rim = &deepest->exit;
    for (size_t i = 0; i < j->count; i++)
        j->way_out->wells_beyond += !is_inside(j, i);
    return deepest;
}

static bool judge_wells(judge *j, rh_surfaces *surfaces, double *direction)
{
    if (!rh_terrain_open(&j->home, surfaces, j->pool) || !rh_terrain_open(&j->other, surfaces, j->pool) ||
        !rh_terrain_centre(&j->home, j->nearest))
        return false;
    j->outside = fmin(j->minima->wells[0].energy, j->home.well.energy) - below_all_wells * j->kt;
    rh_spot *floor = rh_take_spot(&j->home);
    rh_terrain_place(&j->home, floor, j->home.well.position);
    if (!add_well(j, j->home.well.position, floor)) return false;
    rh_find_exit(&j->home, j->minima, j->outside, -(double)INFINITY, &j->wells[0].exit);
    if (!sort_minima(j) || !find_other_exits(j)) return false;
    const judged_well *deepest = settle_rim(j);
    describe_way_out(j, deepest, direction);
    drop_minima(j, deepest);
    return !j->pool->failed;
}

bool rh_keep_to_basin(rh_surfaces *surfaces, rh_minima *minima, rh_pool *pool, rh_way_out *way_out)
{
    rh_pool scratch = {0};
    judge *j = RH_NEW(&scratch, judge, 1);
    size_t *owners = RH_NEW(&scratch, size_t, minima->count);
    double *direction = RH_NEW(pool, double, surfaces->c->dimension);
    bool is_done = j && owners && direction;
    *way_out = (rh_way_out){0};
    if (is_done) {
        *j = (judge){.minima = minima,
                     .nearest = nearest_to_origin(surfaces->c, minima),
                     .kt = 1 / surfaces->c->beta,
                     .owners = owners,
                     .way_out = way_out,
                     .pool = &scratch};
        is_done = judge_wells(j, surfaces, direction);
    }
    rh_pool_free(&scratch);
    return is_done;
}
