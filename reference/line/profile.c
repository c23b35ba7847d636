/* Each pass estimates the density on the panels as they stand, halves those that are too coarse for what they hold, and
 * doubles the range at an end that density reaches. An observable that is large where the density is small makes that
 * place count, and with it the way there. */
#include "reference/line/profile.h"

#include "common/base/list.h"
#include "reference/problem/messages.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>

enum {
    FIRST_PANELS = 64,
    MOST_PANELS = 200000, /* then what is left unresolved goes into the errors */
    MOST_PASSES = 400     /* enough to double the range from any scale to any other, and halve it down to rounding */
};
/* In e-folds of density. A double ends at 708; and states without heat have no observables to reach further. */
static const double greatest_action = 500, greatest_cold_action = 60;
static const double plateau_margin = 3; /* in kT: nearer to a plateau than this, its continuum begins */
static const double bound_share = 0.95; /* of the binding energy; states above that are not sought */
/* The action may vary over a panel by so much, and by this share of itself. */
static const double greatest_climb = 2, greatest_climb_share = 0.05;
static const double narrowest_share = 1e-15; /* of the narrowest well */
static const double ring_ground_limit = 40;  /* over b: a ring's lowest state lies no higher above the bottom */
static const double pole_allowance = 10;     /* on the greatest sample, for what a pole holds in the narrowest panel */
static const double end_leverage = 30;       /* on the integrand at the last panel, for all that lies beyond */
static const double divergent_share = 0.1;   /* with more than this of an average beyond, it may be anything */

typedef RH_LIST(rh_ref_panel) panel_list;

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_survey *survey;
    rh_ref_profile_spec spec;
    rh_ref_profile *profile;
    rh_ref_prober *prober;
    double greatest_action;
    double volume; /* the integral of exp(-action) */
    double *means; /* [quantity]: of the size of its matrix */
    rh_pool *pool;
    rh_pool lists[2]; /* hold the panels of this pass and of the next, in turn */
} profiler;

static double escape_energy(const rh_ref_survey *survey)
{
    return fmin(survey->escape[0][0], survey->escape[0][1]);
}

/* Evenly over the wells, with an edge at the bottom of each. */
static bool lay_first_panels(profiler *work, panel_list *list)
{
    const rh_coordinate *coordinate = &work->problem->coordinates[0];
    const rh_ref_survey *survey = work->survey;
    double *edges = RH_NEW(work->pool, double, FIRST_PANELS + 1 + survey->count);
    double lower = HUGE_VAL, upper = -HUGE_VAL, narrowest = HUGE_VAL;
    if (!edges) return false;
    for (size_t i = 0; i < survey->count; i++) {
        const rh_ref_well *well = &survey->wells[i];
        edges[FIRST_PANELS + 1 + i] = well->point[0];
        lower = fmin(lower, well->point[0] - well->width[0][0]);
        upper = fmax(upper, well->point[0] + well->width[0][1]);
        narrowest = fmin(narrowest, rh_ref_well_span(well, 0));
    }
    if (coordinate->boundary != RH_OPEN) {
        lower = coordinate->lower;
        upper = coordinate->upper;
    }
    for (size_t i = 0; i <= FIRST_PANELS; i++)
        edges[i] = i == FIRST_PANELS ? upper : lower + (upper - lower) * (double)i / FIRST_PANELS;
    gsl_sort(edges, 1, FIRST_PANELS + 1 + survey->count);
    work->prober = rh_ref_prober_new(work->problem, narrowest_share * narrowest, work->pool);
    bool fits = work->prober != NULL;
    for (size_t i = 0; i < FIRST_PANELS + survey->count && fits; i++)
        if (edges[i + 1] > edges[i])
            fits = RH_APPEND(&work->lists[0], list, rh_ref_probe(work->prober, edges[i], edges[i + 1]));
    return fits;
}

static void set_climate(profiler *work)
{
    const rh_ref_problem *problem = work->problem;
    rh_ref_profile *profile = work->profile;
    const double bottom = rh_ref_least_surface(profile->panels), escape = escape_energy(work->survey);
    const double beta = work->spec.climate.beta;
    double energy = work->spec.climate.energy;
    if (isnan(energy))
        energy = rh_ref_semiclassical_energy(problem, profile->panels, (double)problem->settings.eigenvalues);
    if (rh_ref_is_ring(problem)) energy = fmin(energy, bottom + ring_ground_limit / problem->link.bead_beta);
    energy = fmax(fmin(energy, bottom + bound_share * (escape - bottom)), bottom);
    profile->climate = (rh_ref_climate){.problem = problem, .energy = energy, .beta = beta};
    profile->leverage = isinf(beta) ? 1 / (energy - bottom) : beta;
    work->greatest_action = greatest_cold_action;
    if (isfinite(beta))
        work->greatest_action = fmax(fmin(greatest_action, beta * (escape - energy) - plateau_margin), plateau_margin);
}

