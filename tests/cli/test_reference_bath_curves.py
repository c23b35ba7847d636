"""Correlation functions of imaginary time on a tree of tensors. Each error is held to account."""
import unittest
from functools import cache
from math import cos, cosh, exp, expm1, fsum, pi, sinh, sqrt

from sampling import SANITIZED, slow
from small_models import compare_curve_with_grid
from test_reference_correlations import DIPOLE, POSITION, CurveTest, absorption, displaced

BETA, GAP, REORGANISATION, CUTOFF = 2, 0.8, 0.3, 1.5
LEVELS = f"[system]\nbeta = {BETA}\n[potential]\nV00 = 0\nV11 = {GAP}\n"
MATSUBARA = [2 * pi * n / BETA for n in range(1, 4000)]


def bath(shape, coupling):
    return f"[bath b]\nshape = {shape}\nreorganisation = {REORGANISATION}\ncutoff = {CUTOFF}\n{coupling}\n"


def debye_kernel(nu):
    return 2 * REORGANISATION * CUTOFF / (CUTOFF + nu)


@cache
def debye_shape(time):
    """The integral of J(w) / (pi w^2) times (cosh(beta w / 2) - cosh(beta w / 2 - w time)) / sinh(beta w / 2)."""
    fast = fsum(debye_kernel(nu) * (1 - cos(nu * time)) / nu ** 2 for nu in MATSUBARA)
    return REORGANISATION * time * (1 - time / BETA) - 2 / BETA * fast


def ohmic_shape(time):
    """The same integral, by the trapezoidal rule in ln w."""
    def term(w):
        return exp(-w / CUTOFF) * expm1(-w * time) * expm1(-w * (BETA - time)) / -expm1(-w * BETA)
    return REORGANISATION / CUTOFF * 0.2 * fsum(term(exp(0.2 * k)) for k in range(-130, 30))


def dephasing(shape, time, sign=1):
    """Of independent bosons, whose S changes by 2. The sign is that of the way down."""
    return (exp(-GAP * time) + sign * exp(-GAP * (BETA - time))) / (1 + exp(-BETA * GAP)) * exp(-4 * shape(time))


class OnATree(CurveTest):
    def imaginary(self, text, of, tolerance, *flags):
        out = self.solve(text, of, "imaginary", "--observe", "log_z", "--tolerance", tolerance, *flags)
        self.assertEqual(out["method"], "tree")
        return out["correlation"]

    @slow
    def test_pure_dephasing_in_a_debye_bath_from_the_shortest_times_on(self):
        text = LEVELS + bath("debye", "S00 = 1\nS11 = -1") + DIPOLE
        curve = self.imaginary(text, "dipole", 1e-4, "--times", "0, 1e-9, 1e-3, 0.01, 0.04, 0.2, 1, 1.9, 2")
        self.assert_follows(curve, lambda t: dephasing(debye_shape, t), 1e-4, known_to=1e-8)
        self.assertAlmostEqual(curve["value"][0], 1, delta=1e-6)

    @slow
    def test_complex_pair_in_an_ohmic_bath_at_more_times_than_nodes(self):
        text = LEVELS + bath("ohmic", "S00 = 1\nS11 = -1") + DIPOLE + "[observable y]\nA01 = -i\n"
        curve = self.imaginary(text, "dipole,y", 1e-3, "--times", "0:2:0.01")
        self.assert_follows(curve, lambda t: 1j * dephasing(ohmic_shape, t, -1), 1e-3, known_to=1e-9)

    @slow
    def test_damped_oscillator_is_a_sum_over_matsubara_frequencies(self):
        def form(time):
            friction = ((nu, debye_kernel(0) - debye_kernel(nu)) for nu in MATSUBARA)
            change = fsum(cos(nu * time) * (1 / (nu * nu + 1 + more) - 1 / (nu * nu + 1)) for nu, more in friction)
            return cosh(BETA / 2 - time) / sinh(BETA / 2) / 2 + 2 / BETA * change
        text = f"[system]\nbeta = {BETA}\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2\n" + POSITION
        curve = self.imaginary(text + bath("debye", "S = x"), "q", 1e-3, "--times", "0.1, 1")
        self.assert_follows(curve, form, 1e-3, known_to=1e-9)

    def test_many_modes_at_two_temperatures(self):
        """Thirty modes of one frequency, each displaced a little, act as one that is displaced much."""
        count, gap, shift = 30, 3, 2
        wells = [" + ".join(f"(x{j} - {place})^2/2" for j in range(count)) for place in (0, shift / sqrt(count))]
        coordinates = "".join(f"[coordinate x{j}]\nmass = 1\n" for j in range(count))
        text = f"[system]\nbeta = 1\n{coordinates}[potential]\nV00 = {wells[0]}\nV11 = {gap} + {wells[1]}\n{DIPOLE}"
        for out in self.solve(text, "dipole", "imaginary", "--observe", "log_z", "--beta", "0.2, 6")["temperatures"]:
            self.assert_follows(out["correlation"], lambda t, beta=out["beta"]: absorption(gap, shift, beta, -1j * t),
                                1e-4)

    def test_operator_that_is_zero(self):
        curve = self.imaginary(displaced(3, 1, 2) + "[observable none]\nA = 0\n", "none,dipole", 1e-3,
                               "--solver", "tree")
        self.assert_follows(curve, lambda _: 0, 0)

    def test_random_models_agree_with_a_grid(self):
        for seed in (0,) if SANITIZED else (0, 2):
            kind, rows = compare_curve_with_grid(seed, self.folder)
            self.assertEqual([row for row in rows if not (row.is_covered and row.converged)], [], kind)

    def test_real_times_are_refused(self):
        self.refused("reference", self.write("case.ini", displaced(3, 1, 2)), "--solver", "tree", "--correlate",
                     "dipole", saying="cannot take real times.*--kind imaginary")


if __name__ == "__main__":
    unittest.main()
