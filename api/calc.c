/* The public library: a calculation keeps settings as text, and gives them to a solver as the programs give their
 * flags. */
#include "include/ringhop.h"

#include "common/base/version.h"
#include "common/cli/common_flags.h"
#include "common/host/host.h"
#include "common/import/read.h"
#include "pimd/pimd.h"
#include "reference/reference.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(RH_CALC_BAD_INPUT == (int)RH_BAD_INPUT && RH_CALC_UNRELIABLE == (int)RH_UNRELIABLE &&
                   RH_CALC_FAILED == (int)RH_FAILED,
               "the public codes are the internal ones");

typedef struct setting_link {
    rh_setting setting;
    struct setting_link *next;
} setting_link;

typedef struct {
    const char *name;
    double value, uncertainty;
    const char *why_unreliable; /* NULL for a reliable result */
} answer;

struct rh_calc {
    rh_solver solver;
    rh_common_flags common;
    const char *checkpoint;
    bool defaults;                          /* ignore the case's [pimd] section */
    setting_link *settings, **settings_end; /* the solver's own, to go over those of each case */
    answer *answers;
    size_t answer_count;
    const char *warnings;
    rh_error error;
    locale_t plain_locale;   /* numbers have a decimal point, whatever locale the caller has chosen */
    rh_pool lasting, of_run; /* for the settings; for what the next run replaces */
};

static const rh_option sampler_extras[] = {
    {.name = "checkpoint", .type = RH_OPTION_TEXT, .offset = offsetof(rh_calc, checkpoint)},
    {.name = "defaults", .type = RH_OPTION_SWITCH, .offset = offsetof(rh_calc, defaults)},
    {0}};

rh_calc *rh_calc_new(rh_solver solver)
{
    if (solver != RH_SOLVER_REFERENCE && solver != RH_SOLVER_PIMD) return NULL;
    rh_calc *calc = malloc(sizeof *calc);
    if (!calc) return NULL;
    *calc = (rh_calc){.solver = solver, .settings_end = &calc->settings, .warnings = ""};
    calc->plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (calc->plain_locale) return calc;
    free(calc);
    return NULL;
}

void rh_calc_free(rh_calc *calc)
{
    if (!calc) return;
    rh_pool_free(&calc->lasting);
    rh_pool_free(&calc->of_run);
    freelocale(calc->plain_locale);
    free(calc);
}

static const rh_option *solver_options(const rh_calc *calc)
{
    return calc->solver == RH_SOLVER_PIMD ? rh_pimd_options : rh_reference_options;
}

/* Drops the earlier NAME=VALUE for the name in `assignment`, so that a host may scan a define over any number of runs.
 */
static void forget_define(rh_text_list *defines, const char *assignment)
{
    const size_t length = strcspn(assignment, "=") + 1;
    size_t kept = 0;
    for (size_t i = 0; i < defines->count; i++)
        if (strncmp(defines->items[i], assignment, length) != 0) defines->items[kept++] = defines->items[i];
    defines->count = kept;
}

static bool is_for_printing(const rh_option *option)
{
    return strcmp(option->name, "json") == 0 || strcmp(option->name, "output") == 0 ||
           strcmp(option->name, "quiet") == 0;
}

static bool is_for_sockets(const rh_option *option)
{
    return strncmp(option->name, "socket", strlen("socket")) == 0;
}

static rh_status refuse_unknown(rh_calc *calc, const rh_setting *setting)
{
    rh_spelling spelling = {.word = setting->name};
    rh_options_offer(solver_options(calc), &spelling);
    if (calc->solver == RH_SOLVER_PIMD) rh_options_offer(sampler_extras, &spelling);
    for (const rh_option *option = rh_common_options; option->name; option++)
        if (!is_for_printing(option) && !is_for_sockets(option)) rh_spelling_offer(&spelling, option->name);
    return rh_options_refuse_unknown(setting, &spelling, &calc->error);
}

