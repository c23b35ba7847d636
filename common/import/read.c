/* Decodes the text, hands it to the reader of its format, and finishes what the formats have in common. */
#include "common/import/read.h"

#include "common/base/hash.h"
#include "common/formula/curve.h"
#include "common/import/case_file.h"
#include "common/import/case_source.h"
#include "common/import/fingerprint.h"
#include "common/import/freedom.h"
#include "common/import/input_formats.h"
#include "common/import/kept_levels.h"
#include "common/import/model_checks.h"
#include "common/import/model_section.h"
#include "common/import/period_jumps.h"
#include "common/import/pruning.h"
#include "common/import/step_jumps.h"
#include "common/import/temperature.h"
#include "common/potential/plugin.h"
#include "common/potential/source_record.h"
#include "common/text/text.h"

#include <locale.h>

static const char *stem_of(const char *path, rh_pool *pool)
{
    const char *slash = strrchr(path, '/');
    const char *start = slash ? slash + 1 : path;
    const char *dot = strrchr(start, '.');
    return rh_span_copy((rh_span){start, dot && dot > start ? dot : start + strlen(start)}, pool);
}

static rh_status choose_source(rh_reader *reader)
{
    const rh_case_overrides *overrides = reader->overrides;
    if (overrides->plugin && overrides->source.open)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "give --plugin or %s, not both", overrides->source.flag);
    reader->source = overrides->plugin ? rh_plugin_opener(overrides->plugin) : overrides->source;
    return RH_OK;
}

static rh_status check_overrides_apply(const rh_reader *reader, const rh_input_format *format)
{
    const rh_case_overrides *overrides = reader->overrides;
    const char *flag = reader->source.open        ? reader->source.flag
                       : overrides->defines.count ? "--set"
                       : overrides->ratio.count   ? "--ratio"
                                                  : NULL;
    if (!format->read_model || !flag) return RH_OK;
    return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: %s has a potential of its own and no [define], so it takes no %s",
                   reader->c->path, format->noun, flag);
}

static rh_status read_model_file(rh_reader *reader, const rh_input_format *format, char *text)
{
    RH_TRY(rh_read_model(reader, format, reader->c->path, text));
    return rh_prune_graph(reader);
}

static rh_status read_text(rh_reader *reader, char *text)
{
    rh_case *c = reader->c;
    const rh_input_format *format = rh_input_format_of(c->path, text);
    reader->scope = (rh_scope){.graph = &c->graph, .pool = &reader->scratch, .context = reader->context};
    RH_TRY(choose_source(reader));
    RH_TRY(check_overrides_apply(reader, format));
    RH_TRY(format->read_model ? read_model_file(reader, format, text) : rh_read_case_file(reader, text));
    if (c->graph.failed || c->pool.failed || reader->scratch.failed) return RH_OUT_OF_MEMORY(reader->error);
    RH_TRY(rh_complete_source(reader));
    RH_TRY(rh_keep_flagged_levels(reader));
    RH_TRY(rh_settle_temperature(reader));
    if (reader->model_path) RH_TRY(rh_check_model(reader));
    if (c->atoms) RH_TRY(rh_settle_freedom(reader));
    RH_TRY(rh_warn_of_period_jumps(reader));
    RH_TRY(rh_warn_of_step_jumps(reader));
    return rh_take_fingerprint(reader);
}

