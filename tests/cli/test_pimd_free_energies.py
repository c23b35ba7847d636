"""ln Z, the free energy and ratios, against closed forms and the exact solver."""
import csv
import math
import unittest

import models
from random_cases import oscillator
from sampling import INTERVALS, SamplerTest, line, slow
from support import CASES, run

DEUTERIUM = ("--ratio", "hydrogen=2.01410177812 amu")
ROTOR = ("[system]\nbeta = b\n[define]\nb = 4\nm = 0.5\nL = 6\n[coordinate x]\nmass = m\nperiod = 0, L\n[potential]\n"
         "V00 = 0.3*(1 - cos(2*pi*x/L))\nV11 = 0.2 + 0.3*cos(2*pi*x/L)\nV01 = 0.2*exp(2*pi*i*x/L)\n")
WELLS = ("[system]\nbeta = 1.5\n[define]\nm = 1\ntilt = 0.05\n[coordinate x]\nmass = m\n[potential]\n"
         "V00 = 3*(x^2 - 1)^2 + tilt*x\n")


def copies(count, potential):
    return ("[system]\nbeta = 2\n" + "".join(f"[coordinate x{j}]\nmass = 4\n" for j in range(count))
            + "[potential]\nV00 = " + " + ".join(potential.replace("x", f"x{j}") for j in range(count)) + "\n")


class FreeEnergyTest(SamplerTest):
    def exact(self, case, name, *flags):
        out = self.json("reference", case, "--observe", name, "--threads", 1, *flags)
        return out["results"][name]["value"]

    def assert_matches(self, case, name, *flags, shared=(), exact=None, tolerance=0.02):
        """`shared` are the flags that both solvers get. Returns the sampler's output."""
        exact = self.exact(case, name, "--tolerance", 1e-5, *shared) if exact is None else exact
        out = self.sample(case, "--defaults", "--observe", name, "--tolerance", tolerance, *shared, *flags)
        result = out["results"][name]
        with self.subTest(name, case=case.name, flags=(*shared, *flags)):
            self.assert_covers(result, exact, tolerance, result.get("bead_bias", 0))
        return out


class LogZ(FreeEnergyTest):
    def test_rings_of_given_beads(self):
        for name, flags in (("paper-2", ()), ("rotor", ()), ("jahn-teller", ()), ("paper-1", ("--eta", 2)),
                            ("complex-coupling", ("--integrator", "baoab", "--metropolis", "on")),
                            ("rotor", ("--rules", "0.1")), ("three-level", ("--kernel", "generic"))):
            self.assert_matches(CASES / f"{name}.ini", "log_z", *flags, shared=("--beads", 5))

    def test_baths_and_hidden_modes(self):
        for name, exact in (("electron-transfer", 0.3276885), ("fmo-300", 1.15247), ("bath-100", -83.6287825)):
            self.assert_matches(CASES / f"{name}.ini", "log_z", exact=exact)

    def test_oscillators_across_the_axes(self):
        case = self.case("[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 4\n[potential]\n"
                         "V00 = 7 + 36*(x + 2*y - 3)^2/4 + (x - 2*y)^2/4\n")
        for beads in (6, None):
            exact = oscillator(6, beads)[0] + oscillator(1, beads)[0] - 7
            self.assert_matches(case, "log_z", *(["--beads", beads] if beads else []), exact=exact, tolerance=1e-3)

    def test_free_rotor(self):
        exact = math.log(sum(math.exp(-10 * n * n / (2 * 4)) for n in range(-9, 10)))
        self.assert_matches(self.case(line("V00 = 0", 10, "mass = 4\nperiod = 0, 2*pi")), "log_z", exact=exact)

    @slow
    def test_more_wells_than_are_listed(self):
        well = "3*(x^2 - 1)^2"
        exact = 7 * self.exact(self.case(copies(1, well)), "log_z", "--beads", 2)
        self.assert_matches(self.case(copies(7, well)), "log_z", "--beads", 2, exact=exact, tolerance=0.1)

    def test_free_energy_and_other_quantities_beside_it(self):
        out = self.assert_agrees(CASES / "rabi.ini", "--beads", 4, "--time", 2e4, widest=0.02,
                                 observe="free_energy,population_0,log_z")
        self.assertAlmostEqual(out["results"]["free_energy"]["value"], -out["results"]["log_z"]["value"] / out["beta"])

    def test_only_when_asked(self):
        for program, flags in (("pimd", ("--time", 1e3)), ("reference", ())):
            names = self.json(program, CASES / "rabi.ini", "--threads", 1, *flags, codes=(0, 3))["results"]
            self.assertEqual([name in names for name in ("log_z", "free_energy", "log_z_ratio")],
                             [program == "reference", False, False])

    def test_an_observable_keeps_its_name(self):
        case = self.case(line("V00 = x^2/2").replace("observable o", "observable free_energy"))
        self.assertAlmostEqual(self.exact(case, "free_energy"), 0)
        self.assertAlmostEqual(self.exact(case, "free_energy_"), -oscillator(1, None)[0])


