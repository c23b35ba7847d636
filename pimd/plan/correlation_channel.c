#include "pimd/plan/correlation_channel.h"

#include "common/potential/evaluate.h"
#include "pimd/survey/couplings.h"

#include <string.h>

/* Room to evaluate A and B in. */
typedef struct {
    const rh_plan *plan;
    rh_evaluator *evaluator;
    double complex *matrices[2];
    double *point;
} probe;

/* At so many thermal widths from a well, along every axis. False where either is not finite. */
static bool evaluate_both(const probe *p, const rh_well *well, double widths)
{
    const size_t levels = p->plan->levels;
    for (size_t j = 0; j < p->plan->dimension; j++)
        p->point[j] = well->position[j] + widths * p->plan->survey->extents[j].width;
    for (size_t i = 0; i < 2; i++) {
        const rh_quantity of = p->plan->measurement.correlation.request->of[i];
        memset(p->matrices[i], 0, levels * levels * sizeof(double complex));
        if (of.kind == RH_POPULATION)
            p->matrices[i][of.index * (levels + 1)] = 1;
        else if (!rh_evaluate_observable(p->evaluator, of.index, p->point, p->matrices[i]))
            return false;
    }
    return true;
}

/* The largest sum of a row's moduli, which bounds the eigenvalues. */
static double norm_of(const double complex *matrix, size_t levels)
{
    double largest = 0;
    for (size_t i = 0; i < levels; i++) {
        double sum = 0;
        for (size_t j = 0; j < levels; j++)
            sum += cabs(matrix[i * levels + j]);
        largest = fmax(largest, sum);
    }
    return largest;
}

/* Gives the largest |A| |B| near the wells, and fills in AB on each well's level. */
static double probe_wells(const probe *p, double *in_wells)
{
    const size_t levels = p->plan->levels;
    double size = 0;
    for (size_t i = 0; i < p->plan->survey->well_count; i++) {
        const rh_well *well = &p->plan->survey->wells[i];
        for (int widths = -1; widths <= 1; widths++) {
            if (!evaluate_both(p, well, widths)) continue;
            size = fmax(size, norm_of(p->matrices[0], levels) * norm_of(p->matrices[1], levels));
            if (widths != 0) continue;
            in_wells[i] = 0;
            for (size_t j = 0; j < levels; j++)
                in_wells[i] +=
                    creal(p->matrices[0][well->level * levels + j] * p->matrices[1][j * levels + well->level]);
        }
    }
    return size;
}

/* Operators that tell the levels apart make a point the average of an exponential, which rare rings can rule. Their
 * samples are then about as large as the operators, and no larger. */
static void describe_first(rh_plan *plan, rh_channel *channel)
{
    const rh_correlation_points *points = &plan->measurement.correlation;
    rh_pool scratch = {0};
    const size_t area = plan->levels * plan->levels;
    const probe p = {.plan = plan,
                     .evaluator = rh_evaluator_new(plan->c),
                     .matrices = {RH_NEW(&scratch, double complex, area), RH_NEW(&scratch, double complex, area)},
                     .point = RH_NEW(&scratch, double, plan->dimension)};
    plan->pool.failed |= !p.evaluator || scratch.failed;
    const double size = plan->pool.failed ? 0 : probe_wells(&p, channel->in_wells);
    if (!rh_are_both_scalar(points) && size > 0) {
        channel->range = size;
        channel->difference_step = 1 / size; /* a point that vanishes by symmetry is a difference of such numbers */
    }
    for (size_t i = 0; i < 2; i++) {
        const rh_quantity of = points->request->of[i];
        channel->is_piecewise |=
            of.kind == RH_OBSERVABLE && rh_matrix_is_piecewise(plan->c, &plan->c->observables[of.index]);
    }
    rh_evaluator_free(p.evaluator);
    rh_pool_free(&scratch);
}

void rh_correlation_describe(rh_plan *plan, rh_channel *channel)
{
    const rh_channel *first = &plan->measurement.channels[plan->measurement.correlation.first];
    const rh_quantity own = channel->quantity;
    if (channel == first)
        describe_first(plan, channel);
    else
        *channel = *first;
    channel->quantity = own;
}
