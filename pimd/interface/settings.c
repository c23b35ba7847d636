#include "pimd/interface/settings.h"

#include "common/base/json.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_REPLICAS = 64,    /* enough for Student's t to be near normal, and to fill eight AVX-512 vectors */
    MOST_REPLICAS = 1 << 20,  /* their numbers must fit in a random counter */
    MOST_STRIDE = 1000000000, /* samples times the stride must fit in 64 bits */
    NUMBER_SIZE = 64
};

const char *const rh_kernel_names[] = {"auto", "avx512", "avx2", "generic", NULL};
static const char *const hops[] = {"exact", "single", NULL};
static const char *const integrators[] = {"bcocb", "baoab", "harmonic", "auto", NULL};
static const char *const switches[] = {"auto", "on", "off", NULL};
static const char *const temperings[] = {"auto", "on", "off", "light", NULL};
static const char *const links[] = {"split", "exact", "truncated", "auto", NULL};
static const char *const bases[] = {"diabatic", "adiabatic", NULL};
static const char *const starts[] = {"wells", "paper", NULL};
static const char *const rules[] = {"0.2", "0.1", NULL};

#define AT(field) .offset = offsetof(rh_pimd_settings, field)

const rh_option rh_pimd_options[] = {
    {"tolerance", "ERROR",
     "Run until noise, step bias and bead bias together are below this absolute error; with --beads, the bead bias is "
     "left in",
     RH_OPTION_POSITIVE, AT(tolerance), .allows_auto = true},
    {"time", "T",
     "Sampling time, summed over replicas, after burn-in; with --tolerance, the most to spend (default: a few seconds' "
     "work)",
     RH_OPTION_POSITIVE, AT(time), .allows_auto = true},
    {"beads", "N", "Beads in a ring (default: chosen from the case)", RH_OPTION_COUNT, AT(beads), .least = 1,
     .most = RH_MAX_BEADS, .allows_auto = true},
    {"dt", "STEP", "Time step (default: chosen by a pilot run)", RH_OPTION_POSITIVE, AT(dt), .allows_auto = true},
    {"gamma", "RATE", "Friction; with bcocb, on the centroid (default: chosen from the case)", RH_OPTION_POSITIVE,
     AT(gamma), .allows_auto = true},
    {"eta", "RATE", "Hopping intensity; auto picks a finite one, and inf, the default, sums the levels out",
     RH_OPTION_POSITIVE, AT(eta), .allows_auto = true, .allows_inf = true},
    {"hops", "KIND", "The exact jump process (default), or the paper's single draw in each half step", RH_OPTION_CHOICE,
     AT(hops), .words = hops},
    {"integrator", "KIND",
     "Steps in the ring's normal modes, the paper's, or steps that are exact in a harmonic well (default: harmonic "
     "with fields or nearly harmonic wells, else bcocb)",
     RH_OPTION_CHOICE, AT(integrator), .words = integrators},
    {"metropolis", "WHEN", "Accept or reject each step, which removes the step bias (default: on, but off with baoab)",
     RH_OPTION_CHOICE, AT(metropolis), .words = switches},
    {"floor", "WEIGHT", "N times the least weight of a kink; 0 is the paper's (default: chosen from the case)",
     RH_OPTION_AMOUNT, AT(floor), .allows_auto = true},
    {"link", "KIND",
     "How a bead's exp(-bV) is made (default: split; exact in the adiabatic basis, or for strong mixing without "
     "--beads)",
     RH_OPTION_CHOICE, AT(link), .words = links},
    {"basis", "KIND", "Basis of the levels that beads hop between (default: diabatic)", RH_OPTION_CHOICE, AT(basis),
     .words = bases},
    {"extrapolate", "WHEN", "Report the limit of infinitely many beads (default: on with --tolerance and no --beads)",
     RH_OPTION_CHOICE, AT(extrapolate), .words = switches},
    {"controls", "WHEN", "Cut the noise with control variates (default: on where they are exact)", RH_OPTION_CHOICE,
     AT(controls), .words = switches},
    {"balance", "WHEN",
     "Speed up soft coordinates with lighter fictitious masses (default: on with bcocb and Metropolis steps)",
     RH_OPTION_CHOICE, AT(balance), .words = switches},
    {"temper", "WHEN",
     "Reach other wells through a ladder of hotter walkers (default: on if wells are many, else light where that is "
     "cheap)",
     RH_OPTION_CHOICE, AT(temper), .words = temperings},
    {"rough", "WHEN", "Allow for hard walls and thin barriers (default: on once the rings meet one)", RH_OPTION_CHOICE,
     AT(rough), .words = switches},
    {"fields", "WHEN",
     "Treat harmonic modes that are coupled linearly as baths, at a cost that does not grow with their number "
     "(default: on without --beads)",
     RH_OPTION_CHOICE, AT(fields), .words = switches},
    {"start", "KIND",
     "In all low wells, with jumps between them (default), or as in the paper: at one point on level 0",
     RH_OPTION_CHOICE, AT(start), .words = starts},
    {"burn-in", "T", "Time that each replica runs before it is sampled (default: until its start is forgotten)",
     RH_OPTION_AMOUNT, AT(burn_in), .allows_auto = true},
    {"stride", "STEPS", "Steps between samples (default: a fraction of the correlation time)", RH_OPTION_COUNT,
     AT(stride), .least = 1, .most = MOST_STRIDE, .allows_auto = true},
    {"seed", "NUMBER", "Seed of the random streams (default: 1)", RH_OPTION_SEED, AT(seed)},
    {"replicas", "COUNT", "Independent trajectories; give each core at least 8 (default: 64)", RH_OPTION_COUNT,
     AT(replicas), .least = 1, .most = MOST_REPLICAS},
    {"kernel", "NAME", "Vector instructions (default: the best that the processor has)", RH_OPTION_CHOICE, AT(kernel),
     .words = rh_kernel_names},
    {"rules", "VERSION", "Search for wells and choose settings as that version did (default: the latest)",
     RH_OPTION_CHOICE, AT(rules), .words = rules},
    {0}};

