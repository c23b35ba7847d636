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

/* One that fails need not cost the others, but a gnuplot that hangs or is missing is not tried again. */
void rh_page_draw(rh_page *page, const rh_context *context)
{
    rh_error first_failure = {""};
    rh_drawing outcome = RH_DRAWN;
    for (rh_page_block *block = page->first; block && outcome != RH_CANNOT_DRAW; block = block->next) {
        if (block->kind != RH_FIGURE || !rh_figure_has_points(&block->figure)) continue;
        rh_error failure;
        outcome = rh_figure_draw(&block->figure, context, &page->pool, &failure);
        if (rh_context_stopped(context)) return;
        if (outcome != RH_DRAWN && !first_failure.message[0]) first_failure = failure;
    }
    if (!first_failure.message[0]) return;
    const char *cause = rh_words(&page->pool, "%s", first_failure.message);
    rh_context_warn(context, "figures are left out, because %s", cause);
    page->summary = rh_words(&page->pool, "%s Figures are left out, because %s.", page->summary, cause);
}

/* A figure that could not be drawn must not leave an earlier run's picture beside this run's page. */
static void remove_stale_figures(rh_page *page, const char *folder)
{
    for (const rh_page_block *block = page->first; block; block = block->next) {
        if (block->kind != RH_FIGURE || block->figure.svg) continue;
        const char *stale = rh_pool_printf(&page->pool, "%s/%s.svg", folder, block->figure.name);
        if (stale) unlink(stale);
    }
}

rh_status rh_page_publish(rh_page *page, const char *folder, const rh_context *context, rh_error *error)
{
    if (page->pool.failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(write_in(folder, "tables.md", rh_page_write_markdown_tables, page, error));
    RH_TRY(write_in(folder, "tables.tex", rh_page_write_latex_tables, page, error));
    for (const rh_page_block *block = page->first; block; block = block->next)
        if (block->kind == RH_FIGURE && block->figure.svg)
            RH_TRY(write_in(folder, rh_words(&page->pool, "%s.svg", block->figure.name), write_text, block->figure.svg,
                            error));
    /* `--out .` must not cost a project its own README. */
    const char *readme = rh_pool_printf(&page->pool, "%s/README.md", folder);
    if (!readme) return RH_OUT_OF_MEMORY(error);
    const bool is_taken = rh_is_other_markdown(readme);
    if (is_taken) rh_context_warn(context, "%s/README.md is not a report, so it stays; see report.md", folder);
    RH_TRY(write_in(folder, is_taken ? "report.md" : "README.md", rh_page_write_markdown, page, error));
    RH_TRY(write_in(folder, "index.html", rh_page_write_html, page, error));
    remove_stale_figures(page, folder);
    return RH_OK;
}
