"""ringhop-compare check --correlate, on a harmonic well, where every curve has a closed form."""
import math
import unittest
from xml.etree import ElementTree

from reports import rows
from support import CASES, ProgramTest

OMEGA, BETA, FS = 2, 1.5, 2.4188843265857e-2  # an atomic unit of time, in fs
WELL = """[system]
beta = 1.5
[define]
centre = 0
[coordinate x]
mass = 1
[potential]
V = 2*(x - centre)^2
[observable position]
A = x
"""
TIMES = [k / 4 for k in range(13)]


def kubo(time, beta=BETA):
    return math.cos(OMEGA * time) / (beta * OMEGA ** 2)


def standard(time):
    return complex(math.cos(OMEGA * time) / math.tanh(BETA * OMEGA / 2), -math.sin(OMEGA * time)) / (2 * OMEGA)


def imaginary(time):
    return math.cosh(OMEGA * (BETA / 2 - time)) / (2 * OMEGA * math.sinh(BETA * OMEGA / 2))


def ring(bead, beads):
    return sum(math.cos(2 * math.pi * k * bead / beads) /
               (OMEGA ** 2 + (2 * beads / BETA * math.sin(math.pi * k / beads)) ** 2) for k in range(beads)) / BETA


def table(header, row, times=TIMES):
    return header + "\n" + "".join(row(time) + "\n" for time in times)


def shifted(by, ci95=None):
    """The Kubo function, whose size is 1/6, and which is off from t = 2 on."""
    end = "" if ci95 is None else f",{ci95}"
    return table("time,value" + (end and ",ci95"), lambda t: f"{t},{kubo(t) + by * (t >= 2):.8f}{end}")


class Curves(ProgramTest):
    def check(self, *flags):
        return "compare", "check", self.write("well.ini", WELL), "--correlate", "position", "--threads", 1, *flags

    def against(self, content, *flags):
        return self.check("--against", self.write("theirs.csv", content), *flags)

    def judge(self, content, *flags, code=0):
        return self.json(*self.against(content, *flags), codes=(code,))["correlation"]


