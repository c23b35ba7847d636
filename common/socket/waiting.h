/* What a station says while it waits, and when it gives up. */
#ifndef RH_COMMON_SOCKET_WAITING_H
#define RH_COMMON_SOCKET_WAITING_H

#include "common/socket/station_state.h"

/* Work has come, or an answer. */
void rh_wait_anew(rh_station *station);

/* For a client that is about to be dropped. `fault` is not read if it has simply left. */
void rh_report_loss(rh_station *station, const rh_client *client, rh_client_news news, const rh_error *fault);

/* For a station that waits. Without a client it gives up at the timeout, or soon if the last one was faulty. */
rh_status rh_check_wait(rh_station *station, rh_error *error);

#endif
