#include "compare/report/provenance.h"

#include "common/base/version.h"
#include "compare/solvers/sampler_settings.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

/* %g starts from six digits. A number of fewer than ten was typed or rounded, and may have been through a product or
 * two since, as 3 * 19.2 has: it counts as the same within two roundings. */
enum { LEAST_DIGITS = 6, LEAST_COMPUTED_DIGITS = 10 };
static const double two_roundings = 4e-16;

/* The fewest digits that give the same double again. */
static const char *shortest_number(rh_pool *pool, double number)
{
    char text[32];
    for (int digits = LEAST_DIGITS; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        const double allowed = digits < LEAST_COMPUTED_DIGITS ? two_roundings * number : 0;
        if (fabs(strtod(text, NULL) - number) <= allowed) break;
    }
    return rh_words(pool, "%s", text);
}

static const char *flag_value(rh_pool *pool, const json_t *value)
{
    if (json_is_string(value)) return json_string_value(value);
    if (json_is_integer(value)) return rh_words(pool, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    return shortest_number(pool, json_number_value(value));
}

/* False if memory runs out. */
static bool drop_what_differs(json_t *shared, const rh_pimd_result *run)
{
    json_t *settings = rh_run_settings_json(run), *value = NULL;
    if (!settings) return false;
    const char *key = NULL;
    json_object_foreach(settings, key, value)
    {
        if (!json_equal(value, json_object_get(shared, key))) json_object_del(shared, key);
    }
    json_decref(settings);
    return true;
}

void rh_note_sampler_flags(rh_page *page, const rh_pimd_result *const *runs, size_t count)
{
    rh_pool *pool = &page->pool;
    json_t *shared = rh_run_settings_json(runs[0]), *value = NULL;
    pool->failed |= !shared;
    for (size_t i = 1; i < count; i++)
        pool->failed |= !drop_what_differs(shared, runs[i]);
    const char *key = NULL, *flags = "";
    json_object_foreach(shared, key, value)
    {
        if (!json_is_null(value)) flags = rh_words(pool, "%s --%s %s", flags, key, flag_value(pool, value));
    }
    json_decref(shared);
    rh_page_add(page, RH_NOTE, "Sampled with%s", flags);
}

static const char *processor_name(rh_pool *pool)
{
    static const char key[] = "model name", separator[] = ": ";
    const char *name = NULL;
    char line[256];
    FILE *file = fopen("/proc/cpuinfo", "r");
    while (file && !name && fgets(line, sizeof line, file)) {
        const char *value = strstr(line, separator);
        if (!value || strncmp(line, key, strlen(key)) != 0) continue;
        value += strlen(separator);
        name = rh_words(pool, "%.*s", (int)strcspn(value, "\n"), value);
    }
    if (file) fclose(file);
    if (name) return name;
    struct utsname system;
    return uname(&system) == 0 ? rh_words(pool, "%s", system.machine) : "an unknown processor";
}

static const char *effort_shown(rh_pool *pool, const rh_solvers *solvers, uint64_t seed)
{
    const rh_sampling_effort *effort = &solvers->effort;
    if (!effort->kernel) return "";
    const rh_team *team = solvers->context->team;
    const char *ranks = team && team->size > 1 ? rh_words(pool, " and %zu ranks", team->size) : "";
    return rh_words(pool, " Seed %" PRIu64 "; %s bead steps in %.1f s on the %s kernel%s.", seed,
                    rh_words_brief(pool, (double)effort->bead_steps), effort->seconds, effort->kernel, ranks);
}

void rh_note_origin(rh_page *page, const rh_solvers *solvers, uint64_t seed)
{
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    rh_page_add(page, RH_NOTE, "ringhop %s, commit %s, on %s with %ld core%s.%s Values are in atomic units.",
                RH_VERSION, rh_commit(), processor_name(&page->pool), cores, cores == 1 ? "" : "s",
                effort_shown(&page->pool, solvers, seed));
}
