#include "pimd/survey/way_out.h"

#include "pimd/survey/surface.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    char text[96];
} phrase;

static const double temperature_margin = 0.98; /* for the rounding of the figure */
static const double search_tolerance = 0.005;  /* in k_B T: a pass may be found this much too low */

static double height_of(const rh_case *c, const rh_way_out *way_out)
{
    return c->beta * way_out->barrier + search_tolerance;
}

/* Rounded down, so that a barrier which is too low never reads as the least one allowed. */
static phrase barrier_of(const rh_case *c, const rh_way_out *way_out)
{
    phrase p;
    const double height = floor(10 * height_of(c, way_out)) / 10;
    if (c->has_units)
        snprintf(p.text, sizeof p.text, "%.5g kT (%.3g eV)", height, way_out->barrier / RH_ELECTRON_VOLT);
    else
        snprintf(p.text, sizeof p.text, "%.5g kT (an energy of %.3g)", height, way_out->barrier);
    return p;
}

static phrase remedy_for(const rh_case *c, const rh_way_out *way_out)
{
    phrase p;
    const double kt = temperature_margin * way_out->barrier / RH_LEAST_WAY_OUT;
    if (way_out->tunnelling < RH_LEAST_WAY_OUT || !(kt > 0))
        snprintf(p.text, sizeof p.text, "No temperature holds them, so the potential needs a wall there");
    else if (c->has_units)
        snprintf(p.text, sizeof p.text, "Give the potential a wall there, or go down to %.3g K", kt / RH_KELVIN);
    else
        snprintf(p.text, sizeof p.text, "Give the potential a wall there, or go up to beta = %.3g", 1 / kt);
    return p;
}

rh_status rh_require_closed_well(const rh_case *c, const rh_way_out *way_out, rh_error *error)
{
    const bool is_high = height_of(c, way_out) >= RH_LEAST_WAY_OUT;
    if (is_high && way_out->tunnelling >= RH_LEAST_WAY_OUT) return RH_OK;
    phrase cause;
    if (is_high)
        snprintf(cause.text, sizeof cause.text, "but they tunnel through with a chance of exp(-%.1f)",
                 way_out->tunnelling);
    else
        snprintf(cause.text, sizeof cause.text, "and must lie %d kT up for the well to have averages",
                 RH_LEAST_WAY_OUT);
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the potential does not confine the nuclei in the direction %s, where it falls without bound. "
                   "The lowest way out lies %s above the well's floor, %s. %s",
                   c->path, rh_name_direction(c, way_out->direction).text, barrier_of(c, way_out).text, cause.text,
                   remedy_for(c, way_out).text);
}

void rh_warn_of_way_out(const rh_context *context, const rh_case *c, const rh_way_out *way_out)
{
    if (!way_out->direction) return;
    rh_context_warn(context,
                    "%s: the potential has no lower bound in the direction %s, so it has no true thermal average. The "
                    "lowest way out is over a barrier of %s. The results are those of the well inside it%s",
                    c->path, rh_name_direction(c, way_out->direction).text, barrier_of(c, way_out).text,
                    way_out->wells_beyond ? ", without the minima that lie beyond" : "");
}
