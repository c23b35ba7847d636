/* ringhop-reference: the command line of the exact solver. */
#include "common/base/file.h"
#include "common/cli/cli.h"
#include "common/cli/temperature_flags.h"
#include "common/potential/source_record.h"
#include "reference/output/density_output.h"
#include "reference/output/json_output.h"
#include "reference/output/text_output.h"
#include "reference/reference.h"

#include <string.h>

enum { MOST_BINS = 10000 };

/* Each is zero unless given. */
typedef struct {
    const char *density, *density_along;
    size_t bins;
} program_flags;

static const rh_option flag_table[] = {
    {.name = "density",
     .argument = "FILE",
     .help = "Write the density on each diabatic surface, and its free energy, as CSV",
     .type = RH_OPTION_TEXT,
     .offset = offsetof(program_flags, density)},
    {.name = "density-along",
     .argument = "NAME",
     .help = "The coordinate or observable of that density (default: the first coordinate)",
     .type = RH_OPTION_TEXT,
     .offset = offsetof(program_flags, density_along)},
    {.name = "bins",
     .argument = "COUNT",
     .help = "Give that density's mean over so many bins (default: 100 along an observable)",
     .type = RH_OPTION_COUNT,
     .offset = offsetof(program_flags, bins),
     .least = 1,
     .most = MOST_BINS},
    {0}};

typedef struct {
    program_flags flags;
    rh_correlation_flags correlation;
    rh_reference_settings settings;
    rh_quantity along;
    rh_case input;
    rh_temperatures temperatures;
    rh_quantity_list quantities;
    rh_reference_result *results;
    size_t ready; /* how many of them hold values */
    rh_cli *cli;
} reference_run;

/* A coordinate wins over an observable of the same name. */
static rh_status choose_line(const char *name, reference_run *run, rh_error *error)
{
    const rh_case *input = &run->input;
    for (size_t axis = 0; axis < input->dimension; axis++) {
        if (strcmp(input->coordinates[axis].name, name) != 0) continue;
        run->settings.density_coordinate = axis;
        return RH_OK;
    }
    for (size_t i = 0; i < input->observable_count; i++) {
        if (strcmp(input->observables[i].name, name) != 0) continue;
        run->along = (rh_quantity){.kind = RH_OBSERVABLE, .index = i, .name = input->observables[i].name};
        run->settings.density_observable = &run->along;
        return RH_OK;
    }
    return RH_FAIL(error, RH_BAD_INPUT,
                   "--density-along: %s has no coordinate '%s', and no such [observable]; its first coordinate is '%s'",
                   input->path, name, input->coordinates[0].name);
}

static rh_status choose_density(const rh_cli *cli, reference_run *run, rh_error *error)
{
    const program_flags *flags = &run->flags;
    if (!flags->density && (flags->density_along || flags->bins))
        return RH_FAIL(error, RH_BAD_INPUT, "--%s needs --density FILE", flags->bins ? "bins" : "density-along");
    if (!flags->density) return RH_OK;
    if (run->input.dimension == 0)
        return RH_FAIL(error, RH_BAD_INPUT, "--density: %s has no coordinate", run->input.path);
    if ((flags->density_along || flags->bins) && rh_free_axes(run->input.atoms) > 0)
        return RH_FAIL(error, RH_BAD_INPUT, "--%s: a free molecule's density is along its bond; leave this flag out",
                       flags->density_along ? "density-along" : "bins");
    if (flags->density_along) RH_TRY(choose_line(flags->density_along, run, error));
    run->settings.density = run->settings.profile = true;
    run->settings.density_bins = flags->bins;
    return cli->writes ? rh_file_probe(flags->density, error) : RH_OK;
}

static rh_status choose_correlation(rh_cli *cli, reference_run *run, rh_error *error)
{
    RH_TRY(rh_cli_apply(cli, rh_correlation_options, &run->correlation, error));
    RH_TRY(rh_correlation_request_read(&run->correlation, &run->input, &cli->pool, &run->settings.correlation, error));
    return cli->writes ? rh_correlation_probe_files(&run->correlation, error) : RH_OK;
}

static rh_status read_request(rh_cli *cli, reference_run *run, rh_error *error)
{
    RH_TRY(rh_cli_apply(cli, rh_reference_options, &run->settings, error));
    RH_TRY(rh_cli_apply(cli, flag_table, &run->flags, error));
    if (rh_cli_given(cli, "link") && !run->settings.beads)
        return RH_FAIL(error, RH_BAD_INPUT, "--link needs --beads N");
    rh_temperature_flags given = {0};
    rh_beta_list list;
    RH_TRY(rh_cli_apply(cli, rh_temperature_options, &given, error));
    RH_TRY(rh_temperature_flags_read(&given, &cli->pool, &list, &cli->common.overrides, error));
    run->temperatures = list.count ? (rh_temperatures){.betas = list.betas, .count = list.count}
                                   : (rh_temperatures){.betas = &run->input.beta, .count = 1};
    RH_TRY(rh_cli_read_case(cli, cli->arguments[0], &run->input, error));
    run->settings.interpolation = true;
    RH_TRY(choose_density(cli, run, error));
    RH_TRY(choose_correlation(cli, run, error));
    return rh_reference_select(&run->input, cli->common.observe, &cli->common.series, &run->settings, &cli->pool,
                               &run->quantities, error);
}

