"""ringhop-compare check --against: the account of the rows, their units and their digits."""
import math
import unittest
from xml.etree import ElementTree

from reports import rows
from support import ProgramTest, run

# Two uncoupled wells of one shape, so that every answer has a closed form.
TRANSFER = """[system]
temperature = 300 K
[define]
k = 1.008 amu*(600 cm-1)^2
[coordinate x]
mass = 1.008 amu
[potential]
V00 = k/2*(x + 0.12 angstrom)^2
V11 = k/2*(x - 0.12 angstrom)^2 + 200 cm-1
[observable position]
A = x
[observable square]
A = x^2
"""
BOHR, HARTREE, GAS_CONSTANT = 0.529177210903, 219474.6313632, 8.314462618  # in angstrom, cm-1 and J/mol/K
CM_PER_KELVIN = 0.6950348005


def population(kelvin):
    return 1 / (1 + math.exp(-200 / (CM_PER_KELVIN * kelvin)))


KT, P = CM_PER_KELVIN * 300, population(300)
U = 300 / KT
ENERGY = 300 / math.tanh(U) + 200 * (1 - P)  # cm-1
HEAT = (U / math.sinh(U)) ** 2 + P * (1 - P) * (200 / KT) ** 2  # k_B
POSITION = 0.12 * (1 - 2 * P)  # angstrom
SQUARE = 0.12 ** 2 + BOHR ** 2 * HARTREE / (2 * 1.008 * 1822.888486 * 600 * math.tanh(U))
HEADER = "quantity,value,ci95\n"
GOOD = f"population_0,{P:.6f},1e-4\n"


class Against(ProgramTest):
    def arguments(self, content):
        return "compare", "check", self.write("transfer.ini", TRANSFER), "--against", self.write("theirs.csv", content)

    def judge(self, content, *flags, code=0):
        return self.json(*self.arguments(content), "--threads", 1, *flags, codes=(code,))

    def account(self, content, *flags, code):
        return [(row["line"], row["status"]) for row in self.judge(content, *flags, code=code)["against"]["rows"]]


