#include "pimd/driver/format_1.h"

#include "pimd/driver/parts.h"

#include <string.h>

json_t *rh_first_defaults(void)
{
    static const char *const words[][2] = {
        {"time", "auto"},      {"beads", "auto"},       {"dt", "auto"},         {"gamma", "auto"},   {"eta", "inf"},
        {"hops", "exact"},     {"integrator", "bcocb"}, {"metropolis", "auto"}, {"floor", "auto"},   {"link", "auto"},
        {"basis", "diabatic"}, {"extrapolate", "auto"}, {"controls", "auto"},   {"balance", "auto"}, {"start", "wells"},
        {"burn-in", "auto"},   {"stride", "auto"},      {"kernel", "auto"},     {"temper", "off"},   {"rough", "off"},
        {"rules", "0.1"},      {"fields", "off"}};
    json_t *defaults = json_pack("{s:i, s:i}", "seed", 1, "replicas", 64);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (json_object_set_new(defaults, words[i][0], json_string(words[i][1])) == 0) continue;
        json_decref(defaults);
        return NULL;
    }
    return defaults;
}

typedef struct {
    const char *next;
    size_t left;
} unread_bytes;

static bool take(unread_bytes *from, void *to, size_t bytes)
{
    if (bytes > from->left) return false;
    memcpy(to, from->next, bytes);
    from->next += bytes;
    from->left -= bytes;
    return true;
}

static bool take_parts(unread_bytes *from, const rh_state_parts *parts, const char *prefix, const char *const *names)
{
    for (; *names; names++) {
        const rh_state_part *part = rh_part_find(parts, prefix, *names);
        if (!take(from, part->data, part->bytes)) return false;
    }
    return true;
}

/* Each group's sums for the fit lay within its tally, before the histogram, and the tally ended with that. */
static bool take_sums(unread_bytes *from, const rh_ensemble *ensemble)
{
    const rh_plan *plan = ensemble->plan;
    const size_t lanes = ensemble->kernel->lanes, row = lanes * sizeof(double), histogram = plan->tally.histogram;
    for (size_t i = 0; i < ensemble->groups; i++) {
        const rh_group group = rh_ensemble_group(ensemble, i, 0);
        if (!take(from, group.tally, histogram * row) || !take(from, group.fit_sums, plan->fit.size * row) ||
            !take(from, group.tally + histogram * lanes, (plan->tally.events - histogram) * row))
            return false;
    }
    return true;
}

bool rh_format_1_fill(rh_run *run, const char *state, size_t size)
{
    static const char *const of_run[] = {"counts", "running time", "running value", "running ci95", NULL};
    static const char *const of_trajectory[] = {"position",     "cuts",   "batches", "shifts",
                                                "coefficients", "scales", "rings",   NULL};
    unread_bytes from = {.next = state, .left = size};
    rh_state_parts parts;
    rh_parts_list(run, &parts);
    if (!take_parts(&from, &parts, "", of_run)) return false;
    for (size_t i = 0; i < run->attempt.trajectory_count; i++)
        if (!take_parts(&from, &parts, rh_trajectory_prefixes[i], of_trajectory) ||
            !take_sums(&from, &run->attempt.trajectories[i].ensemble))
            return false;
    return from.left == 0;
}
