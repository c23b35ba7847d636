"""The sampler's correlation functions, against closed forms, the exact solver, and a plain integration."""
import csv
import math
import unittest

from sampling import INTERVALS, SamplerTest, line, slow
from support import CASES, run

IMAGINARY = ("--kind", "imaginary")
TWO_LEVELS = line("V00 = x^2/2 + x\nV11 = x^2/2 - x + 0.5\nV01 = 0.4", beta=2) + """
[observable a]
A01 = 1 + x
[observable b]
A01 = i*x
[observable square]
A = x^2
"""
FOUR_LEVELS = line("V00 = x^2/2 + x\nV11 = x^2/2 - x\nV22 = x^2/2 + 1\nV33 = 0.7*x^2\nV01 = 0.5\nV12 = 0.3 + 0.4*i\n"
                   "V02 = 0.2\nV23 = 0.6", beta=1.5) + """
[observable a]
A01 = x
A23 = 1 + 0.5*i*x
[observable b]
A12 = i
A00 = x
"""
# Its coordinate is a hidden bath, unless it is correlated itself.
ONE_MODE = line("V00 = 2*x^2 + 2*x + 0.3\nV11 = 2*x^2 - 2*x\nV01 = 0.6", beta=3) + "[observable flip]\nA01 = 1\n"


def ring_frequency(k, beads, beta):
    return 2 * beads / beta * math.sin(math.pi * k / beads)


class CurveTest(SamplerTest):
    def curve(self, case, *flags, **options):
        return self.sample(case, "--observe", "potential", "--correlate", *flags, **options)["correlation"]

    def assert_follows(self, curve, exact, widest, has_bias=False):
        self.assertTrue(curve["reliable"], curve)
        self.assertLess(max(curve["ci95"]), widest)
        for i, value in zip(range(len(curve["time"])), exact, strict=True):
            miss = abs(complex(curve["value"][i], curve["imag"][i]) - value)
            self.assertLessEqual(miss, INTERVALS * curve["ci95"][i] + (curve["bead_bias"][i] if has_bias else 0) + 1e-9,
                                 (i, curve, exact))


class ImaginaryTime(CurveTest):
    def assert_exact(self, text, names, *shared, own, widest):
        case = self.case(text)
        exact = self.json("reference", case, "--correlate", names, *IMAGINARY, *shared, "--threads", 1)["correlation"]
        curve = self.curve(case, names, *IMAGINARY, *shared, *own)
        self.assertEqual(curve["time"], exact["time"])
        self.assertNotIn("approximation", curve)
        self.assert_follows(curve, list(map(complex, exact["value"], exact["imag"])), widest, "--beads" not in shared)

    def test_rings_with_operators_that_do_not_commute(self):
        for names, beads, own in (("a,b", 4, ()), ("a,o", 1, ()), ("population_1,a", 3, ("--eta", 2))):
            self.assert_exact(TWO_LEVELS, names, "--beads", beads, own=("--time", 3e4, *own), widest=0.01)

    def test_links_that_the_kernel_finishes(self):
        for text in (FOUR_LEVELS, FOUR_LEVELS.replace("V23 = 0.6", "V23 = 0.6*cos(x)")):
            self.assert_exact(text, "a,b", "--beads", 2, own=("--time", 1e4, "--replicas", 32), widest=0.01)

    def test_the_limit_between_the_beads(self):
        self.assert_exact(TWO_LEVELS, "o,square", "--times", "0, 0.013, 0.77, 2", own=("--tolerance", 0.02),
                          widest=0.02)

    def test_a_hidden_bath(self):
        self.assert_exact(ONE_MODE, "flip", "--times", "0, 0.1, 1.5", own=("--tolerance", 4e-3), widest=4e-3)

    def test_a_harmonic_mode_stays_a_coordinate(self):
        """Only its average would follow from a field."""
        curve = self.curve(self.case(line("V00 = 2*x^2 + y^2/2", beta=2) + "[coordinate y]\nmass = 1\n"), "o",
                           *IMAGINARY, "--tolerance", 2e-3)
        self.assert_follows(curve, [math.cosh(2 * (1 - tau)) / (4 * math.sinh(2)) for tau in curve["time"]], 2e-3, True)

    @slow
    def test_a_gap_is_resolved_between_the_beads(self):
        case = self.case(line("V00 = x^2/2\nV11 = x^2/2 + 60", observable="A01 = 1"))
        curve = self.curve(case, "o", *IMAGINARY, "--times", "0.001, 0.02, 0.99", "--tolerance", 1e-3)
        self.assert_follows(curve, [math.exp(-60 * min(tau, 1 - tau)) for tau in curve["time"]], 1e-3, True)

    def test_pure_dephasing_by_a_bath(self):
        case = self.case("[system]\nbeta = 2\n[potential]\nV00 = 0\nV11 = 0\n[bath b]\nshape = debye\ncutoff = 3\n"
                         "reorganisation = 0.5\nS00 = 1\nS11 = -1\n[observable flip]\nA01 = 1\n")

        def exact(tau):
            """The flip sends S to -S for a time tau, and K(nu) = 2 lambda w / (w + nu) weighs that step's harmonics."""
            inner = sum(3 / (3 + nu) * 16 * math.sin(nu * tau / 2) ** 2 / nu ** 2
                        for nu in (math.pi * n for n in range(1, 3000)))
            return math.exp(((2 - 2 * tau) ** 2 - 4) / 4 + inner / 2)

        curve = self.curve(case, "flip", *IMAGINARY, "--times", "0, 0.25, 0.6, 1", "--tolerance", 5e-3)
        self.assert_follows(curve, list(map(exact, curve["time"])), 5e-3, True)


