"""The free energy along a coordinate or an observable, against closed forms. Each holds the error to account."""
import csv
import unittest
from math import acos, cos, erf, erfc, exp, fsum, isnan, log, pi, sin, sqrt, tanh

from support import ProgramTest
from test_reference import CIRCLE, OPEN, case_text


def variance(beta, beads=0):
    """In a well of unit mass and frequency."""
    if not beads:
        return 0.5 / tanh(beta / 2)
    return fsum(1 / (beta + 4 * beads ** 2 / beta * sin(pi * k / beads) ** 2) for k in range(beads))


def gaussian(x, spread):
    return exp(-x * x / (2 * spread)) / sqrt(2 * pi * spread)


def observable(formula):
    return f"[observable a]\nA = {formula}\n"


class Profiles(ProgramTest):
    def rows(self, text, *flags, codes=(0,)):
        path = self.folder / "density.csv"
        self.json("reference", self.write("case.ini", text), "--density", path, "--threads", 1, *flags, codes=codes)
        lines = path.read_text().splitlines()
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(lines)]

    def assert_profile(self, rows, name, density, beta, within, up_to=6):
        """`within` binds the errors, in kT, up to so many kT."""
        exact = [density(row[name]) for row in rows]
        for row, value in zip(rows, exact):
            height = log(max(exact) / value) if value > 0 else float("inf")
            if height <= up_to:
                self.assertLessEqual(beta * row["error"], within, row)
            if not isnan(row["free_energy"]):
                self.assertLessEqual(abs(row["free_energy"] - height / beta), row["error"], row)
        self.assertEqual(min(row["free_energy"] for row in rows if not isnan(row["free_energy"])), 0)

    def assert_binned(self, rows, above, beta, within, name="a"):
        """`above` is the chance to exceed a value."""
        width = (rows[-1][name] - rows[0][name]) / (len(rows) - 1)
        self.assert_profile(rows, name, lambda a: (above(a - width / 2) - above(a + width / 2)) / width, beta, within)
        total = fsum(value for row in rows for key, value in row.items() if key.startswith("density"))
        self.assertAlmostEqual(total * width, 1, delta=max(within, 1e-6))

    def test_two_levels_along_a_coordinate(self):
        beta, gap = 6, 0.2
        text = case_text(f"V00 = (x + 2)^2/2\nV11 = (x - 2)^2/2 + {gap}", beta)
        for solver, beads in ("dense", 0), ("elements", 0), ("dense", 1), ("subspace", 2), ("elements", 5):
            with self.subTest(solver=solver, beads=beads):
                rows = self.rows(text, "--solver", solver, *(["--beads", beads] if beads else []))
                self.assertEqual(list(rows[0]), ["x", "density_0", "density_1", "free_energy", "error"])
                spread = variance(beta, beads)
                self.assert_profile(rows, "x", lambda x, spread=spread: gaussian(x + 2, spread)
                                    + exp(-beta * gap) * gaussian(x - 2, spread), beta, 1e-4)

    def test_cold_plane_along_its_second_coordinate(self):
        rows = self.rows(case_text("2*y^2 + x^2/2", 30, y=OPEN, x=OPEN), "--density-along", "x")
        self.assert_profile(rows, "x", lambda x: gaussian(x, variance(30)), 30, 1e-2)

    def test_bins_along_a_coordinate_at_two_temperatures(self):
        rows = self.rows(case_text("x^2/2", 1), "--bins", 30, "--beta", "1, 3")
        for beta, own in (1, rows[:30]), (3, rows[30:]):
            self.assert_binned(own, lambda x, beta=beta: erfc(x / sqrt(2 * variance(beta))) / 2, beta, 1e-4, "x")

    def test_square_whose_density_has_a_pole(self):
        for flags, beads in ([], 0), (["--beads", 3], 3), (["--solver", "elements"], 0):
            with self.subTest(flags):
                rows = self.rows(case_text("x^2/2", 2, observable("x^2")), "--density-along", "a", *flags)
                self.assertEqual(len(rows), 100)
                self.assert_binned(rows, lambda a, beads=beads: erfc(sqrt(max(a, 0) / (2 * variance(2, beads)))), 2,
                                   1e-3)

    def test_distance_in_a_plane_with_a_complex_coupling(self):
        text = case_text("V = (x^2 + y^2)/2\nV01 = 0.3*i", 4, observable("sqrt(x^2 + y^2)"), x=OPEN, y=OPEN)
        for beads in 0, 4:
            rows = self.rows(text, "--density-along", "a", "--bins", 40, "--observe", "energy",
                             *(["--beads", beads] if beads else []))
            self.assert_binned(rows, lambda a, beads=beads: exp(-a * a / (2 * variance(4, beads))), 4, 1e-2)

    def test_free_rotor(self):
        rows = self.rows(case_text("0", 1, observable("cos(x)"), x=CIRCLE), "--density-along", "a", "--bins", 20)
        self.assertAlmostEqual(rows[0]["a"], cos(pi) + 0.05)
        self.assert_binned(rows, lambda a: acos(max(min(a, 1), -1)) / pi, 1, 1e-3)

    def test_step_leaves_the_bins_between_its_sides_empty(self):
        rows = self.rows(case_text("x^2/2", 2, observable("step(x - 0.3)")), "--density-along", "a", "--bins", 4,
                         "--observe", "energy")
        below = (1 + erf(0.3 / sqrt(2 * variance(2)))) / 2
        self.assert_profile(rows, "a", lambda a: below if a < 0.2 else 1 - below if a > 0.8 else 0, 2, 1e-2)
        self.assertEqual([row["density_0"] for row in rows[1:3]], [0, 0])

    def test_too_few_points_and_a_box_that_cuts(self):
        for box, flags in ("", ["--points", 16]), ("box = -3, 3", []):
            text = case_text("x^2/2", 4, x=f"mass = 1\n{box}")
            with self.subTest(flags):
                self.assert_profile(self.rows(text, *flags, codes=(3,)), "x", lambda x: gaussian(x, variance(4)), 4, 1,
                                    up_to=1)

    def test_refusals(self):
        rest = ("[observable flip]\nA01 = x\n[observable first]\nA00 = x\n[observable uneven]\nA00 = x\nA11 = -x\n"
                "[observable flat]\nA = 2\n[observable root]\nA = sqrt(x)\n")
        case = self.write("case.ini", case_text("V00 = x^2\nV11 = x^2", 1, rest))
        for name, saying in [("flip", "not the same function of position"), ("first", "not the same function"),
                             ("uneven", "not the same function"), ("flat", "no distribution.* from 2 to 2"),
                             ("root", "root.* x = -"), ("energy", r"no such \[observable\]")]:
            with self.subTest(name):
                self.refused("reference", case, "--density", self.folder / "d.csv", "--density-along", name,
                             "--observe", "energy", saying=saying)
        self.refused("reference", case, "--bins", 10, saying="--bins needs --density")
        self.refused("reference", case, "--density", self.folder / "d.csv", "--bins", 0, saying="--bins")


if __name__ == "__main__":
    unittest.main()
