/* ringhop-pimd */
#include "common/base/file.h"
#include "common/cli/cli.h"
#include "common/cli/temperature_flags.h"
#include "common/options/number_list.h"
#include "pimd/output/csv_output.h"
#include "pimd/output/json_output.h"
#include "pimd/output/text_output.h"
#include "pimd/output/xyz_output.h"
#include "pimd/pimd.h"

#include <string.h>

/* Each replica keeps every bin of every level. */
enum { DEFAULT_BINS = 100, MOST_BINS = 10000 };

typedef struct {
    bool defaults;
    const char *checkpoint, *running_average, *histogram, *along, *range, *trajectory;
    double checkpoint_seconds;
    size_t bins;
    rh_correlation_flags correlation;
} own_flags;

#define AT(field) .offset = offsetof(own_flags, field)

static const rh_option own_options[] = {
    {"defaults", NULL, "Ignore the case's [pimd] section", RH_OPTION_SWITCH, AT(defaults)},
    {"checkpoint", "FILE", "Save there at intervals and on SIGTERM or SIGINT; go on from there if it exists",
     RH_OPTION_TEXT, AT(checkpoint)},
    {"checkpoint-every", "SECONDS", "Time between checkpoints (default: 300)", RH_OPTION_POSITIVE,
     AT(checkpoint_seconds)},
    {"running-average", "FILE", "Write the averages against time as CSV", RH_OPTION_TEXT, AT(running_average)},
    {"histogram", "FILE", "Write the density of beads on each surface, and the free-energy profile, as CSV",
     RH_OPTION_TEXT, AT(histogram)},
    {"along", "NAME", "The histogram's coordinate or observable (default: the first coordinate)", RH_OPTION_TEXT,
     AT(along)},
    {"range", "LOW,HIGH", "The histogram's ends (default: round the density)", RH_OPTION_TEXT, AT(range)},
    {"bins", "COUNT", "The histogram's bins (default: 100)", RH_OPTION_COUNT, AT(bins), .least = 1, .most = MOST_BINS},
    {"trajectory", "FILE", "Write each replica's last ring as extended XYZ, for a case with [atoms]", RH_OPTION_TEXT,
     AT(trajectory)},
    {0}};

/* A coordinate wins over an observable of the same name. */
static rh_status find_axis(const rh_case *c, const char *name, rh_histogram_request *histogram, rh_error *error)
{
    for (histogram->index = 0; histogram->index < c->dimension; histogram->index++)
        if (strcmp(c->coordinates[histogram->index].name, name) == 0) return RH_OK;
    histogram->is_of_observable = true;
    for (histogram->index = 0; histogram->index < c->observable_count; histogram->index++)
        if (strcmp(c->observables[histogram->index].name, name) == 0) return RH_OK;
    if (c->dimension == 0) return RH_FAIL(error, RH_BAD_INPUT, "--along: %s has no coordinates", c->path);
    return RH_FAIL(error, RH_BAD_INPUT, "--along: %s has no coordinate '%s', and no such observable; its first is '%s'",
                   c->path, name, c->coordinates[0].name);
}

static rh_status read_histogram(const rh_case *c, const own_flags *flags, rh_pool *pool,
                                rh_histogram_request *histogram, rh_error *error)
{
    histogram->bins = flags->histogram ? flags->bins : 0;
    if (flags->along) RH_TRY(find_axis(c, flags->along, histogram, error));
    if (!flags->range) return RH_OK;
    if (!flags->histogram) return RH_FAIL(error, RH_BAD_INPUT, "--range needs --histogram FILE");
    rh_number_list ends;
    RH_TRY(rh_number_list_read(flags->range, &(rh_list_rule){.where = "--range", .most = 2}, pool, &ends, error));
    if (ends.count < 2 || !isnormal(fmax(ends.items[1].value - ends.items[0].value, 0)))
        return RH_FAIL(error, RH_BAD_INPUT, "--range: expected LOW,HIGH with the lower end first, but got %s",
                       flags->range);
    histogram->lower = ends.items[0].value;
    histogram->upper = ends.items[1].value;
    return RH_OK;
}

