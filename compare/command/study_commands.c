#include "compare/command/study_commands.h"

#include "common/cli/home.h"
#include "compare/command/delivery.h"
#include "compare/paper/studies_file.h"
#include "compare/report/csv_tables.h"
#include "compare/report/study_json.h"
#include "compare/report/study_page.h"
#include "compare/study/dynamics_study.h"
#include "compare/study/study_runs.h"
#include "compare/study/study_verdict.h"
#include "compare/study/varied_setting.h"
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

static rh_status run(void *studies, rh_invocation *invocation, rh_error *error)
{
    return rh_studies_run(studies, &invocation->solvers, invocation->flags.false_alarm, error);
}

static void describe(const void *studies, const rh_solvers *solvers, bool is_partial, rh_page *page)
{
    const rh_study_list shown = is_partial ? rh_studies_so_far(studies, &page->pool) : *(const rh_study_list *)studies;
    rh_studies_describe(&shown, solvers, page);
}

static json_t *json_of(const void *studies, bool is_partial)
{
    if (!is_partial) return rh_studies_json(studies);
    rh_pool pool = {0};
    const rh_study_list shown = rh_studies_so_far(studies, &pool);
    json_t *document = pool.failed ? NULL : rh_studies_json(&shown);
    rh_pool_free(&pool);
    return document;
}

/* For studies from a file, tables.csv is kept for the rows that the paper has. */
static rh_status write_files(const void *work, rh_invocation *invocation, rh_error *error)
{
    const rh_study_list *studies = work;
    if (!invocation->flags.out) return RH_OK;
    const bool is_from_file = studies->plans->title != NULL;
    if (is_from_file)
        RH_TRY(rh_write_report_file(invocation, "tables.csv", rh_studies_write_printed_rows, studies, error));
    const char *all_rows = is_from_file ? "runs.csv" : "tables.csv";
    RH_TRY(rh_write_report_file(invocation, all_rows, rh_studies_write_all_rows, studies, error));
    return rh_write_report_file(invocation, "bead-bias.csv", rh_studies_write_bead_bias, studies, error);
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
    RH_TRY(rh_dynamics_prepare(&studies, &inputs, &invocation->solvers, error));
    const rh_delivery delivery = {
        .work = &studies, .run = run, .describe = describe, .json = json_of, .write_files = write_files};
    RH_TRY(rh_deliver(invocation, &delivery, error));
    return rh_verdict_status(rh_studies_verdict(&studies));
}

/* One study for each temperature of a list. */
static rh_status study_at_each_temperature(rh_invocation *invocation, const rh_study_plan *plan, rh_error *error)
{
    rh_pool *pool = &invocation->cli->pool;
    const size_t count = invocation->temperatures.count;
    rh_study_plan *plans = RH_NEW(pool, rh_study_plan, count);
    rh_setting *settings = RH_NEW(pool, rh_setting, count);
    if (!plans || !settings) return RH_OUT_OF_MEMORY(error);
    for (size_t t = 0; t < count; t++) {
        settings[t] = rh_temperature_setting(invocation, t);
        plans[t] = *plan;
        plans[t].name = rh_words(pool, "%s-%zu", plan->name, t + 1);
        plans[t].settings = (rh_setting_list){.items = &settings[t], .count = 1};
        plans[t].presentation.title = rh_words(pool, "At %s", rh_temperature_label(invocation, t));
    }
    const rh_setting_list varied = plan->rows[0].settings;
    for (size_t k = 0; k < varied.count; k++)
        if (rh_settings_clash(&varied.items[k], settings))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: %s has a list too; give only one", varied.items[k].where,
                           settings->where);
    return run_plans(invocation, &(rh_study_plan_list){.items = plans, .count = count}, error);
}

/* A list of temperatures is what varies, if nothing else does. */
static rh_status study_case(rh_invocation *invocation, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    rh_text_list *varied = &invocation->flags.varied;
    const bool has_list = invocation->temperatures.count > 1, varies_list = has_list && !varied->count;
    if (varies_list) {
        const char *name = rh_temperature_setting(invocation, 0).name;
        varied->items[varied->count++] = rh_words(&cli->pool, "%s=%s", name, rh_cli_given(cli, name));
    }
    rh_study_plan plan = {
        .path = cli->arguments[0], .observe = cli->common.observe, .coordinate = invocation->flags.coordinate};
    RH_TRY(rh_plan_from_vary_flags(&plan, varied, &cli->pool, error));
    if (has_list && !varies_list) return study_at_each_temperature(invocation, &plan, error);
    return run_plans(invocation, &(rh_study_plan_list){.items = &plan, .count = 1}, error);
}

#define FLAG_OF_ROW(kind, bit, name, shape, unit, flag, help) flag,

/* Every command takes these flags, but the paper's figures hold only for its own cases and quantities. */
static rh_status refuse_changes(const rh_cli *cli, rh_error *error)
{
    static const char *const changes[] = {
        "beta",   "temperature", "set",
        "ratio",  "levels",      "observe",
        "plugin", "socket",      RH_QUANTITY_TABLE(RH_SKIP_ROW, RH_SKIP_ROW, FLAG_OF_ROW)};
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
    const rh_study_length length = flags->brief ? RH_BRIEF_STUDIES : flags->quick ? RH_QUICK_STUDIES : RH_FULL_STUDIES;
    RH_TRY(rh_read_study_plans(&plans, path, length, &cli->pool, error));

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
