#include "compare/page/page.h"

static rh_page_block *append(rh_page *page, rh_page_block content)
{
    rh_page_block *block = RH_NEW(&page->pool, rh_page_block, 1);
    if (!block) return NULL;
    *block = content;
    *(page->last ? &page->last->next : &page->first) = block;
    page->last = block;
    return block;
}

void rh_page_add(rh_page *page, rh_page_block_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(page, (rh_page_block){.kind = kind, .text = rh_words_from(&page->pool, format, arguments)});
    va_end(arguments);
}

void rh_page_add_item(rh_page *page, const char *lead, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = rh_words_from(&page->pool, format, arguments);
    va_end(arguments);
    append(page, (rh_page_block){.kind = RH_ITEM, .lead = rh_words(&page->pool, "%s", lead), .text = text});
}

rh_figure *rh_page_add_figure(rh_page *page, rh_figure figure)
{
    rh_page_block *block = append(page, (rh_page_block){.kind = RH_FIGURE, .figure = figure});
    return block ? &block->figure : NULL;
}

rh_page_table *rh_page_add_table(rh_page *page, const char *caption, size_t columns)
{
    const char *text = rh_words(&page->pool, "%s", caption);
    rh_page_block *block = append(page, (rh_page_block){.kind = RH_TABLE, .text = text, .table.columns = columns});
    return block ? &block->table : NULL;
}

void rh_table_add_toned(rh_page *page, rh_page_table *table, rh_toned_text cell)
{
    cell.text = rh_words(&page->pool, "%s", cell.text);
    if (table && !RH_APPEND(&page->pool, &table->cells, cell)) page->pool.failed = true;
}

void rh_table_add(rh_page *page, rh_page_table *table, const char *text)
{
    rh_table_add_toned(page, table, (rh_toned_text){.text = text, .tone = RH_PLAIN});
}

void rh_table_transpose(rh_page *page, rh_page_table *table)
{
    if (!table || page->pool.failed) return;
    const size_t rows = table->cells.count / table->columns;
    rh_page_table transposed = {.columns = rows};
    for (size_t column = 0; column < table->columns; column++)
        for (size_t row = 0; row < rows; row++)
            rh_table_add_toned(page, &transposed, table->cells.items[row * table->columns + column]);
    *table = transposed;
}
