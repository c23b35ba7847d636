#include "pimd/kernel/workspace.h"

typedef struct {
    vec *base; /* NULL when only counting */
    size_t used;
} arena;

static vec *take(arena *room, size_t count)
{
    vec *start = room->base ? room->base + room->used : NULL;
    room->used += count;
    return start;
}

/* That a function of beads is evaluated at, at once. */
static size_t most_points(const workspace *w)
{
    return w->plan->ladder.rungs > w->beads ? w->plan->ladder.rungs : w->beads;
}

/* `count` doubles for each lane of each point. */
static double *take_for_points(const workspace *w, arena *room, size_t count)
{
    return (double *)take(room, count * most_points(w));
}

static void lay_out_rings(const workspace *w, arena *room, ring_group *rings)
{
    const rh_plan *plan = w->plan;
    const size_t positions = w->dimension * w->beads;
    rings->y = take(room, positions);
    rings->u = take(room, positions);
    rings->level = take(room, w->beads);
    rings->winding = take(room, w->dimension);
    rings->nan_steps = take(room, 1);
    rings->q = plan->gaussian.in_modes || plan->moves.winding_count ? take(room, positions) : rings->y;
    rings->input = plan->links.copies_inputs ? take(room, plan->links.inputs * w->beads) : rings->q;
    rings->value = take(room, plan->links.motion.rows * w->beads);
    rings->force = take(room, plan->links.inputs * w->beads);
    rings->log_weight = take(room, 1);
    rings->hop_bound = take(room, 1);
}

static void lay_out_for_samples(workspace *w, arena *room)
{
    const rh_plan *plan = w->plan;
    const rh_measurement *measurement = &plan->measurement;
    const size_t moved_beads = measurement->other_count || plan->scheme.is_rough ? w->beads : 0;
    w->moved_q = take(room, w->dimension * moved_beads);
    w->moved_input = plan->links.copies_inputs ? take(room, plan->links.inputs * moved_beads) : w->moved_q;
    w->coarse_input = take(room, w->nuclei < w->dimension ? w->dimension * w->beads : 0);
    w->link_value = take(room, plan->room.rows * w->beads);
    w->observed = take(room, plan->room.rows * w->beads);
    w->density = take(room, (RH_MATRIX_SLOT + w->levels * w->levels) * w->beads);
    w->estimates = take(room, measurement->count * measurement->view_count);
    w->weights = take(room, measurement->count * measurement->view_count);
    w->controls = take(room, plan->controls.count);
    w->estimator_room = take(room, measurement->room);
}

/* Only hops need a gradient again after the force is known, so without them the two groups share its room. */
static void lay_out_for_source(workspace *w, arena *room)
{
    const size_t elements = source_elements(w), gradient = elements * w->dimension;
    w->points = take_for_points(w, room, elements ? w->dimension : 0);
    w->source_values = take_for_points(w, room, elements);
    w->now.source_gradient = take_for_points(w, room, gradient);
    w->trial.source_gradient = w->plan->scheme.hops ? take_for_points(w, room, gradient) : w->now.source_gradient;
}

static void lay_out_for_walkers(workspace *w, arena *room)
{
    const rh_plan *plan = w->plan;
    const size_t rungs = plan->ladder.rungs, positions = w->dimension * rungs, inputs = plan->links.inputs * rungs;
    w->walkers = (walker_group){.now.action = take(room, rungs)};
    w->walkers.now.slope = take(room, inputs);
    w->walkers.trial.x = take(room, positions);
    w->walkers.trial.action = take(room, rungs);
    w->walkers.trial.slope = take(room, inputs);
    w->walkers.noise = take(room, positions);
    w->walkers.draws = take(room, rungs);
    w->walkers.input = take(room, inputs);
    w->walkers.value = take(room, plan->ladder.action.rows * rungs);
    w->walkers.source_gradient = (double *)take(room, source_elements(w) * positions);
}

