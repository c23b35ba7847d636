/* Serves the i-PI protocol on one socket or several, from a thread of its own. So clients may come and go at any time,
 * and the points of all threads that ask share one queue for each socket. */
#ifndef RH_COMMON_SOCKET_SERVER_H
#define RH_COMMON_SOCKET_SERVER_H

#include "common/socket/station.h"

typedef struct rh_server rh_server;

/* All that it points to must outlast the server. */
typedef struct {
    const rh_socket_address *addresses;
    size_t count;
    double timeout;            /* in seconds */
    const rh_context *context; /* for notes, and for the signal that ends a wait */
    /* Is told each socket's file once that exists, and NULL before it is removed. */
    void (*track_file)(size_t index, const char *path);
} rh_server_setup;

/* Starts to listen. On success the caller owns *server; `system` must outlast that. */
rh_status rh_server_start(const rh_server_setup *setup, const rh_client_system *system, rh_server **server,
                          rh_error *error);

/* Sends the clients EXIT, and removes the sockets' files. No thread may be waiting for it. Takes NULL too. */
void rh_server_stop(rh_server *server);

/* Waits until `orders`, one for each socket, are filled. Once that has failed, it always fails in the same way. */
rh_status rh_server_fill(rh_server *server, rh_order *orders, rh_error *error);

/* The points that clients were sent beyond those that were ordered, since this was last called. It counts the socket
 * that has had the most. */
uint64_t rh_server_take_extra(rh_server *server);

/* Those of one socket, 1 + dimension of them, once a client has passed there. They last as long as the server. */
rh_status rh_server_wait_for_marks(rh_server *server, size_t index, const rh_source_mark **marks, rh_error *error);

#endif
