/* Terms are folded into the upper triangle and sorted, so that like terms and mirror images meet. */
#include "common/import/model_terms.h"

#include "common/formula/algebra.h"

#include <math.h>
#include <stdlib.h>

/* A number and its mirror image may be printed apart, to 7 digits or more. Relative to the terms' sizes. */
static const double printing_tolerance = 1e-6;

rh_status rh_add_model_term(rh_model_terms *terms, rh_model_term term)
{
    rh_reader *reader = terms->reader;
    if (term.re == 0 && term.im == 0) return RH_OK;
    if (terms->list.count == RH_MAX_MODEL_TERMS)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "%s:%zu:1: the model passes the limit of %d terms here",
                       terms->path, term.line, RH_MAX_MODEL_TERMS);
    if (term.placement == RH_ON_ALL_LEVELS) term.row = term.column = 0;
    return RH_APPEND(&reader->scratch, &terms->list, term) ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

/* The element of the upper triangle that a term adds to, in the order of rows. The identity comes first. */
static uint64_t element_of(const rh_model_term *term)
{
    if (term->placement == RH_ON_ALL_LEVELS) return 0;
    const bool is_lower = term->row > term->column;
    return 1 + ((uint64_t)(is_lower ? term->column : term->row) << 32 | (is_lower ? term->row : term->column));
}

static int by_element(const void *first, const void *second)
{
    const rh_model_term *a = first, *b = second;
    if (element_of(a) != element_of(b)) return element_of(a) < element_of(b) ? -1 : 1;
    if (a->function != b->function) return a->function < b->function ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

static rh_status refuse_sum(const rh_model_terms *terms, const rh_model_term *term, const double upper[2],
                            const double lower[2])
{
    rh_error *error = terms->reader->error;
    if (term->row == term->column)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s:%zu:1: not Hermitian: this term is on the diagonal, and its imaginary part, %.9g hartree, "
                       "is cancelled by no other",
                       terms->path, term->line, upper[1]);
    const bool is_lower = term->row > term->column;
    const double *own = is_lower ? lower : upper, *other = is_lower ? upper : lower;
    const double sign = is_lower ? -1 : 1; /* both are held as the upper triangle would have them */
    return RH_FAIL(
        error, RH_BAD_INPUT,
        "%s:%zu:1: not Hermitian: terms like this one add up to %.9g%+.9gi hartree in row %u, column %u, but "
        "to %.9g%+.9gi in row %u, column %u, which must be the conjugate",
        terms->path, term->line, own[0], sign * own[1] + 0.0, term->row + 1, term->column + 1, other[0],
        0.0 - sign * other[1], term->column + 1, term->row + 1);
}

/* Adds up `count` like terms into one of the upper triangle. */
static rh_status merge(const rh_model_terms *terms, const rh_model_term *like, size_t count, rh_model_term *sum)
{
    double upper[2] = {0, 0}, lower[2] = {0, 0}, size = 0; /* re and im; `lower` is conjugated */
    const rh_model_term *blamed = like;
    for (const rh_model_term *term = like; term < like + count; term++) {
        const bool is_whole = term->placement == RH_MIRRORED || term->row == term->column;
        if (is_whole || term->row < term->column) {
            upper[0] += term->re;
            upper[1] += term->row > term->column ? -term->im : term->im;
        }
        if (is_whole || term->row > term->column) {
            lower[0] += term->re;
            lower[1] += term->row < term->column ? term->im : -term->im;
        }
        size += hypot(term->re, term->im);
        if (term->row == term->column ? term->im != 0 : !is_whole) blamed = term;
    }
    if (!isfinite(size))
        return RH_FAIL(terms->reader->error, RH_BAD_INPUT, "%s:%zu:1: terms like this one add up to no finite number",
                       terms->path, like->line);
    if (hypot(upper[0] - lower[0], upper[1] - lower[1]) > printing_tolerance * size)
        return refuse_sum(terms, blamed, upper, lower);
    const bool is_lower = like->row > like->column;
    *sum = (rh_model_term){.placement = like->placement == RH_ON_ALL_LEVELS ? RH_ON_ALL_LEVELS : RH_MIRRORED,
                           .row = is_lower ? like->column : like->row,
                           .column = is_lower ? like->row : like->column,
                           .function = like->function,
                           .re = upper[0] / 2 + lower[0] / 2,
                           .im = upper[1] / 2 + lower[1] / 2,
                           .line = like->line};
    return RH_OK;
}

