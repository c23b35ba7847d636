#include "common/import/lost_units.h"

#include <math.h>

/* What molecules do not reach, in atomic units. Each is far enough out that sound cases stay silent. */
static const double absurd_energy = 1;        /* 27 eV: more than twice the strongest bond */
static const double absurd_frequency = 0.05;  /* 11,000 cm-1: more than twice that of H2 */
static const double absurd_temperature = 0.1; /* 32,000 K */
static const double absurd_length = 50;       /* 26 angstrom; but a bond in picometres lies above it */
static const double shortest_length = 0.3;    /* over which an energy changes by much */
static const double absurd_angle = 2.5 * M_PI;
static const double absurd_coupling = 0.1; /* 2.7 eV */
/* Masses in amu lie from muonium's to plutonium's. In atomic units only the muon and muonium are as light. For a
 * dimensionless coordinate the mass is 1 / frequency, which leaves less room. */
static const double least_mass_in_amu = 0.1, lightest_nucleus = 250, lightest_of_any_coordinate = 50;
static const double muon_mass = 206.7, muonium_mass = 207.9;

/* A number is absurd only at this many times the largest of its kind that has a unit. */
static const double energy_margin = 3, coupling_margin = 10, length_margin = 30;
/* Where only the temperature has a unit, the potential is in atomic units on purpose, and gets more room. */
static const double atomic_potential_margin = 10;
/* With no unit in sight. Six million kelvin: dimensionless models stay below it, and most kelvins lie above it. */
static const double absurd_temperature_of_any_model = 20;

typedef struct {
    rh_reader *reader;
    const rh_step *steps;
    const rh_leading_term *terms;
    const rh_coordinate_nature *natures;
    double energy_limit, coupling_limit, length_limit;
    bool *is_listed, *is_with_frequency; /* for each step; the second of a number like m in m * (600 cm-1)^2 */
    rh_lost_unit_list *lost;
} search;

static double value_of(const rh_reader *reader, uint32_t step)
{
    return rh_step_value(&reader->scope.trace, &reader->c->graph, step);
}

static bool is_in_temperature(const rh_reader *reader, const rh_traced_formula *formula)
{
    const rh_formula_role *first = reader->roles.items; /* [system] is read first */
    return reader->roles.count && (first->kind == RH_ROLE_TEMPERATURE || first->kind == RH_ROLE_BETA) &&
           first->root == formula->root;
}

static void survey_step(rh_reader *reader, const rh_traced_formula *formula, uint32_t index)
{
    rh_unit_neighbours *neighbours = &reader->neighbours;
    const rh_step *steps = reader->scope.trace.steps.items, *step = &steps[index];
    if (step->kind == RH_STEP_UNIT) {
        const bool is_atomic = value_of(reader, index) == 1, is_angle = step->unit == RH_UNIT_OF_ANGLE;
        reader->c->has_units |= !is_angle && step->unit != RH_UNIT_OF_ANYTHING;
        neighbours->has_degrees |= is_angle && !is_atomic;
        neighbours->is_molecular |= !is_angle && !is_atomic;
        const bool is_of_model = !is_angle && !is_atomic && !is_in_temperature(reader, formula);
        neighbours->has_molecular_model |= is_of_model;
        neighbours->has_model_energy |= is_of_model && step->unit == RH_UNIT_OF_ENERGY;
    }
    if (step->kind != RH_STEP_OPERATION || steps[step->b].kind != RH_STEP_UNIT) return;
    /* A negative energy is a total one, which sets no scale. In x / angstrom the unit alone does. */
    const double size = value_of(reader, step->op == RH_OP_MUL ? index : step->b);
    if (steps[step->b].unit == RH_UNIT_OF_ENERGY) neighbours->energy = fmax(neighbours->energy, size);
    if (steps[step->b].unit == RH_UNIT_OF_LENGTH) neighbours->length = fmax(neighbours->length, fabs(size));
}

void rh_survey_units(rh_reader *reader)
{
    const rh_trace *trace = &reader->scope.trace;
    for (size_t f = 0; f < trace->formulas.count; f++)
        for (uint32_t i = trace->formulas.items[f].first; i < trace->formulas.items[f].end; i++)
            survey_step(reader, &trace->formulas.items[f], i);
}

bool rh_temperature_is_absurd(const rh_unit_neighbours *neighbours, double temperature)
{
    const double limit = neighbours->is_molecular ? fmax(absurd_temperature, neighbours->energy) : (double)INFINITY;
    return temperature >= fmin(limit, absurd_temperature_of_any_model);
}

static void list(const search *in, rh_lost_kind kind, uint32_t number)
{
    if (!number || in->is_listed[number]) return;
    in->is_listed[number] = true;
    if (!RH_APPEND(&in->reader->scratch, in->lost, (rh_lost_unit){.kind = kind, .number = number}))
        in->reader->scratch.failed = true;
}

