/* Searches the lowest surface for its wells, knowing nothing of its length scale or of where they lie. It descends
 * from the minima along lines, from the numbers that stand in the formulas, and from scattered points; then it follows
 * each valley outwards to see whether it closes. Where V is not finite the surface counts as infinitely high. */
#include "reference/survey.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WELLS = 1024, MOST_SWEEPS = 300, SCAN_POINTS = 2401, SCANNED_WELLS = 4, MOST_NUMBERS = 64 };
static const double FAR = 1e12;         /* bohr; nothing is looked for beyond this */
static const double LEAST_BINDING = 16; /* kT; a plateau lower than this holds too much weight to be left out */

typedef struct {
    const rh_ref_problem *problem;
    rh_ref_survey *survey;
    double kT;
    double evaluations_left;
    double numbers[MOST_NUMBERS];
    size_t number_count;
    rh_ref_well pit; /* the lowest point at which the surface was still falling steeply */
    uint64_t random;
} search;

typedef struct {
    double point[RH_AXES], step[RH_AXES], energy;
} walker;

static double height(search *s, const double *point)
{
    for (size_t j = 0; j < s->problem->dimension; j++) {
        const rh_coordinate *x = &s->problem->coordinates[j];
        if (x->boundary == RH_BOXED ? point[j] < x->lower || point[j] > x->upper : !(fabs(point[j]) <= FAR))
            return HUGE_VAL;
    }
    s->evaluations_left--;
    const double energy = rh_ref_site_floor(s->problem->site, point);
    return isfinite(energy) ? energy : HUGE_VAL;
}

static double height_beside(search *s, const double *point, size_t axis, double offset)
{
    double moved[RH_AXES];
    memcpy(moved, point, sizeof moved);
    moved[axis] += offset;
    return height(s, moved);
}

/* Steps along one axis if that leads down. Gives how far from level the surface is there. */
static double probe(search *s, walker *w, size_t axis)
{
    double least_rise = HUGE_VAL;
    for (int attempt = 0; attempt < 2; attempt++) {
        const double energy = height_beside(s, w->point, axis, w->step[axis]);
        if (energy < w->energy) {
            w->point[axis] += w->step[axis];
            w->energy = energy;
            w->step[axis] *= 2;
            return HUGE_VAL;
        }
        least_rise = fmin(least_rise, energy - w->energy);
        w->step[axis] = -w->step[axis];
    }
    if (fabs(w->step[axis]) > 4 * DBL_EPSILON * fabs(w->point[axis])) w->step[axis] /= 4;
    return least_rise;
}

/* Repeats the move from `from` in ever longer strides, which follows valleys that lie askew. */
static void stride(search *s, walker *w, const double *from)
{
    for (;;) {
        double next[RH_AXES];
        for (size_t j = 0; j < RH_AXES; j++)
            next[j] = 2 * w->point[j] - from[j];
        const double energy = height(s, next);
        if (!(energy < w->energy)) return;
        memcpy(w->point, next, sizeof next);
        w->energy = energy;
    }
}

/* Hooke and Jeeves's pattern search, with one axis held (none if `held` is RH_AXES). False if it ends in a pit. */
static bool descend(search *s, walker *w, size_t held)
{
    walker earlier = *w, last = *w;
    double unevenness = 0;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        unevenness = 0;
        for (size_t j = 0; j < s->problem->dimension; j++)
            if (j != held) unevenness = fmax(unevenness, probe(s, w, j));
        if (unevenness <= 1e-4 * s->kT + 4 * DBL_EPSILON * fabs(w->energy)) return true;
        if (w->energy < last.energy) stride(s, w, earlier.point);
        earlier = last;
        last = *w;
    }
    if (w->energy < earlier.energy) return earlier.energy - w->energy < s->kT + 1e-3 * fabs(w->energy);
    return unevenness < s->kT + 1e-3 * fabs(w->energy);
}

double rh_ref_zero_point(const rh_ref_problem *problem, size_t axis, double width)
{
    const double quantum = 1 / (4 * problem->coordinates[axis].mass * width * width);
    return problem->settings.beads ? fmin(quantum, (double)(problem->settings.beads - 1) / problem->beta) : quantum;
}

