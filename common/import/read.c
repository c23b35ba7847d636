/* Reads a case: decodes the text, hands it to the reader of its format, and finishes what the formats have in common.
 */
#include "common/import/read.h"

#include "common/formula/curve.h"
#include "common/import/reader.h"
#include "common/potential/plugin.h"
#include "common/text/text.h"
#include "common/text/units.h"

#include <locale.h>
#include <math.h>

static const char *stem_of(const char *path, rh_pool *pool)
{
    const char *slash = strrchr(path, '/'), *start = slash ? slash + 1 : path, *dot = strrchr(start, '.');
    return rh_span_copy((rh_span){start, dot && dot > start ? dot : start + strlen(start)}, pool);
}

static bool is_json(const char *path, const char *text)
{
    const char *ending = strrchr(path, '.');
    rh_span rest = rh_span_trim(rh_span_of(text));
    if (!rh_span_take(&rest, "{")) return ending && rh_span_matches(rh_span_of(ending), ".json");
    rh_span_take_spaces(&rest);
    return rh_span_is_empty(rest) || rest.end[-1] == '}' || *rest.start == '"';
}

static rh_status settle_beta(rh_reader *r)
{
    const double beta = r->overrides->beta, temperature = r->overrides->temperature;
    rh_case *c = r->c;
    if (beta != 0 && temperature != 0) return RH_FAIL(r->error, RH_BAD_INPUT, "give --beta or --temperature, not both");
    if (beta != 0 || temperature != 0) {
        c->beta = beta != 0 ? beta : 1 / temperature;
        if (!(c->beta > 0 && isnormal(c->beta)))
            return RH_FAIL(r->error, RH_BAD_INPUT, "%s must be positive and finite",
                           beta != 0 ? "--beta" : "--temperature");
    }
    if (c->beta == 0)
        return RH_FAIL(r->error, RH_BAD_INPUT,
                       "%s: the case has no temperature; give --temperature \"300 K\" or --beta, or in a case file "
                       "put either key under [system]",
                       c->path);
    if (temperature >= RH_SUSPECT_TEMPERATURE)
        rh_context_warn(r->context, "--temperature is %g hartree, or %.3g K; for kelvin, write \"%g K\"", temperature,
                        temperature / RH_KELVIN, temperature);
    return RH_OK;
}

static rh_status choose_source(rh_reader *r)
{
    const rh_case_overrides *overrides = r->overrides;
    if (overrides->plugin && overrides->source.open)
        return RH_FAIL(r->error, RH_BAD_INPUT, "give --plugin or %s, not both", overrides->source.flag);
    r->source = overrides->plugin ? rh_plugin_opener(overrides->plugin) : overrides->source;
    return RH_OK;
}

static rh_status read_text(rh_reader *r, char *text)
{
    rh_case *c = r->c;
    r->scope = (rh_scope){.graph = &c->graph, .pool = &r->scratch, .context = r->context};
    RH_TRY(choose_source(r));
    RH_TRY(is_json(c->path, text) ? rh_read_vibronic(r, text) : rh_read_sections(r, text));
    if (c->graph.failed || c->pool.failed || r->scratch.failed) return RH_OUT_OF_MEMORY(r->error);
    RH_TRY(settle_beta(r));
    RH_TRY(rh_warn_of_jumps(r));
    return rh_take_fingerprint(r);
}

/* From the file at `path` if `given` is NULL. Numbers in messages get a decimal point in any host's locale. */
static rh_status read_case(rh_reader *r, const char *path, const char *given)
{
    static const rh_case_overrides no_overrides = {0};
    static const rh_context silence = {0};
    if (!r->overrides) r->overrides = &no_overrides;
    if (!r->context) r->context = &silence;
    rh_case *c = r->c;
    *c = (rh_case){.potential.name = "potential"};
    rh_graph_init(&c->graph);
    c->path = rh_span_copy(rh_span_of(path), &c->pool);
    c->name = stem_of(path, &c->pool);
    const locale_t plain = c->pool.failed ? (locale_t)0 : newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) return RH_OUT_OF_MEMORY(r->error);
    const locale_t hosts = uselocale(plain);
    char *text;
    rh_status status = given ? rh_text_decode(path, given, strlen(given), &r->scratch, &text, r->error)
                             : rh_text_read(path, &r->scratch, &text, r->error);
    if (status == RH_OK) status = read_text(r, text);
    uselocale(hosts);
    freelocale(plain);
    rh_pool_free(&r->scratch);
    return status;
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

void rh_case_free(rh_case *c)
{
    for (size_t i = 0; i < c->curve_count; i++)
        rh_curve_free(c->curves[i]);
    rh_source_close(c->source);
    rh_graph_free(&c->graph);
    rh_pool_free(&c->pool);
    *c = (rh_case){0};
}
