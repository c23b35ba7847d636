/* One step of each integrator and of each hop process, against the same step written out plainly and slowly. The plain
 * steps take their normal deviates and their forces from the kernel, whose own tests are in pimd_kernel.c. */
#include "tests/support/plain_ring.h"

#include <Random123/philox.h>

/* The purposes of kernel/random.h. */
enum { FOR_HOPS = 2, FOR_FIRST_HOPS, FOR_SECOND_HOPS, FOR_METROPOLIS };

/* Number `which` of the two in a draw of step 0, with the default seed. */
static double plain_uniform(uint32_t purpose, uint32_t index, size_t replica, size_t which)
{
    const philox4x32_ctr_t counter = {{purpose << 28 | index, (uint32_t)replica, 0, 0}};
    const philox4x32_key_t key = {{1, 0}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    return ((double)(((uint64_t)bits.v[2 * which + 1] << 32 | bits.v[2 * which]) >> 12) + 0.5) * 0x1p-52;
}

/* Section III B, as it is written there, in p = u sqrt(m / b) and with the force that the test above has checked. */
static void a_step_is_baoab(void)
{
    rig r;
    rh_error error;
    if (!rig_open(&r, PAPER "[pimd]\nbeads = 5\ndt = 0.05\ngamma = 0.7\neta = 1e-9\nintegrator = baoab\n",
                  RH_KERNEL_AUTO, 1))
        return;
    rig_scatter(&r);
    rig_inspect(&r);
    const double mass = 3, b = 1.3 / 5, dt = 0.05, decay = exp(-0.7 * dt);
    double q[5], p[5];
    for (size_t k = 0; k < 5; k++) {
        p[k] = *rig_state(&r, 5 + k, 0) * sqrt(mass / b) + dt / 2 * r.seen.force[k * r.lanes] / b;
        q[k] = *rig_state(&r, k, 0) + dt / 2 * p[k] / mass;
        p[k] = decay * p[k] + sqrt((1 - decay * decay) * mass / b) * r.seen.noise[k * r.lanes];
        q[k] += dt / 2 * p[k] / mass;
    }
    MUST(rh_ensemble_advance(&r.ensemble, 0, 1, &error));
    rig_inspect(&r);
    for (size_t k = 0; k < 5; k++) {
        ASSERT_NEAR(*rig_state(&r, k, 0), q[k], 1e-13);
        ASSERT_NEAR(*rig_state(&r, 5 + k, 0) * sqrt(mass / b), p[k] + dt / 2 * r.seen.force[k * r.lanes] / b, 1e-12);
    }
    rig_close(&r);
}

enum { BEADS = 6, MODES = 2 * BEADS };
static const double beta_n = 1.3 / BEADS, masses[2] = {3, 0.7};

/* A ring in the plane, as the positions and momenta of its normal modes. */
typedef struct {
    double y[MODES], p[MODES];
} plain_modes;

static double cas(size_t j, size_t k)
{
    const double angle = 2 * M_PI * (double)(j * k) / BEADS;
    return (cos(angle) + sin(angle)) / sqrt(BEADS);
}

/* Adds dt / 2 times the force of V = x^2 + y^4 + 0.3 x y to the momenta. Returns the ring's potential energy. */
static double plain_kick(plain_modes *ring, double dt)
{
    double energy = 0;
    for (size_t bead = 0; bead < BEADS; bead++) {
        double x = 0, y = 0;
        for (size_t k = 0; k < BEADS; k++) {
            x += cas(bead, k) * ring->y[k];
            y += cas(bead, k) * ring->y[BEADS + k];
        }
        energy += x * x + pow(y, 4) + 0.3 * x * y;
        for (size_t k = 0; k < BEADS; k++) {
            ring->p[k] -= dt / 2 * cas(bead, k) * (2 * x + 0.3 * y);
            ring->p[BEADS + k] -= dt / 2 * cas(bead, k) * (4 * pow(y, 3) + 0.3 * x);
        }
    }
    return energy;
}

static double frequency_of(size_t mode)
{
    return 2 * sin(M_PI * (double)(mode % BEADS) / BEADS) / beta_n;
}

static double plain_energy(plain_modes ring)
{
    double energy = plain_kick(&ring, 0);
    for (size_t i = 0; i < MODES; i++)
        energy += (pow(ring.p[i], 2) / masses[i / BEADS] + masses[i / BEADS] * pow(frequency_of(i) * ring.y[i], 2)) / 2;
    return energy;
}

/* The root of the Cayley map of a whole step, which is a rotation by atan(omega dt / 2). */
static void plain_cayley(plain_modes *ring, double dt)
{
    for (size_t i = 0; i < MODES; i++) {
        const double omega = frequency_of(i), mass = masses[i / BEADS], angle = atan(omega * dt / 2), y = ring->y[i];
        ring->y[i] = cos(angle) * y + (omega > 0 ? sin(angle) / omega : dt / 2) * ring->p[i] / mass;
        ring->p[i] = cos(angle) * ring->p[i] - sin(angle) * omega * mass * y;
    }
}

/* B C O C B. Returns beta_N times the change in energy that the thermostat did not make. */
static double plain_bcocb(plain_modes *ring, double dt, double gamma, const double *noise, size_t lanes)
{
    double error = -plain_energy(*ring);
    plain_kick(ring, dt);
    plain_cayley(ring, dt);
    error += plain_energy(*ring);
    for (size_t i = 0; i < MODES; i++) {
        const double decay = exp(-dt * fmax(gamma, 2 * frequency_of(i)));
        ring->p[i] = decay * ring->p[i] + sqrt((1 - decay * decay) * masses[i / BEADS] / beta_n) * noise[i * lanes];
    }
    error -= plain_energy(*ring);
    plain_cayley(ring, dt);
    plain_kick(ring, dt);
    return beta_n * (error + plain_energy(*ring));
}

static plain_modes modes_of(const rig *r, size_t lane)
{
    plain_modes ring;
    for (size_t i = 0; i < MODES; i++) {
        ring.y[i] = *rig_state(r, i, lane);
        ring.p[i] = *rig_state(r, MODES + i, lane) * sqrt(masses[i / BEADS] / beta_n);
    }
    return ring;
}

/* Returns how many of the lanes the plain step rejects. */
static size_t compare_bcocb(rig *r)
{
    plain_modes expected[8] = {0};
    size_t rejected = 0;
    rh_error error;
    rig_inspect(r);
    for (size_t lane = 0; lane < r->lanes; lane++) {
        expected[lane] = modes_of(r, lane);
        const double excess = plain_bcocb(&expected[lane], r->settings.dt, 0.7, r->seen.noise + lane, r->lanes);
        if (!r->plan.scheme.metropolis || plain_uniform(FOR_METROPOLIS, 0, lane, 0) < exp(-excess)) continue;
        rejected++;
        expected[lane] = modes_of(r, lane);
        for (size_t i = 0; i < MODES; i++)
            expected[lane].p[i] *= -1;
    }
    MUST(rh_ensemble_advance(&r->ensemble, 0, 1, &error));
    for (size_t lane = 0; lane < r->lanes; lane++) {
        const plain_modes found = modes_of(r, lane);
        for (size_t i = 0; i < MODES; i++) {
            ASSERT_NEAR(found.y[i], expected[lane].y[i], 1e-12 * (1 + fabs(expected[lane].y[i])));
            ASSERT_NEAR(found.p[i], expected[lane].p[i], 1e-11 * (1 + fabs(expected[lane].p[i])));
        }
    }
    return rejected;
}

static void a_step_is_bcocb(void)
{
    enum { TRIALS = 40 };
    for (size_t i = 0; i < 6; i++) {
        char text[TEXT];
        const bool metropolis = i % 2;
        snprintf(text, sizeof text,
                 PLANE "V00 = x^2 + y^4 + 0.3*x*y\n[pimd]\nbeads = %d\ndt = %g\ngamma = 0.7\nbalance = off\n"
                       "metropolis = %s\n",
                 BEADS, metropolis ? 0.45 : 0.02, metropolis ? "on" : "off");
        rig r;
        if (!rig_open(&r, text, (rh_kernel_choice)(RH_KERNEL_AVX512 + i / 2), 0)) continue;
        size_t rejected = 0;
        for (size_t trial = 0; trial < TRIALS; trial++) {
            for (size_t at = 0; at < MODES * r.lanes; at++)
                *rig_state(&r, at / r.lanes, at % r.lanes) = 1.2 * sin((double)(at * at + 7 * trial));
            rejected += compare_bcocb(&r);
        }
        CU_ASSERT(!metropolis || (rejected > 0 && rejected < TRIALS * r.lanes));
        rig_close(&r);
    }
}

/* eta sqrt(w' / w) for each hop, in the order of rh_inspection. Returns their sum. */
static double plain_rates(const rig *r, size_t lane, double *rates)
{
    const size_t m = r->c.levels, singles = r->beads * m;
    const double weight = plain_weight(r, lane);
    double total = 0;
    for (size_t index = 0; index < singles + m * (m - 1) / 2; index++) {
        const size_t back = index < singles ? index - index % m + (size_t)*rig_level(r, index / m, lane) : index;
        make_hop(r, lane, index);
        rates[index] = index < singles && back == index ? 0 : r->settings.eta * sqrt(plain_weight(r, lane) / weight);
        make_hop(r, lane, back);
        total += rates[index];
    }
    return total;
}

static void hop_at(const rig *r, size_t lane, const double *rates, double target)
{
    size_t index = 0;
    while ((target -= rates[index]) >= 0)
        index++;
    make_hop(r, lane, index);
}

/* Section III A for one draw, and else exponential waiting times. Returns the number of hops. */
static size_t plain_half_step(const rig *r, size_t lane, size_t half)
{
    double rates[(MOST_BEADS + MOST) * MOST] = {0}, left = r->settings.dt / 2;
    double draw = plain_uniform(FOR_HOPS, 0, lane, half);
    for (uint32_t hops = 0;; hops++) {
        const double total = plain_rates(r, lane, rates);
        if (r->settings.hops == RH_HOPS_SINGLE) {
            if (draw < left * total) hop_at(r, lane, rates, draw * fmax(total, 1 / left));
            return draw < left * total;
        }
        left -= -log(1 - draw) / total;
        if (left <= 0) return hops;
        hop_at(r, lane, rates, total * plain_uniform(FOR_FIRST_HOPS + (uint32_t)half, hops, lane, 0));
        draw = plain_uniform(FOR_FIRST_HOPS + (uint32_t)half, hops, lane, 1);
    }
}

static size_t hops_seen;

/* The step is so short that the beads stand still between its two halves. */
static void compare_hops(rig *r)
{
    rh_error error;
    double before[8][MOST_BEADS] = {0}, expected[8][MOST_BEADS] = {0}, hops = 0;
    for (size_t lane = 0; lane < r->lanes; lane++) {
        for (size_t k = 0; k < r->beads; k++)
            before[lane][k] = *rig_level(r, k, lane);
        hops += (double)plain_half_step(r, lane, 0);
        hops += (double)plain_half_step(r, lane, 1);
        for (size_t k = 0; k < r->beads; k++) {
            expected[lane][k] = *rig_level(r, k, lane);
            *rig_level(r, k, lane) = before[lane][k];
        }
    }
    MUST(rh_ensemble_advance(&r->ensemble, 0, 1, &error));
    double counted = 0;
    for (size_t lane = 0; lane < r->lanes; lane++) {
        counted += *rh_tally_of(&r->ensemble, lane, RH_SINGLE_HOPS) + *rh_tally_of(&r->ensemble, lane, RH_TOTAL_FLIPS);
        for (size_t k = 0; k < r->beads; k++)
            ASSERT_NEAR(*rig_level(r, k, lane), expected[lane][k], 0);
    }
    ASSERT_NEAR(counted, hops, 0);
    hops_seen += (size_t)hops;
}

static void compare_hops_with(const char *process)
{
    static const char *const flags[] = {"link = split", "link = exact\nmetropolis = off", "basis = adiabatic"};
    /* The models in which every level couples to every other, so that no ring is without weight. */
    static const size_t coupled[] = {0, 1, 4};
    hops_seen = 0;
    for (size_t i = 0; i < 27; i++) {
        char text[TEXT];
        snprintf(text, sizeof text, "%s[pimd]\nbeads = %zu\ndt = 1e-10\nfloor = 0\n%s\n%s\n", models[coupled[i % 3]],
                 3 + i % 4, process, flags[i / 3 % 3]);
        rig r;
        if (!rig_open(&r, text, (rh_kernel_choice)(RH_KERNEL_AVX512 + i / 9), 0)) continue;
        rig_scatter(&r);
        rig_inspect(&r);
        compare_hops(&r);
        rig_close(&r);
    }
    CU_ASSERT(hops_seen > 9); /* even the generic kernel alone has 18 lanes here, most of which hop */
}

static void a_half_step_is_the_jump_process(void)
{
    compare_hops_with("eta = 4e10\nhops = exact");
}

static void a_half_step_is_the_papers_single_draw(void)
{
    compare_hops_with("eta = 2e9\nhops = single");
}

const CU_TestInfo unit_tests[] = {TEST(a_step_is_baoab), TEST(a_step_is_bcocb), TEST(a_half_step_is_the_jump_process),
                                  TEST(a_half_step_is_the_papers_single_draw), CU_TEST_INFO_NULL};
