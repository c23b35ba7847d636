"""Correlation functions of ringhop-reference against closed forms, sum rules and symmetries. Each holds the error to
account."""
import cmath
import csv
import unittest
from math import asin, cos, cosh, exp, factorial, fsum, pi, sin, sinh, sqrt, tanh

from support import CASES, ProgramTest
from test_reference import CIRCLE, OPEN, case_text

POSITION = "[observable q]\nA = x\n"
DIPOLE = "[observable dipole]\nA01 = 1\n"
TWISTED = case_text("V00 = x^2/2 + x^4/20\nV11 = (x - 1)^2 + 0.5\nV01 = 0.4*exp(i*x)", 2,
                    "[observable a]\nA00 = x\nA01 = i*cos(x)\n[observable b]\nA01 = 1 + x\nA11 = x^2\n"
                    "[observable ab]\nA00 = 0\nA01 = (x*(1 + x) + i*cos(x)*x^2)/2\n"
                    "[observable one]\nA = 1\n")


def displaced(gap, shift, beta, **coordinates):
    """Two wells of unit mass and frequency along x. Any other coordinate is a spectator."""
    rest = "".join(f" + {name}^2/2" for name in coordinates if name != "x")
    return case_text(f"V00 = x^2/2{rest}\nV11 = (x - {shift})^2/2 + {gap}{rest}", beta, DIPOLE, **coordinates)


def absorption(gap, shift, beta, time):
    """<dipole(t) dipole(0)> for those wells, at a real or a complex time."""
    shape = shift ** 2 / 2 * ((1 - cmath.cos(time)) / tanh(beta / 2) + 1j * cmath.sin(time))
    upwards, downwards = -1j * gap * time, 1j * gap * time - beta * gap
    return (cmath.exp(upwards - shape) + cmath.exp(downwards - shape)) / (1 + exp(-beta * gap))


def numbers(table):
    return [complex(*pair) for pair in zip(table["value"], table["imag"])]


class CurveTest(ProgramTest):
    def solve(self, text, of, kind, *flags, codes=(0,)):
        return self.json("reference", self.write("case.ini", text), "--correlate", of, "--kind", kind, "--threads", 1,
                         *flags, codes=codes)

    def curve(self, *arguments, **options):
        return self.solve(*arguments, "--observe", "log_z", **options)["correlation"]

    def assert_follows(self, table, function, within, at="time", known_to=1e-13):
        for place, value, error in zip(table[at], numbers(table), table["error"], strict=True):
            self.assertLessEqual(abs(value - function(place)), float(error) + known_to, f"at {place}")
            self.assertLessEqual(float(error), within, f"at {place}")


