#include "pimd/kernel/springs.h"

#include "pimd/kernel/hartley.h"

#include <string.h>

/* rows = R rows, or its transpose times rows. */
static void apply_map(const workspace *w, bool transposes, vec *rows)
{
    const rh_linear_map *map = &w->plan->gaussian.shape.map;
    const size_t beads = w->beads, bytes = w->dimension * beads * sizeof(vec);
    memcpy(w->unmapped, rows, bytes);
    memset(rows, 0, bytes);
    for (size_t i = 0; i < w->dimension; i++) {
        for (size_t at = map->first[i]; at < map->first[i + 1]; at++) {
            const vec *from = w->unmapped + (transposes ? i : map->direction[at]) * beads;
            vec *to = rows + (transposes ? map->direction[at] : i) * beads;
            for (size_t k = 0; k < beads; k++)
                to[k] += map->element[at] * from[k];
        }
    }
}

void map_to_coordinates(const workspace *w, vec *rows)
{
    if (w->plan->gaussian.shape.map.first) apply_map(w, false, rows);
}

void place_beads(const workspace *w, const ring_group *rings)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads;
    if (rings->q == rings->y) return;
    if (plan->gaussian.in_modes) {
        for (size_t j = 0; j < w->dimension; j++)
            hartley_transform(w, rings->y + j * beads, rings->q + j * beads);
        map_to_coordinates(w, rings->q);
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
    if (w->plan->gaussian.shape.map.first) apply_map(w, true, rings->force);
    for (size_t j = 0; j < w->dimension; j++) {
        vec *force = rings->force + j * beads;
        if (w->plan->gaussian.in_modes) {
            memcpy(w->row, force, beads * sizeof(vec));
            hartley_transform(w, w->row, force);
        } else {
            add_spring_force(w, j, rings->y + j * beads, force);
        }
    }
}

/* sum_k m (q_k+1 - q_k)^2 / 2 beta_N, which the map does not change; and then the added springs. */
vec spring_action(const workspace *w, const ring_group *rings)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads;
    vec action = splat(0);
    for (size_t j = 0; j < w->dimension; j++) {
        const rh_coordinate *x = &plan->c->coordinates[j];
        const vec *q = rings->q + j * beads, closing = q[0] + rings->winding[j] * period_of(x) - q[beads - 1];
        vec squares = closing * closing;
        for (size_t k = 1; k < beads; k++)
            squares += (q[k] - q[k - 1]) * (q[k] - q[k - 1]);
        action += x->mass / (2 * plan->beta_n) * squares;
    }
    const double *added = plan->gaussian.shape.added;
    for (size_t j = 0; added && j < w->dimension; j++)
        for (size_t i = j * beads; i < (j + 1) * beads; i++)
            action += plan->gaussian.directions[j].mass * plan->beta_n * added[i] / 2 * rings->y[i] * rings->y[i];
    return action;
}

vec centroid(const workspace *w, const ring_group *rings, size_t coordinate)
{
    const rh_linear_map *map = &w->plan->gaussian.shape.map;
    const vec *y = rings->y + coordinate * w->beads;
    vec sum = splat(0);
    if (!w->plan->gaussian.in_modes) {
        for (size_t k = 0; k < w->beads; k++)
            sum += y[k];
        return sum * (1 / (double)w->beads);
    }
    if (!map->first) return y[0] * (1 / sqrt((double)w->beads));
    for (size_t at = map->first[coordinate]; at < map->first[coordinate + 1]; at++)
        sum += map->element[at] * rings->y[map->direction[at] * w->beads];
    return sum * (1 / sqrt((double)w->beads));
}

/* An element of the inverse map, which is R_ij m_i / m_j. */
static double inverse_element(const workspace *w, size_t coordinate, size_t at)
{
    const rh_gaussian *gaussian = &w->plan->gaussian;
    return gaussian->shape.map.element[at] * w->plan->c->coordinates[coordinate].mass /
           gaussian->directions[gaussian->shape.map.direction[at]].mass;
}

static vec force_on_mode_zero(const workspace *w, const ring_group *rings, size_t direction)
{
    const size_t first = direction * w->beads;
    return rings->force[first] - spring_constant(w, direction, 0) * rings->y[first];
}

vec centroid_force(const workspace *w, const ring_group *rings, size_t coordinate)
{
    const rh_linear_map *map = &w->plan->gaussian.shape.map;
    if (!map->first) return force_on_mode_zero(w, rings, coordinate) * sqrt((double)w->beads);
    vec sum = splat(0);
    for (size_t at = map->first[coordinate]; at < map->first[coordinate + 1]; at++)
        sum += inverse_element(w, coordinate, at) * force_on_mode_zero(w, rings, map->direction[at]);
    return sum * sqrt((double)w->beads);
}

void translate(const workspace *w, const ring_group *rings, size_t coordinate, vec shift)
{
    const rh_linear_map *map = &w->plan->gaussian.shape.map;
    vec *y = rings->y + coordinate * w->beads;
    if (!w->plan->gaussian.in_modes) {
        for (size_t k = 0; k < w->beads; k++)
            y[k] += shift;
    } else if (!map->first) {
        y[0] += shift * sqrt((double)w->beads);
    } else {
        for (size_t at = map->first[coordinate]; at < map->first[coordinate + 1]; at++)
            rings->y[map->direction[at] * w->beads] +=
                inverse_element(w, coordinate, at) * shift * sqrt((double)w->beads);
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
