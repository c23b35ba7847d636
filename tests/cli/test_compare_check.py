"""ringhop-compare check, on our own sampler and on another code's results."""
import unittest
from xml.etree import ElementTree

from reports import BRIEF, PAIR, Page, answer, rows
from sampling import slow
from support import CASES, ProgramTest, run

LOOSE = ("--relative-tolerance", 0.1)
STRICT = ("--false-alarm", 1e-5)  # so that these tests together hardly ever fail by chance


def oscillators(count, quartic=0):
    """A quartic term on each of many coordinates, however small, puts the case past the exact solver."""
    coordinates = "".join(f"[coordinate x{j}]\nmass = 1\n" for j in range(count))
    well = " + ".join(f"x{j}^2/2" + (f" + {quartic}*x{j}^4" if quartic else "") for j in range(count))
    return f"[system]\nbeta = 4\n{coordinates}[potential]\nV00 = {well}\n"


class OwnSampler(ProgramTest):
    def check(self, *arguments, codes=(0,)):
        return self.json("compare", "check", *arguments, *STRICT, codes=codes)

    def test_a_case_file_is_enough(self):
        out = self.check(self.write("pair.ini", PAIR))
        self.assertEqual(out["verdict"], "pass")
        self.assertEqual(list(out["results"]), ["gaussian", "population_0", "population_1", "energy"])
        for result in out["results"].values():
            self.assertLessEqual(result["ci95"], result["tolerance"])
            self.assertEqual(result["step_bias_source"], "none")
        p = out["results"]["population_0"]["exact"]
        self.assertAlmostEqual(out["results"]["population_0"]["tolerance"], 0.01 * (p * (1 - p)) ** 0.5, places=9)

    def test_the_difference_is_split_into_its_parts(self):
        out = self.check(CASES / "paper-2.ini", "--beads", 4, "--dt", 0.05, "--time", 3e4, *LOOSE)
        result, exact = out["results"]["gaussian"], answer("paper-2", "gaussian")
        self.assertAlmostEqual(result["exact"], exact, places=7)
        self.assertAlmostEqual(result["bead_bias"], answer("paper-2", "gaussian", 4) - exact, places=7)
        self.assertEqual((result["bead_bias_source"], result["step_bias_source"]), ("exact", "estimated"))
        self.assertAlmostEqual(result["value"] - exact, result["bead_bias"] + result["step_bias"] + result["noise"], 7)
        second = out["other_runs"][0]["settings"]
        self.assertNotEqual(second["dt"], 0.05)
        self.assertNotEqual(second["seed"], out["settings"]["seed"])

    def test_the_settings_repeat_the_run(self):
        case = self.write("pair.ini", PAIR)
        out = self.check(case, *BRIEF, "--observe", "gaussian", *LOOSE)
        flags = [word for key, value in out["settings"].items() if value is not None for word in (f"--{key}", value)]
        again = self.json("pimd", case, "--observe", "gaussian", *flags)
        self.assertEqual(again["results"]["gaussian"]["value"], out["results"]["gaussian"]["value"])

    @slow
    def test_a_coarse_step_is_no_failure_and_no_pass(self):
        out = self.check(CASES / "paper-1.ini", "--dt", "1/25", "--time", 4e4, "--observe", "coherence",
                         "--tolerance", 0.04, codes=(3,))
        result = out["results"]["coherence"]
        self.assertLess(result["step_bias"], -0.04)
        self.assertIn("--dt", result["advice"])

    @slow
    def test_noise_past_the_tolerance_is_inconclusive_and_the_advice_works(self):
        arguments = (self.write("pair.ini", PAIR), "--beads", 4, "--observe", "population_0", "--tolerance", 5e-4,
                     "--controls", "off")
        advice = self.check(*arguments, "--time", 1e5, codes=(3,))["results"]["population_0"]["advice"]
        time = advice.split("--time ")[1].split(",")[0]
        self.assertEqual(self.check(*arguments, "--time", time)["verdict"], "pass")

    def test_a_box_that_cuts_off_density_does_not_pass(self):
        case = self.write("boxed.ini", oscillators(1).replace("mass = 1", "mass = 1\nbox = -0.5, 4"))
        self.assertNotEqual(self.check(case, *BRIEF, codes=(1, 3))["verdict"], "pass")

    def test_without_an_exact_value_it_reports_convergence(self):
        case = self.write("many.ini", oscillators(12, 1e-4))
        flags = ("--beads", 4, "--time", 1e4, "--metropolis", "off")
        out = self.check(case, *flags, codes=(3,))
        energy = out["results"]["energy"]
        self.assertIsNone(energy["exact"])
        self.assertIn("no_exact_value", out)
        self.assertEqual((energy["bead_bias_source"], energy["step_bias_source"]), ("estimated", "estimated"))
        self.assertAlmostEqual(energy["bead_bias"], -0.63, delta=0.1)  # the closed forms give -0.629
        text = run("compare", "check", case, *flags).stdout
        self.assertIn("no exact value", text)
        self.assertNotIn(str(self.folder), text)
        self.assertIn("Convergence in N and Δt", text)

    @slow
    def test_without_an_exact_value_it_still_warns_of_bead_bias(self):
        junit = self.folder / "junit.xml"
        out = self.check(self.write("many.ini", oscillators(12, 1e-4)), "--beads", 4, "--time", 1e5, "--junit", junit,
                         codes=(3,))
        self.assertIn("N = 4 leaves a bead bias", out["results"]["energy"].get("advice", ""))
        self.assertRegex(ElementTree.parse(junit).find(".//skipped").get("message"), "no exact value.*bead bias")

    def test_several_cases_share_one_verdict_and_one_report(self):
        good = self.write("good.ini", PAIR)
        slope = self.write("slope.ini", "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[potential]\nV00 = x\n")
        junit, report = self.folder / "junit.xml", self.folder / "report"
        out = self.check(slope, good, *BRIEF, *LOOSE, "--junit", junit, "--out", report, codes=(2,))
        self.assertEqual([case["verdict"] for case in out["cases"]], ["inconclusive", "pass"])
        suites = ElementTree.parse(junit).getroot()
        self.assertEqual([(suite.get("tests"), suite.get("errors")) for suite in suites], [("1", "1"), ("4", "0")])
        self.assertEqual(len(rows(report / "tables.csv")), 4)
        self.assertEqual(Page(report / "index.html").tags.count("img"), 5)

    def test_bad_flags_are_refused(self):
        case = self.write("pair.ini", PAIR)
        self.refused("compare", "check", case, "--tolerance", 1, *LOOSE, saying="not both")
        self.refused("compare", "check", case, "--coordinate", "y", saying="nearest is 'x'")
        self.refused("compare", "check", case, "--false-alarm", 2, saying="--false-alarm")
        self.refused("compare", "check", case, "--observe", "log_z_ratio", saying="needs --ratio")
        theirs = self.write("tables.csv", "gaussian,0.8,0.1\n")
        self.refused("compare", "check", case, "--against", theirs, "--out", self.folder, saying="would replace")


