/* A program's two streams: results on standard output; progress, notes, warnings and errors on standard error. */
#ifndef RH_COMMON_CLI_TERMINAL_H
#define RH_COMMON_CLI_TERMINAL_H

#include "common/base/context.h"

#include <stdio.h>

/* Zeroed, it is silent. */
typedef struct {
    bool shows_notes, shows_warnings, shows_progress;
    bool line_is_drawn;
    double next_drawing; /* by rh_seconds() */
    int write_error;     /* the errno of the first failed write of results, or 0 */
} rh_terminal;

/* Sends the context's reports to the terminal. Progress is drawn only if standard error is a terminal indeed. */
void rh_terminal_listen(rh_terminal *terminal, bool quiet, rh_context *context);

/* Standard output, as a stream that moves the progress line out of its way. The caller closes it.
 * Its writes never fail: see `write_error`. NULL if memory runs out. */
FILE *rh_terminal_open_results(rh_terminal *terminal);

/* Takes the progress line off the screen. */
void rh_terminal_clear(rh_terminal *terminal);

#endif
