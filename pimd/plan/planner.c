#include "pimd/plan/planner.h"

#include "common/potential/source.h"
#include "pimd/plan/bead_formulas.h"
#include "pimd/plan/measurement.h"
#include "pimd/survey/windings.h"

/* A coarse ring can lie across a barrier with no bead on it. That needs a move of its own if the springs allow it, with
 * less than the first action, but a bead would have to pass more than the second. */
static const double rarest_straddle = 30, highest_crossed_barrier = 3;

/* Matrix functions of coupled levels are written out in full as formulas. These give their size, roughly: nodes for
 * each levels^3 in an exponential and in a diagonalisation, the factor for complex numbers, and bytes for a node with
 * its gradient and its instructions. */
static const double exponential_nodes = 20, eigenvector_nodes = 400, complex_factor = 3, bytes_per_node = 150;

/* Burn-in can fit about sixty control variates in all, so each coordinate has fewer as the dimension grows. */
static const struct {
    size_t most_coordinates, harmonics, modes;
} control_rows[] = {{1, 5, 3}, {2, 3, 2}, {4, 1, 2}, {16, 0, 2}, {SIZE_MAX, 0, 0}};
enum { CONTROLS_OF_CENTROID = 2 }; /* the mean force and the virial */

static rh_scheme plan_scheme(const rh_plan_request *request)
{
    const rh_pimd_settings *settings = request->settings;
    const rh_frequencies *frequencies = &request->survey->frequencies;
    const bool hops = rh_has_hops(settings, request->c);
    /* Their forces are as sharp as a wall's, but hold no weight. */
    const bool has_singular_kinks = hops && (settings->floor == 0 || settings->basis == RH_ADIABATIC);
    return (rh_scheme){.seed = settings->seed,
                       .link = (rh_link)settings->link,
                       .floor = settings->floor,
                       .hops = hops,
                       .one_draw = hops && settings->hops == RH_HOPS_SINGLE,
                       .adiabatic = hops && settings->basis == RH_ADIABATIC,
                       .metropolis = settings->metropolis == RH_ON,
                       .is_rough = settings->rough == RH_ON,
                       .watches_roughness =
                           settings->rough != RH_ON && settings->metropolis == RH_ON && !has_singular_kinks,
                       .rules = settings->rules,
                       .slowest = settings->balance == RH_ON ? frequencies->slowest_sped_up : frequencies->slowest};
}

static rh_reshaping reshaping_for(const rh_plan *plan)
{
    const rh_survey *survey = plan->survey;
    if (!plan->gaussian.in_modes) return RH_NO_RESHAPING;
    for (size_t i = 0; i < survey->well_count; i++)
        if (survey->wells[i].shape.modes) return survey->has_unlike_wells ? RH_ALONG_MODES : RH_NO_RESHAPING;
    return RH_ALONG_AXES;
}

static void plan_straddles(rh_plan *plan, rh_moves *moves)
{
    const rh_survey *survey = plan->survey;
    double *straddles = RH_NEW(&plan->pool, double, survey->well_count * plan->dimension);
    moves->straddles = straddles;
    for (const rh_well *well = survey->wells + 1; straddles && well < survey->wells + survey->well_count; well++) {
        double *span = straddles + moves->straddle_count * plan->dimension, action = 0;
        for (size_t j = 0; j < plan->dimension; j++) {
            const rh_coordinate *x = &plan->c->coordinates[j];
            span[j] = rh_separation(x, well->position[j], survey->wells[0].position[j]);
            action += x->mass * span[j] * span[j] / plan->beta_n; /* of two springs, there and back */
        }
        moves->straddle_count += action < rarest_straddle && !(plan->beta_n * well->barrier < highest_crossed_barrier);
    }
}

static rh_moves plan_moves(rh_plan *plan, rh_start start)
{
    const rh_case *c = plan->c;
    const rh_survey *survey = plan->survey;
    size_t *winding = RH_NEW(&plan->pool, size_t, c->dimension), *shifting = RH_NEW(&plan->pool, size_t, c->dimension);
    double *root_masses = RH_NEW(&plan->pool, double, c->dimension);
    /* Jumps within an incomplete list would hide that the rings reach no other well, unless a ladder vouches for that.
     */
    const bool reaches_all = !survey->has_unlisted_wells || plan->ladder.is_needed;
    rh_moves moves = {.jumps = start == RH_START_WELLS && survey->well_count > 1 && reaches_all,
                      .reshaping = reshaping_for(plan),
                      .root_masses = root_masses,
                      .winding = winding,
                      .shifting = shifting};
    const bool shifts = start == RH_START_WELLS && (c->dimension > 1 || survey->has_unlisted_wells);
    for (size_t j = 0; j < c->dimension && !plan->pool.failed; j++) {
        root_masses[j] = sqrt(c->coordinates[j].mass);
        if (shifts && survey->extents[j].shift_count) shifting[moves.shifting_count++] = j;
        if (rh_may_wind(c, j)) winding[moves.winding_count++] = j;
    }
    if (start == RH_START_WELLS && !plan->gaussian.shape.map.first && !survey->way_out.direction)
        plan_straddles(plan, &moves);
    return moves;
}

