/* Builds a page, and writes its files. */
#include "compare/page/page.h"

#include "common/base/file.h"

#include <string.h>
#include <unistd.h>

static rh_block *append(rh_page *page, rh_block content)
{
    rh_block *block = RH_NEW(&page->pool, rh_block, 1);
    if (!block) return NULL;
    *block = content;
    *(page->last ? &page->last->next : &page->first) = block;
    page->last = block;
    return block;
}

void rh_page_add(rh_page *page, rh_block_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(page, (rh_block){.kind = kind, .text = rh_words_from(&page->pool, format, arguments)});
    va_end(arguments);
}

void rh_page_item(rh_page *page, const char *lead, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = rh_words_from(&page->pool, format, arguments);
    va_end(arguments);
    append(page, (rh_block){.kind = RH_ITEM, .lead = rh_words(&page->pool, "%s", lead), .text = text});
}

rh_figure *rh_page_figure(rh_page *page, rh_figure figure)
{
    rh_block *block = append(page, (rh_block){.kind = RH_FIGURE, .figure = figure});
    return block ? &block->figure : NULL;
}

rh_table *rh_page_table(rh_page *page, const char *caption, size_t columns)
{
    const char *text = rh_words(&page->pool, "%s", caption);
    rh_block *block = append(page, (rh_block){.kind = RH_TABLE, .text = text, .table.columns = columns});
    return block ? &block->table : NULL;
}

void rh_table_add(rh_page *page, rh_table *table, rh_tone tone, const char *text)
{
    if (!table) return;
    if (table->count == table->capacity) {
        const size_t capacity = 2 * table->capacity + 64;
        rh_entry *cells = RH_NEW(&page->pool, rh_entry, capacity);
        if (!cells) return;
        if (table->count) memcpy(cells, table->cells, table->count * sizeof *cells);
        table->cells = cells;
        table->capacity = capacity;
    }
    table->cells[table->count++] = (rh_entry){rh_words(&page->pool, "%s", text), tone};
}

void rh_table_transpose(rh_page *page, rh_table *table)
{
    rh_entry *cells = table ? RH_NEW(&page->pool, rh_entry, table->count) : NULL;
    if (!cells || page->pool.failed) return;
    const size_t rows = table->count / table->columns;
    for (size_t i = 0; i < table->count; i++)
        cells[i % table->columns * rows + i / table->columns] = table->cells[i];
    *table = (rh_table){rows, cells, table->count, table->count};
}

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
    for (rh_block *block = page->first; block; block = block->next) {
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

/* `--out .` must not cost a project its own README. One of ours has the verdict on its third line. */
static bool is_foreign_readme(const char *path)
{
    static const char mark[] = "**Verdict: ";
    FILE *file = path ? fopen(path, "r") : NULL;
    if (!file) return false;
    char line[RH_MESSAGE_SIZE] = "";
    bool is_ours = false;
    for (int i = 0; i < 3 && fgets(line, sizeof line, file); i++)
        is_ours = strncmp(line, mark, strlen(mark)) == 0;
    fclose(file);
    return line[0] && !is_ours;
}

rh_status rh_page_publish(rh_page *page, const char *folder, const rh_context *context, rh_error *error)
{
    if (page->pool.failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(write_in(folder, "tables.md", rh_page_write_markdown_tables, page, error));
    RH_TRY(write_in(folder, "tables.tex", rh_page_write_latex_tables, page, error));
    RH_TRY(draw_figures(page, context, error));
    for (const rh_block *block = page->first; block; block = block->next)
        if (block->kind == RH_FIGURE) RH_TRY(write_figure(page, &block->figure, folder, error));
    const bool is_taken = is_foreign_readme(rh_pool_printf(&page->pool, "%s/README.md", folder));
    if (is_taken) rh_context_warn(context, "%s/README.md is not a report, so it stays; see report.md", folder);
    RH_TRY(write_in(folder, is_taken ? "report.md" : "README.md", rh_page_write_markdown, page, error));
    return write_in(folder, "index.html", rh_page_write_html, page, error);
}
