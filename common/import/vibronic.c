/* A vibronic model in Pibronic's JSON format. In eV, with dimensionless modes q_j and matrices over the surfaces,
 *
 *     H = sum_j w_j (p_j^2 + q_j^2) / 2 + E + sum_j g_j q_j + (1/2) sum_jk g_jk q_j q_k
 *
 * so mode j is a coordinate of mass 1 / w_j. */
#include "common/import/reader.h"

#include "common/formula/algebra.h"
#include "common/text/units.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>

enum { MODES, SURFACES, FREQUENCIES, ENERGIES, LINEAR, QUADRATIC, CUBIC, QUARTIC, KEY_COUNT };
static const char *const keys[] = {"number of modes", "number of surfaces", "frequencies",
                                   "energies",        "linear couplings",   "quadratic couplings",
                                   "cubic couplings", "quartic couplings",  NULL};

typedef struct {
    rh_reader *reader;
    rh_excerpt file;
    const json_t *values[KEY_COUNT]; /* NULL where absent; Pibronic leaves out an array of zeros */
    rh_excerpt places[KEY_COUNT];
} model;

/* People who edit JSON by hand leave comments in it, and commas before closing brackets. */
static void blank_extras(char *text)
{
    char *comma = NULL;
    for (char *at = text; *at; at++) {
        const char *block_end = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
        if (at[0] == '/' && at[1] == '*' && !block_end) return;
        const char *end = *at == '#' || (at[0] == '/' && at[1] == '/') ? at + strcspn(at, "\n")
                          : block_end                                  ? block_end + 2
                                                                       : at;
        for (char *inside = at; inside < end; inside++)
            if (*inside != '\n') *inside = ' ';
        if (rh_is_space(*at)) continue;
        if (comma && (*at == ']' || *at == '}')) *comma = ' ';
        comma = *at == ',' ? at : NULL;
        if (*at != '"') continue;
        for (at++; *at != '"'; at++)
            if (*at == '\0' || (*at == '\\' && *++at == '\0')) return;
    }
}

/* Jansson keeps no positions, so a key is looked up in the text. */
static rh_excerpt place_of(const model *m, const char *key, const char *from)
{
    const size_t length = strlen(key);
    for (const char *at = strchr(from, '"'); at; at = strchr(at + 1, '"'))
        if (strncmp(at + 1, key, length) == 0 && at[length + 1] == '"')
            return rh_excerpt_part(&m->file, (rh_span){at + 1, at + 1 + length});
    return rh_excerpt_part(&m->file, (rh_span){from, from});
}

static rh_status find_keys(model *m, json_t *root)
{
    rh_reader *r = m->reader;
    if (!json_is_object(root))
        return RH_REFUSE(&m->file, r->error, "a vibronic model must be a JSON object, with the key \"%s\"",
                         keys[MODES]);
    for (void *item = json_object_iter(root); item; item = json_object_iter_next(root, item)) {
        const char *key = json_object_iter_key(item);
        rh_excerpt place = place_of(m, key, m->file.text.start);
        char *plain = rh_span_copy(rh_span_trim(rh_span_of(key)), &r->scratch);
        if (!plain) return RH_OUT_OF_MEMORY(r->error);
        for (char *at = plain; (at = strpbrk(at, "_-"));)
            *at = ' ';
        place.text = rh_span_of(plain);
        size_t k;
        RH_TRY(rh_ini_known_word(&place, "key", keys, &k, r->error));
        if (m->places[k].path) return rh_ini_refuse_repeat(&m->places[k], &place, r->error);
        m->values[k] = json_is_null(json_object_iter_value(item)) ? NULL : json_object_iter_value(item);
        m->places[k] = place;
    }
    for (size_t k = MODES; k <= FREQUENCIES; k++)
        if (!m->values[k]) return RH_REFUSE(&m->file, r->error, "the vibronic model has no \"%s\"", keys[k]);
    return RH_OK;
}

