/* ringhop-pimd */
#include "common/base/file.h"
#include "common/cli/cli.h"
#include "pimd/output/print.h"
#include "pimd/pimd.h"

#include <string.h>

/* Each replica keeps every bin of every level. */
enum { DEFAULT_BINS = 100, MOST_BINS = 10000 };

typedef struct {
    bool defaults;
    const char *checkpoint, *running_average, *histogram, *along;
    double checkpoint_seconds;
    size_t bins;
} own_flags;

#define AT(field) .offset = offsetof(own_flags, field)

static const rh_option own_options[] = {
    {"defaults", NULL, "Ignore the case's [pimd] section", RH_OPTION_SWITCH, AT(defaults)},
    {"checkpoint", "FILE", "Save there at intervals and on SIGTERM or SIGINT; go on from there if it exists",
     RH_OPTION_TEXT, AT(checkpoint)},
    {"checkpoint-every", "SECONDS", "Time between checkpoints (default: 300)", RH_OPTION_POSITIVE,
     AT(checkpoint_seconds)},
    {"running-average", "FILE", "Write the averages against time as CSV", RH_OPTION_TEXT, AT(running_average)},
    {"histogram", "FILE", "Write the density of beads on each surface as CSV", RH_OPTION_TEXT, AT(histogram)},
    {"along", "COORDINATE", "The histogram's coordinate (default: the first)", RH_OPTION_TEXT, AT(along)},
    {"bins", "COUNT", "The histogram's bins (default: 100)", RH_OPTION_COUNT, AT(bins), .least = 1, .most = MOST_BINS},
    {0}};

static rh_status make_request(rh_cli *cli, const rh_case *c, const own_flags *flags, rh_basis basis,
                              rh_pimd_request *request, rh_error *error)
{
    const rh_pimd_wish wish = {
        .observe = cli->common.observe, .flagged = rh_flagged_kinds(&cli->common.series), .basis = basis};
    RH_TRY(rh_pimd_request_init(request, c, wish, &cli->pool, error));
    request->histogram_bins = flags->histogram ? flags->bins : 0;

    while (flags->along && strcmp(c->coordinates[request->histogram_coordinate].name, flags->along) != 0)
        if (++request->histogram_coordinate == c->dimension)
            return RH_FAIL(error, RH_BAD_INPUT, "--along: %s has no coordinate '%s'; its first is '%s'", c->path,
                           flags->along, c->coordinates[0].name);
    return RH_OK;
}

static rh_status deliver(rh_cli *cli, const rh_case *c, const own_flags *flags, const rh_pimd_result *result,
                         rh_error *error)
{
    if (cli->common.json)
        RH_TRY(rh_cli_print_json(cli, rh_pimd_result_json(c, result), error));
    else
        rh_pimd_print(cli->out, c, result);
    if (cli->writes && flags->running_average)
        RH_TRY(rh_file_write(flags->running_average, rh_pimd_write_running_average, result, error));
    if (cli->writes && flags->histogram)
        RH_TRY(rh_file_write(flags->histogram, rh_pimd_write_histogram, result, error));
    return RH_OK;
}

static rh_status sample(rh_cli *cli, const rh_case *c, rh_pimd_result *result, rh_error *error)
{
    own_flags flags = {.bins = DEFAULT_BINS};
    rh_pimd_settings settings;
    rh_pimd_request request;
    RH_TRY(rh_cli_apply(cli, own_options, &flags, error));
    RH_TRY(rh_pimd_settings_init(&settings, flags.defaults ? NULL : c, error));
    RH_TRY(rh_cli_apply(cli, rh_pimd_options, &settings, error));
    RH_TRY(make_request(cli, c, &flags, settings.basis, &request, error));
    if (cli->writes && flags.running_average) RH_TRY(rh_file_probe(flags.running_average, error));
    if (cli->writes && flags.histogram) RH_TRY(rh_file_probe(flags.histogram, error));
    rh_cli_wait_for_saving(flags.checkpoint != NULL);
    const rh_pimd_task task = {.c = c, .settings = &settings, .request = &request};
    const rh_pimd_job job = {
        .tasks = &task, .count = 1, .checkpoint = flags.checkpoint, .checkpoint_seconds = flags.checkpoint_seconds};
    const rh_status status = rh_pimd_run_job(&job, &cli->context, result, error);
    rh_cli_wait_for_saving(false);
    if (rh_has_results(status)) RH_TRY(deliver(cli, c, &flags, result, error));
    return status;
}

static rh_status run(rh_cli *cli, rh_error *error)
{
    rh_case c = {0};
    rh_pimd_result result = {0};
    rh_status status = rh_cli_read_case(cli, cli->arguments[0], &c, error);
    if (status == RH_OK) status = sample(cli, &c, &result, error);
    rh_pimd_result_free(&result);
    rh_case_free(&c);
    return status;
}

int main(int argc, char **argv)
{
    static const rh_command command = {
        .usage = "CASE",
        .summary = "sample the case",
        .least_arguments = 1,
        .most_arguments = 1,
        .groups = {{"Settings, which a case's [pimd] section may give too", rh_pimd_options}, {"Files", own_options}},
        .run = run};
    static const rh_program program = {
        .name = "ringhop-pimd",
        .summary = "thermal averages by path-integral molecular dynamics with surface hopping",
        .description = "Samples ring polymers on the case's coupled surfaces, and gives each average with its 95% "
                       "interval. Settings "
                       "that are not given are chosen from the case and printed.\n"
                       "A result that cannot be trusted is marked, with the reason, and the exit code is then 3.",
        .examples = "ringhop-pimd case.ini --tolerance 2e-4\n"
                    "ringhop-pimd case.ini --integrator baoab --hops single --eta 5 --beads 16 --dt 1/400 --time 1e4",
        .commands = &command,
        .command_count = 1};
    return rh_cli_main(&program, argc, argv);
}