static rh_status begin_case(rh_case *c, const char *path, rh_error *error)
{
    *c = (rh_case){.potential.name = "potential"};
    rh_graph_init(&c->graph);
    c->path = rh_span_copy(rh_span_of(path), &c->pool);
    c->name = stem_of(path, &c->pool);
    return c->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* The second reading of a text would repeat the first one's warnings, so only its new ones are passed on. */
typedef struct {
    const rh_context *context;
    RH_LIST(const char *) told;
    size_t of_first_reading;
    rh_pool pool;
} note_filter;

static void pass_on_if_new(void *listener, bool is_warning, const char *message)
{
    note_filter *filter = listener;
    for (size_t i = 0; i < filter->of_first_reading; i++)
        if (strcmp(filter->told.items[i], message) == 0) return;
    const char *copy = rh_pool_printf(&filter->pool, "%s", message);
    if (copy) (void)RH_APPEND(&filter->pool, &filter->told, copy);
    if (filter->context->note) filter->context->note(filter->context->listener, is_warning, message);
}

/* Later messages name the changed case by its path, which therefore says what was changed. */
static rh_status read_changed_case(const rh_reader *first, char *text)
{
    rh_case *c = first->c, *changed = RH_NEW(&c->pool, rh_case, 1);
    if (!changed) return RH_OUT_OF_MEMORY(first->error);
    c->changed = changed;
    RH_TRY(begin_case(changed, c->path, first->error));
    rh_reader reader = {.c = changed,
                        .overrides = first->overrides,
                        .is_changed = true,
                        .opened = first->opened,
                        .context = first->context,
                        .error = first->error};
    const rh_status status = read_text(&reader, text);
    rh_pool_free(&reader.scratch);
    RH_TRY(status);
    if (c->atoms && changed->atoms &&
        memcmp(c->atoms->moves_freely, changed->atoms->moves_freely, sizeof c->atoms->moves_freely) != 0)
        return RH_FAIL(first->error, RH_BAD_INPUT,
                       "%s: --ratio frees or binds the centre of mass, so the ratio would depend on the volume",
                       c->path);
    c->changed_cooling = changed->beta / c->beta;
    if (changed->fingerprint == c->fingerprint && changed->beta == c->beta)
        rh_context_warn(first->context, "%s: --ratio changes nothing in this case, so log_z_ratio is 0", c->path);
    c->fingerprint = rh_hash_real(rh_hash_word(c->fingerprint, changed->fingerprint), c->changed_cooling);
    for (size_t i = 0; i < first->overrides->ratio.count && changed->path; i++)
        changed->path = rh_pool_printf(&changed->pool, "%s %s %s", changed->path, i ? "and" : "with",
                                       first->overrides->ratio.items[i]);
    return changed->path ? RH_OK : RH_OUT_OF_MEMORY(first->error);
}

/* Reading changes the text, and a pipe gives it only once. */
static rh_status read_both(rh_reader *reader, char *text)
{
    note_filter filter = {.context = reader->context};
    rh_context filtered = {.threads = reader->context->threads, .listener = &filter, .note = pass_on_if_new};
    char *copy = rh_span_copy(rh_span_of(text), &reader->scratch);
    reader->context = &filtered;
    rh_status status = copy ? read_text(reader, text) : (rh_status)RH_OUT_OF_MEMORY(reader->error);
    filter.of_first_reading = filter.told.count;
    if (status == RH_OK) status = read_changed_case(reader, copy);
    reader->context = reader->scope.context = filter.context;
    rh_pool_free(&filter.pool);
    return status;
}

/* From the file at `path` if `given` is NULL. Numbers in messages get a decimal point in any host's locale. */
static rh_status read_case(rh_reader *reader, const char *path, const char *given)
{
    static const rh_case_overrides no_overrides = {0};
    static const rh_context silence = {0};
    if (!reader->overrides) reader->overrides = &no_overrides;
    if (!reader->context) reader->context = &silence;
    RH_TRY(begin_case(reader->c, path, reader->error));
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) return RH_OUT_OF_MEMORY(reader->error);
    const locale_t hosts = uselocale(plain);
    char *text;
    rh_status status = given ? rh_text_decode(path, given, strlen(given), &reader->scratch, &text, reader->error)
                             : rh_text_read(path, &reader->scratch, &text, reader->error);
    if (status == RH_OK) status = reader->overrides->ratio.count ? read_both(reader, text) : read_text(reader, text);
    uselocale(hosts);
    freelocale(plain);
    rh_pool_free(&reader->scratch);
    return rh_source_overrule(reader->c->source, status, reader->error);
}

rh_status rh_case_read(rh_case *c, const char *path, const rh_case_overrides *overrides, const rh_context *context,
                       rh_error *error)
{
    return rh_case_parse(c, path, NULL, overrides, context, error);
}

rh_status rh_case_parse(rh_case *c, const char *path, const char *text, const rh_case_overrides *overrides,
                        const rh_context *context, rh_error *error)
{
    rh_reader reader = {.c = c, .overrides = overrides, .context = context, .error = error};
    return read_case(&reader, path, text);
}

static void free_parts(rh_case *c)
{
    for (size_t i = 0; i < c->owned_curve_count; i++)
        for (rh_interpolant by = 0; by < RH_INTERPOLANT_COUNT; by++)
            rh_curve_free(c->curves_by[by][i]);
    rh_source_close(c->source);
    rh_graph_free(&c->graph);
    rh_pool_free(&c->pool);
}

void rh_case_free(rh_case *c)
{
    if (c->changed) free_parts(c->changed);
    free_parts(c);
    *c = (rh_case){0};
}