class ClosedForms(CurveTest):
    def test_harmonic_oscillator(self):
        mass, omega, beta, centre = 3, 0.7, 2.5, 40
        text = case_text(f"{mass * omega ** 2 / 2}*(x - {centre})^2", beta, POSITION, x=f"mass = {mass}")
        zero_point, half = 1 / (2 * mass * omega), beta * omega / 2
        forms = {"kubo": lambda t: cos(omega * t) / (beta * mass * omega ** 2),
                 "standard": lambda t: zero_point * complex(cos(omega * t) / tanh(half), -sin(omega * t)),
                 "imaginary": lambda t: zero_point * cosh(half - omega * t) / sinh(half)}
        for kind, form in forms.items():
            with self.subTest(kind):
                curve = self.curve(text, "q", kind, *([] if kind == "imaginary" else ["--times", "0:1000:12.5"]))
                self.assertEqual((curve["of"], curve["kind"]), (["q", "q"], kind))
                self.assertNotIn("approximation", curve)
                self.assert_follows(curve, lambda t, form=form: centre ** 2 + form(t), 1e-5, known_to=1e-12)

    def test_displaced_oscillator_whose_final_states_are_empty(self):
        gap, shift, beta = 40, 3, 4
        text = displaced(gap, shift, beta)
        for solver in "dense", "subspace":
            with self.subTest(solver):
                curve = self.curve(text, "dipole", "standard", "--times", "0:7:0.05", "--solver", solver)
                self.assert_follows(curve, lambda t: absorption(gap, shift, beta, t), 1e-6)
                curve = self.curve(text, "dipole", "imaginary", "--times", "0, 0.01, 0.1, 2, 3.98", "--solver", solver)
                self.assert_follows(curve, lambda t: absorption(gap, shift, beta, -1j * t), 1e-6)

    def test_two_coordinates(self):
        curve = self.curve(displaced(30, 3, 8, x=OPEN, y=OPEN), "dipole", "standard", "--times", "0:7:0.1")
        self.assert_follows(curve, lambda t: absorption(30, 3, 8, t), 1e-6)

    def test_level_far_above_every_other_energy(self):
        curve = self.curve(displaced(1e6, 0, 4), "dipole", "standard", "--times", "0:1:0.1")
        self.assert_follows(curve, lambda t: cmath.exp(-1e6j * t), 1e-6)

    def test_flux_that_leaves(self):
        """The ground state of a well is lifted on to a flat surface, and spreads."""
        text = case_text("V00 = x^2/2\nV11 = 200", 60, DIPOLE)
        curve = self.curve(text, "dipole", "standard", "--times", "0:8:0.5")
        self.assert_follows(curve, lambda t: cmath.exp(-199.5j * t) / cmath.sqrt(1 + 0.5j * t), 1e-6)

    def test_free_rotor(self):
        weights = {k: exp(-0.3 * k * k / 2) for k in range(-30, 31)}
        curve = self.curve(case_text("0", 0.3, "[observable c]\nA = cos(x)", x=CIRCLE), "c", "standard",
                           "--times", "0:30:0.75")
        self.assert_follows(curve, lambda t: sum(w * cmath.exp(-1j * (k + 0.5) * t) for k, w in weights.items())
                            / (2 * fsum(weights.values())), 1e-7)

    def test_complex_operator_on_a_real_potential(self):
        text = case_text("V00 = x^2/2\nV11 = x^2/2 + 1.3", 2, DIPOLE + "[observable y]\nA01 = -i\n")
        upper = 1 / (1 + exp(2 * 1.3))
        for solver in "dense", "subspace":
            curve = self.curve(text, "dipole,y", "standard", "--solver", solver)
            self.assert_follows(curve, lambda t: complex(sin(1.3 * t), (1 - 2 * upper) * cos(1.3 * t)), 1e-7)

    def test_ring_in_a_harmonic_well(self):
        beta = 3
        for beads, solver in (1, "auto"), (2, "auto"), (7, "auto"), (16, "subspace"):
            def form(time, beads=beads):
                return fsum(cos(2 * pi * k * time / beta) / (beta + 4 * beads ** 2 / beta * sin(pi * k / beads) ** 2)
                            for k in range(beads))
            with self.subTest(beads=beads):
                curve = self.curve(case_text("x^2/2", beta, POSITION), "q", "imaginary", "--beads", beads,
                                   "--solver", solver)
                self.assertEqual(len(curve["time"]), beads + 1)
                self.assert_follows(curve, form, 1e-7)

    def test_franck_condon_spectrum(self):
        gap, huang_rhys, width = 20, 2, 0.15
        path = self.folder / "spectrum.csv"

        def form(frequency):
            return fsum(exp(-huang_rhys - ((frequency - gap - n) / width) ** 2 / 2) * huang_rhys ** n / factorial(n)
                        for n in range(40)) / (width * sqrt(2 * pi))
        for solver in "dense", "subspace":
            spectrum = self.curve(displaced(gap, 2, 40), "dipole", "standard", "--times", 0, "--spectrum", path,
                                  "--width", width, "--solver", solver)["spectrum"]
            self.assert_follows(spectrum, form, 1e-6, at="frequency")
        rows = list(csv.DictReader(path.read_text().splitlines()))
        self.assertEqual(list(rows[0]), ["frequency", "value", "imag", "error"])
        for row in rows:
            self.assertLessEqual(abs(float(row["value"]) - form(float(row["frequency"]))), float(row["error"]))


