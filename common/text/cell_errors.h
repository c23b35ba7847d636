/* What spreadsheets and programs write where they have no number. */
#ifndef RH_COMMON_TEXT_CELL_ERRORS_H
#define RH_COMMON_TEXT_CELL_ERRORS_H

#include "common/text/span.h"

/* Whether the cell, quoted or not, is one such: #N/A, #REF! or #DIV/0! in any language, NA, None, ***** and so on. */
bool rh_cell_is_error(rh_span cell);

/* Whether `text`, which may look like a comment or a rule, starts with such a cell of a row. */
bool rh_starts_with_error_cell(rh_span text);

#endif
