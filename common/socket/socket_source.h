/* A potential from i-PI clients. One server, started for the first case that is read, serves all that follow. */
#ifndef RH_COMMON_SOCKET_SOCKET_SOURCE_H
#define RH_COMMON_SOCKET_SOCKET_SOURCE_H

#include "common/socket/server.h"

/* With `setup` filled in and all else zeroed, it is ready. It must stay where it is. */
typedef struct rh_sockets {
    rh_server_setup setup;
    struct rh_sockets *self; /* an opener's argument is const, and opening starts the server */
    rh_server *server;
    rh_client_system system;
    bool has_lattice;
    rh_pool pool;
} rh_sockets;

/* Opening listens, but does not wait for a client. */
rh_source_opener rh_socket_opener(rh_sockets *sockets);

/* After every source that it gave has been closed. */
void rh_sockets_close(rh_sockets *sockets);

#endif