/* Spreadsheet exports quote their numbers. NaN if it is no finite number. */
static double number_of(const json_t *value)
{
    if (json_is_number(value)) return json_number_value(value);
    if (!json_is_string(value)) return (double)NAN;
    rh_span rest = rh_span_trim(rh_span_of(json_string_value(value)));
    const double sign = rh_span_take_minus(&rest) ? -1 : 1;
    double size;
    return rh_span_take_number(&rest, '.', &size) && rh_span_is_empty(rest) && isfinite(size) ? sign * size
                                                                                              : (double)NAN;
}

static rh_status read_count(const model *m, size_t key, size_t limit, size_t *count)
{
    const double value = number_of(m->values[key]);
    if (value > (double)limit)
        return RH_REFUSE(&m->places[key], m->reader->error, "the %s is %.0f, and the limit is %zu", keys[key], value,
                         limit);
    if (!(value >= 1) || value != floor(value))
        return RH_REFUSE(&m->places[key], m->reader->error, "the %s must be a whole number from 1 to %zu", keys[key],
                         limit);
    *count = (size_t)value;
    return RH_OK;
}

enum { PATH_SIZE = 128 };

/* `sizes` ends in 0. Where the shape fails, the indices of the first misfit go into `path`. */
static bool has_shape(const json_t *value, const size_t *sizes, char path[PATH_SIZE])
{
    if (*sizes == 0) return !isnan(number_of(value));
    if (json_array_size(value) != *sizes) return false;
    for (size_t i = 0; i < *sizes; i++) {
        if (has_shape(json_array_get(value, i), sizes + 1, path)) continue;
        char inner[PATH_SIZE];
        memcpy(inner, path, PATH_SIZE);
        snprintf(path, PATH_SIZE, "[%zu]%.100s", i, inner);
        return false;
    }
    return true;
}

/* Lists deeper than `depth` do not count as zero. */
static bool is_all_zero(const json_t *value, size_t depth)
{
    if (!json_is_array(value) || depth == 0) return number_of(value) == 0;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!is_all_zero(json_array_get(value, i), depth - 1)) return false;
    return true;
}

static rh_status check_shapes(const model *m)
{
    const size_t n = m->reader->c->dimension, a = m->reader->c->levels;
    const size_t shapes[][5] = {
        [FREQUENCIES] = {n}, [ENERGIES] = {a, a}, [LINEAR] = {n, a, a}, [QUADRATIC] = {n, n, a, a}};
    for (size_t k = FREQUENCIES; k <= QUADRATIC; k++) {
        const bool is_diagonal = k == ENERGIES && !json_is_array(json_array_get(m->values[k], 0));
        char shape[PATH_SIZE] = "", path[PATH_SIZE] = "";
        if (!m->values[k] || has_shape(m->values[k], shapes[k] + is_diagonal, path)) continue;
        for (const size_t *size = shapes[k]; *size; size++)
            snprintf(shape + strlen(shape), sizeof shape - strlen(shape), "[%zu]", *size);
        return RH_REFUSE(&m->places[k], m->reader->error,
                         "\"%s\" must be an array of numbers of the shape %s, for %zu modes and %zu "
                         "surfaces, with the mode indices first; %s%s does not fit",
                         keys[k], shape, n, a, *path ? "its entry " : "its length", path);
    }
    for (size_t k = CUBIC; k <= QUARTIC; k++)
        if (m->values[k] && !is_all_zero(m->values[k], 6))
            return RH_REFUSE(&m->places[k], m->reader->error,
                             "\"%s\" cannot be read, as their prefactor is not settled; write the "
                             "model as a case file",
                             keys[k]);
    return RH_OK;
}

/* Element (a, b) of a matrix, which may be absent or be given as its diagonal. */
static double element_of(const json_t *matrix, size_t a, size_t b)
{
    const json_t *row = json_array_get(matrix, a);
    if (!json_is_array(row)) return row && a == b ? number_of(row) : 0;
    return number_of(json_array_get(row, b));
}

/* One term of V: a matrix of coefficients, the mean of two, times a product of modes. */
typedef struct {
    size_t key, j, k;
    const json_t *matrices[2];
    double factor;
} coupling;