class AnotherCode(Curves):
    def test_without_intervals_the_tolerance_decides(self):
        self.assertEqual(self.judge(shifted(1.5e-3))["follows_until"], 3)
        curve = self.judge(shifted(1.8e-3), code=1)
        self.assertEqual((curve["follows_until"], curve["parts_at"]), (1.75, 2))
        self.assertEqual(curve["apart"], [time >= 2 for time in TIMES])
        self.assertNotIn("approximation", curve)
        for time, exact in zip(TIMES, curve["exact"], strict=True):
            self.assertAlmostEqual(exact, kubo(time), delta=1e-8)
        self.judge(shifted(1.8e-3), "--tolerance", 2e-3)

    def test_a_large_mean_hides_nothing(self):
        self.judge(table("time,value", lambda t: f"{t},{100 + kubo(t):.8f}"), "--set", "centre=10")
        self.judge(table("time,value", lambda t: f"{t},{100 + kubo(1.05 * t):.8f}"), "--set", "centre=10", code=1)

    def test_intervals_decide_where_there_are_any(self):
        self.judge(shifted(2e-4, 1e-4))  # outside each interval, but within the band
        self.assertEqual(self.judge(shifted(3e-4, 1e-4), code=1)["parts_at"], 2)
        self.assertIn("exceeds the tolerance", self.judge(shifted(0.01, 0.02), code=3)["advice"])

    def test_digits(self):
        self.assertIn("more digits", self.judge(table("t,C", lambda t: f"{t},{kubo(t):.1f}"), code=3)["advice"])
        self.assertEqual(self.judge(shifted(0) + "3.25,0\n", code=1)["parts_at"], 3.25)

    def test_an_approximation_is_only_reported(self):
        arguments = self.against(shifted(0.05), "--approximate")
        document = self.json(*arguments, "--junit", self.folder / "j.xml", "--out", self.folder / "report")
        self.assertEqual((document["verdict"], document["correlation"]["parts_at"]), ("reported", 2))
        skipped = ElementTree.parse(self.folder / "j.xml").find(".//skipped")
        self.assertIn("parts from it at t = 2", skipped.get("message"))
        written = rows(self.folder / "report" / "correlation.csv")
        self.assertEqual([row["apart"] for row in written], ["0"] * 8 + ["1"] * 5)
        self.assertIn("given (approximate)", (self.folder / "report" / "correlation.svg").read_text())

    def test_both_parts_of_the_standard_function(self):
        for sign, code in ((1, 0), (-1, 1)):
            content = table("time,value,imag", lambda t: f"{t},{standard(t).real:.8f},{sign * standard(t).imag:.8f}")
            self.judge(content, "--kind", "standard", code=code)

    def test_a_ring_is_held_to_its_own_curve(self):
        content = table("tau,value,ci95", lambda k: f"{k * BETA / 7:.4f},{ring(k, 7):.8f},1e-6", range(8))
        self.assertEqual(self.judge(content, "--kind", "imaginary", "--beads", 7)["beads"], 7)
        self.assertIn("--beads N", self.judge(content, "--kind", "imaginary", code=1)["advice"])
        self.refused(*self.against(content, "--kind", "imaginary", "--beads", 8), saying="theirs.csv:3:1: a ring of 8")
        content = table("tau/beta value", lambda share: f"{share} {imaginary(share * BETA):.8f}", (0, 0.3, 1))
        self.judge(content, "--kind", "imaginary")

    def test_our_own_files_at_several_temperatures(self):
        path, again = self.folder / "ours.csv", self.folder / "again.csv"
        self.json("reference", self.write("well.ini", WELL), "--correlate", "position", "--beta", "1,2", "--times",
                  "0:2:1", "--curve", path)
        self.json(*self.check("--against", path, "--beta", "1,2", "--curve", again))
        curve = self.json(*self.check("--against", again, "--beta", 2))["correlation"]
        self.assertEqual((curve["time"], curve["left_out"]), ([0, 1, 2], 3))
        self.assertAlmostEqual(curve["value"][1], kubo(1, 2), delta=1e-8)
        self.refused(*self.check("--against", path), saying="ours.csv: there is no row")
        self.refused(*self.against(shifted(0), "--beta", "1,2"), saying="needs a column named temperature or beta")

    def test_spellings(self):
        bohr = 0.529177210903
        for header, row in (("", lambda t: f"{t} {kubo(t):.8f}"),
                            ("# t C(t)", lambda t: f"{t} {kubo(t):.8f}"),
                            ("Time (fs);Value", lambda t: f"{t * FS:.9f};{kubo(t):.8f}".replace(".", ",")),
                            ("Cxx,time_ps", lambda t: f"{kubo(t):.8f},{t * FS / 1000:.9e}"),
                            ("time value", lambda t: f"{t * FS:.9f} fs {kubo(t):.8f}"),
                            ("time,value\nfs,au", lambda t: f"{t * FS:.9f},{kubo(t):.8f}"),
                            ("time,C(t) (angstrom^2)", lambda t: f"{t},{kubo(t) * bohr ** 2:.9f}")):
            with self.subTest(header=header):
                curve = self.judge(table(header, row))
                self.assertAlmostEqual(curve["time"][-1], 3, delta=1e-6)
                self.assertLess(curve["farthest_by"], 1e-7)

    def test_what_is_in_doubt_is_refused(self):
        for content, saying in (("time,value,sigma\n0,1,1\n", "1:12: 'sigma' may be one standard error"),
                                ("# times in fs\ntime,value\n0,1\n1,1\n", r"1:1: this line speaks of fs"),
                                ("time,value\n1 fs,1\n2,1\n", "3:1: this number has no unit"),
                                ("time (eV),value\n1,1\n", "'eV' is not known as a unit of time"),
                                ("time,value\n0,1\n1,nan\n", "3:3: 'nan' is not finite"),
                                ("time,value\n-1,1\n", "2:1: the time is negative"),
                                ("time,value,ci95\n0,1,1\n1,1\n", "3:1: the number in column 3 is missing"),
                                ("0 1 0 0.1\n", "not clear what this column is"),
                                ("quantity,value,ci95\nenergy,1,1\n", "no column is named time"),
                                ("time,value\n" + "0,1\n" * 100001, "100001 rows, and the limit is 100000")):
            with self.subTest(saying=saying):
                self.refused(*self.against(content), saying=saying)
        for flags, saying in ((("--times", 1), "those of the file"), (("--beads", 4), "only in imaginary time"),
                              (("--observe", "energy"), "only a curve"),
                              (("--curve", self.folder / "theirs.csv"), "already the file of --against")):
            self.refused(*self.against(shifted(0), *flags), saying=saying)
        self.refused(*self.check("--approximate"), saying="needs both")
        self.refused(*self.check("--kind", "standard"), saying="Use --kind kubo")


