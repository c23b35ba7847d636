/* How every fallible function ends: a status, which is also the programs' exit code, and a message. */
#ifndef RH_COMMON_BASE_STATUS_H
#define RH_COMMON_BASE_STATUS_H

#include <stdbool.h>

typedef enum {
    RH_OK = 0,
    RH_DISAGREE = 1,   /* the results disagree */
    RH_BAD_INPUT = 2,  /* bad input, or past a stated limit */
    RH_UNRELIABLE = 3, /* there are results, but one is unreliable, unconverged or inconclusive */
    RH_FAILED = 4      /* the run could not finish: memory, disk, a signal */
} rh_status;

static inline bool rh_has_results(rh_status status)
{
    return status != RH_BAD_INPUT && status != RH_FAILED;
}

enum { RH_MESSAGE_SIZE = 1024 };

typedef struct {
    char message[RH_MESSAGE_SIZE];
} rh_error;

void rh_error_set(rh_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Records a message and gives `status`. A macro, so that static analysis sees which status comes back. */
#define RH_FAIL(error, status, ...) (rh_error_set((error), __VA_ARGS__), (status))
#define RH_OUT_OF_MEMORY(error) RH_FAIL((error), RH_FAILED, "out of memory")

/* Returns at once if `call` fails. For functions that have nothing to clean up. */
#define RH_TRY(call)                                                                                                   \
    do {                                                                                                               \
        const rh_status tried = (call);                                                                                \
        if (tried != RH_OK) return tried;                                                                              \
    } while (0)

#endif
