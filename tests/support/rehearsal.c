/* A program on common/cli/cli.h that solves nothing, and meets on cue what real runs meet by chance. */
#include "common/cli/cli.h"

#include <cblas.h>
#include <string.h>
#include <unistd.h>

enum { MAX_RANKS = 8 };

/* Rank r gives r letters, so that the slices differ in size and the first is empty. */
static void share_letters(const rh_team *team, FILE *out)
{
    char letters[MAX_RANKS * MAX_RANKS] = "";
    size_t bytes[MAX_RANKS], start = 0;
    for (size_t rank = 0; rank < team->size; start += bytes[rank++]) {
        bytes[rank] = rank;
        if (rank == team->rank) memset(letters + start, 'a' + (int)rank, rank);
    }
    team->share(letters, bytes);
    fprintf(out, "%s\n", letters);
}

static rh_status play_team(rh_cli *cli, rh_error *error)
{
    const rh_team *team = cli->context.team;
    if (!team || team->size > MAX_RANKS) return RH_FAIL(error, RH_BAD_INPUT, "no team");
    const char *cue = cli->arguments[0];
    const bool is_last = team->rank == team->size - 1;
    rh_context_warn(&cli->context, "%zu threads", rh_context_threads(&cli->context));
    share_letters(team, cli->out);
    if (is_last && strcmp(cue, "fail") == 0) return RH_FAIL(error, RH_FAILED, "the disk is full");
    if (is_last && strcmp(cue, "leave") == 0) return RH_OK;
    share_letters(team, cli->out);
    return RH_FAIL(error, RH_UNRELIABLE, "not sure");
}

/* Shows progress until a signal comes. */
static rh_status play_wait(rh_cli *cli, rh_error *error)
{
    rh_context_note(&cli->context, "waiting");
    while (!rh_context_stopped(&cli->context)) {
        rh_context_progress(&cli->context, "sampling", 0.25, 3 * 3600);
        usleep(10000);
    }
    return RH_FAIL(error, RH_FAILED, "stopped");
}

static rh_status print_answer(rh_cli *cli, const void *answer, rh_error *error)
{
    if (cli->common.json) return rh_cli_print_json(cli, json_pack("{ss}", "answer", answer), error);
    fprintf(cli->out, "%s\n", (const char *)answer);
    return RH_OK;
}

/* Has an early answer. At a signal it prints a late one ("print"), only fails ("fail"), or takes no notice, with a
 * checkpoint ("save") or without ("deaf"). */
static rh_status play_partial(rh_cli *cli, rh_error *error)
{
    const char *cue = cli->arguments[0];
    const bool saves = strcmp(cue, "save") == 0, is_deaf = saves || strcmp(cue, "deaf") == 0;
    RH_TRY(rh_cli_keep_partial(cli, print_answer, "early", error));
    rh_cli_wait_for_saving(saves);
    rh_context_note(&cli->context, "waiting");
    while (is_deaf || !rh_context_stopped(&cli->context))
        usleep(10000);
    if (strcmp(cue, "fail") == 0) return RH_FAIL(error, RH_FAILED, "stopped");
    rh_cli_begin_partial(cli);
    return print_answer(cli, "late", error);
}

/* A product large enough for OpenBLAS to share out, at the top and then within a parallel region. */
static rh_status play_multiply(rh_cli *cli, rh_error *error)
{
    const int size = 200;
    const size_t count = (size_t)size * (size_t)size;
    double *ones = RH_NEW(&cli->pool, double, count), *sum = RH_NEW(&cli->pool, double, count);
    if (!ones || !sum) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        ones[i] = 1;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, size, size, 1, ones, size, ones, size, 1, sum, size);
#pragma omp parallel num_threads(1)
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, size, size, 1, ones, size, ones, size, 1, sum, size);
    for (size_t i = 0; i < count; i++)
        if (sum[i] != 2 * size) return RH_FAIL(error, RH_DISAGREE, "element %zu is %g", i, sum[i]);
    return RH_OK;
}

int main(int argc, char **argv)
{
    static const rh_command commands[] = {{"team", "CUE", "Shares data", 1, 1, .run = play_team},
                                          {"wait", "", "Waits for a signal", 0, 0, .run = play_wait},
                                          {"multiply", "", "Calls BLAS", 0, 0, .run = play_multiply},
                                          {"partial", "CUE", "Is stopped half way", 1, 1, .run = play_partial}};
    static const rh_program program = {"rehearsal", "tests the programs' shell", .commands = commands,
                                       .command_count = sizeof commands / sizeof *commands};
    return rh_cli_main(&program, argc, argv);
}
