#include "common/cli/understood.h"

#include "common/base/json.h"
#include "common/text/units.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    COLUMNS = 80,
    LABEL_COLUMNS = 13,
    LONGEST_NAME = 16, /* bytes of a coordinate's name that are shown */
    SHOWN_ITEMS = 4,   /* of temperatures, coordinates, wells or frequencies */
    SHOWN_RUNS_OF_ATOMS = 12,
    /* Positions that the JSON lists, in all wells together: every well of a small case, and megabytes for none. */
    MOST_JSON_POSITIONS = 50000
};

/* Lengths that are so near a whole fraction of 2 pi are angles. */
static const double angle_slack = 1e-6;

typedef struct {
    FILE *out;
    size_t column;
} line_writer;

/* A piece is never split. It starts a new line if this one has no room. */
__attribute__((format(printf, 2, 3))) static void put(line_writer *line, const char *format, ...)
{
    char piece[2 * COLUMNS];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    const size_t width = rh_span_width(rh_span_of(piece));
    if (line->column > LABEL_COLUMNS && line->column + 1 + width > COLUMNS) {
        fprintf(line->out, "\n%*s", LABEL_COLUMNS - 1, "");
        line->column = LABEL_COLUMNS - 1;
    }
    fprintf(line->out, " %s", piece);
    line->column += 1 + width;
}

static line_writer start_line(FILE *out, const char *label)
{
    fprintf(out, "%-*s", LABEL_COLUMNS - 1, label);
    return (line_writer){.out = out, .column = LABEL_COLUMNS - 1};
}

static size_t shown_of(size_t count)
{
    return count <= SHOWN_ITEMS ? count : SHOWN_ITEMS - 1;
}

static int shown_name(const char *name)
{
    size_t length = strnlen(name, LONGEST_NAME);
    while ((name[length] & 0xC0) == 0x80) /* not within a character */
        length--;
    return (int)length;
}

static bool is_angle(const rh_coordinate *x)
{
    if (x->boundary != RH_PERIODIC) return false;
    const double folds = 2 * M_PI / (x->upper - x->lower);
    return fabs(folds - round(folds)) < angle_slack * folds;
}

static size_t beta_count(const rh_understood *understood)
{
    return understood->beta_count ? understood->beta_count : 1;
}

static double beta_at(const rh_understood *understood, size_t i)
{
    return understood->beta_count ? understood->betas[i] : understood->c->beta;
}

/* The well that follows `previous` by energy, or the lowest after NULL. */
static const rh_understood_well *next_well(const rh_understood *understood, const rh_understood_well *previous)
{
    const rh_understood_well *next = NULL;
    for (size_t w = 0; w < understood->well_count; w++) {
        const rh_understood_well *well = &understood->wells[w];
        const bool is_later =
            !previous || well->energy > previous->energy || (well->energy == previous->energy && well > previous);
        if (is_later && (!next || well->energy < next->energy)) next = well;
    }
    return next;
}

static void print_temperatures(FILE *out, const rh_understood *understood)
{
    line_writer line = start_line(out, "temperature");
    const size_t count = beta_count(understood);
    double low = INFINITY, high = 0;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, 1 / beta_at(understood, i));
        high = fmax(high, 1 / beta_at(understood, i));
    }
    if (count > 1) put(&line, "%zu values,", count);
    if (count > 1 && understood->c->has_units)
        put(&line, "%.6g to %.6g K: kT = %.4g to %.4g hartree", low / RH_KELVIN, high / RH_KELVIN, low, high);
    else if (count > 1)
        put(&line, "kT = %.6g to %.6g", low, high);
    else if (understood->c->has_units)
        put(&line, "%.6g K: kT = %.4g hartree = %.4g cm-1", low / RH_KELVIN, low, low / RH_WAVENUMBER);
    else
        put(&line, "kT = %.6g", low);
    fputc('\n', out);
}

