#include "pimd/kernel/anchored.h"

#include "pimd/kernel/random.h"
#include "pimd/kernel/vector_math.h"

#include <math.h>

enum { FARTHEST_IMAGE = 2, IMAGES = 2 * FARTHEST_IMAGE + 1 };

/* Which of L, its transpose and their inverses to apply, and to how many ring modes. */
typedef struct {
    bool is_transposed, is_inverse;
    size_t modes; /* in each direction's row: all of them, or only the centroid */
} product;

static void apply_factor(const workspace *w, const rh_anchor_well *well, product how, mask lanes, const vec *in,
                         vec *out)
{
    const size_t dimension = w->dimension, modes = how.modes;
    const vec *others = how.is_inverse ? out : in;
    vec *sum = w->row;
    for (size_t n = 0; n < dimension; n++) {
        const size_t j = how.is_transposed ? dimension - 1 - n : n;
        for (size_t k = 0; k < modes; k++)
            sum[k] = splat(0);
        for (size_t m = 0; m < n && well->is_dense; m++) {
            const size_t i = how.is_transposed ? dimension - 1 - m : m;
            const double *element = well->factors + (i > j ? rh_packed(i, j) : rh_packed(j, i)) * w->beads;
            for (size_t k = 0; k < modes; k++)
                sum[k] += element[k] * others[i * modes + k];
        }
        const double *diagonal = well->factors + rh_anchor_element(well, j, j) * w->beads;
        for (size_t k = 0, i = j * modes; k < modes; k++, i++)
            out[i] = pick(lanes, how.is_inverse ? (in[i] - sum[k]) * (1 / diagonal[k]) : diagonal[k] * in[i] + sum[k],
                          out[i]);
    }
}

static const rh_anchor_well *well_in(const rh_anchor *anchor, vec well, size_t lane)
{
    return &anchor->wells[(size_t)well[lane]];
}

/* Once for each shape that the lanes have. */
static void apply_factors(const workspace *w, const rh_anchor *anchor, vec well, product how, const vec *in, vec *out)
{
    vec is_done = splat(0);
    for (size_t lane = 0; lane < LANES; lane++) {
        if (is_done[lane] != 0) continue;
        vec is_alike = splat(0);
        for (size_t other = lane; other < LANES; other++)
            is_alike[other] = well_in(anchor, well, other)->factors == well_in(anchor, well, lane)->factors;
        apply_factor(w, well_in(anchor, well, lane), how, is(is_alike, 1), in, out);
        is_done += is_alike;
    }
}

/* In the units of ring mode 0, as are the next two. */
static vec centre_of(const workspace *w, const rh_anchor *anchor, vec well, size_t j)
{
    vec centre = splat(0);
    for (size_t lane = 0; lane < LANES; lane++)
        centre[lane] = well_in(anchor, well, lane)->centre[j];
    return centre * sqrt((double)w->beads);
}

static double period_of_mode(const workspace *w, size_t j)
{
    return period_of(&w->plan->c->coordinates[j]) * sqrt((double)w->beads);
}

static vec nearest_image(vec offset, double period)
{
    return period > 0 ? offset - period * vec_floor(offset * (1 / period) + 0.5) : offset;
}

void to_deviates(const workspace *w, const rh_anchor *anchor, vec well, vec *modes, vec *out)
{
    for (size_t j = 0; j < w->dimension; j++)
        modes[j * w->beads] -= centre_of(w, anchor, well, j);
    apply_factors(w, anchor, well, (product){.is_transposed = true, .modes = w->beads}, modes, out);
}

void from_deviates(const workspace *w, const rh_anchor *anchor, vec well, const vec *in, vec *out)
{
    apply_factors(w, anchor, well, (product){.is_transposed = true, .is_inverse = true, .modes = w->beads}, in, out);
    for (size_t j = 0; j < w->dimension; j++)
        out[j * w->beads] += centre_of(w, anchor, well, j);
}

