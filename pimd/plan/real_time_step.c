#include "pimd/plan/real_time_step.h"

#include <math.h>

static const double energy_error_of_mode = 1e-3; /* in kT. A step that errs by more is taken again in halves */
static const double usual_energy_share = 0.2;    /* of that limit, so that few steps pass it by chance */
static const double wanted_phase_error = 1e-5;
static const double longest_phase = 1, shortening = 0.9; /* the search starts at one radian, and goes down */
enum { MOST_SHORTENINGS = 100 };

rh_free_flight rh_free_flight_of(double frequency, double time)
{
    const double sine = sin(frequency * time);
    return (rh_free_flight){
        .cosine = cos(frequency * time), .reach = frequency > 0 ? sine / frequency : time, .pull = frequency * sine};
}

double rh_most_energy_error(const rh_plan *plan)
{
    return energy_error_of_mode * sqrt((double)(plan->dimension * plan->beads));
}

/* A linear map of (Omega x, u), both of which are unit normal deviates in a mode of the frequency Omega. */
typedef struct {
    double xx, xu, ux, uu;
} map;

static map times(map a, map b)
{
    return (map){.xx = a.xx * b.xx + a.xu * b.ux,
                 .xu = a.xx * b.xu + a.xu * b.uu,
                 .ux = a.ux * b.xx + a.uu * b.ux,
                 .uu = a.ux * b.xu + a.uu * b.uu};
}

static map power(map base, double exponent)
{
    map result = {.xx = 1, .uu = 1};
    for (uint64_t left = (uint64_t)exponent; left > 0; left /= 2, base = times(base, base))
        if (left % 2) result = times(result, base);
    return result;
}

static map step_of_mode(double spring, double well, double dt)
{
    const double whole = hypot(spring, well);
    const double pull = dt * well * well / whole, ahead = 1 - rh_look_ahead * pow(dt * well, 2);
    const rh_free_flight f = rh_free_flight_of(spring, dt / 2);
    const map flight = {.xx = f.cosine, .xu = f.reach * whole, .ux = -f.pull / whole, .uu = f.cosine};
    const map outer = {.xx = 1, .ux = -rh_outer_kick * pull, .uu = 1};
    const map inner = {.xx = 1, .ux = -rh_inner_kick * pull * ahead, .uu = 1};
    return times(times(outer, flight), times(inner, times(flight, outer)));
}

/* Its standard deviation in one step. */
static double energy_error(const rh_plan *plan, double dt)
{
    double variance = 0;
    for (size_t k = 0; k < plan->beads; k++) {
        const map m =
            step_of_mode(rh_free_frequency(k, plan->beads, plan->beta_n), plan->survey->frequencies.stiffest, dt);
        variance += (pow(m.xx * m.xx + m.ux * m.ux - 1, 2) + pow(m.xu * m.xu + m.uu * m.uu - 1, 2)) / 2 +
                    pow(m.xx * m.xu + m.ux * m.uu, 2);
    }
    return sqrt(variance * (double)plan->dimension);
}

/* A mode has the share (omega / Omega)^2 of the centroid's variance. An inner one enters a bead average only squared.
 */
double rh_phase_error(const rh_plan *plan, double dt, double last_time)
{
    const double well = plan->survey->frequencies.stiffest, steps = fmax(ceil(last_time / dt), 1);
    double sum = 0, weights = 0;
    for (size_t k = 0; k < plan->beads; k++) {
        const double spring = rh_free_frequency(k, plan->beads, plan->beta_n), whole = hypot(spring, well);
        const map m = power(step_of_mode(spring, well, dt), steps);
        const double angle = whole * dt * steps, weight = pow(well / whole, 4);
        sum += weight * hypot(m.xx - cos(angle), m.xu - sin(angle));
        weights += weight;
    }
    return sum / weights;
}

double rh_real_time_step(const rh_plan *plan, double last_time)
{
    double dt = longest_phase / plan->survey->frequencies.stiffest;
    for (size_t i = 0; i < MOST_SHORTENINGS; i++) {
        if (energy_error(plan, dt) <= usual_energy_share * rh_most_energy_error(plan) &&
            rh_phase_error(plan, dt, last_time) <= wanted_phase_error)
            break;
        dt *= shortening;
    }
    return dt;
}