static rh_status make_request(rh_cli *cli, const rh_case *c, own_flags *flags, rh_basis basis, rh_pimd_request *request,
                              rh_error *error)
{
    rh_pimd_wish wish = {
        .observe = cli->common.observe, .flagged = rh_flagged_kinds(&cli->common.series), .basis = basis};
    RH_TRY(rh_cli_apply(cli, rh_correlation_options, &flags->correlation, error));
    RH_TRY(rh_correlation_request_read(&flags->correlation, c, &cli->pool, &wish.correlation, error));
    RH_TRY(rh_pimd_request_init(request, c, wish, &cli->pool, error));
    RH_TRY(rh_cli_apply(cli, rh_dynamics_options, &request->dynamics, error));
    const bool has_real_time = wish.correlation && wish.correlation->kind != RH_IMAGINARY;
    if (!has_real_time && (request->dynamics.row || request->dynamics.dt > 0))
        return RH_FAIL(error, RH_BAD_INPUT, "--dynamics and --dynamics-dt need --correlate A, with --kind kubo");
    request->wants_rings = flags->trajectory != NULL;
    if (request->wants_rings && !c->atoms)
        return RH_FAIL(error, RH_BAD_INPUT, "--trajectory: %s has no [atoms] to write", c->path);
    return read_histogram(c, flags, &cli->pool, &request->histogram, error);
}

/* One call of the program. The arrays have an item for each temperature, and live in the command line's pool. */
typedef struct {
    own_flags flags;
    rh_case c;
    rh_pimd_settings settings;
    rh_pimd_request request;
    rh_beta_list temperatures;
    rh_pimd_result *results;
} sampler_call;

static rh_status read_call(rh_cli *cli, sampler_call *call, rh_error *error)
{
    rh_temperature_flags given = {0};
    RH_TRY(rh_cli_apply(cli, own_options, &call->flags, error));
    RH_TRY(rh_cli_apply(cli, rh_temperature_options, &given, error));
    RH_TRY(rh_temperature_flags_read(&given, &cli->pool, &call->temperatures, &cli->common.overrides, error));
    RH_TRY(rh_cli_read_case(cli, cli->arguments[0], &call->c, error));
    if (call->temperatures.count == 0) call->temperatures = (rh_beta_list){.betas = &call->c.beta, .count = 1};
    RH_TRY(rh_pimd_settings_init(&call->settings, call->flags.defaults ? NULL : &call->c, error));
    RH_TRY(rh_cli_apply(cli, rh_pimd_options, &call->settings, error));
    RH_TRY(make_request(cli, &call->c, &call->flags, call->settings.basis, &call->request, error));
    if (cli->writes) RH_TRY(rh_correlation_probe_files(&call->flags.correlation, error));
    if (cli->writes && call->flags.trajectory) RH_TRY(rh_file_probe(call->flags.trajectory, error));
    if (cli->writes && call->flags.running_average) RH_TRY(rh_file_probe(call->flags.running_average, error));
    return cli->writes && call->flags.histogram ? rh_file_probe(call->flags.histogram, error) : RH_OK;
}

static rh_status sample(rh_cli *cli, sampler_call *call, rh_error *error)
{
    const size_t count = call->temperatures.count;
    rh_case *cases = RH_NEW(&cli->pool, rh_case, count);
    rh_pimd_task *tasks = RH_NEW(&cli->pool, rh_pimd_task, count);
    call->results = RH_NEW(&cli->pool, rh_pimd_result, count);
    if (cli->pool.failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        cases[i] = rh_case_at(&call->c, call->temperatures.betas[i]);
        tasks[i] = (rh_pimd_task){.c = &cases[i], .settings = &call->settings, .request = &call->request};
    }
    const rh_pimd_job job = {.tasks = tasks,
                             .count = count,
                             .checkpoint = call->flags.checkpoint,
                             .checkpoint_seconds = call->flags.checkpoint_seconds};
    rh_cli_wait_for_saving(job.checkpoint != NULL);
    const rh_status status = rh_pimd_run_job(&job, &cli->context, call->results, error);
    rh_cli_wait_for_saving(false);
    return status;
}

