#include "compare/page/markdown.h"

#include "common/base/status.h"

#include <ctype.h>
#include <string.h>

/* An underscore inside a word marks nothing, and names such as population_0 read better without a backslash. */
static bool is_markup(const char *text, const char *at)
{
    if (*at == '_') return at == text || !isalnum((unsigned char)at[-1]) || !isalnum((unsigned char)at[1]);
    return strchr("\\`*[]|#~$", *at) != NULL;
}

static void write_text(FILE *stream, const char *before, const char *text, const char *after)
{
    fputs(before, stream);
    for (const char *at = text; *at; at++) {
        if (strchr("<>&", *at))
            fputs(*at == '<' ? "&lt;" : *at == '>' ? "&gt;" : "&amp;", stream);
        else
            fprintf(stream, is_markup(text, at) ? "\\%c" : "%c", *at);
    }
    fputs(after, stream);
}

static void write_table(FILE *stream, const rh_page_block *block)
{
    const rh_page_table *table = &block->table;
    write_text(stream, "\n", block->text, "\n\n");
    for (size_t i = 0; i < table->cells.count; i++) {
        const rh_toned_text cell = table->cells.items[i];
        const char *mark = cell.tone == RH_QUOTED ? "*" : cell.tone > RH_GOOD ? "**" : "";
        fputs("| ", stream);
        write_text(stream, mark, cell.text, mark);
        fputs((i + 1) % table->columns ? " " : " |\n", stream);
        if (i + 1 != table->columns) continue;
        for (size_t column = 0; column < table->columns; column++)
            fputs(column ? " ---: |" : "| --- |", stream);
        fputc('\n', stream);
    }
}

static void write_figure(FILE *stream, const rh_figure *figure)
{
    if (!figure->svg) return;
    write_text(stream, "\n![", figure->y_label, " against ");
    write_text(stream, "", figure->x_label, "]");
    fprintf(stream, "(%s.svg)\n", figure->name);
    write_text(stream, "\n", figure->caption, "\n");
}

/* Every page has this at the start of the same line, by which it can be told from other files. */
static const char verdict_mark[] = "**Verdict: ";
enum { VERDICT_LINE = 3 };

bool rh_is_other_markdown(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file) return false;
    char line[RH_MESSAGE_SIZE] = "";
    bool has_mark = false;
    for (int number = 1; number <= VERDICT_LINE && fgets(line, sizeof line, file); number++)
        has_mark = strncmp(line, verdict_mark, strlen(verdict_mark)) == 0;
    fclose(file);
    return line[0] && !has_mark;
}

static void write_opening(FILE *stream, const rh_page *page)
{
    write_text(stream, "# ", page->title, "\n\n");
    write_text(stream, verdict_mark, page->verdict.text, ".** ");
    write_text(stream, "", page->summary, "\n");
}

void rh_page_write_markdown(FILE *stream, const void *data)
{
    const rh_page *page = data;
    write_opening(stream, page);
    rh_page_block_kind before = RH_HEADING;
    for (const rh_page_block *block = page->first; block; block = block->next) {
        switch (block->kind) {
        case RH_HEADING: write_text(stream, "\n## ", block->text, "\n"); break;
        case RH_PARAGRAPH:
        case RH_NOTE: write_text(stream, "\n", block->text, "\n"); break;
        case RH_FIXED_LINE: fprintf(stream, "%s    %s\n", before == RH_FIXED_LINE ? "" : "\n", block->text); break;
        case RH_ITEM:
            fputs(before == RH_ITEM ? "- " : "\n- ", stream);
            if (block->lead) write_text(stream, "**", block->lead, ":** ");
            write_text(stream, "", block->text, "\n");
            break;
        case RH_TABLE: write_table(stream, block); break;
        case RH_FIGURE: write_figure(stream, &block->figure); break;
        }
        before = block->kind;
    }
}

void rh_page_write_markdown_tables(FILE *stream, const void *data)
{
    const rh_page *page = data;
    write_opening(stream, page);
    for (const rh_page_block *block = page->first; block; block = block->next)
        if (block->kind == RH_TABLE) write_table(stream, block);
}
