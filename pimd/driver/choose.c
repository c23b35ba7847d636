#include "pimd/driver/choose.h"

#include "pimd/plan/link_forms.h"
#include "pimd/plan/planner.h"
#include "pimd/plan/time_stencil.h"

#include <math.h>

/* The relative bead bias is about (beta omega / N)^2 / 8, so N = 5 beta omega leaves half a percent. Extrapolation
 * needs only that N / 4 is not hopeless. */
static const double beads_per_action = 5, beads_per_action_to_extrapolate = 2;
/* Neither holds until a bead can resolve the walls. If they are hard it never can, so walls may no more than double the
 * beads, or bring them up to the last figure. */
static const double beads_per_wall_action = 0.7, beads_for_any_wall = 64;
/* Where the springs hold the wells, the links have only what is left of V. It counts as this share of their frequency.
 */
static const double share_beside_oscillators = 0.5;
/* Between beads that are half a decay time apart, the interpolation of a function of imaginary time is good to 1e-4. */
static const double beads_per_decay = 2;
enum { FEWEST_CHOSEN_BEADS = 16, FEWEST_TO_EXTRAPOLATE = 8, MOST_CHOSEN_BEADS = 1024 };
enum { COARSEST_SPACING = 4 }; /* extrapolation takes every fourth bead */

/* The exact link is chosen if the levels' mixing would need more beads than the vibrations do, and more than the
 * fewest: beta times that energy is above the first figure. Release 0.1 asks for the second figure times as many. */
static const double mixing_over_temperature = 4, mixing_over_vibration_in_0_1 = 2;

/* Past this ratio of their two mixings, the fields are mostly a static gap, which costs the exact link no beads. */
static const double strong_over_within_slices = 3;

/* With hops, a floor keeps kinks from sticking and from ruling an estimator. It adds about floor^2 (levels - 1) kinks'
 * worth of weight, and so costs a tenth of the sign. Without hops it only bridges changes of sign. */
static const double floor_with_hops = 0.3, floor_without_hops = 0.1;

/* A thin feature with less action than this moves no average by more than a long run could resolve. */
static const double least_thin_action = 1e-6;

/* Over the slowest frequency. A harmonic well's squares, such as its energy, are forgotten soonest near 1. */
static const double friction_over_frequency = 0.7;

/* Wells whose walls allow harmonic steps of this angle are nearly harmonic. */
static const double least_harmonic_angle = 1;

double rh_round_setting(double x)
{
    const int exponent = 1 - (int)floor(log10(x));
    return exponent >= 0 ? round(x * pow(10, exponent)) / pow(10, exponent)
                         : round(x / pow(10, -exponent)) * pow(10, -exponent);
}

/* The energy that, like a frequency, sets the bead bias that a link adds. */
static double mixing_of(unsigned link, const rh_subject *subject)
{
    if (link == RH_LINK_SPLIT && rh_splits_off_fields(&subject->system)) return subject->field_mixing.in_all;
    return fmax(subject->field_mixing.within_slices, link == RH_LINK_EXACT ? 0 : subject->survey.couplings.mixing);
}

static double share_of_vibrations(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const bool are_all_held = rh_oscillator_count(&subject->system, &subject->survey) == subject->system.nuclei;
    return rh_has_oscillators(settings) && are_all_held ? share_beside_oscillators : 1;
}

/* An operator that changes the level starts a decay as quick as the gap. Coarser rings cannot show that one was missed,
 * so the beads must either resolve it or have the very times. */
static double beads_for_times(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const rh_correlation_points *points = subject->correlation;
    if (!points || !points->request || rh_is_of_real_time(points) || rh_are_both_scalar(points)) return 0;
    const rh_couplings *couplings = &subject->survey.couplings;
    const double beta = subject->system.c.beta;
    const double to_resolve = beads_per_decay * beta * (couplings->gap + 2 * couplings->norm);
    size_t with_times = 1;
    while (with_times <= RH_MAX_BEADS && !rh_times_are_on_beads(points->times, beta, with_times))
        with_times *= 2;
    return fmin(to_resolve, (double)(with_times * (settings->extrapolate == RH_ON ? COARSEST_SPACING : 1)));
}

