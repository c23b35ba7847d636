/* The sampler's settings: one table for flags, [pimd] sections, help, JSON and checkpoints. */
#ifndef RH_PIMD_INTERFACE_SETTINGS_H
#define RH_PIMD_INTERFACE_SETTINGS_H

#include "common/case/case.h"

#include <jansson.h>
#include <math.h>

typedef enum { RH_HOPS_EXACT, RH_HOPS_SINGLE } rh_hops;
typedef enum { RH_BCOCB, RH_BAOAB, RH_HARMONIC_STEPS, RH_INTEGRATOR_AUTO } rh_integrator;
typedef enum { RH_AUTO, RH_ON, RH_OFF } rh_switch;
typedef enum { RH_DIABATIC, RH_ADIABATIC } rh_basis;
typedef enum { RH_START_WELLS, RH_START_PAPER } rh_start; /* the paper's start also has no moves of whole rings */
typedef enum { RH_KERNEL_AUTO, RH_KERNEL_AVX512, RH_KERNEL_AVX2, RH_KERNEL_GENERIC } rh_kernel_choice;
/* Whose automatic choices a run makes. Release 0.1 lists wells by energy and measures them along the axes, winds one
 * angle at a time, and takes curves as plain splines. It has no ladder, and knows nothing of rough potentials. */
typedef enum { RH_LATEST_RULES, RH_RULES_OF_0_1 } rh_rules;
enum { RH_TEMPER_LIGHT = RH_OFF + 1 };         /* the ladder gets a small share of the work, and nothing waits for it */
enum { RH_LINK_AUTO = RH_LINK_TRUNCATED + 1 }; /* split in the diabatic basis, exact in the adiabatic */

/* NAN in a double, or 0 in a count, leaves the choice to the sampler. */
typedef struct {
    size_t beads;
    double dt, gamma;
    double eta;       /* INFINITY sums the levels out; NAN picks a finite value */
    double time;      /* summed over replicas, after burn-in; with a tolerance, the most that may be spent */
    double burn_in;   /* time for each replica */
    double tolerance; /* NAN for none */
    double floor;
    size_t stride; /* steps between samples */
    rh_hops hops;
    rh_integrator integrator;
    rh_switch metropolis;  /* auto: on but with baoab */
    rh_switch extrapolate; /* to infinitely many beads; auto: on with a tolerance and no number of beads */
    rh_switch controls;    /* control variates; auto: on where they are exact */
    rh_switch balance; /* lighter fictitious masses for soft coordinates; auto: on with bcocb and Metropolis steps */
    unsigned temper;   /* an rh_switch, or RH_TEMPER_LIGHT; auto: on if the survey has missed wells, else light */
    rh_switch rough;   /* allow for walls and barriers that are sharper than a step; auto: on once one is met */
    rh_switch fields;  /* treat harmonic modes among the coordinates as baths; auto: on unless beads are given */
    unsigned link;     /* an rh_link, or RH_LINK_AUTO */
    rh_basis basis;
    rh_start start;
    uint64_t seed;
    size_t replicas;
    rh_kernel_choice kernel;
    rh_rules rules;
} rh_pimd_settings;

static inline bool rh_has_hops(const rh_pimd_settings *settings, const rh_case *c)
{
    return c->levels > 1 && !isinf(settings->eta);
}

/* Whether the ring may have harmonic wells in its springs, as plan/oscillators.h says. */
static inline bool rh_has_oscillators(const rh_pimd_settings *settings)
{
    return settings->fields == RH_ON && settings->integrator == RH_HARMONIC_STEPS && settings->rough != RH_ON;
}

/* The table over rh_pimd_settings. A new row also needs a value in driver/format_1.c, for checkpoints that lack it. */
extern const rh_option rh_pimd_options[];
/* By rh_kernel_choice. */
extern const char *const rh_kernel_names[];

/* The defaults, overlaid with the case's [pimd] section unless `c` is NULL. RH_BAD_INPUT for a bad line there. */
rh_status rh_pimd_settings_init(rh_pimd_settings *settings, const rh_case *c, rh_error *error);
/* Each setting under its flag's name. The caller owns it. NULL if memory runs out. */
json_t *rh_pimd_settings_json(const rh_pimd_settings *settings);
/* The reverse, for one key and for all of an object's. RH_BAD_INPUT for whatever a flag would refuse. */
rh_status rh_pimd_setting_read(rh_pimd_settings *settings, const char *name, const json_t *value, rh_error *error);
rh_status rh_pimd_settings_read(rh_pimd_settings *settings, json_t *object, rh_error *error);

#endif
