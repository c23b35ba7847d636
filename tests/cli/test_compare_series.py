"""ringhop-compare on a series, whose elements are judged one by one: the density matrix."""
import cmath
import math
import unittest

from reports import answer, rows
from support import CASES, ProgramTest

FLAGS = ("--density-matrix", "--false-alarm", 1e-5)

# The three surfaces are the same and the coupling is constant, so the density matrix is that of the coupling alone, for
# any number of beads. Its elements have no noise, and those between level 2 and the others vanish.
PARALLEL = """[system]
beta = 1
[define]
phase = 0.7
[coordinate x]
mass = 1
[potential]
V00 = x^2/2
V11 = x^2/2
V22 = x^2/2
V01 = 0.5*exp(i*phase)
"""


def parallel_matrix(phase=0.7):
    trace = 2 * math.cosh(0.5) + 1
    population, coherence = math.cosh(0.5) / trace, -math.sinh(0.5) * cmath.exp(1j * phase) / trace
    return [[population, coherence, 0], [coherence.conjugate(), population, 0], [0, 0, 1 / trace]]


def whole_matrix_as_rows(matrix):
    lines = ["quantity,value,ci95"]
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            lines.append(f"density_matrix_{i}_{j},{entry.real!r},1e-6")
            if i != j:
                lines.append(f"density_matrix_{i}_{j}_imag,{entry.imag!r},1e-6")
    return "\n".join(lines) + "\n"


class Series(ProgramTest):
    def assert_matrix(self, series, matrix):
        """To six decimals, which is what a verdict allows for the sampler's arithmetic."""
        for i, row in enumerate(matrix):
            for j, entry in enumerate(row):
                self.assertAlmostEqual(complex(series["real"][i][j], series["imag"][i][j]), entry, delta=1e-6)

    def test_check_judges_each_element_once(self):
        report = self.folder / "report"
        out = self.json("compare", "check", CASES / "complex-coupling.ini", *FLAGS, "--beads", 4,
                        "--observe", "energy", "--relative-tolerance", 0.03, "--out", report)
        elements = [f"density_matrix_{entry}" for entry in ("0_0", "0_1", "0_1_imag", "1_1")]
        self.assertEqual(list(out["results"]), ["energy", *elements])
        self.assertEqual([row["quantity"] for row in rows(report / "tables.csv")], ["energy", *elements])
        series = out["density_matrix"]
        self.assertEqual((series["verdict"], series["verdicts"]), ("pass", dict.fromkeys(elements, "pass")))
        self.assertAlmostEqual(series["exact"]["real"][0][0], answer("complex-coupling", "population_0"), places=8)
        self.assertAlmostEqual(2 * series["exact"]["real"][1][0], answer("complex-coupling", "sigma_x"), places=8)
        imaginary = out["results"]["density_matrix_0_1_imag"]
        self.assertEqual((series["imag"][0][1], series["imag"][1][0]), (imaginary["value"], -imaginary["value"]))
        self.assertEqual(imaginary["bead_bias_source"], "exact")

    def test_elements_that_are_constant_or_zero_pass(self):
        out = self.json("compare", "check", self.write("parallel.ini", PARALLEL), *FLAGS, "--beads", 4)
        self.assertEqual(list(out["density_matrix"]["verdicts"].values()), ["pass"] * 9)
        self.assert_matrix(out["density_matrix"], parallel_matrix())
        self.assert_matrix(out["density_matrix"]["exact"], parallel_matrix())

    def test_one_level_has_a_matrix_of_one(self):
        out = self.json("compare", "check", CASES / "quartic.ini", *FLAGS, "--beads", 4, "--relative-tolerance", 0.1)
        self.assert_matrix(out["density_matrix"], [[1]])

    def test_a_study_may_have_real_rows_and_complex_ones(self):
        report = self.folder / "report"
        out = self.json("compare", "study", self.write("parallel.ini", PARALLEL), *FLAGS, "--vary", "phase=0,0.7,0",
                        "--beads", 4, "--time", 1e5, "--out", report)
        for row, phase, elements in zip(out["studies"][0]["rows"], (0, 0.7, 0), (6, 9, 6)):
            self.assertEqual(len(row["density_matrix"]["verdicts"]), elements)
            self.assert_matrix(row["density_matrix"], parallel_matrix(phase))
        self.assertIn("| Verdict | – | pass | – |", (report / "tables.md").read_text(encoding="utf-8"))

    def test_another_code_may_give_both_triangles(self):
        def judge(matrix, code):
            theirs = self.write("theirs.csv", whole_matrix_as_rows(matrix))
            return self.json("compare", "check", self.write("parallel.ini", PARALLEL), "--against", theirs,
                             codes=(code,))["density_matrix"]

        series = judge(parallel_matrix(), 0)
        self.assert_matrix(series, parallel_matrix())
        self.assertEqual((len(series["verdicts"]), series["ci95"][1][0]), (15, math.hypot(1e-6, 1e-6)))
        transposed = judge(parallel_matrix(-0.7), 1)
        self.assertEqual(transposed["verdict"], "fail")
        self.assertEqual({name.split("#")[0] for name, verdict in transposed["verdicts"].items() if verdict != "pass"},
                         {"density_matrix_0_1_imag"})

    def test_imaginary_parts_that_vanish_are_held_to_zero(self):
        def judge(phase, content, *flags, code):
            case = self.write("parallel.ini", PARALLEL.replace("exp(i*phase)", "exp(i*phase)" if phase else "1"))
            return self.json("compare", "check", case, "--against", self.write("theirs.csv", content), *flags,
                             codes=(code,))

        diagonal = "".join(f"density_matrix_{i}_{i}_imag,0,0\n" for i in range(3))
        for phase in (0, 0.7):
            matrix = parallel_matrix(phase)
            out = judge(phase, whole_matrix_as_rows(matrix) + diagonal, "--observe", "density_matrix", code=0)
            self.assertEqual(out["against"]["judged"], 18)
            self.assert_matrix(out["density_matrix"], matrix)
            self.assert_matrix(out["density_matrix"]["exact"], matrix)
        for phase, name in ((0.7, "density_matrix_1_1_imag"), (0, "density_matrix_1_0_imag")):
            judge(phase, f"{name},0.0100,1e-4,4\n", code=1)
            judge(phase, f"{name},5e-5,1e-4,4\n", code=0)


class Refusals(ProgramTest):
    def test_the_flag_asks_another_code_for_every_element(self):
        theirs = self.write("theirs.csv", "quantity,value,ci95\ndensity_matrix_0_0,0.35,0.01\n")
        self.refused("compare", "check", self.write("parallel.ini", PARALLEL), "--against", theirs, *FLAGS,
                     saying="no row for density_matrix_0_1$")

    def test_the_papers_studies_take_no_series(self):
        self.refused("compare", "paper", *FLAGS, saying="--density-matrix: the paper's studies are fixed")


if __name__ == "__main__":
    unittest.main()
