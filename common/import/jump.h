/* A jump in V or in a bath's S. No force tells the sampler of one, and a grid converges slowly across it. */
#ifndef RH_COMMON_IMPORT_JUMP_H
#define RH_COMMON_IMPORT_JUMP_H

#include "common/import/reader.h"
#include "common/potential/phrases.h"

/* Elements in which a jump is sought. */
typedef struct {
    rh_matrix matrix;
    char letter;
    double least_jump; /* a smaller one changes no weight by as much as a sampler could resolve */
} rh_jumping;

rh_jumping rh_potential_jumping(const rh_case *c);

/* All elements of the baths' operators that vary, in one list. If memory runs out, the reader's scratch says so. */
rh_jumping rh_bath_jumping(rh_reader *reader);

/* `noise` is what the search could take for a jump in a smooth element. */
static inline bool rh_jump_is_notable(const rh_jumping *in, double size, double noise)
{
    return size > in->least_jump && size > noise;
}

/* "V01 jumps by ..." */
rh_phrase rh_describe_jump(const rh_case *c, const rh_jumping *in, size_t row, size_t column, double size);

#endif
