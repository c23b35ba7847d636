/* What station.h and admission.h work on: one socket, its clients, and the points that wait for them. */
#ifndef RH_COMMON_SOCKET_STATION_STATE_H
#define RH_COMMON_SOCKET_STATION_STATE_H

#include "common/socket/client.h"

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

#endif