static void lay_out_for_bridge(workspace *w, arena *room)
{
    const size_t modes = w->dimension * w->beads;
    bridge_room *bridge = &w->bridge;
    for (size_t i = 0; i < 2; i++) {
        bridge_point *point = i ? &bridge->trial : &bridge->now;
        point->deviates = take(room, modes);
        point->u = take(room, modes);
        point->slope = take(room, modes);
    }
    bridge->modes = take(room, modes);
    bridge->force = take(room, modes);
    bridge->centroids = take(room, 3 * w->dimension);
    bridge->claims = take(room, w->plan->survey->well_count);
}

/* Hopping rings multiply their own links in full, whatever the form of the others. */
static void lay_out_for_products(workspace *w, arena *room)
{
    const rh_plan *plan = w->plan;
    const rh_tiles *tiles = &plan->links.tiles;
    const size_t matrix = tiles->count && !plan->scheme.hops ? 0 : rh_core_order(plan) * w->levels;
    w->partial = take(room, matrix * w->beads + tiles->area * (w->beads + 1));
    w->rescaling = take(room, (tiles->count + 1) * (w->beads + 1));
    w->matrices = take(room, EXPONENTIAL_MATRICES * matrix + (size_t)2 * RH_MOST_STARTS * tiles->widest);
    w->window_core = (double *)take(room, (tiles->widest * tiles->widest + LANES - 1) / LANES);
}

static void lay_out(workspace *w, arena *room)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads, levels = w->levels;
    lay_out_rings(w, room, &w->now);
    w->ring_rows = room->used;
    lay_out_rings(w, room, &w->trial);
    w->registers = take(room, plan->room.registers * BLOCK + (size_t)MOST_WIDE_REGISTERS * WIDE_BLOCK);
    w->adjoints = take(room, plan->links.motion.outputs * most_points(w));
    w->row = take(room, 4 * (beads + 1));
    w->spare_value = take(room, plan->links.point_inputs == 1 ? plan->room.rows * beads : 0);
    w->fractions = take(room, beads);
    w->offsets = (vec_index *)take(room, beads);
    w->offsets_from_well = take(room, 2 * w->dimension);
    w->geometry = (double *)take(room, plan->system->body ? w->dimension + RH_AXES : 0);
    w->turned = take(room, plan->moves.reshaping == RH_ALONG_MODES ? w->dimension * beads : 0);
    lay_out_for_products(w, room);
    w->rates = take(room, plan->scheme.hops ? levels * beads + levels * levels : 0);
    w->elements = take(room, HOP_ROWS * levels);
    lay_out_for_samples(w, room);
    lay_out_for_source(w, room);
    lay_out_for_walkers(w, room);
    if (plan->bridge.wells.count) lay_out_for_bridge(w, room);
}

static void set_sizes(workspace *w, const rh_plan *plan)
{
    *w = (workspace){.plan = plan,
                     .beads = plan->beads,
                     .dimension = plan->dimension,
                     .nuclei = plan->system->nuclei,
                     .levels = plan->levels};
}

size_t workspace_bytes(const rh_plan *plan)
{
    workspace w;
    arena counter = {0};
    set_sizes(&w, plan);
    lay_out(&w, &counter);
    return counter.used * sizeof(vec);
}

void workspace_open(workspace *w, const rh_group *group)
{
    set_sizes(w, group->plan);
    w->group = group;
    w->tally = (vec *)group->tally;
    w->busy_lanes = LANES - group->idle_lanes;
    for (size_t lane = 0; lane < LANES; lane++)
        w->replica[lane] = group->first_replica + (lane < w->busy_lanes ? lane : w->busy_lanes - 1);
    lay_out(w, &(arena){.base = group->workspace});
    w->walkers.now.x = (vec *)group->state + rh_ring_rows(w->plan);
    w->walkers.u = w->walkers.now.x + w->dimension * w->plan->ladder.rungs;
    w->walkers.is_fresh = w->walkers.u + w->dimension * w->plan->ladder.rungs;
}
