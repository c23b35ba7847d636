/* In hartree, with dimensionless modes Q_n,
 *
 *     H = sum_n w_n (P_n^2 + Q_n^2) / 2 + W(Q) + SOC + sum_n lambda_soc_n Q_n
 *     W_ij = epsilon_i d_ij + eta_ij + sum_n (kappa_in d_ij + lambda_ijn) Q_n + sum_nm gamma_ijnm Q_n Q_m
 *
 * W acts within each spin component. Levels are ordered by multiplicity, then by M_s, then by state.
 * F. Plasser, S. Gómez, M. F. S. J. Menger, S. Mai and L. González, Phys. Chem. Chem. Phys. 21, 57 (2019). */
#include "common/import/sharc.h"

#include "common/import/model_lines.h"
#include "common/import/scan_parts.h"
#include "common/import/sharc_modes.h"

#include <math.h>

/* Of the largest entry. SHARC prints 8 digits, and an entry that should be 0 holds the rounding of the large ones. */
static const double soc_tolerance = 1e-6;

typedef enum {
    ONCE,          /* SHARC's versions differ on whether a repeat adds or replaces */
    UPPER_COUNTS,  /* (j, i) may repeat (i, j) for i < j, but alone SHARC would lose it */
    EITHER_COUNTS, /* (i, j) and (j, i) are one entry */
    REPEATS_ADD
} repeat_rule;

/* A block of rows. A row has a multiplicity, or else counts levels and has an R or I before its value. */
typedef struct {
    const char *name, *layout;
    size_t states, modes; /* the indices of each in a row */
    bool has_multiplicity;
    repeat_rule repeats;
} row_block;

static const row_block row_blocks[] = {
    {"epsilon", "multiplicity, state, value", 1, 0, true, ONCE},
    {"eta", "multiplicity, two states, value", 2, 0, true, UPPER_COUNTS},
    {"kappa", "multiplicity, state, mode, value", 1, 1, true, ONCE},
    {"lambda", "multiplicity, two states, mode, value", 2, 1, true, ONCE},
    {"lambda_soc", "two levels, mode, R or I, value", 2, 1, false, REPEATS_ADD},
    {"gamma", "multiplicity, two states, two modes, value", 2, 2, true, EITHER_COUNTS}};
enum { ROW_BLOCKS = sizeof row_blocks / sizeof *row_blocks };

/* All count from 0. It has no padding, as its bytes are its name in a table. */
typedef struct {
    uint32_t block, spin, states[2], modes[2]; /* spin is the multiplicity less 1 */
} row_key;

typedef struct {
    row_key key; /* with its states in rising order */
    double value;
    bool is_imaginary, is_lower;
    bool has_twin;
    size_t line;
} row;

typedef struct {
    rh_reader *reader;
    rh_model_lines lines;
    struct {
        size_t states, first_level;
    } spins[RH_MAX_LEVELS];
    size_t spin_count;
    rh_sharc_modes modes;
    rh_model_terms terms;
    rh_names keys;
    RH_LIST(row *) rows;
    size_t soc_lines[2]; /* of the real and the imaginary part; 0 until it is read */
} template_file;

static rh_status read_states(template_file *t)
{
    rh_case *c = t->reader->c;
    rh_excerpt line;
    rh_take_model_line(&t->lines, &line);
    rh_span rest = line.text;
    do {
        size_t states;
        if (!rh_word_is_count(rh_take_word(&rest), &states))
            return RH_REFUSE(&line, t->reader->error,
                             "the second line of an LVC template has the number of states of each multiplicity, as in "
                             "'4 0 3', not '%.*s'; SHARC's other templates hold no model",
                             RH_SHOW(line.text));
        const size_t levels = c->levels + (t->spin_count + 1) * states;
        if (levels > RH_MAX_LEVELS || t->spin_count == RH_MAX_LEVELS)
            return RH_REFUSE(&line, t->reader->error,
                             "with their spin components, these states make %zu levels or more, and the limit is %d",
                             levels, RH_MAX_LEVELS);
        t->spins[t->spin_count].states = states;
        t->spins[t->spin_count++].first_level = c->levels;
        c->levels = levels;
    } while (!rh_span_is_empty(rest));
    return c->levels > 0 ? RH_OK : RH_REFUSE(&line, t->reader->error, "the model has no states");
}

/* A row while it is read. */
typedef struct {
    const row_block *block;
    rh_excerpt line;
    rh_span rest;
    rh_error *error;
} row_cursor;

