/* First, each element takes an equal share of the phase that a state, or a ring's Gaussian, has to follow.
 *
 * Then an element is cut while V is too rough in it. A state's slope follows 2m psi F, with F the integral of V, so the
 * part r of F that is no polynomial of the slope's degree costs the energy 2m integral of r^2 psi^2. A ring's Gaussians
 * are smooth whatever V is, but where it is rough their errors no longer cancel, and one cut makes up for that. */
#include "reference/line/elements.h"

#include "common/base/list.h"
#include "reference/problem/messages.h"

#include <math.h>

enum {
    LEAST_ELEMENTS = 4,
    SPARE_NODES = 10, /* of a panel's rule, beyond those that two polynomials use up */
    MOST_CUTS = 40    /* one within another */
};
/* These set how many meshes it takes, and not whether the error covers. */
static const double phase_per_element = 9; /* radians; the error falls as (e phase / 4 degree)^(2 degree) */
static const double thermal_height = 5;    /* in kT: the kinetic energy whose wavelength counts */
static const double ring_element = 4;      /* in standard deviations of a free bead's step */
static const double greatest_climb = 10;   /* a panel with more is inside a wall that no polynomial need follow */
static const double rough_allowance = 100; /* over exp(-efolds) */
static const double remote_height = 1e3;   /* a level this far above the element's kinetic energy hardly moves */
static const double feature_share = 1e-3;  /* of an element: a narrower panel marks the place of a kink or a spike */
static const double least_cut = 0.05, graded_cut = 0.2; /* shares of an element: a feature nearer to an end than the
                                                           first is approached in steps of the second */
static const double least_products = 20;                /* of blocks, for each element: no solution takes fewer */

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_profile *profile;
    size_t degree;
    rh_ref_rule rule;
    double integrals[RH_REF_LONGEST_RULE][RH_REF_LONGEST_RULE]; /* [i][j]: of Lagrange's polynomial j, up to node i */
    RH_LIST(rh_ref_element) items;
    RH_LIST(rh_ref_quadrature_point) points;
    RH_LIST(rh_ref_open_end) open_ends;
    RH_LIST(double) values;
    double rough_weight;
    rh_pool *pool;
} mesher;

static void find_integrals(mesher *work)
{
    const rh_ref_rule *rule = &work->rule;
    for (size_t i = 0; i < rule->count; i++) {
        const double half = (rule->nodes[i] + 1) / 2;
        for (size_t k = 0; k < rule->count; k++) {
            double lagrange[RH_REF_LONGEST_RULE];
            rh_ref_lagrange(rule, half * (rule->nodes[k] + 1) - 1, lagrange);
            for (size_t j = 0; j < rule->count; j++)
                work->integrals[i][j] += half * rule->weights[k] * lagrange[j];
        }
    }
}

static double free_step(const rh_ref_problem *problem)
{
    return sqrt(problem->link.bead_beta / problem->coordinates[0].mass);
}

/* In elements. */
static double phase_of(const mesher *work, const rh_ref_panel *panel)
{
    const rh_ref_climate *climate = &work->profile->climate;
    const double mass = work->problem->coordinates[0].mass, width = rh_ref_panel_width(panel);
    if (!rh_ref_profile_keeps(work->profile, panel)) return 0;
    if (rh_ref_is_ring(work->problem)) return width / (ring_element * free_step(work->problem));
    const double kinetic = thermal_height / climate->beta + fmax(climate->energy - panel->surface, 0);
    return hypot(width * sqrt(2 * mass * kinetic), fmin(panel->climb, greatest_climb) / 2) / phase_per_element;
}

/* The panels that overlap an element. */
static rh_ref_panels panels_in(const rh_ref_profile *profile, const rh_ref_element *element)
{
    const rh_ref_panels all = profile->panels;
    size_t first = 0, high = all.count - 1;
    while (first < high) {
        const size_t middle = (first + high) / 2;
        if (all.items[middle].upper > element->lower)
            high = middle;
        else
            first = middle + 1;
    }
    size_t end = first;
    while (end < all.count && all.items[end].lower < element->upper)
        end++;
    return (rh_ref_panels){.items = all.items + first, .count = end - first};
}

