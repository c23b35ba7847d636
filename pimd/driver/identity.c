#include "pimd/driver/identity.h"

#include "common/base/json.h"
#include "pimd/driver/format_1.h"

#include <inttypes.h>
#include <stdlib.h>

static json_t *correlation_json(const rh_correlation_points *points)
{
    const rh_correlation_request *request = points->request;
    return json_pack("[s, o, o, i, f, o]", rh_correlation_kind_names[request->kind], rh_json_text(request->of[0].name),
                     rh_json_text(request->of[1].name), (int)points->dynamics.row, points->dynamics.dt,
                     rh_json_numbers(points->times.items, points->times.count));
}

json_t *rh_identity_json(const rh_run *run)
{
    const rh_pimd_request *request = run->request;
    const rh_histogram_request *histogram = &request->histogram;
    char fingerprint[2 * sizeof(uint64_t) + 1];
    snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, run->c->fingerprint);
    json_t *names = json_array(), *settings = rh_pimd_settings_json(&run->asked);
    for (size_t i = 0; i < request->quantities.count; i++)
        json_array_append_new(names, rh_json_text(request->quantities.items[i].name));
    json_t *identity =
        json_pack("{s:s, s:f, s:o, s:I, s:[I,I]}", "the case's fingerprint", fingerprint, "beta", run->c->beta,
                  "the quantities", names, "the kinds that the tolerance binds", (json_int_t)request->tolerance_kinds,
                  "the histogram's bins and coordinate", (json_int_t)histogram->bins, (json_int_t)histogram->index);
    json_object_del(settings, "time");
    json_object_del(settings, "kernel");
    bool fits = json_object_update_new(identity, settings) == 0;
    if (request->correlation)
        fits &= json_object_set_new(identity, "the correlation function", correlation_json(&run->correlation)) == 0;
    if (histogram->is_of_observable || histogram->lower < histogram->upper)
        fits &= json_object_set_new(identity, "the histogram's kind and range",
                                    json_pack("[s, f, f]", histogram->is_of_observable ? "observable" : "coordinate",
                                              histogram->lower, histogram->upper)) == 0;
    if (fits) return identity;
    json_decref(identity);
    return NULL;
}

json_t *rh_defaults_json(void)
{
    rh_pimd_settings defaults;
    rh_error unused;
    return rh_pimd_settings_init(&defaults, NULL, &unused) == RH_OK ? rh_pimd_settings_json(&defaults) : NULL;
}

static rh_status refuse(const char *path, const char *what, const json_t *there, const json_t *here, rh_error *error)
{
    const size_t flags = JSON_ENCODE_ANY | JSON_REAL_PRECISION(15);
    char *before = json_dumps(there, flags), *now = json_dumps(here, flags);
    rh_error_set(error,
                 "%s: the checkpoint is from another run: it has %s %.300s, and this one has %.300s; it is left as it "
                 "is, so remove it or name another",
                 path, what, before ? before : "none", now ? now : "none");
    free(before);
    free(now);
    return RH_BAD_INPUT;
}

typedef struct {
    json_t *own, *stored;
    const json_t *own_defaults, *stored_defaults, *first_defaults;
} two_identities;

/* Whether the two agree on one key, if need be by taking the stored value. */
static bool reconcile(rh_run *run, const two_identities *both, const char *key)
{
    const json_t *here = json_object_get(both->own, key), *there = json_object_get(both->stored, key);
    const bool was_default = !there || json_equal(there, json_object_get(both->stored_defaults, key));
    if (!there) there = json_object_get(both->first_defaults, key);
    if (json_equal(here, there)) return true;
    rh_error unused;
    return there && was_default && json_equal(here, json_object_get(both->own_defaults, key)) &&
           rh_pimd_setting_read(&run->asked, key, there, &unused) == RH_OK;
}

static rh_status match(rh_run *run, const two_identities *both, const char *path, rh_error *error)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(both->own, key, value)
    {
        if (!reconcile(run, both, key)) return refuse(path, key, json_object_get(both->stored, key), value, error);
    }
    json_object_foreach(both->stored, key, value)
    {
        if (!json_object_get(both->own, key)) return refuse(path, key, value, NULL, error);
    }
    return RH_OK;
}

rh_status rh_identity_match(rh_run *run, json_t *stored, const json_t *stored_defaults, const char *path,
                            rh_error *error)
{
    json_t *own = rh_identity_json(run), *defaults = rh_defaults_json(), *first_defaults = rh_first_defaults();
    const two_identities both = {.own = own,
                                 .stored = stored,
                                 .own_defaults = defaults,
                                 .stored_defaults = stored_defaults,
                                 .first_defaults = first_defaults};
    const rh_status status =
        own && defaults && first_defaults ? match(run, &both, path, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    json_decref(own);
    json_decref(defaults);
    json_decref(first_defaults);
    return status;
}