/* One that divides is a scale, or the frequency in a mass of 1 / frequency, and is judged where it multiplies. */
static bool can_be_blamed(const rh_leading_term *term)
{
    return term->number && term->number_power > 0 && !term->is_opaque && !term->is_steep;
}

static bool is_mass_in_amu(double mass, double lightest)
{
    return mass >= least_mass_in_amu && mass < lightest && !(mass >= muon_mass && mass <= muonium_mass);
}

/* `term` must have the dimension `wanted`, which has energy in it. */
static void judge_energy(const search *in, const rh_leading_term *term, rh_dimension wanted, double absurd)
{
    if (!can_be_blamed(term)) return;
    const rh_dimension lacking = rh_dimension_times(wanted, term->dimension, -1);
    /* The 2 of V / 2 does not excuse V. */
    const double size = fmax(term->factor, fmin(value_of(in->reader, term->number), 2 * term->factor));
    if (rh_same_dimension(lacking, rh_dimension_of(RH_UNIT_OF_MASS))) {
        in->is_with_frequency[term->number] = true;
        const double mass = fmax(value_of(in->reader, term->number), size);
        if (!term->is_guessed && is_mass_in_amu(mass, lightest_nucleus)) list(in, RH_LOST_MASS, term->number);
    }
    const double energies = rh_energy_power(lacking), lengths = rh_length_power(lacking) + (double)lacking.angle;
    if (!(energies > 0)) return;
    const double energy = term->dimension.mass > 0 && energies == 2 ? absurd_frequency : absurd;
    const double limit = pow(energy, energies) * pow(lengths < 0 ? shortest_length : absurd_length, lengths);
    if ((energies == 1 ? size : term->factor) >= limit) list(in, RH_LOST_ENERGY, term->number);
}

/* A number as it was typed, with no factor such as pi. */
static bool is_plain_number(const search *in, const rh_leading_term *term)
{
    return rh_term_is_bare(term) && term->factor == value_of(in->reader, term->number);
}

/* `term` must be a length or an angle, as `wanted` says. */
static void judge_position(const search *in, const rh_leading_term *term, rh_unit_kind wanted)
{
    if (!is_plain_number(in, term)) return;
    if (wanted == RH_UNIT_OF_LENGTH && term->factor >= in->length_limit) list(in, RH_LOST_LENGTH, term->number);
    if (wanted == RH_UNIT_OF_ANGLE && term->factor >= absurd_angle) list(in, RH_LOST_ANGLE, term->number);
}

static bool is_angle(const search *in, const rh_leading_term *term)
{
    if (!rh_is_dimension_of(term->dimension, RH_UNIT_OF_ANGLE) || term->is_scaled) return false;
    if (!term->coordinate) return true;
    const bool is_several = term->coordinate == UINT32_MAX; /* of atoms, only angle and dihedral make an angle */
    return (is_several ? in->reader->atoms != NULL : in->natures[term->coordinate - 1] == RH_IS_ANGLE) &&
           term->factor < absurd_angle; /* a larger factor turns it into degrees */
}

/* One that varies, and that no number has turned into other units. */
static bool is_length(const rh_leading_term *term)
{
    return rh_is_dimension_of(term->dimension, RH_UNIT_OF_LENGTH) && term->is_variable && !term->is_guessed &&
           !term->is_scaled && term->factor == 1;
}

/* A term of a sum must have the dimension of the other. */
static void judge_beside(const search *in, uint32_t step, const rh_leading_term *other, bool is_in_potential)
{
    const rh_leading_term *term = &in->terms[step];
    if (other->is_opaque) return;
    if (is_angle(in, other))
        judge_position(in, term, RH_UNIT_OF_ANGLE);
    else if (is_length(other) || (!other->is_variable && rh_is_dimension_of(other->dimension, RH_UNIT_OF_LENGTH)))
        judge_position(in, term, RH_UNIT_OF_LENGTH);
    else if (!is_in_potential && rh_energy_power(other->dimension) > 0 && !(value_of(in->reader, step) < 0))
        judge_energy(in, term, other->dimension, in->energy_limit);
}

static bool is_sum(const rh_step *step)
{
    return step->kind == RH_STEP_OPERATION && (step->op == RH_OP_ADD || step->op == RH_OP_SUB);
}

static bool is_negation(const rh_step *step)
{
    return step->kind == RH_STEP_OPERATION && step->op == RH_OP_NEG;
}

/* Where a step is an element of the potential, or a term of one. */
enum { ON_DIAGONAL = 1, OFF_DIAGONAL = 2 };

