/* The ring's normal modes are its Hartley transform, which is real, orthogonal and its own inverse:
 *
 *     y_k = sum_j q_j (cos + sin)(2 pi j k / N) / sqrt(N)
 *
 * Factors of two are split off in lanes (Bracewell, Proc. IEEE 72, 1010, 1984). What is left is a matrix product or, if
 * it is long, goes to FFTW. */
#include "pimd/kernel/hartley.h"

static void odd_transform(const workspace *w, const vec *in, size_t spacing, double scale, vec *out)
{
    const rh_hartley_plan *plan = &w->plan->gaussian.hartley;
    const size_t length = plan->odd_part;
    if (plan->odd_plan) {
        for (size_t j = 0; j < length; j++)
            out[j] = scale * in[j * spacing];
        fftw_execute_r2r(plan->odd_plan, (double *)out, (double *)out);
        return;
    }
    for (size_t k = 0; 2 * k < length; k++) {
        vec even = in[0], odd = splat(0);
        for (size_t j = 1, angle = k * spacing; 2 * j < length; j++) {
            even += plan->cosine[angle] * (in[j * spacing] + in[(length - j) * spacing]);
            odd += plan->sine[angle] * (in[j * spacing] - in[(length - j) * spacing]);
            angle += k * spacing;
            if (angle >= w->beads) angle -= w->beads;
        }
        out[k ? length - k : 0] = scale * (even - odd);
        out[k] = scale * (even + odd);
    }
}

/* Joins the transforms of the even and the odd elements, which lie in the two halves of x. */
INLINE void join(const rh_hartley_plan *plan, size_t length, size_t spacing, vec *x)
{
    const size_t half = length / 2;
    vec *odd = x + half;
    const vec first = odd[0];
    odd[0] = x[0] - first;
    x[0] += first;
    for (size_t k = 1, j = half - 1; k <= j; k++, j--) {
        const double c = plan->cosine[k * spacing], s = plan->sine[k * spacing];
        const vec at_k = k == j ? odd[k] : c * odd[k] + s * odd[j], at_j = k == j ? at_k : s * odd[k] - c * odd[j];
        const vec even_k = x[k], even_j = x[j];
        x[k] = even_k + at_k;
        odd[k] = even_k - at_k;
        x[j] = even_j + at_j;
        odd[j] = even_j - at_j;
    }
}

static void transform_eight(const rh_hartley_plan *plan, const vec *in, size_t spacing, double scale, vec *out)
{
    static const size_t reversed[8] = {0, 4, 2, 6, 1, 5, 3, 7};
    vec x[8];
    for (size_t j = 0; j < 8; j++)
        x[j] = scale * in[reversed[j] * spacing];
    for (size_t j = 0; j < 8; j += 2)
        join(plan, 2, 4 * spacing, x + j);
    join(plan, 4, 2 * spacing, x);
    join(plan, 4, 2 * spacing, x + 4);
    join(plan, 8, spacing, x);
    for (size_t j = 0; j < 8; j++)
        out[j] = x[j];
}

static void split(const workspace *w, const vec *in, size_t spacing, size_t length, double scale, vec *out)
{
    if (length == 8) {
        transform_eight(&w->plan->gaussian.hartley, in, spacing, scale, out);
    } else if (length % 2 == 1) {
        odd_transform(w, in, spacing, scale, out);
    } else {
        split(w, in, 2 * spacing, length / 2, scale, out);
        split(w, in + spacing, 2 * spacing, length / 2, scale, out + length / 2);
        join(&w->plan->gaussian.hartley, length, spacing, out);
    }
}

void hartley_transform(const workspace *w, const vec *in, vec *out)
{
    split(w, in, 1, w->beads, 1 / sqrt((double)w->beads), out);
}
