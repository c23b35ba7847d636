/* One socket with its clients, and the points that wait for them. Not for use by two threads at once.
 *
 * A point goes to the first client that is idle. If that one leaves, fails or takes far longer than any has before, the
 * point goes to another. Only a client that has passed its trial, or agrees with the first that did, gets any. */
#ifndef RH_COMMON_SOCKET_STATION_H
#define RH_COMMON_SOCKET_STATION_H

#include "common/socket/client.h"

#include <poll.h>

typedef enum { RH_POINT_WAITS, RH_POINT_IS_OUT, RH_POINT_IS_DONE } rh_point_state;

/* Points for one station. The caller owns all of it, and must keep it until `missing` is 0 or the server has stopped.
 */
struct rh_order {
    const double *points;
    size_t count, missing;
    double *answers;        /* [point][1 + dimension]: V and its gradient */
    rh_point_state *states; /* zeroed */
    size_t first_waiting;   /* none before it waits */
    rh_order *next;
};

typedef struct {
    rh_listener listener;
    const rh_client_system *system;
    const rh_context *context;
    double timeout;

    rh_client *clients;
    size_t client_count, connections; /* now, and ever */
    rh_order *orders;                 /* the oldest first */
    uint64_t extra_evaluations;       /* in trials, and of points that were given out again */
    double longest_answer;            /* in seconds; 0 until there is one */

    rh_source_mark *marks; /* of the first client to pass, or NULL */
    bool wants_marks;
    char first_to_pass[sizeof((rh_client){0}).name];

    double deaf_until;               /* after a failure to accept; all times are by rh_seconds() */
    double waits_since, next_report; /* since the last answer or loss of a client; how long before that is said */
    rh_status last_fault;            /* of the last client, if it was dropped and none has passed since */
    rh_error last_fault_message;
} rh_station;

void rh_station_add_order(rh_station *station, rh_order *order);
void rh_station_want_marks(rh_station *station);
/* For how many things it waits: orders, and marks that are wanted. */
size_t rh_station_waits(const rh_station *station);

/* Fills in 1 + client_count entries for poll(). It takes no new client unless it `has_room`. */
void rh_station_watch(const rh_station *station, bool has_room, struct pollfd *watched);

/* Does all that can be done now, given those entries after poll(). Any other status than RH_OK ends the run. */
rh_status rh_station_serve(rh_station *station, const struct pollfd *watched, rh_error *error);

/* Takes the connections that are still to be accepted, stops listening, and sends every client EXIT. */
void rh_station_dismiss(rh_station *station);
/* Frees the clients that have closed since, or all of them. */
void rh_station_release(rh_station *station, bool is_all);

#endif