static void print_coordinate(FILE *out, const rh_coordinate *x, const char *label, bool has_units)
{
    line_writer line = start_line(out, label);
    const char *comma = x->boundary == RH_OPEN ? "" : ",";
    put(&line, "%.*s:", shown_name(x->name), x->name);
    if (!has_units)
        put(&line, "mass %.6g%s", x->mass, comma);
    else if (is_angle(x))
        put(&line, "inertia %.6g au = %.5g amu angstrom^2,", x->mass,
            x->mass / (RH_DALTON * RH_ANGSTROM * RH_ANGSTROM));
    else
        put(&line, "mass %.6g m_e = %.5g amu%s", x->mass, x->mass / RH_DALTON, comma);
    if (x->boundary != RH_OPEN)
        put(&line, "%s %.5g to %.5g", x->boundary == RH_PERIODIC ? "period" : "box", x->lower, x->upper);
    fputc('\n', out);
}

static void print_other_coordinates(FILE *out, const rh_case *c, size_t first)
{
    double light = INFINITY, heavy = 0;
    size_t periodic = 0;
    for (size_t j = first; j < c->dimension; j++) {
        light = fmin(light, c->coordinates[j].mass);
        heavy = fmax(heavy, c->coordinates[j].mass);
        periodic += c->coordinates[j].boundary == RH_PERIODIC;
    }
    line_writer line = start_line(out, "");
    put(&line, "and %zu more:", c->dimension - first);
    if (periodic) put(&line, "%zu periodic,", periodic);
    put(&line, "masses %.6g to %.6g%s", light, heavy, c->has_units ? " m_e" : "");
    if (c->has_units) put(&line, "= %.5g to %.5g amu", light / RH_DALTON, heavy / RH_DALTON);
    fputc('\n', out);
}

static bool is_same_kind(const rh_atoms *atoms, size_t a, size_t b)
{
    return atoms->masses[a] == atoms->masses[b] && strcmp(atoms->symbols[a], atoms->symbols[b]) == 0;
}

/* Atoms of one kind that follow each other are named together. */
static void print_atoms(FILE *out, const rh_atoms *atoms)
{
    line_writer line = start_line(out, "atoms");
    size_t first = 0;
    for (size_t runs = 0, end = 0; first < atoms->count && runs < SHOWN_RUNS_OF_ATOMS; runs++, first = end) {
        while (end < atoms->count && is_same_kind(atoms, first, end))
            end++;
        const char *symbol = atoms->symbols[first], *comma = end < atoms->count ? "," : "";
        const double amu = atoms->masses[first] / RH_DALTON;
        if (end == first + 1)
            put(&line, "%zu: %s %.7g amu%s", end, symbol, amu, comma);
        else
            put(&line, "%zu-%zu: %s %.7g amu%s", first + 1, end, symbol, amu, comma);
    }
    if (first < atoms->count) put(&line, "and %zu more", atoms->count - first);
    fputc('\n', out);
}

static void print_cell(FILE *out, const rh_atoms *atoms)
{
    line_writer line = start_line(out, "cell");
    for (size_t a = 0; a < RH_AXES; a++) {
        const double *vector = atoms->lattice[a];
        put(&line, "%c = %.6g angstrom%s%s", "abc"[a], hypot(hypot(vector[0], vector[1]), vector[2]) / RH_ANGSTROM,
            atoms->periodic[a] ? " (periodic)" : "", a + 1 < RH_AXES ? "," : "");
    }
    fputc('\n', out);
}

static void print_freedom(FILE *out, const rh_atoms *atoms)
{
    line_writer line = start_line(out, "motion");
    const size_t free_axes = rh_free_axes(atoms);
    put(&line, "the centre of mass is %s", free_axes == 0 ? "bound;" : free_axes == RH_AXES ? "free," : "free along");
    for (size_t axis = 0; axis < RH_AXES && free_axes < RH_AXES; axis++)
        if (atoms->moves_freely[axis]) put(&line, "%c,", "xyz"[axis]);
    if (free_axes > 0) put(&line, "and left out;");
    put(&line, "rotation is %s", atoms->turns_freely ? "free" : "not free");
    fputc('\n', out);
}

