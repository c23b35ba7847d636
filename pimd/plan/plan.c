#include "pimd/plan/plan.h"

#include "common/potential/evaluate.h"
#include "pimd/plan/sites.h"

#include <math.h>

/* Past this action, winding is never tried. */
static const double rarest_winding = 30;

/* Measured: a matrix product in lanes beats FFTW on odd lengths up to the first of these, and up to about the second if
 * the length has a large prime factor. */
enum { FFTW_FROM = 256, FFTW_ALWAYS_FROM = 500, SMALL_FACTOR = 50 };

static bool is_quicker_by_fftw(size_t odd)
{
    size_t rest = odd;
    for (size_t factor = 3; factor < SMALL_FACTOR; factor += 2)
        while (rest % factor == 0)
            rest /= factor;
    return odd > (rest == 1 ? FFTW_FROM : FFTW_ALWAYS_FROM);
}

static void plan_transform(rh_plan *plan)
{
    const size_t n = plan->beads;
    double *cosine = RH_NEW(&plan->pool, double, n), *sine = RH_NEW(&plan->pool, double, n);
    size_t odd = n;
    while (odd % 2 == 0)
        odd /= 2;
    plan->transform = (rh_transform){cosine, sine, odd, NULL};
    for (size_t k = 0; k < n && !plan->pool.failed; k++) {
        cosine[k] = cos(2 * M_PI * (double)k / (double)n);
        sine[k] = sin(2 * M_PI * (double)k / (double)n);
    }
    if (!is_quicker_by_fftw(odd) || !plan->normal_modes) return;
    double *lanes = RH_NEW(&plan->pool, double, odd * plan->lanes);
    const int length = (int)odd, count = (int)plan->lanes;
    const fftw_r2r_kind hartley = FFTW_DHT;
    fftw_make_planner_thread_safe();
    if (lanes)
        plan->transform.odd_plan = fftw_plan_many_r2r(1, &length, count, lanes, NULL, count, 1, lanes, NULL, count, 1,
                                                      &hartley, FFTW_ESTIMATE);
}

double rh_winding_action(const rh_case *c, size_t coordinate)
{
    const rh_coordinate *x = &c->coordinates[coordinate];
    return x->mass * pow(x->upper - x->lower, 2) / (2 * c->beta);
}

static void plan_coordinates(rh_plan *plan, rh_start start)
{
    const rh_case *c = plan->c;
    size_t *winding = RH_NEW(&plan->pool, size_t, c->dimension);
    double *mobility = RH_NEW(&plan->pool, double, c->dimension);
    size_t *shifting = RH_NEW(&plan->pool, size_t, c->dimension);
    const bool shifts = start == RH_START_WELLS && (c->dimension > 1 || plan->survey->is_crowded);
    plan->shifting = shifting;
    plan->winding = winding;
    plan->mobility = mobility;
    plan->point_inputs = c->dimension + (c->source ? c->levels * c->levels * (c->potential.is_complex ? 2 : 1) : 0);
    plan->inputs = plan->point_inputs * (plan->adiabatic ? 2 : 1);
    plan->wraps = plan->inputs > c->dimension;
    for (size_t j = 0; j < c->dimension && !plan->pool.failed; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        mobility[j] = ldexp(1 / sqrt(x->mass * plan->b), (int)rh_haste(plan, j));
        if (shifts && plan->survey->extents[j].shift_count) shifting[plan->shifting_count++] = j;
        if (x->boundary != RH_PERIODIC) continue;
        plan->wraps = true;
        if (rh_winding_action(c, j) < rarest_winding) winding[plan->winding_count++] = j;
    }
}

static size_t channel_of(rh_quantity_list quantities, rh_quantity_kind kind)
{
    for (size_t i = 0; i < quantities.count; i++)
        if (quantities.items[i].kind == kind) return i;
    return RH_NO_CHANNEL;
}

static void plan_channels(rh_estimators *e, rh_quantity_list quantities)
{
    e->channels = quantities.count;
    e->energy = channel_of(quantities, RH_ENERGY);
    e->potential = channel_of(quantities, RH_POTENTIAL);
    e->kinetic = channel_of(quantities, RH_KINETIC);
    e->heat_capacity = channel_of(quantities, RH_HEAT_CAPACITY);
    const bool has_kinetic = e->kinetic != RH_NO_CHANNEL;
    if (e->energy == RH_NO_CHANNEL && (has_kinetic || e->heat_capacity != RH_NO_CHANNEL)) e->energy = e->channels++;
    if (e->potential == RH_NO_CHANNEL && has_kinetic) e->potential = e->channels++;
    e->action = e->channels++;
    e->sign = e->channels++;
}

