#include "pimd/kernel/jumps.h"

#include "pimd/kernel/forces.h"
#include "pimd/kernel/level_picks.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/springs.h"
#include "pimd/survey/normal_modes.h"

#include <string.h>

/* Wells whose frequencies differ by less than this share are not worth reshaping a ring for. */
static const double alike_frequencies = 0.02;

static const rh_well *well_in(const workspace *w, vec well, size_t lane)
{
    return &w->plan->survey->wells[(size_t)well[lane]];
}

static vec centre_of_well(const workspace *w, vec well, size_t coordinate)
{
    vec centre = splat(0);
    for (size_t lane = 0; lane < LANES; lane++)
        centre[lane] = well_in(w, well, lane)->shape.centre[coordinate];
    return centre;
}

/* (beta_N omega)^2, to go with the stiffness of the ring's springs. */
static vec stiffness_of_well(const workspace *w, vec well, size_t mode)
{
    vec frequency = splat(0);
    for (size_t lane = 0; lane < LANES; lane++)
        frequency[lane] = well_in(w, well, lane)->shape.frequencies[mode];
    return frequency * frequency * w->plan->beta_n * w->plan->beta_n;
}

vec level_of_well(const workspace *w, vec well)
{
    vec level = splat(0);
    for (size_t lane = 0; lane < LANES; lane++)
        level[lane] = (double)well_in(w, well, lane)->level;
    return level;
}

/* -2 ln(density), but for a constant. */
static vec distance_from(const workspace *w, const rh_well *well, const vec *centroids)
{
    const size_t dimension = w->dimension;
    vec *offsets = w->offsets_from_well, distance = splat(2 * well->log_volume);
    for (size_t j = 0; j < dimension; j++) {
        const double period = period_of(&w->plan->c->coordinates[j]);
        const rh_coordinate round_zero = {
            .boundary = period > 0 ? RH_PERIODIC : RH_OPEN, .lower = -period / 2, .upper = period / 2};
        offsets[j] = wrapped(&round_zero, centroids[j] - well->shape.centre[j]) * w->plan->moves.root_masses[j];
    }
    for (size_t k = 0; k < dimension; k++) {
        vec along = well->shape.modes ? splat(0) : offsets[k];
        for (size_t j = 0; j < dimension && well->shape.modes; j++)
            along += well->shape.modes[k * dimension + j] * offsets[j];
        along *= well->sharpness[k];
        distance += along * along;
    }
    return distance;
}

vec nearest_well(const workspace *w, const ring_group *rings)
{
    const rh_survey *survey = w->plan->survey;
    vec *centroids = w->offsets_from_well + w->dimension, nearest = splat(0), least = splat((double)INFINITY);
    if (survey->well_count == 1) return nearest;
    for (size_t j = 0; j < w->dimension; j++)
        centroids[j] = centroid(w, rings, j);
    for (size_t i = 0; i < survey->well_count; i++) {
        const vec distance = distance_from(w, &survey->wells[i], centroids);
        nearest = pick(less(distance, least), splat((double)i), nearest);
        least = vec_min(distance, least);
    }
    return nearest;
}

void exchange_levels(const workspace *w, vec from, vec to)
{
    if (!w->plan->scheme.hops || w->plan->scheme.adiabatic) return;
    const vec old_level = level_of_well(w, from), new_level = level_of_well(w, to);
    for (size_t k = 0; k < w->beads; k++)
        w->trial.level[k] = swapped(w->trial.level[k], old_level, new_level);
}

/* Multiplies the ring modes of one direction, from `first` on, by the root of (spring + old) / (spring + new). Returns
 * ln(Jacobian). */
static vec rescale(const workspace *w, size_t direction, size_t first, vec old, vec new, vec *modes)
{
    const double *of_springs = rh_springs_of(&w->plan->gaussian, direction)->stiffness;
    old -= of_springs[0]; /* which has any harmonic part that the springs hold */
    new -= of_springs[0];
    vec product = splat(1), exponent = splat(0);
    for (size_t k = first; k < w->beads; k++) {
        const vec scale = vec_sqrt((of_springs[k] + old) / (of_springs[k] + new));
        modes[k] *= scale;
        product *= scale;
        product *= rescaling_of(product, &exponent);
    }
    return vec_log(product) + exponent * M_LN2;
}

/* The next functions work on trial rings that stand round the origin. This one takes each ring mode of a direction from
 * its harmonic spread in one well to that in another. On a period the centroid stays, since stretching a circle is not
 * one to one. */
static vec reshape_along_axis(const workspace *w, size_t direction, vec from, vec to)
{
    const rh_survey *survey = w->plan->survey;
    bool differ = false;
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++)
        differ |= fabs(well->shape.frequencies[direction] / survey->wells[0].shape.frequencies[direction] - 1) >
                  alike_frequencies;
    if (!differ) return splat(0);
    const size_t first = w->plan->c->coordinates[direction].boundary == RH_PERIODIC ? 1 : 0;
    return rescale(w, direction, first, stiffness_of_well(w, from, direction), stiffness_of_well(w, to, direction),
                   w->trial.y + direction * w->beads);
}

