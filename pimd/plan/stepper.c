#include "pimd/plan/stepper.h"

#include <math.h>

double rh_mode_frequency(const rh_plan *plan, size_t k)
{
    return 2 * sin(M_PI * (double)k / (double)plan->beads) / plan->b;
}

static rh_drift drift_of(double omega, double gamma, double dt)
{
    const double norm = sqrt(4 + omega * omega * dt * dt);
    const double keep = 2 / norm, flight = dt / norm, pull = -omega * omega * dt / norm;
    const double decay = exp(-gamma * dt), noise = sqrt(-expm1(-2 * gamma * dt));
    return (rh_drift){keep * keep + flight * decay * pull, keep * flight * (1 + decay),         flight * noise,
                      keep * pull * (1 + decay),           pull * flight + keep * decay * keep, keep * noise};
}

size_t rh_drift_count(const rh_plan *plan)
{
    unsigned most = 0;
    for (size_t j = 0; j < plan->dimension; j++)
        if (rh_haste(plan, j) > most) most = rh_haste(plan, j);
    return (most + 1) * plan->beads;
}

void rh_stepper_prepare(rh_stepper *stepper, const rh_plan *plan, rh_drift *drifts)
{
    for (size_t i = 0, count = rh_drift_count(plan); i < count; i++) {
        const double omega =
            plan->normal_modes ? ldexp(rh_mode_frequency(plan, i % plan->beads), (int)(i / plan->beads)) : 0;
        drifts[i] = drift_of(omega, fmax(stepper->gamma, 2 * omega), stepper->dt);
    }
    stepper->drifts = drifts;
    const double softest = plan->pace.softest_of_all, gamma = stepper->gamma;
    const double warming = fmin(fmin(gamma, softest), softest * softest / gamma); /* a rate, for any damping */
    stepper->first_jump = plan->jumps || plan->shifting_count ? (uint64_t)fmin(8 / (warming * stepper->dt), 1e15) : 0;
    stepper->move_every = (uint64_t)fmin(fmax(1 / (plan->survey->stiffest * stepper->dt), 4), 1e6);
}