void slope_by_deviates(const workspace *w, const rh_anchor *anchor, vec well, const vec *in, vec *out)
{
    apply_factors(w, anchor, well, (product){.is_inverse = true, .modes = w->beads}, in, out);
}

static mask all_lanes(void)
{
    return equal(splat(0), splat(0));
}

/* Of the centroid alone. They lie in w->bridge.centroids, after its offsets. */
static const vec *centroid_deviates(const workspace *w, const rh_anchor_well *well, const vec *modes)
{
    vec *offsets = w->bridge.centroids, *deviates = offsets + w->dimension;
    for (size_t j = 0; j < w->dimension; j++)
        offsets[j] =
            nearest_image(modes[j * w->beads] - well->centre[j] * sqrt((double)w->beads), period_of_mode(w, j));
    apply_factor(w, well, (product){.is_transposed = true, .modes = 1}, all_lanes(), offsets, deviates);
    return deviates;
}

/* Turns logarithms of weights into those of chances. */
static void normalise(vec *logarithms, size_t count)
{
    vec largest = logarithms[0], sum = splat(0);
    for (size_t i = 1; i < count; i++)
        largest = vec_max(largest, logarithms[i]);
    for (size_t i = 0; i < count; i++)
        sum += decay(logarithms[i] - largest);
    const vec total = largest + vec_log(sum);
    for (size_t i = 0; i < count; i++)
        logarithms[i] -= total;
}

/* ln of each well's chance: its share of the centroid's density. */
static const vec *claims_of_wells(const workspace *w, const rh_anchor *anchor, const vec *modes)
{
    vec *claims = w->bridge.claims;
    for (size_t i = 0; i < anchor->count; i++) {
        const vec *deviates = centroid_deviates(w, &anchor->wells[i], modes);
        claims[i] = splat(anchor->wells[i].log_prior + anchor->wells[i].log_root_of_centroid);
        for (size_t j = 0; j < w->dimension; j++)
            claims[i] -= 0.5 * deviates[j] * deviates[j];
    }
    normalise(claims, anchor->count);
    return claims;
}

/* The centroid on one period, as each image of its well sees it. */
typedef struct {
    vec offset, precision; /* as the ring stands */
    vec offsets[IMAGES], claims[IMAGES];
} image_set;

static image_set images_of(const workspace *w, const rh_anchor *anchor, vec well, const vec *modes, size_t j)
{
    const double period = period_of_mode(w, j);
    image_set images = {.offset = modes[j * w->beads] - centre_of(w, anchor, well, j)};
    for (size_t lane = 0; lane < LANES; lane++) {
        const rh_anchor_well *own = well_in(anchor, well, lane);
        images.precision[lane] = pow(own->factors[rh_anchor_element(own, j, j) * w->beads], 2);
    }
    for (int m = 0; m < IMAGES; m++) {
        images.offsets[m] = nearest_image(images.offset, period) + (m - FARTHEST_IMAGE) * period;
        images.claims[m] = -0.5 * images.precision * images.offsets[m] * images.offsets[m];
    }
    normalise(images.claims, IMAGES);
    return images;
}

static vec uniform_draw(const workspace *w, size_t index)
{
    vec draws[2];
    draw_uniform(w, FOR_ANNEALING, (uint32_t)index, draws);
    return draws[0];
}

static vec choose_by_claims(const vec *claims, size_t count, vec draw)
{
    vec choice = splat(0);
    for (size_t i = 0; i + 1 < count; i++) {
        draw -= decay(claims[i]);
        choice += ones(less(splat(0), draw));
    }
    return choice;
}

static vec claim_of_choice(const vec *claims, vec choice)
{
    vec claim = splat(0);
    for (size_t lane = 0; lane < LANES; lane++)
        claim[lane] = claims[(size_t)choice[lane]][lane];
    return claim;
}