class Account(Against):
    def test_a_row_that_cannot_be_read_is_refused_and_the_others_are_judged(self):
        for bad, saying in (("#REF!,0.79,0.0005", "error value"), ("energy,#DIV/0!,1e-5", "#DIV/0!"),
                            ("energy,n/a,n/a", "n/a"), (",0.79,0.0005", "names no quantity"),
                            ("energy,1e-3,", "missing"), ("energy,0.0018(2),1e-5", "not a number"),
                            ("Total time: 12 s", "no quantity")):
            for content, line in ((HEADER + bad + "\n" + GOOD, 2), (HEADER + GOOD + bad, 3)):
                with self.subTest(content):
                    out = self.judge(content, code=2)
                    self.assertEqual(out["verdict"], "inconclusive")
                    self.assertEqual(out["results"]["population_0"]["verdict"], "pass")
                    refused = [row for row in out["against"]["rows"] if row["status"] == "refused"]
                    self.assertEqual([row["line"] for row in refused], [line])
                    self.assertIn(saying, refused[0]["cause"])

    def test_the_text_and_junit_show_the_account(self):
        junit = self.folder / "junit.xml"
        done = self.refused(*self.arguments(HEADER + GOOD + "#N/A,1,1\nenergy,x,1\n"), "--junit", junit,
                            saying=r"(?s)csv:4:8: .*csv:3:1: ")
        self.assertIn("3 rows: 1 judged, 2 refused, 0 left out", done.stdout)
        self.assertEqual(len(ElementTree.parse(junit).findall(".//error")), 2)

    def test_no_line_vanishes_above_the_results(self):
        self.assertEqual(self.account("energy,#N/A,#N/A\n" + GOOD, code=2), [(1, "refused"), (2, "judged")])
        self.assertEqual(self.account("energy,9.000,0.001\n" + HEADER + GOOD, code=1), [(1, "judged"), (3, "judged")])
        self.assertEqual(self.account("Run 7\n" + HEADER + GOOD, code=0), [(1, "left out"), (3, "judged")])
        self.assertEqual(self.account("Run 3 of 4\n" + GOOD.replace(",", " "), code=0),
                         [(1, "left out"), (2, "judged")])

    def test_a_result_that_has_lost_cells_is_no_title(self):
        spaced = GOOD.replace(",", " ")
        for content in ("energy\n" + GOOD, "energy,,\n" + GOOD, "energy,0.5\n" + GOOD, "energy,0.5\n" + HEADER + GOOD,
                        "energy 0.5 +- 0.001\n" + spaced):
            with self.subTest(content):
                self.assertEqual(self.account(content, code=2)[0], (1, "refused"))
        for content in ("Energy\n" + HEADER + GOOD, "Energy and populations at 300 K\n" + spaced):
            with self.subTest(content):
                self.assertEqual(self.account(content, code=0)[0], (1, "left out"))

    def test_a_case_may_be_named_in_any_usual_way(self):
        for name in ("transfer.ini", "Transfer.", "runs/transfer.ini", "C:\\runs\\transfer.ini", ""):
            with self.subTest(name):
                self.judge(f"case,{HEADER}transfer,{GOOD}{name},energy,9.000,0.001\n", code=1)
        content = f"case,{HEADER}transfer,{GOOD}other,{GOOD}"
        self.assertEqual(self.account(content, code=0), [(2, "judged"), (3, "left out")])
        self.assertIn("1 of its 2 rows is left out", run(*self.arguments(content)).stderr)
        for name in ("", "#REF!"):
            self.assertEqual(self.account(f"{content}{name},{GOOD}", code=2)[2], (4, "refused"))

    def test_nothing_judged_is_no_pass(self):
        for content in (f"case,{HEADER}other,{GOOD}", HEADER + "#REF!,1,1\n", f"temperature,{HEADER}77 K,{GOOD}"):
            with self.subTest(content):
                out = self.judge(content, code=2)
                self.assertEqual((out["verdict"], out["against"]["judged"]), ("inconclusive", 0))

    def test_each_temperature_gets_its_own_rows_and_verdict(self):
        lines = "".join(f"{t},population_0,{population(true):.6f},1e-4\n"
                        for t, true in ((200, 200), (300, 310), (9, 9)))
        for title in ("T (K)", "temperature"):
            out = self.judge(f"{title},{HEADER}{lines}", "--temperature", "200:300:100 K", code=1)
            self.assertEqual([case["verdict"] for case in out["cases"]], ["pass", "fail"])
            self.assertEqual(out["against"]["left_out"], 1)
        self.refused(*self.arguments(HEADER + GOOD), "--temperature", "200, 300 K", saying="column named temperature")

    def test_its_own_table_can_be_judged_again(self):
        lines = "".join(f"{t} K,population_0,{population(t):.6f},1e-4\n" for t in (200, 300))
        flags = ("--temperature", "200, 300 K")
        self.json(*self.arguments(f"temperature,{HEADER}{lines}"), *flags, "--out", self.folder / "out", env={})
        table = self.folder / "out" / "tables.csv"
        self.assertEqual(len({row["beta"] for row in rows(table)}), 2)
        self.assertEqual(self.judge(table.read_text(), *flags)["against"]["judged"], 2)


