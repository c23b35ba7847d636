/* A page's tables as LaTeX to \input. They need no package, and are ASCII, so that every engine takes them. */
#ifndef RH_COMPARE_PAGE_LATEX_H
#define RH_COMPARE_PAGE_LATEX_H

#include "compare/page/page.h"

#include <stdio.h>

/* An rh_file_writer of an rh_page. */
void rh_page_write_latex_tables(FILE *stream, const void *data);

#endif