/* The constants on the diagonal are left to judge_offsets. */
static void judge_steps(const search *in, unsigned char *places)
{
    for (uint32_t i = (uint32_t)in->reader->scope.trace.steps.count; i-- > 1;) {
        const rh_step *step = &in->steps[i];
        const rh_leading_term *term = &in->terms[i];
        if (!rh_term_is_bare(term) && (is_sum(step) || is_negation(step))) {
            places[step->a] |= places[i];
            places[step->b] |= places[i];
            if (is_negation(step)) continue;
            judge_beside(in, step->a, &in->terms[step->b], places[i]);
            judge_beside(in, step->b, &in->terms[step->a], places[i]);
        } else if (places[i] & (term->is_variable || term->has_unit ? ON_DIAGONAL | OFF_DIAGONAL : OFF_DIAGONAL)) {
            judge_energy(in, term, rh_dimension_of(RH_UNIT_OF_ENERGY),
                         places[i] & OFF_DIAGONAL ? in->coupling_limit : in->energy_limit);
        }
        if (step->kind != RH_STEP_OPERATION || step->op != RH_OP_DIV) continue;
        if (is_length(&in->terms[step->a])) judge_position(in, &in->terms[step->b], RH_UNIT_OF_LENGTH);
        if (is_length(&in->terms[step->b])) judge_position(in, &in->terms[step->a], RH_UNIT_OF_LENGTH);
    }
}

/* The constant terms of a sum. */
typedef struct {
    double total;
    uint32_t largest_bare; /* a step, or 0 */
} offset;

static offset offset_of(const search *in, const offset *earlier, uint32_t index)
{
    const rh_step *step = &in->steps[index];
    if (rh_term_is_bare(&in->terms[index]))
        return (offset){.total = value_of(in->reader, index), .largest_bare = index};
    const offset a = earlier[step->a], b = earlier[step->b];
    if (is_negation(step)) return (offset){.total = -a.total, .largest_bare = a.largest_bare};
    if (!is_sum(step)) return (offset){.total = in->terms[index].is_variable ? 0 : value_of(in->reader, index)};
    const bool is_b_larger =
        !a.largest_bare || (b.largest_bare && in->terms[b.largest_bare].factor > in->terms[a.largest_bare].factor);
    return (offset){.total = step->op == RH_OP_ADD ? a.total + b.total : a.total - b.total,
                    .largest_bare = is_b_larger ? b.largest_bare : a.largest_bare};
}

/* An offset that all levels share may be a total energy, and changes no average but the energy. Gaps are judged. */
static void judge_offsets(const search *in, offset *offsets)
{
    const rh_reader *reader = in->reader;
    for (uint32_t i = 1; i < reader->scope.trace.steps.count; i++)
        offsets[i] = offset_of(in, offsets, i);
    const rh_formula_role *const end = reader->roles.items + reader->roles.count;
    double origin = INFINITY;
    for (const rh_formula_role *role = reader->roles.items; role < end; role++) {
        const double total = offsets[role->root].total;
        if (role->kind == RH_ROLE_LEVEL && fabs(total) < fabs(origin)) origin = total;
    }
    for (const rh_formula_role *role = reader->roles.items; role < end; role++) {
        const offset own = offsets[role->root];
        const bool may_shift_a_curve = reader->c->curve_count && in->terms[role->root].is_opaque;
        if (role->kind == RH_ROLE_LEVEL && !may_shift_a_curve && fabs(own.total - origin) >= in->energy_limit)
            judge_energy(in, &in->terms[own.largest_bare], rh_dimension_of(RH_UNIT_OF_ENERGY), in->energy_limit);
    }
}

/* A mass of exactly 1 belongs to a mass-weighted coordinate, unless that is known to be a length or an angle. */
static void judge_mass(const search *in, const rh_formula_role *role)
{
    const rh_leading_term *term = &in->terms[role->root];
    const rh_coordinate_nature nature = in->natures[role->index];
    if (term->is_opaque || rh_energy_power(term->dimension) != 0) return;
    /* A rotor's may be 1 / 2B. */
    if (nature == RH_IS_ANGLE && term->number_power < 0 && term->factor < 1) list(in, RH_LOST_ENERGY, term->number);
    const bool is_nuclear = nature == RH_IS_LENGTH || nature == RH_IS_ANGLE;
    if (!can_be_blamed(term) || (!is_nuclear && term->factor == 1)) return;
    const bool is_true_mass = is_nuclear || in->is_with_frequency[term->number];
    if (is_mass_in_amu(term->factor, is_true_mass ? lightest_nucleus : lightest_of_any_coordinate))
        list(in, nature == RH_IS_ANGLE && !term->has_unit ? RH_LOST_INERTIA : RH_LOST_MASS, term->number);
}

