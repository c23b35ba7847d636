/* One connection: its dialogue on a descriptor that never blocks, and how it may go wrong. */
#ifndef RH_COMMON_SOCKET_CLIENT_H
#define RH_COMMON_SOCKET_CLIENT_H

#include "common/socket/dialogue.h"
#include "common/socket/listener.h"
#include "common/socket/trial.h"

/* The atoms as all clients see them. */
typedef struct {
    size_t atoms;
    rh_ipi_cell cell;
    const double *centre; /* of each client's trial */
} rh_client_system;

typedef struct rh_order rh_order; /* station.h */

typedef struct rh_client {
    char name[2 * RH_PEER_SIZE]; /* "client 2 (process 1234)" */
    int descriptor;
    bool is_tcp;
    rh_dialogue dialogue;
    double asked_at, heard_at; /* by rh_seconds(): when it got its last point, and its last byte came or went */
    rh_trial trial;
    bool is_trusted; /* it has passed */
    rh_order *order; /* on whose point number `point` it works; NULL if none, or if another client has answered first */
    size_t point;
    struct rh_client *next;
} rh_client;

/* Takes over the descriptor. NULL if memory runs out. */
rh_client *rh_client_new(int descriptor, bool is_tcp, const rh_client_system *system);
/* Closes the descriptor too. */
void rh_client_free(rh_client *client);

static inline bool rh_client_is_idle(const rh_client *client)
{
    return client->dialogue.phase == RH_IDLE;
}

static inline bool rh_client_has_point(const rh_client *client)
{
    return client->dialogue.phase == RH_COMPUTING || client->dialogue.phase == RH_SENDING_FORCES;
}

/* The events for poll() to watch. */
short rh_client_events(const rh_client *client);

/* Sends what it can of what is to be said. A lost connection shows at the next read. */
void rh_client_send(rh_client *client);
void rh_client_ask(rh_client *client, const double *point);

typedef enum {
    RH_CLIENT_GOES_ON,
    RH_CLIENT_ANSWERED, /* see its dialogue */
    RH_CLIENT_LEFT,     /* or died; nothing says that its input was wrong */
    RH_CLIENT_FAULTY,
    RH_CLIENT_SILENT
} rh_client_news;

/* Reads and writes what it can. The last two kinds of news come with a message that follows the client's name. */
rh_client_news rh_client_serve(rh_client *client, rh_error *fault);
/* Whether it has been silent for too long. */
rh_client_news rh_client_check_clock(const rh_client *client, double timeout, double now, rh_error *fault);

/* Says EXIT. Closing a connection that has unread bytes would lose that, so read until rh_client_is_gone. */
void rh_client_dismiss(rh_client *client);
bool rh_client_is_gone(const rh_client *client);

#endif
