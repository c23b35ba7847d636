#include "compare/page/publish.h"

#include "common/base/file.h"
#include "compare/page/gnuplot.h"
#include "compare/page/html.h"
#include "compare/page/latex.h"
#include "compare/page/markdown.h"

#include <unistd.h>

static void write_text(FILE *stream, const void *text)
{
    fputs(text, stream);
}

static rh_status write_in(const char *folder, const char *name, rh_file_writer *writer, const void *data,
                          rh_error *error)
{
    rh_pool pool = {0};
    const char *path = rh_pool_printf(&pool, "%s/%s", folder, name);
    if (!path) return RH_OUT_OF_MEMORY(error);
    const rh_status status = rh_file_write(path, writer, data, error);
    rh_pool_free(&pool);
    return status;
}

static rh_status draw_figures(rh_page *page, const rh_context *context, rh_error *error)
{
    static const char note[] = "figures are left out, because gnuplot is missing: install the package gnuplot-nox";
    for (rh_page_block *block = page->first; block; block = block->next) {
        if (block->kind != RH_FIGURE || !rh_figure_has_points(&block->figure)) continue;
        RH_TRY(rh_figure_draw(&block->figure, &page->pool, error));
        if (block->figure.svg) continue;
        rh_context_warn(context, "the %s", note);
        page->summary = rh_words(&page->pool, "%s The %s.", page->summary, note);
        break;
    }
    return page->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* A figure that could not be drawn must not leave an earlier run's picture beside this run's tables. */
static rh_status write_figure(rh_page *page, const rh_figure *figure, const char *folder, rh_error *error)
{
    const char *name = rh_words(&page->pool, "%s.svg", figure->name);
    if (figure->svg) return write_in(folder, name, write_text, figure->svg, error);
    const char *stale = rh_pool_printf(&page->pool, "%s/%s", folder, name);
    if (stale) unlink(stale);
    return RH_OK;
}

rh_status rh_page_publish(rh_page *page, const char *folder, const rh_context *context, rh_error *error)
{
    if (page->pool.failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(write_in(folder, "tables.md", rh_page_write_markdown_tables, page, error));
    RH_TRY(write_in(folder, "tables.tex", rh_page_write_latex_tables, page, error));
    RH_TRY(draw_figures(page, context, error));
    for (const rh_page_block *block = page->first; block; block = block->next)
        if (block->kind == RH_FIGURE) RH_TRY(write_figure(page, &block->figure, folder, error));
    /* `--out .` must not cost a project its own README. */
    const char *readme = rh_pool_printf(&page->pool, "%s/README.md", folder);
    if (!readme) return RH_OUT_OF_MEMORY(error);
    const bool is_taken = rh_is_other_markdown(readme);
    if (is_taken) rh_context_warn(context, "%s/README.md is not a report, so it stays; see report.md", folder);
    RH_TRY(write_in(folder, is_taken ? "report.md" : "README.md", rh_page_write_markdown, page, error));
    return write_in(folder, "index.html", rh_page_write_html, page, error);
}
