#include "compare/command/invocation.h"

#include "compare/page/publish.h"

static rh_status list_sampler_flags(rh_cli *cli, rh_setting_list *list, rh_error *error)
{
    *list = (rh_setting_list){.items = RH_NEW(&cli->pool, rh_setting, cli->flag_count)};
    if (!list->items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < cli->flag_count; i++)
        if (cli->flags[i].table == rh_pimd_options) list->items[list->count++] = cli->flags[i].setting;
    return RH_OK;
}

rh_status rh_invoke(rh_cli *cli, const rh_option *options, rh_command_body *body, rh_error *error)
{
    rh_invocation invocation = {.cli = cli};
    RH_TRY(rh_compare_flags_read(cli, options, &invocation.flags, error));
    RH_TRY(list_sampler_flags(cli, &invocation.sampler_flags, error));
    rh_temperature_flags given = {0};
    RH_TRY(rh_cli_apply(cli, rh_temperature_options, &given, error));
    RH_TRY(rh_temperature_flags_read(&given, &cli->pool, &invocation.temperatures, &cli->common.overrides, error));
    invocation.solvers =
        (rh_solvers){.context = &cli->context, .checkpoint_folder = invocation.flags.checkpoint_folder};
    const rh_status status = body(&invocation, error);
    rh_pool_free(&invocation.page.pool);
    rh_solvers_free(&invocation.solvers);
    return status;
}

rh_setting rh_temperature_setting(const rh_invocation *invocation, size_t index)
{
    const char *flag = rh_cli_given(invocation->cli, "beta") ? "--beta" : "--temperature";
    return (rh_setting){
        .name = flag + strlen("--"), .value = invocation->temperatures.given[index].text, .where = flag};
}

const char *rh_temperature_label(rh_invocation *invocation, size_t index)
{
    const rh_list_item *given = &invocation->temperatures.given[index];
    const char *symbol = rh_cli_given(invocation->cli, "beta") ? "β = " : given->has_unit ? "" : "kT = ";
    return rh_words(&invocation->cli->pool, "%s%s", symbol, given->text);
}

/* "" if memory runs out, which no file can be called. */
static const char *in_report_folder(rh_invocation *invocation, const char *name)
{
    const char *path = rh_pool_printf(&invocation->cli->pool, "%s/%s", invocation->flags.out, name);
    return path ? path : "";
}

static rh_status probe_output(const rh_invocation *invocation, const char *path, rh_error *error)
{
    const rh_cli *cli = invocation->cli;
    bool is_input = invocation->flags.against && rh_file_same(path, invocation->flags.against);
    for (size_t i = 0; i < cli->argument_count; i++)
        is_input |= rh_file_same(path, cli->arguments[i]);
    if (is_input) return RH_FAIL(error, RH_BAD_INPUT, "%s: the results would replace this input", path);
    return rh_file_probe(path, error);
}

rh_status rh_prepare_output(rh_invocation *invocation, rh_error *error)
{
    const rh_compare_flags *flags = &invocation->flags;
    if (!invocation->cli->writes) return RH_OK;
    if (flags->checkpoint_folder) RH_TRY(rh_file_make_folder(flags->checkpoint_folder, error));
    if (flags->out) {
        RH_TRY(rh_file_make_folder(flags->out, error));
        RH_TRY(probe_output(invocation, in_report_folder(invocation, "tables.csv"), error));
        if (flags->correlation.correlate)
            RH_TRY(probe_output(invocation, in_report_folder(invocation, "correlation.csv"), error));
    }
    if (flags->correlation.curve) RH_TRY(probe_output(invocation, flags->correlation.curve, error));
    return flags->junit ? probe_output(invocation, flags->junit, error) : RH_OK;
}

rh_status rh_write_report_file(rh_invocation *invocation, const char *name, rh_file_writer *writer, const void *data,
                               rh_error *error)
{
    return rh_file_write(in_report_folder(invocation, name), writer, data, error);
}

rh_status rh_publish_page(rh_invocation *invocation, rh_error *error)
{
    const rh_context *context = &invocation->cli->context;
    RH_TRY(rh_page_publish(&invocation->page, invocation->flags.out, context, error));
    rh_context_note(context, "the report is %s", in_report_folder(invocation, "index.html"));
    return RH_OK;
}