class Profiles(FreeEnergyTest):
    def profile(self, text, *flags):
        file = self.folder / "profile.csv"
        self.sample(self.case(text), "--histogram", file, *flags)
        return [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file.read_text().split())]

    def assert_profile(self, rows, share_below, beta, widest, least):
        """`share_below` is the exact distribution function, up to a factor."""
        half = (rows[1]["position"] - rows[0]["position"]) / 2
        known = [row for row in rows if row["ci95"] < widest]
        exact = [-math.log(share_below(row["position"] + half) - share_below(row["position"] - half)) / beta
                 for row in known]
        misses = [abs(row["free_energy"] - (one - min(exact))) / row["ci95"] for row, one in zip(known, exact)]
        self.assertGreater(len(known), least)
        self.assertTrue(0.2 < max(misses) < INTERVALS, misses)
        self.assertEqual(min(row["free_energy"] for row in known), 0)

    def test_one_bead_has_the_potential_itself(self):
        rows = self.profile(line("V00 = x^2/2\nV11 = x^2/2 + 1\nV01 = 0.5", beta=2), "--beads", 1, "--time", 1e5,
                            "--bins", 200)
        self.assert_profile(rows, math.erf, 2, 0.05, 40)
        self.assertTrue(math.isnan(rows[0]["free_energy"]))

    def test_along_an_observable_of_hidden_modes(self):
        """The squared radius of a round oscillator is exponential. It has no values below 0, and so no bins."""
        text = line("V00 = (x^2 + y^2)/2", beta=2, observable="A = x^2 + y^2") + "[coordinate y]\nmass = 1\n"
        rows = self.profile(text, "--along", "o", "--tolerance", 0.02, "--bins", 60)
        self.assertAlmostEqual(rows[0]["position"], (rows[1]["position"] - rows[0]["position"]) / 2)
        self.assert_profile(rows, lambda square: -math.exp(-square * math.tanh(1)), 2, 0.1, 10)

    @slow
    def test_it_is_extrapolated_with_the_results(self):
        """The ring of 12 beads alone is 3% too narrow in its variance, and so 0.01 too high at the ends."""
        rows = self.profile(line("V00 = x^2/2", beta=6), "--beads", 12, "--extrapolate", "on", "--time", 1e6,
                            "--range", "-1.5, 1.5", "--bins", 15)
        self.assertAlmostEqual(rows[0]["position"], -1.4)
        self.assert_profile(rows, lambda x: math.erf(x * math.tanh(3) ** 0.5), 6, 3e-3, 12)

    @slow
    def test_the_bead_bias_that_is_left_is_in_the_interval(self):
        """With 8 beads at this temperature, it is several times the noise."""
        rows = self.profile(line("V00 = x^2/2", beta=8), "--beads", 8, "--extrapolate", "on", "--time", 4e6,
                            "--range", "-1.5, 1.5", "--bins", 15)
        self.assert_profile(rows, lambda x: math.erf(x * math.tanh(4) ** 0.5), 8, 0.03, 14)

    def test_bad_input(self):
        text = line("V00 = x^2\nV11 = x^2", observable="A01 = x") + "[observable one]\nA = 1\n"
        for flags, saying in ((("--along", "o"), "plain function of position"), (("--along", "one"), "does not vary"),
                              (("--along", "z"), "no coordinate 'z'"), (("--range", "2, 1"), "lower end first"),
                              (("--range", "2"), "LOW,HIGH")):
            self.refused("pimd", self.case(text), "--histogram", self.folder / "h.csv", *flags, saying=saying)
        self.refused("pimd", CASES / "spin-boson.ini", "--histogram", self.folder / "h.csv", "--along", "x",
                     saying="no coordinates")