static rh_status set_common(rh_calc *calc, const rh_option *option, const rh_setting *setting)
{
    if (is_for_printing(option))
        return RH_FAIL(&calc->error, RH_BAD_INPUT, "%s: %s is for the programs; the library prints nothing",
                       setting->where, option->name);
    if (is_for_sockets(option))
        return RH_FAIL(&calc->error, RH_BAD_INPUT, "%s: %s is for the programs; the library opens no socket",
                       setting->where, option->name);
    if (strcmp(option->name, "set") == 0) forget_define(&calc->common.overrides.defines, setting->value);
    if (strcmp(option->name, "ratio") == 0) forget_define(&calc->common.overrides.ratio, setting->value);
    RH_TRY(rh_options_apply(rh_common_options, &calc->common, setting, &calc->error));
    /* Each of the two replaces the other. */
    if (strcmp(option->name, "beta") == 0) calc->common.overrides.temperature = 0;
    if (strcmp(option->name, "temperature") == 0) calc->common.overrides.beta = 0;
    return RH_OK;
}

static rh_status set(rh_calc *calc, const char *name, const char *value)
{
    if (!name || !value) return RH_FAIL(&calc->error, RH_BAD_INPUT, "rh_calc_set: the name or the value is NULL");
    setting_link *link = RH_NEW(&calc->lasting, setting_link, 1);
    const rh_setting setting = {.name = rh_pool_printf(&calc->lasting, "%s", name),
                                .value = rh_pool_printf(&calc->lasting, "%s", value),
                                .where = "rh_calc_set"};
    if (!link || !setting.name || !setting.value) return RH_OUT_OF_MEMORY(&calc->error);
    const rh_option *common = rh_options_find(rh_common_options, name);
    if (common) return set_common(calc, common, &setting);
    if (calc->solver == RH_SOLVER_PIMD && rh_options_find(sampler_extras, name))
        return rh_options_apply(sampler_extras, calc, &setting, &calc->error);
    if (!rh_options_find(solver_options(calc), name)) return refuse_unknown(calc, &setting);

    union {
        rh_pimd_settings pimd;
        rh_reference_settings reference;
    } trial = {0}; /* a bad value is refused now, and not at each run */
    RH_TRY(rh_options_apply(solver_options(calc), &trial, &setting, &calc->error));
    link->setting = setting;
    *calc->settings_end = link;
    calc->settings_end = &link->next;
    return RH_OK;
}

int rh_calc_set(rh_calc *calc, const char *name, const char *value)
{
    calc->error.message[0] = '\0';
    const locale_t callers = uselocale(calc->plain_locale);
    const fenv_t arithmetic = rh_host_use_default_arithmetic();
    const rh_status status = set(calc, name, value);
    fesetenv(&arithmetic);
    uselocale(callers);
    return (int)status;
}

static rh_status apply_settings(rh_calc *calc, void *settings)
{
    for (const setting_link *link = calc->settings; link; link = link->next)
        RH_TRY(rh_options_apply(solver_options(calc), settings, &link->setting, &calc->error));
    return RH_OK;
}

static rh_status make_room(rh_calc *calc, rh_quantity_list quantities)
{
    calc->answers = RH_NEW(&calc->of_run, answer, quantities.count);
    return calc->answers ? RH_OK : RH_OUT_OF_MEMORY(&calc->error);
}

/* Copies the strings, since the case and the solver's result do not outlast the run. */
static void keep(rh_calc *calc, answer found)
{
    found.name = rh_pool_printf(&calc->of_run, "%s", found.name);
    if (found.why_unreliable) found.why_unreliable = rh_pool_printf(&calc->of_run, "%s", found.why_unreliable);
    calc->answers[calc->answer_count++] = found;
}

static rh_status run_reference(rh_calc *calc, const rh_case *c, const rh_context *context)
{
    rh_reference_settings settings = {0};
    rh_quantity_list quantities;
    RH_TRY(apply_settings(calc, &settings));
    RH_TRY(rh_reference_select(c, calc->common.observe, &calc->common.series, &settings, &calc->of_run, &quantities,
                               &calc->error));
    RH_TRY(make_room(calc, quantities));
    rh_reference_result result = {0};
    const rh_status status = rh_reference_solve(c, &settings, quantities, context, &result, &calc->error);
    for (size_t i = 0; rh_has_results(status) && i < result.count; i++) {
        const rh_exact_value *v = &result.values[i];
        keep(calc, (answer){v->quantity.name, v->value, v->error, v->converged ? NULL : "it has not converged"});
    }
    rh_reference_result_free(&result);
    return status;
}