static bool is_past_width(search *s, const rh_ref_well *well, size_t axis, double offset)
{
    const double rise = height_beside(s, well->point, axis, offset) - well->energy;
    return rise >= (s->kT + rh_ref_zero_point(s->problem, axis, offset)) / 2;
}

/* The distance at which the surface has risen by the mean potential energy of a harmonic well of that width.
 * Infinite if it never does. */
static double find_width(search *s, const rh_ref_well *well, size_t axis, double sign)
{
    const rh_coordinate *x = &s->problem->coordinates[axis];
    const double most = x->boundary == RH_OPEN ? FAR / 4 : (x->upper - x->lower) / 2;
    double width = fmax(1e-12, 1e-14 * fabs(well->point[axis]));
    while (!is_past_width(s, well, axis, sign * width)) {
        width *= 2;
        if (width > most) return x->boundary == RH_OPEN ? HUGE_VAL : most;
    }
    double inside = width / 2;
    for (int i = 0; i < 5; i++) {
        const double middle = (inside + width) / 2;
        *(is_past_width(s, well, axis, sign * middle) ? &width : &inside) = middle;
    }
    return width;
}

/* Its number, or the count of wells if there is none. */
static size_t well_holding(const search *s, const double *point)
{
    for (size_t i = 0; i < s->survey->count; i++) {
        const rh_ref_well *well = &s->survey->wells[i];
        bool holds = true;
        for (size_t j = 0; j < s->problem->dimension && holds; j++)
            holds = fabs(point[j] - well->point[j]) <= well->width[j][point[j] > well->point[j]];
        if (holds) return i;
    }
    return s->survey->count;
}

static void note_escape(search *s, size_t axis, size_t side, double energy)
{
    s->survey->escape[axis][side] = fmin(s->survey->escape[axis][side], energy);
}

/* True, with the way out noted, if the well is none: the surface stays level or falls on one side. */
static bool measure_well(search *s, rh_ref_well *well)
{
    bool leaks = false;
    for (size_t j = 0; j < s->problem->dimension; j++)
        for (size_t side = 0; side < 2; side++) {
            const double outwards = side ? well->point[j] : -well->point[j];
            const bool has_run_away = outwards > FAR / 8 || (outwards > 1 && well->energy < -1e100);
            well->width[j][side] = find_width(s, well, j, side ? 1 : -1);
            if (s->problem->coordinates[j].boundary == RH_OPEN && (has_run_away || isinf(well->width[j][side]))) {
                note_escape(s, j, side, well->energy);
                leaks = true;
            }
        }
    return leaks;
}

static int by_energy(const void *a, const void *b)
{
    const double x = ((const rh_ref_well *)a)->energy, y = ((const rh_ref_well *)b)->energy;
    return (x > y) - (x < y);
}

static void descend_to_well(search *s, walker w)
{
    w.energy = height(s, w.point);
    if (isinf(w.energy) || s->evaluations_left < 0 || rh_context_stopped(s->problem->context)) return;
    const bool has_settled = descend(s, &w, RH_AXES);
    rh_ref_well well = {.energy = w.energy};
    for (size_t j = 0; j < s->problem->dimension; j++) {
        const rh_coordinate *x = &s->problem->coordinates[j];
        const double period = x->upper - x->lower;
        well.point[j] = w.point[j];
        if (x->boundary == RH_PERIODIC) well.point[j] -= period * floor((w.point[j] - x->lower) / period);
    }
    rh_ref_survey *survey = s->survey;
    const size_t place = well_holding(s, well.point);
    if (place < survey->count && survey->wells[place].energy <= well.energy + 1e-3 * s->kT) return;
    if (measure_well(s, &well)) return;
    if (!has_settled && well.energy < s->pit.energy) s->pit = well;
    if (place == survey->count && place < MOST_WELLS) survey->count++;
    survey->wells[place < MOST_WELLS ? place : MOST_WELLS - 1] = well;
    qsort(survey->wells, survey->count, sizeof well, by_energy);
}

static walker walker_at(const double *point, double step)
{
    walker w = {0};
    for (size_t j = 0; j < RH_AXES; j++) {
        w.point[j] = point[j];
        w.step[j] = step;
    }
    return w;
}

