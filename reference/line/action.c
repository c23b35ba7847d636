/* The nuclei reach some energy E' by heat, and tunnel on from where V = E'. So the density is about exp(-S), with
 *
 *     S(x) = the least over E' of  beta (E' - E) + 2 integral of sqrt(2m (V - E')),
 *
 * in the WKB approximation: Landau and Lifshitz, Quantum Mechanics, sections 46 to 50.
 *
 * A ring pays b V + m d^2 / b for one bead that lies d inside a wall. That is at least the tunnelling action over
 * sqrt(2), and at least b V. */
#include "reference/line/action.h"

#include <math.h>
#include <stdlib.h>

/* E' lies (rung_spacing * j)^2 kT above E, for j below RUNGS: up to 500 kT, and closest where the density is. */
enum { RUNGS = 46, BISECTIONS = 60 };
static const double rung_spacing = 0.5;
static const double least_excitation = 1e-100, greatest_excitation = 1e100; /* in hartree; they bracket any level */

double rh_ref_thermal_action(const rh_ref_climate *climate, double surface)
{
    return surface > climate->energy ? climate->beta * (surface - climate->energy) : 0;
}

static double tunnelling_across(const rh_ref_problem *problem, const rh_ref_panel *panel, double energy)
{
    const double rate = sqrt(8 * problem->coordinates[0].mass * fmax(panel->surface - energy, 0));
    return rate * rh_ref_panel_width(panel) / (rh_ref_is_ring(problem) ? M_SQRT2 : 1);
}

/* Lowers the action at each edge to what is reached in one direction, at the energy of that rung. */
static void sweep(const rh_ref_climate *climate, rh_ref_panels panels, double rung, bool goes_down, double *at_edge)
{
    const rh_ref_problem *problem = climate->problem;
    const size_t laps = problem->coordinates[0].boundary == RH_PERIODIC ? 2 : 1;
    const double energy = climate->energy + rung / climate->beta;
    double action = HUGE_VAL;
    for (size_t step = 0; step < laps * panels.count; step++) {
        const size_t i = goes_down ? panels.count - 1 - step % panels.count : step % panels.count;
        const rh_ref_panel *panel = &panels.items[i];
        at_edge[i + goes_down] = fmin(at_edge[i + goes_down], action);
        action = fmin(action + tunnelling_across(problem, panel, energy),
                      fmax(rung, rh_ref_thermal_action(climate, panel->surface)));
        at_edge[i + !goes_down] = fmin(at_edge[i + !goes_down], action);
    }
}

static void set_action(const rh_ref_climate *climate, const double *at_edge, rh_ref_panel *panel)
{
    const rh_ref_problem *problem = climate->problem;
    const double thermal = rh_ref_thermal_action(climate, panel->surface);
    const double of_bead = rh_ref_is_ring(problem) ? thermal / (double)problem->settings.beads : 0;
    panel->action = isinf(panel->surface) ? HUGE_VAL : fmax(fmin(at_edge[0], at_edge[1]), of_bead);
    panel->end_action = fmax(fmax(at_edge[0], at_edge[1]), panel->action);
    if (isinf(panel->action)) return;
    /* In a barrier the action peaks between the edges. */
    const double inside = fmin(tunnelling_across(problem, panel, climate->energy), thermal - panel->action);
    panel->climb = fmax(panel->end_action - panel->action, inside);
}

bool rh_ref_find_actions(const rh_ref_climate *climate, rh_ref_panels panels)
{
    double *at_edge = malloc((panels.count + 1) * sizeof *at_edge);
    if (!at_edge) return false;
    for (size_t i = 0; i <= panels.count; i++)
        at_edge[i] = HUGE_VAL;
    for (size_t j = 0; j < (isinf(climate->beta) ? 1 : RUNGS); j++) {
        const double rung = pow(rung_spacing * (double)j, 2);
        sweep(climate, panels, rung, false, at_edge);
        sweep(climate, panels, rung, true, at_edge);
    }
    for (size_t i = 0; i < panels.count; i++)
        set_action(climate, at_edge + i, &panels.items[i]);
    free(at_edge);
    return true;
}

double rh_ref_least_surface(rh_ref_panels panels)
{
    double least = HUGE_VAL;
    for (size_t i = 0; i < panels.count; i++)
        least = fmin(least, panels.items[i].surface);
    return least;
}

/* Bohr and Sommerfeld: each state adds pi to the integral of the wavenumber. */
double rh_ref_semiclassical_energy(const rh_ref_problem *problem, rh_ref_panels panels, double states)
{
    const double bottom = rh_ref_least_surface(panels), mass = problem->coordinates[0].mass;
    double low = least_excitation, high = greatest_excitation;
    for (int step = 0; step < BISECTIONS; step++) {
        const double excitation = sqrt(low * high);
        double phase = 0;
        for (const rh_ref_panel *panel = panels.items; panel < panels.items + panels.count; panel++)
            phase += rh_ref_panel_width(panel) * sqrt(2 * mass * fmax(excitation - (panel->surface - bottom), 0));
        *(phase < M_PI * states ? &low : &high) = excitation;
    }
    return bottom + high;
}
