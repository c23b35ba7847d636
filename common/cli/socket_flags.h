/* --socket and --socket-timeout. */
#ifndef RH_COMMON_CLI_SOCKET_FLAGS_H
#define RH_COMMON_CLI_SOCKET_FLAGS_H

#include "common/cli/command_line.h"
#include "common/socket/socket_source.h"

/* If --socket is given, sets up the zeroed `sockets`, and makes them the source of every case that is read. Nothing
 * listens until then, so after a failure there is nothing to close. */
rh_status rh_prepare_sockets(rh_cli *cli, rh_sockets *sockets, rh_error *error);

#endif
