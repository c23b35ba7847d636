/* A block holds RH_LANES vectors side by side, as [row][lane]. */
#ifndef RH_REFERENCE_BLOCK_H
#define RH_REFERENCE_BLOCK_H

#include <stddef.h>

enum { RH_LANES = 16 };

/* Between a block and up to RH_LANES vectors of `rows` numbers each, back to back. Lanes left over become 0. */
void rh_ref_block_load(size_t rows, const double *vectors, size_t count, double *block);
void rh_ref_block_store(size_t rows, const double *block, size_t count, double *vectors);
/* The real part of each lane's scalar product. */
void rh_ref_block_dot(size_t rows, const double *a, const double *b, double dot[RH_LANES]);
/* out = scale * out + factor * in, with numbers for each lane. A NULL `scale` stands for 1. */
void rh_ref_block_add(size_t rows, const double *scale, const double *factor, const double *in, double *out);

#endif
