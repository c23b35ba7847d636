/* A path that makes n_j turns round each period P_j has the action
 *
 *     S(n) = sum_j m_j (n_j P_j)^2 / 2 beta + beta <V - V_well> + F_well
 *
 * if it runs straight and evenly from the well where that is least. The search takes the whole numbers n in order of S,
 * from the single turns outwards. A winding needs a move of its own if no other move leads down from it. */
#include "pimd/survey/windings.h"

#include <math.h>
#include <string.h>

/* A winding whose action is past this has less than 1e-13 of the weight, and is never tried. */
static const double rarest_winding = 30;

/* Along a path. A prime, so that no gear of fewer teeth is missed between them. */
enum { PATH_POINTS = 23 };
/* The search looks at no more windings than this, and than take so many operations, about a tenth of a second. */
enum { MOST_TRIED = 2000 };
static const double most_work = 5e7;

/* A valley shows as many wells, so each level has paths from only its weightiest few. */
enum { ORIGINS_PER_LEVEL = 6 };

/* A path is relaxed by so many steps of descent, whose length is doubled after a gain and quartered otherwise. */
enum { RELAXING_STAGES = 7, STEPS_PER_STAGE = 30, RELAXING_STEPS = RELAXING_STAGES * STEPS_PER_STAGE };
static const double stage_factor = 4; /* in the potential's strength */
static const double step_growth = 2, step_cut = 4;

typedef struct {
    double *turns;
    double action; /* S */
    bool is_expanded;
} tried_winding;

typedef struct {
    rh_surfaces *surfaces;
    const rh_case *c;
    const rh_well *origins[RH_MAX_WELLS]; /* the wells that paths start from */
    size_t origin_count;
    const rh_well *well;         /* of the path in hand */
    double strength;             /* of the potential; 1 except within a relaxation */
    size_t *angles, angle_count; /* the coordinates round which a ring may wind at all */
    tried_winding *tried;
    size_t count, capacity;
    double *turns;                                     /* room for one winding */
    double *path, *slopes, *trial_path, *trial_slopes; /* [point][coordinate] */
    rh_pool *pool;
} winding_search;

double rh_winding_action(const rh_case *c, size_t coordinate)
{
    const rh_coordinate *x = &c->coordinates[coordinate];
    return x->mass * pow(x->upper - x->lower, 2) / (2 * c->beta);
}

bool rh_may_wind(const rh_case *c, size_t coordinate)
{
    return c->coordinates[coordinate].boundary == RH_PERIODIC && rh_winding_action(c, coordinate) < rarest_winding;
}

static double span_of(const rh_case *c, const double *turns, size_t j)
{
    return turns[j] == 0 ? 0 : turns[j] * (c->coordinates[j].upper - c->coordinates[j].lower);
}

static void lay_straight(const winding_search *s, const double *turns)
{
    for (size_t k = 0; k < PATH_POINTS; k++)
        for (size_t j = 0; j < s->c->dimension; j++)
            s->path[k * s->c->dimension + j] = s->well->position[j] + span_of(s->c, turns, j) * (double)k / PATH_POINTS;
}

/* Infinite where V is not finite. `slopes` may be NULL. */
static double action_of(const winding_search *s, const double *turns, const double *path, double *slopes)
{
    const size_t dimension = s->c->dimension;
    const double slice = s->c->beta / PATH_POINTS;
    double action = 0;
    for (size_t k = 0; k < PATH_POINTS; k++) {
        const double *here = path + k * dimension;
        const double *ahead = path + (k + 1) % PATH_POINTS * dimension;
        const double *behind = path + (k + PATH_POINTS - 1) % PATH_POINTS * dimension;
        double *slope = slopes ? slopes + k * dimension : NULL;
        action +=
            s->strength * slice * (rh_surface_energy(s->surfaces, s->well->surface, here, slope) - s->well->energy);
        for (size_t j = 0; j < dimension; j++) {
            const double span = span_of(s->c, turns, j), stiffness = s->c->coordinates[j].mass / slice;
            const double next = ahead[j] - here[j] + (k + 1 == PATH_POINTS ? span : 0);
            const double last = here[j] - behind[j] + (k == 0 ? span : 0);
            action += stiffness * next * next / 2;
            if (slope) slope[j] = s->strength * slice * slope[j] + stiffness * (last - next);
        }
    }
    action += s->well->free_energy;
    return isnan(action) ? (double)INFINITY : action;
}

