#include "reference/correlation/pairs.h"

#include <math.h>

static double square_of(double complex number)
{
    return creal(number) * creal(number) + cimag(number) * cimag(number);
}

size_t rh_ref_populated_count(const double *probabilities, size_t count, double negligible)
{
    double left_out = fabs(probabilities[count - 1]);
    for (; count > 1 && left_out <= negligible; count--)
        left_out += fabs(probabilities[count - 2]);
    return count;
}

bool rh_ref_pairs_add(const rh_ref_pairs *pairs, size_t n, double negligible, rh_ref_transitions *list)
{
    const size_t known = pairs->elements[0].rows;
    for (size_t m = 0; m < known; m++) {
        const double complex weight = pairs->probabilities[n] * conj(rh_ref_matrix_element(pairs->elements[0], m, n)) *
                                      rh_ref_matrix_element(pairs->elements[1], m, n);
        if ((fabs(creal(weight)) + fabs(cimag(weight))) * (double)known <= negligible) continue;
        if (!rh_ref_transitions_add(list, pairs->energies[m] - pairs->energies[n], weight)) return false;
    }
    return true;
}

/* By the inequality of Cauchy and Schwarz, from the lengths of what A and B send astray. */
double rh_ref_pairs_missed(const rh_ref_pairs *pairs, size_t n)
{
    double missed = pairs->probabilities[n];
    for (size_t side = 0; side < 2; side++) {
        double found = 0, doubtful = 0;
        for (size_t m = 0; m < pairs->elements[side].rows; m++) {
            const double square = square_of(rh_ref_matrix_element(pairs->elements[side], m, n));
            found += square;
            doubtful += pairs->doubts ? pairs->doubts[m] * square : 0;
        }
        missed *= sqrt(fmax(pairs->squares[side][n] - found, 0)) + sqrt(2 * doubtful);
    }
    return missed;
}