static void print_nuclei(FILE *out, const rh_case *c)
{
    if (c->atoms) {
        print_atoms(out, c->atoms);
        if (c->atoms->has_cell) print_cell(out, c->atoms);
        print_freedom(out, c->atoms);
        return;
    }
    const size_t shown = shown_of(c->dimension);
    for (size_t j = 0; j < shown; j++) {
        const char *label = c->dimension == 1 ? "coordinate" : "coordinates";
        print_coordinate(out, &c->coordinates[j], j == 0 ? label : "", c->has_units);
    }
    if (shown < c->dimension) print_other_coordinates(out, c, shown);
}

static int ascending(const void *a, const void *b)
{
    const double first = *(const double *)a, second = *(const double *)b;
    return isnan(first) || isnan(second) ? !!isnan(first) - !!isnan(second) : (first > second) - (first < second);
}

/* Lowest first, and the unknown ones last. The caller frees them. NULL if memory runs out. */
static double *sorted_frequencies(const rh_understood_well *well)
{
    double *sorted = calloc(well->frequency_count + 1, sizeof *sorted);
    if (!sorted || !well->frequency_count) return sorted;
    memcpy(sorted, well->frequencies, well->frequency_count * sizeof *sorted);
    qsort(sorted, well->frequency_count, sizeof *sorted, ascending);
    return sorted;
}

static void put_frequencies(line_writer *line, const double *sorted, size_t count, const char *lead, double size,
                            const char *unit)
{
    const bool is_abridged = count > SHOWN_ITEMS;
    for (size_t k = 0; k < count; k = is_abridged && k == 0 ? count - 1 : k + 1) {
        const bool is_last = k + 1 == count;
        const char *joint = is_abridged ? " to" : ",";
        put(line, "%s%.5g%s%s", k ? "" : lead, fabs(sorted[k]) / size, sorted[k] < 0 ? "i" : "",
            is_last ? unit : joint);
    }
}

static void print_frequencies(line_writer *line, const double *sorted, size_t count, bool has_units)
{
    if (count > SHOWN_ITEMS) put(line, "%zu", count);
    put_frequencies(line, sorted, count, count == 1 ? "frequency " : "frequencies ", 1, has_units ? " au" : "");
    if (has_units) put_frequencies(line, sorted, count, "= ", RH_WAVENUMBER, " cm-1");
}

static void print_well(FILE *out, const rh_case *c, const rh_understood_well *well, size_t number, double lowest)
{
    char label[LABEL_COLUMNS];
    snprintf(label, sizeof label, "well %d", (int)(number % (SHOWN_ITEMS + 1)));
    line_writer line = start_line(out, label);
    double *frequencies = sorted_frequencies(well);
    size_t known = frequencies ? well->frequency_count : 0;
    while (known > 0 && isnan(frequencies[known - 1]))
        known--;
    const double *x = well->position;
    const bool is_bond = x && c->atoms && c->atoms->count == 2 && rh_free_axes(c->atoms) == RH_AXES;
    if (is_bond) put(&line, "bond %.6g bohr;", hypot(hypot(x[3] - x[0], x[4] - x[1]), x[5] - x[2]));
    const size_t shown = x && !is_bond ? shown_of(c->dimension) : 0;
    for (size_t j = 0; j < shown; j++) {
        const char *name = c->coordinates[j].name;
        put(&line, "%.*s = %.4g%s", shown_name(name), name, well->position[j], j + 1 < c->dimension ? "," : ";");
    }
    if (shown > 0 && shown < c->dimension) put(&line, "...;");
    if (c->levels > 1) put(&line, "level %zu;", well->level);
    const char *end = known ? ";" : "";
    if (!c->has_units)
        put(&line, "energy %.6g%s", well->energy, end);
    else if (number == 1)
        put(&line, "energy %.6g hartree%s", well->energy, end);
    else
        put(&line, "energy %.6g hartree (%+.5g cm-1)%s", well->energy, (well->energy - lowest) / RH_WAVENUMBER, end);
    if (known) print_frequencies(&line, frequencies, known, c->has_units);
    free(frequencies);
    fputc('\n', out);
}

