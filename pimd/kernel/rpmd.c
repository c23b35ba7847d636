/* Ring-polymer molecular dynamics (I. R. Craig and D. E. Manolopoulos, J. Chem. Phys. 121, 3368, 2004) on the
 * mean-field surface -ln |Tr L_1 ... L_N| / beta_N (T. J. H. Hele, MChem thesis, Oxford, 2011).
 *
 * That surface is sharp where weakly coupled levels cross, and singular where the trace changes sign. So each step is
 * tested for its energy, and one that fails is taken again as two halves. */
#include "pimd/kernel/dynamics.h"
#include "pimd/kernel/forces.h"
#include "pimd/plan/real_time_step.h"

#include <string.h>

/* What a step of a millionth of the usual one cannot follow is a jump, or no number. */
enum { MOST_HALVINGS = 20, EVALUATIONS = 3 };
static const double same_step = 1e-9; /* evenly spaced times differ by this little, relative to their spacing */

/* The free flights for one length of step are worked out once. */
typedef struct {
    vec energy, *middle;
    double steps[MOST_HALVINGS + 1];
    rh_free_flight flights[]; /* [halving][mode] */
} memory;

static size_t size_of_memory(const rh_plan *plan)
{
    const size_t flights = (size_t)(MOST_HALVINGS + 1) * plan->beads;
    return (sizeof(memory) + flights * sizeof(rh_free_flight)) / sizeof(vec) + 1;
}

static size_t room_for(const rh_plan *plan)
{
    return size_of_memory(plan) + plan->dimension * plan->beads;
}

/* In units of kT for each mode: all nuclei have the same springs. */
static vec energy_of(const workspace *w, const ring_group *rings)
{
    const double *frequency = w->plan->gaussian.spectra[0].frequency;
    vec squares = splat(0);
    for (size_t j = 0, i = 0; j < w->dimension; j++) {
        const double inertia = 1 / w->plan->gaussian.directions[j].mobility;
        for (size_t k = 0; k < w->beads; k++, i++) {
            const vec stretch = frequency[k] * inertia * rings->y[i];
            squares += rings->u[i] * rings->u[i] + stretch * stretch;
        }
    }
    return squares / 2 - *rings->log_weight;
}

static void begin(workspace *w, vec *room)
{
    memory *own = (memory *)room;
    own->energy = energy_of(w, &w->now);
    own->middle = room + size_of_memory(w->plan);
    memset(own->steps, 0, sizeof own->steps);
    copy_to_trial(w);
}

static const rh_free_flight *flights_for(const workspace *w, memory *own, size_t halvings, double dt)
{
    rh_free_flight *flights = own->flights + halvings * w->beads;
    if (fabs(own->steps[halvings] - dt) <= same_step * dt) return flights;
    own->steps[halvings] = dt;
    for (size_t k = 0; k < w->beads; k++)
        flights[k] = rh_free_flight_of(w->plan->gaussian.spectra[0].frequency[k], dt / 2);
    return flights;
}

/* Into the trial rings, which it leaves up to date. */
INLINE void kick_and_fly(workspace *w, const ring_group *from, const vec *y, double kick, const rh_free_flight *flights)
{
    const vec *u = from->u, *force = from->force;
    vec *new_y = w->trial.y, *new_u = w->trial.u;
    for (size_t j = 0, i = 0; j < w->dimension; j++) {
        const double mobility = w->plan->gaussian.directions[j].mobility, inertia = 1 / mobility;
        for (size_t k = 0; k < w->beads; k++, i++) {
            const vec kicked = u[i] + kick * mobility * force[i], place = y[i];
            new_y[i] = flights[k].cosine * place + flights[k].reach * mobility * kicked;
            new_u[i] = flights[k].cosine * kicked - flights[k].pull * inertia * place;
        }
    }
    update(w, &w->trial);
}

/* Adds the trial rings' force to `rows`, times the factor and a power of the mobility. */
INLINE void add_force(const workspace *w, double factor, bool is_squared, vec *rows)
{
    for (size_t j = 0, i = 0; j < w->dimension; j++) {
        const double mobility = w->plan->gaussian.directions[j].mobility;
        const double push = factor * mobility * (is_squared ? mobility : 1);
        for (size_t k = 0; k < w->beads; k++, i++)
            rows[i] += push * w->trial.force[i];
    }
}

/* From the current rings to the trial ones. `middle` is room for their modes. */
static void take_step(workspace *w, double dt, const rh_free_flight *flights, vec *middle)
{
    kick_and_fly(w, &w->now, w->now.y, rh_outer_kick * dt, flights);
    memcpy(middle, w->trial.y, w->dimension * w->beads * sizeof(vec));
    add_force(w, rh_look_ahead * dt * dt, true, w->trial.y);
    update(w, &w->trial);
    kick_and_fly(w, &w->trial, middle, rh_inner_kick * dt, flights);
    add_force(w, rh_outer_kick * dt, false, w->trial.u);
}

static void take_tested_step(workspace *w, memory *own, double dt, size_t halvings, mask moving, mask *followed)
{
    moving = both(moving, *followed);
    if (!any(moving)) return;
    const rh_free_flight *flights = flights_for(w, own, halvings, dt);
    take_step(w, own->steps[halvings], flights, own->middle);
    const vec energy = energy_of(w, &w->trial);
    const mask passed = both(moving, less(vec_abs(energy - own->energy), splat(rh_most_energy_error(w->plan))));
    accept(w, passed);
    own->energy = pick(passed, energy, own->energy);
    const mask failed = except(moving, passed);
    if (halvings == MOST_HALVINGS) *followed = except(*followed, failed);
    for (size_t half = 0; half < 2; half++)
        take_tested_step(w, own, dt / 2, halvings + 1, failed, followed);
}

static void advance(workspace *w, double dt, size_t steps, mask *followed, vec *room)
{
    for (size_t i = 0; i < steps; i++)
        take_tested_step(w, (memory *)room, dt, 0, *followed, followed);
}

const rh_dynamics rpmd_dynamics = {.room = room_for, .evaluations = EVALUATIONS, .begin = begin, .advance = advance};