class Sampler(Curves):
    def test_imaginary_time_in_a_ring_and_in_its_limit(self):
        curve = self.json(*self.check("--kind", "imaginary", "--beads", 6))["correlation"]
        self.assertEqual((curve["verdict"], curve["beads"], len(curve["time"])), ("pass", 6, 7))
        for bead, time in enumerate(curve["time"]):
            self.assertAlmostEqual(curve["bead_bias"][bead], ring(bead, 6) - imaginary(time), delta=1e-8)
        curve = self.json(*self.check("--kind", "imaginary", "--times", "0.1,0.7,0"))["correlation"]
        self.assertEqual((curve["verdict"], curve["beads"], curve["follows_until"]), ("pass", None, 0.7))
        self.assertLessEqual(max(curve["ci95"]), curve["tolerance"])
        self.refused(*self.check("--kind", "imaginary", "--extrapolate", "off"), saying="needs --beads")

    def test_the_band_allows_for_correlation(self):
        flags = "--kind", "imaginary", "--beads", 64, "--observe", "position", "--controls", "off", "--time", 2e4
        curve = self.json(*self.check(*flags), codes=(0, 3))["correlation"]
        self.assertGreater(curve["false_alarm_of_point"], 2 * 5e-4 / 65)
        self.assertLess(curve["false_alarm_of_point"], 5e-4)  # the number has the other half

    def test_step_bias_is_estimated_and_counts(self):
        flags = "--kind", "imaginary", "--beads", 4, "--integrator", "baoab", "--dt", 0.05, "--time", 1e5
        curve = self.json(*self.check(*flags, "--relative-tolerance", 0.1))["correlation"]
        self.assertTrue(all(curve["step_bias"]))

    def test_a_short_run_is_inconclusive(self):
        flags = "--kind", "imaginary", "--beads", 4, "--controls", "off", "--time", 2e4, "--tolerance", 1e-5
        self.assertEqual(self.json(*self.check(*flags), codes=(3,))["correlation"]["verdict"], "inconclusive")

    def test_dynamics_is_exact_in_one_well(self):
        curve = self.json(*self.check("--beads", 2, "--times", "0:3:0.5"))["correlation"]
        self.assertEqual((curve["follows_until"], curve["start"]["verdict"]), (3, "pass"))

    def test_dynamics_that_parts_does_not_fail_and_every_output_says_why(self):
        arguments = ("compare", "check", CASES / "two-state-oscillator.ini", "--correlate", "position", "--beads", 2,
                     "--times", "0:4:0.5", "--relative-tolerance", 0.05, "--time", 1e5, "--threads", 1)
        report, junit = self.folder / "report", self.folder / "j.xml"
        curve = self.json(*arguments, "--out", report, "--junit", junit)["correlation"]
        self.assertEqual((curve["verdict"], curve["approximation"]), ("pass", "mean-field RPMD"))
        self.assertTrue(0 < curve["follows_until"] < curve["parts_at"] <= 3)
        self.assertGreater(curve["start"]["bead_bias"], 0.01)
        for path in (junit, report / "README.md", report / "correlation.csv", report / "correlation.svg"):
            self.assertRegex(path.read_text(), "(?s)(?=.*mean-field RPMD).*approximat", path)

    def test_temperatures_and_checkpoints(self):
        arguments = self.check("--kind", "imaginary", "--beads", 4, "--beta", "1,2", "--checkpoint", self.folder / "c")
        first, again = ([case["correlation"] for case in self.json(*arguments)["cases"]] for _ in range(2))
        self.assertEqual([curve["time"][-1] for curve in first], [1, 2])
        self.assertEqual(first, again)


class Logarithms(ProgramTest):
    def test_the_tolerance_does_not_follow_the_zero_of_energy(self):
        case = self.write("well.ini", WELL.replace("V = ", "V = 100 + "))
        log_z = -100 * BETA - math.log(2 * math.sinh(BETA * OMEGA / 2))
        content = f"quantity,value,ci95\nlog_z,{log_z:.6f},0.02\nfree_energy,{-log_z / BETA:.6f},0.006\n"
        results = self.json("compare", "check", case, "--against", self.write("z.csv", content), codes=(3,))["results"]
        self.assertEqual((results["log_z"]["tolerance"], results["log_z"]["verdict"]), (0.01, "inconclusive"))
        self.assertAlmostEqual(results["free_energy"]["tolerance"], 0.01 / BETA)


if __name__ == "__main__":
    unittest.main()