static rh_ref_output output_of(const reference_run *run)
{
    return (rh_ref_output){.input = &run->input,
                           .settings = &run->settings,
                           .temperatures = run->temperatures,
                           .results = run->results,
                           .count = run->ready};
}

static rh_status print_results(rh_cli *cli, const void *data, rh_error *error)
{
    const rh_ref_output output = output_of(data);
    if (cli->common.json) return rh_cli_print_json(cli, rh_ref_output_json(&output), error);
    rh_ref_output_text(cli->out, &output);
    return RH_OK;
}

/* A signal may come in the middle of a call of LAPACK, so the results so far are kept ready. If they cannot be, the run
 * goes on without. */
static void keep_partial(void *listener, size_t count)
{
    reference_run *run = listener;
    rh_error ignored;
    if (rh_source_status(run->input.source, &ignored) != RH_OK) return; /* values are missing from these results */
    run->ready = count;
    (void)rh_cli_keep_partial(run->cli, print_results, run, &ignored);
}

static rh_status write_correlation(const reference_run *run, rh_error *error)
{
    rh_correlation *functions = RH_NEW(&run->cli->pool, rh_correlation, run->ready);
    if (!functions) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < run->ready; i++)
        functions[i] = run->results[i].correlation;
    return rh_correlation_write_files(&run->correlation, functions, run->ready, error);
}

static rh_status solve_and_write(rh_cli *cli, reference_run *run, rh_error *error)
{
    RH_TRY(read_request(cli, run, error));
    run->results = RH_NEW(&cli->pool, rh_reference_result, run->temperatures.count);
    if (!run->results) return RH_OUT_OF_MEMORY(error);
    run->settings.on_interim = keep_partial;
    run->settings.listener = run;
    const rh_status status = rh_reference_scan(&run->input, &run->settings, run->quantities, run->temperatures,
                                               &cli->context, run->results, error);
    if (!rh_has_results(status)) return status;
    run->ready = run->temperatures.count;
    RH_TRY(print_results(cli, run, error));
    const rh_ref_output output = output_of(run);
    if (run->settings.density && cli->writes) RH_TRY(rh_ref_output_density(run->flags.density, &output, error));
    if (run->settings.correlation && cli->writes) RH_TRY(write_correlation(run, error));
    return status;
}

static rh_status run_command(rh_cli *cli, rh_error *error)
{
    reference_run run = {.cli = cli};
    const rh_status status = solve_and_write(cli, &run, error);
    for (size_t i = 0; run.results && i < run.temperatures.count; i++)
        rh_reference_result_free(&run.results[i]);
    rh_case_free(&run.input);
    return status;
}

int main(int argc, char **argv)
{
    static const rh_command command = {.usage = "CASE",
                                       .summary = "Solve the case",
                                       .least_arguments = 1,
                                       .most_arguments = 1,
                                       .groups = {{.title = "Solver", .table = rh_reference_options},
                                                  {.title = "Temperatures", .table = rh_temperature_options},
                                                  {.title = "Results", .table = flag_table},
                                                  {.title = "Correlation functions", .table = rh_correlation_options}},
                                       .run = run_command};
    static const rh_program program = {
        .name = "ringhop-reference",
        .summary = "exact thermal averages, without sampling",
        .description =
            "Diagonalises the Hamiltonian of CASE, or the transfer matrix of its ring of N beads, on grids "
            "that it refines until the results stop changing. Elements take over for a hard case of one coordinate, "
            "and lighter masses for a nearly classical one. A case with baths, or with too many harmonic modes for a "
            "grid, "
            "is cooled as a tree of tensors. Each result comes with an error that covers every truncation and "
            "rounding.\n"
            "The exit code is 3 if a result has not converged. Adiabatic populations count towards that "
            "only if --observe names them.",
        .examples = "ringhop-reference cases/paper-1.ini\n"
                    "ringhop-reference cases/paper-1.ini --beads 16 --density density.csv\n"
                    "ringhop-reference cases/paper-2.ini --correlate gaussian --times 0:12:0.1 --curve kubo.csv\n"
                    "ringhop-reference cases/jahn-teller.ini --temperature \"100, 200, 300 K\" --json",
        .commands = &command,
        .command_count = 1};
    return rh_cli_main(&program, argc, argv);
}