vec draw_well(const workspace *w, const rh_anchor *anchor, vec *winding)
{
    for (size_t j = 0; j < w->dimension; j++) {
        const rh_anchor_winding *chances = &anchor->windings[j];
        vec draw = chances->most ? uniform_draw(w, 1 + j) : splat(0);
        winding[j] = splat(-chances->most);
        for (int n = -chances->most; n < chances->most; n++) {
            draw -= exp(-chances->action * n * n - chances->log_sum);
            winding[j] += ones(less(splat(0), draw));
        }
    }
    vec well = splat(0), draw = uniform_draw(w, 0);
    for (size_t i = 0; i + 1 < anchor->count; i++) {
        draw -= anchor->shares[i];
        well += ones(less(splat(0), draw));
    }
    return well;
}

vec count_to_well(const workspace *w, const rh_anchor *anchor, vec *modes)
{
    const vec well = choose_by_claims(claims_of_wells(w, anchor, modes), anchor->count, uniform_draw(w, 0));
    for (size_t j = 0; j < w->dimension; j++) {
        if (period_of_mode(w, j) == 0) continue;
        const image_set images = images_of(w, anchor, well, modes, j);
        const vec image = choose_by_claims(images.claims, IMAGES, uniform_draw(w, 1 + j));
        modes[j * w->beads] += images.offsets[0] + image * period_of_mode(w, j) - images.offset;
    }
    return well;
}

static vec log_chance_of_well(const workspace *w, const rh_anchor *anchor, vec well, const vec *modes, vec *force)
{
    const vec *claims = claims_of_wells(w, anchor, modes);
    vec *pulls = w->bridge.centroids + 2 * w->dimension;
    for (size_t i = 0; i < anchor->count && force; i++) {
        const rh_anchor_well *own = &anchor->wells[i];
        apply_factor(w, own, (product){.modes = 1}, all_lanes(), centroid_deviates(w, own, modes), pulls);
        const vec excess = decay(claims[i]) - ones(is(well, i));
        for (size_t j = 0; j < w->dimension; j++)
            force[j * w->beads] += excess * pulls[j];
    }
    return claim_of_choice(claims, well);
}

static vec log_chance_of_image(const workspace *w, const image_set *images, size_t j, vec *force)
{
    vec claim = splat(-(double)INFINITY), pull = -images->offset;
    for (size_t m = 0; m < IMAGES; m++) {
        const mask is_this = less(vec_abs(images->offsets[m] - images->offset), splat(period_of_mode(w, j) / 2));
        claim = pick(is_this, images->claims[m], claim);
        pull += decay(images->claims[m]) * images->offsets[m];
    }
    if (force) force[j * w->beads] += images->precision * pull;
    return claim;
}

vec log_chance_of_count(const workspace *w, const rh_anchor *anchor, vec well, const vec *modes, vec *force)
{
    vec sum = anchor->count > 1 ? log_chance_of_well(w, anchor, well, modes, force) : splat(0);
    for (size_t j = 0; j < w->dimension; j++) {
        if (period_of_mode(w, j) == 0) continue;
        const image_set images = images_of(w, anchor, well, modes, j);
        sum += log_chance_of_image(w, &images, j, force);
    }
    return sum;
}

vec log_peak_of_anchor(const workspace *w, const rh_anchor *anchor, vec well, const vec *winding)
{
    vec share = splat(0), sum = splat(0);
    for (size_t lane = 0; lane < LANES; lane++) {
        share[lane] = anchor->shares[(size_t)well[lane]];
        sum[lane] = well_in(anchor, well, lane)->log_root;
    }
    for (size_t j = 0; j < w->dimension; j++) {
        const rh_anchor_winding *chances = &anchor->windings[j];
        sum -= pick(less(splat(chances->most), vec_abs(winding[j])), splat((double)INFINITY),
                    chances->action * winding[j] * winding[j] + chances->log_sum);
    }
    return sum + vec_log(share);
}