/* Evenly over a period or box; on an open axis, evenly in the logarithm of the distance from `centre`. */
static double scan_position(const rh_coordinate *x, double centre, size_t i)
{
    const double fraction = ((double)i + 0.5) / SCAN_POINTS;
    if (x->boundary != RH_OPEN) return x->lower + fraction * (x->upper - x->lower);
    return centre + 1e-6 * sinh(30 * (2 * fraction - 1));
}

static void scan_lines(search *s, const double *through)
{
    for (size_t j = 0; j < s->problem->dimension; j++) {
        const rh_coordinate *x = &s->problem->coordinates[j];
        walker w = walker_at(through, 0);
        double before = HUGE_VAL, here = HUGE_VAL;
        for (size_t i = 0; i <= SCAN_POINTS; i++) {
            w.point[j] = scan_position(x, through[j], i);
            const double after = i < SCAN_POINTS ? height(s, w.point) : HUGE_VAL;
            if (here < before - 8 * DBL_EPSILON * fabs(here) && here <= after) {
                const double position = scan_position(x, through[j], i - 1);
                walker start = walker_at(w.point, (w.point[j] - position) / 2);
                start.point[j] = position;
                descend_to_well(s, start);
            }
            before = here;
            here = after;
        }
    }
}

/* A narrow well on a flat background is found only by one who knows where it is, and its formula says where. */
static void collect_numbers(search *s)
{
    const rh_graph *graph = &s->problem->c->graph;
    for (size_t i = 0; i < graph->count && s->number_count < MOST_NUMBERS; i++)
        if (graph->nodes[i].op == RH_OP_CONSTANT) s->numbers[s->number_count++] = graph->nodes[i].value;
}

static double uniform(search *s)
{
    s->random = s->random * 6364136223846793005U + 1442695040888963407U;
    return (double)(s->random >> 11) * 0x1p-53;
}

static walker scattered_walker(search *s, const double *centre)
{
    const double scale = pow(10, 5 * uniform(s) - 2);
    const bool from_numbers = s->number_count > 0 && uniform(s) < 0.5;
    walker w = {0};
    for (size_t j = 0; j < s->problem->dimension; j++) {
        const rh_coordinate *x = &s->problem->coordinates[j];
        const double u = 2 * uniform(s) - 1;
        if (from_numbers)
            w.point[j] = copysign(s->numbers[(size_t)(uniform(s) * (double)s->number_count)], u);
        else
            w.point[j] = x->boundary == RH_OPEN ? centre[j] + scale * u : x->lower + fabs(u) * (x->upper - x->lower);
        w.step[j] = 1e-3 * (fabs(w.point[j]) + scale);
    }
    w.energy = height(s, w.point);
    return w;
}

/* Descends from the lowest of a few scattered points, and of many, in turn. */
static void scatter(search *s, const double *centre)
{
    const size_t dimension = s->problem->dimension;
    for (size_t i = 0; i < 2 * s->number_count && dimension == 1; i++) {
        const double point[RH_AXES] = {i % 2 ? s->numbers[i / 2] : -s->numbers[i / 2]};
        descend_to_well(s, walker_at(point, 1e-3 * fabs(point[0]) + 1e-9));
    }
    for (size_t i = 0; i < 64 * (dimension - 1); i++) {
        walker best = scattered_walker(s, centre);
        for (size_t rival = 0; rival < (i % 2 ? 200 : 2); rival++) {
            const walker w = scattered_walker(s, centre);
            if (w.energy < best.energy) best = w;
        }
        descend_to_well(s, best);
    }
}

/* Walks outwards along an open axis in growing steps, with the other coordinates at their best. */
static void follow_valley(search *s, const rh_ref_well *well, size_t axis, size_t side)
{
    walker last = walker_at(well->point, 0);
    last.energy = well->energy;
    const double distance = (side ? 1 : -1) * (well->width[axis][0] + well->width[axis][1]) / 2;
    for (int doubling = 0; doubling < 24; doubling++) {
        walker w = last, onwards = last;
        for (size_t j = 0; j < s->problem->dimension; j++) {
            onwards.point[j] = 2 * last.point[j] - well->point[j];
            w.step[j] = onwards.step[j] = well->width[j][0] + well->width[j][1];
        }
        w.point[axis] = onwards.point[axis] = well->point[axis] + ldexp(distance, doubling);
        w.energy = height(s, w.point);
        onwards.energy = height(s, onwards.point);
        if (onwards.energy < w.energy) w = onwards;
        if (isinf(w.energy)) return;
        descend(s, &w, axis);
        if (w.energy < last.energy - s->kT) descend_to_well(s, w);
        last = w;
    }
    note_escape(s, axis, side, last.energy);
}

