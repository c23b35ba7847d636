/* A block holds RH_REF_LANES vectors side by side, as [row][lane], so that one pass over a matrix serves them all.
 * The caller owns every array, and nothing here can fail. */
#ifndef RH_REFERENCE_LINALG_BLOCK_H
#define RH_REFERENCE_LINALG_BLOCK_H

#include <stddef.h>
#include <stdint.h>

enum { RH_REF_LANES = 16 }; /* two AVX-512 registers */

/* Between a block and up to RH_REF_LANES vectors of `rows` numbers each, back to back. Lanes left over become 0. */
void rh_ref_block_load(size_t rows, const double *vectors, size_t count, double *block);
void rh_ref_block_store(size_t rows, const double *block, size_t count, double *vectors);
void rh_ref_block_clear(size_t rows, double *block);
/* The real part of each lane's scalar product. */
void rh_ref_block_dot(size_t rows, const double *a, const double *b, double dot[RH_REF_LANES]);
/* The imaginary part of each lane's a^H b, where rows hold real and imaginary parts in turn. */
void rh_ref_block_cross(size_t rows, const double *a, const double *b, double cross[RH_REF_LANES]);
/* out += factor * in, with a factor for each lane. */
void rh_ref_block_add(size_t rows, const double factor[RH_REF_LANES], const double *in, double *out);
/* block *= factor, likewise. */
void rh_ref_block_scale(size_t rows, const double factor[RH_REF_LANES], double *block);

/* Starting vectors: numbers spread evenly about 0 with variance 1, the same on every run. */
void rh_ref_fill_random(uint64_t seed, size_t count, double *numbers);

#endif
