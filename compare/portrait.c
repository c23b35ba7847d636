/* Figures of a case along one coordinate: its diabatic surfaces, and the density on each. */
#include "common/potential/evaluate.h"
#include "compare/describe.h"

#include <math.h>

enum { CURVE_POINTS = 160, MOST_LEVELS = 6, MOST_COUPLED_LEVELS = 3, MOST_TRIALS = 20000 };

typedef struct {
    double lower, upper;
} range;

static double summed(const double *density, size_t levels, size_t points, size_t point)
{
    double sum = 0;
    for (size_t level = 0; level < levels; level++)
        sum += density[level * points + point];
    return sum;
}

static double bin_centre(const rh_histogram *histogram, size_t bin)
{
    return histogram->lower + (histogram->upper - histogram->lower) * ((double)bin + 0.5) / (double)histogram->bins;
}

static bool has_density(const rh_portrait *portrait)
{
    return portrait->exact && portrait->exact->density_points;
}

static bool has_histogram(const rh_portrait *portrait)
{
    return portrait->run && portrait->run->histogram.bins;
}

/* A whole period, or else where the density lies. Empty if nothing tells. */
static range shown_range(const rh_portrait *portrait)
{
    const rh_case *c = portrait->question->c;
    const rh_coordinate *coordinate = &c->coordinates[portrait->question->coordinate];
    if (coordinate->boundary == RH_PERIODIC) return (range){coordinate->lower, coordinate->upper};
    range shown = {INFINITY, -INFINITY};
    const bool is_exact = has_density(portrait);
    if (!is_exact && !has_histogram(portrait)) return shown;
    const size_t points = is_exact ? portrait->exact->density_points : portrait->run->histogram.bins;
    const double *density = is_exact ? portrait->exact->density : portrait->run->histogram.density;
    double peak = 0;
    for (size_t i = 0; i < points; i++)
        peak = fmax(peak, summed(density, c->levels, points, i));
    for (size_t i = 0; i < points; i++) {
        const double x = is_exact ? portrait->exact->positions[i] : bin_centre(&portrait->run->histogram, i);
        if (summed(density, c->levels, points, i) > 1e-4 * peak)
            shown = (range){fmin(shown.lower, x), fmax(shown.upper, x)};
    }
    return shown;
}

typedef struct {
    const rh_case *c;
    rh_evaluator *evaluator;
    double *point;
    double complex *matrix;
} cut;

static double lowest_surface(const cut *k)
{
    double lowest = INFINITY;
    if (!rh_evaluate_potential(k->evaluator, k->point, k->matrix)) return lowest;
    for (size_t level = 0; level < k->c->levels; level++)
        lowest = fmin(lowest, creal(k->matrix[level * (k->c->levels + 1)]));
    return lowest;
}

/* Walks downhill one coordinate at a time. It only chooses where to cut, so a rough minimum will do. */
static void descend(const cut *k, double *steps)
{
    const size_t dimension = k->c->dimension;
    for (size_t j = 0; j < dimension; j++) {
        const rh_coordinate *coordinate = &k->c->coordinates[j];
        k->point[j] = coordinate->boundary == RH_OPEN ? 1 : (coordinate->lower + coordinate->upper) / 2;
        steps[j] = 0.25;
    }
    double best = lowest_surface(k);
    for (size_t trial = 0; trial < MOST_TRIALS && trial < 100 * dimension; trial++) {
        const size_t j = trial % dimension;
        const rh_coordinate *coordinate = &k->c->coordinates[j];
        const double before = k->point[j];
        k->point[j] += steps[j];
        const bool is_inside =
            coordinate->boundary != RH_BOXED || (k->point[j] > coordinate->lower && k->point[j] < coordinate->upper);
        const double height = is_inside ? lowest_surface(k) : best;
        steps[j] *= height < best ? 1.5 : -0.6;
        if (height < best)
            best = height;
        else
            k->point[j] = before;
    }
}

static rh_series *trace_element(rh_page *page, rh_figure *figure, const rh_portrait *portrait, const cut *k, size_t row,
                                size_t column)
{
    const bool by_size = row != column && k->c->potential.is_complex;
    const char *label = rh_words(&page->pool, by_size ? "|V%zu%zu|" : "V%zu%zu ", row, column);
    const rh_series style = {.label = label,
                             .stroke = row == column ? RH_LINE : RH_DASHED,
                             .colour = (int)(row == column ? row : k->c->levels + row + column - 1)};
    rh_series *series = rh_figure_series(&page->pool, figure, style);
    const range shown = shown_range(portrait);
    for (size_t i = 0; i < CURVE_POINTS; i++) {
        const double x = shown.lower + (shown.upper - shown.lower) * ((double)i + 0.5) / CURVE_POINTS;
        k->point[portrait->question->coordinate] = x;
        if (!rh_evaluate_potential(k->evaluator, k->point, k->matrix)) continue;
        const double complex element = k->matrix[row * k->c->levels + column];
        rh_series_add(&page->pool, series, (rh_point){x, by_size ? cabs(element) : creal(element), 0});
    }
    return series;
}

/* Total energies from electronic structure would flatten the curves against the couplings near 0. */
static void remove_offset(rh_page *page, rh_figure *figure)
{
    double least = INFINITY, most = -INFINITY;
    for (const rh_series *series = figure->series; series; series = series->next) {
        for (size_t i = 0; i < series->count; i++) {
            least = fmin(least, series->points[i].y);
            most = fmax(most, series->points[i].y);
        }
    }
    if (!(fabs(least) > 2 * (most - least))) return;
    for (rh_series *series = figure->series; series; series = series->next)
        for (size_t i = 0; i < series->count; i++)
            series->points[i].y -= least;
    figure->caption = rh_words(&page->pool, "%s The surfaces are measured from %.8g.", figure->caption, least);
}