static void explore(search *s, const double *centre)
{
    const rh_ref_survey *survey = s->survey;
    scan_lines(s, centre);
    scatter(s, walker_at(survey->count ? survey->wells[0].point : centre, 0).point);
    for (size_t i = 0; i < SCANNED_WELLS && i < survey->count && s->evaluations_left > 0; i++) {
        const rh_ref_well well = survey->wells[i]; /* the list changes below */
        scan_lines(s, well.point);
        for (size_t j = 0; j < s->problem->dimension; j++)
            for (size_t side = 0; side < 2 && s->problem->coordinates[j].boundary == RH_OPEN; side++)
                follow_valley(s, &well, j, side);
    }
}

/* On its way out along one axis the system keeps the zero-point energy of the others. */
rh_ref_exit rh_ref_survey_binding(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground)
{
    const rh_ref_well *well = &survey->wells[0];
    double stiffness[RH_AXES], total = 0;
    for (size_t j = 0; j < problem->dimension; j++) {
        stiffness[j] =
            survey->count ? pow(well->width[j][0] + well->width[j][1], -2) / problem->coordinates[j].mass : 1;
        total += stiffness[j];
    }
    rh_ref_exit easiest = {.energy = HUGE_VAL};
    for (size_t i = 0; i < 2 * problem->dimension; i++) {
        const double energy =
            survey->escape[i / 2][i % 2] - well->energy - fmax(ground - well->energy, 0) * stiffness[i / 2] / total;
        if (energy < easiest.energy) easiest = (rh_ref_exit){i / 2, i % 2, energy};
    }
    return easiest;
}

rh_status rh_ref_survey_check(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground,
                              rh_error *error)
{
    const rh_ref_exit way = rh_ref_survey_binding(problem, survey, ground);
    const double binding = problem->beta * way.energy;
    if (isinf(way.energy) ? way.energy > 0 : binding >= LEAST_BINDING && survey->count > 0) return RH_OK;
    char how[96] = "does not rise";
    if (binding > 1e-2 && survey->count > 0)
        snprintf(how, sizeof how, "levels off only %.3g kT above the lowest state", binding);
    const char *name = problem->coordinates[way.axis].name;
    return RH_FAIL(
        error, RH_BAD_INPUT,
        "%s: the potential does not confine %s: towards %s = %cinfinity it %s; give [coordinate %s] a period "
        "or a box",
        problem->c->path, name, name, way.side ? '+' : '-', how, name);
}

rh_status rh_ref_survey_make(const rh_ref_problem *problem, rh_ref_survey *survey, rh_pool *pool, rh_error *error)
{
    *survey = (rh_ref_survey){.wells = RH_NEW(pool, rh_ref_well, MOST_WELLS)};
    if (!survey->wells) return RH_OUT_OF_MEMORY(error);
    search s = {.problem = problem, .survey = survey, .kT = 1 / problem->beta, .pit.energy = HUGE_VAL};
    s.evaluations_left = fmax(2e4, 2e7 / (16 + pow((double)problem->levels, 2)));
    double centre[RH_AXES] = {0};
    for (size_t j = 0; j < problem->dimension; j++) {
        const rh_coordinate *x = &problem->coordinates[j];
        if (x->boundary != RH_OPEN) centre[j] = x->lower / 2 + x->upper / 2;
        survey->escape[j][0] = survey->escape[j][1] = HUGE_VAL;
    }
    collect_numbers(&s);
    explore(&s, centre);
    RH_TRY(rh_ref_problem_poll(problem, error));
    RH_TRY(rh_ref_survey_check(problem, survey, survey->wells[0].energy, error));
    if (survey->count == 0) return rh_ref_problem_blame(problem, centre, error);
    if (s.pit.energy <= survey->wells[0].energy)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential falls without bound near %s = %.6g%s", problem->c->path,
                       problem->coordinates[0].name, s.pit.point[0], problem->dimension > 1 ? ", ..." : "");
    return RH_OK;
}
