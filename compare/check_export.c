/* Checks for programs to read: JSON, CSV, and JUnit's XML. */
#include "common/base/file.h"
#include "common/base/json.h"
#include "compare/check.h"
#include "compare/export.h"

#include <math.h>

/* Another code may give a quantity more than once, as for several N. Then the later ones are numbered. */
static json_t *results_json(const rh_check *check)
{
    rh_pool pool = {0};
    json_t *results = json_object();
    bool complete = true;
    for (size_t i = 0; i < check->count; i++) {
        const rh_budget *budget = &check->budgets[i];
        const char *advice = rh_check_advice(check, budget, &pool), *key = budget->quantity.name;
        json_t *entry = rh_budget_json(budget);
        if (advice) complete &= rh_json_put(entry, "advice", rh_json_text(advice));
        if (json_object_get(results, key)) key = rh_words(&pool, "%s#%zu", key, i + 1);
        complete &= rh_json_put(results, key, entry);
    }
    complete &= !pool.failed;
    rh_pool_free(&pool);
    return rh_json_unless_broken(results, complete);
}

static json_t *probes_json(const rh_check *check)
{
    json_t *probes = json_array();
    bool complete = true;
    for (size_t p = 0; p < check->probe_count; p++) {
        const rh_pimd_result *probe = check->probes[p];
        json_t *results = json_object();
        for (size_t i = 0; i < probe->count; i++) {
            const rh_sampled_value *found = &probe->values[i];
            json_t *entry = json_pack("{so so sb}", "value", rh_json_number(found->value), "ci95",
                                      rh_json_number(found->ci95), "reliable", found->reliable);
            complete &= rh_json_put(results, found->quantity.name, entry);
        }
        json_t *entry = json_pack("{so so}", "settings", rh_pimd_settings_json(&probe->settings), "results", results);
        complete &= json_array_append_new(probes, entry) == 0;
    }
    return rh_json_unless_broken(probes, complete);
}

static json_t *check_json(const rh_check *check)
{
    json_t *object = json_pack("{so ss so}", "case", rh_json_text(check->question.c->name), "verdict",
                               rh_verdict_name(check->verdict), "results", results_json(check));
    bool complete = true;
    if (check->failure) complete &= rh_json_put(object, "error", rh_json_text(check->failure));
    if (check->exact.why_not) complete &= rh_json_put(object, "no_exact_value", rh_json_text(check->exact.why_not));
    if (check->run) {
        complete &= rh_json_put(object, "settings", rh_pimd_settings_json(&check->run->settings));
        complete &= rh_json_put(object, "repeated", json_boolean(check->is_repeated));
        complete &= rh_json_put(object, "other_runs", probes_json(check));
    }
    return rh_json_unless_broken(object, complete);
}

json_t *rh_checks_json(const rh_check_list *checks)
{
    json_t *document = json_pack("{si ss}", "format", 1, "verdict", rh_verdict_name(checks->verdict));
    json_t *cases = json_array();
    bool complete = true;
    for (size_t i = 0; i < checks->count; i++)
        complete &= json_array_append_new(cases, check_json(&checks->items[i])) == 0;
    /* With one case, its results also stand where the other two programs put theirs. */
    if (checks->count == 1) complete &= json_object_update(document, json_array_get(cases, 0)) == 0;
    complete &= rh_json_put(document, "cases", cases);
    return rh_json_unless_broken(document, complete);
}

void rh_checks_write_csv(FILE *stream, const void *data)
{
    const rh_check_list *checks = data;
    fputs("case,quantity,beads,exact,value,ci95,difference,bead_bias,step_bias,noise,allowed,tolerance,verdict\n",
          stream);
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++) {
        for (const rh_budget *b = check->budgets; b < check->budgets + check->count; b++) {
            rh_file_csv_text(stream, check->question.c->name);
            fputc(',', stream);
            rh_file_csv_text(stream, b->quantity.name);
            fputc(',', stream);
            const double numbers[] = {b->beads ? (double)b->beads : (double)NAN,
                                      b->exact,
                                      b->sampled.value,
                                      b->sampled.ci95,
                                      rh_budget_error(b),
                                      b->bead.size,
                                      b->step.size,
                                      b->remainder,
                                      b->allowance,
                                      b->tolerance};
            rh_csv_numbers(stream, numbers, sizeof numbers / sizeof *numbers);
            fprintf(stream, "%s\n", rh_verdict_name(b->verdict));
        }
    }
}

static void write_attribute(FILE *stream, const char *before, const char *text, rh_pool *pool)
{
    fprintf(stream, "%s=\"", before);
    rh_write_xml_text(stream, rh_words(pool, "%s", text));
    fputc('"', stream);
}

/* `outcome` is JUnit's element for a test that did not pass, or NULL. */
static void write_test(FILE *stream, const rh_check *check, const char *name, const char *outcome, const char *message)
{
    rh_pool pool = {0};
    write_attribute(stream, "    <testcase classname", check->question.c->name, &pool);
    write_attribute(stream, " name", name, &pool);
    if (outcome) {
        fprintf(stream, "><%s", outcome);
        write_attribute(stream, " message", message, &pool);
    }
    fputs(outcome ? "/></testcase>\n" : "/>\n", stream);
    rh_pool_free(&pool);
}

static void write_suite(FILE *stream, const rh_check *check, rh_pool *pool)
{
    size_t counts[RH_VERDICT_FAIL + 1] = {0};
    for (size_t i = 0; i < check->count; i++)
        counts[check->budgets[i].verdict]++;
    const size_t errors = check->failure != NULL;
    write_attribute(stream, "  <testsuite name", check->question.c->name, pool);
    fprintf(stream, " tests=\"%zu\" failures=\"%zu\" skipped=\"%zu\" errors=\"%zu\">\n", check->count + errors,
            counts[RH_VERDICT_FAIL], counts[RH_VERDICT_INCONCLUSIVE], errors);
    if (check->failure) write_test(stream, check, "case", "error", check->failure);
    for (const rh_budget *b = check->budgets; b < check->budgets + check->count; b++) {
        const char *name = b->quantity.name, *advice = rh_check_advice(check, b, pool);
        if (!check->run && b->beads) name = rh_words(pool, "%s, N = %zu", name, b->beads);
        const char *outcome = b->verdict == RH_VERDICT_FAIL   ? "failure"
                              : b->verdict == RH_VERDICT_PASS ? NULL
                                                              : "skipped";
        write_test(stream, check, name, outcome,
                   rh_words(pool, "%s: %s", rh_verdict_name(b->verdict), advice ? advice : "There is no exact value."));
    }
    fputs("  </testsuite>\n", stream);
}

void rh_checks_write_junit(FILE *stream, const void *data)
{
    const rh_check_list *checks = data;
    rh_pool pool = {0};
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"ringhop-compare check\">\n", stream);
    for (size_t i = 0; i < checks->count; i++)
        write_suite(stream, &checks->items[i], &pool);
    fputs("</testsuites>\n", stream);
    rh_pool_free(&pool);
}
