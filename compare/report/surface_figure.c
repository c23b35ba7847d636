#include "compare/report/surface_figure.h"

#include "common/potential/evaluate.h"

enum {
    CURVE_POINTS = 160,     /* one for every three pixels */
    MOST_COUPLED_LEVELS = 3 /* their surfaces and couplings are six curves, which is all that the palette tells apart */
};

/* The search for a minimum only chooses where to cut, so a rough one will do. An open coordinate starts off the origin,
 * which is often a saddle or a singularity. A step grows while it helps, and else turns round and shrinks. */
enum { TRIALS_PER_COORDINATE = 100, MOST_TRIALS = 20000 };
static const double open_start = 1, first_step = 0.25, step_after_gain = 1.5, step_after_loss = -0.6;

/* Surfaces that lie further from zero than this many times their own height are drawn from their minimum. */
static const double most_offset_in_heights = 2;

/* The potential, at a point that moves. */
typedef struct {
    const rh_case *c;
    rh_evaluator *evaluator;
    double *point;
    double complex *matrix;
} potential_probe;

/* INFINITY where the potential has no value. */
static double lowest_surface(const potential_probe *probe)
{
    const size_t levels = probe->c->levels;
    double lowest = INFINITY;
    if (!rh_evaluate_potential(probe->evaluator, probe->point, probe->matrix)) return lowest;
    for (size_t level = 0; level < levels; level++)
        lowest = fmin(lowest, creal(probe->matrix[level * levels + level]));
    return lowest;
}

static bool is_inside(const rh_coordinate *coordinate, double x)
{
    return coordinate->boundary != RH_BOXED || (x > coordinate->lower && x < coordinate->upper);
}

/* Walks downhill, one coordinate at a time. */
static void move_to_minimum(const potential_probe *probe, double *steps)
{
    const size_t dimension = probe->c->dimension;
    for (size_t j = 0; j < dimension; j++) {
        const rh_coordinate *coordinate = &probe->c->coordinates[j];
        probe->point[j] = coordinate->boundary == RH_OPEN ? open_start : (coordinate->lower + coordinate->upper) / 2;
        steps[j] = first_step;
    }
    double lowest = lowest_surface(probe);
    for (size_t trial = 0; trial < MOST_TRIALS && trial < TRIALS_PER_COORDINATE * dimension; trial++) {
        const size_t j = trial % dimension;
        const double before = probe->point[j];
        probe->point[j] += steps[j];
        const double height = is_inside(&probe->c->coordinates[j], probe->point[j]) ? lowest_surface(probe) : lowest;
        if (height < lowest) {
            lowest = height;
            steps[j] *= step_after_gain;
        } else {
            probe->point[j] = before;
            steps[j] *= step_after_loss;
        }
    }
}

typedef struct {
    rh_pool *pool;
    rh_figure *figure;
    potential_probe probe;
    size_t coordinate;
    rh_value_range range;
} surface_plot;

static void plot_element(const surface_plot *plot, size_t row, size_t column)
{
    const potential_probe *probe = &plot->probe;
    const size_t levels = probe->c->levels;
    const bool is_coupling = row != column, by_modulus = is_coupling && probe->c->potential.is_complex;
    const rh_plot_style style = {.label = rh_words(plot->pool, by_modulus ? "|V%zu%zu|" : "V%zu%zu ", row, column),
                                 .stroke = is_coupling ? RH_DASHED : RH_LINE,
                                 .colour = (int)(is_coupling ? levels + row + column - 1 : row)};
    rh_data_set *set = rh_figure_add_set(plot->pool, plot->figure, style);
    for (size_t i = 0; i < CURVE_POINTS; i++) {
        const double x = rh_range_bin_centre(plot->range, i, CURVE_POINTS);
        probe->point[plot->coordinate] = x;
        if (!rh_evaluate_potential(probe->evaluator, probe->point, probe->matrix)) continue;
        const double complex element = probe->matrix[row * levels + column];
        rh_data_set_add(plot->pool, set, (rh_plot_point){.x = x, .y = by_modulus ? cabs(element) : creal(element)});
    }
}

/* Total energies from electronic structure would flatten the curves against the couplings near 0. */
static void remove_offset(rh_pool *pool, rh_figure *figure)
{
    rh_value_range energies = rh_range_empty();
    for (const rh_data_set *set = figure->sets; set; set = set->next)
        for (size_t i = 0; i < set->points.count; i++)
            rh_range_include(&energies, set->points.items[i].y);
    if (!(fabs(energies.lower) > most_offset_in_heights * rh_range_width(energies))) return;
    for (rh_data_set *set = figure->sets; set; set = set->next)
        for (size_t i = 0; i < set->points.count; i++)
            set->points.items[i].y -= energies.lower;
    figure->caption = rh_words(pool, "%s The surfaces are measured from %.8g.", figure->caption, energies.lower);
}

static void plot_elements(const surface_plot *plot)
{
    const size_t levels = plot->probe.c->levels;
    for (size_t level = 0; level < levels && level < RH_MOST_LEVELS_DRAWN; level++)
        plot_element(plot, level, level);
    remove_offset(plot->pool, plot->figure);
    if (levels > MOST_COUPLED_LEVELS) return;
    for (size_t column = 1; column < levels; column++)
        for (size_t row = 0; row < column; row++)
            plot_element(plot, row, column);
}

static const char *caption_of(const rh_case_view *view, rh_pool *pool)
{
    const rh_case *c = view->task->c;
    return rh_words(pool, "The %s of %s%s%s.%s", c->levels > 1 ? "diabatic surfaces" : "potential", c->name,
                    view->remark, c->dimension > 1 ? ", with the other coordinates at a minimum" : "",
                    c->levels > RH_MOST_LEVELS_DRAWN ? " Only the first levels are shown." : "");
}

void rh_add_surface_figure(rh_page *page, const rh_case_view *view, const char *name)
{
    rh_pool *pool = &page->pool;
    const rh_case *c = view->task->c;
    const rh_value_range range = rh_view_range(view);
    if (!(range.lower < range.upper)) return;
    const rh_figure figure = {.name = name,
                              .caption = caption_of(view, pool),
                              .x_label = rh_view_label(view, pool),
                              .y_label = "potential energy V (hartree)"};
    const surface_plot plot = {.pool = pool,
                               .figure = rh_page_add_figure(page, figure),
                               .probe = {.c = c,
                                         .evaluator = rh_evaluator_new(c),
                                         .point = RH_NEW(pool, double, c->dimension),
                                         .matrix = RH_NEW(pool, double complex, c->levels * c->levels)},
                               .coordinate = view->task->coordinate,
                               .range = range};
    double *steps = RH_NEW(pool, double, c->dimension);
    pool->failed |= !plot.probe.evaluator;
    if (!pool->failed) {
        if (c->dimension > 1) move_to_minimum(&plot.probe, steps);
        plot_elements(&plot);
    }
    if (plot.probe.evaluator) rh_evaluator_free(plot.probe.evaluator);
}
