#include "compare/page/plain.h"

#include "common/text/span.h"

#include <string.h>

enum { LINE_WIDTH = 100 };

/* Goes on from `column`, breaking lines at spaces. Gives the column that it reached. */
static size_t write_wrapped(FILE *stream, const char *text, size_t column, size_t indent)
{
    while (*text) {
        const size_t bytes = strcspn(text, " ");
        const size_t width = rh_span_width((rh_span){.start = text, .end = text + bytes});
        if (column > indent && column + 1 + width > LINE_WIDTH) {
            fprintf(stream, "\n%*s", (int)indent, "");
            column = indent;
        }
        if (column > indent) column += (size_t)fprintf(stream, " ");
        fwrite(text, 1, bytes, stream);
        column += width;
        text += bytes + strspn(text + bytes, " ");
    }
    return column;
}

static void write_paragraph(FILE *stream, const char *text)
{
    write_wrapped(stream, text, 0, 0);
    fputc('\n', stream);
}

static void write_item(FILE *stream, const rh_page_block *block)
{
    size_t column = (size_t)fprintf(stream, "- ");
    if (block->lead) {
        fprintf(stream, "%s:", block->lead);
        column += rh_span_width(rh_span_of(block->lead)) + 1;
    }
    write_wrapped(stream, block->text, column, 2);
    fputc('\n', stream);
}

static size_t column_width(const rh_page_table *table, size_t column)
{
    size_t widest = 0;
    for (size_t i = column; i < table->cells.count; i += table->columns) {
        const size_t width = rh_span_width(rh_span_of(table->cells.items[i].text));
        if (width > widest) widest = width;
    }
    return widest;
}

static void write_table(FILE *stream, const rh_page_table *table)
{
    fputc('\n', stream);
    for (size_t i = 0; i < table->cells.count; i++) {
        const size_t column = i % table->columns;
        const char *text = table->cells.items[i].text;
        const int padding = (int)(column_width(table, column) - rh_span_width(rh_span_of(text)));
        if (column == 0)
            fprintf(stream, "%s%*s", text, padding, "");
        else
            fprintf(stream, "  %*s%s", padding, "", text);
        if (column + 1 == table->columns) fputc('\n', stream);
    }
}

void rh_page_write_plain(FILE *stream, const void *data)
{
    const rh_page *page = data;
    rh_page_block_kind before = RH_HEADING;
    for (const rh_page_block *block = page->first; block; block = block->next) {
        if (block->kind == RH_FIGURE) continue;
        const bool goes_on = block->kind == before && (before == RH_ITEM || before == RH_FIXED_LINE);
        if (block != page->first && !goes_on) fputc('\n', stream);
        if (block->kind == RH_HEADING)
            fprintf(stream, "== %s\n", block->text);
        else if (block->kind == RH_FIXED_LINE)
            fprintf(stream, "%s\n", block->text);
        else if (block->kind == RH_ITEM)
            write_item(stream, block);
        else
            write_paragraph(stream, block->text);
        if (block->kind == RH_TABLE) write_table(stream, &block->table);
        before = block->kind;
    }
    const int column = fprintf(stream, "\nVerdict: %s.", page->verdict.text) - 1;
    write_wrapped(stream, page->summary, column > 0 ? (size_t)column : 0, 0);
    fputc('\n', stream);
}
