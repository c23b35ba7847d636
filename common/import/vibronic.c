/* A vibronic model in Pibronic's JSON format. In eV, with dimensionless modes q_j and matrices over the surfaces,
 *
 *     H = sum_j w_j (p_j^2 + q_j^2) / 2 + E + sum_j g_j q_j + (1/2) sum_jk g_jk q_j q_k
 *
 * so mode j is a coordinate of mass 1 / w_j. The model is that of H. Köppel, W. Domcke and L. S. Cederbaum,
 * Adv. Chem. Phys. 57, 59 (1984). */
#include "common/import/vibronic.h"

#include "common/import/loose_json.h"
#include "common/import/model_terms.h"
#include "common/text/keywords.h"
#include "common/text/units.h"

#include <math.h>
#include <stdio.h>

enum { MODES, SURFACES, FREQUENCIES, ENERGIES, LINEAR, QUADRATIC, CUBIC, QUARTIC, KEY_COUNT };
static const char *const keys[] = {
    [MODES] = "number of modes", [SURFACES] = "number of surfaces", [FREQUENCIES] = "frequencies",
    [ENERGIES] = "energies",     [LINEAR] = "linear couplings",     [QUADRATIC] = "quadratic couplings",
    [CUBIC] = "cubic couplings", [QUARTIC] = "quartic couplings",   [KEY_COUNT] = NULL};

/* The indices of a coupling: those of its modes, and two of the surfaces. */
enum { QUADRATIC_INDICES = 4, QUARTIC_INDICES = 6 };

/* The two triangles of a matrix may differ by the rounding of the program that fitted them: in eV, and relative. */
static const double absolute_asymmetry = 1e-12, relative_asymmetry = 1e-9;

typedef struct {
    rh_reader *reader;
    rh_excerpt file;
    const json_t *values[KEY_COUNT]; /* NULL where absent; Pibronic leaves out an array of zeros */
    rh_excerpt places[KEY_COUNT];
    bool is_diagonal_in_modes; /* of the quadratic couplings: they have one index for the modes, not two */
} vibronic_model;

static rh_status find_keys(vibronic_model *model, json_t *root)
{
    rh_reader *reader = model->reader;
    if (!json_is_object(root))
        return RH_REFUSE(&model->file, reader->error, "a vibronic model must be a JSON object, with the key \"%s\"",
                         keys[MODES]);
    for (void *item = json_object_iter(root); item; item = json_object_iter_next(root, item)) {
        const char *key = json_object_iter_key(item);
        rh_excerpt place = rh_loose_json_place(&model->file, key, model->file.text.start);
        char *plain = rh_span_copy(rh_span_trim(rh_span_of(key)), &reader->scratch);
        if (!plain) return RH_OUT_OF_MEMORY(reader->error);
        for (char *at = plain; (at = strpbrk(at, "_-"));)
            *at = ' ';
        place.text = rh_span_of(plain);
        size_t k;
        RH_TRY(rh_keyword_require(&place, "key", keys, &k, reader->error));
        if (model->places[k].path) return rh_refuse_repeat(&model->places[k], &place, reader->error);
        model->values[k] = json_is_null(json_object_iter_value(item)) ? NULL : json_object_iter_value(item);
        model->places[k] = place;
    }
    for (size_t k = MODES; k <= FREQUENCIES; k++)
        if (!model->values[k])
            return RH_REFUSE(&model->file, reader->error, "the vibronic model has no \"%s\"", keys[k]);
    return RH_OK;
}

static rh_status read_count(const vibronic_model *model, size_t key, size_t limit, size_t *count)
{
    const double value = rh_loose_json_number(model->values[key]);
    if (value > (double)limit)
        return RH_REFUSE(&model->places[key], model->reader->error, "the %s is %.0f, and the limit is %zu", keys[key],
                         value, limit);
    if (!(value >= 1) || value != floor(value))
        return RH_REFUSE(&model->places[key], model->reader->error, "the %s must be a whole number from 1 to %zu",
                         keys[key], limit);
    *count = (size_t)value;
    return RH_OK;
}

enum { PATH_SIZE = 128, MOST_SHAPES = 4 };

/* `sizes` ends in 0. Where the shape fails, the indices of the first misfit go into `path`. */
static bool has_shape(const json_t *value, const size_t *sizes, char path[PATH_SIZE])
{
    if (*sizes == 0) return !isnan(rh_loose_json_number(value));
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
    if (!json_is_array(value) || depth == 0) return rh_loose_json_number(value) == 0;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!is_all_zero(json_array_get(value, i), depth - 1)) return false;
    return true;
}