/* Takes up the well from which this winding is cheapest. */
static double straight_action(winding_search *s, const double *turns)
{
    const rh_well *best = s->origins[0];
    double least = (double)INFINITY;
    for (size_t i = 0; i < s->origin_count; i++) {
        s->well = s->origins[i];
        lay_straight(s, turns);
        const double action = action_of(s, turns, s->path, NULL);
        if (action < least) best = s->well;
        least = fmin(least, action);
    }
    s->well = best;
    return least;
}

static double descend_path(const winding_search *s, const double *turns)
{
    const size_t dimension = s->c->dimension;
    double action = action_of(s, turns, s->path, s->slopes), rate = s->c->beta / PATH_POINTS;
    for (int step = 0; step < STEPS_PER_STAGE && isfinite(action); step++) {
        for (size_t i = 0; i < PATH_POINTS * dimension; i++)
            s->trial_path[i] = s->path[i] - rate * s->slopes[i] / s->c->coordinates[i % dimension].mass;
        const double lower = action_of(s, turns, s->trial_path, s->trial_slopes);
        rate *= lower < action ? step_growth : 1 / step_cut;
        if (!(lower < action)) continue;
        action = lower;
        memcpy(s->path, s->trial_path, PATH_POINTS * dimension * sizeof(double));
        memcpy(s->slopes, s->trial_slopes, PATH_POINTS * dimension * sizeof(double));
    }
    return action;
}

/* The path finds a curved valley, and hurries through a barrier as a tunnelling ring does. The potential is turned on
 * by stages, or it would tear the path into pieces that lie in different valleys. */
static double relaxed_action(winding_search *s, const double *turns)
{
    double action = straight_action(s, turns);
    lay_straight(s, turns);
    for (int stage = RELAXING_STAGES - 1; stage >= 0; stage--) {
        s->strength = pow(stage_factor, -stage);
        action = descend_path(s, turns);
    }
    return action;
}

/* A winding and its reverse are one. */
static const tried_winding *find_tried(const winding_search *s, const double *turns)
{
    for (const tried_winding *known = s->tried; known < s->tried + s->count; known++) {
        bool is_same = true, is_reverse = true;
        for (size_t i = 0; i < s->angle_count && (is_same || is_reverse); i++) {
            is_same &= known->turns[s->angles[i]] == turns[s->angles[i]];
            is_reverse &= known->turns[s->angles[i]] == -turns[s->angles[i]];
        }
        if (is_same || is_reverse) return known;
    }
    return NULL;
}

static double free_action(const winding_search *s, const double *turns)
{
    double action = 0;
    for (size_t i = 0; i < s->angle_count; i++)
        action += pow(turns[s->angles[i]], 2) * rh_winding_action(s->c, s->angles[i]);
    return action;
}

/* Adds s->turns, unless it is known or too rare even without a potential. */
static void try_winding(winding_search *s)
{
    const double least_action = free_action(s, s->turns);
    if (s->count == s->capacity || least_action == 0 || least_action >= rarest_winding || find_tried(s, s->turns))
        return;
    double *turns = RH_NEW(s->pool, double, s->c->dimension);
    if (!turns) return;
    memcpy(turns, s->turns, s->c->dimension * sizeof(double));
    s->tried[s->count++] = (tried_winding){.turns = turns, .action = straight_action(s, turns)};
}

static void combine(const winding_search *s, const double *turns, int way, const double *move)
{
    for (size_t j = 0; j < s->c->dimension; j++)
        s->turns[j] = turns[j] + way * move[j];
}