static rh_status merge_like_terms(rh_model_terms *terms)
{
    rh_model_term *items = terms->list.items;
    const size_t count = terms->list.count;
    if (count > 1) qsort(items, count, sizeof *items, by_element);
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && element_of(&items[end]) == element_of(&items[first]) &&
               items[end].function == items[first].function)
            end++;
        rh_model_term sum;
        RH_TRY(merge(terms, items + first, end - first, &sum));
        items[kept++] = sum;
    }
    terms->list.count = kept;
    return RH_OK;
}

static bool is_on_one_level(const rh_model_term *term)
{
    return term->placement != RH_ON_ALL_LEVELS && term->row == term->column;
}

/* Some files write the oscillators out again for each level. */
static rh_status share_repeated_terms(rh_model_terms *terms)
{
    rh_reader *reader = terms->reader;
    struct repeat {
        double coefficient; /* on level 0 */
        size_t levels;      /* that have just that one */
    } *repeats = RH_NEW(&reader->scratch, struct repeat, reader->c->graph.count);
    if (!repeats) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < terms->list.count; i++) {
        const rh_model_term *term = &terms->list.items[i];
        if (!is_on_one_level(term)) continue;
        if (term->row == 0) repeats[term->function].coefficient = term->re;
        repeats[term->function].levels += term->re == repeats[term->function].coefficient;
    }
    for (size_t i = 0; i < terms->list.count; i++) {
        rh_model_term *term = &terms->list.items[i];
        if (!is_on_one_level(term) || repeats[term->function].levels < reader->c->levels) continue;
        if (term->row == 0)
            term->placement = RH_ON_ALL_LEVELS;
        else
            term->re = 0;
    }
    return RH_OK;
}

static rh_node_id plus_multiple(rh_graph *graph, rh_node_id sum, double factor, rh_node_id function)
{
    const rh_node_id term = rh_graph_binary(graph, RH_OP_MUL, rh_graph_constant(graph, factor), function);
    return rh_graph_binary(graph, RH_OP_ADD, sum, term);
}

rh_status rh_sum_model_terms(rh_model_terms *terms)
{
    rh_reader *reader = terms->reader;
    rh_case *c = reader->c;
    if (c->graph.failed) return RH_OUT_OF_MEMORY(reader->error);
    RH_TRY(merge_like_terms(terms));
    RH_TRY(share_repeated_terms(terms));
    rh_complex_node *sums = RH_NEW(&reader->scratch, rh_complex_node, c->levels * c->levels);
    if (!sums) return RH_OUT_OF_MEMORY(reader->error);
    rh_node_id common = RH_ZERO;
    for (size_t i = 0; i < terms->list.count; i++) {
        const rh_model_term *term = &terms->list.items[i];
        rh_complex_node *sum = &sums[term->row * c->levels + term->column];
        if (term->placement == RH_ON_ALL_LEVELS)
            common = plus_multiple(&c->graph, common, term->re, term->function);
        else
            *sum = (rh_complex_node){.re = plus_multiple(&c->graph, sum->re, term->re, term->function),
                                     .im = plus_multiple(&c->graph, sum->im, term->im, term->function)};
    }
    return rh_set_model_potential(reader, terms->path, common, sums);
}

rh_status rh_set_model_potential(rh_reader *reader, const char *path, rh_node_id common, const rh_complex_node *sums)
{
    rh_case *c = reader->c;
    rh_element *elements = RH_NEW(&c->pool, rh_element, c->levels * (c->levels + 1) / 2);
    const char *where = rh_span_copy(rh_span_of(path), &c->pool);
    if (!elements || !where) return RH_OUT_OF_MEMORY(reader->error);
    c->potential.elements = elements;
    for (size_t a = 0; a < c->levels; a++)
        for (size_t b = a; b < c->levels; b++) {
            rh_complex_node value = sums[a * c->levels + b];
            if (a == b) value = rh_complex_real(rh_graph_binary(&c->graph, RH_OP_ADD, value.re, common));
            if (value.re == RH_ZERO && value.im == RH_ZERO) continue;
            rh_element *element = &elements[c->potential.count++];
            *element = (rh_element){.row = a, .column = b, .value = value, .where = where};
            c->potential.is_complex |= value.im != RH_ZERO;
            if (!RH_APPEND(&reader->scratch, &reader->roots, &element->value)) return RH_OUT_OF_MEMORY(reader->error);
        }
    return RH_OK;
}
