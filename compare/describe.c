/* Verdicts, settings and the origin of a report, in words. */
#include "compare/describe.h"

#include "common/base/version.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

rh_entry rh_describe_verdict(rh_verdict verdict)
{
    const rh_tone tone = verdict == RH_VERDICT_PASS ? RH_GOOD : verdict == RH_VERDICT_FAIL ? RH_BAD : RH_DOUBTFUL;
    return (rh_entry){rh_verdict_name(verdict), tone};
}

const char *rh_describe_counts(rh_pool *pool, const size_t *counts, const char *noun)
{
    static const char *const one[] = {"passes", "is biased by a coarse step", "is inconclusive", "fails"};
    static const char *const more[] = {"pass", "are biased by a coarse step", "are inconclusive", "fail"};
    size_t kinds = 0, total = 0, listed = 0;
    for (size_t v = 0; v <= RH_VERDICT_FAIL; v++) {
        kinds += counts[v] > 0;
        total += counts[v];
    }
    const char *text = "";
    for (size_t v = 0; v <= RH_VERDICT_FAIL; v++) {
        if (!counts[v]) continue;
        if (total == 1) return rh_words(pool, "The %s %s.", noun, one[v]);
        if (kinds == 1 && total == 2) return rh_words(pool, "Both %ss %s.", noun, more[v]);
        if (kinds == 1) return rh_words(pool, "All %zu %ss %s.", total, noun, more[v]);
        const char *part = rh_words(pool, "%zu %s", counts[v], counts[v] == 1 ? one[v] : more[v]);
        text = rh_words_listed(pool, text, part, listed++, kinds);
    }
    return total ? rh_words(pool, "Of %zu %ss, %s.", total, noun, text) : "";
}

/* The fewest digits that give the same double again. A short number may miss it by a rounding, as 3 * 19.2 does. */
static const char *flag_value(rh_pool *pool, const json_t *value)
{
    if (json_is_string(value)) return json_string_value(value);
    if (json_is_integer(value)) return rh_words(pool, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    const double number = json_number_value(value);
    char text[32];
    for (int digits = 6; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (fabs(strtod(text, NULL) - number) <= (digits < 10 ? 4e-16 * number : 0)) break;
    }
    return rh_words(pool, "%s", text);
}

const char *rh_describe_flags(rh_pool *pool, const rh_pimd_result *const *runs, size_t count)
{
    json_t *shared = rh_pimd_settings_json(&runs[0]->settings), *value = NULL;
    const char *key = NULL, *text = "";
    for (size_t i = 1; i < count; i++) {
        json_t *other = rh_pimd_settings_json(&runs[i]->settings);
        json_object_foreach(other, key, value)
        {
            if (!json_equal(value, json_object_get(shared, key))) json_object_del(shared, key);
        }
        pool->failed |= !other;
        json_decref(other);
    }
    json_object_foreach(shared, key, value)
    {
        if (!json_is_null(value))
            text = rh_words(pool, "%s%s--%s %s", text, *text ? " " : "", key, flag_value(pool, value));
    }
    pool->failed |= !shared;
    json_decref(shared);
    return text;
}

static const char *processor(rh_pool *pool)
{
    const char *name = NULL;
    char line[256];
    FILE *file = fopen("/proc/cpuinfo", "r");
    while (file && !name && fgets(line, sizeof line, file)) {
        const char *colon = strstr(line, ": ");
        if (colon && strncmp(line, "model name", strlen("model name")) == 0)
            name = rh_words(pool, "%.*s", (int)strcspn(colon + 2, "\n"), colon + 2);
    }
    if (file) fclose(file);
    struct utsname system;
    return name ? name : uname(&system) == 0 ? rh_words(pool, "%s", system.machine) : "an unknown processor";
}

void rh_describe_origin(rh_page *page, const rh_solvers *solvers, uint64_t seed)
{
    rh_pool *pool = &page->pool;
    const rh_team *team = solvers->cli->context.team;
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    const char *work = "";
    if (solvers->kernel)
        work = rh_words(pool, " Seed %" PRIu64 "; %s bead steps in %.1f s on the %s kernel%s.", seed,
                        rh_words_scientific(pool, (double)solvers->bead_steps, 2), solvers->seconds, solvers->kernel,
                        team && team->size > 1 ? rh_words(pool, " and %zu ranks", team->size) : "");
    rh_page_add(page, RH_NOTE, "ringhop %s, commit %s, on %s with %ld core%s.%s Values are in atomic units.",
                RH_VERSION, rh_commit(), processor(pool), cores, cores == 1 ? "" : "s", work);
}