class RealTime(CurveTest):
    def test_a_harmonic_well_is_exact(self):
        case = self.case(line("V00 = 3*(x - 1)^2/2", beta=0.5, coordinate="mass = 2"))
        curve = self.curve(case, "o", "--times", "7, 0, 0.3, 2, 2", "--tolerance", 0.02)
        self.assertEqual(curve["approximation"], "mean-field RPMD")
        self.assert_follows(curve, [1 + 2 / 3 * math.cos(1.5 ** 0.5 * t) for t in curve["time"]], 0.02, True)

    def test_inner_modes_of_a_harmonic_ring(self):
        case = self.case(line("V00 = x^2/2", beta=8, observable="A = x^2"))
        modes = [math.hypot(1, ring_frequency(k, 5, 8)) for k in range(5)]
        curve = self.curve(case, "o", "--times", "0:3:0.5", "--beads", 5, "--time", 2e5)
        mean = sum(1 / (8 * w * w) for w in modes)
        self.assert_follows(curve, [mean ** 2 + 2 * sum((math.cos(w * t) / (8 * w * w)) ** 2 for w in modes)
                                    for t in curve["time"]], 5e-3)

    def test_a_free_rotor_that_winds(self):
        beta, beads = 12, 4
        case = self.case(line("V00 = 0", beta, "mass = 1\nperiod = 0, 2*pi", "A = cos(x)"))
        weights = {n: math.exp(-(2 * math.pi * n) ** 2 / (2 * beta)) for n in range(-3, 4)}

        def between(lag, t):
            variance = t * t / beta
            for k in range(1, beads):
                w = ring_frequency(k, beads, beta)
                variance += 2 / (beta * w * w) * (1 - math.cos(2 * math.pi * k * lag / beads) * math.cos(w * t))
            turned = sum(weight * math.cos(2 * math.pi * n * lag / beads) for n, weight in weights.items())
            return turned / sum(weights.values()) * math.exp(-variance / 2) / 2

        curve = self.curve(case, "o", "--times", "0:6:2", "--beads", beads, "--time", 1e6)
        self.assert_follows(curve, [sum(between(lag, t) for lag in range(beads)) / beads for t in curve["time"]], 6e-3)

    def test_the_mean_field_of_a_sharp_crossing(self):
        """One bead, by quadrature over its phase space and a plain Verlet scheme. The sampled rings hop."""
        beta, gap = 4, 0.05

        def population(x):
            half = math.hypot(x, gap)
            return (1 - x / half * math.tanh(beta * half)) / 2

        sums, total = [0, 0, 0], 0
        for x0, p0 in ((i / 8, j / 6) for i in range(-28, 29) for j in range(-13, 14)):
            weight = math.exp(-beta * (x0 * x0 + p0 * p0) / 2) * math.cosh(beta * math.hypot(x0, gap))
            total += weight
            x, p = x0, p0
            for i in range(3):
                sums[i] += weight * population(x) * x0
                for _ in range(50 if i < 2 else 0):
                    x += 0.015 * p
                    p += 0.03 * (1 - 2 * population(x) - x)
                    x += 0.015 * p
        case = self.case(line(f"V00 = x^2/2 + x\nV11 = x^2/2 - x\nV01 = {gap}", beta))
        curve = self.curve(case, "population_0,o", "--times", "0:3:1.5", "--beads", 1, "--link", "exact", "--eta", 2,
                           "--time", 3e5)
        self.assert_follows(curve, [one / total for one in sums], 0.01)

    def test_a_shorter_step_changes_next_to_nothing(self):
        flags = (CASES / "quartic.ini", "x2", "--times", "0:3:1", "--beads", 4, "--time", 500, "--replicas", 8,
                 "--stride", 10, "--burn-in", 10, "--controls", "off")
        usual, fine = (self.curve(*flags, *more, codes=(0, 3))["value"] for more in ((), ("--dynamics-dt", 0.02)))
        self.assertTrue(0 < max(abs(a - b) for a, b in zip(usual, fine)) < 1e-4 * usual[0], (usual, fine))

    def test_a_jump_is_flagged(self):
        curve = self.curve(self.case(line("V00 = x^2/2 + step(x)")), "o", "--times", "0, 2", "--beads", 2,
                           "--time", 500, "--replicas", 8, codes=(3,))
        self.assertIn("needs a continuous potential", curve["reason"])

    def test_spectrum_and_files(self):
        curve, lines = self.folder / "curve.csv", self.folder / "lines.csv"
        done = run("pimd", self.case(line("V00 = 2*x^2")), "--correlate", "o", "--times", "0:12:0.5", "--beads", 2,
                   "--time", 4e4, "--curve", curve, "--spectrum", lines, "--threads", 1)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("by mean-field RPMD: an approximation", done.stdout)
        self.assertEqual(curve.read_text().splitlines()[0], "time,value,imag,error,approximation")
        rows = list(csv.DictReader(lines.read_text().splitlines()))
        self.assertGreater(len(rows), 50)
        for row in rows:
            w, value, error = (float(row[key]) for key in ("frequency", "value", "error"))
            exact = sum(math.exp(-2 * (w - at) ** 2) for at in (-2, 2)) / (4 * math.sqrt(2 * math.pi))
            self.assertLessEqual(abs(value - exact), INTERVALS * error, row)
            self.assertLess(error, 0.01)
            self.assertEqual(row["approximation"], "mean-field RPMD")