static rh_status refuse_row(const row_cursor *at)
{
    return RH_REFUSE(&at->line, at->error, "a row of '%s' is %s, but this one is '%.*s'; is the block's count right?",
                     at->block->name, at->block->layout, RH_SHOW(at->line.text));
}

static rh_status take_index(row_cursor *at, const char *what, size_t most, uint32_t *index)
{
    const rh_span word = rh_take_word(&at->rest);
    size_t number;
    if (!rh_word_is_count(word, &number)) return refuse_row(at);
    if (number < 1 || number > most)
        return RH_REFUSE_AT(&at->line, word, at->error,
                            "there is no %s %.*s here: they count from 1, and there are %zu", what, RH_SHOW(word),
                            most);
    *index = (uint32_t)(number - 1);
    return RH_OK;
}

static rh_status parse_row(const template_file *t, row_cursor *at, row *r)
{
    const row_block *block = at->block;
    row_key *key = &r->key;
    if (block->has_multiplicity) RH_TRY(take_index(at, "multiplicity", t->spin_count, &key->spin));
    const size_t states = block->has_multiplicity ? t->spins[key->spin].states : t->reader->c->levels;
    uint32_t given[2] = {0, 0};
    for (size_t i = 0; i < block->states; i++)
        RH_TRY(take_index(at, block->has_multiplicity ? "state" : "level", states, &given[i]));
    if (block->states == 1) given[1] = given[0];
    r->is_lower = given[0] > given[1];
    key->states[0] = given[r->is_lower];
    key->states[1] = given[!r->is_lower];
    for (size_t i = 0; i < block->modes; i++)
        RH_TRY(take_index(at, "mode", t->modes.count, &key->modes[i]));
    if (!block->has_multiplicity) {
        const rh_span part = rh_take_word(&at->rest);
        r->is_imaginary = rh_span_matches(part, "I");
        if (!r->is_imaginary && !rh_span_matches(part, "R")) return refuse_row(at);
    }
    if (!rh_word_is_number(rh_take_word(&at->rest), &r->value) || !rh_span_is_empty(at->rest)) return refuse_row(at);
    if (block->states == 2 && block->modes == 1 && given[0] == given[1])
        return RH_REFUSE(&at->line, at->error,
                         "a row of '%s' couples two different states; a gradient on the diagonal belongs in 'kappa'",
                         block->name);
    return RH_OK;
}

static rh_status add_row(template_file *t, const row_block *block, const row *r)
{
    rh_graph *graph = &t->reader->c->graph;
    rh_model_term term = {.placement = RH_MIRRORED, .function = RH_ONE, .line = r->line};
    if (r->is_imaginary)
        term.im = r->is_lower ? -r->value : r->value;
    else
        term.re = r->value;
    for (size_t i = 0; i < block->modes; i++)
        term.function = rh_graph_binary(graph, RH_OP_MUL, term.function, t->modes.q[r->key.modes[i]]);
    if (term.function == RH_ZERO) return RH_OK; /* a translation or a rotation stays at Q = 0 */
    const size_t spin = r->key.spin;
    for (size_t component = 0; component <= spin; component++) {
        const size_t first = t->spins[spin].first_level + component * t->spins[spin].states;
        term.row = (uint32_t)first + r->key.states[0];
        term.column = (uint32_t)first + r->key.states[1];
        RH_TRY(rh_add_model_term(&t->terms, term));
    }
    return RH_OK;
}

static rh_status check_repeat(const row_cursor *at, row *earlier, const row *r)
{
    const bool is_twin = at->block->repeats != ONCE && earlier->is_lower != r->is_lower && !earlier->has_twin;
    if (!is_twin)
        return RH_REFUSE(&at->line, at->error,
                         "this entry of '%s' is on line %zu already, and may add to that or replace it; keep one row",
                         at->block->name, earlier->line);
    if (fabs(r->value - earlier->value) > soc_tolerance * fabs(r->value))
        return RH_REFUSE(&at->line, at->error,
                         "not Hermitian: this entry of '%s' is %.9g, but its mirror image on line %zu is %.9g",
                         at->block->name, r->value, earlier->line, earlier->value);
    earlier->has_twin = true;
    return RH_OK;
}