static bool is_reached(const profiler *work, const rh_ref_panel *panel)
{
    return panel->action < work->greatest_action;
}

static double density_share(const profiler *work, const rh_ref_panel *panel)
{
    return is_reached(work, panel) ? rh_ref_panel_width(panel) * exp(-panel->action) / work->volume : 0;
}

static void find_means(profiler *work)
{
    const rh_ref_panels panels = work->profile->panels;
    work->volume = work->profile->length = 0;
    for (const rh_ref_panel *panel = panels.items; panel < panels.items + panels.count; panel++) {
        if (!is_reached(work, panel)) continue;
        work->volume += rh_ref_panel_width(panel) * exp(-panel->action);
        work->profile->length += rh_ref_panel_width(panel);
    }
    for (size_t i = 0; i < work->problem->quantities.count; i++) {
        work->means[i] = 0;
        for (const rh_ref_panel *panel = panels.items; panel < panels.items + panels.count; panel++)
            work->means[i] += density_share(work, panel) * panel->observables[i].mean_size;
    }
}

static double own_efolds(const profiler *work, const rh_ref_panel *panel)
{
    if (!is_reached(work, panel)) return HUGE_VAL;
    double gain = 1;
    for (size_t i = 0; i < work->problem->quantities.count; i++)
        if (work->means[i] > 0) gain = fmax(gain, panel->observables[i].sampled_size / work->means[i]);
    const double dilution = log(work->profile->length / work->volume);
    return fmax(panel->action - log(gain), 0) - dilution;
}

/* The density in a panel comes from the panels on the way to the wells, and feels those just beyond. */
static void find_efolds(const profiler *work)
{
    const rh_ref_panels panels = work->profile->panels;
    const size_t steps = work->problem->coordinates[0].boundary == RH_PERIODIC ? 2 * panels.count : panels.count - 1;
    for (size_t i = 0; i < panels.count; i++)
        panels.items[i].efolds = own_efolds(work, &panels.items[i]);
    for (size_t goes_down = 0; goes_down < 2 && panels.count > 1; goes_down++)
        for (size_t step = 0; step < steps; step++) {
            const size_t here = step % panels.count, next = (step + 1) % panels.count;
            const rh_ref_panel *from = &panels.items[goes_down ? panels.count - 1 - here : here];
            rh_ref_panel *to = &panels.items[goes_down ? panels.count - 1 - next : next];
            if (is_reached(work, to)) to->efolds = fmin(to->efolds, from->efolds + fmax(to->action - from->action, 0));
        }
}

/* The share of any result that an abrupt part of V of that size could move. It may be a well that no sample has met. */
static double moved_by_potential(const profiler *work, const rh_ref_panel *panel, double abrupt)
{
    const rh_ref_profile *profile = work->profile;
    const double in_well = exp(-rh_ref_thermal_action(&profile->climate, panel->deepest)) / work->volume;
    const double density = fmax(exp(-panel->efolds) / profile->length, panel->deepest < panel->surface ? in_well : 0);
    return density > 0 ? density * rh_ref_panel_width(panel) * profile->leverage * abrupt : 0;
}

static bool blurs_density(const profiler *work, const rh_ref_panel *panel)
{
    const rh_ref_problem *problem = work->problem;
    const double tunnelling = rh_ref_panel_width(panel) * sqrt(8 * problem->coordinates[0].mass * panel->rise);
    const double by_rise = fmax(fmin(work->profile->climate.beta * panel->rise, tunnelling),
                                problem->link.bead_beta * panel->rise * rh_ref_is_ring(problem));
    return fmax(panel->climb, 2 * by_rise) > greatest_climb + greatest_climb_share * panel->action;
}

static bool is_too_coarse(const profiler *work, const rh_ref_panel *panel)
{
    const double tolerance = exp(-work->spec.efolds), share = density_share(work, panel);
    if (moved_by_potential(work, panel, panel->abrupt) > tolerance) return true;
    if (!is_reached(work, panel)) return false;
    for (size_t i = 0; i < work->problem->quantities.count; i++)
        if (share * panel->observables[i].abrupt > tolerance * work->means[i]) return true;
    return panel->is_partly_finite || blurs_density(work, panel);
}

/* Appends a panel as long as all the others, if density reaches that end. */
static bool extend(profiler *work, size_t side, rh_pool *pool, panel_list *next)
{
    const rh_ref_panels panels = work->profile->panels;
    const rh_ref_panel *last = &panels.items[side ? panels.count - 1 : 0];
    const double lower = panels.items[0].lower, upper = panels.items[panels.count - 1].upper, length = upper - lower;
    if (work->problem->coordinates[0].boundary != RH_OPEN || !(last->end_action < work->greatest_action) ||
        length > RH_REF_FARTHEST)
        return true;
    return RH_APPEND(pool, next,
                     rh_ref_probe(work->prober, side ? upper : lower - length, side ? upper + length : lower));
}

