/* Points and matrix elements, as messages show them. */
#ifndef RH_COMMON_POTENTIAL_PHRASES_H
#define RH_COMMON_POTENTIAL_PHRASES_H

#include "common/case/case.h"
#include "common/potential/interpreter.h"

typedef struct {
    char text[320];
} rh_phrase;

/* Adds to its end, as far as there is room. */
void rh_phrase_append(rh_phrase *phrase, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* "x = 1.5, y = -2". Of many coordinates, it shows those that `node` of `program` uses, as far as they fit. */
rh_phrase rh_describe_point(const rh_case *c, const double *point, const rh_interpreter *program, rh_node_id node);

/* "V01" or "A[10,11]". */
rh_phrase rh_describe_element(char letter, size_t row, size_t column);

#endif
