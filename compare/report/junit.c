#include "compare/report/junit.h"

#include "compare/check/check_list.h"
#include "compare/page/html.h"
#include "compare/report/advice.h"
#include "compare/report/curve_words.h"
#include "compare/report/verdict_words.h"

typedef struct {
    const char *suite, *name;
    const char *outcome; /* JUnit's element for a test that did not pass, or NULL */
    const char *message; /* for that element */
    const char *output;  /* what else there is to say, for a test that passed; or NULL */
} test_case;

static void write_attribute(FILE *stream, const char *name, const char *text, rh_pool *pool)
{
    fprintf(stream, " %s=\"", name);
    rh_write_xml_text(stream, rh_words(pool, "%s", text));
    fputc('"', stream);
}

static void write_test(FILE *stream, test_case test, rh_pool *pool)
{
    fputs("    <testcase", stream);
    write_attribute(stream, "classname", test.suite, pool);
    write_attribute(stream, "name", test.name, pool);
    if (test.outcome) {
        fprintf(stream, "><%s", test.outcome);
        write_attribute(stream, "message", test.message, pool);
        fputs("/></testcase>\n", stream);
    } else if (test.output) {
        fputs("><system-out>", stream);
        rh_write_xml_text(stream, test.output);
        fputs("</system-out></testcase>\n", stream);
    } else {
        fputs("/>\n", stream);
    }
}

static test_case test_of(const rh_check *check, const rh_error_budget *budget, rh_pool *pool)
{
    test_case test = {.suite = check->task.label, .name = rh_result_name(check, budget, pool)};
    if (budget->verdict == RH_VERDICT_PASS) return test;
    const char *advice = rh_check_advice(check, budget, pool);
    test.outcome = budget->verdict == RH_VERDICT_FAIL ? "failure" : "skipped";
    test.message = rh_words(pool, "%s:%s", rh_verdict_name(budget->verdict),
                            check->quantum.result ? "" : " There is no exact value.");
    if (advice) test.message = rh_words(pool, "%s %s", test.message, advice);
    return test;
}

static test_case test_of_curve(const rh_check *check, rh_pool *pool)
{
    const rh_verdict verdict = check->curve->verdict;
    test_case test = {
        .suite = check->task.label, .name = rh_curve_name(check, pool), .output = rh_curve_account(check, pool)};
    if (verdict == RH_VERDICT_PASS) return test;
    test.outcome = verdict == RH_VERDICT_FAIL ? "failure" : "skipped";
    test.message = rh_words(pool, "%s: %s", rh_verdict_name(verdict), test.output);
    return test;
}

static void write_suite(FILE *stream, const rh_check *check, rh_pool *pool)
{
    const char *suite = check->task.label;
    rh_verdict_counts counts = {0};
    rh_count_check_verdicts(&counts, check);
    const size_t errors = check->refusal != NULL;
    fputs("  <testsuite", stream);
    write_attribute(stream, "name", suite, pool);
    fprintf(stream, " tests=\"%zu\" failures=\"%zu\" skipped=\"%zu\" errors=\"%zu\">\n",
            check->budgets.count + (check->curve != NULL) + errors, counts.of[RH_VERDICT_FAIL],
            counts.of[RH_VERDICT_INCONCLUSIVE] + counts.of[RH_VERDICT_REPORTED], errors);
    if (check->refusal)
        write_test(stream, (test_case){.suite = suite, .name = "case", .outcome = "error", .message = check->refusal},
                   pool);
    for (size_t i = 0; i < check->budgets.count; i++)
        write_test(stream, test_of(check, &check->budgets.items[i], pool), pool);
    if (check->curve) write_test(stream, test_of_curve(check, pool), pool);
    fputs("  </testsuite>\n", stream);
}

/* So that a row that could not be read does not vanish from a green report. */
static void write_refused_rows(FILE *stream, const rh_row_account *account, rh_pool *pool)
{
    const size_t count = rh_account_count(account, RH_FATE_REFUSED);
    if (!count) return;
    fprintf(stream, "  <testsuite name=\"rows\" tests=\"%zu\" failures=\"0\" skipped=\"0\" errors=\"%zu\">\n", count,
            count);
    for (const rh_row_entry *row = account->rows; row < account->rows + account->count; row++)
        if (row->fate == RH_FATE_REFUSED)
            write_test(stream,
                       (test_case){.suite = "rows",
                                   .name = rh_words(pool, "line %zu", row->line),
                                   .outcome = "error",
                                   .message = row->cause},
                       pool);
    fputs("  </testsuite>\n", stream);
}

void rh_checks_write_junit(FILE *stream, const void *data)
{
    const rh_check_list *checks = data;
    rh_pool pool = {0};
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"ringhop-compare check\">\n", stream);
    for (size_t i = 0; i < checks->count; i++)
        write_suite(stream, &checks->items[i], &pool);
    write_refused_rows(stream, &checks->account, &pool);
    fputs("</testsuites>\n", stream);
    rh_pool_free(&pool);
}