static bool lay_next_panels(profiler *work, rh_pool *pool, panel_list *next)
{
    const rh_ref_panels panels = work->profile->panels;
    bool fits = extend(work, 0, pool, next);
    for (const rh_ref_panel *panel = panels.items; fits && panel < panels.items + panels.count; panel++) {
        const double middle = panel->lower / 2 + panel->upper / 2;
        if (panel->is_narrowest || !is_too_coarse(work, panel))
            fits = RH_APPEND(pool, next, *panel);
        else
            fits = RH_APPEND(pool, next, rh_ref_probe(work->prober, panel->lower, middle)) &&
                   RH_APPEND(pool, next, rh_ref_probe(work->prober, middle, panel->upper));
    }
    return fits && extend(work, 1, pool, next);
}

static double at_most_pole(const rh_ref_panel *panel, double abrupt, double sampled_size)
{
    return panel->is_narrowest ? fmin(abrupt, pole_allowance * sampled_size) : abrupt;
}

/* Gauss's rule does far better than the abrupt part of a panel that is fine enough, so only the others count. */
static void add_up_losses(const profiler *work, const rh_ref_panel *panel)
{
    rh_ref_profile *profile = work->profile;
    if (!is_reached(work, panel)) return;
    const bool is_unresolved = is_too_coarse(work, panel);
    const bool is_last = !(panel->end_action < work->greatest_action);
    const double beyond =
        is_last ? end_leverage * rh_ref_panel_width(panel) * exp(-work->greatest_action) / work->volume : 0;
    profile->lost_weight += beyond;
    /* A barrier keeps the density out by itself, so only what lies below the samples is left to fear. */
    const double depth = fmin(at_most_pole(panel, panel->abrupt, panel->size), pole_allowance / profile->leverage);
    if (is_unresolved)
        profile->lost_weight += moved_by_potential(work, panel, panel->is_narrowest ? depth : panel->abrupt);
    for (size_t i = 0; i < work->problem->quantities.count; i++) {
        const rh_ref_panel_observable *seen = &panel->observables[i];
        profile->unseen[i] += seen->overflows ? HUGE_VAL : beyond * seen->sampled_size;
        if (is_unresolved)
            profile->unseen[i] += density_share(work, panel) * at_most_pole(panel, seen->abrupt, seen->sampled_size);
    }
}

static rh_status finish(profiler *work, rh_error *error)
{
    rh_ref_profile *profile = work->profile;
    rh_ref_panel *kept = RH_NEW(work->pool, rh_ref_panel, profile->panels.count);
    if (!kept) return RH_OUT_OF_MEMORY(error);
    profile->panels.items = memcpy(kept, profile->panels.items, profile->panels.count * sizeof *kept);
    for (size_t i = 0; i < profile->panels.count; i++)
        add_up_losses(work, &kept[i]);
    for (size_t i = 0; i < work->problem->quantities.count; i++)
        if (profile->unseen[i] > divergent_share * work->means[i]) profile->unseen[i] = HUGE_VAL;
    return RH_OK;
}

static rh_status refine_panels(profiler *work, rh_error *error)
{
    panel_list list = {0};
    if (!lay_first_panels(work, &list)) return RH_OUT_OF_MEMORY(error);
    for (size_t pass = 1;; pass++) {
        RH_TRY(rh_ref_problem_poll(work->problem, error));
        if (work->pool->failed) return RH_OUT_OF_MEMORY(error);
        work->profile->panels = (rh_ref_panels){.items = list.items, .count = list.count};
        if (isinf(rh_ref_least_surface(work->profile->panels)))
            return rh_ref_refuse_not_finite(work->problem, work->survey->wells[0].point, error);
        set_climate(work);
        if (!rh_ref_find_actions(&work->profile->climate, work->profile->panels)) return RH_OUT_OF_MEMORY(error);
        find_means(work);
        find_efolds(work);
        if (pass == MOST_PASSES || list.count > MOST_PANELS / 2) return finish(work, error);
        rh_pool *pool = &work->lists[pass % 2];
        rh_pool_free(pool);
        panel_list next = {0};
        if (!lay_next_panels(work, pool, &next)) return RH_OUT_OF_MEMORY(error);
        if (next.count == list.count) return finish(work, error);
        list = next;
    }
}

rh_status rh_ref_profile_make(const rh_ref_survey *survey, rh_ref_profile_spec spec, rh_ref_profile *profile,
                              rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = spec.climate.problem;
    *profile = (rh_ref_profile){.efolds = spec.efolds, .unseen = RH_NEW(pool, double, problem->quantities.count)};
    profiler work = {.problem = problem,
                     .survey = survey,
                     .spec = spec,
                     .profile = profile,
                     .means = RH_NEW(pool, double, problem->quantities.count),
                     .pool = pool};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    const rh_status status = refine_panels(&work, error);
    rh_pool_free(&work.lists[0]);
    rh_pool_free(&work.lists[1]);
    return status;
}
