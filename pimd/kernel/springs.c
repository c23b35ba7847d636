#include "pimd/kernel/springs.h"

#include "pimd/kernel/hartley.h"

#include <string.h>

void place_fields(const workspace *w, rh_field_maps maps, const vec *y, vec *q)
{
    const rh_system *system = w->plan->system;
    const size_t beads = w->beads;
    vec *modes = w->row;
    for (const rh_field_group *group = system->groups; group < system->groups + system->group_count; group++) {
        const vec *own = y + group->first * beads;
        for (size_t a = 0; a < system->spectra[group->spectrum].fields; a++) {
            const double *row = maps[group->spectrum] + rh_packed(a, 0) * beads;
            for (size_t k = 0; k < beads; k++)
                modes[k] = row[k] * own[k];
            for (size_t b = 1; b <= a; b++)
                for (size_t k = 0; k < beads; k++)
                    modes[k] += row[b * beads + k] * own[b * beads + k];
            hartley_transform(w, modes, q + (group->first + a) * beads);
        }
    }
}

/* From the slopes by the fields' beads to those by y, in place. */
static void pull_back_fields(const workspace *w, vec *force)
{
    const rh_system *system = w->plan->system;
    const size_t beads = w->beads;
    vec *modes = w->row;
    for (const rh_field_group *group = system->groups; group < system->groups + system->group_count; group++) {
        vec *own = force + group->first * beads;
        for (size_t a = 0; a < system->spectra[group->spectrum].fields; a++) {
            const double *row = w->plan->gaussian.maps[group->spectrum] + rh_packed(a, 0) * beads;
            hartley_transform(w, own + a * beads, modes);
            for (size_t k = 0; k < beads; k++)
                own[a * beads + k] = row[a * beads + k] * modes[k];
            for (size_t b = 0; b < a; b++)
                for (size_t k = 0; k < beads; k++)
                    own[b * beads + k] += row[b * beads + k] * modes[k];
        }
    }
}

vec *average_fields(const workspace *w, const vec *input, size_t resolution)
{
    const size_t beads = w->beads;
    memcpy(w->coarse_input, input, w->nuclei * beads * sizeof(vec));
    for (size_t j = w->nuclei; j < w->dimension; j++) {
        const vec *fine = input + j * beads;
        vec *coarse = w->coarse_input + j * beads;
        for (size_t reach = 1; reach < (size_t)1 << resolution; reach *= 2, fine = coarse) {
            memcpy(w->row, fine, reach * sizeof(vec));
            for (size_t k = 0; k < beads - reach; k++)
                coarse[k] = 0.5 * (fine[k] + fine[k + reach]);
            for (size_t k = 0; k < reach; k++)
                coarse[beads - reach + k] = 0.5 * (fine[beads - reach + k] + w->row[k]);
        }
    }
    return w->coarse_input;
}

void place_beads(const workspace *w, const ring_group *rings)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads;
    if (rings->q == rings->y) return;
    if (plan->gaussian.in_modes) {
        for (size_t j = 0; j < w->nuclei; j++)
            hartley_transform(w, rings->y + j * beads, rings->q + j * beads);
        if (w->nuclei < w->dimension) place_fields(w, plan->gaussian.maps, rings->y, rings->q);
    } else {
        memcpy(rings->q, rings->y, w->dimension * beads * sizeof(vec));
    }
    for (size_t i = 0; i < plan->moves.winding_count; i++) {
        const size_t j = plan->moves.winding[i];
        const vec span = rings->winding[j] * period_of(&plan->c->coordinates[j]);
        for (size_t k = 0; k < beads; k++)
            rings->q[j * beads + k] += span * ramp(w, k);
    }
}

