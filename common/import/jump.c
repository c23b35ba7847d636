#include "common/import/jump.h"

#include <math.h>

static const double least_notable_jump = 1e-6; /* in kT */

rh_jumping rh_potential_jumping(const rh_case *c)
{
    return (rh_jumping){.matrix = c->potential, .letter = 'V', .least_jump = least_notable_jump / c->beta};
}

/* A bath multiplies S by a field whose thermal size is sqrt(2 lambda kT). */
rh_jumping rh_bath_jumping(rh_reader *reader)
{
    const rh_case *c = reader->c;
    RH_LIST(rh_element) elements = {0};
    double lambda = 0, constant;
    for (const rh_bath *bath = c->baths; bath && bath < c->baths + c->bath_count; bath++)
        for (size_t i = 0; i < bath->coupling.count; i++) {
            const rh_element *element = &bath->coupling.elements[i];
            if (rh_graph_is_constant(&c->graph, element->value.re, &constant) &&
                rh_graph_is_constant(&c->graph, element->value.im, &constant))
                continue;
            if (!RH_APPEND(&reader->scratch, &elements, *element)) reader->scratch.failed = true;
            lambda = fmax(lambda, bath->density->reorganisation);
        }
    return (rh_jumping){.matrix = {.elements = elements.items, .count = elements.count},
                        .letter = 'S',
                        .least_jump = lambda > 0 ? least_notable_jump / sqrt(2 * lambda * c->beta) : (double)INFINITY};
}

rh_phrase rh_describe_jump(const rh_case *c, const rh_jumping *in, size_t row, size_t column, double size)
{
    rh_phrase phrase = rh_describe_element(in->letter, row, column);
    rh_phrase_append(&phrase, " jumps by %.3g", size);
    if (in->letter == 'V') rh_phrase_append(&phrase, " hartree (%.3g kT)", size * c->beta);
    return phrase;
}