class Identities(CurveTest):
    """On a complex, anharmonic case, with two operators that commute neither with each other nor with V."""

    def assert_same(self, first, second, within=1e-7):
        self.assertLessEqual(abs(first - second), within)

    def test_start_is_the_average_of_the_product(self):
        for kind in "standard", "imaginary":
            out = self.solve(TWISTED, "a,b", kind, "--times", 0, "--observe", "ab")
            self.assert_same(out["correlation"]["value"][0], out["results"]["ab"]["value"])

    def test_kubo_start_is_the_mean_over_imaginary_time(self):
        values = numbers(self.curve(TWISTED, "a,b", "imaginary", "--times", "0:2:0.002"))
        simpson = (2 * sum(values) + 2 * sum(values[1::2]) - values[0] - values[-1]) / 3000
        self.assert_same(simpson, self.curve(TWISTED, "a,b", "kubo", "--times", 0)["value"][0])

    def test_spectra_keep_the_sum_rule_and_detailed_balance(self):
        """A Gaussian of the width s turns S_AB(w) exp(-beta w) = S_BA(-w) into the same with a shift by beta s^2."""
        beta, width, shift = 2, 0.25, 2  # the shift is in points, which lie a quarter of the width apart
        spectra = {}
        for of, kind in ("a,b", "standard"), ("b,a", "standard"), ("a,b", "kubo"):
            curve = self.curve(TWISTED, of, kind, "--times", 0, "--spectrum", self.folder / "s.csv", "--width", width)
            points = [round(4 * frequency / width) for frequency in curve["spectrum"]["frequency"]]
            spectra[of, kind] = dict(zip(points, numbers(curve["spectrum"])))
            self.assert_same(sum(spectra[of, kind].values()) * width / 4, numbers(curve)[0])
        for point in range(60):
            factor = exp(-beta * point * width / 4 + (beta * width) ** 2 / 2)
            self.assert_same(spectra["b,a", "standard"].get(-point, 0),
                             factor * spectra["a,b", "standard"][point - shift])

    def test_all_states_and_propagation_and_elements_agree(self):
        for kind in "kubo", "standard", "imaginary":
            dense, *others = (self.curve(TWISTED, "a,b", kind, "--times", "0:2:0.1", "--solver", solver)
                              for solver in ("dense", "subspace", "elements"))
            for other in others:
                self.assert_follows(other, dict(zip(dense["time"], numbers(dense))).get, 1e-6,
                                    known_to=max(dense["error"]))

    def test_ring_gives_its_average_beside_the_unit_operator(self):
        out = self.solve(TWISTED, "a,one", "imaginary", "--beads", 5, "--observe", "a")
        average = out["results"]["a"]
        self.assert_follows(out["correlation"], lambda _: average["value"], 1e-7, known_to=average["error"])

    def test_ring_nears_the_quantum_function_as_the_square_of_its_beads(self):
        exact, coarse, fine = (numbers(self.curve(TWISTED, "a,b", "imaginary", "--times", "0.5, 1.5", *flags))
                               for flags in ([], ["--beads", 64], ["--beads", 128]))
        for limit, first, second in zip(exact, coarse, fine):
            self.assertLessEqual(abs((first - limit) / (second - limit) - 4), 0.05)


class NotSmooth(CurveTest):
    def test_hard_walls(self):
        """Walls of the height H act as a box that is longer by 2 / sqrt(2 H), but for terms in H^(-3/2)."""
        length, beta = 1 + 2 / sqrt(2e12), 0.2
        levels = {n: (pi * n / length) ** 2 / 2 for n in range(1, 400)}
        z = fsum(exp(-beta * energy) for energy in levels.values())
        lines = [(levels[m] - levels[n],
                  exp(-beta * levels[n]) / z * (8 * length * n * m / (pi * (n * n - m * m)) ** 2) ** 2)
                 for n in range(1, 9) for m in levels if (n + m) % 2]
        curve = self.curve(case_text("1e12*step(abs(x) - 0.5)", beta, POSITION), "q", "standard", "--times", "0:2:0.25")
        self.assert_follows(curve, lambda t: sum(weight * cmath.exp(-1j * gap * t) for gap, weight in lines), 1e-7)

    def test_side_of_a_harmonic_well(self):
        """Two Gaussian numbers with the correlation r are both positive with the chance 1/4 + asin(r) / 2 pi."""
        text = case_text("x^2/2", 2, "[observable side]\nA = step(x)\n")
        curve = self.curve(text, "side", "imaginary", "--times", "0.25:1.75:0.25")
        self.assert_follows(curve, lambda t: 0.25 + asin(cosh(1 - t) / cosh(1)) / (2 * pi), 1e-6)


