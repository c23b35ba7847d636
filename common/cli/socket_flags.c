#include "common/cli/socket_flags.h"

#include "common/cli/signals.h"

/* In seconds. One point of a large molecule may take a density-functional code many minutes. */
static const double default_timeout = 3600;

rh_status rh_prepare_sockets(rh_cli *cli, rh_sockets *sockets, rh_error *error)
{
    rh_common_flags *flags = &cli->common;
    if (flags->sockets.count == 0)
        return flags->socket_timeout > 0 ? RH_FAIL(error, RH_BAD_INPUT, "--socket-timeout needs --socket") : RH_OK;
    if (cli->context.team)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--socket does not work under MPI; start one ringhop without mpirun, and as many clients as "
                       "you like, which may use MPI themselves");
    if (flags->socket_timeout_has_unit)
        return RH_FAIL(error, RH_BAD_INPUT, "--socket-timeout: give a number of seconds, with no unit");
    sockets->setup = (rh_server_setup){.count = flags->sockets.count,
                                       .timeout = flags->socket_timeout > 0 ? flags->socket_timeout : default_timeout,
                                       .context = &cli->context,
                                       .track_file = rh_signals_track_file};
    RH_TRY(rh_read_addresses(&flags->sockets, &cli->pool, &sockets->setup.addresses, error));
    flags->overrides.source = rh_socket_opener(sockets);
    return RH_OK;
}
