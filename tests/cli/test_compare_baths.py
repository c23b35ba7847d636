"""ringhop-compare on cases that the exact solver puts on a tree of tensors, and the sampler extrapolates."""
import unittest

from reports import Page
from sampling import slow
from support import CASES, ProgramTest, run

STRICT = ("--false-alarm", 1e-5)
SPIN_BOSON = CASES / "spin-boson.ini"
# With no coupling between the levels, each has Boltzmann's weight for its relaxed energy.
UNCOUPLED = """[system]
beta = 1
[potential]
V00 = 0
V11 = 1
[bath solvent]
shape = debye
reorganisation = 0.5
cutoff = 1
S11 = 1
"""
UPPER = 0.2689414213699951  # 1 / (1 + e)
WARM = UNCOUPLED.replace("V11 = 1", "V11 = 1\nV01 = 0.4 + 0.3*i") + \
    "[bath mode]\nshape = mode\nfrequency = 2\nreorganisation = 0.1\nS01 = 1\n"


def vibronic(modes):
    """Two levels and modes that are written out."""
    coordinates = "".join(f"[coordinate x{j}]\nmass = 1\n" for j in range(modes))
    well = " + ".join(f"{(1 + j / 4) ** 2}*x{j}^2/2" for j in range(modes))
    pull = " + ".join(f"0.3*x{j}" for j in range(modes))
    return f"[system]\nbeta = 2\n{coordinates}[potential]\nV00 = {well} + {pull}\nV11 = {well} - ({pull}) + 0.4\n" \
           "V01 = 0.3\n[observable spin]\nA00 = 1\nA11 = -1\n"


class BathTest(ProgramTest):
    def compare(self, *arguments, codes=(0,)):
        return self.json("compare", *arguments, *STRICT, "--threads", 1, codes=codes)


class Check(BathTest):
    def assert_extrapolated(self, out):
        self.assertEqual((out["settings"]["extrapolate"], out["other_runs"]), ("on", []))
        for result in out["results"].values():
            self.assertIsNone(result["beads"])
            self.assertLessEqual(result["ci95"] + result["bead_bias_bound"], result["tolerance"])
            self.assertLessEqual(result["exact_error"], result["tolerance"] / 5)
            self.assertGreater(result["allowed"], result["ci95"] + result["bead_bias_bound"] + result["exact_error"])

    def test_beads_are_added_until_the_bound_fits(self):
        chosen = self.json("pimd", SPIN_BOSON, "--extrapolate", "on", "--time", 1e4, codes=(0, 3))["settings"]["beads"]
        out = self.compare("check", SPIN_BOSON)
        self.assert_extrapolated(out)
        self.assertGreater(out["settings"]["beads"], chosen)

    @slow
    def test_given_beads_stay_and_a_wide_bound_is_no_pass(self):
        for beads in (6, 16):  # the first cannot be extrapolated from, so a second ring estimates its bias
            out = self.compare("check", SPIN_BOSON, "--beads", beads, "--observe", "energy", codes=(3,))
            self.assertEqual(out["settings"]["beads"], beads)
            self.assertIn("Leave --beads out", out["results"]["energy"]["advice"])

    def test_a_ring_too_coarse_for_its_bound_is_no_failure(self):
        out = self.compare("check", SPIN_BOSON, "--beads", 4, "--observe", "population_0", "--time", 3e5, codes=(3,))
        self.assertEqual((out["repeated"], out["settings"]["beads"]), (True, 8))

    def test_modes_that_are_written_out_become_fields_with_or_without_figures(self):
        for modes in (3, 12):  # a grid could hold the first
            case = self.write("modes.ini", vibronic(modes))
            out = self.compare("check", case)
            self.assert_extrapolated(out)
            self.assertEqual(out["settings"]["fields"], "on")
        self.assertEqual(self.compare("check", case, "--out", self.folder / "out")["results"], out["results"])

    def test_fields_have_no_exact_ring_on_a_grid_either(self):
        self.assert_extrapolated(self.compare("check", self.write("mode.ini", vibronic(1)), "--fields", "on"))

    def test_the_report_draws_the_baths_and_the_populations(self):
        out = self.folder / "out"
        cases = self.compare("check", self.write("warm.ini", WARM), "--beta", "0.5,1", "--observe",
                             "population_0,population_1,kinetic", "--out", out)["cases"]
        for case in cases:
            self.assert_extrapolated(case)
        kinds = ("spectral-density", "bath-modes", "populations", "population-differences", "running")
        self.assertEqual({path.stem for path in out.glob("*.svg")}, {f"{kind}-{n}" for kind in kinds for n in (1, 2)})
        self.assertIn("solvent, λ = 0.5", (out / "spectral-density-1.svg").read_text(encoding="utf-8"))
        self.assertIn("extrapolated from N = ", Page(out / "index.html").text)

    def test_no_coordinate_can_be_named(self):
        self.refused("compare", "check", SPIN_BOSON, "--coordinate", "x", saying="has no coordinates")