static void print_wells(FILE *out, const rh_understood *understood)
{
    const rh_understood_well *lowest = next_well(understood, NULL), *well = lowest;
    const size_t shown = shown_of(understood->well_count);
    for (size_t number = 1; well && number <= shown; number++, well = next_well(understood, well))
        print_well(out, understood->c, well, number, lowest->energy);
    if (!well) return;
    double highest = well->energy;
    for (size_t w = 0; w < understood->well_count; w++)
        highest = fmax(highest, understood->wells[w].energy);
    line_writer line = start_line(out, "");
    put(&line, "and %zu more wells,", understood->well_count - shown);
    put(&line, "with energies %.6g to %.6g%s", well->energy, highest, understood->c->has_units ? " hartree" : "");
    fputc('\n', out);
}

/* The baths of a section with `sites` follow each other, and share a density. */
static size_t copies_from(const rh_case *c, size_t first)
{
    size_t end = first + 1;
    while (end < c->bath_count && c->baths[end].density == c->baths[first].density)
        end++;
    return end - first;
}

static void print_bath(FILE *out, const rh_case *c, const rh_bath *bath, size_t copies)
{
    const rh_spectral_density *density = bath->density;
    line_writer line = start_line(out, "bath");
    put(&line, "%.*s:", shown_name(bath->name), bath->name);
    put(&line, "%s%s", density->shape, density->mode_count > 1 ? "" : ",");
    if (density->mode_count > 1) put(&line, "of %zu modes,", density->mode_count);
    if (copies > 1) put(&line, "on %zu sites,", copies);
    if (!bath->has_counterterm) put(&line, "no counterterm,");
    put(&line, "lambda = %.6g%s", density->reorganisation, c->has_units ? " hartree" : "");
    if (c->has_units) put(&line, "= %.6g cm-1", density->reorganisation / RH_WAVENUMBER);
    fputc('\n', out);
}

void rh_understood_print(FILE *out, const rh_understood *understood)
{
    const rh_case *c = understood->c;
    print_temperatures(out, understood);
    print_nuclei(out, c);
    fprintf(out, "%-*s%zu\n", LABEL_COLUMNS, "levels", c->levels);
    for (size_t i = 0; i < c->bath_count; i += copies_from(c, i))
        print_bath(out, c, &c->baths[i], copies_from(c, i));
    print_wells(out, understood);
}

/* Releases `item`. Gives `array`, or releases that too and gives NULL. */
static json_t *appended(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0) return array;
    json_decref(array);
    return NULL;
}

/* Null in a dimensionless model. */
static json_t *in_unit(const rh_case *c, double value, double size)
{
    return c->has_units ? rh_json_number(value / size) : json_null();
}

static json_t *temperature_json(const rh_case *c, double beta)
{
    return json_pack("{so so so}", "beta", rh_json_number(beta), "kT", rh_json_number(1 / beta), "kelvin",
                     in_unit(c, 1 / beta, RH_KELVIN));
}

static json_t *ends_json(const rh_coordinate *x, rh_boundary boundary)
{
    return x->boundary == boundary ? rh_json_numbers((const double[]){x->lower, x->upper}, 2) : json_null();
}