/* The local coordinate comes from differences, which keep their digits in the narrowest element. */
static bool add_points(mesher *work, rh_ref_element *element)
{
    const rh_ref_panels panels = panels_in(work->profile, element);
    element->first_point = work->points.count;
    for (const rh_ref_panel *panel = panels.items; panel < panels.items + panels.count; panel++) {
        const double lower = fmax(panel->lower, element->lower),
                     half = (fmin(panel->upper, element->upper) - lower) / 2;
        for (size_t i = 0; i < work->rule.count; i++) {
            const double offset = half * (work->rule.nodes[i] + 1);
            const rh_ref_quadrature_point point = {
                .position = lower + offset,
                .weight = half * work->rule.weights[i],
                .local = 2 * (lower - element->lower + offset) / (element->upper - element->lower) - 1};
            if (!RH_APPEND(work->pool, &work->points, point)) return false;
        }
    }
    element->end_point = work->points.count;
    return true;
}

static bool load_point(const mesher *work, size_t point)
{
    const double position[RH_REF_AXES] = {work->points.items[point].position};
    return rh_ref_electronic_load(work->problem->electronic, position);
}

/* About how large each level's amplitude can be in the element, beside the lowest's. */
static void find_amplitudes(const mesher *work, const rh_ref_element *element, double *amplitudes)
{
    const rh_ref_problem *problem = work->problem;
    const rh_ref_climate *climate = &work->profile->climate;
    const double wavenumber = (double)work->degree / (element->upper - element->lower);
    const double remote = remote_height * (wavenumber * wavenumber / problem->coordinates[0].mass + 1 / climate->beta);
    for (size_t level = 0; level < problem->levels; level++)
        amplitudes[level] = problem->levels == 1;
    for (size_t point = element->first_point; problem->levels > 1 && point < element->end_point; point++) {
        if (!load_point(work, point)) continue;
        for (size_t level = 0; level < problem->levels; level++) {
            const double height =
                creal(problem->electronic->potential[level * (problem->levels + 1)]) - climate->energy;
            amplitudes[level] = fmax(amplitudes[level], remote / fmax(height, remote));
        }
    }
}

/* One number that is rough wherever an element of V is: their sum, with factors that have no reason to cancel. */
static double mixed_potential(const mesher *work, size_t point, const double *amplitudes)
{
    const size_t levels = work->problem->levels;
    double sum = 0;
    if (!load_point(work, point)) return 0;
    for (size_t row = 0; row < levels; row++)
        for (size_t column = row; column < levels; column++) {
            const double complex element = work->problem->electronic->potential[row * levels + column];
            const double part =
                creal(element) + M_SQRT2 * cimag(element) - (row == column) * work->profile->climate.energy;
            sum += (1 + fmod(M_PI * (double)(row * levels + column), 1)) * amplitudes[row] * amplitudes[column] * part;
        }
    return sum;
}

/* Leaves F in work->values, for each point of the element. */
static bool integrate_potential(mesher *work, const rh_ref_element *element)
{
    const rh_ref_rule *rule = &work->rule;
    double amplitudes[RH_MAX_LEVELS], before = 0;
    find_amplitudes(work, element, amplitudes);
    work->values.count = 0;
    for (size_t first = element->first_point; first < element->end_point; first += rule->count) {
        const double half = work->points.items[first].weight / rule->weights[0];
        double mixed[RH_REF_LONGEST_RULE];
        for (size_t i = 0; i < rule->count; i++)
            mixed[i] = half * mixed_potential(work, first + i, amplitudes);
        for (size_t i = 0; i < rule->count; i++) {
            double integral = before;
            for (size_t j = 0; j < rule->count; j++)
                integral += work->integrals[i][j] * mixed[j];
            if (!RH_APPEND(work->pool, &work->values, integral)) return false;
        }
        for (size_t i = 0; i < rule->count; i++)
            before += rule->weights[i] * mixed[i];
    }
    return true;
}