double rh_beads_wanted(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const rh_case *c = &subject->system.c;
    const rh_survey *survey = &subject->survey;
    const double share = share_of_vibrations(settings, subject);
    const double frequency = fmax(share * survey->frequencies.stiffest, mixing_of(settings->link, subject));
    const double per_action = settings->extrapolate == RH_ON ? beads_per_action_to_extrapolate : beads_per_action;
    const double for_wells = per_action * c->beta * frequency;
    const double for_walls = beads_per_wall_action * c->beta * share * survey->frequencies.steepest;
    const double for_ring = fmax(for_wells, fmin(for_walls, fmax(2 * for_wells, beads_for_any_wall)));
    return fmax(for_ring, beads_for_times(settings, subject));
}

static size_t beads_for(const rh_pimd_settings *settings, const rh_subject *subject)
{
    size_t beads = settings->extrapolate == RH_ON ? FEWEST_TO_EXTRAPOLATE : FEWEST_CHOSEN_BEADS;
    while ((double)beads < rh_beads_wanted(settings, subject) && beads < MOST_CHOSEN_BEADS)
        beads *= 2;
    return beads;
}

static rh_switch decided(rh_switch given, bool otherwise)
{
    if (given != RH_AUTO) return given;
    return otherwise ? RH_ON : RH_OFF;
}

/* Many levels need the split link's factors. For a few it is the better one only with the fields split off, and then
 * not if a strong bath opens gaps that the exact link takes in its stride. */
static rh_link link_with_fields(const rh_subject *subject)
{
    const rh_case *c = &subject->system.c;
    if (c->levels > RH_MOST_STARTS && rh_has_constant_couplings(c)) return RH_LINK_SPLIT;
    const rh_field_mixing *mixing = &subject->field_mixing;
    const bool is_strong = mixing->in_all > strong_over_within_slices * fmax(mixing->within_slices, 1 / c->beta);
    return rh_splits_off_fields(&subject->system) && !is_strong ? RH_LINK_SPLIT : RH_LINK_EXACT;
}

/* All links have the same limit, and where the levels mix strongly the exact one nears it with fewer beads. */
static rh_link link_for(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const rh_case *c = &subject->system.c;
    const rh_survey *survey = &subject->survey;
    if (rh_field_count(&subject->system) && c->levels > 1) return link_with_fields(subject);
    const double over_vibration = settings->rules == RH_LATEST_RULES ? 1 : mixing_over_vibration_in_0_1;
    const double strong = fmax(over_vibration * share_of_vibrations(settings, subject) * survey->frequencies.stiffest,
                               mixing_over_temperature / c->beta);
    const bool saves_beads = settings->beads == 0 && survey->couplings.mixing > strong;
    return settings->basis == RH_ADIABATIC || saves_beads ? RH_LINK_EXACT : RH_LINK_SPLIT;
}

static double floor_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    if (c->levels == 1) return 0;
    if (isinf(settings->eta)) return survey->couplings.is_sign_free ? 0 : floor_without_hops;
    return rh_round_setting(floor_with_hops / sqrt((double)c->levels - 1));
}

static double friction_for(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const rh_motion motion = rh_motion_of(settings, &subject->system, &subject->survey);
    return rh_round_setting(friction_over_frequency * motion.slowest.in_deepest_well);
}

/* A control's average is zero only if the rings have their exact distribution. */
static bool allows_controls(const rh_pimd_settings *settings, const rh_case *c)
{
    return !rh_has_hops(settings, c) && settings->integrator != RH_BAOAB && settings->metropolis == RH_ON &&
           settings->rough != RH_ON && c->dimension <= RH_MOST_CONTROLLED_COORDINATES;
}

static bool has_hard_walls(const rh_survey *survey)
{
    return survey->frequencies.steepest >= rh_hard_wall * survey->frequencies.stiffest;
}

/* Walkers would follow a slope out of the well that a box means. As a precaution they are not worth a source's
 * evaluations, and would dilute a step bias that the user may be out to measure. Nor are they worth the
 * formulas of many levels, and fields alone hide no narrow well. */