static rh_status run_pimd(rh_calc *calc, const rh_case *c, const rh_context *context)
{
    rh_pimd_settings settings;
    rh_pimd_request request;
    RH_TRY(rh_pimd_settings_init(&settings, calc->defaults ? NULL : c, &calc->error));
    RH_TRY(apply_settings(calc, &settings));
    const rh_pimd_wish wish = {
        .observe = calc->common.observe, .flagged = rh_flagged_kinds(&calc->common.series), .basis = settings.basis};
    RH_TRY(rh_pimd_request_init(&request, c, wish, &calc->of_run, &calc->error));
    RH_TRY(make_room(calc, request.quantities));
    rh_pimd_result result = {0};
    const rh_pimd_task task = {.c = c, .settings = &settings, .request = &request};
    const rh_pimd_job job = {.tasks = &task, .count = 1, .checkpoint = calc->checkpoint};
    const rh_status status = rh_pimd_run_job(&job, context, &result, &calc->error);
    for (size_t i = 0; rh_has_results(status) && i < result.count; i++) {
        const rh_sampled_value *v = &result.values[i];
        keep(calc, (answer){v->quantity.name, v->value, v->ci95, v->reliable ? NULL : v->reason});
    }
    rh_pimd_result_free(&result);
    return status;
}

static void keep_warning(void *listener, bool is_warning, const char *message)
{
    rh_calc *calc = listener;
    const char *joined = is_warning ? rh_pool_printf(&calc->of_run, "%s%s\n", calc->warnings, message) : NULL;
    if (joined) calc->warnings = joined;
}

typedef struct {
    rh_calc *calc;
    const char *case_path;
    rh_context context;
} calc_run;

static rh_status read_and_solve(void *data, rh_error *error)
{
    const calc_run *run = data;
    rh_calc *calc = run->calc;
    const rh_context *context = &run->context;
    rh_case c;
    rh_status status = rh_case_read(&c, run->case_path, &calc->common.overrides, context, error);
    if (status == RH_OK)
        status = calc->solver == RH_SOLVER_PIMD ? run_pimd(calc, &c, context) : run_reference(calc, &c, context);
    rh_case_free(&c);
    if (calc->of_run.failed) return RH_OUT_OF_MEMORY(error);
    return status;
}

static rh_status run(rh_calc *calc, const char *case_path)
{
    if (!case_path) return RH_FAIL(&calc->error, RH_BAD_INPUT, "rh_calc_run: the path is NULL");
    calc_run data = {.calc = calc,
                     .case_path = case_path,
                     .context = {.threads = calc->common.threads, .listener = calc, .note = keep_warning}};
    const rh_host_task task = {.run = read_and_solve, .data = &data, .context = &data.context};
    return rh_host_run(&task, &calc->error);
}

int rh_calc_run(rh_calc *calc, const char *case_path)
{
    rh_pool_free(&calc->of_run);
    calc->answer_count = 0;
    calc->warnings = "";
    calc->error.message[0] = '\0';
    const locale_t callers = uselocale(calc->plain_locale);
    const rh_status status = run(calc, case_path);
    uselocale(callers);
    if (!rh_has_results(status)) calc->answer_count = 0;
    if (status == RH_OK) calc->error.message[0] = '\0';
    if (status == RH_UNRELIABLE && !calc->error.message[0]) rh_error_set(&calc->error, "a result is unreliable");
    return (int)status;
}

size_t rh_calc_count(const rh_calc *calc)
{
    return calc->answer_count;
}

const char *rh_calc_name(const rh_calc *calc, size_t index)
{
    return index < calc->answer_count ? calc->answers[index].name : NULL;
}

const char *rh_calc_warnings(const rh_calc *calc)
{
    return calc->warnings;
}

int rh_calc_result(rh_calc *calc, const char *quantity, double *value, double *uncertainty)
{
    const answer *found = NULL;
    for (size_t i = 0; quantity && i < calc->answer_count; i++)
        if (strcmp(calc->answers[i].name, quantity) == 0) found = &calc->answers[i];
    if (value) *value = found ? found->value : (double)NAN;
    if (uncertainty) *uncertainty = found ? found->uncertainty : (double)NAN;
    calc->error.message[0] = '\0';
    if (!found) return RH_FAIL(&calc->error, RH_CALC_BAD_INPUT, "the last run gave no '%s'", quantity ? quantity : "");
    return found->why_unreliable ? RH_FAIL(&calc->error, RH_CALC_UNRELIABLE, "%s: %s", quantity, found->why_unreliable)
                                 : RH_CALC_OK;
}

const char *rh_calc_message(const rh_calc *calc)
{
    return calc->error.message;
}

const char *rh_version(void)
{
    return RH_VERSION;
}
