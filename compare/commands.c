/* Each command checks that it can write before it runs anything, and prints its results before it writes them. */
#include "compare/commands.h"

#include "common/base/file.h"
#include "common/cli/home.h"
#include "compare/check.h"
#include "compare/study.h"

#include <math.h>

typedef struct {
    const char *out, *checkpoints;
    double false_alarm;
    bool quick;
    const char *studies, *seed, *kernel;
    rh_text_list varied;
    const char *coordinate, *against, *junit;
    double relative_tolerance;
} flags;

#define FIELD(name) .offset = offsetof(flags, name)
#define COORDINATE_OPTION                                                                                              \
    {                                                                                                                  \
        "coordinate", "NAME", "Draw surfaces and densities along this coordinate; by default, the first",              \
            RH_OPTION_TEXT, FIELD(coordinate)                                                                          \
    }

const rh_option rh_report_options[] = {
    {"out", "DIR", "Write index.html, README.md, the tables and the figures there", RH_OPTION_TEXT, FIELD(out)},
    {"checkpoint", "DIR", "Save each run there as it goes, and go on from what is there", RH_OPTION_TEXT,
     FIELD(checkpoints)},
    {"false-alarm", "P", "The chance, at most, that correct code fails; by default 0.001", RH_OPTION_POSITIVE,
     FIELD(false_alarm)},
    {0}};

const rh_option rh_paper_options[] = {
    {"quick", NULL, "Shorten Table 1 from T = 1e7 to T = 1e5", RH_OPTION_SWITCH, FIELD(quick)},
    {"seed", "N", "The seed from which each run's own follows", RH_OPTION_TEXT, FIELD(seed)},
    {"kernel", "NAME", "The sampler's kernel; by default, the best that the processor has", RH_OPTION_TEXT,
     FIELD(kernel)},
    {"studies", "FILE", "Run these studies in place of cases/studies/lu-zhou-2017.json", RH_OPTION_TEXT,
     FIELD(studies)},
    {0}};

const rh_option rh_study_options[] = {
    {"vary", "KEY=A,B,C",
     "A flag of the sampler, beta, temperature or a [define], and its values. Write define.KEY for a "
     "[define] that has a flag's name. Repeat it to vary several together",
     RH_OPTION_LIST, FIELD(varied)},
    COORDINATE_OPTION,
    {0}};

const rh_option rh_check_options[] = {
    {"against", "FILE",
     "Judge the results in this CSV file, with the columns quantity,value,ci95 and perhaps beads, case and unit",
     RH_OPTION_TEXT, FIELD(against)},
    {"relative-tolerance", "R",
     "Noise and step bias must be below this fraction of each quantity's thermal standard deviation; by default 0.01. "
     "--tolerance gives one absolute number instead",
     RH_OPTION_POSITIVE, FIELD(relative_tolerance)},
    {"junit", "FILE", "Also write the verdicts as JUnit XML", RH_OPTION_TEXT, FIELD(junit)},
    COORDINATE_OPTION,
    {0}};

/* One command as it runs. */
typedef struct {
    rh_cli *cli;
    flags given;
    rh_solvers solvers;
    rh_page page;
} job;

static const char *in_folder(job *j, const char *name)
{
    const char *path = rh_pool_printf(&j->cli->pool, "%s/%s", j->given.out, name);
    return path ? path : "";
}

static rh_status probe_output(const job *j, const char *path, rh_error *error)
{
    bool is_input = j->given.against && rh_file_same(path, j->given.against);
    for (size_t i = 0; i < j->cli->argument_count; i++)
        is_input |= rh_file_same(path, j->cli->arguments[i]);
    if (is_input) return RH_FAIL(error, RH_BAD_INPUT, "%s: the results would replace this input", path);
    return rh_file_probe(path, error);
}

static rh_status prepare_output(job *j, rh_error *error)
{
    j->solvers.checkpoints = j->given.checkpoints;
    if (j->given.checkpoints) rh_cli_catch_signals(j->cli);
    if (!j->cli->writes) return RH_OK;
    if (j->given.checkpoints) RH_TRY(rh_file_make_folder(j->given.checkpoints, error));
    if (j->given.out) {
        RH_TRY(rh_file_make_folder(j->given.out, error));
        RH_TRY(probe_output(j, in_folder(j, "tables.csv"), error));
    }
    return j->given.junit ? probe_output(j, j->given.junit, error) : RH_OK;
}

/* `document` is NULL unless --json is given. */
static rh_status print_results(job *j, json_t *document, rh_error *error)
{
    if (j->cli->common.json) return rh_cli_print_json(j->cli, document, error);
    if (j->page.pool.failed) return RH_OUT_OF_MEMORY(error);
    rh_page_write_plain(j->cli->out, &j->page);
    fflush(j->cli->out);
    return RH_OK;
}

