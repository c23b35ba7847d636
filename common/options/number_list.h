/* The one rule for a flag or key that takes several numbers: "a, b, c", where an item may also be a range
 * "first:last:step" that includes `last`. A unit at the end belongs to every item that is a bare number. */
#ifndef RH_COMMON_OPTIONS_NUMBER_LIST_H
#define RH_COMMON_OPTIONS_NUMBER_LIST_H

#include "common/base/status.h"
#include "common/text/span.h"

typedef struct {
    const char *where; /* starts a message: the flag, or "file:line:column" */
    size_t most;       /* the limit on the count, with ranges written out */
    bool takes_words;  /* an item need not be a number: it may be a word, or a formula of the case's own names */
} rh_list_rule;

typedef struct {
    const char *text; /* a formula that stands by itself: "200 K" for the first of "200, 300 K" */
    double value;     /* in atomic units; NAN for a word */
    bool has_unit;
} rh_list_item;

typedef struct {
    const rh_list_item *items;
    size_t count; /* at least 1 */
} rh_number_list;

/* The list lives in `pool`. RH_BAD_INPUT for an empty item, one that is no number, a range whose steps do not end on
 * `last`, or too many items; RH_FAILED if memory runs out. */
rh_status rh_number_list_read(const char *text, const rh_list_rule *rule, rh_pool *pool, rh_number_list *list,
                              rh_error *error);

/* The size of the unit that `last` would share as the last item of a list, or 0 if there is none. */
double rh_shared_unit_size(rh_span last, rh_pool *pool);

#endif
