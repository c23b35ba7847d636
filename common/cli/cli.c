#include "common/cli/cli.h"

#include "common/base/file.h"
#include "common/base/version.h"
#include "common/cli/cluster.h"
#include "common/cli/help.h"
#include "common/cli/signals.h"
#include "common/cli/socket_flags.h"
#include "common/cli/terminal.h"
#include "common/host/host.h"

#include <stdlib.h>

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
    /* Until there are results a signal ends the program at once, unless there are clients to send away. */
    const bool is_first = cli->cases_read++ == 0 && cli->common.sockets.count == 0;
    const rh_patience patience = is_first ? rh_signals_set_patience(RH_PATIENCE_NONE) : RH_PATIENCE_NONE;
    const rh_status status = rh_case_read(c, path, &cli->common.overrides, &cli->context, error);
    if (is_first) rh_signals_set_patience(patience);
    RH_TRY(status);
    return cli->context.team ? check_ranks_agree(cli, c, error) : RH_OK;
}

void rh_cli_wait_for_saving(bool has_work_to_save)
{
    rh_signals_set_patience(has_work_to_save ? RH_PATIENCE_LONG : RH_PATIENCE_SHORT);
}

static void mark_partial(rh_cli *cli)
{
    if (!cli->is_partial && !cli->common.json)
        fputs("PARTIAL RESULTS: the run was stopped before it had finished.\n", cli->out);
    cli->is_partial = true;
}

void rh_cli_begin_partial(rh_cli *cli)
{
    rh_signals_set_patience(RH_PATIENCE_SHORT);
    free(rh_signals_swap_last_words(NULL));
    mark_partial(cli);
}

/* Runs `print` with cli->out in memory. The caller frees `*text`, even after a failure. */
static rh_status print_to_memory(rh_cli *cli, rh_cli_printer *print, const void *data, char **text, rh_error *error)
{
    size_t length = 0;
    cli->out = open_memstream(text, &length);
    if (!cli->out) return RH_OUT_OF_MEMORY(error);
    const rh_status status = print(cli, data, error);
    const bool overflowed = ferror(cli->out) != 0;
    if (fclose(cli->out) == 0 && !overflowed) return status;
    cli->is_partial = false; /* the text is cut short */
    return RH_OUT_OF_MEMORY(error);
}

typedef struct {
    rh_cli_printer *print;
    const void *data;
} printing;

static rh_status print_as_partial(rh_cli *cli, const void *data, rh_error *error)
{
    const printing *results = data;
    mark_partial(cli);
    return results->print(cli, results->data, error);
}

rh_status rh_cli_keep_partial(rh_cli *cli, rh_cli_printer *print, const void *data, rh_error *error)
{
    if (!cli->writes || cli->is_partial) return RH_OK;
    FILE *const out = cli->out;
    char *text = NULL;
    const printing results = {.print = print, .data = data};
    const rh_status status = print_to_memory(cli, print_as_partial, &results, &text, error);
    cli->out = out;
    cli->is_partial = false;
    free(status == RH_OK ? rh_signals_swap_last_words(text) : text);
    return status;
}

static bool mark_json_partial(json_t *document)
{
    if (json_is_object(document)) return json_object_set_new(document, "partial", json_true()) == 0;
    for (size_t i = 0; i < json_array_size(document); i++)
        if (!mark_json_partial(json_array_get(document, i))) return false;
    return true;
}

rh_status rh_cli_print_json(rh_cli *cli, json_t *document, rh_error *error)
{
    const bool is_ready = document && (!cli->is_partial || mark_json_partial(document));
    char *text = is_ready ? json_dumps(document, JSON_INDENT(2)) : NULL;
    json_decref(document);
    if (!text) return RH_OUT_OF_MEMORY(error);
    fprintf(cli->out, "%s\n", text);
    free(text);
    return RH_OK;
}

static rh_status run_command(void *data, rh_error *error)
{
    rh_cli *cli = data;
    rh_signals_set_patience(RH_PATIENCE_SHORT);
    const rh_status status = cli->command->run(cli, error);
    rh_signals_set_patience(RH_PATIENCE_SHORT);
    char *kept = rh_signals_swap_last_words(NULL);
    if (kept && status == RH_FAILED && rh_context_stopped(&cli->context)) {
        fputs(kept, cli->out);
        cli->is_partial = true;
    }
    free(kept);
    if (cli->is_partial && status != RH_FAILED) return RH_FAIL(error, RH_FAILED, "stopped by a signal");
    return status;
}

static rh_status answer(rh_cli *cli, const void *request, rh_error *error)
{
    const rh_host_task task = {.run = run_command, .data = cli, .context = &cli->context, .owns_process = true};
    switch (*(const rh_cli_request *)request) {
    case RH_ASKS_HELP: rh_help_print(cli->out, cli->program, cli->command); return RH_OK;
    case RH_ASKS_MAN: rh_help_print_man(cli->out, cli->program); return RH_OK;
    case RH_ASKS_VERSION: fprintf(cli->out, "%s " RH_VERSION " (%s)\n", cli->program->name, rh_commit()); return RH_OK;
    default: return rh_host_run(&task, error);
    }
}

static rh_status answer_on_terminal(rh_cli *cli, rh_cli_request request, rh_terminal *terminal, rh_error *error)
{
    cli->out = rh_terminal_open_results(terminal);
    if (!cli->out) return RH_OUT_OF_MEMORY(error);
    const rh_status status = answer(cli, &request, error);
    fclose(cli->out);
    if (!terminal->write_error || !rh_has_results(status)) return status;
    return rh_file_report(terminal->write_error, "standard output", error);
}

static void write_text(FILE *stream, const void *text)
{
    fputs(text, stream);
}

static void show_on_terminal(rh_terminal *terminal, const char *text)
{
    FILE *stream = rh_terminal_open_results(terminal);
    if (!stream) return;
    fputs(text, stream);
    fclose(stream);
}

/* The results go to --output once they are whole, or nowhere on a rank that does not write. */
static rh_status answer_in_memory(rh_cli *cli, rh_cli_request request, rh_terminal *terminal, rh_error *error)
{
    if (cli->writes) RH_TRY(rh_file_probe(cli->common.output, error)); /* before a long run, not after it */
    char *text = NULL;
    rh_status status = print_to_memory(cli, answer, &request, &text, error);
    if (cli->writes && cli->is_partial) show_on_terminal(terminal, text);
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
    rh_cluster_limit_threads(&cli->context);
    rh_sockets sockets = {0};
    RH_TRY(rh_prepare_sockets(cli, &sockets, error));
    const rh_status status = cli->writes && !cli->common.output ? answer_on_terminal(cli, request, terminal, error)
                                                                : answer_in_memory(cli, request, terminal, error);
    rh_sockets_close(&sockets);
    return status;
}

static void report(rh_status status, const rh_error *error)
{
    if (status != RH_OK && error->message[0]) fprintf(stderr, "%s\n", error->message);
}

int rh_cli_main(const rh_program *program, int argc, char **argv)
{
    rh_cli cli = {.program = program, .context.stop = rh_signals_catch()};
    rh_terminal terminal = {0};
    rh_error error = {""};
    rh_status status = rh_cluster_join(&cli.context, report, &error);
    if (status == RH_OK) status = serve(&cli, argc > 0 ? (size_t)argc - 1 : 0, argv + 1, &terminal, &error);
    rh_terminal_clear(&terminal);
    rh_pool_free(&cli.pool);
    return (int)rh_cluster_leave(status, &error);
}
