/* Writes a page into a folder, in all of its formats. */
#ifndef RH_COMPARE_PAGE_PUBLISH_H
#define RH_COMPARE_PAGE_PUBLISH_H

#include "common/base/context.h"
#include "common/base/status.h"
#include "compare/page/page.h"

/* Draws the figures, and writes them with index.html, README.md, tables.md and tables.tex into `folder`, which exists.
 * Without gnuplot, the page and a warning say what to install, and all else is still written. RH_FAILED if gnuplot or
 * a write fails, or if memory ran out while the page was built; no file is then left half written. */
rh_status rh_page_publish(rh_page *page, const char *folder, const rh_context *context, rh_error *error);

#endif
