/* Whatever the Hamiltonian, a function of imaginary time is a sum over transitions with frequencies w >= 0, of
 *
 *     [z exp(-w tau) + conj(z) exp(-w (beta - tau))] / (1 + exp(-w beta)).
 *
 * Those with w > 0 have a sum of |z| that is at most the product of A's and B's standard deviations. So weights that
 * carry each such term from the nodes to another time carry the function too, with an error that is known. The terms
 * span few dimensions, and Gaussian elimination with full pivoting picks the nodes: this is the discrete Lehmann
 * representation of Kaye, Chen and Parcollet, Phys. Rev. B 105, 235115 (2022). */
#include "reference/large/time_nodes.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double lowest_frequency = 0.05;   /* times beta; below it a term is a parabola in w */
static const double last_efolds = 40;          /* the highest frequency falls by so many up to the first time */
static const double frequency_ratio = 1.15;    /* a miss changes its sign no sooner than w doubles */
static const double between_frequencies = 1.5; /* on the greatest miss at any of them */
static const double candidate_ratio = 1.02;    /* times that are closer make no better nodes */
static const double least_miss = 1e-13;        /* rounding hides smaller ones */
static const double shortest_time = 1e-30;     /* times beta; the function at one below it is that at 0, to rounding */
enum { MOST_NODES = 200 };                     /* more than the least miss needs from the shortest time on */

/* A row has the terms at one time: the real ones by frequency from 0, and then any imaginary ones. */
typedef struct {
    double beta;
    size_t frequencies, columns;
    size_t count; /* of the nodes so far */
    double at[MOST_NODES];
    size_t pivots[MOST_NODES];      /* their columns */
    const double *rows[MOST_NODES]; /* each less what the earlier ones give of it */
    double *multiples;              /* [node][earlier node]: of those rows, in its own terms */
} eliminator;

static double folded(double time, double beta)
{
    const double nearest = fmin(time, beta - time);
    return nearest < shortest_time * beta ? 0 : nearest;
}

static void fill_row(const eliminator *in, double time, double *row)
{
    for (size_t i = 0; i < in->frequencies; i++) {
        const double w = i == 0 ? 0 : lowest_frequency / in->beta * pow(frequency_ratio, (double)i - 1);
        const double early = exp(-w * time), late = exp(-w * (in->beta - time)), sum = 1 + early * late;
        row[i] = (early + late) / sum;
        if (in->columns > in->frequencies) row[in->frequencies + i] = (early - late) / sum;
    }
}

/* Gives the multiple of that node's row which it takes off. */
static double eliminate(const eliminator *in, size_t node, double *row)
{
    const double multiple = row[in->pivots[node]] / in->rows[node][in->pivots[node]];
    cblas_daxpy((int)in->columns, -multiple, in->rows[node], 1, row, 1);
    return multiple;
}

static int compare_times(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* 0, and then the asked times in ascending order, thinned out. Gives their count. */
static size_t list_candidates(rh_times asked, double beta, double *times)
{
    times[0] = 0;
    for (size_t i = 0; i < asked.count; i++)
        times[i + 1] = folded(asked.items[i], beta);
    qsort(times, asked.count + 1, sizeof *times, compare_times);
    size_t count = 1;
    for (size_t i = 1; i <= asked.count; i++)
        if (times[i] > candidate_ratio * times[count - 1]) times[count++] = times[i];
    return count;
}

/* The first pivot is at the time and the frequency 0, so a constant is carried exactly. */
static void pick_nodes(eliminator *in, const double *times, size_t count, double miss, double *rows, double *kept)
{
    for (size_t i = 0; i < count; i++)
        fill_row(in, times[i], rows + i * in->columns);
    for (size_t pivot = 0; in->count < MOST_NODES && (in->count == 0 || fabs(rows[pivot]) > miss);
         pivot = cblas_idamax((int)(count * in->columns), rows, 1)) {
        const size_t node = in->count++, chosen = pivot / in->columns;
        in->at[node] = times[chosen];
        in->pivots[node] = pivot % in->columns;
        in->rows[node] = memcpy(kept + node * in->columns, rows + chosen * in->columns, in->columns * sizeof *rows);
        for (size_t i = 0; i < count; i++)
            (void)eliminate(in, node, rows + i * in->columns);
    }
}

/* Sets the multiples of the first so many nodes' rows, and gives the greatest term that is left. */
static double reduce(const eliminator *in, double time, size_t count, double *multiples, double *row)
{
    fill_row(in, time, row);
    for (size_t node = 0; node < count; node++)
        multiples[node] = eliminate(in, node, row);
    return fabs(row[cblas_idamax((int)in->columns, row, 1)]);
}

static bool weigh(const eliminator *in, rh_ref_time_nodes *nodes, double *row, rh_pool *pool)
{
    const size_t count = nodes->count = in->count;
    nodes->at = RH_NEW(pool, double, count);
    nodes->weights = RH_NEW(pool, double, count * nodes->asked.count);
    nodes->misses = RH_NEW(pool, double, nodes->asked.count);
    if (pool->failed) return false;
    memcpy(nodes->at, in->at, count * sizeof *in->at);
    for (size_t node = 0; node < count; node++)
        (void)reduce(in, in->at[node], node, in->multiples + node * count, row);
    /* The real and the imaginary terms may both miss. */
    const double margin = between_frequencies * (in->columns > in->frequencies ? M_SQRT2 : 1);
    for (size_t i = 0; i < nodes->asked.count; i++) {
        double *weights = nodes->weights + i * count;
        nodes->misses[i] = margin * reduce(in, folded(nodes->asked.items[i], in->beta), count, weights, row);
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasUnit, (int)count, in->multiples, (int)count, weights,
                    1);
    }
    return true;
}

static bool choose(rh_ref_time_nodes *nodes, bool is_complex, double miss, rh_pool *pool, rh_pool *scratch)
{
    double *times = RH_NEW(scratch, double, nodes->asked.count + 1);
    if (!times) return false;
    const size_t count = list_candidates(nodes->asked, nodes->beta, times);
    const double range = last_efolds * (count > 1 ? nodes->beta / times[1] : 1) / lowest_frequency;
    eliminator in = {.beta = nodes->beta, .frequencies = 2 + (size_t)ceil(log(range) / log(frequency_ratio))};
    in.columns = (is_complex ? 2 : 1) * in.frequencies;
    in.multiples = RH_NEW(scratch, double, (size_t)MOST_NODES *MOST_NODES);
    double *rows = RH_NEW(scratch, double, count *in.columns), *kept = RH_NEW(scratch, double, MOST_NODES *in.columns);
    if (scratch->failed) return false;
    pick_nodes(&in, times, count, fmax(miss / (between_frequencies * M_SQRT2), least_miss), rows, kept);
    return weigh(&in, nodes, rows, pool);
}

bool rh_ref_choose_time_nodes(rh_times asked, double beta, bool is_complex, double miss, rh_ref_time_nodes *nodes,
                              rh_pool *pool)
{
    *nodes = (rh_ref_time_nodes){.beta = beta, .asked = asked};
    rh_pool scratch = {0};
    const bool fits = choose(nodes, is_complex, miss, pool, &scratch);
    rh_pool_free(&scratch);
    return fits;
}

double complex rh_ref_from_nodes(const rh_ref_time_nodes *nodes, const double complex *at_nodes, size_t index)
{
    double complex sum = 0;
    for (size_t node = 0; node < nodes->count; node++)
        sum += nodes->weights[index * nodes->count + node] * at_nodes[node];
    return nodes->asked.items[index] > nodes->beta / 2 ? conj(sum) : sum;
}
