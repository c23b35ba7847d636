#include "compare/command/check_command.h"

#include "compare/check/external_curve.h"
#include "compare/check/external_rows.h"
#include "compare/command/delivery.h"
#include "compare/report/check_json.h"
#include "compare/report/check_page.h"
#include "compare/report/csv_tables.h"
#include "compare/report/curve_data.h"
#include "compare/report/junit.h"

#include <math.h>

/* The report has them all. */
enum { MOST_ROWS_WARNED_OF = 10 };

/* The tolerance comes as one of the sampler's settings, from a flag or from the case. A relative one wins over the
 * case's. */
static rh_status set_goal(const rh_invocation *invocation, size_t check_count, rh_check_request *request,
                          rh_error *error)
{
    const rh_cli *cli = invocation->cli;
    const bool is_relative = rh_cli_given(cli, "relative-tolerance") != NULL;
    if (is_relative && rh_cli_given(cli, "tolerance"))
        return RH_FAIL(error, RH_BAD_INPUT, "give --tolerance or --relative-tolerance, not both");
    request->goal = (rh_check_goal){.tolerance = {.absolute = is_relative ? (double)NAN : request->settings.tolerance,
                                                  .relative = invocation->flags.relative_tolerance},
                                    .false_alarm = rh_false_alarm_of_each(invocation->flags.false_alarm, check_count)};
    return RH_OK;
}

static rh_status make_request(rh_invocation *invocation, const char *path, size_t check_count,
                              rh_check_request *request, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    rh_case *c = rh_solvers_new_case(&invocation->solvers);
    if (!c) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_cli_read_case(cli, path, c, error));
    *request = (rh_check_request){.c = c,
                                  .observe = cli->common.observe,
                                  .flagged_kinds = rh_flagged_kinds(&cli->common.series),
                                  .is_approximate = invocation->flags.is_approximate,
                                  .is_external = invocation->flags.against != NULL,
                                  .wants_figures = invocation->flags.out != NULL,
                                  .coordinate = invocation->flags.coordinate};
    RH_TRY(rh_correlation_request_read(&invocation->flags.correlation, c, &invocation->solvers.pool,
                                       &request->correlation, error));
    RH_TRY(rh_sampler_settings_of(c, invocation->sampler_flags, &request->settings, error));
    RH_TRY(set_goal(invocation, check_count, request, error));
    /* The case's [pimd] section is for our sampler, so only flags describe another code's ring. */
    if (!request->is_external) return RH_OK;
    return rh_sampler_settings_of(NULL, invocation->sampler_flags, &request->settings, error);
}

/* Fills in one check for each temperature. */
static rh_status prepare_case(rh_invocation *invocation, const char *path, size_t check_count, rh_check *checks,
                              rh_error *error)
{
    const rh_beta_list *list = &invocation->temperatures;
    rh_solvers *solvers = &invocation->solvers;
    rh_check_request request;
    RH_TRY(make_request(invocation, path, check_count, &request, error));
    if (list->count < 2) return rh_check_init(checks, &request, solvers, error);
    const rh_case *c = request.c;
    rh_case *views = RH_NEW(&solvers->pool, rh_case, list->count);
    if (!views) return RH_OUT_OF_MEMORY(error);
    for (size_t t = 0; t < list->count; t++) {
        views[t] = rh_case_at(c, list->betas[t]);
        request.c = &views[t];
        request.temperature = rh_temperature_label(invocation, t);
        RH_TRY(rh_check_init(&checks[t], &request, solvers, error));
    }
    return RH_OK;
}

static rh_status run(void *checks, rh_invocation *invocation, rh_error *error)
{
    return rh_checks_run(checks, &invocation->solvers, error);
}

static void describe(const void *checks, const rh_solvers *solvers, bool is_partial, rh_page *page)
{
    rh_pool pool = {0};
    const rh_check_list shown = is_partial ? rh_checks_so_far(checks, &pool) : *(const rh_check_list *)checks;
    if (!pool.failed) rh_checks_describe(&shown, solvers, page);
    page->pool.failed |= pool.failed;
    rh_pool_free(&pool);
}

static json_t *json_of(const void *checks, bool is_partial)
{
    rh_pool pool = {0};
    const rh_check_list shown = is_partial ? rh_checks_so_far(checks, &pool) : *(const rh_check_list *)checks;
    json_t *document = pool.failed ? NULL : rh_checks_json(&shown);
    rh_pool_free(&pool);
    return document;
}

