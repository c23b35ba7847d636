/* Philox4x32-10 (Salmon, Moraes, Dror and Shaw, Proc. SC11, 2011), with one counter in each lane and Random123's
 * constants. The seed is the key. The counter is made of the draw's
 * index and purpose, the replica and its ensemble's stream, and the step, so there is no state to save. */
#include "pimd/kernel/random.h"

#include <Random123/philox.h>

/* How the first two words of a counter are shared: below the purpose the index, and below the stream the replica. */
enum { INDEX_BITS = 28, REPLICA_BITS = 24 };
/* Blocks that are drawn side by side: as many as the vector registers hold. Each gives four normal deviates. */
enum { INTERLEAVED = LANES == 8 ? 4 : 2, PER_BLOCK = 4 };
/* The bits of the single nearest 1 / sqrt(2), and the width of a single's fraction. */
enum { HALF_ROOT_TWO = 0x3f3504f3, SINGLE_FRACTION_BITS = 23 };

/* Only the low half of each lane counts; the products never read the rest. */
typedef struct {
    vec_bits word[4];
} block;

void prepare_keys(workspace *w)
{
    for (uint64_t round = 0; round < PHILOX_ROUNDS; round++) {
        w->round_keys[2 * round] = (vec_bits){0} + (w->plan->scheme.seed + round * PHILOX_W32_0);
        w->round_keys[2 * round + 1] = (vec_bits){0} + ((w->plan->scheme.seed >> 32) + round * PHILOX_W32_1);
    }
}

/* Several blocks at once, since each round must wait for the one before. */
INLINE void philox(const workspace *w, random_purpose use, uint64_t step, uint32_t index, size_t count, block *blocks)
{
    const vec_bits zero = {0};
    for (uint32_t i = 0; i < count; i++)
        blocks[i] = (block){{zero + ((uint32_t)use << INDEX_BITS | (index + i)),
                             w->replica | w->group->stream << REPLICA_BITS, zero + step, zero + (step >> 32)}};

#pragma GCC unroll 10
    for (size_t round = 0; round < PHILOX_ROUNDS; round++) {
        const vec_bits *key = w->round_keys + 2 * round;
        for (size_t i = 0; i < count; i++) {
            const vec_bits *x = blocks[i].word;
            const vec_bits first = wide_product(x[0], PHILOX_M4x32_0), second = wide_product(x[2], PHILOX_M4x32_1);
            blocks[i] = (block){{second >> 32 ^ x[1] ^ key[0], second, first >> 32 ^ x[3] ^ key[1], first}};
        }
    }
}

INLINE vec_bits joined(vec_bits low, vec_bits high)
{
    return (low & UINT32_MAX) | high << 32;
}

/* 52 random bits as the fraction of a number in [1, 2), which is then moved into (0, 1). */
INLINE void to_uniform(const block *b, vec out[2])
{
    for (size_t i = 0; i < 2; i++)
        out[i] = (vec)(joined(b->word[2 * i], b->word[2 * i + 1]) >> 12 | (vec_bits)splat(1)) - (1 - 0x1p-53);
}

void draw_uniform(const workspace *w, random_purpose use, uint32_t index, vec out[2])
{
    block b;
    philox(w, use, w->step, index, 1, &b);
    to_uniform(&b, out);
}

void draw_for_hops(const workspace *w, vec out[HOP_STEPS][2])
{
    block blocks[HOP_STEPS];
    philox(w, FOR_HOPS, w->step / HOP_STEPS, 0, HOP_STEPS, blocks);
    for (size_t i = 0; i < HOP_STEPS; i++)
        to_uniform(&blocks[i], out[i]);
}

/* sqrt(-2 ln u) for u = (31 bits + 1/2) / 2^31, from u = 2^e f and the series of ln f in s = (f - 1) / (f + 1). */
INLINE vec_single radius(vec_words bits)
{
    const vec_words u = (vec_words)(__builtin_convertvector(bits & INT32_MAX, vec_single) * 0x1p-31F + 0x1p-32F);
    const vec_words e =
        (u - HALF_ROOT_TWO) >> SINGLE_FRACTION_BITS; /* so that f lies between 1 / sqrt(2) and sqrt(2) */
    const vec_single f = (vec_single)(u - e * (1 << SINGLE_FRACTION_BITS)), s = (f - 1) / (f + 1), z = s * s;
    const vec_single series = -4 + z * (-4.0F / 3 + z * (-4.0F / 5 + z * (-4.0F / 7 + z * (-4.0F / 9))));
    return single_sqrt(s * series + __builtin_convertvector(e, vec_single) * (float)(-2 * M_LN2));
}

/* Box and Muller, Ann. Math. Stat. 29, 610 (1958), in single precision, which leaves the variance right to 1e-7. The
 * angle is drawn in a quarter of the circle, where short series do, and two more bits reflect it over the rest. */
INLINE void box_muller(const block *b, vec out[4])
{
    const vec_words bits = (vec_words)joined(b->word[0], b->word[1]), turn = (vec_words)joined(b->word[2], b->word[3]);
    const vec_single r = radius(bits);
    const vec_single a = __builtin_convertvector(turn, vec_single) * (float)(M_PI_4 * 0x1p-31), z = a * a;
    const vec_single sine = a + a * z * (-1.0F / 6 + z * (1.0F / 120 + z * (-1.0F / 5040 + z * (1.0F / 362880))));
    const vec_single cosine = 1 + z * (-1.0F / 2 + z * (1.0F / 24 + z * (-1.0F / 720 + z * (1.0F / 40320))));
    const vec_words x = (vec_words)(r * cosine) ^ (bits & INT32_MIN), y = (vec_words)(r * sine);
    const vec_words exchange = (x ^ y) & -(turn & 1);
    widen((vec_single)(x ^ exchange), out);
    widen((vec_single)(y ^ exchange), out + 2);
}

INLINE void draw_blocks(const workspace *w, random_purpose use, size_t first, size_t count, vec *out)
{
    block blocks[INTERLEAVED];
    philox(w, use, w->step, (uint32_t)(first / PER_BLOCK), count, blocks);
    for (size_t i = 0; i < count; i++)
        box_muller(&blocks[i], out + PER_BLOCK * i);
}

void draw_normal(const workspace *w, random_purpose use, size_t first, size_t count, vec out[NOISE_CHUNK])
{
    if (count <= PER_BLOCK) {
        draw_blocks(w, use, first, 1, out);
    } else if (count <= (size_t)2 * PER_BLOCK) {
        draw_blocks(w, use, first, 2, out);
    } else {
        for (size_t done = 0; done < NOISE_CHUNK; done += (size_t)PER_BLOCK * INTERLEAVED)
            draw_blocks(w, use, first + done, INTERLEAVED, out + done);
    }
}

void fill_normal(const workspace *w, random_purpose use, size_t count, vec *out)
{
    vec chunk[NOISE_CHUNK];
    for (size_t i = 0; i < count; i++) {
        if (i % NOISE_CHUNK == 0) draw_normal(w, use, i, count - i, chunk);
        out[i] = chunk[i % NOISE_CHUNK];
    }
}
