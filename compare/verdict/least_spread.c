#include "compare/verdict/least_spread.h"

#include "common/import/trial_points.h"
#include "common/potential/evaluate.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>

/* Of a quantity's range: the spread of a population of 1e-4, about the least that a default run resolves to 1%. */
static const double least_part_of_range = 0.01;
/* Of k_B T. An energy's spread is sqrt(C) k_B T, so below this the heat capacity is under a ninth of k_B. */
static const double least_part_of_thermal_energy = 1.0 / 3;

enum { POINTS = 255, POINTS_NEAR_A_BOUND = 3 };
/* The widths of three regions against that of the density: its middle, and two that reach far into its tails. */
static const double middle_width = 0.5, far_width = 4, farther_width = 8;
/* Of the range. A bound is that near to the one in a wider region, which no power is, and to the next few values, which
 * no pole is. */
static const double bound_slack = 0.3;

/* An observable at each point of a region, in ascending order. Where it is not finite, it counts as 0. */
typedef struct {
    double level_range[POINTS];             /* its largest coupling, or difference between two levels */
    double lowest[POINTS], highest[POINTS]; /* on any level */
} survey;

typedef struct {
    const rh_case *c;
    size_t observable;
    const double *lower, *upper;
    rh_evaluator *evaluator;
    double *point;
    double complex *matrix;
} surveyor;

static void survey_point(const surveyor *with, size_t trial, survey *found)
{
    const size_t levels = with->c->levels;
    double lowest = INFINITY, highest = -INFINITY, coupling = 0;
    if (!rh_evaluate_observable(with->evaluator, with->observable, with->point, with->matrix)) return;
    for (size_t row = 0; row < levels; row++) {
        lowest = fmin(lowest, creal(with->matrix[row * levels + row]));
        highest = fmax(highest, creal(with->matrix[row * levels + row]));
        for (size_t column = 0; column < row; column++)
            coupling = fmax(coupling, cabs(with->matrix[row * levels + column]));
    }
    found->level_range[trial] = fmax(highest - lowest, coupling);
    found->lowest[trial] = lowest;
    found->highest[trial] = highest;
}

static survey survey_region(const surveyor *with, double width)
{
    survey found = {0};
    for (size_t trial = 0; trial < POINTS; trial++) {
        for (size_t j = 0; j < with->c->dimension; j++) {
            const double offset = width * (rh_trial_uniform(trial, j) - 0.5);
            with->point[j] = with->lower
                                 ? (with->lower[j] + with->upper[j]) / 2 + offset * (with->upper[j] - with->lower[j])
                                 : offset;
        }
        survey_point(with, trial, &found);
    }
    gsl_sort(found.level_range, 1, POINTS);
    gsl_sort(found.lowest, 1, POINTS);
    gsl_sort(found.highest, 1, POINTS);
    return found;
}

static bool varies(const survey *found)
{
    return found->level_range[0] != found->level_range[POINTS - 1] || found->lowest[0] != found->lowest[POINTS - 1] ||
           found->highest[0] != found->highest[POINTS - 1];
}

/* Between the levels, or between its bounds if it has them; of a constant, its size. The values of an unbounded one in
 * the tails would make a tolerance meaningless. */
static double range_of(const surveyor *with)
{
    const survey middle = survey_region(with, middle_width), far = survey_region(with, far_width),
                 farther = survey_region(with, farther_width);
    if (!with->lower && varies(&farther)) return 0;
    const double bottom = far.lowest[0], top = far.highest[POINTS - 1], slack = bound_slack * (top - bottom);
    const bool has_bottom =
        fabs(farther.lowest[0] - bottom) <= slack && far.lowest[POINTS_NEAR_A_BOUND - 1] - bottom <= slack;
    const bool has_top =
        fabs(farther.highest[POINTS - 1] - top) <= slack && top - far.highest[POINTS - POINTS_NEAR_A_BOUND] <= slack;
    const double between_bounds = top > bottom ? top - bottom : fabs(top);
    return fmax(middle.level_range[POINTS / 2], has_bottom && has_top ? between_bounds : 0);
}

double rh_least_spread(const rh_case *c, rh_quantity quantity, const double *lower, const double *upper)
{
    if (quantity.kind & (RH_POPULATION | RH_ADIABATIC_POPULATION | RH_DENSITY_MATRIX)) return least_part_of_range;
    const bool is_of_levels_alone = c->dimension == 0 && quantity.kind & (RH_KINETIC | RH_POTENTIAL);
    if (quantity.kind == RH_ENERGY || is_of_levels_alone) return least_part_of_thermal_energy / c->beta;
    if (quantity.kind != RH_OBSERVABLE) return 0;
    const surveyor with = {.c = c,
                           .observable = quantity.index,
                           .lower = lower,
                           .upper = upper,
                           .evaluator = rh_evaluator_new(c),
                           .point = calloc(c->dimension + 1, sizeof(double)),
                           .matrix = calloc(c->levels * c->levels, sizeof(double complex))};
    const double range = with.evaluator && with.point && with.matrix ? range_of(&with) : 0;
    rh_evaluator_free(with.evaluator);
    free(with.point);
    free(with.matrix);
    return least_part_of_range * range;
}

double rh_spread_for_verdict(const rh_case *c, rh_quantity quantity, double spread)
{
    if (quantity.kind & (RH_LOG_Z | RH_LOG_Z_RATIO)) return 1;
    return quantity.kind == RH_FREE_ENERGY ? 1 / c->beta : spread;
}
