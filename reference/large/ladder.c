/* The values come from one rung of each truncation. Their error is the sum of the changes when each truncation alone
 * goes one rung down, and the one that changes most goes up.
 *
 * What the modes and the bases leave out is a property of the model, so their changes are found once, while the tree is
 * still cheap. The errors of cooling depend on all the rest, so those of the ranks and the steps are found anew for the
 * values that are delivered. */
#include "reference/large/ladder.h"

#include <math.h>

/* On each change. It covers if a rung gains a factor of 5/3, and they gain 4 or more. */
static const double safety = 1.5;
/* One result may stand still between two rungs by chance. So each gets this share of the greatest change in any. */
static const double shared_change = 0.2;
/* Weights come in clusters, so one rung of ranks may gain nothing. Its error is then that of the rung below, which is
 * about this share of the change before. */
static const double earlier_change = 0.25;
/* If more modes leave this share of the change, it came from steps too long for the fastest of them. */
static const double noisy_share = 0.5;
/* The witnesses join in the greatest change, whether they were asked for or not. */
static const rh_quantity witnesses[] = {{.kind = RH_LOG_Z}, {.kind = RH_ENERGY}, {.kind = RH_POTENTIAL}};
enum { WITNESSES = sizeof witnesses / sizeof *witnesses };

static const rh_ref_rungs first_rungs = {
    {[RH_FROM_RANKS] = 2, [RH_FROM_STEPS] = 1, [RH_FROM_MODES] = 1, [RH_FROM_BASES] = 1}};

/* One truncation's part of the errors. */
typedef struct {
    double *errors;        /* one for each quantity */
    rh_ref_rungs found_at; /* the finer rungs of its change; zeros before it is found */
} error_part;

typedef struct {
    const rh_ref_tree_task *task;
    rh_ref_outcomes known; /* its quantities end with the witnesses */
    rh_ref_outcome finest;
    error_part parts[RH_VARIED_PARTS];
    double shortfall; /* of the result; NAN while it has no errors */
    rh_reference_result *result;
    double complex *curve;
} ladder;

static bool is_of_cooling(size_t part)
{
    return part == RH_FROM_RANKS || part == RH_FROM_STEPS;
}

/* Two curves may cross, so the greatest change at any time counts. */
static double change_between(const ladder *in, const rh_ref_outcome *finer, const rh_ref_outcome *coarser, size_t index)
{
    const rh_ref_time_nodes *nodes = in->task->nodes;
    if (!nodes || index > 0) return fabs(finer->estimates[index].value - coarser->estimates[index].value);
    double change = cabs(finer->curve[0] - coarser->curve[0]);
    for (size_t i = 0; i < nodes->asked.count; i++)
        change =
            fmax(change, cabs(rh_ref_from_nodes(nodes, finer->curve, i) - rh_ref_from_nodes(nodes, coarser->curve, i)));
    return change;
}

/* From three outcomes, the finest first; each may repeat the one before. `least` is relative. */
static void set_errors(const ladder *in, const rh_ref_outcome *steps, double margin, double least, double *errors)
{
    const size_t count = in->known.quantities.count;
    const rh_ref_estimate *estimates = steps[0].estimates;
    double greatest = 0;
    for (size_t i = 0; i < count; i++) {
        errors[i] = fmax(change_between(in, &steps[0], &steps[1], i),
                         earlier_change * change_between(in, &steps[1], &steps[2], i));
        if (errors[i] > estimates[i].rounding)
            greatest = fmax(greatest, errors[i] / fmax(fabs(estimates[i].value), estimates[i].sensitivity));
    }
    for (size_t i = 0; i < count; i++)
        errors[i] = fmax(margin * errors[i], fmax(margin * shared_change * greatest, least) * estimates[i].sensitivity);
}

static rh_status find_part(ladder *in, size_t part, rh_error *error)
{
    const rh_ref_outcome *finest = &in->finest;
    const size_t depth = part == RH_FROM_RANKS ? 2 : part == RH_FROM_MODES && finest->has_exact_modes ? 0 : 1;
    rh_ref_outcome steps[3];
    for (size_t i = 0; i < 3; i++) {
        rh_ref_rungs at = finest->at;
        at.of[part] -= i < depth ? i : depth;
        RH_TRY(rh_ref_outcome_at(&in->known, at, &steps[i], error));
    }
    const double least = part == RH_FROM_STEPS ? finest->doubt : 0;
    const double margin = safety / (part == RH_FROM_BASES ? in->task->grids->least_gain : 1);
    set_errors(in, steps, margin, least, in->parts[part].errors);
    in->parts[part].found_at = finest->at;
    return RH_OK;
}

