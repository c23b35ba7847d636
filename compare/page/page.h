/* A report as data: headings, paragraphs, tables and figures, all of them plain text. Each format has one writer, which
 * escapes every piece of text, so the code that builds a report never sees markup and cannot forget to escape.
 *
 * A zeroed page is empty. The builders copy their texts into its pool, and its owner frees that. They do not fail: when
 * memory runs out they give NULL, accept it, and leave pool.failed set. Such a page must not be written. */
#ifndef RH_COMPARE_PAGE_PAGE_H
#define RH_COMPARE_PAGE_PAGE_H

#include "compare/page/figure.h"
#include "compare/words/numerals.h"

typedef enum { RH_PLAIN, RH_QUOTED, RH_GOOD, RH_DOUBTFUL, RH_BAD } rh_tone; /* quoted: someone else's figure */

typedef struct {
    const char *text;
    rh_tone tone;
} rh_toned_text;

/* The first row and the first column are headings. */
typedef struct {
    size_t columns;
    RH_LIST(rh_toned_text) cells; /* by rows */
} rh_page_table;

/* A note is a paragraph in small print. Fixed lines in a row keep their spaces, and are not wrapped. */
typedef enum { RH_HEADING, RH_PARAGRAPH, RH_NOTE, RH_FIXED_LINE, RH_ITEM, RH_TABLE, RH_FIGURE } rh_page_block_kind;

typedef struct rh_page_block {
    rh_page_block_kind kind;
    const char *lead; /* the bold words that open an item; may be NULL */
    const char *text; /* of a table, its caption */
    rh_page_table table;
    rh_figure figure;
    struct rh_page_block *next;
} rh_page_block;

typedef struct {
    const char *title;
    rh_toned_text verdict;
    const char *summary; /* follows the verdict */
    rh_page_block *first, *last;
    rh_pool pool;
} rh_page;

void rh_page_add(rh_page *page, rh_page_block_kind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
void rh_page_add_item(rh_page *page, const char *lead, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* The figure's own texts are not copied. */
rh_figure *rh_page_add_figure(rh_page *page, rh_figure figure);
rh_page_table *rh_page_add_table(rh_page *page, const char *caption, size_t columns);

/* Each adds the next cell. */
void rh_table_add(rh_page *page, rh_page_table *table, const char *text);
void rh_table_add_toned(rh_page *page, rh_page_table *table, rh_toned_text cell);

/* Swaps the rows and the columns of a full table. */
void rh_table_transpose(rh_page *page, rh_page_table *table);

#endif