class OutOfReach(CurveTest):
    def test_box_that_the_packet_hits(self):
        text = displaced(30, 3, 8, x="mass = 1\nbox = -6, 7")
        curve = self.curve(text, "dipole", "standard", "--times", "0:7:0.1", codes=(3,))
        self.assertFalse(curve["converged"])
        self.assert_follows(curve, lambda t: absorption(30, 3, 8, t), float("inf"))

    def test_step_on_a_grid(self):
        text = case_text("x^2/2", 6, "[observable side]\nA = step(x)\n")
        curve = self.curve(text, "side", "imaginary", "--times", "0:6:1", "--solver", "dense", codes=(3,))
        self.assert_follows(curve, lambda t: 0.25 + asin(cosh(3 - t) / cosh(3)) / (2 * pi), 0.1)

    def test_too_few_points(self):
        curve = self.curve(case_text("x^2/2", 1, POSITION), "q", "kubo", "--points", 24, codes=(3,))
        self.assert_follows(curve, cos, 2)

    def test_time_at_which_rounding_has_lost_the_phase(self):
        curve = self.curve(case_text("x^2/2", 4, POSITION), "q", "kubo", "--times", "0, 1e12", codes=(3,))
        self.assert_follows(curve, lambda t: cos(t) / 4, 100)


class Interface(CurveTest):
    def test_units_temperatures_and_the_file(self):
        path = self.folder / "curve.csv"
        out = self.solve(case_text("1e-4*x^2/2", 1, POSITION), "q", "kubo", "--times", "0:20:10 fs",
                         "--beta", "100, 300", "--curve", path)
        rows = list(csv.DictReader(path.read_text().splitlines()))
        self.assertEqual(list(rows[0]), ["time", "value", "imag", "error", "beta"])
        self.assertEqual([float(row["beta"]) for row in rows], [100] * 3 + [300] * 3)
        self.assertAlmostEqual(float(rows[1]["time"]), 413.41373335, 6)
        for row in rows:
            expected = cos(float(row["time"]) / 100) * 1e4 / float(row["beta"])
            self.assertLessEqual(abs(float(row["value"]) - expected), float(row["error"]) + 1e-12)
        for entry in out["temperatures"]:
            self.assert_follows(entry["correlation"], lambda t, beta=entry["beta"]: cos(t / 100) * 1e4 / beta, 1e-5)

    def test_refusals(self):
        case = self.write("case.ini", TWISTED)
        for flags, saying in [("--times 1", "--times needs --correlate"),
                              ("--correlate a --width 1", "--width needs --spectrum"),
                              ("--correlate x", "x is a coordinate"),
                              ("--correlate abb", "--correlate: unknown quantity 'abb'; the nearest is 'ab'"),
                              ("--correlate energy", "not an .observable. or a diabatic population"),
                              ("--correlate a,b,one", "one name or two"),
                              ("--correlate ,", "needs the name"),
                              ("--correlate a --times 1,-1", "-1 is negative"),
                              ("--correlate a --times 1,2eV", "eV is not a time"),
                              (f"--correlate a --spectrum {self.folder}/s --width 10fs", "must be an energy"),
                              ("--correlate a --times 0:1:1e-6", "at most 100000"),
                              ("--correlate a --kind imaginary --times 2.1", "at most beta = 2,"),
                              ("--correlate a --kind imaginary --times 0.7 --beads 4", "multiples of beta / 4 = 0.5,"),
                              ("--correlate a --beads 4", "only in imaginary time"),
                              (f"--correlate a --kind imaginary --spectrum {self.folder}/s", "needs real times"),
                              (f"--correlate a --times 0 --spectrum {self.folder}/s", "needs --width")]:
            with self.subTest(flags):
                self.refused("reference", case, *flags.split(), saying=saying)
        self.refused("reference", CASES / "spin-boson.ini", "--correlate", "population_0",
                     saying=r"no real times with a \[bath\]")


if __name__ == "__main__":
    unittest.main()
