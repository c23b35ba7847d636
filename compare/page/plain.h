/* A page as plain text, without its figures. The verdict comes last, where a terminal leaves it in view. */
#ifndef RH_COMPARE_PAGE_PLAIN_H
#define RH_COMPARE_PAGE_PLAIN_H

#include "compare/page/page.h"

#include <stdio.h>

/* An rh_file_writer of an rh_page. */
void rh_page_write_plain(FILE *stream, const void *data);

#endif