/* Whether nothing has been refined since, that could change the part or that was noise in it. */
static bool is_fresh(const ladder *in, size_t part)
{
    for (size_t other = 0; other < RH_VARIED_PARTS; other++)
        if (in->parts[part].found_at.of[other] != in->finest.at.of[other] &&
            (is_of_cooling(part) || is_of_cooling(other)))
            return false;
    return true;
}

/* What no rung lessens. */
static double error_at_edges(const ladder *in, const rh_ref_estimate *estimate)
{
    /* Both of a curve's operators may be off. */
    const double sensitivity = in->task->nodes ? 2 * estimate->spread : estimate->sensitivity;
    return (in->task->grids->error + in->task->leak) * sensitivity + estimate->unseen;
}

/* The share that a quantity's error takes of what the edges leave for it; 0 if it has no say. Where they leave nothing,
 * it is no use to refine far below them. */
static double shortfall_of(const ladder *in, size_t index)
{
    const rh_reference_settings *settings = &in->task->problem->settings;
    const rh_quantity quantity = in->known.quantities.items[index];
    const rh_ref_estimate *estimate = &in->finest.estimates[index];
    if (quantity.kind & settings->incidental || isnan(estimate->value)) return 0;
    double sum = 0;
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        sum += in->parts[part].errors[index];
    const rh_bearable_error *bearable = &settings->tree_errors;
    double allowed = bearable->of ? bearable->of(bearable->data, quantity, estimate->spread) : (double)NAN;
    if (!(allowed > 0)) allowed = rh_ref_allowed_error(&in->task->goal, estimate);
    const double fixed = error_at_edges(in, estimate) + estimate->rounding;
    return sum > estimate->rounding ? sum / (fixed < allowed ? allowed - fixed : fixed) : 0;
}

/* The quantity with the greatest shortfall, and the greatest part of its error. */
typedef struct {
    double shortfall;
    size_t quantity, part;
} weak_spot;

static weak_spot weakest(const ladder *in)
{
    weak_spot worst = {0};
    for (size_t i = 0; i < in->task->problem->quantities.count; i++) {
        if (!(shortfall_of(in, i) > worst.shortfall)) continue;
        worst = (weak_spot){.shortfall = shortfall_of(in, i), .quantity = i};
        for (size_t part = 1; part < RH_VARIED_PARTS; part++)
            if (in->parts[part].errors[i] > in->parts[worst.part].errors[i]) worst.part = part;
    }
    return worst;
}

static void deliver(const ladder *in, bool has_errors)
{
    const rh_ref_tree_task *task = in->task;
    for (size_t i = 0; i < in->result->count; i++) {
        const rh_ref_estimate *estimate = &in->finest.estimates[i];
        rh_exact_value *value = &in->result->values[i];
        *value = (rh_exact_value){.quantity = in->known.quantities.items[i],
                                  .value = estimate->value,
                                  .spread = estimate->spread,
                                  .interpolation = (double)NAN};
        for (size_t part = 0; part < RH_VARIED_PARTS; part++)
            value->budget[part] = has_errors && !isnan(estimate->value) ? in->parts[part].errors[i] : HUGE_VAL;
        value->budget[RH_FROM_EDGES] = error_at_edges(in, estimate);
        value->budget[RH_FROM_ROUNDING] = isnan(estimate->value) ? 0 : estimate->rounding;
        for (size_t part = 0; part < RH_ERROR_PARTS; part++)
            value->error += value->budget[part];
        value->converged = rh_ref_is_converged(&task->goal, estimate, value->error);
    }
    if (task->nodes) memcpy(in->curve, in->finest.curve, task->nodes->count * sizeof *in->curve);
    in->result->tree = in->finest.tree;
    const rh_reference_settings *settings = &task->problem->settings;
    if (settings->on_interim) settings->on_interim(settings->listener, task->temperature + 1);
}

