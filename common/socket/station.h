/* One socket with its clients, and the points that wait for them. Not for use by two threads at once.
 *
 * A point goes to the first client that is idle. If that one leaves, fails or takes far longer than any has before, the
 * point goes to another. Only a client that has passed its trial, or agrees with the first that did, gets any. */
#ifndef RH_COMMON_SOCKET_STATION_H
#define RH_COMMON_SOCKET_STATION_H

#include "common/socket/station_state.h"

#include <poll.h>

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
