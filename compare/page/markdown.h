/* A page as Markdown that a code host renders, with its figures in files beside it. */
#ifndef RH_COMPARE_PAGE_MARKDOWN_H
#define RH_COMPARE_PAGE_MARKDOWN_H

#include "compare/page/page.h"

#include <stdio.h>

/* rh_file_writers of an rh_page: all of it, and its verdict and tables alone. */
void rh_page_write_markdown(FILE *stream, const void *data);
void rh_page_write_markdown_tables(FILE *stream, const void *data);

/* Whether the file holds something that these did not write. False if it is empty or cannot be read. */
bool rh_is_other_markdown(const char *path);

#endif
