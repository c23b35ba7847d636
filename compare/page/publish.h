/* Writes a page into a folder, in all of its formats. */
#ifndef RH_COMPARE_PAGE_PUBLISH_H
#define RH_COMPARE_PAGE_PUBLISH_H

#include "common/base/context.h"
#include "common/base/status.h"
#include "compare/page/page.h"

/* Draws the figures, in memory. If gnuplot is missing or fails, a warning and the page say so, and the tables are whole
 * all the same. It returns early after a signal. */
void rh_page_draw(rh_page *page, const rh_context *context);

/* Writes the figures that were drawn, index.html, README.md, tables.md and tables.tex into `folder`, which exists.
 * RH_FAILED if a write fails, or if memory ran out while the page was built; no file is then left half written. */
rh_status rh_page_publish(rh_page *page, const char *folder, const rh_context *context, rh_error *error);

#endif
