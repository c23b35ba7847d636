/* What a solver may use of the program around it. A zeroed rh_context means one process, all cores, and silence. */
#ifndef RH_COMMON_BASE_CONTEXT_H
#define RH_COMMON_BASE_CONTEXT_H

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

/* The processes of an MPI job. Every rank must make the same calls in the same order. */
typedef struct {
    size_t rank, size;
    /* `data` holds one slice for each rank, back to back, of bytes[rank] each. Every rank gets all of them. */
    void (*share)(void *data, const size_t *bytes);
} rh_team;

typedef struct {
    size_t threads;                    /* 0 for all cores */
    const rh_team *team;               /* NULL for one process */
    const volatile sig_atomic_t *stop; /* nonzero asks the solver to save its work and return RH_FAILED */
    void *listener;                    /* passed to the callbacks, each of which may be NULL */
    void (*progress)(void *listener, const char *stage, double fraction, double seconds_left);
    void (*note)(void *listener, bool is_warning, const char *message);
} rh_context;

size_t rh_context_threads(const rh_context *context);
bool rh_context_stopped(const rh_context *context);
void rh_context_progress(const rh_context *context, const char *stage, double fraction, double seconds_left);
void rh_context_note(const rh_context *context, const char *format, ...) __attribute__((format(printf, 2, 3)));
void rh_context_warn(const rh_context *context, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Seconds on a monotonic clock. */
double rh_seconds(void);

#endif
