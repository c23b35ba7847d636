#include "pimd/driver/choose.h"

#include "pimd/plan/ladder.h"

#include <math.h>

/* The relative bead bias is about (beta omega / N)^2 / 8, so N = 5 beta omega leaves half a percent. Extrapolation
 * needs only that N / 4 is not hopeless. */
static const double beads_per_action = 5, beads_per_action_to_extrapolate = 2;
/* Neither holds until a bead can resolve the walls. If they are hard it never can, so walls may no more than double the
 * beads, or bring them up to the last figure. */
static const double beads_per_wall_action = 0.7, beads_for_any_wall = 64;
enum { FEWEST_CHOSEN_BEADS = 16, FEWEST_TO_EXTRAPOLATE = 8, MOST_CHOSEN_BEADS = 1024 };
enum { COARSEST_SPACING = 4 }; /* extrapolation takes every fourth bead */

/* The exact link is dearer, so it is chosen only if the levels' mixing would need twice the beads that the vibrations
 * do, and more than the fewest: beta times that energy is above the second figure. */
static const double mixing_over_vibration = 2, mixing_over_temperature = 4;

/* With hops, a floor keeps kinks from sticking and from ruling an estimator. It adds about floor^2 (levels - 1) kinks'
 * worth of weight, and so costs a tenth of the sign. Without hops it only bridges changes of sign. */
static const double floor_with_hops = 0.3, floor_without_hops = 0.1;

/* A thin feature with less action than this moves no average by more than a long run could resolve. */
static const double least_thin_action = 1e-6;

/* Over the slowest frequency. A harmonic well's squares, such as its energy, are forgotten soonest near 1. */
static const double friction_over_frequency = 0.7;

/* Each coordinate has two control variates at least, and burn-in can fit about sixty. */
enum { MOST_CONTROLLED_COORDINATES = 32 };

double rh_round_setting(double x)
{
    const int exponent = 1 - (int)floor(log10(x));
    return exponent >= 0 ? round(x * pow(10, exponent)) / pow(10, exponent)
                         : round(x / pow(10, -exponent)) * pow(10, -exponent);
}

double rh_beads_wanted(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    const double stiffest = survey->frequencies.stiffest;
    const double frequency = settings->link == RH_LINK_EXACT ? stiffest : fmax(stiffest, survey->couplings.mixing);
    const double per_action = settings->extrapolate == RH_ON ? beads_per_action_to_extrapolate : beads_per_action;
    const double for_wells = per_action * c->beta * frequency;
    const double for_walls = beads_per_wall_action * c->beta * survey->frequencies.steepest;
    return fmax(for_wells, fmin(for_walls, fmax(2 * for_wells, beads_for_any_wall)));
}

static size_t beads_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    size_t beads = settings->extrapolate == RH_ON ? FEWEST_TO_EXTRAPOLATE : FEWEST_CHOSEN_BEADS;
    while ((double)beads < rh_beads_wanted(settings, c, survey) && beads < MOST_CHOSEN_BEADS)
        beads *= 2;
    return beads;
}

static rh_switch decided(rh_switch given, bool otherwise)
{
    if (given != RH_AUTO) return given;
    return otherwise ? RH_ON : RH_OFF;
}

/* All links have the same limit, and where the levels mix strongly the exact one nears it with fewer beads. */
static rh_link link_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    const double strong = fmax(mixing_over_vibration * survey->frequencies.stiffest, mixing_over_temperature / c->beta);
    const bool saves_beads = settings->beads == 0 && survey->couplings.mixing > strong;
    return settings->basis == RH_ADIABATIC || saves_beads ? RH_LINK_EXACT : RH_LINK_SPLIT;
}

static double floor_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    if (c->levels == 1) return 0;
    if (isinf(settings->eta)) return survey->couplings.is_sign_free ? 0 : floor_without_hops;
    return rh_round_setting(floor_with_hops / sqrt((double)c->levels - 1));
}

static double friction_for(const rh_pimd_settings *settings, const rh_survey *survey)
{
    const rh_frequencies *frequencies = &survey->frequencies;
    const rh_slowest slowest = settings->balance == RH_ON ? frequencies->slowest_sped_up : frequencies->slowest;
    return rh_round_setting(friction_over_frequency * slowest.in_deepest_well);
}

