#include "compare/command/study_commands.h"

#include "common/cli/home.h"
#include "compare/command/invocation.h"
#include "compare/paper/studies_file.h"
#include "compare/report/csv_tables.h"
#include "compare/report/study_json.h"
#include "compare/report/study_page.h"
#include "compare/study/study_runs.h"
#include "compare/study/study_verdict.h"
#include "compare/study/vary_flags.h"

/* rh_cli_read_case, with a row's overrides in place of the command line's. */
static rh_status read_case(void *reader, const char *path, const rh_case_overrides *overrides, rh_case *c,
                           rh_error *error)
{
    rh_cli *cli = reader;
    const rh_case_overrides given = cli->common.overrides;
    cli->common.overrides = *overrides;
    const rh_status status = rh_cli_read_case(cli, path, c, error);
    cli->common.overrides = given;
    return status;
}

/* For studies from a file, tables.csv is kept for the rows that the paper has. */
static rh_status report(rh_invocation *invocation, const rh_study_list *studies, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    rh_studies_describe(studies, &invocation->solvers, &invocation->page);
    RH_TRY(cli->common.json ? rh_cli_print_json(cli, rh_studies_json(studies), error)
                            : rh_print_page(invocation, error));
    if (!invocation->flags.out) return RH_OK;
    const bool is_from_file = studies->plans->title != NULL;
    if (is_from_file)
        RH_TRY(rh_write_report_file(invocation, "tables.csv", rh_studies_write_printed_rows, studies, error));
    const char *all_rows = is_from_file ? "runs.csv" : "tables.csv";
    RH_TRY(rh_write_report_file(invocation, all_rows, rh_studies_write_all_rows, studies, error));
    RH_TRY(rh_write_report_file(invocation, "bead-bias.csv", rh_studies_write_bead_bias, studies, error));
    return rh_publish_page(invocation, error);
}

static rh_status run_plans(rh_invocation *invocation, const rh_study_plan_list *plans, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    const rh_study_inputs inputs = {.overrides = cli->common.overrides,
                                    .flagged_kinds = rh_flagged_kinds(&cli->common.series),
                                    .sampler_flags = invocation->sampler_flags,
                                    .read_case = read_case,
                                    .reader = cli};
    rh_study_list studies;
    RH_TRY(rh_studies_prepare(&studies, plans, &inputs, &invocation->solvers, error));
    RH_TRY(rh_prepare_output(invocation, error));
    RH_TRY(rh_studies_run(&studies, &invocation->solvers, invocation->flags.false_alarm, error));
    if (cli->writes) RH_TRY(report(invocation, &studies, error));
    return rh_verdict_status(rh_studies_verdict(&studies));
}

static rh_status study_case(rh_invocation *invocation, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    rh_study_plan plan = {
        .path = cli->arguments[0], .observe = cli->common.observe, .coordinate = invocation->flags.coordinate};
    RH_TRY(rh_plan_from_vary_flags(&plan, &invocation->flags.varied, &cli->pool, error));
    return run_plans(invocation, &(rh_study_plan_list){.items = &plan, .count = 1}, error);
}

#define FLAG_OF_ROW(kind, bit, name, shape, flag, help) flag,

/* Every command takes these flags, but the paper's figures hold only for its own cases and quantities. */
static rh_status refuse_changes(const rh_cli *cli, rh_error *error)
{
    static const char *const changes[] = {"beta",    "temperature", "set",
                                          "observe", "plugin",      RH_QUANTITY_TABLE(RH_SKIP_ROW, FLAG_OF_ROW)};
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
        if (rh_cli_given(cli, changes[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "--%s: the paper's studies are fixed; use `study` to change one",
                           changes[i]);
    return RH_OK;
}

static rh_status find_shipped_studies(rh_pool *pool, const char **path, rh_error *error)
{
    const char *cases = NULL;
    RH_TRY(rh_home_cases(pool, &cases, error));
    *path = rh_pool_printf(pool, "%s/studies/lu-zhou-2017.json", cases);
    return *path ? RH_OK : RH_OUT_OF_MEMORY(error);
}

static rh_status rerun_paper(rh_invocation *invocation, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    const rh_compare_flags *flags = &invocation->flags;
    RH_TRY(refuse_changes(cli, error));
    const char *path = flags->studies;
    if (!path) RH_TRY(find_shipped_studies(&cli->pool, &path, error));
    rh_study_plan_list plans;
    RH_TRY(rh_read_study_plans(&plans, path, flags->quick, &cli->pool, error));

    rh_setting for_sampler[2];
    size_t count = 0;
    if (flags->seed) for_sampler[count++] = (rh_setting){.name = "seed", .value = flags->seed, .where = "--seed"};
    if (flags->kernel)
        for_sampler[count++] = (rh_setting){.name = "kernel", .value = flags->kernel, .where = "--kernel"};
    plans.settings = (rh_setting_list){.items = for_sampler, .count = count};
    return run_plans(invocation, &plans, error);
}

rh_status rh_command_study(rh_cli *cli, rh_error *error)
{
    return rh_invoke(cli, rh_study_options, study_case, error);
}

rh_status rh_command_paper(rh_cli *cli, rh_error *error)
{
    return rh_invoke(cli, rh_paper_options, rerun_paper, error);
}
