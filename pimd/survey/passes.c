/* The highest point of the straight line slides down its ridge to a saddle: the local minimax method of Y. Li and
 * J. Zhou, SIAM J. Sci. Comput. 23, 840 (2001). Descents from there end in two places, and each is joined to one end of
 * the line in the same way. Where the line only cuts the corner of a bent valley, the ridge gives out before any
 * saddle. The path then goes by way of the valley's floor. */
#include "pimd/survey/passes.h"

#include "pimd/survey/relaxation.h"

#include <math.h>

enum { MOST_DEPTH = 5, LEAST_SAMPLES = 8 };
enum { SPOTS_PER_DEPTH = 6, SPOTS_OF_LAST_LINE = 5, SPOTS_OF_CALLERS = 8 };
_Static_assert(MOST_DEPTH *SPOTS_PER_DEPTH + SPOTS_OF_LAST_LINE + SPOTS_OF_CALLERS <= (int)RH_SPARE_SPOTS,
               "too few spots");
/* Between samples of a line: in widths, or of the distance from the well if that is more. */
static const double sample_spacing = 0.5, sample_share = 0.08;
static const double nudge = 0.1; /* in widths: off a plane of symmetry, on which a hilltop would pass for a saddle */
static const double off_saddle = 0.02; /* of the line's length: where the descents start */
static const double same_place = 0.5;  /* in widths */

typedef struct {
    rh_terrain *t;
    double outside;
} search;

static const rh_spot *higher(const rh_spot *a, const rh_spot *b)
{
    return a->height > b->height ? a : b;
}

/* A stretch of a path. Nothing is gained by lowering it under `needed`, the height of another stretch. */
typedef struct {
    const rh_spot *from, *to;
    double needed;
    int depth;
} leg;

static void find_top_of_line(rh_terrain *t, const leg *l, const double *axis, double length, rh_spot *top)
{
    rh_spot *here = rh_take_spot(t);
    rh_copy_spot(t, top, higher(l->from, l->to));
    rh_copy_spot(t, here, l->from);
    double spacing_at_top = 0;
    for (double distance = 0;;) {
        const double spacing =
            fmin(fmax(sample_spacing, sample_share * rh_terrain_length(t, here->y)), length / LEAST_SAMPLES);
        distance += spacing;
        if (!(distance < length)) break;
        rh_terrain_step(t, here, l->from->y, distance, axis);
        if (!(here->height > top->height)) continue;
        rh_copy_spot(t, top, here);
        spacing_at_top = spacing;
    }
    rh_copy_spot(t, here, top);
    const rh_constraint ridge = {.keeping = RH_ON_RIDGE, .axis = axis, .reach = spacing_at_top};
    if (spacing_at_top > 0 && rh_constrain(t, here, &ridge)) rh_copy_spot(t, top, higher(here, top));
    t->taken--;
}

static void lower(const search *s, const leg *l, rh_spot *top);

/* Tries the path from the leg's start to ends[0], over `middle` and on from ends[1]. */
static void try_route(const search *s, const leg *l, const rh_spot *const ends[2], const rh_spot *middle, rh_spot *top)
{
    rh_terrain *t = s->t;
    rh_spot *highest = rh_take_spot(t), *part = rh_take_spot(t);
    rh_copy_spot(t, highest, middle);
    for (size_t half = 0; half < 2 && highest->height < top->height; half++) {
        const leg next = {.from = half ? ends[1] : l->from,
                          .to = half ? l->to : ends[0],
                          .needed = fmax(l->needed, highest->height),
                          .depth = l->depth + 1};
        lower(s, &next, part);
        rh_copy_spot(t, highest, higher(part, highest));
    }
    if (highest->height < top->height) rh_copy_spot(t, top, highest);
    t->taken -= 2;
}

static void try_saddle(const search *s, const leg *l, const rh_constraint *ridge, const rh_spot *saddle, rh_spot *top)
{
    rh_terrain *t = s->t;
    rh_spot *sides[2] = {rh_take_spot(t), rh_take_spot(t)};
    for (size_t side = 0; side < 2; side++) {
        rh_terrain_step(t, sides[side], saddle->y, (side ? 1 : -1) * off_saddle * ridge->reach, ridge->axis);
        rh_relax(t, sides[side], &(rh_constraint){.keeping = RH_ANYWHERE, .low_enough = s->outside});
    }
    try_route(s, l, (const rh_spot *const[]){sides[0], sides[1]}, saddle, top);
    t->taken -= 2;
}

static void leave_line(const search *s, const leg *l, const double *axis, double length, rh_spot *top)
{
    rh_terrain *t = s->t;
    rh_spot *spot = rh_take_spot(t);
    const double straight = top->height;
    rh_constraint keep = {.keeping = RH_ON_RIDGE, .axis = axis, .reach = length, .low_enough = s->outside};
    for (size_t k = 0; k < t->dimension; k++)
        spot->y[k] = top->y[k] + nudge * (2 * rh_surfaces_draw(t->surfaces) - 1);
    const bool is_on_ridge = rh_constrain(t, spot, &keep), is_saddle = is_on_ridge && rh_relax(t, spot, &keep);
    if (!is_on_ridge) rh_copy_spot(t, spot, top);
    if (is_on_ridge) try_saddle(s, l, &keep, spot, top);
    keep.keeping = RH_ON_PLANE;
    const bool is_done = is_saddle && top->height <= fmin(spot->height, straight) + rh_height_tolerance(spot->height);
    if (!is_done && top->height > l->needed && rh_constrain(t, spot, &keep)) {
        rh_relax(t, spot, &keep);
        try_route(s, l, (const rh_spot *const[]){spot, spot}, spot, top);
    }
    t->taken--;
}

static void lower(const search *s, const leg *l, rh_spot *top)
{
    rh_terrain *t = s->t;
    double *axis = rh_take_spot(t)->y;
    const double length = rh_terrain_direction(t, l->from->y, l->to->y, axis);
    rh_copy_spot(t, top, higher(l->from, l->to));
    const double needed = fmax(l->needed, top->height);
    if (length > same_place && top->height > s->outside) find_top_of_line(t, l, axis, length, top);
    if (top->height > needed + rh_height_tolerance(needed) && l->depth < MOST_DEPTH)
        leave_line(s, l, axis, length, top);
    t->taken--;
}

void rh_find_pass(rh_terrain *t, const rh_spot *from, const rh_spot *to, double outside, rh_spot *top)
{
    lower(&(search){.t = t, .outside = outside}, &(leg){.from = from, .to = to, .needed = -(double)INFINITY}, top);
}