static rh_status publish(job *j, rh_error *error)
{
    RH_TRY(rh_page_publish(&j->page, j->given.out, &j->cli->context, error));
    rh_context_note(&j->cli->context, "the report is %s", in_folder(j, "index.html"));
    return RH_OK;
}

static rh_status write_studies(job *j, const rh_study_list *studies, rh_error *error)
{
    if (studies->title)
        RH_TRY(rh_file_write(in_folder(j, "tables.csv"), rh_studies_write_printed_rows, studies, error));
    RH_TRY(rh_file_write(in_folder(j, studies->title ? "runs.csv" : "tables.csv"), rh_studies_write_all_rows, studies,
                         error));
    RH_TRY(rh_file_write(in_folder(j, "bead-bias.csv"), rh_studies_write_bead_bias, studies, error));
    return publish(j, error);
}

static rh_status run_studies(job *j, rh_study_list *studies, rh_error *error)
{
    RH_TRY(rh_studies_prepare(studies, &j->solvers, error));
    RH_TRY(prepare_output(j, error));
    RH_TRY(rh_studies_run(studies, &j->solvers, j->given.false_alarm, error));
    if (j->cli->writes) {
        rh_studies_describe(studies, &j->solvers, &j->page);
        RH_TRY(print_results(j, j->cli->common.json ? rh_studies_json(studies) : NULL, error));
        if (j->given.out) RH_TRY(write_studies(j, studies, error));
    }
    return rh_verdict_status(rh_studies_verdict(studies));
}