/* The integral of r^2, from F in work->values. */
static double squared_residual(const mesher *work, const rh_ref_element *element)
{
    const rh_ref_quadrature_point *points = work->points.items + element->first_point;
    double coefficients[RH_REF_LONGEST_RULE] = {0}, legendre[RH_REF_LONGEST_RULE], sum = 0;
    for (size_t i = 0; i < work->values.count; i++) {
        rh_ref_legendre(work->degree, points[i].local, legendre);
        const double weighted = points[i].weight / (element->upper - element->lower) * work->values.items[i];
        for (size_t k = 0; k < work->degree; k++)
            coefficients[k] += (double)(2 * k + 1) * weighted * legendre[k];
    }
    for (size_t i = 0; i < work->values.count; i++) {
        rh_ref_legendre(work->degree, points[i].local, legendre);
        double residual = work->values.items[i];
        for (size_t k = 0; k < work->degree; k++)
            residual -= coefficients[k] * legendre[k];
        sum += points[i].weight * residual * residual;
    }
    return sum;
}

static double rough_weight_of(const mesher *work, const rh_ref_element *element)
{
    const rh_ref_profile *profile = work->profile;
    const rh_ref_panels panels = panels_in(profile, element);
    double efolds = HUGE_VAL;
    for (size_t i = 0; i < panels.count; i++)
        efolds = fmin(efolds, panels.items[i].efolds);
    const double energy = 2 * work->problem->coordinates[0].mass * squared_residual(work, element);
    return profile->leverage * energy * exp(-efolds) / profile->length;
}

/* Its lower end if it is not to be cut. */
static double place_of_cut(const mesher *work, const rh_ref_element *element)
{
    const rh_ref_panels panels = panels_in(work->profile, element);
    const double width = element->upper - element->lower;
    if (rh_ref_is_ring(work->problem))
        return element->lower + (width > ring_element * free_step(work->problem) / 2 ? width / 2 : 0);
    const rh_ref_panel *narrowest = panels.items;
    for (const rh_ref_panel *panel = panels.items; panel < panels.items + panels.count; panel++)
        if (rh_ref_panel_width(panel) < rh_ref_panel_width(narrowest)) narrowest = panel;
    const double share = (narrowest->lower - element->lower) / width;
    if (rh_ref_panel_width(narrowest) > feature_share * width) return element->lower + width / 2;
    if (share < least_cut) return element->lower + graded_cut * width;
    return share > 1 - least_cut ? element->upper - graded_cut * width : narrowest->lower;
}

static bool add_element(mesher *work, rh_ref_element element)
{
    element.is_joined = work->items.count > 0 && work->items.items[work->items.count - 1].upper == element.lower;
    return RH_APPEND(work->pool, &work->items, element);
}

static bool add_apron(mesher *work, rh_ref_open_end end)
{
    if (!end.exists) return true;
    const rh_ref_element element = {.lower = fmin(end.place, end.place + end.apron),
                                    .upper = fmax(end.place, end.place + end.apron),
                                    .first_point = work->points.count,
                                    .end_point = work->points.count + work->rule.count};
    if (!RH_APPEND(work->pool, &work->open_ends, end)) return false;
    if (!(element.upper > element.lower)) return true;
    for (size_t i = 0; i < work->rule.count; i++) {
        const rh_ref_quadrature_point point = {.position = end.last_finite,
                                               .weight = (element.upper - element.lower) / 2 * work->rule.weights[i],
                                               .local = work->rule.nodes[i]};
        if (!RH_APPEND(work->pool, &work->points, point)) return false;
    }
    return add_element(work, element);
}

/* Adds the stretch as one element, or as several. */
static bool add_stretch(mesher *work, double lower, double upper)
{
    double ends[MOST_CUTS + 1] = {upper};
    for (size_t pending = 1; pending > 0 && lower < upper;) {
        rh_ref_element element = {.lower = lower, .upper = ends[pending - 1]};
        if (!add_points(work, &element)) return false;
        if (!integrate_potential(work, &element)) return false;
        const double rough_weight = rough_weight_of(work, &element), cut = place_of_cut(work, &element);
        const bool can_cut =
            pending <= MOST_CUTS && cut > lower && cut < element.upper && !rh_context_stopped(work->problem->context);
        if (can_cut && rough_weight > rough_allowance * exp(-work->profile->efolds)) {
            work->points.count = element.first_point;
            ends[pending++] = cut;
            continue;
        }
        if (!rh_ref_is_ring(work->problem)) work->rough_weight += rough_weight;
        if (!add_element(work, element)) return false;
        lower = ends[--pending];
    }
    return true;
}