static rh_status write_files(const void *checks, rh_invocation *invocation, rh_error *error)
{
    const rh_compare_flags *flags = &invocation->flags;
    if (flags->junit) RH_TRY(rh_file_write(flags->junit, rh_checks_write_junit, checks, error));
    if (flags->correlation.curve)
        RH_TRY(rh_file_write(flags->correlation.curve, rh_checks_write_curves, checks, error));
    if (flags->correlation.correlate && flags->out)
        RH_TRY(rh_write_report_file(invocation, "correlation.csv", rh_checks_write_curves, checks, error));
    return flags->out ? rh_write_report_file(invocation, "tables.csv", rh_checks_write_csv, checks, error) : RH_OK;
}

/* The first refused row becomes the error. A row that the user has not left out may have a slip in its case. */
static void warn_of_rows(const rh_cli *cli, const rh_row_account *account)
{
    size_t refused = 0;
    for (const rh_row_entry *row = account->rows; row < account->rows + account->count; row++)
        if (row->fate == RH_FATE_REFUSED && refused++ > 0 && refused <= MOST_ROWS_WARNED_OF)
            rh_context_warn(&cli->context, "%s", row->cause);
    const size_t left_out = rh_account_count(account, RH_FATE_LEFT_OUT);
    if (left_out && !cli->common.observe)
        rh_context_warn(&cli->context, "%s: %zu of its %zu rows %s left out; the report says why", account->path,
                        left_out, account->count, left_out == 1 ? "is" : "are");
}

/* A row that was refused is bad input. So is a case that was, unless another has failed, which matters more. */
static rh_status status_of(const rh_check_list *checks, const char *against, rh_error *error)
{
    const rh_row_account *account = &checks->account;
    const rh_status if_refused = checks->verdict == RH_VERDICT_FAIL ? RH_DISAGREE : RH_BAD_INPUT;
    for (size_t i = 0; i < account->count; i++)
        if (account->rows[i].fate == RH_FATE_REFUSED) return RH_FAIL(error, RH_BAD_INPUT, "%s", account->rows[i].cause);
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++)
        if (check->refusal)
            return RH_FAIL(error, if_refused, "%s: %s",
                           check->task.quantities.count || check->task.correlation ? check->task.label : against,
                           check->refusal);
    return rh_verdict_status(checks->verdict);
}

/* Another code's file holds either numbers or a curve, and a curve brings its own times. */
static rh_status check_curve_flags(const rh_invocation *invocation, rh_error *error)
{
    static const char *const for_numbers[] = {"observe", "ratio", "density-matrix"};
    const rh_compare_flags *flags = &invocation->flags;
    if (!flags->against || !flags->correlation.correlate)
        return flags->is_approximate
                   ? RH_FAIL(
                         error, RH_BAD_INPUT,
                         "--approximate is for another code's curve, and needs both --correlate A and --against FILE")
                   : RH_OK;
    if (flags->correlation.times)
        return RH_FAIL(error, RH_BAD_INPUT, "--times: the times are those of the file of --against; leave it out");
    for (size_t i = 0; i < sizeof for_numbers / sizeof *for_numbers; i++)
        if (rh_cli_given(invocation->cli, for_numbers[i]))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "--%s: with --correlate, the file of --against holds only a curve; judge numbers in a check "
                           "of their own",
                           for_numbers[i]);
    return RH_OK;
}

static rh_status read_against(rh_invocation *invocation, rh_check_list *checks, rh_error *error)
{
    const char *path = invocation->flags.against;
    const rh_check_request *request = &checks->items[0].request;
    if (!request->correlation) {
        RH_TRY(rh_checks_read_external(checks, path, &invocation->solvers, error));
        warn_of_rows(invocation->cli, &checks->account);
        return RH_OK;
    }
    if (request->settings.beads && request->correlation->kind != RH_IMAGINARY)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--beads: a ring has exact values only in imaginary time; leave it out to compare with the "
                       "quantum function");
    return rh_checks_read_curves(checks, path, &invocation->solvers, error);
}

static rh_status check_cases(rh_invocation *invocation, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    const char *against = invocation->flags.against;
    RH_TRY(check_curve_flags(invocation, error));
    const size_t of_each = invocation->temperatures.count ? invocation->temperatures.count : 1;
    rh_check_list checks = {.count = cli->argument_count * of_each};
    checks.items = RH_NEW(&cli->pool, rh_check, checks.count);
    if (!checks.items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < cli->argument_count; i++)
        RH_TRY(prepare_case(invocation, cli->arguments[i], checks.count, &checks.items[i * of_each], error));
    if (against) RH_TRY(read_against(invocation, &checks, error));
    const rh_delivery delivery = {
        .work = &checks, .run = run, .describe = describe, .json = json_of, .write_files = write_files};
    RH_TRY(rh_deliver(invocation, &delivery, error));
    return status_of(&checks, against, error);
}

rh_status rh_command_check(rh_cli *cli, rh_error *error)
{
    return rh_invoke(cli, rh_check_options, check_cases, error);
}
