"""Model files in the programs. The answers in tests/models come from diagonalising on two grids, at 300 K."""
import csv

from sampling import SamplerTest, line, slow
from support import CASES, ROOT, run

MODELS = ROOT / "tests" / "models"
ROOM = ("--temperature", "300 K", "--threads", 1)
QUICK = ("--beads", 4, "--time", 2e5, "--replicas", 16)
GEOMETRY = "Geometry\nH 1. 0 0 0 1.008\nF 9. 0 0 1.7 18.998\nFrequencies\n"


class ModelFiles(SamplerTest):
    @slow
    def test_exact_answers(self):
        with open(MODELS / "answers.csv", encoding="utf-8") as file:
            answers = list(csv.DictReader(file))
        for name in ("two-mode.op", "three-mode.op"):
            results = self.json("reference", MODELS / name, *ROOM, "--tolerance", 1e-2)["results"]
            rows = [row for row in answers if name.startswith(row["case"]) and row["quantity"] in results]
            self.assertGreaterEqual(len(rows), 3)
            for row in rows:
                result = results[row["quantity"]]
                self.assertLessEqual(abs(result["value"] - float(row["value"])),
                                     result["error"] + float(row["tolerance"]), (name, row))

    def test_every_program_suggests_levels_that_work(self):
        self.write("V0.txt", GEOMETRY + "0 0 0 0 0 0.004\n")
        model = self.write("LVC.template", "V0.txt\n3\nepsilon\n2\n1 2 0.2\n1 3 0.201\nlambda\n1\n1 2 3 6 1e-3\n")
        for program, *flags in (("reference", model), ("pimd", model, *QUICK), ("compare", "check", model, *QUICK)):
            self.assertRegex(run(program, *flags, *ROOM).stderr, "ground state .level 0.*--levels 1,2\n")
            done = run(program, *flags, *ROOM, "--levels", "1,2")
            self.assertNotIn("ground state", done.stderr)
            self.assertIn("population_1", done.stdout)
            self.assertNotIn("population_2", done.stdout)

    def test_a_checkpoint_knows_its_levels(self):
        flags = (MODELS / "three-mode.op", *ROOM, *QUICK, "--checkpoint", self.folder / "run")
        self.json("pimd", *flags, "--levels", "0,1", codes=(0, 3))
        self.refused("pimd", *flags, "--levels", "1,2", saying="case")

    def test_frequencies(self):
        model = self.write("LVC.template", "V0.txt\n1\n")
        for frequencies, saying in (("0 0 0 0 -1e-4 0.01", "V0.txt:5:9: mode 5"), ("0 0 0.01", "need 6 frequencies"),
                                    ("0 0 0 0 0 0", "no vibration")):
            self.write("V0.txt", GEOMETRY + frequencies)
            self.refused("reference", model, *ROOM, saying=saying)
        self.write("V0.txt", GEOMETRY + "0 0 0 0 0 4e-5")
        self.assertIn("mode 6 has a frequency of only 8.8 cm-1", run("pimd", model, *ROOM, *QUICK).stderr)


class NoLowerBound(SamplerTest):
    def test_the_averages_are_those_of_the_well(self):
        potential = "V00 = x^2/2 - x^3/40"
        exact = self.json("reference", self.case(line(potential, coordinate="mass = 1\nbox = -8, 13")), "--beads", 4,
                          "--observe", "o", "--threads", 1)["results"]["o"]
        case = self.case(line(potential))
        self.assert_covers(self.sample(case, *QUICK, "--observe", "o")["results"]["o"], exact["value"], 0.005)
        self.refused("pimd", case, "--temper", "on", saying="out of the well")

    def test_pyrazine(self):
        model = CASES / "pyrazine-24.op"
        done = run("pimd", model, *ROOM, "--beads", 4, "--time", 100, "--burn-in", 100, "--replicas", 2)
        self.assertRegex(done.stderr, r"warning: .*direction .v18b, .v14, .v19b.* barrier of 27\.\d kT \(0\.7\d+ eV\)")
        self.refused("pimd", model, "--temperature", "600 K", saying=r"v18b, .v14, .v19b.* 13\.\d kT.* 5\d\d K")