static rh_status read_row(template_file *t, row_cursor *at)
{
    rh_pool *scratch = &t->reader->scratch;
    row r = {.key.block = (uint32_t)(at->block - row_blocks), .line = at->line.line};
    RH_TRY(parse_row(t, at, &r));
    if (at->block->repeats == REPEATS_ADD) return add_row(t, at->block, &r);
    size_t earlier;
    if (rh_names_find(&t->keys, (rh_span){(const char *)&r.key, (const char *)(&r.key + 1)}, &earlier))
        return check_repeat(at, t->rows.items[earlier], &r);
    row *kept = RH_NEW(scratch, row, 1);
    if (!kept) return RH_OUT_OF_MEMORY(at->error);
    *kept = r;
    const rh_span name = {(const char *)&kept->key, (const char *)(&kept->key + 1)};
    if (!rh_names_add(&t->keys, name, t->rows.count, scratch) || !RH_APPEND(scratch, &t->rows, kept))
        return RH_OUT_OF_MEMORY(at->error);
    return add_row(t, at->block, &r);
}

static rh_status take_count(template_file *t, const rh_excerpt *heading, size_t *count)
{
    rh_excerpt line;
    rh_take_model_line(&t->lines, &line);
    if (rh_word_is_count(line.text, count)) return RH_OK;
    return RH_REFUSE(&line, t->reader->error, "expected the number of rows of '%.*s', but found '%.*s'",
                     RH_SHOW(heading->text), RH_SHOW(line.text));
}

static rh_status take_row(template_file *t, const rh_excerpt *heading, size_t taken, size_t count, rh_excerpt *line)
{
    if (rh_take_model_line(&t->lines, line) && !rh_is_letter(*line->text.start)) return RH_OK;
    return RH_REFUSE(line, t->reader->error, "'%.*s' (line %zu) should have %zu rows, but ends after %zu",
                     RH_SHOW(heading->text), heading->line, count, taken);
}

static rh_status read_rows(template_file *t, const rh_excerpt *heading, const row_block *block)
{
    size_t count;
    RH_TRY(take_count(t, heading, &count));
    for (size_t i = 0; i < count; i++) {
        row_cursor at = {.block = block, .error = t->reader->error};
        RH_TRY(take_row(t, heading, i, count, &at.line));
        at.rest = at.line.text;
        RH_TRY(read_row(t, &at));
    }
    return RH_OK;
}

static rh_status skip_rows(template_file *t, const rh_excerpt *heading, size_t count)
{
    rh_excerpt line;
    for (size_t i = 0; i < count; i++)
        RH_TRY(take_row(t, heading, i, count, &line));
    return RH_OK;
}

/* `lines` gets the number of each row's line. */
static rh_status read_matrix(template_file *t, const rh_excerpt *heading, double *matrix, size_t *lines)
{
    const size_t levels = t->reader->c->levels;
    for (size_t a = 0; a < levels; a++) {
        rh_excerpt line;
        RH_TRY(take_row(t, heading, a, levels, &line));
        lines[a] = line.line;
        size_t b = 0;
        for (rh_span rest = line.text; !rh_span_is_empty(rest); b++) {
            const rh_span word = rh_take_word(&rest);
            double value;
            if (!rh_word_is_number(word, &value))
                return RH_REFUSE_AT(&line, word, t->reader->error, "'%.*s' is no number", RH_SHOW(word));
            if (b < levels) matrix[a * levels + b] = value;
        }
        if (b != levels)
            return RH_REFUSE(&line, t->reader->error,
                             "a row of '%.*s' has a number for each of the %zu levels, but this one has %zu",
                             RH_SHOW(heading->text), levels, b);
    }
    return RH_OK;
}

static rh_status read_spin_orbit(template_file *t, const rh_excerpt *heading, bool is_imaginary)
{
    rh_error *error = t->reader->error;
    if (t->soc_lines[is_imaginary])
        return RH_REFUSE(heading, error, "this block is on line %zu already", t->soc_lines[is_imaginary]);
    t->soc_lines[is_imaginary] = heading->line;
    const size_t levels = t->reader->c->levels;
    double *matrix = RH_NEW(&t->reader->scratch, double, levels *levels), largest = 0;
    size_t *lines = RH_NEW(&t->reader->scratch, size_t, levels);
    if (!matrix || !lines) return RH_OUT_OF_MEMORY(error);
    RH_TRY(read_matrix(t, heading, matrix, lines));
    for (size_t e = 0; e < levels * levels; e++)
        largest = fmax(largest, fabs(matrix[e]));
    for (uint32_t a = 0; a < levels; a++)
        for (uint32_t b = a; b < levels; b++) {
            const double upper = matrix[a * levels + b], lower = matrix[b * levels + a];
            const double mirrored = is_imaginary ? -lower : lower, mean = upper / 2 + mirrored / 2;
            if (fabs(upper - mirrored) > soc_tolerance * largest)
                return RH_FAIL(
                    error, RH_BAD_INPUT,
                    "%s:%zu:1: not Hermitian: '%.*s' must be %s, but has %.8g in row %u, column %u, and %.8g "
                    "in row %u, column %u",
                    heading->path, lines[a], RH_SHOW(heading->text), is_imaginary ? "antisymmetric" : "symmetric",
                    upper, a + 1, b + 1, lower, b + 1, a + 1);
            const rh_model_term term = {.placement = RH_MIRRORED,
                                        .row = a,
                                        .column = b,
                                        .function = RH_ONE,
                                        .re = is_imaginary ? 0 : mean,
                                        .im = is_imaginary ? mean : 0,
                                        .line = lines[a]};
            RH_TRY(rh_add_model_term(&t->terms, term));
        }
    return RH_OK;
}