static double total_phase(const mesher *work, rh_ref_panels panels)
{
    double phase = 0;
    for (size_t i = 0; i < panels.count; i++)
        phase += phase_of(work, &panels.items[i]);
    return phase;
}

/* For panels that are all kept. */
static bool add_run(mesher *work, rh_ref_panels run)
{
    const double total = total_phase(work, run), count = fmax(ceil(total), LEAST_ELEMENTS), share = total / count;
    double lower = run.items[0].lower, passed = 0, done = 1;
    if (!add_apron(work, rh_ref_find_open_end(work->profile, run, 0))) return false;
    for (const rh_ref_panel *panel = run.items; panel < run.items + run.count; panel++) {
        const double phase = phase_of(work, panel);
        while (done < count && done * share < passed + phase) {
            const double edge = panel->lower + (done * share - passed) / phase * rh_ref_panel_width(panel);
            if (!add_stretch(work, lower, edge)) return false;
            lower = fmax(lower, edge);
            done++;
        }
        passed += phase;
    }
    return add_stretch(work, lower, run.items[run.count - 1].upper) &&
           add_apron(work, rh_ref_find_open_end(work->profile, run, 1));
}

static rh_status check_cost(const mesher *work, rh_ref_cost limit, rh_error *error)
{
    const double count = total_phase(work, work->profile->panels);
    const double size = (double)(work->degree * work->problem->levels * work->problem->parts);
    const rh_ref_cost least = {.bytes = least_products * sizeof(double) * count * size * size,
                               .flops = least_products * least_products * count * size * size * size};
    return rh_ref_cost_exceeds(least, limit) ? rh_ref_refuse_cost(work->problem, least, error) : RH_OK;
}

rh_status rh_ref_elements_make(const rh_ref_profile *profile, size_t degree, rh_ref_cost limit,
                               rh_ref_elements *elements, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = profile->climate.problem;
    const rh_coordinate *coordinate = &problem->coordinates[0];
    const rh_ref_panels panels = profile->panels;
    mesher work = {.problem = problem,
                   .profile = profile,
                   .degree = degree,
                   .rule = rh_ref_gauss_rule(degree + SPARE_NODES),
                   .pool = pool};
    RH_TRY(check_cost(&work, limit, error));
    find_integrals(&work);
    for (size_t first = 0, end = 0; first < panels.count; first = ++end) {
        while (end < panels.count && rh_ref_profile_keeps(profile, &panels.items[end]))
            end++;
        if (end > first && !add_run(&work, (rh_ref_panels){.items = panels.items + first, .count = end - first}))
            return RH_OUT_OF_MEMORY(error);
    }
    if (work.items.count == 0) return RH_FAIL(error, RH_FAILED, "the density was not found");
    rh_ref_element *items = work.items.items;
    items[0].is_joined = coordinate->boundary == RH_PERIODIC && items[0].lower == coordinate->lower &&
                         items[work.items.count - 1].upper == coordinate->upper;
    *elements = (rh_ref_elements){.problem = problem,
                                  .degree = degree,
                                  .items = items,
                                  .count = work.items.count,
                                  .points = work.points.items,
                                  .point_count = work.points.count,
                                  .open_ends = work.open_ends.items,
                                  .open_end_count = work.open_ends.count,
                                  .rough_weight = work.rough_weight};
    return rh_ref_problem_poll(problem, error);
}

size_t rh_ref_elements_reach(const rh_ref_elements *elements, size_t element, double distance)
{
    const rh_coordinate *coordinate = &elements->problem->coordinates[0];
    const double period = coordinate->boundary == RH_PERIODIC ? coordinate->upper - coordinate->lower : HUGE_VAL;
    const rh_ref_element *items = elements->items;
    const size_t count = elements->count;
    size_t reach = 1;
    for (; reach < count; reach++) {
        const size_t above = (element + reach) % count, below = (element + count - reach) % count;
        const double upwards = items[above].lower - items[element].upper + (above < element ? period : 0);
        const double downwards = items[element].lower - items[below].upper + (below > element ? period : 0);
        if (fmin(upwards, downwards) > distance) break;
    }
    return reach - 1;
}