static rh_status paper(job *j, rh_error *error)
{
    static const char *const changes[] = {"beta", "temperature", "set", "observe", "plugin"};
    rh_cli *cli = j->cli;
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
        if (rh_cli_given(cli, changes[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "--%s: the paper's studies are fixed; use `study` to change one",
                           changes[i]);
    const char *path = j->given.studies;
    if (!path) {
        RH_TRY(rh_home_cases(&cli->pool, &path, error));
        path = rh_pool_printf(&cli->pool, "%s/studies/lu-zhou-2017.json", path);
        if (!path) return RH_OUT_OF_MEMORY(error);
    }
    rh_study_list studies = {0};
    RH_TRY(rh_studies_read(&studies, path, j->given.quick, &cli->pool, error));
    rh_setting passed[2];
    studies.settings.items = passed;
    if (j->given.seed) passed[studies.settings.count++] = (rh_setting){"seed", j->given.seed, "--seed"};
    if (j->given.kernel) passed[studies.settings.count++] = (rh_setting){"kernel", j->given.kernel, "--kernel"};
    return run_studies(j, &studies, error);
}

static rh_status study(job *j, rh_error *error)
{
    rh_study plan = {
        .path = j->cli->arguments[0], .observe = j->cli->common.observe, .coordinate = j->given.coordinate};
    RH_TRY(rh_study_from_flags(&plan, &j->given.varied, &j->cli->pool, error));
    rh_study_list studies = {.items = &plan, .count = 1};
    return run_studies(j, &studies, error);
}

/* Here a tolerance is what the verdict needs, so the sampler does not get it. The command line's wins over the file's.
 */
static rh_status set_goal(const job *j, rh_check *c, rh_error *error)
{
    const bool is_relative = rh_cli_given(j->cli, "relative-tolerance") != NULL;
    if (is_relative && rh_cli_given(j->cli, "tolerance"))
        return RH_FAIL(error, RH_BAD_INPUT, "give --tolerance or --relative-tolerance, not both");
    c->goal = (rh_check_goal){.tolerance = is_relative ? (double)NAN : c->settings.tolerance,
                              .relative_tolerance = j->given.relative_tolerance,
                              .false_alarm = j->given.false_alarm / (double)j->cli->argument_count};
    c->settings.tolerance = NAN;
    return RH_OK;
}

static rh_status prepare_check(job *j, const char *path, const rh_columns *foreign, rh_check *c, rh_error *error)
{
    rh_question *question = &c->question;
    RH_TRY(rh_solvers_read(&j->solvers, path, NULL, &question->c, error));
    question->label = rh_words(&j->solvers.pool, "%s", question->c->name);
    question->densities = j->given.out != NULL;
    RH_TRY(rh_question_set_coordinate(question, j->given.coordinate, error));
    const rh_quantity_kinds kinds = {.offered = RH_USUAL_QUANTITIES & ~(unsigned)(foreign ? 0 : RH_LOG_Z),
                                     .usual = RH_OBSERVABLE | RH_POPULATION | RH_ENERGY};
    RH_TRY(rh_quantities_select(question->c, j->cli->common.observe, kinds, &j->solvers.pool, &question->quantities,
                                error));
    RH_TRY(rh_pimd_settings_init(&c->settings, question->c, error));
    RH_TRY(rh_cli_apply(j->cli, rh_pimd_options, &c->settings, error));
    RH_TRY(set_goal(j, c, error));
    if (!foreign) return RH_OK;
    if (!rh_cli_given(j->cli, "beads")) c->settings.beads = 0; /* the case's own are for our sampler */
    return rh_check_read_foreign(c, foreign, &j->solvers, error);
}

/* A case that a solver refuses must not cost the others their results. Gives the first refusal in `refusal`. */
static rh_status run_checks(job *j, rh_check_list *checks, rh_error *refusal, rh_error *error)
{
    for (rh_check *c = checks->items; c < checks->items + checks->count; c++) {
        rh_error failure = {""};
        const rh_status status = (j->given.against ? rh_check_foreign : rh_check_sampler)(c, &j->solvers, &failure);
        if (status != RH_OK && (status != RH_BAD_INPUT || checks->count == 1))
            return RH_FAIL(error, status, "%s", failure.message);
        if (status != RH_OK) {
            if (!refusal->message[0]) rh_error_set(refusal, "%s: %s", c->question.label, failure.message);
            *c = (rh_check){.question = c->question,
                            .settings = c->settings,
                            .verdict = RH_VERDICT_INCONCLUSIVE,
                            .failure = rh_words(&j->solvers.pool, "%s", failure.message)};
        }
        checks->verdict = rh_verdict_worse(checks->verdict, c->verdict);
    }
    return RH_OK;
}

static rh_status report_checks(job *j, const rh_check_list *checks, rh_error *error)
{
    rh_checks_describe(checks, &j->solvers, &j->page);
    RH_TRY(print_results(j, j->cli->common.json ? rh_checks_json(checks) : NULL, error));
    if (j->given.junit) RH_TRY(rh_file_write(j->given.junit, rh_checks_write_junit, checks, error));
    if (!j->given.out) return RH_OK;
    RH_TRY(rh_file_write(in_folder(j, "tables.csv"), rh_checks_write_csv, checks, error));
    return publish(j, error);
}

static rh_status check(job *j, rh_error *error)
{
    rh_cli *cli = j->cli;
    rh_check_list checks = {.items = RH_NEW(&cli->pool, rh_check, cli->argument_count), .count = cli->argument_count};
    if (!checks.items) return RH_OUT_OF_MEMORY(error);
    rh_columns foreign;
    if (j->given.against) RH_TRY(rh_columns_read(&foreign, j->given.against, &cli->pool, error));
    for (size_t i = 0; i < checks.count; i++)
        RH_TRY(prepare_check(j, cli->arguments[i], j->given.against ? &foreign : NULL, &checks.items[i], error));
    RH_TRY(prepare_output(j, error));
    rh_error refusal = {""};
    RH_TRY(run_checks(j, &checks, &refusal, error));
    if (cli->writes) RH_TRY(report_checks(j, &checks, error));
    if (!refusal.message[0]) return rh_verdict_status(checks.verdict);
    return RH_FAIL(error, checks.verdict == RH_VERDICT_FAIL ? RH_DISAGREE : RH_BAD_INPUT, "%s", refusal.message);
}

static rh_status perform(rh_cli *cli, const rh_option *options, rh_status (*command)(job *, rh_error *),
                         rh_error *error)
{
    job j = {.cli = cli, .given = {.false_alarm = 1e-3, .relative_tolerance = 0.01}, .solvers = {.cli = cli}};
    RH_TRY(rh_cli_apply(cli, rh_report_options, &j.given, error));
    RH_TRY(rh_cli_apply(cli, options, &j.given, error));
    if (j.given.false_alarm < 1e-12 || j.given.false_alarm > 0.5)
        return RH_FAIL(error, RH_BAD_INPUT, "--false-alarm: must be from 1e-12 to 0.5");
    const rh_status status = command(&j, error);
    rh_pool_free(&j.page.pool);
    rh_solvers_free(&j.solvers);
    return status;
}

rh_status rh_command_paper(rh_cli *cli, rh_error *error)
{
    return perform(cli, rh_paper_options, paper, error);
}

rh_status rh_command_study(rh_cli *cli, rh_error *error)
{
    return perform(cli, rh_study_options, study, error);
}

rh_status rh_command_check(rh_cli *cli, rh_error *error)
{
    return perform(cli, rh_check_options, check, error);
}
