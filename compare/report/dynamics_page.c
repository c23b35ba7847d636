#include "compare/report/dynamics_page.h"

#include "compare/report/curve_page.h"
#include "compare/report/curve_words.h"
#include "compare/report/provenance.h"
#include "compare/report/verdict_words.h"
#include "compare/study/varied_setting.h"

static void add_row(rh_page *page, rh_page_table *table, const rh_row_plan *row, const rh_check *check)
{
    rh_pool *pool = &page->pool;
    const rh_curve_budget *curve = check->curve;
    const rh_curve_course course = rh_curve_follow(curve);
    const rh_error_budget *farthest = course.farthest == SIZE_MAX ? NULL : &curve->points.items[course.farthest];
    rh_table_add(page, table, rh_setting_value_shown(&row->settings.items[0]));
    rh_table_add(page, table, rh_words(pool, "%zu", check->runs.main->settings.beads));
    rh_table_add(page, table,
                 course.last_following == SIZE_MAX ? "–" : rh_time_shown(check, course.last_following, pool));
    rh_table_add(page, table, rh_words_brief(pool, farthest ? fabs(farthest->remainder) : (double)NAN));
    rh_table_add(page, table, rh_words_brief(pool, farthest ? farthest->sampled.ci95 : (double)NAN));
    rh_table_add_toned(page, table, rh_verdict_shown(check->verdict));
}

static void add_table(rh_page *page, const rh_study_plan *plan, const rh_check_list *checks)
{
    const char *const titles[] = {rh_setting_symbol(&plan->rows[0].settings.items[0]),
                                  "N",
                                  "Follows up to",
                                  "Greatest difference",
                                  "Its 95% C.I.",
                                  "Where it should be exact"};
    const size_t columns = sizeof titles / sizeof *titles;
    const char *caption = rh_words(&page->pool, "How long %s, an approximation, follows the exact %s.",
                                   checks->items->approximation, rh_curve_name(checks->items, &page->pool));
    rh_page_table *table = rh_page_add_table(page, caption, columns);
    for (size_t i = 0; i < columns; i++)
        rh_table_add(page, table, titles[i]);
    for (size_t r = 0; r < checks->count; r++)
        add_row(page, table, &plan->rows[r], &checks->items[r]);
}

static void add_figure(rh_page *page, const rh_study_plan *plan, const rh_check_list *checks)
{
    rh_pool *pool = &page->pool;
    const char *caption =
        rh_words(pool, "The %s in %s. Lines are exact. Dots are %s, an approximation.",
                 rh_curve_name(checks->items, pool), checks->items->task.c->name, checks->items->approximation);
    rh_figure *figure = rh_page_add_figure(page, (rh_figure){.name = plan->name,
                                                             .caption = caption,
                                                             .x_label = rh_time_label(checks->items, pool),
                                                             .y_label = "C(t) (a.u.)"});
    for (size_t r = 0; r < checks->count; r++) {
        const rh_row_plan varied = {.settings = {.items = plan->rows[r].settings.items, .count = 1}};
        const rh_plot_style line = {.label = rh_row_label(&varied, pool), .colour = (int)r};
        const rh_plot_style dots = {
            .label = r + 1 == checks->count ? "approximate" : NULL, .stroke = RH_DOTS, .colour = (int)r};
        rh_plot_exact_curve(pool, figure, &checks->items[r], line);
        rh_plot_judged_curve(pool, figure, &checks->items[r], dots);
    }
}

void rh_add_dynamics(rh_page *page, const rh_study_list *studies)
{
    const rh_check_list *checks = &studies->dynamics;
    if (!checks->count) return;
    const rh_study_plan *plan = studies->plans->dynamics;
    rh_page_add(page, RH_HEADING, "%s", plan->presentation.title);
    if (plan->presentation.about) rh_page_add(page, RH_PARAGRAPH, "%s", plan->presentation.about);
    add_table(page, plan, checks);
    const rh_pimd_result *runs[RH_MAX_STUDY_ROWS];
    for (size_t r = 0; r < checks->count; r++) {
        const rh_check *check = &checks->items[r];
        const char *advice = rh_curve_advice(check, &page->pool);
        if (advice) rh_page_add_item(page, rh_row_label(&plan->rows[r], &page->pool), "%s", advice);
        runs[r] = check->runs.main;
    }
    add_figure(page, plan, checks);
    rh_note_sampler_flags(page, runs, checks->count);
}
