#include "pimd/plan/planner.h"

#include "common/potential/source.h"
#include "pimd/plan/link_forms.h"
#include "pimd/plan/link_functions.h"
#include "pimd/plan/measurement.h"
#include "pimd/plan/tiles.h"
#include "pimd/survey/windings.h"

/* A coarse ring can lie across a barrier with no bead on it. That needs a move of its own if the springs allow it, with
 * less than the first action, but a bead would have to pass more than the second. */
static const double rarest_straddle = 30, highest_crossed_barrier = 3;

/* Matrix functions of coupled levels are written out in full as formulas. These give their size, roughly: nodes for
 * each levels^3 in an exponential and in a diagonalisation, the factor for complex numbers, and bytes for a node with
 * its gradient and its instructions. */
static const double exponential_nodes = 20, eigenvector_nodes = 400, complex_factor = 3, bytes_per_node = 150;

rh_motion rh_motion_of(const rh_pimd_settings *settings, const rh_system *system, const rh_survey *survey)
{
    const rh_frequencies *frequencies = &survey->frequencies;
    if (settings->integrator == RH_HARMONIC_STEPS) return rh_harmonic_motion(system, survey);
    return (rh_motion){.fastest = frequencies->stiffest,
                       .slowest = settings->balance == RH_ON ? frequencies->slowest_sped_up : frequencies->slowest};
}

static rh_scheme plan_scheme(const rh_plan_request *request)
{
    const rh_pimd_settings *settings = request->settings;
    const bool hops = rh_has_hops(settings, &request->system->c);
    const rh_motion motion = rh_motion_of(settings, request->system, request->survey);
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
                       .watches_roughness = settings->rough != RH_ON && settings->metropolis == RH_ON &&
                                            !has_singular_kinks && request->system->nuclei > 0,
                       .rules = settings->rules,
                       .slowest = motion.slowest,
                       .fastest = motion.fastest};
}

static rh_reshaping reshaping_for(const rh_plan *plan)
{
    const rh_survey *survey = plan->survey;
    if (!plan->gaussian.in_modes) return RH_NO_RESHAPING;
    for (size_t i = 0; i < survey->well_count; i++)
        if (survey->wells[i].shape.modes)
            return survey->has_unlike_wells && !rh_field_count(plan->system) ? RH_ALONG_MODES : RH_NO_RESHAPING;
    return RH_ALONG_AXES;
}

static void plan_straddles(rh_plan *plan, rh_moves *moves)
{
    const rh_survey *survey = plan->survey;
    double *straddles = RH_NEW(&plan->pool, double, survey->well_count * plan->dimension);
    moves->straddles = straddles;
    for (const rh_well *well = survey->wells + 1; straddles && well < survey->wells + survey->well_count; well++) {
        double *span = straddles + moves->straddle_count * plan->dimension, action = 0;
        for (size_t j = 0; j < plan->system->nuclei; j++) {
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
    if (start == RH_START_WELLS && plan->system->nuclei > 0 && !survey->way_out.direction) plan_straddles(plan, &moves);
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
    links->motion =
        rh_link_compile(plan, (rh_link_request){.role = RH_MOTION_LINK, .beta_n = plan->beta_n, .curves = c->curves});
    if (plan->scheme.hops && c->levels == 2 && links->motion.table.rows && !plan->scheme.metropolis &&
        plan->system->nuclei == 1)
        links->forces = rh_link_force_table(plan);
    if (plan->ladder.rungs) plan->ladder.action = rh_collapsed_ring_compile(plan);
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
    tally->events = tally->histogram + plan->levels * measurement->histogram.bins + 1;
    tally->turns = tally->events + RH_EVENTS;
    tally->steps = tally->turns + plan->survey->winding_count;
    tally->refusals = tally->steps + plan->ladder.rungs;
    tally->histogram_change = tally->refusals + plan->ladder.rungs;
    tally->size = tally->histogram_change + (rh_extrapolates_histogram(plan) ? measurement->histogram.bins + 1 : 0);
    plan->fit.cross = plan->fit.gram + controls * (controls + 1) / 2;
    plan->fit.size = plan->fit.cross + measurement->count * controls;
}

static void plan_bridge(rh_plan *plan, const rh_plan_request *request)
{
    if (!request->is_changed && !(rh_kinds_in(request->quantities) & RH_BRIDGED_KINDS)) return;
    const rh_anchor_request anchors = rh_anchor_request_of(plan);
    plan->bridge = rh_bridge_make(&anchors, plan->reference, &plan->pool);
    plan->bridge.changed = request->changed;
}

static bool diagonalises(const rh_plan *plan, const rh_plan_request *request)
{
    const rh_quantity_list quantities = request->quantities;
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
    const rh_link_form form = plan->links.form;
    const bool is_written_out = form == RH_BY_TAPE || (plan->scheme.hops && !rh_is_factored(form)) ||
                                request->settings->temper == RH_ON || diagonalises(plan, request);
    const double bytes = is_coupled && is_written_out ? bytes_per_node * nodes : 0;
    if (bytes <= (double)rh_memory_limit()) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the links of %zu coupled levels would need %.1f GB, and %.1f GB is all there is", c->path,
                   c->levels, bytes / 1e9, (double)rh_memory_limit() / 1e9);
}

rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error)
{
    const rh_case *c = &request->system->c;
    const rh_pimd_settings *settings = request->settings;
    *plan = (rh_plan){.system = request->system,
                      .c = c,
                      .survey = request->survey,
                      .beads = settings->beads,
                      .dimension = c->dimension,
                      .levels = c->levels,
                      .beta_n = c->beta / (double)settings->beads,
                      .reference = request->survey->wells[0].energy,
                      .scheme = plan_scheme(request)};
    rh_choose_link_form(plan);
    RH_TRY(check_size(plan, request, error));
    const rh_gaussian_request gaussian = {.system = plan->system,
                                          .beads = plan->beads,
                                          .lanes = request->lanes,
                                          .in_modes = settings->integrator != RH_BAOAB,
                                          .survey = plan->survey,
                                          .has_speedups = settings->balance == RH_ON,
                                          .has_oscillators = rh_has_oscillators(settings)};
    plan->gaussian = rh_gaussian_make(&gaussian, &plan->pool);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);
    if (settings->integrator == RH_HARMONIC_STEPS)
        plan->harmonic = rh_harmonic_steps_make(plan->system, plan->survey, &plan->gaussian, plan->beads, &plan->pool);
    if (settings->temper == RH_ON || settings->temper == RH_TEMPER_LIGHT)
        plan->ladder = rh_ladder_make(c, plan->survey, settings->temper == RH_ON, &plan->pool);
    plan->moves = plan_moves(plan, settings->start);
    plan_links(plan);
    plan_bridge(plan, request);
    RH_TRY(rh_measurement_make(plan, request, error));
    if (rh_is_factored(plan->links.form)) plan->links.tiles = rh_tiles_make(plan);
    if (settings->controls == RH_ON)
        plan->controls =
            rh_controls_make(plan->system, plan->beads, rh_is_of_real_time(&request->correlation), &plan->pool);
    plan_sums(plan);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_plan_free(rh_plan *plan)
{
    for (size_t i = 0; i < plan->companion_count; i++)
        rh_plan_free(&plan->companions[i]);
    rh_gaussian_free(&plan->gaussian);
    rh_pool_free(&plan->pool);
    *plan = (rh_plan){0};
}
