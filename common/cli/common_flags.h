/* The flags that every command takes, and that the library takes as settings. */
#ifndef RH_COMMON_CLI_COMMON_FLAGS_H
#define RH_COMMON_CLI_COMMON_FLAGS_H

#include "common/case/quantity.h"
#include "common/import/overrides.h"

typedef struct {
    bool json, quiet;
    const char *observe, *output; /* NULL if absent */
    rh_quantity_flags series;     /* such as --density-matrix */
    size_t threads;
    rh_case_overrides overrides;
    rh_text_list sockets;  /* these three are for the programs alone */
    double socket_timeout; /* 0 if absent */
    bool socket_timeout_has_unit;
} rh_common_flags;

/* The table over rh_common_flags. */
extern const rh_option rh_common_options[];

#endif