static const double *values_in_wells(rh_plan *plan, rh_quantity_list quantities)
{
    const size_t wells = plan->survey->well_count, m = plan->levels;
    double *values = RH_NEW(&plan->pool, double, wells *quantities.count);
    double complex *matrix = RH_NEW(&plan->pool, double complex, m *m);
    rh_evaluator *evaluator = rh_evaluator_new(plan->c);
    if (!evaluator) plan->pool.failed = true;
    for (size_t i = 0; i < quantities.count * wells && !plan->pool.failed; i++) {
        const rh_quantity *quantity = &quantities.items[i / wells];
        const rh_well *well = &plan->survey->wells[i % wells];
        values[i] = quantity->kind == RH_POPULATION ? (double)(quantity->index == well->level) : (double)NAN;
        if (quantity->kind == RH_OBSERVABLE &&
            rh_evaluate_observable(evaluator, quantity->index, well->position, matrix))
            values[i] = creal(matrix[well->level * (m + 1)]);
    }
    rh_evaluator_free(evaluator);
    return values;
}

static void plan_estimators(rh_plan *plan, const rh_plan_request *request)
{
    rh_estimators *e = &plan->estimators;
    const rh_link kind = (rh_link)request->settings->link;
    plan_channels(e, request->request->quantities);
    e->resolutions = request->settings->extrapolate == RH_ON ? RH_MAX_RESOLUTIONS : 1;
    e->follows_path = plan->hops && e->resolutions == 1;
    e->bins = request->request->histogram_bins;
    e->histogram_coordinate = request->request->histogram_coordinate;
    /* The differences are good to (delta beta sigma_E)^2, and lose a factor delta^2 to rounding. */
    e->delta = fmin(1e-3, 0.02 / (plan->c->beta * plan->survey->thermal_energy));
    for (size_t side = 0; side < 2; side++) {
        const double change = side == 0 ? e->delta : -e->delta;
        if (e->energy != RH_NO_CHANNEL)
            e->for_energy[side] = rh_stretch_make(plan, change, 1 / (1 + change), &plan->pool);
        if (e->potential != RH_NO_CHANNEL) e->for_potential[side] = rh_stretch_make(plan, change, 1, &plan->pool);
    }
    rh_observable_site(plan, request->request->quantities);
    e->in_wells = values_in_wells(plan, request->request->quantities);
    if (e->follows_path) e->path_links = rh_link_site(plan, kind, plan->b, RH_PATH_SITE);
    const bool differentiates = e->energy != RH_NO_CHANNEL || e->potential != RH_NO_CHANNEL;
    for (size_t r = 0; r < e->resolutions && (differentiates || !e->follows_path); r++) {
        const double b = ldexp(plan->b, (int)r);
        e->links[r][RH_AT_BETA] = r == 0 && !plan->hops ? plan->motion : rh_link_site(plan, kind, b, RH_SUMMED_SITE);
        if (!differentiates) continue;
        e->links[r][RH_COLDER] = rh_link_site(plan, kind, b * (1 + e->delta), RH_SUMMED_SITE);
        e->links[r][RH_WARMER] = rh_link_site(plan, kind, b * (1 - e->delta), RH_SUMMED_SITE);
    }
}

/* As many as a burn-in can fit: about sixty in all. */
static rh_controls plan_controls(size_t dimension, size_t beads)
{
    rh_controls controls = {dimension == 1 ? 5 : dimension == 2 ? 3 : dimension <= 4, dimension == 1 ? 3 : 2, 0, 0};
    if (dimension > 16) controls.modes = 0;
    if (controls.modes > (beads - 1) / 2) controls.modes = (beads - 1) / 2;
    controls.each = 2 + 2 * controls.harmonics + controls.modes;
    controls.count = controls.each * dimension;
    return controls;
}

static void plan_tally(rh_plan *plan)
{
    const rh_estimators *e = &plan->estimators;
    const size_t controls = plan->controls.count;
    rh_tally_layout *t = &plan->tally;
    t->series = RH_COUNTERS;
    t->cells = t->series + e->channels * e->resolutions * RH_MOMENTS;
    t->cell_count = plan->survey->well_count + plan->levels + 1;
    t->controls = t->cells + t->cell_count;
    t->gram = t->controls + controls;
    t->cross = t->gram + controls * (controls + 1) / 2;
    t->histogram = t->cross + e->channels * controls;
    t->size = t->histogram + plan->levels * e->bins + 1;
}

