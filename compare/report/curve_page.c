#include "compare/report/curve_page.h"

#include "compare/report/curve_words.h"
#include "compare/report/verdict_words.h"

enum {
    MOST_STEPS_LISTED = 16,  /* in the table; the files and the JSON have all times */
    MOST_MARKS = 40,         /* more would hide each other */
    MOST_POINTS_DRAWN = 2000 /* four for each pixel across */
};
/* Against the tolerance. A value without noise is shown to this, and not to its last digit. */
static const double finest_resolution_shown = 1e-3;

static bool shows_imaginary_part(const rh_curve_budget *curve)
{
    for (size_t i = curve->times.count; i < curve->points.count; i++) {
        const rh_error_budget *point = &curve->points.items[i];
        if (point->sampled.value != 0 || fabs(point->exact.value) > point->exact.error) return true;
    }
    return false;
}

static rh_toned_text outcome_of(const rh_curve_budget *curve, const rh_error_budget *point)
{
    if (!curve->is_approximate || point == &curve->start) return rh_verdict_shown(point->verdict);
    if (point->verdict == RH_VERDICT_INCONCLUSIVE) return (rh_toned_text){.text = "unclear", .tone = RH_DOUBTFUL};
    return point->verdict == RH_VERDICT_PASS ? (rh_toned_text){.text = "follows"}
                                             : (rh_toned_text){.text = "apart", .tone = RH_DOUBTFUL};
}

static void add_row(rh_page *page, rh_page_table *table, const rh_check *check, const char *name,
                    const rh_error_budget *point)
{
    rh_pool *pool = &page->pool;
    const double resolution = fmax(point->sampled.ci95, finest_resolution_shown * point->tolerance);
    rh_table_add(page, table, name);
    rh_table_add(page, table, rh_words_measured(pool, point->exact.value, resolution));
    rh_table_add(page, table, rh_words_measured(pool, point->sampled.value, resolution));
    rh_table_add(page, table, rh_words_brief(pool, check->curve->has_intervals ? point->sampled.ci95 : (double)NAN));
    rh_table_add(page, table, rh_words_brief(pool, rh_budget_difference(point)));
    rh_table_add(page, table, rh_bias_shown(pool, &point->bead_bias));
    rh_table_add(page, table, rh_bias_shown(pool, &point->step_bias));
    rh_table_add(page, table, rh_words_brief(pool, point->remainder));
    rh_table_add(page, table, rh_words_brief(pool, point->allowance));
    rh_table_add_toned(page, table, outcome_of(check->curve, point));
}

static bool is_at(const rh_curve_budget *curve, size_t point, size_t index)
{
    return point != SIZE_MAX && point % curve->times.count == index;
}

static void add_rows(rh_page *page, rh_page_table *table, const rh_check *check)
{
    rh_pool *pool = &page->pool;
    const rh_curve_budget *curve = check->curve;
    const rh_curve_course course = rh_curve_follow(curve);
    const size_t count = curve->times.count, stride = 1 + (count > 1 ? (count - 2) / MOST_STEPS_LISTED : 0);
    const bool is_complex = shows_imaginary_part(curve);
    if (curve->has_start) add_row(page, table, check, "t = 0, judged", &curve->start);
    for (size_t step = 0; step < count; step++) {
        const size_t index = curve->order[step];
        const bool is_notable = is_at(curve, course.last_following, index) ||
                                is_at(curve, course.first_parting, index) ||
                                (course.parting_times && is_at(curve, course.farthest, index));
        if (step % stride && step + 1 < count && !is_notable) continue;
        const char *time = rh_time_shown(check, index, pool);
        add_row(page, table, check, time, &curve->points.items[index]);
        if (is_complex)
            add_row(page, table, check, rh_words(pool, "%s, imag", time), &curve->points.items[count + index]);
    }
}

static const char *on_allowance(const rh_curve_budget *curve, rh_pool *pool)
{
    const rh_error_budget *point = curve->points.items;
    if (isnan(point->exact.value)) return "";
    const char *leeway = rh_words_brief(pool, point->leeway);
    if (!curve->has_intervals)
        return rh_words(pool, " It has no intervals, so the tolerance of %s is allowed.", leeway);
    if (curve->is_approximate)
        return rh_words(pool, " It follows while it lies within %s of the exact curve, beyond its noise.", leeway);
    return rh_words(pool, " The band that is allowed holds at all times at once. The tolerance is %s.",
                    rh_words_brief(pool, point->tolerance));
}