typedef struct {
    size_t sizes[QUADRATIC_INDICES + 1]; /* ends in 0 */
    bool is_diagonal_in_modes;
} shape;

/* The full shape comes first. A diagonal has one index in place of two. Gives their number. */
static size_t shapes_of(size_t key, size_t modes, size_t levels, shape shapes[MOST_SHAPES])
{
    if (key == FREQUENCIES) {
        shapes[0] = (shape){.sizes = {modes}};
        return 1;
    }
    const size_t order = key - ENERGIES, count = key == QUADRATIC ? MOST_SHAPES : 2;
    for (size_t i = 0; i < count; i++) {
        shapes[i] = (shape){.is_diagonal_in_modes = i >= 2};
        const size_t mode_indices = order - shapes[i].is_diagonal_in_modes, level_indices = 2 - i % 2;
        for (size_t k = 0; k < mode_indices + level_indices; k++)
            shapes[i].sizes[k] = k < mode_indices ? modes : levels;
    }
    return count;
}

static size_t index_count(const shape *s)
{
    size_t count = 0;
    while (s->sizes[count])
        count++;
    return count;
}

/* That of the array's first entries. */
static size_t depth_of(const json_t *value)
{
    size_t depth = 0;
    for (; json_is_array(value); value = json_array_get(value, 0))
        depth++;
    return depth;
}

static void append_shape(char *text, size_t size, const shape *s)
{
    for (const size_t *length = s->sizes; *length; length++)
        snprintf(text + strlen(text), size - strlen(text), "[%zu]", *length);
}

/* Names the first misfit in the shape that has as many indices as the array. */
static rh_status refuse_shape(const vibronic_model *model, size_t key, const shape *shapes, size_t count)
{
    const rh_case *c = model->reader->c;
    size_t nearest = 0;
    char listed[PATH_SIZE] = "", path[PATH_SIZE] = "";
    for (size_t i = 0; i < count; i++) {
        if (nearest == 0 && index_count(&shapes[i]) == depth_of(model->values[key])) nearest = i;
        const char *joint = i == 0 ? "" : i == 1 ? ", or its diagonal " : " or ";
        snprintf(listed + strlen(listed), sizeof listed - strlen(listed), "%s", joint);
        append_shape(listed, sizeof listed, &shapes[i]);
    }
    has_shape(model->values[key], shapes[nearest].sizes, path);
    return RH_REFUSE(&model->places[key], model->reader->error,
                     "\"%s\" must be an array of numbers of the shape %s, for %zu modes and %zu "
                     "surfaces, with the mode indices first; %s%s does not fit",
                     keys[key], listed, c->dimension, c->levels, *path ? "its entry " : "its length", path);
}

/* Element (a, b) of a matrix, which may be absent or be given as its diagonal. */
static double element_of(const json_t *matrix, size_t a, size_t b)
{
    const json_t *row = json_array_get(matrix, a);
    if (!json_is_array(row)) return row && a == b ? rh_loose_json_number(row) : 0;
    return rh_loose_json_number(json_array_get(row, b));
}

static bool differ(double entry, double mirror_image)
{
    return fabs(entry - mirror_image) > absolute_asymmetry + relative_asymmetry * fabs(entry);
}

/* Three indices of one size are Pibronic's [N][N][A] if they are symmetric as that is, and not as [N][A][A] is. */
static bool is_diagonal_model(const json_t *quadratic, size_t size)
{
    bool could_be_matrices = true;
    for (size_t j = 0; j < size; j++)
        for (size_t k = 0; k < size; k++)
            for (size_t a = 0; a < size; a++) {
                const json_t *of_j = json_array_get(quadratic, j);
                const double entry = element_of(of_j, k, a);
                if (differ(entry, element_of(json_array_get(quadratic, k), j, a))) return false;
                could_be_matrices &= !differ(entry, element_of(of_j, a, k));
            }
    return !could_be_matrices;
}

