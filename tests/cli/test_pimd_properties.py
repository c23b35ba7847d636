"""Seeded searches: what must hold of the two solvers for any potential and any pair of options."""
import itertools
import random
import sys
import unittest

from sampling import INTERVALS, SANITIZED, SamplerTest, line
from support import CASES, ROOT, run

sys.path.insert(0, str(ROOT / "tests" / "bench"))
import calibrate  # noqa: E402


def random_matrix(rng, letter, levels, x, is_complex, diagonal):
    """{(i, j): formula} of a Hermitian matrix that is periodic in x."""
    def wave():
        return f"({rng.uniform(-0.6, 0.6):.3f} + {rng.uniform(0.1, 0.6):.3f}*cos({x} + {rng.uniform(-3, 3):.3f}))"

    def coupling():
        return f"{wave()} + i*{wave()}" if is_complex else wave()
    return {f"{letter}{i}{j}": f"{diagonal} + {wave()}" if i == j else coupling()
            for i in range(levels) for j in range(i, levels)}


def text_of(matrix):
    return "\n".join(f"{key} = {value}" for key, value in matrix.items())


class RandomPotentials(SamplerTest):
    def test_the_solvers_agree_at_few_beads(self):
        rng = random.Random(2017)
        for trial in range(4 if SANITIZED else 12):
            levels, is_complex, is_periodic = rng.randint(1, 4), rng.random() < 0.5, rng.random() < 0.5
            text = line(text_of(random_matrix(rng, "V", levels, "x", is_complex, "0" if is_periodic else "x^2/2")),
                        beta=round(rng.uniform(0.5, 2), 2),
                        coordinate=f"mass = {rng.uniform(0.2, 3):.2f}" + "\nperiod = -pi, pi" * is_periodic,
                        observable=text_of(random_matrix(rng, "A", levels, "x", True, "0")))
            flags = ["--beads", rng.randint(1, 5), "--link", rng.choice(["split", "exact", "truncated"]),
                     "--eta", rng.choice(["inf", "auto"]), "--seed", trial, "--time", 4e4]
            with self.subTest(text):
                self.assert_agrees(self.case(text), *flags, widest=0.1)


class Invariance(SamplerTest):
    @staticmethod
    def model(length=1.0, energy=1.0, origin=0.0, offset=0.0, levels="01"):
        x = f"((x - {origin})/{length})"
        low, high = levels
        potential = f"V{low}{low} = {offset} + {energy}*({x}^4 - {x})\nV{high}{high} = {offset} + {energy}*{x}^2\n" \
                    f"V{low}{high} = {energy}*(0.2 + 0.5*{x})"
        return line(potential, beta=1.5 / energy, coordinate=f"mass = {2 / (energy * length ** 2)}",
                    observable=f"A{low}{low} = {x}\nA{low}{high} = 1")

    def test_units_origin_offset_and_order_of_levels(self):
        plain = self.sample(self.case(self.model()), "--beads", 4, "--time", 5e4)
        for change in ({"length": 1e-4}, {"length": 3e3, "energy": 1e-6}, {"energy": 1e4}, {"origin": -4e4},
                       {"offset": -3e5}, {"levels": "10"}):
            energy = change.get("energy", 1)
            out = self.sample(self.case(self.model(**change)), "--beads", 4, "--time", 5e4 / energy)
            self.assertAlmostEqual(out["settings"]["dt"] * energy / plain["settings"]["dt"], 1, delta=0.2)
            for name, scale, offset in (("o", 1, 0), ("heat_capacity", 1, 0), ("kinetic", energy, 0),
                                        ("energy", energy, change.get("offset", 0))):
                with self.subTest(name, change=change):
                    ours, theirs = out["results"][name], plain["results"][name]
                    self.assertLess(ours["ci95"] / scale, 3 * theirs["ci95"])
                    self.assertAlmostEqual((ours["value"] - offset) / scale, theirs["value"],
                                           delta=INTERVALS * (ours["ci95"] / scale + theirs["ci95"]))


class OptionPairs(SamplerTest):
    OPTIONS = [("beads", 1), ("beads", 2), ("beads", 7), ("eta", "auto"), ("eta", 3), ("hops", "single"),
               ("integrator", "baoab"), ("metropolis", "on"), ("metropolis", "off"), ("floor", 0), ("floor", 1),
               ("link", "exact"), ("link", "truncated"), ("basis", "adiabatic"), ("extrapolate", "on"),
               ("controls", "on"), ("balance", "on"),
               ("start", "paper"), ("burn-in", 0), ("stride", 3), ("replicas", 3),
               ("kernel", "generic"), ("tolerance", 0.1), ("dt", 0.05), ("gamma", 5)]

    def test_every_pair_works_or_is_refused_by_name(self):
        pairs = [pair for pair in itertools.combinations(self.OPTIONS, 2) if pair[0][0] != pair[1][0]]
        base = ["--beads", 4, "--replicas", 8, "--time", 400, "--burn-in", 10, "--threads", 1,
                "--observe", "displacement,heat_capacity"]
        for index, pair in list(enumerate(pairs))[::7 if SANITIZED else 1]:
            flags = [word for name, value in pair for word in (f"--{name}", value)]
            hops = ["--eta", 2] if index % 2 else []
            done = run("pimd", CASES / "rabi.ini", *base, *hops, *flags)
            with self.subTest(flags + hops):
                self.assertIn(done.returncode, (0, 2, 3), done.stderr)
                if done.returncode == 2:
                    self.assertRegex(done.stderr, "|".join(f"--{name}" for name, _ in pair))
                else:
                    value, ci95 = map(float, done.stdout.split("\ndisplacement")[1].split()[:2])
                    self.assertAlmostEqual(value, -0.4, delta=0.15 + 3 * ci95)  # one bead has -0.31


@unittest.skipIf(SANITIZED, "not applicable: it runs the same code many times")
class Coverage(SamplerTest):
    """A quick `make calibrate`. Of 240 runs, a true 95% covers 215 to 238 but for one time in a thousand."""

    def test_intervals_cover_the_exact_value_and_too_short_runs_are_flagged(self):
        studies = [study for study in calibrate.STUDIES if "short" in study.title and study.most < 1]
        covered = 0
        for index, study in enumerate(studies):
            share, flagged = calibrate.measure(study, range(60 * index + 1, 60 * index + 61))
            self.assertLess(flagged, 0.1)
            covered += 240 / len(studies) * share
        self.assertTrue(215 <= round(covered) <= 238, covered)
        for study in calibrate.TOO_SHORT:
            self.assertEqual(calibrate.measure(study, range(1, 6))[1], 1)