class Ratios(FreeEnergyTest):
    def test_exact_ratio_is_the_difference_of_two_solutions(self):
        case = self.case(ROTOR)
        for flags in ((), ("--beads", 3)):
            both = [self.exact(case, "log_z", *flags, *changes) for changes in ((), ("--set", "m=2", "--set", "b=3"))]
            ratio = self.exact(case, "log_z_ratio", *flags, "--ratio", "m=2", "--ratio", "b=3")
            self.assertAlmostEqual(ratio, both[1] - both[0], places=9)

    def test_a_list_of_temperatures(self):
        case = self.case("[system]\nbeta = 1\n[define]\nm = 1\n[coordinate x]\nmass = m\n[potential]\nV00 = 2*x^2\n")
        for program, flags, places in (("reference", (), 7), ("pimd", ("--tolerance", 2e-3), 2)):
            out = self.json(program, case, "--ratio", "m=4", "--beta", "1, 2", "--observe", "log_z_ratio", *flags,
                            "--threads", 1)
            for beta, one in zip((1, 2), out["temperatures"]):
                exact = oscillator(beta, None)[0] - oscillator(2 * beta, None)[0]
                self.assertAlmostEqual(one["results"]["log_z_ratio"]["value"], exact, places=places)

    def test_isotope_effect(self):
        self.assert_matches(CASES / "stiff-bond.ini", "log_z_ratio", shared=DEUTERIUM, tolerance=5e-3)

    def test_noise_does_not_grow_with_the_beads(self):
        out = self.sample(CASES / "stiff-bond.ini", *DEUTERIUM, "--observe", "log_z_ratio", "--beads", 256,
                          "--time", 3e5, "--burn-in", 2e3, "--replicas", 16, codes=(0, 3))
        self.assertGreater(out["results"]["log_z_ratio"]["overlap"], 0.9)  # that of unscaled rings falls as 0.975^N

    def test_masses_temperatures_and_periods(self):
        case = self.case(ROTOR)
        for change, flags in (("m=1", ("--eta", 2)), ("m=20", ()), ("b=3", ()), ("L=5", ())):
            self.assert_matches(case, "log_z_ratio", *flags, shared=("--ratio", change, "--beads", 4))

    def test_the_weight_moves_to_another_well(self):
        self.assert_matches(self.case(WELLS), "log_z_ratio", shared=("--ratio", "tilt=-6", "--beads", 4))

    @slow
    def test_a_bath(self):
        case = self.case(models.holstein(3, "strength", hopping="-0.5") + "[define]\nstrength = 0.5\n")
        self.assert_matches(case, "log_z_ratio", shared=("--ratio", "strength=1"))

    def test_the_same_bits_after_a_restart_and_on_threads(self):
        flags = (self.case(WELLS), "--observe", "log_z", "--ratio", "m=2", "--beads", 4, "--replicas", 19)
        saving = ("--checkpoint", self.folder / "state")
        whole = self.sample(*flags, "--time", 4e3)["results"]
        self.sample(*flags, *saving, "--time", 1.1e3, codes=(0, 3))
        self.assertEqual(self.sample(*flags, *saving, "--time", 4e3, "--threads", 2)["results"], whole)
        self.refused("pimd", *flags, *saving, "--ratio", "m=3", saying="from another run")

    def test_bad_input(self):
        case = self.case(WELLS)
        for program in ("reference", "pimd"):
            self.refused(program, case, "--ratio", "n=2", saying="--ratio n=2: unknown name 'n'.*nearest is 'm'")
            self.refused(program, case, "--ratio", "m", saying="expected NAME=VALUE")
            self.refused(program, case, "--ratio", "m=-1", saying="mass")
            self.refused(program, case, "--ratio", "tilt=-9*x^3", saying=r"case.ini with tilt=-9\*x\^3: ")
            self.refused(program, CASES / "two-mode.json", "--beta", 1, "--ratio", "m=2", saying="takes no --ratio")
        self.assertIn("changes nothing", run("reference", case, "--ratio", "m=1", "--threads", 1).stderr)


if __name__ == "__main__":
    unittest.main()
