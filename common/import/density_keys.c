#include "common/import/density_keys.h"

#include "common/base/hash.h"
#include "common/case/panels.h"
#include "common/formula/formula.h"
#include "common/import/case_dimensions.h"
#include "common/import/density_formula.h"
#include "common/import/ini_entries.h"
#include "common/import/lost_units.h"
#include "common/import/mode_table.h"
#include "common/text/keywords.h"

#include <math.h>

const char *const rh_bath_keys[] = {[RH_KEY_SHAPE] = "shape",
                                    [RH_KEY_J] = "J",
                                    [RH_KEY_MODES] = "modes",
                                    [RH_KEY_REORGANISATION] = "reorganisation",
                                    [RH_KEY_CUTOFF] = "cutoff",
                                    [RH_KEY_EXPONENT] = "exponent",
                                    [RH_KEY_FREQUENCY] = "frequency",
                                    [RH_KEY_DAMPING] = "damping",
                                    [RH_KEY_UNITS] = "units",
                                    [RH_KEY_SITES] = "sites",
                                    [RH_KEY_COUNTERTERM] = "counterterm",
                                    [RH_BATH_KEY_COUNT] = NULL};

/* Below it, more than 1e-13 of lambda lies at frequencies whose squares a double cannot hold. */
static const double least_exponent = 0.1;
static const double largest_exponent = 100; /* Gamma(s) overflows at 171 */
/* An operator whose elements are all smaller is no pure number of order one, so lambda is no energy. */
static const double least_plain_operator = 0.1;

static const double notable_interpolation = 1e-3; /* of lambda: more than its usual three digits */

#define BIT(key) (1U << RH_KEY_##key)

typedef enum { DEBYE, DRUDE, OHMIC, BROWNIAN, MODE, SHAPE_COUNT } shape_name;
static const char *const shapes[] = {[DEBYE] = "debye",       [DRUDE] = "drude", [OHMIC] = "ohmic",
                                     [BROWNIAN] = "brownian", [MODE] = "mode",   [SHAPE_COUNT] = NULL};

typedef struct {
    unsigned needed, optional;
    const char *listed; /* for messages */
} key_set;

static const key_set keys_of_shape[] = {
    [DEBYE] = {BIT(REORGANISATION) | BIT(CUTOFF), 0, "reorganisation and cutoff"},
    [DRUDE] = {BIT(REORGANISATION) | BIT(CUTOFF), 0, "reorganisation and cutoff"},
    [OHMIC] = {BIT(REORGANISATION) | BIT(CUTOFF), BIT(EXPONENT), "reorganisation, cutoff and exponent"},
    [BROWNIAN] = {BIT(REORGANISATION) | BIT(FREQUENCY) | BIT(DAMPING), 0, "reorganisation, frequency and damping"},
    [MODE] = {BIT(REORGANISATION) | BIT(FREQUENCY), 0, "reorganisation and frequency"}};

/* `what` is the shape's name, or the key that stands in its place. */
static rh_status check_keys(rh_reader *reader, const rh_given_density *given, const char *what, key_set keys)
{
    for (rh_bath_key key = RH_KEY_REORGANISATION; key <= RH_KEY_UNITS; key++)
        if (given->entries[key] && !((keys.needed | keys.optional) >> key & 1))
            return RH_REFUSE(&given->entries[key]->key, reader->error, "%s does not go with '%s', which takes %s",
                             rh_bath_keys[key], what, keys.listed);
    for (rh_bath_key key = RH_KEY_REORGANISATION; key <= RH_KEY_UNITS; key++)
        if (!given->entries[key] && keys.needed >> key & 1)
            return RH_REFUSE(&given->section->name, reader->error, "the bath '%.*s' needs the key %s: '%s' takes %s",
                             RH_SHOW(given->section->name.text), rh_bath_keys[key], what, keys.listed);
    return RH_OK;
}

static bool has_plain_operator(const rh_graph *graph, const rh_given_density *given)
{
    const rh_matrix *coupling = &given->coupling;
    if (given->entries[RH_KEY_SITES]) return true;
    for (size_t i = 0; i < coupling->count; i++) {
        double re, im;
        const rh_complex_node value = coupling->elements[i].value;
        if (rh_graph_is_constant(graph, value.re, &re) && rh_graph_is_constant(graph, value.im, &im) &&
            hypot(re, im) >= least_plain_operator)
            return true;
    }
    return false;
}

