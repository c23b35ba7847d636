/* A list of modes has J = pi sum_j lambda_j w_j delta(w - w_j), which no curve shows. So it is drawn as its lambda_j.
 */
#include "compare/report/bath_figures.h"

#include "common/text/units.h"

/* A curve ends where it holds this share of its reorganisation energy, which a Debye bath does at 6.3 cutoffs, and then
 * goes on by the second factor, so that a peak is seen to fall. */
static const double share_of_lambda_shown = 0.9, room_past_that = 2;

enum {
    EVEN_POINTS = 250,   /* one for every two pixels... */
    POINTS_IN_PANEL = 4, /* ...and more where the panels are narrow, as they are round a sharp peak */
    STICK_PLACES = 400   /* closer modes would hide each other, and are summed */
};

typedef struct {
    rh_page *page;
    const rh_case_view *view;
    const rh_bath *baths[RH_PALETTE_SIZE]; /* one of each section, all continuous or all lists */
    size_t count;
    bool has_more;
    double unit; /* of energy, in hartree */
    const char *unit_name;
} bath_plot;

static bath_plot choose_baths(rh_page *page, const rh_case_view *view, bool are_continuous)
{
    const rh_case *c = view->task->c;
    bath_plot plot = {.page = page,
                      .view = view,
                      .unit = c->has_units ? RH_WAVENUMBER : 1,
                      .unit_name = c->has_units ? "cm⁻¹" : "hartree"};
    for (const rh_bath *bath = c->baths; bath < c->baths + c->bath_count; bath++) {
        const bool is_copy = bath > c->baths && bath[-1].density == bath->density;
        if (is_copy || (bath->density->continuum != NULL) != are_continuous) continue;
        plot.has_more = plot.count == RH_PALETTE_SIZE;
        if (!plot.has_more) plot.baths[plot.count++] = bath;
    }
    return plot;
}

static rh_figure *new_figure(const bath_plot *plot, const char *name, const char *subject, const char *y_label)
{
    rh_pool *pool = &plot->page->pool;
    const char *caption = rh_words(pool, "The %s in %s%s. λ is a bath's whole reorganisation energy.%s", subject,
                                   plot->view->task->c->name, plot->view->remark,
                                   plot->has_more ? " Only the first baths are shown." : "");
    return rh_page_add_figure(plot->page, (rh_figure){.name = name,
                                                      .caption = caption,
                                                      .x_label = rh_words(pool, "frequency ω (%s)", plot->unit_name),
                                                      .y_label = rh_words(pool, "%s (%s)", y_label, plot->unit_name)});
}

static rh_data_set *new_set(const bath_plot *plot, rh_figure *figure, size_t index, rh_stroke stroke)
{
    rh_pool *pool = &plot->page->pool;
    const rh_bath *bath = plot->baths[index];
    const char *label = rh_words(pool, "%s, λ = %.4g", bath->name, bath->density->reorganisation / plot->unit);
    return rh_figure_add_set(pool, figure, (rh_plot_style){.label = label, .stroke = stroke, .colour = (int)index});
}

static void add_point(const bath_plot *plot, rh_data_set *set, double frequency, double energy)
{
    rh_data_set_add(&plot->page->pool, set, (rh_plot_point){.x = frequency / plot->unit, .y = energy / plot->unit});
}

static rh_value_range panel_of(const rh_spectral_density *density, size_t panel)
{
    return (rh_value_range){.lower = density->edges[panel], .upper = density->edges[panel + 1]};
}

/* By the midpoint rule on lambda = (1 / pi) integral J / w dw. */
static double end_of_curve(const rh_spectral_density *density)
{
    double lambda = 0, w = 0;
    for (size_t i = 0; i < (density->edge_count - 1) * POINTS_IN_PANEL; i++) {
        const rh_value_range panel = panel_of(density, i / POINTS_IN_PANEL);
        w = rh_range_bin_centre(panel, i % POINTS_IN_PANEL, POINTS_IN_PANEL);
        lambda += rh_continuum_at(density->continuum, w) / w * rh_range_width(panel) / POINTS_IN_PANEL / M_PI;
        if (lambda >= share_of_lambda_shown * density->reorganisation) break;
    }
    return room_past_that * w;
}

static void plot_curve(const bath_plot *plot, rh_data_set *set, const rh_spectral_density *density, double end)
{
    add_point(plot, set, 0, 0);
    for (size_t k = 0; k + 1 < density->edge_count && density->edges[k] < end; k++) {
        rh_value_range panel = panel_of(density, k);
        panel.upper = fmin(panel.upper, end);
        const size_t points = POINTS_IN_PANEL + (size_t)(EVEN_POINTS * rh_range_width(panel) / end);
        for (size_t i = 0; i < points; i++) {
            const double w = rh_range_bin_centre(panel, i, points);
            add_point(plot, set, w, rh_continuum_at(density->continuum, w));
        }
    }
}

static void add_curves(const bath_plot *plot, const char *name)
{
    rh_figure *figure = new_figure(plot, name, "spectral density of each continuous bath", "spectral density J(ω)");
    double end = 0;
    for (size_t i = 0; i < plot->count; i++)
        end = fmax(end, end_of_curve(plot->baths[i]->density));
    for (size_t i = 0; i < plot->count; i++)
        plot_curve(plot, new_set(plot, figure, i, RH_LINE), plot->baths[i]->density, end);
}

static void plot_sticks(const bath_plot *plot, rh_data_set *set, const rh_spectral_density *density, double end)
{
    rh_bath_mode sticks[STICK_PLACES + 1] = {0};
    for (const rh_bath_mode *mode = density->modes; mode < density->modes + density->mode_count; mode++) {
        rh_bath_mode *stick = &sticks[(size_t)(STICK_PLACES * (mode->frequency / end))];
        *stick = (rh_bath_mode){.frequency = mode->frequency,
                                .reorganisation = stick->reorganisation + mode->reorganisation};
    }
    add_point(plot, set, 0, 0);
    for (size_t place = 0; place <= STICK_PLACES; place++)
        if (sticks[place].frequency > 0) add_point(plot, set, sticks[place].frequency, sticks[place].reorganisation);
}

static void add_sticks(const bath_plot *plot, const char *name)
{
    rh_figure *figure = new_figure(plot, name, "modes of each discrete bath, summed where they would overlap,",
                                   "reorganisation energy λ(ω)");
    double end = 0;
    for (size_t i = 0; i < plot->count; i++)
        for (size_t k = 0; k < plot->baths[i]->density->mode_count; k++)
            end = fmax(end, plot->baths[i]->density->modes[k].frequency);
    for (size_t i = 0; i < plot->count; i++)
        plot_sticks(plot, new_set(plot, figure, i, RH_STICKS), plot->baths[i]->density, end);
}

void rh_add_bath_figures(rh_page *page, const rh_case_view *view, const char *prefix, const char *suffix)
{
    const bath_plot curves = choose_baths(page, view, true), lists = choose_baths(page, view, false);
    if (curves.count) add_curves(&curves, rh_words(&page->pool, "%sspectral-density%s", prefix, suffix));
    if (lists.count) add_sticks(&lists, rh_words(&page->pool, "%sbath-modes%s", prefix, suffix));
}