void rh_portrait_surfaces(rh_page *page, const rh_portrait *portrait, const char *name)
{
    rh_pool *pool = &page->pool;
    const rh_case *c = portrait->question->c;
    const range shown = shown_range(portrait);
    if (!(shown.lower < shown.upper)) return;
    const char *caption =
        rh_words(pool, "The %s of %s%s%s.%s", c->levels > 1 ? "diabatic surfaces" : "potential", c->name,
                 portrait->remark, c->dimension > 1 ? ", with the other coordinates at a minimum" : "",
                 c->levels > MOST_LEVELS ? " Only the first levels are shown." : "");
    const char *x_label = rh_words(pool, "%s (a.u.)", c->coordinates[portrait->question->coordinate].name);
    rh_figure *figure = rh_page_figure(
        page, (rh_figure){.name = name, .caption = caption, .x_label = x_label, .y_label = "energy (hartree)"});
    const cut k = {c, rh_evaluator_new(c), RH_NEW(pool, double, c->dimension),
                   RH_NEW(pool, double complex, c->levels * c->levels)};
    double *steps = RH_NEW(pool, double, c->dimension);
    pool->failed |= !k.evaluator;
    if (!pool->failed) {
        if (c->dimension > 1) descend(&k, steps);
        for (size_t level = 0; level < c->levels && level < MOST_LEVELS; level++)
            trace_element(page, figure, portrait, &k, level, level);
        remove_offset(page, figure);
        for (size_t column = 1; column < c->levels && c->levels <= MOST_COUPLED_LEVELS; column++)
            for (size_t row = 0; row < column; row++)
                trace_element(page, figure, portrait, &k, row, column);
    }
    if (k.evaluator) rh_evaluator_free(k.evaluator);
}

/* `level` counts the levels in order, or is `levels` for their sum. */
static double density_at(const double *density, size_t levels, size_t points, size_t level, size_t point)
{
    return level == levels ? summed(density, levels, points, point) : density[level * points + point];
}

static void trace_histogram(rh_page *page, rh_figure *figure, const rh_portrait *portrait, size_t level)
{
    const size_t levels = portrait->question->c->levels;
    const rh_histogram *histogram = &portrait->run->histogram;
    const char *label = level == levels ? "sampled" : rh_words(&page->pool, "level %zu", level);
    rh_series *series = rh_figure_series(
        &page->pool, figure, (rh_series){.label = label, .stroke = RH_STEPS, .colour = (int)(level % levels)});
    const range shown = shown_range(portrait);
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        const rh_point point = {bin_centre(histogram, bin),
                                density_at(histogram->density, levels, histogram->bins, level, bin), 0};
        if (point.x >= shown.lower && point.x <= shown.upper) rh_series_add(&page->pool, series, point);
    }
}

static void trace_density(rh_page *page, rh_figure *figure, const rh_portrait *portrait, size_t level)
{
    const size_t levels = portrait->question->c->levels;
    const rh_reference_result *exact = portrait->exact;
    rh_series style = {.label = level % levels == 0 ? "exact" : NULL, .stroke = RH_DASHED, .colour = RH_INK};
    if (!has_histogram(portrait) && level < levels)
        style = (rh_series){.label = rh_words(&page->pool, "level %zu", level), .colour = (int)level};
    rh_series *series = rh_figure_series(&page->pool, figure, style);
    const range shown = shown_range(portrait);
    for (size_t i = 0; i < exact->density_points; i += 1 + exact->density_points / (size_t)(4 * CURVE_POINTS)) {
        const rh_point point = {exact->positions[i],
                                density_at(exact->density, levels, exact->density_points, level, i), 0};
        if (point.x >= shown.lower && point.x <= shown.upper) rh_series_add(&page->pool, series, point);
    }
}

void rh_portrait_density(rh_page *page, const rh_portrait *portrait, const char *name)
{
    rh_pool *pool = &page->pool;
    const rh_case *c = portrait->question->c;
    const bool is_sampled = has_histogram(portrait), is_exact = has_density(portrait);
    if (!is_sampled && !is_exact) return;
    /* The exact densities are diabatic, so an adiabatic histogram can be compared only in its sum. */
    const bool is_summed =
        c->levels == 1 || c->levels > MOST_LEVELS || (is_sampled && portrait->run->histogram.is_adiabatic);
    const char *steps_note = "";
    if (is_sampled)
        steps_note = rh_words(pool, " Steps are sampled at N = %zu and Δt = %s.", portrait->run->settings.beads,
                              rh_words_setting(pool, portrait->run->settings.dt));
    const char *caption =
        rh_words(pool, "The %s of %s%s.%s%s", is_summed ? "whole density" : "density on each surface", c->name,
                 portrait->remark, steps_note, is_exact ? " Smooth curves are the exact quantum density." : "");
    const char *x_label = rh_words(pool, "%s (a.u.)", c->coordinates[portrait->question->coordinate].name);
    rh_figure *figure = rh_page_figure(
        page, (rh_figure){.name = name, .caption = caption, .x_label = x_label, .y_label = "probability density"});
    const size_t first = is_summed ? c->levels : 0, end = is_summed ? c->levels + 1 : c->levels;
    for (size_t level = first; is_sampled && level < end; level++)
        trace_histogram(page, figure, portrait, level);
    for (size_t level = first; is_exact && level < end; level++)
        trace_density(page, figure, portrait, level);
}
