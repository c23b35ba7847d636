#include "common/cli/cli.h"

#include "common/base/file.h"
#include "common/base/version.h"
#include "common/cli/cluster.h"
#include "common/cli/help.h"
#include "common/cli/terminal.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static volatile sig_atomic_t stop_signal;

static void on_signal(int number)
{
    stop_signal = number;
}

void rh_cli_catch_signals(rh_cli *cli)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
    cli->context.stop = &stop_signal;
}

/* Nodes that do not share a disk may hold different files under one name. */
static rh_status check_ranks_agree(rh_cli *cli, const rh_case *c, rh_error *error)
{
    typedef struct {
        uint64_t fingerprint;
        double beta;
    } identity;
    const rh_team *team = cli->context.team;
    identity *identities = RH_NEW(&cli->pool, identity, team->size);
    size_t *bytes = RH_NEW(&cli->pool, size_t, team->size);
    if (!identities || !bytes) return RH_OUT_OF_MEMORY(error);
    for (size_t rank = 0; rank < team->size; rank++)
        bytes[rank] = sizeof(identity);
    identities[team->rank] = (identity){.fingerprint = c->fingerprint, .beta = c->beta};
    team->share(identities, bytes);
    for (size_t rank = 1; rank < team->size; rank++)
        if (identities[rank].fingerprint != identities[0].fingerprint || identities[rank].beta != identities[0].beta)
            return RH_FAIL(error, RH_BAD_INPUT, "%s: rank %zu has read another case than rank 0", c->path, rank);
    return RH_OK;
}

rh_status rh_cli_read_case(rh_cli *cli, const char *path, rh_case *c, rh_error *error)
{
    RH_TRY(rh_case_read(c, path, &cli->common.overrides, &cli->context, error));
    return cli->context.team ? check_ranks_agree(cli, c, error) : RH_OK;
}

rh_status rh_cli_print_json(rh_cli *cli, json_t *document, rh_error *error)
{
    char *text = document ? json_dumps(document, JSON_INDENT(2)) : NULL;
    json_decref(document);
    if (!text) return RH_OUT_OF_MEMORY(error);
    fprintf(cli->out, "%s\n", text);
    free(text);
    return RH_OK;
}

static rh_status answer(rh_cli *cli, rh_cli_request request, rh_error *error)
{
    switch (request) {
    case RH_ASKS_HELP: rh_help_print(cli->out, cli->program, cli->command); return RH_OK;
    case RH_ASKS_MAN: rh_help_print_man(cli->out, cli->program); return RH_OK;
    case RH_ASKS_VERSION: fprintf(cli->out, "%s " RH_VERSION " (%s)\n", cli->program->name, rh_commit()); return RH_OK;
    default: return cli->command->run(cli, error);
    }
}

static rh_status answer_on_terminal(rh_cli *cli, rh_cli_request request, rh_terminal *terminal, rh_error *error)
{
    cli->out = rh_terminal_open_results(terminal);
    if (!cli->out) return RH_OUT_OF_MEMORY(error);
    const rh_status status = answer(cli, request, error);
    fclose(cli->out);
    if (terminal->write_error && rh_has_results(status))
        return RH_FAIL(error, RH_FAILED, "standard output: cannot write: %s", strerror(terminal->write_error));
    return status;
}

static void write_text(FILE *stream, const void *text)
{
    fputs(text, stream);
}

/* The results go to --output once they are whole, or nowhere on a rank that does not write. */
static rh_status answer_in_memory(rh_cli *cli, rh_cli_request request, rh_error *error)
{
    if (cli->writes) RH_TRY(rh_file_probe(cli->common.output, error)); /* before a long run, not after it */
    char *text = NULL;
    size_t length = 0;
    cli->out = open_memstream(&text, &length);
    if (!cli->out) return RH_OUT_OF_MEMORY(error);
    rh_status status = answer(cli, request, error);
    const bool overflowed = ferror(cli->out) != 0;
    if (fclose(cli->out) != 0 || overflowed) status = RH_OUT_OF_MEMORY(error);
    if (cli->writes && rh_has_results(status) && rh_file_write(cli->common.output, write_text, text, error) != RH_OK)
        status = RH_FAILED;
    free(text);
    return status;
}

static rh_status serve(rh_cli *cli, size_t count, char *const *words, rh_terminal *terminal, rh_error *error)
{
    rh_cli_request request;
    RH_TRY(rh_arguments_parse(cli, count, words, &request, error));
    cli->writes = !cli->context.team || cli->context.team->rank == 0;
    if (cli->writes) rh_terminal_listen(terminal, cli->common.quiet, &cli->context);
    if (cli->common.threads) cli->context.threads = cli->common.threads;
    omp_set_num_threads((int)rh_context_threads(&cli->context)); /* OpenBLAS follows this too */
    if (cli->writes && !cli->common.output) return answer_on_terminal(cli, request, terminal, error);
    return answer_in_memory(cli, request, error);
}

static void report(rh_status status, const rh_error *error)
{
    if (status != RH_OK && error->message[0]) fprintf(stderr, "%s\n", error->message);
}

int rh_cli_main(const rh_program *program, int argc, char **argv)
{
    /* A closed pipe and a limit on file sizes are failed writes like any other. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    rh_cli cli = {.program = program};
    rh_terminal terminal = {0};
    rh_error error = {""};
    rh_status status = rh_cluster_join(&cli.context, report, &error);
    if (status == RH_OK) status = serve(&cli, argc > 0 ? (size_t)argc - 1 : 0, argv + 1, &terminal, &error);
    rh_terminal_clear(&terminal);
    rh_pool_free(&cli.pool);
    return (int)rh_cluster_leave(status, &error);
}