class Both(CurveTest):
    def test_the_same_bits_after_a_restart_and_on_threads(self):
        for kind in ("kubo", "imaginary"):
            flags = (self.case(TWO_LEVELS), "a,o", "--kind", kind, "--times", "0, 1", "--beads", 4, "--replicas", 11)
            saving = ("--checkpoint", self.folder / kind)
            whole = self.curve(*flags, "--time", 4e3, codes=(0, 3))
            self.curve(*flags, *saving, "--time", 1.1e3, codes=(0, 3))
            self.assertEqual(self.curve(*flags, *saving, "--time", 4e3, "--threads", 2, codes=(0, 3)), whole)
            self.refused("pimd", flags[0], "--observe", "potential", "--correlate", *flags[1:], *saving,
                         "--times", "0, 0.5", saying="from another run: it has the correlation function")

    def test_beside_a_ratio_and_with_the_bead_bias_in_the_file(self):
        case, file = self.case(line("V00 = k*x^2/2", beta=4) + "[define]\nk = 1\n"), self.folder / "curve.csv"
        flags = ("--correlate", "o", *IMAGINARY, "--times", "0, 1", "--ratio", "k=2", "--observe", "o")
        exact = self.json("reference", case, *flags, "--threads", 1)
        out = self.sample(case, *flags, "--tolerance", 0.02, "--fields", "off", "--curve", file)
        self.assert_covers(out["results"]["log_z_ratio"], exact["results"]["log_z_ratio"]["value"], 0.02, 0.01)
        self.assert_follows(out["correlation"], exact["correlation"]["value"], 0.02, True)
        curve = out["correlation"]
        for row, ci95, bias in zip(csv.DictReader(file.read_text().split()), curve["ci95"], curve["bead_bias"]):
            self.assertAlmostEqual(float(row["error"]) / (ci95 + bias), 1, delta=0.1)

    def test_bad_input(self):
        case, spectrum = self.case(TWO_LEVELS), ("--spectrum", self.folder / "lines.csv")
        for flags, saying in ((("--kind", "standard"), "--kind kubo"),
                              (("--times", "0:5000:1"), "at most 5000"),
                              (("--correlate", "o,o,o"), "one name or two"),
                              (("--times", "1e9"), "shorter --times"),
                              (("--dynamics-dt", 5), "too long"),
                              (("--fields", "on"), "no real time with --fields on"),
                              ((*IMAGINARY, "--dynamics-dt", 0.1), "--kind kubo"),
                              ((*IMAGINARY, "--times", 3), "at most beta"),
                              ((*spectrum, "--times", "0, 1, 3"), "evenly spaced"),
                              ((*spectrum, "--times", "0:2:1", "--width", 1), "up to 6"),
                              ((*spectrum, "--times", "0:20:5"), "fold back")):
            self.refused("pimd", case, "--correlate", "o", *flags, saying=saying)
        self.refused("pimd", CASES / "spin-boson.ini", "--correlate", "population_0", saying="use --kind imaginary")
        done = run("pimd", case, "--correlate", "o", *IMAGINARY, "--beads", 4, "--times", 0.3, "--time", 1e3)
        self.assertIn("interpolated", done.stderr)


if __name__ == "__main__":
    unittest.main()