class AnotherCode(ProgramTest):
    EXACT, RING = answer("paper-2", "gaussian"), answer("paper-2", "gaussian", 4)

    def arguments(self, content):
        return "compare", "check", CASES / "paper-2.ini", "--against", self.write("results.csv", content)

    def judge(self, content, *flags, code):
        return self.json(*self.arguments(content), *flags, codes=(code,))

    def test_verdicts(self):
        for value, ci95, code in ((self.EXACT + 1e-4, 1e-4, 0), (self.EXACT + 3e-4, 1e-4, 1), (self.EXACT, 0.1, 3)):
            out = self.judge(f"quantity,value,ci95\ngaussian,{value},{ci95}\n", code=code)
            self.assertEqual(out["results"]["gaussian"]["step_bias"], 0)

    def test_a_ring_is_held_to_its_own_value(self):
        self.judge(f"quantity,value,ci95,beads\ngaussian,{self.RING},1e-5,4\ngaussian,{self.EXACT},1e-5,\n", code=0)
        self.judge(f"quantity,value,ci95\ngaussian,{self.RING},1e-5\n", "--beads", 4, code=0)
        self.judge(f"quantity,value,ci95,beads\ngaussian,{self.EXACT},1e-5,4\n", code=1)
        out = self.judge(f"quantity,value,ci95\ngaussian,{self.RING},1e-5\n", code=1)
        self.assertIn("beads", out["results"]["gaussian"]["advice"])

    def test_the_advised_beads_follow_the_order_of_the_link(self):
        def population(case, *ring):
            return self.json("reference", case, *ring)["results"]["population_1"]["value"]

        for case in (self.write("pair.ini", PAIR), CASES / "three-level.ini"):  # second order, and first
            exact, ring = population(case), population(case, "--beads", 64, "--link", "truncated")
            tolerance = abs(ring - exact) / 9
            theirs = self.write("theirs.csv", f"quantity,value,ci95,beads\npopulation_1,{ring},0,64\n")
            out = self.json("compare", "check", case, "--against", theirs, "--link", "truncated",
                            "--tolerance", tolerance)
            beads = out["results"]["population_1"]["advice"].split("use about ")[1].split()[0]
            bias = population(case, "--beads", beads, "--link", "truncated") - exact
            self.assertAlmostEqual(abs(bias) / tolerance, 1, delta=0.1)  # the next order is a few times 1/64

    def test_the_cases_settings_for_our_sampler_do_not_choose_their_ring(self):
        ring = self.json("reference", self.write("pair.ini", PAIR), "--beads", 2)["results"]["population_0"]["value"]
        theirs = self.write("theirs.csv", f"quantity,value,ci95,beads\npopulation_0,{ring},1e-6,2\n")
        for setting in ("link = truncated", "basis = adiabatic"):
            with self.subTest(setting):
                case = self.write("own.ini", f"{PAIR}[pimd]\n{setting}\n")
                arguments = ("compare", "check", case, "--against", theirs)
                self.assertEqual(self.json(*arguments)["verdict"], "pass")
                self.assertEqual(self.json(*arguments, "--link", "exact", codes=(1,))["verdict"], "fail")

    def test_files_as_spreadsheets_save_them(self):
        clean = "quantity,value,ci95,beads\ngaussian,0.6397,0.0002,4\n"
        for content in (clean, clean.encode("utf-16"), "\ufeff" + clean.replace("\n", "\r\n"), clean.replace(",", "\t"),
                        "sep=;\nQuantity;Value;CI95;Beads\nGaussian;0,6397;2,0E-04;4\n;;;\n",
                        'My results,,,\n\n"beads","ci95","value","quantity"\n"4.0","0.0002","0.6397","gaussian"',
                        "gaussian 0.6397 2d-4 4\n", "# quantity value ci95 beads\ngaussian  0.6397  0.0002  4\n"):
            with self.subTest(content):
                result = self.judge(content, code=0)["results"]["gaussian"]
                self.assertEqual((result["value"], result["ci95"], result["beads"]), (0.6397, 0.0002, 4))

    def test_a_unit_in_the_header_is_applied_to_energies(self):
        energy, population = answer("paper-2", "energy") * 27.211386245988, answer("paper-2", "population_0")
        out = self.judge(f"quantity,value (eV),ci95\nenergy,{energy},1e-4\npopulation_0,{population},1e-4\n", code=0)
        self.assertAlmostEqual(out["results"]["energy"]["ci95"], 1e-4 / 27.211386245988)

    def test_a_row_may_name_its_own_unit(self):
        energy = answer("paper-2", "energy") * 27.211386245988
        self.judge(f"quantity,value,ci95,unit\nenergy,{energy},1e-4,eV\ngaussian,{self.EXACT},1e-4,\n", code=0)

    def test_rows_are_chosen_by_case_and_by_observe(self):
        content = f"case,quantity,value,ci95\npaper-2,gaussian,{self.EXACT},0\npaper-2,energy,9,0\nother,x,1,0\n"
        self.assertEqual(list(self.judge(content, code=1)["results"]), ["gaussian", "energy"])
        self.judge(content, "--observe", "gaussian", code=0)
        self.refused(*self.arguments(content), "--observe", "kinetic", saying="no row for kinetic")

    def test_what_is_unclear_is_refused_at_its_place(self):
        header = "quantity,value,ci95,beads\n"
        for content, saying in ((header + "gausian,0.64,1e-3\n", r"csv:2:1: .*nearest is 'gaussian'"),
                                (header + "gaussian,nan,1e-3\n", r"csv:2:10: "),
                                (header + "gaussian,0.64,-1e-3\n", r"csv:2:15: .*negative"),
                                (header + "gaussian,0.64,1e-3,2.5\n", r"csv:2:20: .*whole number"),
                                (header + "gaussian,0,64,0,001\n", r"csv:2:.*decimal comma"),
                                ("quantity,value,stderr\ngaussian,0.64,1e-3\n", r"csv:1:1: .*ci95"),
                                ("quantity,value (erg),ci95\nenergy,0.64,1e-3\n", r"csv:1:.*erg"),
                                (header, r"results.csv")):
            with self.subTest(content):
                self.refused(*self.arguments(content), saying=saying)

    def test_junit_has_each_outcome(self):
        population = answer("paper-2", "population_0")
        junit = self.folder / "junit.xml"
        self.judge(f"quantity,value,ci95\ngaussian,{self.EXACT},1e-4\nenergy,9,1e-3\npopulation_0,{population},0.5\n",
                   "--junit", junit, code=1)
        tests = ElementTree.parse(junit).getroot().iter("testcase")
        self.assertEqual({test.get("name"): [child.tag for child in test] for test in tests},
                         {"gaussian": [], "energy": ["failure"], "population_0": ["skipped"]})


if __name__ == "__main__":
    unittest.main()