/* Matrix functions of coupled levels are written out in full as formulas, which for many levels are large. */
static rh_status check_size(const rh_plan *plan, const rh_plan_request *request, rh_error *error)
{
    const rh_case *c = plan->c;
    const bool diagonalises =
        plan->adiabatic || channel_of(request->request->quantities, RH_ADIABATIC_POPULATION) != RH_NO_CHANNEL;
    const double nodes = pow((double)c->levels, 3) * (diagonalises ? 400 : 20) * (c->potential.is_complex ? 3 : 1);
    const double bytes = c->source || c->potential.count > c->levels ? 150 * nodes : 0;
    if (bytes <= (double)rh_memory_limit()) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the links of %zu coupled levels would need %.1f GB, and %.1f GB is all there is", c->path,
                   c->levels, bytes / 1e9, (double)rh_memory_limit() / 1e9);
}

rh_status rh_plan_make(rh_plan *plan, const rh_plan_request *request, rh_error *error)
{
    const rh_case *c = request->c;
    const rh_pimd_settings *settings = request->settings;
    const bool hops = c->levels > 1 && !isinf(settings->eta);
    *plan = (rh_plan){.c = c,
                      .survey = request->survey,
                      .beads = settings->beads,
                      .dimension = c->dimension,
                      .levels = c->levels,
                      .lanes = request->lanes,
                      .seed = settings->seed,
                      .b = c->beta / (double)settings->beads,
                      .reference = request->survey->wells[0].energy,
                      .floor = settings->floor,
                      .hops = hops,
                      .one_draw = settings->hops == RH_HOPS_SINGLE,
                      .adiabatic = hops && settings->basis == RH_ADIABATIC,
                      .normal_modes = settings->integrator == RH_BCOCB,
                      .metropolis = settings->metropolis == RH_ON,
                      .balances = settings->balance == RH_ON,
                      .pace = settings->balance == RH_ON ? request->survey->hastened : request->survey->natural};
    /* Jumps within an incomplete list would hide that the rings reach no other well. */
    plan->jumps = settings->start == RH_START_WELLS && plan->survey->well_count > 1 && !plan->survey->is_crowded;
    RH_TRY(check_size(plan, request, error));
    plan_coordinates(plan, settings->start);
    plan_transform(plan);
    plan->motion = rh_link_site(plan, (rh_link)settings->link, plan->b, RH_MOTION_SITE);
    if (hops && c->levels == 2 && plan->motion.table.rows && !plan->metropolis)
        plan->forces = rh_link_force_table(plan, (rh_link)settings->link);
    plan_estimators(plan, request);
    if (settings->controls == RH_ON) plan->controls = plan_controls(c->dimension, plan->beads);
    plan_tally(plan);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_plan_free(rh_plan *plan)
{
    if (plan->transform.odd_plan) fftw_destroy_plan(plan->transform.odd_plan);
    rh_pool_free(&plan->pool);
    *plan = (rh_plan){0};
}

/* A vector addition, with its loads and its store, takes half a nanosecond for eight rings. */
static double nanoseconds(const rh_plan *plan, double for_each_bead, double for_the_ring)
{
    return ((double)plan->beads * for_each_bead + for_the_ring) / 16;
}

static double product_cost(const rh_plan *plan)
{
    return 6 + pow((double)plan->levels, 3) * (plan->c->potential.is_complex ? 4 : 1);
}

static double plugin_cost(const rh_plan *plan)
{
    return plan->c->source ? 1000 + 24 * (double)(plan->dimension * plan->levels * plan->levels) : 0;
}

double rh_plan_step_cost(const rh_plan *plan)
{
    const double transform = 4 * log2((double)plan->beads) + 2 * fmin((double)plan->transform.odd_part, FFTW_FROM);
    const double coordinates = (double)plan->dimension * (25 + (plan->normal_modes ? transform : 0));
    if (plan->forces.rows) return nanoseconds(plan, coordinates + 25, 200);
    const double levels =
        plan->hops ? 40 * pow((double)plan->levels, 2) + plan->motion.gradient.cost : 3 * product_cost(plan);
    return nanoseconds(plan, coordinates + rh_site_cost(&plan->motion) + levels + 2 * plugin_cost(plan), 300);
}

double rh_plan_sample_cost(const rh_plan *plan)
{
    const rh_estimators *e = &plan->estimators;
    const double evaluations = 1 + 2 * (e->energy != RH_NO_CHANNEL) + 2 * (e->potential != RH_NO_CHANNEL);
    const double link =
        rh_site_cost(&plan->motion) - plan->motion.gradient.cost + product_cost(plan) + plugin_cost(plan);
    const double observables =
        e->term_count ? rh_site_cost(&e->observables) + 2 * product_cost(plan) + (double)e->term_count : 0;
    return nanoseconds(plan, (double)e->resolutions * (evaluations * link + observables),
                       300 + (double)(e->channels * (plan->controls.count + 20)));
}