rh_status rh_pimd_settings_init(rh_pimd_settings *settings, const rh_case *c, rh_error *error)
{
    const double chosen = (double)NAN;
    *settings = (rh_pimd_settings){.dt = chosen,
                                   .gamma = chosen,
                                   .eta = (double)INFINITY,
                                   .time = chosen,
                                   .burn_in = chosen,
                                   .tolerance = chosen,
                                   .floor = chosen,
                                   .integrator = RH_INTEGRATOR_AUTO,
                                   .link = RH_LINK_AUTO,
                                   .seed = 1,
                                   .replicas = DEFAULT_REPLICAS};
    for (size_t i = 0; c && i < c->sampler_setting_count; i++)
        RH_TRY(rh_options_apply(rh_pimd_options, settings, &c->sampler_settings[i], error));
    return RH_OK;
}

static json_t *whole_number(uint64_t number)
{
    return number <= INT64_MAX ? json_integer((json_int_t)number) : json_sprintf("%" PRIu64, number);
}

static json_t *value_of(const rh_option *option, const rh_pimd_settings *settings)
{
    const void *field = (const char *)settings + option->offset;
    switch (option->type) {
    case RH_OPTION_CHOICE: return json_string(option->words[*(const unsigned *)field]);
    case RH_OPTION_SEED: return whole_number(*(const uint64_t *)field);
    case RH_OPTION_COUNT: return *(const size_t *)field ? whole_number(*(const size_t *)field) : json_string("auto");
    default: return isnan(*(const double *)field) ? json_string("auto") : rh_json_number(*(const double *)field);
    }
}

json_t *rh_pimd_settings_json(const rh_pimd_settings *settings)
{
    json_t *object = json_object();
    for (const rh_option *option = rh_pimd_options; option->name; option++) {
        if (option->offset == offsetof(rh_pimd_settings, tolerance) && isnan(settings->tolerance)) continue;
        if (json_object_set_new(object, option->name, value_of(option, settings)) == 0) continue;
        json_decref(object);
        return NULL;
    }
    return object;
}

rh_status rh_pimd_setting_read(rh_pimd_settings *settings, const char *name, const json_t *value, rh_error *error)
{
    char number[NUMBER_SIZE] = "";
    json_dumpb(value, number, sizeof number - 1, JSON_ENCODE_ANY);
    const char *text = json_is_string(value) ? json_string_value(value) : number;
    return rh_options_apply(rh_pimd_options, settings, &(rh_setting){.name = name, .value = text, .where = name},
                            error);
}

rh_status rh_pimd_settings_read(rh_pimd_settings *settings, json_t *object, rh_error *error)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(object, name, value)
    {
        RH_TRY(rh_pimd_setting_read(settings, name, value, error));
    }
    return RH_OK;
}