static rh_status check_shape(vibronic_model *model, size_t key)
{
    const size_t modes = model->reader->c->dimension, levels = model->reader->c->levels;
    const json_t *value = model->values[key];
    shape shapes[MOST_SHAPES];
    const size_t count = shapes_of(key, modes, levels, shapes);
    size_t fit = 0;
    for (char path[PATH_SIZE] = ""; fit < count && !has_shape(value, shapes[fit].sizes, path);)
        fit++;
    if (fit == count) return refuse_shape(model, key, shapes, count);
    if (key != QUADRATIC) return RH_OK;
    model->is_diagonal_in_modes = shapes[fit].is_diagonal_in_modes;
    if (fit == 0 || modes != levels || modes == 1 || is_all_zero(value, QUADRATIC_INDICES)) return RH_OK;
    if (fit == 1 && is_diagonal_model(value, modes)) return RH_OK;
    return RH_REFUSE(&model->places[key], model->reader->error,
                     "\"%s\" are ambiguous: with as many modes as surfaces, their shape does not show whether they are "
                     "diagonal in the modes or in the surfaces; give all four indices, [%zu][%zu][%zu][%zu]",
                     keys[key], modes, modes, levels, levels);
}

static rh_status check_shapes(vibronic_model *model)
{
    for (size_t k = FREQUENCIES; k <= QUADRATIC; k++)
        if (model->values[k]) RH_TRY(check_shape(model, k));
    for (size_t k = CUBIC; k <= QUARTIC; k++)
        if (model->values[k] && !is_all_zero(model->values[k], QUARTIC_INDICES))
            return RH_REFUSE(
                &model->places[k], model->reader->error,
                "\"%s\" cannot be read: Pibronic stores them but never puts them into H, so their prefactor is "
                "not settled; write the model as a case file or an MCTDH operator file",
                keys[k]);
    return RH_OK;
}

/* One term of V: a factor, times the mean of two matrices, times 1, q_j or q_j q_k. */
typedef struct {
    size_t key, j, k;
    const json_t *matrices[2]; /* g_jk and g_kj, or one matrix twice */
    double factor;
} coupling;

static double asymmetry(const json_t *matrix, size_t a, size_t b)
{
    return fabs(element_of(matrix, a, b) - element_of(matrix, b, a));
}

/* Names the less symmetric of the term's two matrices. */
static rh_status refuse_asymmetry(const vibronic_model *model, const coupling *term, size_t a, size_t b)
{
    const bool is_second = asymmetry(term->matrices[1], a, b) > asymmetry(term->matrices[0], a, b);
    const json_t *matrix = term->matrices[is_second];
    const size_t indices[] = {term->j, term->k};
    char modes[64] = "";
    if (term->key != ENERGIES) snprintf(modes, sizeof modes, "[%zu]", term->j);
    if (term->key == QUADRATIC && !model->is_diagonal_in_modes)
        snprintf(modes, sizeof modes, "[%zu][%zu]", indices[is_second], indices[!is_second]);
    return RH_REFUSE(&model->places[term->key], model->reader->error,
                     "not Hermitian: in \"%s\", %s[%zu][%zu] is %.12g but %s[%zu][%zu] is %.12g", keys[term->key],
                     modes, a, b, element_of(matrix, a, b), modes, b, a, element_of(matrix, b, a));
}

/* `sums` holds V so far, levels x levels. */
static rh_status add_term(const vibronic_model *model, const coupling *term, rh_complex_node *sums)
{
    rh_graph *graph = &model->reader->c->graph;
    const size_t levels = model->reader->c->levels;
    for (size_t a = 0; a < levels; a++)
        for (size_t b = a; b < levels; b++) {
            const double upper = element_of(term->matrices[0], a, b) / 2 + element_of(term->matrices[1], a, b) / 2;
            const double lower = element_of(term->matrices[0], b, a) / 2 + element_of(term->matrices[1], b, a) / 2;
            if (differ(upper, lower)) return refuse_asymmetry(model, term, a, b);
            if (upper == 0) continue;
            rh_node_id node = term->key == ENERGIES ? RH_ONE : rh_graph_input(graph, term->j);
            if (term->key == QUADRATIC) node = rh_graph_binary(graph, RH_OP_MUL, node, rh_graph_input(graph, term->k));
            node = rh_graph_binary(graph, RH_OP_MUL, rh_graph_constant(graph, term->factor * upper * RH_ELECTRON_VOLT),
                                   node);
            sums[a * levels + b].re = rh_graph_binary(graph, RH_OP_ADD, sums[a * levels + b].re, node);
        }
    return RH_OK;
}

static const json_t *quadratic_matrix(const vibronic_model *model, size_t j, size_t k)
{
    const json_t *row = json_array_get(model->values[QUADRATIC], j);
    return model->is_diagonal_in_modes ? row : json_array_get(row, k);
}