/* A file has one column for the error, so that of a quantum average includes its bound on the bead bias. */
static rh_status write_correlation(rh_cli *cli, const sampler_call *call, rh_error *error)
{
    rh_correlation *functions = RH_NEW(&cli->pool, rh_correlation, call->temperatures.count);
    if (!functions) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < call->temperatures.count; i++) {
        const rh_sampled_correlation *sampled = &call->results[i].correlation;
        double *errors = RH_NEW(&cli->pool, double, sampled->function.curve.count);
        if (!errors) return RH_OUT_OF_MEMORY(error);
        for (size_t t = 0; t < sampled->function.curve.count; t++)
            errors[t] =
                sampled->function.curve.error[t] + (call->results[i].extrapolated ? rh_bead_bias_at(sampled, t) : 0);
        functions[i] = sampled->function;
        functions[i].curve.error = errors;
    }
    return rh_correlation_write_files(&call->flags.correlation, functions, call->temperatures.count, error);
}

/* Also prints what there is of a job that did not finish. */
static rh_status deliver(rh_cli *cli, const sampler_call *call, bool is_whole, rh_error *error)
{
    rh_pimd_output output = {.c = &call->c, .betas = call->temperatures.betas, .results = call->results};
    while (call->results && output.count < call->temperatures.count && call->results[output.count].count)
        output.count++;
    if (output.count == 0) return RH_OK;
    if (!is_whole) rh_cli_begin_partial(cli);
    if (cli->common.json)
        RH_TRY(rh_cli_print_json(cli, rh_pimd_output_json(&output), error));
    else
        rh_pimd_output_text(cli->out, &output);
    if (!is_whole || !cli->writes) return RH_OK;
    if (call->request.correlation) RH_TRY(write_correlation(cli, call, error));
    if (call->flags.trajectory) RH_TRY(rh_file_write(call->flags.trajectory, rh_pimd_write_rings, &output, error));
    if (call->flags.running_average)
        RH_TRY(rh_file_write(call->flags.running_average, rh_pimd_write_running_average, &output, error));
    return call->flags.histogram ? rh_file_write(call->flags.histogram, rh_pimd_write_histogram, &output, error)
                                 : RH_OK;
}

static rh_status sample_and_deliver(rh_cli *cli, sampler_call *call, rh_error *error)
{
    RH_TRY(read_call(cli, call, error));
    const rh_status status = sample(cli, call, error);
    if (rh_has_results(status) || (status == RH_FAILED && rh_context_stopped(&cli->context)))
        RH_TRY(deliver(cli, call, rh_has_results(status), error));
    return status;
}

static rh_status run(rh_cli *cli, rh_error *error)
{
    sampler_call call = {.flags.bins = DEFAULT_BINS};
    const rh_status status = sample_and_deliver(cli, &call, error);
    for (size_t i = 0; call.results && i < call.temperatures.count; i++)
        rh_pimd_result_free(&call.results[i]);
    rh_case_free(&call.c);
    return status;
}

int main(int argc, char **argv)
{
    static const rh_command command = {
        .usage = "CASE",
        .summary = "sample the case",
        .least_arguments = 1,
        .most_arguments = 1,
        .groups = {{"Settings, which a case's [pimd] section may give too", rh_pimd_options},
                   {"Temperatures", rh_temperature_options},
                   {"Correlation functions", rh_correlation_options},
                   {"Real time", rh_dynamics_options},
                   {"Files", own_options}},
        .run = run};
    static const rh_program program = {
        .name = "ringhop-pimd",
        .summary = "thermal averages by path-integral molecular dynamics with surface hopping",
        .description = "Samples ring polymers on the case's coupled surfaces, and gives each average with its 95% "
                       "interval. Settings "
                       "that are not given are chosen from the case and printed.\n"
                       "A result that cannot be trusted is marked, with the reason, and the exit code is then 3.",
        .examples = "ringhop-pimd case.ini --tolerance 2e-4\n"
                    "ringhop-pimd case.ini --correlate position --kind imaginary --tolerance 1e-3 --curve curve.csv\n"
                    "ringhop-pimd case.ini --integrator baoab --hops single --eta 5 --beads 16 --dt 1/400 --time 1e4",
        .commands = &command,
        .command_count = 1};
    return rh_cli_main(&program, argc, argv);
}