static const row_block *row_block_named(rh_span name)
{
    for (size_t i = 0; i < ROW_BLOCKS; i++)
        if (rh_span_matches(name, row_blocks[i].name)) return &row_blocks[i];
    return NULL;
}

/* Dipoles, and the multipoles that outside charges feel, are no part of H. */
static rh_status read_block(template_file *t, const rh_excerpt *heading)
{
    const row_block *block = row_block_named(heading->text);
    if (block) return read_rows(t, heading, block);
    rh_span rest = heading->text;
    const rh_span name = rh_take_word(&rest), part = rh_span_trim(rest);
    const bool is_matrix = rh_span_matches(part, "R") || rh_span_matches(part, "I");
    if (rh_span_matches(name, "charge")) return RH_OK;
    if (is_matrix && rh_span_matches(name, "SOC")) return read_spin_orbit(t, heading, rh_span_matches(part, "I"));
    if (is_matrix && (rh_span_matches(name, "DMX") || rh_span_matches(name, "DMY") || rh_span_matches(name, "DMZ")))
        return skip_rows(t, heading, t->reader->c->levels);
    if (rh_span_matches(name, "Multipolar")) {
        size_t count;
        RH_TRY(take_count(t, heading, &count));
        return skip_rows(t, heading, count);
    }
    if (!rh_is_letter(*name.start))
        return RH_REFUSE(heading, t->reader->error, "this row belongs to no block; is the count above it too low?");
    return RH_REFUSE(
        heading, t->reader->error,
        "unknown block '%.*s'; the blocks are epsilon, eta, kappa, lambda, lambda_soc, gamma, SOC R, SOC I, "
        "DMX R and its like, and Multipolar Density Fit",
        RH_SHOW(heading->text));
}

static rh_status check_lower_rows(const template_file *t)
{
    for (size_t i = 0; i < t->rows.count; i++) {
        const row *r = t->rows.items[i];
        if (row_blocks[r->key.block].repeats == UPPER_COUNTS && r->is_lower && !r->has_twin)
            return RH_FAIL(t->reader->error, RH_BAD_INPUT,
                           "%s:%zu:1: SHARC takes '%s' from the upper triangle, and would lose this row; put the lower "
                           "state first",
                           t->lines.path, r->line, row_blocks[r->key.block].name);
    }
    return RH_OK;
}

bool rh_is_sharc(const char *path, const char *text)
{
    rh_model_lines lines = {.rest = rh_span_of(text)};
    rh_excerpt first[3];
    size_t states;
    for (size_t i = 0; i < sizeof first / sizeof *first; i++)
        rh_take_model_line(&lines, &first[i]);
    if (rh_word_is_count(rh_take_word(&first[1].text), &states) && row_block_named(first[2].text)) return true;
    return rh_is_model_by_ending(path, ".template", text);
}

rh_status rh_read_sharc(rh_reader *reader, const char *path, char *text)
{
    template_file t = {
        .reader = reader, .lines = {.rest = rh_span_of(text), .path = path}, .terms = {.reader = reader, .path = path}};
    rh_note_molecular_units(reader);
    rh_excerpt line;
    rh_take_model_line(&t.lines, &line);
    RH_TRY(read_states(&t));
    RH_TRY(rh_read_sharc_modes(&t.terms, &line, &t.modes));
    while (rh_take_model_line(&t.lines, &line))
        RH_TRY(read_block(&t, &line));
    RH_TRY(check_lower_rows(&t));
    return rh_sum_model_terms(&t.terms);
}
