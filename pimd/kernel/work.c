/* Divides a thread's workspace. */
#include "pimd/kernel/work.h"

typedef struct {
    vec *base; /* NULL when only counting */
    size_t used;
} carver;

static vec *take(carver *c, size_t count)
{
    vec *start = c->base ? c->base + c->used : NULL;
    c->used += count;
    return start;
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static void carve_rings(const work *w, carver *c, rings *r)
{
    const rh_plan *plan = w->plan;
    const size_t all = w->d * w->n;
    r->y = take(c, all);
    r->u = take(c, all);
    r->level = take(c, w->n);
    r->winding = take(c, w->d);
    r->strays = take(c, 1);
    r->q = plan->normal_modes || plan->winding_count ? take(c, all) : r->y;
    r->input = plan->wraps ? take(c, plan->inputs * w->n) : r->q;
    r->value = take(c, plan->motion.rows * w->n);
    r->force = take(c, plan->inputs * w->n);
    r->log_weight = take(c, 1);
    r->hop_bound = take(c, 1);
}

static void measure_site(const rh_site *site, size_t *rows, size_t *registers)
{
    *rows = larger(*rows, site->rows);
    *registers = larger(*registers, larger(site->value.registers, site->gradient.registers));
}

static void carve_for_samples(work *w, carver *c, size_t link_rows)
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const bool scales = e->energy != RH_NO_CHANNEL || e->potential != RH_NO_CHANNEL;
    w->scaled_q = take(c, scales ? w->d * w->n : 0);
    w->scaled_input = plan->wraps ? take(c, scales ? plan->inputs * w->n : 0) : w->scaled_q;
    w->link_value = take(c, link_rows * w->n);
    w->observed = take(c, e->observables.rows * w->n);
    w->density = take(c, (RH_MATRIX_SLOT + w->m * w->m) * w->n);
    w->estimates = take(c, e->channels * e->resolutions);
    w->weights = take(c, e->channels * e->resolutions);
    w->controls = take(c, plan->controls.count);
}

static void carve(work *w, carver *c)
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const size_t n = w->n, m = w->m, matrix = 2 * m * m;
    carve_rings(w, c, &w->now);
    w->ring_rows = c->used;
    carve_rings(w, c, &w->trial);
    size_t link_rows = 0, registers = 0;
    measure_site(&e->path_links, &link_rows, &registers);
    for (size_t i = 0; i < e->resolutions * RH_TEMPERATURES; i++)
        measure_site(&e->links[i / RH_TEMPERATURES][i % RH_TEMPERATURES], &link_rows, &registers);
    size_t rows = link_rows;
    measure_site(&plan->motion, &rows, &registers);
    measure_site(&e->observables, &rows, &registers);

    w->registers = take(c, registers * BLOCK);
    w->seeds = take(c, plan->motion.outputs * n);

    w->row = take(c, 4 * n + 4);
    w->spare_value = take(c, plan->point_inputs == 1 ? rows * n : 0);
    w->fractions = take(c, n);
    w->offsets = (vec_index *)take(c, n);
    w->partial = take(c, matrix * n);
    w->rescaling = take(c, n);
    w->matrices = take(c, 5 * matrix);
    w->rates = take(c, m * n + m * m);
    w->elements = take(c, 3 * m);
    carve_for_samples(w, c, link_rows);
    const size_t elements = plan->point_inputs - w->d; /* a vector has room for one number of each lane */
    w->points = (double *)take(c, elements ? w->d * BLOCK : 0);
    w->plugin_values = (double *)take(c, elements * BLOCK);
    w->plugin_gradients = (double *)take(c, elements * w->d * BLOCK);
}

size_t work_bytes(const rh_plan *plan)
{
    work w = {.plan = plan, .n = plan->beads, .d = plan->dimension, .m = plan->levels};
    carver counter = {0};
    carve(&w, &counter);
    return counter.used * sizeof(vec);
}

void work_open(work *w, const rh_task *task)
{
    const rh_plan *plan = task->plan;
    *w = (work){.task = task,
                .plan = plan,
                .n = plan->beads,
                .d = plan->dimension,
                .m = plan->levels,
                .tally = (vec *)task->tally};
    for (uint32_t lane = 0; lane < LANES; lane++)
        w->replica[lane] = task->first_replica + lane;
    prepare_keys(w);
    carve(w, &(carver){task->workspace, 0});
}
