/* A report as data: headings, paragraphs, tables and figures, all of them plain text. Each format has one writer, which
 * escapes every piece of text, so the code that builds a report never sees markup and cannot forget to escape.
 *
 * The builders do not fail. When memory runs out they give NULL, accept it, and leave pool.failed set. */
#ifndef RH_COMPARE_PAGE_PAGE_H
#define RH_COMPARE_PAGE_PAGE_H

#include "common/base/context.h"
#include "compare/page/figure.h"
#include "compare/page/words.h"

typedef enum { RH_PLAIN, RH_QUOTED, RH_GOOD, RH_DOUBTFUL, RH_BAD } rh_tone; /* quoted: someone else's figure */

typedef struct {
    const char *text;
    rh_tone tone;
} rh_entry;

/* The first row and the first column are headings. */
typedef struct {
    size_t columns;
    rh_entry *cells; /* by rows */
    size_t count, capacity;
} rh_table;

/* A note is a paragraph in small print. */
typedef enum { RH_HEADING, RH_PARAGRAPH, RH_NOTE, RH_ITEM, RH_TABLE, RH_FIGURE } rh_block_kind;

typedef struct rh_block {
    rh_block_kind kind;
    const char *lead; /* the bold words that open an item; may be NULL */
    const char *text; /* of a table, its caption */
    rh_table table;
    rh_figure figure;
    struct rh_block *next;
} rh_block;

typedef struct {
    const char *title;
    rh_entry verdict;
    const char *summary; /* follows the verdict */
    rh_block *first, *last;
    rh_pool pool;
} rh_page;

void rh_page_add(rh_page *page, rh_block_kind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
void rh_page_item(rh_page *page, const char *lead, const char *format, ...) __attribute__((format(printf, 3, 4)));
rh_figure *rh_page_figure(rh_page *page, rh_figure figure);
rh_table *rh_page_table(rh_page *page, const char *caption, size_t columns);
/* Adds the next cell. */
void rh_table_add(rh_page *page, rh_table *table, rh_tone tone, const char *text);

/* Swaps the rows and the columns of a full table. */
void rh_table_transpose(rh_page *page, rh_table *table);

/* The writers are rh_file_writers of an rh_page. */
void rh_page_write_html(FILE *stream, const void *data);
void rh_page_write_markdown(FILE *stream, const void *data);
void rh_page_write_markdown_tables(FILE *stream, const void *data);
void rh_page_write_latex_tables(FILE *stream, const void *data);
void rh_page_write_plain(FILE *stream, const void *data);

/* Text for HTML or XML, between tags or in a quoted attribute. */
void rh_write_xml_text(FILE *stream, const char *text);

/* Draws the figures, and writes them with index.html, README.md, tables.md and tables.tex into `folder`.
 * Without gnuplot, the page and a warning say what to install, and all else is still written. */
rh_status rh_page_publish(rh_page *page, const char *folder, const rh_context *context, rh_error *error);

#endif