/* (m / beta_N) (y_k+1 - 2 y_k + y_k-1). A winding stretches all springs alike, and so adds nothing. */
static void add_spring_force(const workspace *w, size_t direction, const vec *y, vec *force)
{
    const size_t beads = w->beads;
    const double stiffness = w->plan->gaussian.directions[direction].mass / w->plan->beta_n;
    vec behind = y[0] - y[beads - 1];
    for (size_t k = 0; k < beads; k++) {
        const vec ahead = y[k + 1 == beads ? 0 : k + 1] - y[k];
        force[k] += stiffness * (ahead - behind);
        behind = ahead;
    }
}

void force_on_state(const workspace *w, const ring_group *rings)
{
    const size_t beads = w->beads;
    if (w->nuclei < w->dimension) pull_back_fields(w, rings->force);
    for (size_t j = 0; j < w->nuclei; j++) {
        vec *force = rings->force + j * beads;
        if (w->plan->gaussian.in_modes) {
            memcpy(w->row, force, beads * sizeof(vec));
            hartley_transform(w, w->row, force);
        } else {
            add_spring_force(w, j, rings->y + j * beads, force);
        }
    }
}

/* Of mode 0. */
static vec stretch_of_centroid(const workspace *w, const ring_group *rings, size_t j)
{
    return rings->y[j * w->beads] - w->plan->gaussian.directions[j].oscillator.centre * sqrt((double)w->beads);
}

/* sum_k m (q_k+1 - q_k)^2 / 2 beta_N for a free ring, which may wind; the others go by their modes. */
vec spring_action(const workspace *w, const ring_group *rings)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads;
    vec action = splat(0);
    for (size_t j = 0; j < w->nuclei; j++) {
        if (has_spring_on_centroid(w, j)) continue;
        const rh_coordinate *x = &plan->c->coordinates[j];
        const vec *q = rings->q + j * beads, closing = q[0] + rings->winding[j] * period_of(x) - q[beads - 1];
        vec squares = closing * closing;
        for (size_t k = 1; k < beads; k++)
            squares += (q[k] - q[k - 1]) * (q[k] - q[k - 1]);
        action += x->mass / (2 * plan->beta_n) * squares;
    }
    for (size_t j = 0; j < w->dimension; j++) {
        if (!has_spring_on_centroid(w, j)) continue;
        const double *stiffness = rh_springs_of(&plan->gaussian, j)->stiffness;
        const vec *y = rings->y + j * beads, stretch = stretch_of_centroid(w, rings, j);
        vec squares = stiffness[0] * stretch * stretch;
        for (size_t k = 1; k < beads; k++)
            squares += stiffness[k] * y[k] * y[k];
        action += plan->gaussian.directions[j].mass / (2 * plan->beta_n) * squares;
    }
    return action;
}

vec centroid(const workspace *w, const ring_group *rings, size_t coordinate)
{
    const vec *y = rings->y + coordinate * w->beads;
    if (w->plan->gaussian.in_modes) return y[0] * (1 / sqrt((double)w->beads));
    vec sum = splat(0);
    for (size_t k = 0; k < w->beads; k++)
        sum += y[k];
    return sum * (1 / (double)w->beads);
}

vec centroid_force(const workspace *w, const ring_group *rings, size_t coordinate)
{
    const vec pull = spring_constant(w, coordinate, 0) * stretch_of_centroid(w, rings, coordinate);
    return (rings->force[coordinate * w->beads] - pull) * sqrt((double)w->beads);
}

void translate(const workspace *w, const ring_group *rings, size_t coordinate, vec shift)
{
    vec *y = rings->y + coordinate * w->beads;
    if (w->plan->gaussian.in_modes) {
        y[0] += shift * sqrt((double)w->beads);
    } else {
        for (size_t k = 0; k < w->beads; k++)
            y[k] += shift;
    }
}

void displace(const workspace *w, const ring_group *rings, size_t coordinate, const vec *shifts, vec *room)
{
    if (w->plan->gaussian.in_modes) {
        hartley_transform(w, shifts, room);
        shifts = room;
    }
    for (size_t k = 0; k < w->beads; k++)
        rings->y[coordinate * w->beads + k] += shifts[k];
}
