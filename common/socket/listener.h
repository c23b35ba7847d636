/* A socket that listens, and the connections that come to it. No call on any of them blocks. */
#ifndef RH_COMMON_SOCKET_LISTENER_H
#define RH_COMMON_SOCKET_LISTENER_H

#include "common/socket/address.h"

#include <sys/types.h>

typedef struct {
    const rh_socket_address *address;
    int descriptor;
    bool is_public; /* other machines can reach it */
    dev_t device;   /* of its file, which another program may replace */
    ino_t inode;
} rh_listener;

enum { RH_PEER_SIZE = 80 };

/* A socket's file that nothing listens on is replaced, and no other file is. After a failure there is nothing to close.
 * `address` must outlast the listener. */
rh_status rh_listener_open(rh_listener *listener, const rh_socket_address *address, rh_error *error);

/* The next connection, and who made it: "process 1234" or "127.0.0.1 port 40312". Otherwise -1, with errno set. */
int rh_listener_accept(const rh_listener *listener, char peer[RH_PEER_SIZE]);

/* Removes its file too. */
void rh_listener_close(const rh_listener *listener);

#endif