static void plan_links(rh_plan *plan)
{
    const rh_case *c = plan->c;
    rh_ring_links *links = &plan->links;
    links->point_inputs = c->dimension + (c->source ? rh_source_matrix_size(c->source) : 0);
    links->inputs = links->point_inputs * (plan->scheme.adiabatic ? 2 : 1);
    links->copies_inputs = links->inputs > c->dimension;
    for (size_t j = 0; j < c->dimension; j++)
        links->copies_inputs |= c->coordinates[j].boundary == RH_PERIODIC;
    links->motion = rh_link_compile(plan, plan->beta_n, RH_MOTION_LINK, c->curves);
    if (plan->scheme.hops && c->levels == 2 && links->motion.table.rows && !plan->scheme.metropolis)
        links->forces = rh_link_force_table(plan);
    if (plan->ladder.rungs) plan->ladder.action = rh_collapsed_ring_compile(plan);
}

static rh_controls plan_controls(size_t dimension, size_t beads)
{
    size_t row = 0;
    while (dimension > control_rows[row].most_coordinates)
        row++;
    rh_controls controls = {.harmonics = control_rows[row].harmonics, .modes = control_rows[row].modes};
    const size_t pairs_of_modes = (beads - 1) / 2;
    if (controls.modes > pairs_of_modes) controls.modes = pairs_of_modes;
    controls.each = CONTROLS_OF_CENTROID + 2 * controls.harmonics + controls.modes;
    controls.count = controls.each * dimension;
    return controls;
}

static void plan_sums(rh_plan *plan)
{
    const rh_measurement *measurement = &plan->measurement;
    const size_t controls = plan->controls.count;
    rh_tally_layout *tally = &plan->tally;
    tally->columns = RH_COUNTERS;
    tally->regions = tally->columns + measurement->count * measurement->view_count * RH_MOMENTS;
    tally->region_count = plan->survey->well_count + plan->levels + 1;
    tally->controls = tally->regions + tally->region_count;
    tally->histogram = tally->controls + controls;
    tally->events = tally->histogram + plan->levels * measurement->bins + 1;
    tally->turns = tally->events + RH_EVENTS;
    tally->steps = tally->turns + plan->survey->winding_count;
    tally->refusals = tally->steps + plan->ladder.rungs;
    tally->size = tally->refusals + plan->ladder.rungs;
    plan->fit.cross = plan->fit.gram + controls * (controls + 1) / 2;
    plan->fit.size = plan->fit.cross + measurement->count * controls;
}

static bool diagonalises(const rh_plan *plan, const rh_plan_request *request)
{
    const rh_quantity_list quantities = request->request->quantities;
    for (size_t i = 0; i < quantities.count; i++) {
        const rh_estimator *estimator = rh_estimator_find(request->estimators, quantities.items[i].kind);
        if (estimator && estimator->is_adiabatic) return true;
    }
    return plan->scheme.adiabatic;
}

static rh_status check_size(const rh_plan *plan, const rh_plan_request *request, rh_error *error)
{
    const rh_case *c = plan->c;
    const double cube = (double)(c->levels * c->levels * c->levels);
    const double nodes = cube * (diagonalises(plan, request) ? eigenvector_nodes : exponential_nodes) *
                         (c->potential.is_complex ? complex_factor : 1);
    const bool is_coupled = c->source || c->potential.count > c->levels;
    const double bytes = is_coupled ? bytes_per_node * nodes : 0;
    if (bytes <= (double)rh_memory_limit()) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the links of %zu coupled levels would need %.1f GB, and %.1f GB is all there is", c->path,
                   c->levels, bytes / 1e9, (double)rh_memory_limit() / 1e9);
}

rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error)
{
    const rh_case *c = request->c;
    const rh_pimd_settings *settings = request->settings;
    *plan = (rh_plan){.c = c,
                      .survey = request->survey,
                      .beads = settings->beads,
                      .dimension = c->dimension,
                      .levels = c->levels,
                      .beta_n = c->beta / (double)settings->beads,
                      .reference = request->survey->wells[0].energy,
                      .scheme = plan_scheme(request)};
    RH_TRY(check_size(plan, request, error));
    const rh_gaussian_request gaussian = {.c = c,
                                          .beads = plan->beads,
                                          .lanes = request->lanes,
                                          .in_modes = settings->integrator == RH_BCOCB,
                                          .speedups = settings->balance == RH_ON ? plan->survey->extents : NULL,
                                          .shape = request->shape};
    RH_TRY(rh_gaussian_make(&plan->gaussian, &gaussian, &plan->pool, error));
    if (settings->temper == RH_ON || settings->temper == RH_TEMPER_LIGHT)
        plan->ladder = rh_ladder_make(c, plan->survey, settings->temper == RH_ON, &plan->pool);
    plan->moves = plan_moves(plan, settings->start);
    plan_links(plan);
    if (settings->extrapolate == RH_ON && request->shape.added)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: --extrapolate on needs a ring without added springs", c->path);
    RH_TRY(rh_measurement_make(plan, request->request, request->estimators, settings, error));
    if (settings->controls == RH_ON) plan->controls = plan_controls(c->dimension, plan->beads);
    plan_sums(plan);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_plan_free(rh_plan *plan)
{
    rh_gaussian_free(&plan->gaussian);
    rh_pool_free(&plan->pool);
    *plan = (rh_plan){0};
}