static double asymmetry(const json_t *matrix, size_t a, size_t b)
{
    return fabs(element_of(matrix, a, b) - element_of(matrix, b, a));
}

/* Names the less symmetric of the term's two matrices. */
static rh_status refuse_asymmetry(const model *m, const coupling *term, size_t a, size_t b)
{
    const bool is_second = asymmetry(term->matrices[1], a, b) > asymmetry(term->matrices[0], a, b);
    const json_t *matrix = term->matrices[is_second];
    const size_t indices[] = {term->j, term->k};
    char modes[64] = "";
    if (term->key == LINEAR) snprintf(modes, sizeof modes, "[%zu]", term->j);
    if (term->key == QUADRATIC) snprintf(modes, sizeof modes, "[%zu][%zu]", indices[is_second], indices[!is_second]);
    return RH_REFUSE(&m->places[term->key], m->reader->error,
                     "not Hermitian: in \"%s\", %s[%zu][%zu] is %.12g but %s[%zu][%zu] is %.12g", keys[term->key],
                     modes, a, b, element_of(matrix, a, b), modes, b, a, element_of(matrix, b, a));
}

/* `sums` holds V so far, levels x levels. */
static rh_status add_term(const model *m, const coupling *term, rh_node_id *sums)
{
    rh_graph *g = &m->reader->c->graph;
    const size_t levels = m->reader->c->levels;
    for (size_t a = 0; a < levels; a++)
        for (size_t b = a; b < levels; b++) {
            const double upper = element_of(term->matrices[0], a, b) / 2 + element_of(term->matrices[1], a, b) / 2;
            const double lower = element_of(term->matrices[0], b, a) / 2 + element_of(term->matrices[1], b, a) / 2;
            if (fabs(upper - lower) > 1e-12 + 1e-9 * fabs(upper)) return refuse_asymmetry(m, term, a, b);
            if (upper == 0) continue;
            rh_node_id node = term->key == ENERGIES ? RH_ONE : rh_graph_input(g, term->j);
            if (term->key == QUADRATIC) node = rh_graph_binary(g, RH_OP_MUL, node, rh_graph_input(g, term->k));
            node = rh_graph_binary(g, RH_OP_MUL, rh_graph_constant(g, term->factor * upper * RH_ELECTRON_VOLT), node);
            sums[a * levels + b] = rh_graph_binary(g, RH_OP_ADD, sums[a * levels + b], node);
        }
    return RH_OK;
}

static rh_status add_couplings(const model *m, rh_node_id *sums)
{
    const size_t modes = m->reader->c->dimension;
    const json_t *quadratic = m->values[QUADRATIC];
    RH_TRY(add_term(m, &(coupling){ENERGIES, 0, 0, {m->values[ENERGIES], m->values[ENERGIES]}, 1}, sums));
    for (size_t j = 0; m->values[LINEAR] && j < modes; j++) {
        const json_t *matrix = json_array_get(m->values[LINEAR], j);
        RH_TRY(add_term(m, &(coupling){LINEAR, j, 0, {matrix, matrix}, 1}, sums));
    }
    for (size_t j = 0; quadratic && j < modes; j++)
        for (size_t k = j; k < modes; k++) {
            const json_t *jk = json_array_get(json_array_get(quadratic, j), k),
                         *kj = json_array_get(json_array_get(quadratic, k), j);
            RH_TRY(add_term(m, &(coupling){QUADRATIC, j, k, {jk, kj}, j == k ? 0.5 : 1}, sums));
        }
    return RH_OK;
}