static tried_winding *cheapest_unexpanded(const winding_search *s)
{
    tried_winding *cheapest = NULL;
    for (tried_winding *one = s->tried; one < s->tried + s->count; one++)
        if (!one->is_expanded && (!cheapest || one->action < cheapest->action)) cheapest = one;
    return cheapest;
}

static bool leads_down(const winding_search *s, const tried_winding *from, const rh_winding *moves, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++) {
        combine(s, from->turns, i % 2 ? -1 : 1, moves[i / 2].turns);
        const tried_winding *neighbour = find_tried(s, s->turns);
        if (free_action(s, s->turns) == 0 || (neighbour && neighbour->action <= from->action)) return true;
    }
    return false;
}

/* `moves` starts with the single turns, and has room for as many again. Returns how many it holds. */
static size_t add_joint_windings(winding_search *s, rh_winding *moves)
{
    size_t count = s->angle_count;
    for (size_t i = 0; i < count; i++) {
        combine(s, moves[i].turns, 0, moves[i].turns);
        try_winding(s);
    }
    for (tried_winding *next = cheapest_unexpanded(s); next && count < 2 * s->angle_count;
         next = cheapest_unexpanded(s)) {
        next->is_expanded = true;
        for (size_t i = 0; i < 2 * s->angle_count; i++) {
            combine(s, next->turns, i % 2 ? -1 : 1, moves[i / 2].turns);
            try_winding(s);
        }
        if (leads_down(s, next, moves, count)) continue;
        moves[count] = (rh_winding){.turns = next->turns, .action = relaxed_action(s, next->turns)};
        count += moves[count].action < rarest_winding;
    }
    return count;
}

static size_t weigh_windings(winding_search *s, rh_winding *moves)
{
    const size_t size = PATH_POINTS * s->c->dimension;
    const double affordable = most_work / (PATH_POINTS * rh_surface_work(s->c));
    s->capacity = (size_t)fmin(affordable / (double)s->origin_count, MOST_TRIED);
    s->tried = RH_NEW(s->pool, tried_winding, s->capacity);
    s->turns = RH_NEW(s->pool, double, s->c->dimension);
    s->path = RH_NEW(s->pool, double, size);
    s->slopes = RH_NEW(s->pool, double, size);
    s->trial_path = RH_NEW(s->pool, double, size);
    s->trial_slopes = RH_NEW(s->pool, double, size);
    if (s->pool->failed) return 0;
    for (size_t i = 0; i < s->angle_count && (double)(i * RELAXING_STEPS) < affordable; i++)
        moves[i].action = relaxed_action(s, moves[i].turns);
    return s->angle_count > 1 ? add_joint_windings(s, moves) : s->angle_count;
}

bool rh_find_windings(rh_survey *survey, rh_surfaces *surfaces, bool single_turns_only)
{
    const rh_case *c = surfaces->c;
    rh_pool *pool = &survey->pool;
    winding_search s = {
        .surfaces = surfaces, .c = c, .strength = 1, .angles = RH_NEW(pool, size_t, c->dimension), .pool = pool};
    for (size_t j = 0; j < c->dimension && s.angles; j++)
        if (rh_may_wind(c, j)) s.angles[s.angle_count++] = j;
    size_t on_level[RH_MAX_LEVELS] = {0};
    s.origins[s.origin_count++] = survey->wells;
    for (const rh_well *well = survey->wells + 1; well < survey->wells + survey->well_count; well++)
        if (on_level[well->level]++ < ORIGINS_PER_LEVEL) s.origins[s.origin_count++] = well;
    rh_winding *moves = RH_NEW(pool, rh_winding, 2 * s.angle_count);
    /* Each single turn is a window on one row, which has a 1 in its middle. */
    double *row = RH_NEW(pool, double, 2 * c->dimension);
    if (pool->failed) return false;
    row[c->dimension] = 1;
    for (size_t i = 0; i < s.angle_count; i++)
        moves[i] = (rh_winding){.turns = row + c->dimension - s.angles[i], .action = (double)INFINITY};
    survey->windings = moves;
    survey->winding_count = single_turns_only || s.angle_count == 0 ? s.angle_count : weigh_windings(&s, moves);
    return !pool->failed;
}
