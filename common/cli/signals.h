/* SIGINT and SIGTERM. Either asks the program to stop. If it has not ended when its patience runs out, because it is
 * blocked or in a long stretch that does not look at the request, it is ended from here. So it is by a second Ctrl-C.
 * The exit code is RH_FAILED every time. */
#ifndef RH_COMMON_CLI_SIGNALS_H
#define RH_COMMON_CLI_SIGNALS_H

#include <signal.h>
#include <stddef.h>

/* The seconds from a signal to the forced end. */
typedef enum {
    RH_PATIENCE_NONE = 0,  /* there is nothing to lose */
    RH_PATIENCE_SHORT = 2, /* the solvers look at the request many times a second */
    RH_PATIENCE_LONG = 60  /* there is work to save, and a slow plug-in or disk may be in the way */
} rh_patience;

/* Starts with RH_PATIENCE_NONE. Gives the flag for rh_context.stop. */
const volatile sig_atomic_t *rh_signals_catch(void);

/* Gives the patience that held before. After a signal, the new one counts from now. */
rh_patience rh_signals_set_patience(rh_patience patience);

/* Takes over `text`, from malloc or NULL, which a forced end writes to standard output. Gives back the one before. */
char *rh_signals_swap_last_words(char *text);

/* Names a file to be removed if a signal ends the program, in place of the one that had this index (below
 * RH_MAX_REPEATS). `path` must last until it is replaced, and may be NULL. */
void rh_signals_track_file(size_t index, const char *path);

#endif