/* Gives the harmonic well that all surfaces share. */
static rh_status read_modes(const model *m, rh_node_id *well)
{
    rh_case *c = m->reader->c;
    rh_coordinate *coordinates = RH_NEW(&c->pool, rh_coordinate, c->dimension);
    if (!coordinates) return RH_OUT_OF_MEMORY(m->reader->error);
    c->coordinates = coordinates;
    *well = RH_ZERO;
    for (size_t j = 0; j < c->dimension; j++) {
        const double given = number_of(json_array_get(m->values[FREQUENCIES], j)), frequency = given * RH_ELECTRON_VOLT;
        if (!(frequency > 0 && isnormal(frequency)))
            return RH_REFUSE(&m->places[FREQUENCIES], m->reader->error,
                             "each frequency must be positive and finite, but that of q%zu is %g", j + 1, given);
        coordinates[j] = (rh_coordinate){.name = rh_pool_printf(&c->pool, "q%zu", j + 1), .mass = 1 / frequency};
        const rh_node_id q = rh_graph_input(&c->graph, j), square = rh_graph_binary(&c->graph, RH_OP_MUL, q, q);
        const rh_node_id term =
            rh_graph_binary(&c->graph, RH_OP_MUL, rh_graph_constant(&c->graph, frequency / 2), square);
        *well = rh_graph_binary(&c->graph, RH_OP_ADD, *well, term);
    }
    return RH_OK;
}

static rh_status read_model(model *m, json_t *root)
{
    rh_reader *r = m->reader;
    rh_case *c = r->c;
    rh_node_id well;
    RH_TRY(find_keys(m, root));
    RH_TRY(read_count(m, MODES, RH_MAX_COORDINATES, &c->dimension));
    RH_TRY(read_count(m, SURFACES, RH_MAX_LEVELS, &c->levels));
    RH_TRY(check_shapes(m));
    RH_TRY(read_modes(m, &well));
    rh_node_id *sums = RH_NEW(&r->scratch, rh_node_id, c->levels * c->levels);
    rh_element *elements = RH_NEW(&c->pool, rh_element, c->levels * c->levels);
    if (!sums || !elements) return RH_OUT_OF_MEMORY(r->error);
    RH_TRY(add_couplings(m, sums));
    for (size_t a = 0; a < c->levels; a++)
        for (size_t b = a; b < c->levels; b++) {
            const rh_node_id sum =
                rh_graph_binary(&c->graph, RH_OP_ADD, sums[a * c->levels + b], a == b ? well : RH_ZERO);
            if (sum != RH_ZERO) elements[c->potential.count++] = (rh_element){a, b, rh_complex_real(sum), c->path};
        }
    c->potential.elements = elements;
    return RH_OK;
}

/* Jansson stops just past the second copy of a key. */
static rh_status refuse_syntax(const model *m, const json_error_t *fault)
{
    rh_reader *r = m->reader;
    if (json_error_code(fault) == json_error_out_of_memory) return RH_OUT_OF_MEMORY(r->error);
    const char *text = m->file.text.start, *end = text + (fault->position > 0 ? fault->position - 1 : 0);
    const char *quote =
        json_error_code(fault) == json_error_duplicate_key ? memrchr(text, '"', (size_t)(end - text)) : NULL;
    const char *key = quote ? rh_span_copy((rh_span){quote + 1, end}, &r->scratch) : NULL;
    if (key) {
        const rh_excerpt first = place_of(m, key, text), second = place_of(m, key, quote);
        return rh_ini_refuse_repeat(&first, &second, r->error);
    }
    return RH_FAIL(r->error, RH_BAD_INPUT, "%s:%d:%d: this is not valid JSON: %s", r->c->path,
                   fault->line > 0 ? fault->line : 1, fault->column > 0 ? fault->column : 1, fault->text);
}

rh_status rh_read_vibronic(rh_reader *r, char *text)
{
    if (r->source.open || r->overrides->defines.count > 0)
        return RH_FAIL(r->error, RH_BAD_INPUT,
                       "%s: a vibronic model in JSON has a potential of its own and no [define], so it takes no %s",
                       r->c->path, r->source.open ? r->source.flag : "--set");
    blank_extras(text);
    model m = {.reader = r, .file = {rh_span_of(text), r->c->path, 1, 1}};
    json_error_t fault;
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
    const rh_status status = root ? read_model(&m, root) : refuse_syntax(&m, &fault);
    json_decref(root);
    return status;
}