static json_t *coordinate_json(const rh_case *c, const rh_coordinate *x)
{
    return json_pack("{so so so so so}", "name", rh_json_text(x->name), "mass", rh_json_number(x->mass), "mass_amu",
                     is_angle(x) ? json_null() : in_unit(c, x->mass, RH_DALTON), "period", ends_json(x, RH_PERIODIC),
                     "box", ends_json(x, RH_BOXED));
}

static json_t *well_json(const rh_case *c, const rh_understood_well *well)
{
    double *sorted = sorted_frequencies(well);
    if (!sorted) return NULL;
    json_t *frequencies = rh_json_numbers(sorted, well->frequency_count);
    for (size_t k = 0; k < well->frequency_count; k++)
        sorted[k] /= RH_WAVENUMBER;
    json_t *wavenumbers = c->has_units ? rh_json_numbers(sorted, well->frequency_count) : json_null();
    free(sorted);
    return json_pack("{so so sI so so}", "position",
                     well->position ? rh_json_numbers(well->position, c->dimension) : json_null(), "energy",
                     rh_json_number(well->energy), "level", (json_int_t)well->level, "frequencies", frequencies,
                     "wavenumbers", wavenumbers);
}

static json_t *baths_json(const rh_case *c)
{
    json_t *baths = json_array();
    for (size_t i = 0; i < c->bath_count; i += copies_from(c, i)) {
        const rh_bath *bath = &c->baths[i];
        const double lambda = bath->density->reorganisation;
        baths = appended(baths, json_pack("{so so so so sI sb}", "name", rh_json_text(bath->name), "shape",
                                          rh_json_text(bath->density->shape), "reorganisation", rh_json_number(lambda),
                                          "reorganisation_wavenumbers", in_unit(c, lambda, RH_WAVENUMBER), "copies",
                                          (json_int_t)copies_from(c, i), "counterterm", bath->has_counterterm));
    }
    return baths;
}

static json_t *flags_json(const bool *flags)
{
    return json_pack("[bbb]", flags[0], flags[1], flags[2]);
}

static json_t *atoms_json(const rh_atoms *atoms)
{
    json_t *symbols = json_array(), *masses = json_array(), *lattice = atoms->has_cell ? json_array() : json_null();
    for (size_t atom = 0; atom < atoms->count; atom++) {
        symbols = appended(symbols, json_string(atoms->symbols[atom]));
        masses = appended(masses, rh_json_number(atoms->masses[atom] / RH_DALTON));
    }
    for (size_t a = 0; a < RH_AXES && atoms->has_cell; a++)
        lattice = appended(lattice, rh_json_numbers(atoms->lattice[a], RH_AXES));
    return json_pack("{so so so so so sb}", "symbols", symbols, "masses_amu", masses, "lattice", lattice, "periodic",
                     flags_json(atoms->periodic), "moves_freely", flags_json(atoms->moves_freely), "turns_freely",
                     atoms->turns_freely);
}

json_t *rh_understood_json(const rh_understood *understood)
{
    const rh_case *c = understood->c;
    json_t *temperatures = json_array(), *coordinates = json_array(), *wells = json_array();
    for (size_t i = 0; i < beta_count(understood); i++)
        temperatures = appended(temperatures, temperature_json(c, beta_at(understood, i)));
    for (size_t j = 0; j < c->dimension; j++)
        coordinates = appended(coordinates, coordinate_json(c, &c->coordinates[j]));
    const rh_understood_well *well = next_well(understood, NULL);
    for (size_t listed = 0; well && listed < MOST_JSON_POSITIONS; listed += c->dimension) {
        wells = appended(wells, well_json(c, well));
        well = next_well(understood, well);
    }
    return json_pack("{sb so so sI so sI so so*}", "has_units", c->has_units, "temperatures", temperatures,
                     "coordinates", coordinates, "levels", (json_int_t)c->levels, "baths", baths_json(c), "well_count",
                     (json_int_t)understood->well_count, "wells", wells, "atoms",
                     c->atoms ? atoms_json(c->atoms) : NULL);
}
