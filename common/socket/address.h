/* What one --socket says: [Vij=]unix:NAME, [Vij=]PORT or [Vij=]HOST:PORT. */
#ifndef RH_COMMON_SOCKET_ADDRESS_H
#define RH_COMMON_SOCKET_ADDRESS_H

#include "common/potential/source.h"

typedef struct {
    const char *name;        /* for messages: "unix:NAME" or "V11=127.0.0.1:31415" */
    const char *path;        /* of a UNIX socket's file; NULL for TCP */
    const char *host, *port; /* for TCP */
    bool has_place;          /* it names an element */
    rh_matrix_place place;
} rh_socket_address;

/* Reads each of `texts`, and sees that they can go together. The addresses live in `pool`. */
rh_status rh_read_addresses(const rh_text_list *texts, rh_pool *pool, const rh_socket_address **addresses,
                            rh_error *error);

#endif