class Units(Against):
    GIVEN = [("energy", ENERGY, "cm-1"), ("energy", ENERGY / KT, "kT"), ("energy", ENERGY / CM_PER_KELVIN, "K"),
             ("energy", ENERGY / CM_PER_KELVIN * GAS_CONSTANT, "J/mol"), ("energy", ENERGY / HARTREE, "a.u."),
             *(("heat_capacity", HEAT * GAS_CONSTANT, unit) for unit in
               ("J/mol/K", "J/(mol K)", "J/K/mol", "J mol-1 K-1", "J·K⁻¹·mol⁻¹", "J/mol K", "J/mol-K", "J/(mol*K)")),
             ("heat_capacity", HEAT * GAS_CONSTANT / 4.184, "cal/mol/K"), ("heat_capacity", HEAT, "k_B"),
             ("heat_capacity", HEAT * GAS_CONSTANT / 1000, "kJ/mol/K"), ("heat_capacity", HEAT, "R"),
             ("heat_capacity", HEAT * CM_PER_KELVIN, "cm-1/K"), ("position", POSITION, "Å"),
             ("position", POSITION, "A"), ("position", POSITION * 100, "pm"), ("square", SQUARE / BOHR ** 2, "bohr2"),
             *(("square", SQUARE, unit) for unit in ("angstrom^2", "Å²", "A**2")),
             ("square", SQUARE * 100, "10^-2 Å^2"), ("population_0", 100 * P, "%"), ("population_0", P, "-")]

    def test_in_a_column_in_the_cell_or_after_the_name(self):
        for header, form in (("quantity,value,ci95,unit\n", "{0},{1:.7g},{2:.1e},{3}\n"),
                             (HEADER, "{0},{1:.7g} {3},{2:.1e} {3}\n"), (HEADER, "{0},{1:.7g} {3},{2:.1e}\n"),
                             ("", "{0};{1:.7g} {3};{2:.1e} {3}\n"), (HEADER, "{0} [{3}],{1:.7g},{2:.1e}\n")):
            with self.subTest(form):
                given = [row for row in self.GIVEN if row[2] != "-" or "unit" in header]
                content = header + "".join(form.format(name, x, abs(x) * 1e-5, unit) for name, x, unit in given)
                self.assertEqual(self.judge(content)["against"]["judged"], len(given))

    def test_in_the_header(self):
        for name, value, unit in (("heat_capacity", HEAT * GAS_CONSTANT, "J/(mol K)"), ("square", SQUARE, "Å^2"),
                                  ("population_0", 100 * P, "%")):
            for header in (f"quantity,value ({unit}),ci95\n", f"{HEADER},{unit},{unit}\n"):
                with self.subTest(header):
                    self.judge(f"{header}{name},{value:.7g},{value * 1e-5:.1e}\n")

    def test_between_spaces(self):
        self.judge(f"quantity value ci95\nenergy {ENERGY:.3f} cm-1 0.01 cm-1\npopulation_0 {100 * P:.3f}% 0.01%\n")

    def test_a_unit_that_cannot_apply_is_refused(self):
        cases = [("energy,1.0,0.1,angstrom", "is an energy"), ("heat_capacity,1.0,0.1,kJ/mol", "J/mol/K"),
                 ("population_0,0.7,0.1,eV", "pure number"), ("position,1.0,0.1,eV", "a length"),
                 ("square,1.0,0.1,Å", "squared length"), ("energy,1.0,0.1,%", "is an energy"),
                 ("log_z,1.0,0.1,k_B", "pure number"), ("energy,1.0,0.1,kcal", "not known"),
                 ("energy,1.0 eV,0.1,meV", "two units"), ("energy,1.0 furlong,0.1", "not known"),
                 ("population_0,0.7,1%", "relative or absolute")]
        out = self.judge("quantity,value,ci95,unit\n" + "\n".join(row for row, _ in cases), code=2)
        for entry, (row, saying) in zip(out["against"]["rows"], cases, strict=True):
            self.assertIn(saying, entry["cause"] or "", row)
        self.refused(*self.arguments("quantity,value (eV),ci95\nposition,0.1,0.1\n"),
                     saying="header's unit 'eV' cannot")


class Curves(Against):
    def test_the_effect_of_the_interpolation_is_shown(self):
        self.write("scan.csv", "".join(f"{x},{math.cosh(x) - 1!r}\n" for x in range(-6, 7)))
        case = self.write("scan.ini", "[system]\nbeta = 4\n[curve scan]\nfile = scan.csv\n[coordinate x]\nmass = 1\n"
                                      "[potential]\nV00 = scan(x)\n")
        exact = self.json("reference", case, "--threads", 1)["results"]["energy"]
        arguments = ("compare", "check", case, "--threads", 1, "--tolerance", exact["interpolation"] / 2, "--against",
                     self.write("theirs.csv", f"energy,{exact['value']!r},0\n"))
        shown = self.json(*arguments)["results"]["energy"]["interpolation"]
        self.assertAlmostEqual(shown / exact["interpolation"], 1, places=3)
        self.assertRegex(run(*arguments).stdout, r"Interpolation\nenergy +\S+, past the tolerance")
        self.assertNotIn("interpolation", self.judge(HEADER + GOOD)["results"]["population_0"])


class Digits(Against):
    def test_rounding_is_allowed_for_but_is_no_check(self):
        cases = [(f"{P:.4f},0", "pass"), (f"{P:.3e},1e-9", "pass"), (f"{100 * P:.2f}%,0", "pass"),
                 (f"{P + 2e-4:.4f},0", "fail"), (f"{P:.4f}0000,0", "fail"), (f"{P:.2f},0", "inconclusive"),
                 (f"{P:.1f},0", "inconclusive"), ("1,0", "inconclusive"), (f"{P:.1f},0.001", "fail")]
        out = self.judge(HEADER + "".join(f"population_0,{cells}\n" for cells, _ in cases), code=1)
        self.assertEqual([result["verdict"] for result in out["results"].values()], [verdict for _, verdict in cases])
        self.assertIn("more digits", list(out["results"].values())[5]["advice"])


if __name__ == "__main__":
    unittest.main()