static rh_status add_couplings(const vibronic_model *model, rh_complex_node *sums)
{
    const size_t modes = model->reader->c->dimension;
    const json_t *quadratic = model->values[QUADRATIC];
    const coupling constant = {
        .key = ENERGIES, .matrices = {model->values[ENERGIES], model->values[ENERGIES]}, .factor = 1};
    RH_TRY(add_term(model, &constant, sums));
    for (size_t j = 0; model->values[LINEAR] && j < modes; j++) {
        const json_t *matrix = json_array_get(model->values[LINEAR], j);
        const coupling term = {.key = LINEAR, .j = j, .matrices = {matrix, matrix}, .factor = 1};
        RH_TRY(add_term(model, &term, sums));
    }
    for (size_t j = 0; quadratic && j < modes; j++)
        for (size_t k = j; k < (model->is_diagonal_in_modes ? j + 1 : modes); k++) {
            const json_t *jk = quadratic_matrix(model, j, k), *kj = quadratic_matrix(model, k, j);
            const coupling term = {.key = QUADRATIC, .j = j, .k = k, .matrices = {jk, kj}, .factor = j == k ? 0.5 : 1};
            RH_TRY(add_term(model, &term, sums));
        }
    return RH_OK;
}

/* Gives the harmonic well that all surfaces share. */
static rh_status read_modes(const vibronic_model *model, rh_node_id *well)
{
    rh_case *c = model->reader->c;
    rh_coordinate *coordinates = RH_NEW(&c->pool, rh_coordinate, c->dimension);
    if (!coordinates) return RH_OUT_OF_MEMORY(model->reader->error);
    c->coordinates = coordinates;
    *well = RH_ZERO;
    for (size_t j = 0; j < c->dimension; j++) {
        const double given = rh_loose_json_number(json_array_get(model->values[FREQUENCIES], j));
        const double frequency = given * RH_ELECTRON_VOLT;
        if (!(frequency > 0 && isnormal(frequency)))
            return RH_REFUSE(&model->places[FREQUENCIES], model->reader->error,
                             "each frequency must be positive and finite, but that of q%zu is %g", j + 1, given);
        coordinates[j] = (rh_coordinate){.name = rh_pool_printf(&c->pool, "q%zu", j + 1), .mass = 1 / frequency};
        const rh_node_id q = rh_graph_input(&c->graph, j);
        const rh_node_id square = rh_graph_binary(&c->graph, RH_OP_MUL, q, q);
        const rh_node_id term =
            rh_graph_binary(&c->graph, RH_OP_MUL, rh_graph_constant(&c->graph, frequency / 2), square);
        *well = rh_graph_binary(&c->graph, RH_OP_ADD, *well, term);
    }
    return RH_OK;
}

static rh_status read_model(vibronic_model *model, json_t *root)
{
    rh_reader *reader = model->reader;
    rh_case *c = reader->c;
    rh_node_id well;
    RH_TRY(find_keys(model, root));
    RH_TRY(read_count(model, MODES, RH_MAX_COORDINATES, &c->dimension));
    RH_TRY(read_count(model, SURFACES, RH_MAX_LEVELS, &c->levels));
    RH_TRY(check_shapes(model));
    RH_TRY(read_modes(model, &well));
    rh_complex_node *sums = RH_NEW(&reader->scratch, rh_complex_node, c->levels * c->levels);
    if (!sums) return RH_OUT_OF_MEMORY(reader->error);
    RH_TRY(add_couplings(model, sums));
    return rh_set_model_potential(reader, model->file.path, well, sums);
}

/* By its content where that shows it. The title of a case file may start with a brace too. */
bool rh_is_vibronic(const char *path, const char *text)
{
    const char *ending = strrchr(path, '.');
    rh_span rest = rh_span_trim(rh_span_of(text));
    if (!rh_span_take(&rest, "{")) return ending && rh_span_matches(rh_span_of(ending), ".json");
    rh_span_take_spaces(&rest);
    return rh_span_is_empty(rest) || rest.end[-1] == '}' || *rest.start == '"';
}

rh_status rh_read_vibronic(rh_reader *reader, const char *path, char *text)
{
    vibronic_model model = {.reader = reader, .file = {.text = rh_span_of(text), .path = path, .line = 1, .column = 1}};
    json_t *root;
    rh_note_molecular_units(reader);
    RH_TRY(rh_loose_json_parse(&model.file, text, &reader->scratch, &root, reader->error));
    const rh_status status = read_model(&model, root);
    json_decref(root);
    return status;
}
