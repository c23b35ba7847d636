/* Steps along the slope, with the rate of J. Barzilai and J. M. Borwein, IMA J. Numer. Anal. 8, 141 (1988).
 *
 * A ridge may be a cusp, where two diabatic surfaces cross. So its slope is the mix of those on its two sides that has
 * no part along the axis, which at a cusp leads to the lowest point of the seam. */
#include "pimd/survey/relaxation.h"

#include <math.h>

static const double absolute_tolerance = 2e-3, relative_tolerance = 2e-5; /* of a height */
enum { MOST_STEPS = 80, MOST_CUTS = 6, CALM_STEPS = 3 };
static const double rate_cut = 4, most_rate_growth = 4;
/* In widths, or of the distance from the well if that is more: a longer step might leap over a ridge. */
static const double longest_step = 1, longest_share = 0.25;
static const double settled_pull = 20; /* tolerances that are left to gain, in a well like the centre's */

/* The search along the axis: its first step and its last bracket, as shares of the longest step. */
static const double first_probe = 0.1, last_bracket = 0.05;
static const double least_fraction = 0.05; /* of a bracket, so that both of its ends move */
enum { MOST_BRACKETS = 30 };

double rh_height_tolerance(double height)
{
    return absolute_tolerance + relative_tolerance * fabs(height);
}

static double step_limit(const rh_terrain *t, const rh_spot *spot)
{
    return fmax(longest_step, longest_share * rh_terrain_length(t, spot->y));
}

static void remove_slope_along(const rh_terrain *t, rh_spot *spot, const double *axis)
{
    const double share = rh_terrain_dot(t, spot->slope, axis) / rh_terrain_dot(t, axis, axis);
    for (size_t k = 0; k < t->dimension; k++)
        spot->slope[k] -= share * axis[k];
}

/* The top lies between `near`, where the ground rises towards `far`, and `far`. */
typedef struct {
    rh_spot *near, *far, *trial;
    const double *axis;
    double way, width; /* far = near + way * width * axis */
} bracket;

static double rise_at(const rh_terrain *t, const bracket *b, const rh_spot *spot)
{
    return b->way * rh_terrain_dot(t, spot->slope, b->axis);
}

/* True if the ground still rises there, so that it is the new near end. */
static bool probe(rh_terrain *t, bracket *b, double distance)
{
    rh_spot *trial = b->trial;
    rh_terrain_step(t, trial, b->near->y, b->way * distance, b->axis);
    const bool rises = rise_at(t, b, trial) > 0 && trial->height >= b->near->height;
    rh_spot **end = rises ? &b->near : &b->far;
    b->trial = *end;
    *end = trial;
    b->width = rises ? b->width - distance : distance;
    return rises;
}

/* Each probe is where the two ends' tangents meet, which halves a smooth bracket and hits a cusp at once. */
static void narrow(rh_terrain *t, bracket *b, double width)
{
    for (int i = 0; i < MOST_BRACKETS; i++) {
        const double up = rise_at(t, b, b->near), down = -rise_at(t, b, b->far);
        const double meeting = (b->far->height - b->near->height + down * b->width) / ((up + down) * b->width);
        const double fraction = down > 0 && isfinite(meeting) ? meeting : 0.5;
        const double unseen = b->near->height + up * fraction * b->width - fmax(b->near->height, b->far->height);
        if (b->width <= width && unseen < rh_height_tolerance(b->near->height) / 2) return;
        probe(t, b, b->width * fmin(fmax(fraction, least_fraction), 1 - least_fraction));
    }
}

static bool climb_to_ridge(rh_terrain *t, rh_spot *spot, const rh_constraint *constraint)
{
    bracket b = {.near = rh_take_spot(t),
                 .far = rh_take_spot(t),
                 .trial = rh_take_spot(t),
                 .axis = constraint->axis,
                 .way = copysign(1, rh_terrain_dot(t, spot->slope, constraint->axis))};
    rh_copy_spot(t, b.near, spot);
    const double scale = fmin(step_limit(t, spot), constraint->reach);
    double step = first_probe * scale;
    while (probe(t, &b, step)) {
        if (step > constraint->reach) return false;
        step *= 2;
    }
    narrow(t, &b, last_bracket * scale);
    const double up = rise_at(t, &b, b.near), down = -rise_at(t, &b, b.far), mix = down > 0 ? up / (up + down) : 0;
    rh_copy_spot(t, spot, b.far->height > b.near->height ? b.far : b.near);
    for (size_t k = 0; k < t->dimension; k++)
        spot->slope[k] = (1 - mix) * b.near->slope[k] + mix * b.far->slope[k];
    return true;
}

bool rh_constrain(rh_terrain *t, rh_spot *spot, const rh_constraint *constraint)
{
    const double scale = constraint->keeping == RH_ON_SPHERE ? constraint->reach / rh_terrain_length(t, spot->y) : 1;
    for (size_t k = 0; k < t->dimension; k++)
        spot->y[k] *= scale;
    rh_terrain_look(t, spot);
    const size_t taken = t->taken;
    const bool is_found =
        isfinite(spot->height) && (constraint->keeping != RH_ON_RIDGE || climb_to_ridge(t, spot, constraint));
    t->taken = taken;
    if (constraint->keeping != RH_ANYWHERE)
        remove_slope_along(t, spot, constraint->keeping == RH_ON_SPHERE ? spot->y : constraint->axis);
    return is_found && isfinite(spot->height);
}

static bool step_down(rh_terrain *t, const rh_spot *spot, const rh_constraint *constraint, double *rate, rh_spot *trial)
{
    *rate = fmin(*rate, step_limit(t, spot) / rh_terrain_length(t, spot->slope));
    for (int cuts = 0; cuts < MOST_CUTS; cuts++) {
        for (size_t k = 0; k < t->dimension; k++)
            trial->y[k] = spot->y[k] - *rate * spot->slope[k];
        if (rh_constrain(t, trial, constraint) && trial->height < spot->height) return true;
        *rate /= rate_cut;
    }
    return false;
}

bool rh_relax(rh_terrain *t, rh_spot *spot, const rh_constraint *constraint)
{
    rh_spot *trial = rh_take_spot(t);
    double rate = 1, pull = rh_terrain_dot(t, spot->slope, spot->slope);
    for (int step = 0, calm = 0; step < MOST_STEPS && calm < CALM_STEPS && spot->height > constraint->low_enough;
         step++) {
        if (!(pull > 0) || !step_down(t, spot, constraint, &rate, trial)) break;
        const double bend = pull - rh_terrain_dot(t, spot->slope, trial->slope);
        calm = bend > 0 && spot->height - trial->height < rh_height_tolerance(spot->height) ? calm + 1 : 0;
        rate *= bend > 0 ? fmin(pull / bend, most_rate_growth) : most_rate_growth;
        rh_copy_spot(t, spot, trial);
        pull = rh_terrain_dot(t, spot->slope, spot->slope);
    }
    t->taken--;
    return pull / 2 < settled_pull * rh_height_tolerance(spot->height);
}