static unsigned temper_for(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const rh_case *c = &subject->system.c;
    const rh_survey *survey = &subject->survey;
    if (settings->rules != RH_LATEST_RULES || settings->start != RH_START_WELLS || survey->slopes_out_of_box ||
        survey->way_out.direction || subject->system.body)
        return RH_OFF;
    if (survey->has_unlisted_wells) return rh_ladder_is_affordable(c, survey, true) ? RH_ON : RH_OFF;
    const bool is_cheap = subject->system.nuclei > 0 && c->levels <= RH_MOST_LEVELS_BY_TAPE && !c->source &&
                          settings->metropolis == RH_ON && rh_ladder_is_affordable(c, survey, false);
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
                       "--controls on needs --eta inf, --integrator bcocb or harmonic, --metropolis on, --rough off "
                       "and at most %d "
                       "coordinates",
                       RH_MOST_CONTROLLED_COORDINATES);
    return RH_OK;
}

static bool is_nearly_harmonic(const rh_subject *subject)
{
    const rh_system *system = &subject->system;
    for (size_t j = 0; j < system->nuclei; j++)
        if (system->c.coordinates[j].boundary == RH_PERIODIC) return false;
    return rh_widest_angle(system, &subject->survey) >= least_harmonic_angle;
}

/* Harmonic steps keep the pace of any modes that were taken out, so that a given time is as long as it was with them.
 * Otherwise a given step or friction is meant for the true masses, and one coordinate has no other to keep pace with.
 */
static rh_integrator integrator_for(const rh_pimd_settings *settings, const rh_subject *subject)
{
    const rh_system *system = &subject->system;
    const rh_survey *survey = &subject->survey;
    if (settings->rules != RH_LATEST_RULES || settings->rough == RH_ON || settings->balance != RH_AUTO) return RH_BCOCB;
    if (system->nuclei == 0) return RH_HARMONIC_STEPS;
    if (settings->metropolis == RH_OFF) return RH_BCOCB;
    if (rh_harmonic_motion(system, survey).fastest > survey->frequencies.stiffest) return RH_HARMONIC_STEPS;
    const bool has_own_dynamics = !isnan(settings->dt) || !isnan(settings->gamma) ||
                                  rh_has_hops(settings, &system->c) || settings->start == RH_START_PAPER;
    return !has_own_dynamics && system->c.dimension > 1 && is_nearly_harmonic(subject) ? RH_HARMONIC_STEPS : RH_BCOCB;
}

rh_status rh_choose_scheme(rh_pimd_settings *settings, const rh_subject *subject, rh_error *error)
{
    const rh_case *c = &subject->system.c;
    const rh_survey *survey = &subject->survey;
    if (rh_may_turn_rough(settings) && subject->system.nuclei > 0 &&
        (has_hard_walls(survey) || survey->has_sharp_step || survey->thin.action > least_thin_action))
        rh_turn_rough(settings);
    settings->rough = decided(settings->rough, false);
    if (settings->integrator == RH_INTEGRATOR_AUTO) settings->integrator = integrator_for(settings, subject);
    const bool gains_oscillators = subject->may_have_fields && settings->integrator == RH_HARMONIC_STEPS &&
                                   rh_oscillator_count(&subject->system, survey) > 0;
    settings->fields = decided(settings->fields, subject->system.mode_count > 0 || gains_oscillators);
    settings->metropolis = decided(settings->metropolis, settings->integrator != RH_BAOAB);
    settings->extrapolate = decided(settings->extrapolate, !isnan(settings->tolerance) && settings->beads == 0);
    if (settings->link == RH_LINK_AUTO) settings->link = link_for(settings, subject);
    if (settings->beads == 0) settings->beads = beads_for(settings, subject);
    if (isnan(settings->floor)) settings->floor = floor_for(settings, c, survey);
    settings->balance = decided(settings->balance, settings->integrator == RH_BCOCB && settings->metropolis == RH_ON);
    if (isnan(settings->gamma)) settings->gamma = friction_for(settings, subject);
    if (settings->temper == RH_AUTO) settings->temper = temper_for(settings, subject);
    if (settings->temper != RH_OFF && survey->way_out.direction)
        return RH_FAIL(error, RH_BAD_INPUT, "--temper would carry the rings out of the well; leave it out");
    settings->controls =
        decided(settings->controls, allows_controls(settings, c) && has_smooth_density(settings, survey));
    return check_scheme(settings, c, error);
}
