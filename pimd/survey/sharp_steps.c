/* Over a segment, a smooth function changes by the integral of its slope, which Simpson's rule gives. A step within it
 * shows as a misfit of its whole height, however thin it is, and that stays as the segment is halved. */
#include "pimd/survey/sharp_steps.h"

#include "pimd/survey/normal_modes.h"

#include <math.h>

/* In thermal widths: the first segments, and the length at which a misfit counts as a step. Beads land on a wider one
 * often enough. */
static const double line_reach = 4, first_segment = 0.5, sharp_length = 4e-3;
static const double least_step = 1e-4; /* in k_B T: only the longest runs could resolve it */
static const double weighty_well = 10; /* in k_B T */
static const double most_work = 1e7;   /* in operations: about a twentieth of a second */
enum { MOST_PENDING = 16 };

typedef struct {
    rh_surfaces *surfaces;
    const rh_well *well;
    size_t mode;
    double *point, *gradient;
    double work;
} step_scan;

/* In thermal widths and k_B T. */
typedef struct {
    double place, value, slope;
} line_point;

/* Of Tr[W V], for the Hermitian W in surfaces->work, which mixes all the elements. */
static line_point look(step_scan *scan, double place)
{
    const rh_case *c = scan->surfaces->c;
    const rh_well_shape *shape = &scan->well->shape;
    const double width = rh_oscillator_width(c, shape->frequencies[scan->mode]);
    for (size_t j = 0; j < c->dimension; j++)
        scan->point[j] = shape->centre[j] + place * width * rh_mode_component(shape, c->dimension, scan->mode, j) /
                                                sqrt(c->coordinates[j].mass);
    rh_evaluate_potential(scan->surfaces->evaluator, scan->point, scan->surfaces->potential);
    rh_evaluate_gradient(scan->surfaces->evaluator, scan->point, scan->surfaces->work, scan->gradient);
    scan->work += rh_surface_work(c);
    line_point found = {.place = place};
    for (size_t e = 0; e < c->levels * c->levels; e++)
        found.value += c->beta * creal(conj(scan->surfaces->work[e]) * scan->surfaces->potential[e]);
    for (size_t j = 0; j < c->dimension; j++)
        found.slope += c->beta * scan->gradient[j] * width * rh_mode_component(shape, c->dimension, scan->mode, j) /
                       sqrt(c->coordinates[j].mass);
    return found;
}

static bool line_has_step(step_scan *scan)
{
    line_point from = look(scan, -line_reach), ends[MOST_PENDING];
    for (size_t pending = 0; from.place < line_reach && scan->work < most_work;) {
        if (pending == 0) ends[pending++] = look(scan, from.place + first_segment);
        const line_point to = ends[pending - 1], middle = look(scan, (from.place + to.place) / 2);
        const double length = to.place - from.place, integral = length * (from.slope + 4 * middle.slope + to.slope) / 6;
        const double misfit = fabs(to.value - from.value - integral);
        const bool is_short = length < sharp_length;
        const double of_kink = length * (fabs(to.slope - middle.slope) + fabs(middle.slope - from.slope));
        if (is_short && misfit > least_step + of_kink) return true;
        if (!is_short && misfit > least_step) {
            ends[pending++] = middle;
        } else {
            from = to;
            pending--;
        }
    }
    return false;
}

bool rh_has_sharp_step(const rh_survey *survey, rh_surfaces *surfaces, double *point, double *gradient)
{
    const size_t levels = surfaces->c->levels;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = i; j < levels; j++) {
            const double size = (1 + rh_surfaces_draw(surfaces)) / 2;
            surfaces->work[i * levels + j] =
                i == j ? size : size * cexp(rh_surfaces_draw(surfaces) * (double complex)I);
            surfaces->work[j * levels + i] = conj(surfaces->work[i * levels + j]);
        }
    }
    step_scan scan = {.surfaces = surfaces, .point = point, .gradient = gradient};
    for (scan.well = survey->wells; scan.well < survey->wells + survey->well_count; scan.well++)
        for (scan.mode = 0; scan.mode < surfaces->c->dimension && scan.work < most_work; scan.mode++)
            if (scan.well->free_energy < weighty_well && line_has_step(&scan)) return true;
    return false;
}
