/* One line of a file of columns: its cells, the numbers in them, and the separator that suits it. */
#ifndef RH_COMMON_TEXT_CELLS_H
#define RH_COMMON_TEXT_CELLS_H

#include "common/text/span.h"

/* Takes the next cell and its separator, and gives the cell trimmed but still quoted. A separator of ' ' is any run of
 * spaces and tabs, except that a name keeps the unit after it, as in "E (eV)", "E / eV" and "E in eV". */
rh_span rh_cell_take(rh_span *rest, char separator);

/* Writes the cell's text without its quotes, and a '\0'. Gives the place after that. */
char *rh_cell_copy(rh_span cell, char *out);

typedef struct {
    bool is_number;        /* NaN and infinity count */
    char mark;             /* the decimal mark, '.' or ',', or '\0' if there is none */
    bool may_be_thousands; /* as in 1,234 and 1.234 */
} rh_cell_form;

/* `value` may be NULL. */
rh_cell_form rh_cell_read(rh_span cell, double *value);

/* Whether it is a number, or what a program writes in place of one. */
bool rh_cell_stands_for_number(rh_span cell);

/* The separator that makes the best row of numbers of `line`, or '\0' if none makes one. */
char rh_cells_separator(rh_span line);

/* Where two suit a line equally, the earlier wins. */
#define RH_SEPARATORS "\t;|, "

#endif