static rh_status read_parameter(rh_reader *reader, const rh_given_density *given, rh_bath_key key, double *value)
{
    const rh_ini_entry *entry = given->entries[key];
    RH_TRY(rh_formula_constant(&reader->scope, &entry->value, value, reader->error));
    const bool is_lambda = key == RH_KEY_REORGANISATION;
    if (key != RH_KEY_EXPONENT && (!is_lambda || has_plain_operator(&reader->c->graph, given)))
        rh_note_role(reader, (rh_formula_role){.kind = RH_ROLE_BATH_ENERGY}, 1);
    const double least = key == RH_KEY_EXPONENT ? least_exponent : 1 / RH_LARGEST_BATH_ENERGY;
    const double most = key == RH_KEY_EXPONENT ? largest_exponent : RH_LARGEST_BATH_ENERGY;
    if ((*value >= least && *value <= most) || (is_lambda && *value == 0)) return RH_OK;
    if (*value > 0)
        return RH_REFUSE(&entry->value, reader->error, "%s is %g, and its limits are %g and %g", rh_bath_keys[key],
                         *value, least, most);
    return RH_REFUSE(&entry->value, reader->error, "%s must be positive, not %.*s%s", rh_bath_keys[key],
                     RH_SHOW(entry->value.text), key == RH_KEY_DAMPING ? "; with no damping, use shape = mode" : "");
}

static rh_status set_one_mode(rh_reader *reader, rh_bath_mode mode, rh_spectral_density *density)
{
    rh_bath_mode *kept = RH_NEW(&reader->c->pool, rh_bath_mode, 1);
    if (!kept) return RH_OUT_OF_MEMORY(reader->error);
    *kept = mode;
    rh_set_bath_modes(density, kept, 1);
    return RH_OK;
}

static rh_status refuse_fault(rh_reader *reader, const rh_excerpt *place, const rh_panels *panels)
{
    rh_error *error = reader->error;
    const double w = panels->fault_frequency;
    switch (panels->fault) {
    case RH_DENSITY_SOUND: return RH_OK;
    case RH_DENSITY_NOT_FINITE:
        return RH_REFUSE(place, error,
                         "J is not finite at w = %.6g; it needs a value at every w > 0, and a factor such as "
                         "step(cutoff - w) makes it 0 beyond a cutoff",
                         w);
    case RH_DENSITY_NEGATIVE:
        return RH_REFUSE(place, error, "J is negative at w = %.6g; if it is meant to be 0 there, write max(0, ...)", w);
    case RH_DENSITY_DIVERGES_BELOW:
        return RH_REFUSE(place, error,
                         "the reorganisation energy, the integral of J / (pi w), does not converge as w goes to 0; "
                         "J must vanish there at least as fast as w^%g",
                         least_exponent);
    case RH_DENSITY_DIVERGES_ABOVE:
        return RH_REFUSE(place, error,
                         "the reorganisation energy, the integral of J / (pi w), does not converge at large w; "
                         "J needs a cutoff, such as a factor exp(-w/cutoff)");
    case RH_DENSITY_SINGULAR:
        return RH_REFUSE(place, error,
                         "J has a pole near w = %.6g, or a peak too narrow to integrate; give a sharp line as a bath "
                         "of its own, with shape = mode",
                         w);
    case RH_DENSITY_TOO_ROUGH:
        return RH_REFUSE(place, error,
                         "J varies too quickly near w = %.6g, or in too many places, to be integrated; give it a "
                         "steeper cutoff, or give the bath as a table of modes",
                         w);
    default: return RH_OUT_OF_MEMORY(error);
    }
}

/* A density that is 0 everywhere becomes one mode with no coupling. */
static rh_status set_continuum(rh_reader *reader, const rh_excerpt *place, rh_continuum continuum,
                               rh_spectral_density *density, double *median_frequency)
{
    rh_continuum *kept = RH_NEW(&reader->c->pool, rh_continuum, 1);
    if (!kept) return RH_OUT_OF_MEMORY(reader->error);
    *kept = continuum;
    const rh_panels panels = rh_cut_into_panels(kept, &reader->c->pool);
    RH_TRY(refuse_fault(reader, place, &panels));
    *median_frequency = panels.median_frequency;
    if (panels.edge_count == 0) return set_one_mode(reader, (rh_bath_mode){.frequency = continuum.frequency}, density);
    density->continuum = kept;
    density->edges = panels.edges;
    density->edge_count = panels.edge_count;
    density->reorganisation = panels.reorganisation;
    return RH_OK;
}

static rh_status read_shape(rh_reader *reader, const rh_given_density *given)
{
    const rh_excerpt *name = &given->entries[RH_KEY_SHAPE]->value;
    size_t shape;
    RH_TRY(rh_keyword_require(name, "shape", shapes, &shape, reader->error));
    RH_TRY(check_keys(reader, given, shapes[shape], keys_of_shape[shape]));
    double values[RH_BATH_KEY_COUNT] = {[RH_KEY_EXPONENT] = 1}, median;
    for (rh_bath_key key = RH_KEY_REORGANISATION; key <= RH_KEY_DAMPING; key++)
        if (given->entries[key]) RH_TRY(read_parameter(reader, given, key, &values[key]));
    const double lambda = values[RH_KEY_REORGANISATION], cutoff = values[RH_KEY_CUTOFF];
    const double frequency = values[RH_KEY_FREQUENCY];
    rh_spectral_density *density = given->density;
    density->shape = shapes[shape == DRUDE ? DEBYE : shape];
    if (shape == MODE)
        return set_one_mode(reader, (rh_bath_mode){.frequency = frequency, .reorganisation = lambda}, density);
    const rh_continuum continuum = shape == OHMIC ? rh_ohmic_continuum(lambda, cutoff, values[RH_KEY_EXPONENT])
                                   : shape == BROWNIAN
                                       ? rh_brownian_continuum(lambda, frequency, values[RH_KEY_DAMPING])
                                       : rh_debye_continuum(lambda, cutoff);
    density->fingerprint = continuum.shape;
    for (rh_bath_key key = RH_KEY_REORGANISATION; key <= RH_KEY_DAMPING; key++)
        density->fingerprint = rh_hash_real(density->fingerprint, values[key]);
    RH_TRY(set_continuum(reader, name, continuum, density, &median));
    density->reorganisation = lambda;
    return RH_OK;
}