/* A box that is too wide does no harm. */
static void judge_role(const search *in, const rh_formula_role *role)
{
    const rh_reader *reader = in->reader;
    const rh_leading_term *term = &in->terms[role->root];
    const bool is_overridden = reader->overrides->beta != 0 || reader->overrides->temperature != 0;
    const bool is_reduced =
        reader->c->beta == 1 && (!reader->c->dimension || reader->c->coordinates[0].mass == 1); /* the units */
    const bool is_thermal = role->kind == RH_ROLE_TEMPERATURE ||
                            (role->kind == RH_ROLE_BETA && reader->neighbours.is_molecular && !is_reduced);
    if (is_thermal && !is_overridden && !term->has_unit &&
        rh_temperature_is_absurd(&reader->neighbours, 1 / reader->c->beta))
        list(in, RH_LOST_TEMPERATURE, term->number);
    if (role->kind == RH_ROLE_MASS && reader->neighbours.is_molecular) judge_mass(in, role);
    if (role->kind == RH_ROLE_BATH_ENERGY)
        judge_energy(in, term, rh_dimension_of(RH_UNIT_OF_ENERGY), rh_absurd_bath_energy(&reader->neighbours));
    if (role->kind != RH_ROLE_PERIOD || !reader->neighbours.is_molecular) return;
    /* The first end may share the unit of the second. */
    const rh_coordinate *coordinate = &reader->c->coordinates[role->index];
    if (value_of(reader, role->root) != coordinate->lower && value_of(reader, role->root) != coordinate->upper) return;
    if (in->natures[role->index] == RH_IS_LENGTH) judge_position(in, term, RH_UNIT_OF_LENGTH);
    if (in->natures[role->index] == RH_IS_ANGLE) judge_position(in, term, RH_UNIT_OF_ANGLE);
}

static double energy_limit_of(const rh_unit_neighbours *neighbours)
{
    if (!neighbours->is_molecular) return INFINITY;
    const double limit = fmax(absurd_energy, energy_margin * neighbours->energy);
    return neighbours->has_molecular_model ? limit : atomic_potential_margin * limit;
}

/* Nothing like a total energy or an excitation excuses a large coupling, where the model's other energies have units.
 */
static double coupling_limit_of(const rh_unit_neighbours *neighbours)
{
    const double limit = fmax(absurd_coupling, coupling_margin * neighbours->energy);
    return fmin(energy_limit_of(neighbours), neighbours->has_model_energy ? limit : (double)INFINITY);
}

double rh_absurd_bath_energy(const rh_unit_neighbours *neighbours)
{
    const double limit = fmax(absurd_coupling, energy_margin * neighbours->energy);
    return neighbours->has_molecular_model ? limit : neighbours->is_molecular ? absurd_energy : (double)INFINITY;
}

rh_status rh_find_lost_units(rh_reader *reader, const rh_case_dimensions *dimensions, rh_lost_unit_list *lost)
{
    const rh_unit_neighbours *neighbours = &reader->neighbours;
    const size_t count = reader->scope.trace.steps.count;
    const search in = {.reader = reader,
                       .steps = reader->scope.trace.steps.items,
                       .terms = dimensions->terms,
                       .natures = dimensions->natures,
                       .energy_limit = energy_limit_of(neighbours),
                       .coupling_limit = coupling_limit_of(neighbours),
                       /* With no length to compare it with, a large one may be a far origin. */
                       .length_limit = neighbours->length > 0 && neighbours->is_molecular
                                           ? fmax(absurd_length, length_margin * neighbours->length)
                                           : (double)INFINITY,
                       .is_listed = RH_NEW(&reader->scratch, bool, count),
                       .is_with_frequency = RH_NEW(&reader->scratch, bool, count),
                       .lost = lost};
    unsigned char *places = RH_NEW(&reader->scratch, unsigned char, count);
    offset *offsets = RH_NEW(&reader->scratch, offset, count);
    if (!in.is_listed || !in.is_with_frequency || !places || !offsets) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < reader->roles.count; i++) {
        const rh_formula_role *role = &reader->roles.items[i];
        if (role->kind == RH_ROLE_LEVEL) places[role->root] |= ON_DIAGONAL;
        if (role->kind == RH_ROLE_COUPLING) places[role->root] |= OFF_DIAGONAL;
    }
    if (neighbours->is_molecular || neighbours->has_degrees) judge_steps(&in, places);
    for (size_t i = 0; i < reader->roles.count; i++)
        judge_role(&in, &reader->roles.items[i]);
    if (neighbours->is_molecular) judge_offsets(&in, offsets);
    return reader->scratch.failed ? RH_OUT_OF_MEMORY(reader->error) : RH_OK;
}
