#include "compare/command/check_command.h"

#include "compare/check/external_check.h"
#include "compare/command/invocation.h"
#include "compare/report/check_json.h"
#include "compare/report/check_page.h"
#include "compare/report/csv_tables.h"
#include "compare/report/junit.h"

#include <math.h>

/* The tolerance comes as one of the sampler's settings, from a flag or from the case. A relative one wins over the
 * case's. */
static rh_status set_goal(const rh_invocation *invocation, rh_check_request *request, rh_error *error)
{
    const rh_cli *cli = invocation->cli;
    const bool is_relative = rh_cli_given(cli, "relative-tolerance") != NULL;
    if (is_relative && rh_cli_given(cli, "tolerance"))
        return RH_FAIL(error, RH_BAD_INPUT, "give --tolerance or --relative-tolerance, not both");
    request->goal =
        (rh_check_goal){.tolerance = is_relative ? (double)NAN : request->settings.tolerance,
                        .relative_tolerance = invocation->flags.relative_tolerance,
                        .false_alarm = rh_false_alarm_of_each(invocation->flags.false_alarm, cli->argument_count)};
    return RH_OK;
}

/* `external` is another code's results, or NULL. */
static rh_status prepare_check(rh_invocation *invocation, const char *path, const rh_columns *external, rh_check *check,
                               rh_error *error)
{
    rh_cli *cli = invocation->cli;
    rh_case *c = rh_solvers_new_case(&invocation->solvers);
    if (!c) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_cli_read_case(cli, path, c, error));
    rh_check_request request = {.c = c,
                                .observe = cli->common.observe,
                                .flagged_kinds = rh_flagged_kinds(&cli->common.series),
                                .is_external = external != NULL,
                                .wants_density = invocation->flags.out != NULL,
                                .coordinate = invocation->flags.coordinate};
    RH_TRY(rh_sampler_settings_of(c, invocation->sampler_flags, &request.settings, error));
    RH_TRY(set_goal(invocation, &request, error));
    /* The case's [pimd] section is for our sampler, so only flags describe another code's ring. */
    if (external) RH_TRY(rh_sampler_settings_of(NULL, invocation->sampler_flags, &request.settings, error));
    RH_TRY(rh_check_init(check, &request, &invocation->solvers, error));
    return external ? rh_check_read_external(check, external, &invocation->solvers, error) : RH_OK;
}

static rh_status report(rh_invocation *invocation, const rh_check_list *checks, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    const rh_compare_flags *flags = &invocation->flags;
    rh_checks_describe(checks, &invocation->solvers, &invocation->page);
    RH_TRY(cli->common.json ? rh_cli_print_json(cli, rh_checks_json(checks), error) : rh_print_page(invocation, error));
    if (flags->junit) RH_TRY(rh_file_write(flags->junit, rh_checks_write_junit, checks, error));
    if (!flags->out) return RH_OK;
    RH_TRY(rh_write_report_file(invocation, "tables.csv", rh_checks_write_csv, checks, error));
    return rh_publish_page(invocation, error);
}

/* A case that was refused is bad input, unless another has failed, which matters more. */
static rh_status status_of(const rh_check_list *checks, rh_error *error)
{
    const rh_status if_refused = checks->verdict == RH_VERDICT_FAIL ? RH_DISAGREE : RH_BAD_INPUT;
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++)
        if (check->refusal) return RH_FAIL(error, if_refused, "%s: %s", check->task.label, check->refusal);
    return rh_verdict_status(checks->verdict);
}

static rh_status check_cases(rh_invocation *invocation, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    const char *against = invocation->flags.against;
    rh_check_list checks = {.items = RH_NEW(&cli->pool, rh_check, cli->argument_count), .count = cli->argument_count};
    if (!checks.items) return RH_OUT_OF_MEMORY(error);
    rh_columns external;
    if (against) RH_TRY(rh_columns_read(&external, against, &cli->pool, error));
    for (size_t i = 0; i < checks.count; i++)
        RH_TRY(prepare_check(invocation, cli->arguments[i], against ? &external : NULL, &checks.items[i], error));
    RH_TRY(rh_prepare_output(invocation, error));
    RH_TRY(rh_checks_run(&checks, &invocation->solvers, error));
    if (cli->writes) RH_TRY(report(invocation, &checks, error));
    return status_of(&checks, error);
}

rh_status rh_command_check(rh_cli *cli, rh_error *error)
{
    return rh_invoke(cli, rh_check_options, check_cases, error);
}
