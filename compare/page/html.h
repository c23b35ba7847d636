/* A page as one HTML file that needs no other, and has no scripts. */
#ifndef RH_COMPARE_PAGE_HTML_H
#define RH_COMPARE_PAGE_HTML_H

#include "compare/page/page.h"

#include <stdio.h>

/* An rh_file_writer of an rh_page. Figures that have not been drawn are left out. */
void rh_page_write_html(FILE *stream, const void *data);

/* Text for HTML or XML, between tags or in a quoted attribute. */
void rh_write_xml_text(FILE *stream, const char *text);

#endif
