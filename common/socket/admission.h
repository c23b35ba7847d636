/* Which clients a station trusts. The first must pass its whole trial. A later one need only agree with that one at the
 * first point; if it does not, the rest of its trial shows whether it is faulty or has another potential. */
#ifndef RH_COMMON_SOCKET_ADMISSION_H
#define RH_COMMON_SOCKET_ADMISSION_H

#include "common/socket/station_state.h"

/* Whether the client is trusted by now. */
bool rh_admit_if_agreeing(rh_station *station, rh_client *client);

/* Takes the answer of a client on trial. If it fails, *news becomes RH_CLIENT_FAULTY, with `fault`. Two sound clients
 * with different potentials end the run, as nothing says which is meant. */
rh_status rh_judge_answer(rh_station *station, rh_client *client, rh_client_news *news, rh_error *fault,
                          rh_error *error);

#endif
