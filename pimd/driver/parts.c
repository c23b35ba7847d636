#include "pimd/driver/parts.h"

#include <stdio.h>
#include <string.h>

const char *const rh_trajectory_prefixes[RH_MOST_TRAJECTORIES] = {"", "half step "};

static void add(rh_state_parts *parts, const char *prefix, const char *name, void *data, size_t bytes)
{
    rh_state_part *part = &parts->items[parts->count++];
    *part = (rh_state_part){.data = data, .bytes = bytes};
    snprintf(part->name, sizeof part->name, "%s%s", prefix, name);
}

static const char *const changed_prefixes[RH_MOST_TRAJECTORIES] = {"changed ", "half step changed "};

static void list_rings(const rh_batches *batches, const char *prefix, rh_state_parts *parts)
{
    rh_ensemble *ensemble = batches->ensemble;
    rh_calibration *calibration = &ensemble->calibration;
    const size_t per_channel = ensemble->plan->measurement.count * sizeof(double);
    const size_t views = ensemble->plan->measurement.view_count;
    const size_t scales = views > RH_MAX_RESOLUTIONS ? views : RH_MAX_RESOLUTIONS; /* format 1 always has so many */
    add(parts, prefix, "batches", batches->kept, batches->size * sizeof(double));
    add(parts, prefix, "shifts", calibration->shifts, per_channel);
    add(parts, prefix, "coefficients", calibration->coefficients, per_channel * ensemble->plan->controls.count);
    add(parts, prefix, "scales", calibration->scales, scales * sizeof(double));
    add(parts, prefix, "rings", ensemble->states.data, rh_rows_bytes(ensemble, ensemble->states));
    add(parts, prefix, "tallies", ensemble->tallies.data, rh_rows_bytes(ensemble, ensemble->tallies));
    add(parts, prefix, "fit sums", ensemble->fit_sums.data, rh_rows_bytes(ensemble, ensemble->fit_sums));
}

void rh_parts_list(rh_run *run, rh_state_parts *parts)
{
    const size_t per_quantity = RH_MOST_ROWS * sizeof(double), quantities = run->request->quantities.count;
    parts->count = 0;
    if (run->attempt.trajectory_count == 0) return;
    add(parts, "", "counts", &run->counts, sizeof run->counts);
    add(parts, "", "running time", run->running.time, per_quantity);
    add(parts, "", "running value", run->running.value, quantities * per_quantity);
    add(parts, "", "running ci95", run->running.ci95, quantities * per_quantity);
    for (size_t i = 0; i < run->attempt.trajectory_count && i < RH_MOST_TRAJECTORIES; i++) {
        rh_trajectory *trajectory = &run->attempt.trajectories[i];
        const char *prefix = rh_trajectory_prefixes[i];
        add(parts, prefix, "position", &trajectory->at, sizeof trajectory->at);
        add(parts, prefix, "cuts", &trajectory->batches.made, sizeof trajectory->batches.made);
        list_rings(&trajectory->batches, prefix, parts);
        if (trajectory->batches.changed) list_rings(trajectory->batches.changed, changed_prefixes[i], parts);
    }
}

const rh_state_part *rh_part_find(const rh_state_parts *parts, const char *prefix, const char *name)
{
    const size_t length = strlen(prefix);
    for (const rh_state_part *part = parts->items; part < parts->items + parts->count; part++)
        if (strncmp(part->name, prefix, length) == 0 && strcmp(part->name + length, name) == 0) return part;
    return NULL;
}

bool rh_parts_take_up(rh_run *run)
{
    for (size_t i = 0; i < run->attempt.trajectory_count; i++) {
        rh_trajectory *trajectory = &run->attempt.trajectories[i];
        if (!rh_trajectory_resume(trajectory) || run->counts.judged > trajectory->batches.samples) return false;
    }
    return run->counts.rows < RH_MOST_ROWS;
}
