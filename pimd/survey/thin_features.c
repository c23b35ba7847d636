#include "pimd/survey/thin_features.h"

#include "pimd/survey/enclosure.h"
#include "pimd/survey/normal_modes.h"

#include <math.h>

/* In thermal widths. Beads land on a feature that is wider than the first within a run's first steps. */
static const double widest_thin_feature = 0.01, line_reach = 5;
/* In k_B T. A lower feature of that width changes little, or shows in the bead bias as any other does. */
static const double least_height = 4;
static const double weighty_well = 10; /* in k_B T */

/* A segment is halved while its bounds exceed the values at its ends by the least height; within a feature, until its
 * ends differ by no more than this share of the height. Doubles resolve no more halvings than the second figure. */
static const double finest_share = 0.25;
enum { MOST_HALVINGS = 44 };
/* In operations: for all lines, about a twentieth of a second; and for each, so that one that meets a pole leaves some
 * for the others. */
static const double most_work = 1e7, most_work_for_a_line = 1e6;

/* One line through a well, and one part of one element of V. Places count in thermal widths, and values in k_B T. */
typedef struct {
    rh_enclosure enclosure;
    const double *origin;
    double *direction, *one, *other;
    rh_node_id part;
    double work, work_allowed;
    double area, square; /* of the features: the integrals of their height and its square, times the density */
} line_scan;

static rh_interval bounds_over(line_scan *scan, double from, double to)
{
    const rh_case *c = scan->enclosure.c;
    for (size_t j = 0; j < c->dimension; j++) {
        scan->one[j] = scan->origin[j] + from * scan->direction[j];
        scan->other[j] = scan->origin[j] + to * scan->direction[j];
    }
    rh_enclose(&scan->enclosure, scan->one, scan->other);
    scan->work += (double)(scan->enclosure.count + c->dimension);
    const rh_interval bounds = scan->enclosure.bounds[scan->part];
    return (rh_interval){c->beta * bounds.lower, c->beta * bounds.upper};
}

static double value_at(line_scan *scan, double place)
{
    return bounds_over(scan, place, place).lower;
}

/* By how much a value stands out from those to both sides, if it stands out more than they differ. So a slope, a wall
 * or the top of a broad barrier has none. */
static double height_at(line_scan *scan, double place, double value)
{
    const double before = value_at(scan, place - widest_thin_feature),
                 after = value_at(scan, place + widest_thin_feature);
    const double height = fmax(value - fmax(before, after), fmin(before, after) - value);
    return isfinite(before + after) && height > fabs(before - after) ? height : 0;
}

/* A sheet may pass nearer to the well than this line meets it, by the root of the dimension. */
static double density_at(const line_scan *scan, double place)
{
    return exp(-place * place / (2 * (double)scan->enclosure.c->dimension)) / sqrt(2 * M_PI);
}

typedef struct {
    double from, to, first, last; /* places, and the values there */
    int halvings;
} segment;

/* Adds a segment's part of any feature, unless it has to be halved first. */
static bool is_settled(line_scan *scan, const segment *s)
{
    const rh_interval bounds = bounds_over(scan, s->from, s->to);
    const double hidden = fmax(bounds.upper - fmax(s->first, s->last), fmin(s->first, s->last) - bounds.lower);
    const double change = fabs(s->last - s->first), length = s->to - s->from;
    const bool can_halve = s->halvings < MOST_HALVINGS;
    if (length > widest_thin_feature) return !(hidden > least_height || change > least_height);
    if (can_halve && hidden > fmax(least_height, finest_share * fmax(fabs(s->first), fabs(s->last)))) return false;
    const double first = height_at(scan, s->from, s->first), last = height_at(scan, s->to, s->last);
    const double height = fmax(first, last), density = density_at(scan, s->from);
    if (!(height > least_height)) return true;
    if (can_halve && change > finest_share * height) return false;
    scan->area += density * length * (first + last) / 2;
    scan->square += density * length * (first * first + last * last) / 2;
    return true;
}

/* From the well outwards, so that work runs out where the density has. */
static void scan_side(line_scan *scan)
{
    segment stack[MOST_HALVINGS + 1] = {
        {.to = line_reach, .first = value_at(scan, 0), .last = value_at(scan, line_reach)}};
    for (size_t count = 1; count > 0 && scan->work < scan->work_allowed;) {
        const segment s = stack[--count];
        if (is_settled(scan, &s)) continue;
        const double middle = (s.from + s.to) / 2, value = value_at(scan, middle);
        stack[count++] =
            (segment){.from = middle, .to = s.to, .first = value, .last = s.last, .halvings = s.halvings + 1};
        stack[count++] =
            (segment){.from = s.from, .to = middle, .first = s.first, .last = value, .halvings = s.halvings + 1};
    }
}

static void scan_mode(line_scan *scan, const rh_well *well, size_t mode)
{
    const rh_case *c = scan->enclosure.c;
    const double width = rh_oscillator_width(c, well->shape.frequencies[mode]);
    scan->origin = well->shape.centre;
    scan->area = scan->square = 0;
    for (int way = -1; way <= 1; way += 2) {
        for (size_t j = 0; j < c->dimension; j++)
            scan->direction[j] =
                way * width * rh_mode_component(&well->shape, c->dimension, mode, j) / sqrt(c->coordinates[j].mass);
        for (size_t part = 0; part < 2 * c->potential.count && scan->work < most_work; part++) {
            const rh_complex_node element = c->potential.elements[part / 2].value;
            scan->part = part % 2 ? element.im : element.re;
            scan->work_allowed = scan->work + most_work_for_a_line;
            if (c->graph.nodes[scan->part].op != RH_OP_CONSTANT) scan_side(scan);
        }
    }
}

static void scan_wells(line_scan *scan, rh_survey *survey)
{
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++) {
        if (well->free_energy > weighty_well) continue;
        for (size_t mode = 0; mode < scan->enclosure.c->dimension && scan->work < most_work; mode++) {
            scan_mode(scan, well, mode);
            const double action = exp(-well->free_energy) * scan->area;
            if (action > survey->thin.action)
                survey->thin = (rh_thin_feature){.action = action, .height = scan->square / scan->area};
        }
    }
}

bool rh_find_thin_features(rh_survey *survey, const rh_case *c, bool *can_be_sharp)
{
    rh_pool scratch = {0};
    line_scan scan = {.direction = RH_NEW(&scratch, double, c->dimension),
                      .one = RH_NEW(&scratch, double, c->dimension),
                      .other = RH_NEW(&scratch, double, c->dimension)};
    const bool has_room = rh_enclosure_open(&scan.enclosure, c, &scratch);
    *can_be_sharp = has_room && !rh_is_polynomial(&scan.enclosure);
    if (*can_be_sharp) scan_wells(&scan, survey);
    rh_pool_free(&scratch);
    return has_room;
}