/* Brings the parts of cooling up to date, and delivers the values unless earlier ones were better. */
static rh_status settle(ladder *in, rh_error *error)
{
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        if (is_of_cooling(part) || in->parts[part].found_at.of[part] != in->finest.at.of[part])
            RH_TRY(find_part(in, part, error));
    const double shortfall = weakest(in).shortfall;
    if (!(shortfall > in->shortfall)) deliver(in, true);
    in->shortfall = fmin(in->shortfall, shortfall);
    return RH_OK;
}

static rh_status move_to(ladder *in, rh_ref_rungs at, rh_error *error)
{
    rh_ref_outcome found;
    RH_TRY(rh_ref_outcome_at(&in->known, at, &found, error));
    in->finest = found;
    return RH_OK;
}

static bool can_raise(const ladder *in, size_t part)
{
    return in->finest.at.of[part] < RH_REF_HIGHEST_RUNG && rh_ref_can_afford_next(&in->known, &in->finest);
}

static rh_status raise_part(ladder *in, size_t part, rh_error *error)
{
    rh_ref_rungs next = in->finest.at;
    next.of[part]++;
    RH_TRY(move_to(in, next, error));
    return find_part(in, part, error);
}

/* Finds the worst part anew, or takes it a rung up. */
static rh_status improve(ladder *in, bool *is_done, rh_error *error)
{
    if (weakest(in).shortfall <= 1 || (is_fresh(in, RH_FROM_RANKS) && is_fresh(in, RH_FROM_STEPS)))
        RH_TRY(settle(in, error));
    const weak_spot spot = weakest(in);
    *is_done = spot.shortfall <= 1;
    if (*is_done) return RH_OK;
    if (!is_fresh(in, spot.part)) return find_part(in, spot.part, error);
    *is_done = !can_raise(in, spot.part);
    if (*is_done) return settle(in, error);
    const double before = in->parts[spot.part].errors[spot.quantity];
    RH_TRY(raise_part(in, spot.part, error));
    const bool is_noise =
        spot.part == RH_FROM_MODES && in->parts[spot.part].errors[spot.quantity] > noisy_share * before;
    return is_noise && can_raise(in, RH_FROM_STEPS) ? raise_part(in, RH_FROM_STEPS, error) : RH_OK;
}

static rh_status climb(ladder *in, rh_error *error)
{
    rh_ref_rungs roughest = first_rungs;
    roughest.of[RH_FROM_RANKS] = 0;
    RH_TRY(move_to(in, roughest, error));
    deliver(in, false);
    rh_status status = move_to(in, first_rungs, error);
    if (status == RH_OK) status = settle(in, error);
    for (bool is_done = false; status == RH_OK && !is_done;)
        status = improve(in, &is_done, error);
    /* A rung may turn out too large. Then the best values so far stand. */
    bool *too_large = in->task->problem->too_large;
    if (status != RH_BAD_INPUT || !*too_large || isnan(in->shortfall)) return status;
    status = settle(in, error);
    *too_large = false;
    return status == RH_BAD_INPUT ? RH_OK : status;
}

rh_status rh_ref_climb_ladder(const rh_ref_tree_task *task, rh_reference_result *result, double complex *curve,
                              rh_error *error)
{
    const rh_quantity_list asked = task->problem->quantities;
    const double start = rh_seconds();
    ladder in = {.task = task, .known.task = task, .shortfall = (double)NAN, .result = result};
    in.curve = curve;
    rh_pool *pool = &in.known.pool;
    const size_t count = asked.count + WITNESSES;
    rh_quantity *quantities = RH_NEW(pool, rh_quantity, count);
    for (size_t i = 0; quantities && i < count; i++)
        quantities[i] = i < asked.count ? asked.items[i] : witnesses[i - asked.count];
    in.known.quantities = (rh_quantity_list){.items = quantities, .count = count};
    for (size_t part = 0; part < RH_VARIED_PARTS; part++)
        in.parts[part].errors = RH_NEW(pool, double, count);
    result->values = RH_NEW(&result->pool, rh_exact_value, asked.count);
    result->count = result->values ? asked.count : 0;
    const rh_status status = pool->failed || !result->values ? (rh_status)RH_OUT_OF_MEMORY(error) : climb(&in, error);
    result->tree.runs = in.known.list.count;
    result->tree.seconds = rh_seconds() - start;
    rh_pool_free(pool);
    return status;
}