/* From the axes to a well's normal modes in w->turned, or back from there. */
static void turn(const workspace *w, vec well, size_t first, bool is_back)
{
    const size_t beads = w->beads, dimension = w->dimension;
    const vec *from = is_back ? w->turned : w->trial.y;
    vec *to = is_back ? w->trial.y : w->turned;
    for (size_t row = 0; row < dimension; row++) {
        memset(to + row * beads + first, 0, (beads - first) * sizeof(vec));
        for (size_t column = 0; column < dimension; column++) {
            const size_t mode = is_back ? column : row, j = is_back ? row : column;
            vec element = splat(0);
            for (size_t lane = 0; lane < LANES; lane++)
                element[lane] = rh_mode_component(&well_in(w, well, lane)->shape, dimension, mode, j);
            element *= is_back ? 1 / w->plan->moves.root_masses[j] : w->plan->moves.root_masses[j];
            for (size_t k = first; k < beads; k++)
                to[row * beads + k] += element * from[column * beads + k];
        }
    }
}

/* From a well's spread to that in a round well, or back. Turning out of the modes again leaves alone every direction in
 * which two wells agree, whatever the order and the signs of their modes. */
static vec reshape_along_modes(const workspace *w, vec well, bool is_back)
{
    size_t first = 0;
    for (size_t j = 0; j < w->dimension; j++)
        if (w->plan->c->coordinates[j].boundary == RH_PERIODIC) first = 1;
    const vec round = stiffness_of_well(w, splat(0), 0);
    vec log_jacobian = splat(0);
    turn(w, well, first, false);
    for (size_t mode = 0; mode < w->dimension; mode++) {
        const vec own = stiffness_of_well(w, well, mode);
        log_jacobian += rescale(w, 0, first, is_back ? round : own, is_back ? own : round, w->turned + mode * w->beads);
    }
    turn(w, well, first, true);
    return log_jacobian;
}

/* Along each axis on which the two wells lie apart. */
static void mirror(const workspace *w, mask wanted, vec from, vec to)
{
    for (size_t j = 0; j < w->dimension; j++) {
        const vec distance = vec_abs(centre_of_well(w, to, j) - centre_of_well(w, from, j));
        const mask lie_apart = less(splat(w->plan->survey->extents[j].width), distance);
        const vec sign = pick(both(wanted, lie_apart), splat(-1), splat(1));
        for (size_t k = j * w->beads; k < (j + 1) * w->beads; k++)
            w->trial.y[k] *= sign;
        w->trial.winding[j] *= sign;
    }
}

/* Carries a ring from its nearest well to any other, and exchanges the two wells' levels. Half of the time it is
 * mirrored on the way, as suits the two sides of a double well. The move back must be the one that the ring would be
 * offered there, so the target has to become its nearest well. For classical particles this is the smart darting of
 * Andricioaei, Straub and Voter, J. Chem. Phys. 114, 6994 (2001). */
void jump(workspace *w)
{
    const rh_reshaping reshaping = w->plan->moves.reshaping;
    const double wells = (double)w->plan->survey->well_count;
    vec draws[2], coin[2];
    draw_uniform(w, FOR_JUMP, DRAW_TARGET, draws);
    draw_uniform(w, FOR_JUMP, DRAW_MIRROR, coin);
    const vec from = nearest_well(w, &w->now), other = vec_floor(draws[0] * (wells - 1));
    const vec to = pick(less(other, from), other, other + 1);
    copy_to_trial(w);
    vec log_jacobian = splat(0);
    for (size_t j = 0; j < w->dimension; j++)
        translate(w, &w->trial, j, -centre_of_well(w, from, j));
    if (reshaping == RH_ALONG_MODES) log_jacobian += reshape_along_modes(w, from, false);
    mirror(w, less(coin[0], splat(0.5)), from, to);
    if (reshaping == RH_ALONG_MODES) log_jacobian += reshape_along_modes(w, to, true);
    for (size_t j = 0; j < w->nuclei && reshaping == RH_ALONG_AXES; j++)
        log_jacobian += reshape_along_axis(w, j, from, to);
    for (size_t j = 0; j < w->dimension; j++)
        translate(w, &w->trial, j, centre_of_well(w, to, j));
    exchange_levels(w, from, to);
    const mask passes = trial_passes(w, draws[1], true, log_jacobian);
    const mask accepted = both(passes, equal(nearest_well(w, &w->trial), to));
    accept(w, accepted);
    w->tally[RH_JUMPS] += ones(accepted);
}
