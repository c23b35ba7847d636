/* Pages in each format, and figures through gnuplot. */
#include "common/base/file.h"
#include "compare/page/gnuplot.h"
#include "compare/page/html.h"
#include "compare/page/latex.h"
#include "compare/page/markdown.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void numbers_read_as_a_chemist_writes_them(void)
{
    rh_pool pool = {0};
    const char *const pairs[][2] = {{rh_words_scientific(&pool, 5.8e-4, 3), "5.80e-4"},
                                    {rh_words_scientific(&pool, -9.996e-4, 3), "-1.00e-3"},
                                    {rh_words_scientific(&pool, NAN, 3), "–"},
                                    {rh_words_setting(&pool, 0.0025), "1/400"},
                                    {rh_words_setting(&pool, 0.5), "0.5"},
                                    {rh_words_setting(&pool, 2.5e6), "2.5e6"},
                                    {rh_words_setting(&pool, INFINITY), "∞"},
                                    {rh_words_measured(&pool, 0.64017398, 2.2e-4), "0.64017"},
                                    {rh_words_measured(&pool, -76.123456789, 3e-6), "-76.1234568"},
                                    {rh_words_measured(&pool, 5.501675e-5, 1.2e-7), "5.502e-5"},
                                    {rh_words_measured(&pool, 123456, 5000), "1.235e5"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        CU_ASSERT_STRING_EQUAL(pairs[i][0], pairs[i][1]);
    rh_pool_free(&pool);
}

static void words_are_printable(void)
{
    rh_pool pool = {0};
    CU_ASSERT_STRING_EQUAL(rh_words(&pool, "%s", "a\nb\033[1m θ\xc2\x85"), "a b [1m θ  ");
    CU_ASSERT_STRING_EQUAL(rh_words(&pool, "%s", "caf\xe9 \xc0\xaf \xed\xa0\x80 \xe2\x88"), "caf? ?? ??? ??");
    rh_pool_free(&pool);
}

/* Writes a page that has `text` in every place, and looks for what it should have become in each. */
static void expect_escaped(rh_file_writer *writer, const char *text, const char *escaped, size_t places)
{
    rh_page page = {.title = text, .verdict = {"pass", RH_GOOD}, .summary = text};
    rh_page_add(&page, RH_PARAGRAPH, "%s", text);
    rh_page_add_item(&page, text, "%s", text);
    rh_page_table *table = rh_page_add_table(&page, text, 2);
    for (size_t i = 0; i < 4; i++)
        rh_table_add(&page, table, text);
    char *written = NULL;
    size_t size = 0, found = 0;
    FILE *stream = open_memstream(&written, &size);
    writer(stream, &page);
    fclose(stream);
    for (const char *at = strstr(written, escaped); at; at = strstr(at + 1, escaped))
        found++;
    CU_ASSERT_EQUAL(found, places);
    CU_ASSERT_PTR_NULL(strstr(written, text));
    free(written);
    rh_pool_free(&page.pool);
}

static void text_stays_text_in_each_format(void)
{
    expect_escaped(rh_page_write_html, "<i a=\"'\">&", "&#60;i a=&#34;&#39;&#34;&#62;&#38;", 11);
    expect_escaped(rh_page_write_markdown, "<i>|`a`*_b_c [x](y) $", "&lt;i&gt;\\|\\`a\\`\\*\\_b_c \\[x\\](y) \\$", 10);
    expect_escaped(rh_page_write_latex_tables, "\\input{a} 5%_&#$^^5c",
                   "$\\backslash$input\\{a\\} 5\\%\\_\\&\\#\\$\\textasciicircum{}\\textasciicircum{}5c", 6);
    expect_escaped(rh_page_write_latex_tables, "Δθω éÜç 水", "$\\Delta$$\\theta$$\\omega$ \\'{e}\\\"{U}\\c{c} U+6C34",
                   6);
}

static const char *drawn(rh_pool *pool, rh_figure figure, rh_stroke stroke, const rh_plot_point *points, size_t count)
{
    rh_data_set *set = rh_figure_add_set(pool, &figure, (rh_plot_style){.label = figure.caption, .stroke = stroke});
    for (size_t i = 0; i < count; i++)
        rh_data_set_add(pool, set, points[i]);
    rh_error error;
    return rh_figure_draw(&figure, &(rh_context){0}, pool, &error) == RH_DRAWN ? figure.svg
                                                                               : rh_words(pool, "%s", error.message);
}

static void labels_are_not_commands(void)
{
    rh_pool pool = {0};
    const rh_tick ticks[] = {{1, "`echo tick`"}, {2, "\".system(\"echo two\").\""}};
    const rh_plot_point points[] = {{1, 1, 0.1}, {2, 3, 0.1}};
    const rh_figure figure = {.name = "labels",
                              .caption = "`echo key` @x a_1^2",
                              .x_label = "$(echo x) %s 'q' \\n",
                              .y_label = "<b>&#x3c; ]]>",
                              .ticks = ticks,
                              .tick_count = 2};
    const char *svg = drawn(&pool, figure, RH_DOTS, points, 2);
    ASSERT_CONTAINS(svg, "`echo key` @x a_1^2");
    ASSERT_CONTAINS(svg, "$(echo x) %s 'q' \\n");
    ASSERT_CONTAINS(svg, "&lt;b>&#x26;#x3c; ]]&#x3e;");
    ASSERT_CONTAINS(svg, ticks[0].label);
    ASSERT_CONTAINS(svg, ticks[1].label);
    rh_pool_free(&pool);
}

static void awkward_data_can_be_drawn(void)
{
    rh_pool pool = {0};
    const rh_plot_point sets[][3] = {{{1, 2, 0}, {1, 2, 0}, {1, 2, 0}},
                                     {{0, 0, 0}, {1, NAN, 0}, {2, 1e-30, INFINITY}},
                                     {{1e9, 1e5 + 1e-4, 0}, {1e9 + 1, 1e5, NAN}, {INFINITY, -1, 0}}};
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++) {
        for (rh_stroke stroke = RH_LINE; stroke <= RH_DOTS; stroke++) {
            const bool is_log = stroke % 2;
            const rh_figure figure = {
                .name = "awkward", .x_label = "x", .y_label = "y", .log_x = is_log, .log_y = is_log};
            ASSERT_CONTAINS(drawn(&pool, figure, stroke, sets[i], 3), "</svg>");
        }
    }
    rh_pool_free(&pool);
}

const CU_TestInfo unit_tests[] = {TEST(numbers_read_as_a_chemist_writes_them),
                                  TEST(words_are_printable),
                                  TEST(text_stays_text_in_each_format),
                                  TEST(labels_are_not_commands),
                                  TEST(awkward_data_can_be_drawn),
                                  CU_TEST_INFO_NULL};