class Against(BathTest):
    def judge(self, case, row, *flags, code):
        theirs = self.write("theirs.csv", f"quantity,value,ci95,beads\n{row}\n")
        return next(iter(self.compare("check", case, "--against", theirs, *flags, codes=(code,))["results"].values()))

    def test_a_wrong_value_fails_well_within_the_tolerance(self):
        case = self.write("uncoupled.ini", UNCOUPLED)
        self.judge(case, f"population_1,{UPPER},1e-4,", code=0)
        self.assertGreater(self.judge(case, f"population_1,{UPPER + 5e-4},1e-4,", code=1)["tolerance"], 4e-3)

    def test_the_exact_value_is_as_accurate_as_the_verdict_needs(self):
        rough = self.judge(SPIN_BOSON, "energy,9,3e-3,", code=1)
        fine = self.judge(SPIN_BOSON, "energy,9,3e-3,", "--tolerance", 3 * rough["exact_error"], code=1)
        self.assertLessEqual(fine["exact_error"], fine["tolerance"] / 5)

    def test_what_a_tree_cannot_give_is_inconclusive(self):
        self.assertIn("Extrapolate", self.judge(SPIN_BOSON, "population_0,0.18,1e-3,16", code=3)["advice"])
        result = self.judge(self.write("modes.ini", vibronic(8)), "adiabatic_population_0,0.9,1e-3,", code=3)
        self.assertIn("cannot give", result["reason"])


class Study(BathTest):
    def verdicts(self, *arguments, codes=(0,)):
        study = self.compare("study", SPIN_BOSON, "--observe", "population_0", "--time", 1e5, *arguments, codes=codes)
        return [row["results"]["population_0"]["verdict"] for row in study["studies"][0]["rows"]]

    def test_a_coarse_ring_needs_a_finer_one_to_confirm_its_bias(self):
        out = self.folder / "out"
        self.assertEqual(self.verdicts("--vary", "beads=4,32", "--out", out), ["biased", "pass"])
        self.assertLessEqual({"study-spectral-density", "study-populations"}, {path.stem for path in out.glob("*.svg")})
        self.assertIn("Bound on bead bias", Page(out / "index.html").text)
        self.assertEqual(self.verdicts("--vary", "beads=4", codes=(3,)), ["biased"])

    def test_every_row_keeps_its_fields(self):
        study = self.compare("study", self.write("modes.ini", vibronic(12)), "--vary", "seed=1,2", "--time", 2e4)
        for row in study["studies"][0]["rows"]:
            self.assertEqual((row["settings"]["fields"], row["settings"]["extrapolate"]), ("on", "on"))

    def test_a_ring_that_is_not_extrapolated_has_no_verdict(self):
        done = run("compare", "study", SPIN_BOSON, "--vary", "beads=6", "--time", 1e5)
        self.assertEqual(done.returncode, 3)
        self.assertIn("so it must extrapolate", " ".join(done.stdout.split()))


if __name__ == "__main__":
    unittest.main()