void rh_add_curve(rh_page *page, const rh_check *check)
{
    rh_pool *pool = &page->pool;
    const rh_curve_budget *curve = check->curve;
    const char *judged = check->request.is_external ? "Given" : curve->is_approximate ? "Approximate" : "Sampled";
    const char *const titles[] = {"Time",      "Exact",     judged, "95% C.I.", "Difference",
                                  "Bead bias", "Step bias", "Rest", "Allowed",  "Verdict"};
    const size_t columns = sizeof titles / sizeof *titles;
    const char *caption =
        rh_words(pool, "The %s at β = %.6g, at %s%zu time%s.%s", rh_curve_name(check, pool), check->task.c->beta,
                 curve->times.count > MOST_STEPS_LISTED + 1 ? "some of its " : "", curve->times.count,
                 curve->times.count == 1 ? "" : "s", on_allowance(curve, pool));
    rh_page_table *table = rh_page_add_table(page, caption, columns);
    for (size_t i = 0; i < columns; i++)
        rh_table_add(page, table, titles[i]);
    add_rows(page, table, check);
    rh_page_add(page, RH_PARAGRAPH, "%s", rh_curve_account(check, pool));
    if (check->task.correlation->kind == RH_STANDARD && !rh_curve_has_imaginary_part(curve))
        rh_page_add(page, RH_PARAGRAPH, "The file has no column named imag, so only the real part is compared.");
    if (check->origin.left_out)
        rh_page_add(page, RH_PARAGRAPH, "Rows of the file that are for another case or temperature are left out: %zu.",
                    check->origin.left_out);
}

typedef double point_reading(const rh_error_budget *point);

static double exact_value(const rh_error_budget *point)
{
    return point->exact.value;
}

static double judged_value(const rh_error_budget *point)
{
    return point->sampled.value;
}

static double upper_allowance(const rh_error_budget *point)
{
    return point->allowance;
}

static double lower_allowance(const rh_error_budget *point)
{
    return -point->allowance;
}

static void plot(rh_pool *pool, rh_figure *figure, const rh_check *check, point_reading *read, bool is_imaginary,
                 rh_plot_style style)
{
    const rh_curve_budget *curve = check->curve;
    const size_t count = curve->times.count, most = style.stroke == RH_DOTS ? MOST_MARKS : MOST_POINTS_DRAWN;
    const double unit = rh_shown_time_unit(check).size;
    rh_data_set *set = rh_figure_add_set(pool, figure, style);
    for (size_t step = 0; step < count; step += 1 + (count - 1) / most) {
        const size_t index = curve->order[step];
        const rh_error_budget *point = &curve->points.items[is_imaginary * count + index];
        const rh_plot_point drawn = {.x = curve->times.items[index] / unit,
                                     .y = read(point),
                                     .error = read == judged_value ? point->sampled.ci95 : 0};
        rh_data_set_add(pool, set, drawn);
    }
}

void rh_plot_exact_curve(rh_pool *pool, rh_figure *figure, const rh_check *check, rh_plot_style style)
{
    plot(pool, figure, check, exact_value, false, style);
}

void rh_plot_judged_curve(rh_pool *pool, rh_figure *figure, const rh_check *check, rh_plot_style style)
{
    plot(pool, figure, check, judged_value, false, style);
}

static const char *label_of_judged(const rh_check *check, rh_pool *pool)
{
    if (check->approximation) return rh_words(pool, "%s (approximate)", check->approximation);
    if (!check->request.is_external) return "sampled";
    return check->curve->is_approximate ? "given (approximate)" : "given";
}

void rh_add_curve_figures(rh_page *page, const rh_check *check, const char *suffix)
{
    rh_pool *pool = &page->pool;
    const rh_curve_budget *curve = check->curve;
    const char *symbol = rh_time_symbol(check), *x_label = rh_time_label(check, pool);
    rh_figure *both =
        rh_page_add_figure(page, (rh_figure){.name = rh_words(pool, "correlation%s", suffix),
                                             .caption = rh_words(pool, "%s Dashes are the exact quantum function.",
                                                                 rh_curve_finding(check, pool)),
                                             .x_label = x_label,
                                             .y_label = rh_words(pool, "C(%s) (a.u.)", symbol)});
    rh_figure *apart = rh_page_add_figure(
        page, (rh_figure){.name = rh_words(pool, "correlation-difference%s", suffix),
                          .caption = "The difference between the two, less its biases, and the band that is allowed.",
                          .x_label = x_label,
                          .y_label = "difference (a.u.)"});
    const rh_stroke stroke = curve->times.count > MOST_MARKS ? RH_LINE : RH_DOTS;
    for (int part = 0; part <= (int)shows_imaginary_part(curve); part++) {
        const rh_plot_style judged = {.label = part ? "imaginary part" : label_of_judged(check, pool),
                                      .stroke = stroke,
                                      .colour = part ? RH_VERMILION : RH_BLUE};
        const rh_plot_style exact = {.label = part ? NULL : "exact", .stroke = RH_DASHED, .colour = RH_BLACK};
        plot(pool, both, check, judged_value, part, judged);
        plot(pool, both, check, exact_value, part, exact);
        plot(pool, apart, check, rh_budget_remainder, part, judged);
    }
    plot(pool, apart, check, upper_allowance, false,
         (rh_plot_style){.label = "allowed", .stroke = RH_DASHED, .colour = RH_GREY});
    plot(pool, apart, check, lower_allowance, false, (rh_plot_style){.stroke = RH_DASHED, .colour = RH_GREY});
}