/* A control's average is zero only if the rings have their exact distribution. */
static bool allows_controls(const rh_pimd_settings *settings, const rh_case *c)
{
    return !rh_has_hops(settings, c) && settings->integrator == RH_BCOCB && settings->metropolis == RH_ON &&
           settings->rough != RH_ON && c->dimension <= MOST_CONTROLLED_COORDINATES;
}

static bool has_hard_walls(const rh_survey *survey)
{
    return survey->frequencies.steepest >= rh_hard_wall * survey->frequencies.stiffest;
}

/* Walkers would follow a slope out of the well that a box means. As a precaution they are not worth a source's
 * evaluations, and would dilute a step bias that the user may be out to measure. */
static unsigned temper_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    if (settings->rules != RH_LATEST_RULES || settings->start != RH_START_WELLS || survey->slopes_out_of_box ||
        survey->way_out.direction)
        return RH_OFF;
    if (survey->has_unlisted_wells) return rh_ladder_is_affordable(c, survey, true) ? RH_ON : RH_OFF;
    const bool is_cheap = !c->source && settings->metropolis == RH_ON && rh_ladder_is_affordable(c, survey, false);
    return is_cheap ? RH_TEMPER_LIGHT : RH_OFF;
}

bool rh_may_turn_rough(const rh_pimd_settings *asked)
{
    return asked->rough == RH_AUTO && asked->rules == RH_LATEST_RULES;
}

void rh_turn_rough(rh_pimd_settings *settings)
{
    settings->rough = RH_ON;
    settings->controls = RH_OFF;
}

static bool has_smooth_density(const rh_pimd_settings *settings, const rh_survey *survey)
{
    return survey->is_smooth && !has_hard_walls(survey) && (survey->couplings.is_sign_free || settings->floor > 0);
}

static rh_status check_scheme(const rh_pimd_settings *settings, const rh_case *c, rh_error *error)
{
    if (settings->basis == RH_ADIABATIC && settings->link != RH_LINK_EXACT)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--basis adiabatic has its own link, which is --link exact; leave --link out");
    if (settings->extrapolate == RH_ON && settings->beads % COARSEST_SPACING != 0)
        return RH_FAIL(error, RH_BAD_INPUT, "--extrapolate on needs --beads to be a multiple of %d, not %zu",
                       COARSEST_SPACING, settings->beads);
    if (settings->balance == RH_ON && settings->integrator != RH_BCOCB)
        return RH_FAIL(error, RH_BAD_INPUT, "--balance on needs --integrator bcocb");
    if (settings->controls == RH_ON && !allows_controls(settings, c))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--controls on needs --eta inf, --integrator bcocb, --metropolis on, --rough off and at most %d "
                       "coordinates",
                       MOST_CONTROLLED_COORDINATES);
    return RH_OK;
}

rh_status rh_choose_scheme(rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey, rh_error *error)
{
    settings->metropolis = decided(settings->metropolis, settings->integrator == RH_BCOCB);
    settings->extrapolate = decided(settings->extrapolate, !isnan(settings->tolerance) && settings->beads == 0);
    if (settings->link == RH_LINK_AUTO) settings->link = link_for(settings, c, survey);
    if (settings->beads == 0) settings->beads = beads_for(settings, c, survey);
    if (isnan(settings->floor)) settings->floor = floor_for(settings, c, survey);
    settings->balance = decided(settings->balance, settings->integrator == RH_BCOCB && settings->metropolis == RH_ON);
    if (isnan(settings->gamma)) settings->gamma = friction_for(settings, survey);
    if (settings->temper == RH_AUTO) settings->temper = temper_for(settings, c, survey);
    if (settings->temper != RH_OFF && survey->way_out.direction)
        return RH_FAIL(error, RH_BAD_INPUT, "--temper would carry the rings out of the well; leave it out");
    if (rh_may_turn_rough(settings) &&
        (has_hard_walls(survey) || survey->has_sharp_step || survey->thin.action > least_thin_action))
        rh_turn_rough(settings);
    settings->rough = decided(settings->rough, false);
    settings->controls =
        decided(settings->controls, allows_controls(settings, c) && has_smooth_density(settings, survey));
    return check_scheme(settings, c, error);
}
