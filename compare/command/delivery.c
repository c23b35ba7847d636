#include "compare/command/delivery.h"

#include "compare/page/plain.h"
#include "compare/page/publish.h"

/* The results so far are put into words before each call to a solver, in case it cannot be stopped. Where calls are
 * many and short, that may take one part in this many of the time. */
static const double work_per_snapshot = 20;

typedef struct {
    rh_invocation *invocation;
    const rh_delivery *delivery;
    double next_snapshot; /* by rh_seconds() */
} courier;

static rh_status print_page(rh_cli *cli, const rh_page *page, rh_error *error)
{
    if (page->pool.failed) return RH_OUT_OF_MEMORY(error);
    rh_page_write_plain(cli->out, page);
    return RH_OK;
}

static rh_status print_partial(rh_cli *cli, const void *data, rh_error *error)
{
    const courier *from = data;
    const rh_delivery *delivery = from->delivery;
    if (cli->common.json) return rh_cli_print_json(cli, delivery->json(delivery->work, true), error);
    rh_page page = {0};
    delivery->describe(delivery->work, &from->invocation->solvers, true, &page);
    const rh_status status = print_page(cli, &page, error);
    rh_pool_free(&page.pool);
    return status;
}

/* Without memory for it, an older one stays. */
static void take_snapshot(courier *from)
{
    rh_error ignored;
    const double start = rh_seconds();
    (void)rh_cli_keep_partial(from->invocation->cli, print_partial, from, &ignored);
    from->next_snapshot = start + work_per_snapshot * (rh_seconds() - start);
}

static void before_solver(void *listener, bool has_work_to_save)
{
    courier *from = listener;
    rh_cli_wait_for_saving(has_work_to_save);
    if (rh_seconds() >= from->next_snapshot) take_snapshot(from);
}

/* All that takes time comes before the first byte is delivered, so that a signal never leaves part of a report. */
static rh_status make_report(courier *from, rh_error *error)
{
    rh_invocation *invocation = from->invocation;
    const rh_delivery *delivery = from->delivery;
    const rh_context *context = &invocation->cli->context;
    RH_TRY(delivery->run(delivery->work, invocation, error));
    rh_cli_wait_for_saving(false);
    if (!invocation->cli->writes) return RH_OK;
    delivery->describe(delivery->work, &invocation->solvers, false, &invocation->page);
    if (invocation->flags.out) rh_page_draw(&invocation->page, context);
    return rh_context_stopped(context) ? RH_FAIL(error, RH_FAILED, "stopped by a signal") : RH_OK;
}

static rh_status deliver_whole(rh_invocation *invocation, const rh_delivery *delivery, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    RH_TRY(cli->common.json ? rh_cli_print_json(cli, delivery->json(delivery->work, false), error)
                            : print_page(cli, &invocation->page, error));
    fflush(cli->out);
    RH_TRY(delivery->write_files(delivery->work, invocation, error));
    return invocation->flags.out ? rh_publish_page(invocation, error) : RH_OK;
}

rh_status rh_deliver(rh_invocation *invocation, const rh_delivery *delivery, rh_error *error)
{
    rh_cli *cli = invocation->cli;
    courier from = {.invocation = invocation, .delivery = delivery};
    RH_TRY(rh_prepare_output(invocation, error));
    invocation->solvers.listener = &from;
    invocation->solvers.before_call = before_solver;
    const rh_status status = make_report(&from, error);
    invocation->solvers.listener = NULL;
    invocation->solvers.before_call = NULL;
    if (!cli->writes) return status;
    if (status == RH_OK) return deliver_whole(invocation, delivery, error);
    if (status != RH_FAILED || !rh_context_stopped(&cli->context)) return status;
    rh_cli_begin_partial(cli);
    RH_TRY(print_partial(cli, &from, error));
    return status;
}