rh_status rh_read_density_keys(rh_reader *reader, rh_given_density *given)
{
    const rh_ini_entry *chosen = NULL;
    for (rh_bath_key key = RH_KEY_SHAPE; key <= RH_KEY_MODES; key++) {
        const rh_ini_entry *entry = given->entries[key];
        if (entry && chosen)
            return RH_REFUSE(&entry->key, reader->error, "give %.*s (line %zu) or %s (line %zu), not both",
                             RH_SHOW(chosen->key.text), chosen->key.line, rh_bath_keys[key], entry->key.line);
        if (entry) chosen = entry;
    }
    if (!chosen)
        return RH_REFUSE(&given->section->name, reader->error,
                         "the bath '%.*s' needs a spectral density: shape = debye, ohmic, brownian or mode, a formula "
                         "J, or modes = FILE",
                         RH_SHOW(given->section->name.text));
    if (given->entries[RH_KEY_SHAPE]) return read_shape(reader, given);
    if (given->entries[RH_KEY_MODES])
        return check_keys(reader, given, "modes", (key_set){.optional = BIT(UNITS), .listed = "only units"});
    RH_TRY(check_keys(reader, given, "J", (key_set){.listed = "all that it needs from its formula"}));
    return rh_compile_density(reader, &chosen->value, &given->formula);
}

/* Neither a formula in w nor a bare table shows which of its numbers are energies, so the outcome is judged. */
static void warn_of_absurd_size(const rh_reader *reader, const rh_given_density *given, const rh_excerpt *place,
                                double frequency)
{
    const double limit = rh_absurd_bath_energy(&reader->neighbours), lambda = given->density->reorganisation;
    const bool is_strong = lambda >= limit && has_plain_operator(&reader->c->graph, given);
    if (frequency < limit && !is_strong) return;
    RH_WARN(place, reader->context,
            "this bath has frequencies near %.3g hartree and a reorganisation energy of %.3g hartree (a hartree is "
            "27.2 eV), which is absurdly large; %s",
            frequency, lambda,
            given->entries[RH_KEY_J] ? "w and J are in atomic units, so give each energy in the formula its unit"
                                     : "give the table's units, as in units = cm-1");
}

/* The second interpolant lies about twice the first one's error from it. */
static void warn_of_coarse_table(rh_reader *reader, const rh_excerpt *place, const rh_spectral_density *density)
{
    const rh_continuum other = rh_continuum_by(reader, *density->continuum, RH_SECOND_OPINION);
    if (!other.nodes) return;
    const rh_panels panels = rh_cut_into_panels(&other, &reader->scratch);
    const double doubt = fabs(panels.reorganisation / density->reorganisation - 1) / 2;
    if (panels.fault == RH_DENSITY_SOUND && doubt > notable_interpolation)
        RH_WARN(place, reader->context,
                "between the rows of its table J is known only so well that lambda is uncertain by about %.2g%%, "
                "which no result's error covers; a finer table would help",
                100 * doubt);
}

rh_status rh_finish_density(rh_reader *reader, const rh_given_density *given)
{
    const rh_ini_entry *formula = given->entries[RH_KEY_J], *modes = given->entries[RH_KEY_MODES];
    rh_spectral_density *density = given->density;
    double frequency = 0;
    if (formula) {
        rh_continuum continuum;
        density->shape = "formula";
        RH_TRY(rh_continuum_of_formula(reader, &formula->value, given->formula, &continuum, &density->fingerprint));
        RH_TRY(set_continuum(reader, &formula->value, continuum, density, &frequency));
        if (density->continuum)
            warn_of_coarse_table(reader, &formula->value, density);
        else
            RH_WARN(&formula->value, reader->context, "J is 0 at every frequency that was tried");
        warn_of_absurd_size(reader, given, &formula->value, frequency);
    } else if (modes) {
        bool has_units;
        density->shape = "table";
        RH_TRY(rh_read_mode_table(reader, modes, given->entries[RH_KEY_UNITS], density, &has_units));
        for (size_t j = 0; j < density->mode_count; j++)
            frequency += density->modes[j].frequency / (double)density->mode_count;
        if (!has_units) warn_of_absurd_size(reader, given, &modes->value, frequency);
    }
    return RH_OK;
}
