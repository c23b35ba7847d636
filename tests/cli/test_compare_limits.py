"""ringhop-compare at its edges: empty levels, lists, signals, and a gnuplot that fails."""
import json
import math
import os
import signal
import subprocess
import time
import unittest

from reports import BRIEF, PAIR, paper_studies, rows
from sampling import slow
from support import ProgramTest, command, run

EMPTY_LEVEL = """[system]
beta = 1
[coordinate x]
mass = 1
[potential]
V00 = x^2/2
V11 = 32 + (x - 1)^2/2
[observable upper]
A11 = x
[observable tail]
A = step(x - 7)
"""
TINY = 1 / (1 + math.exp(32))
OSCILLATOR = """[coordinate x]
mass = 1 amu
[define]
w = 600 cm-1
[potential]
V00 = 1 amu*w^2*x^2/2
"""
QUICK = ("--beads", 4, "--threads", 1, "--false-alarm", 1e-5)


def energy(kelvin, wavenumber=600):
    return wavenumber / 2 / 219474.6313632 / math.tanh(wavenumber / 2 / (0.6950348005 * kelvin))


class TinySpreads(ProgramTest):
    def judge(self, case, lines):
        theirs = self.write("theirs.csv", "".join(f"{line}\n" for line in lines))
        out = self.json("compare", "check", self.write("case.ini", case), "--against", theirs, codes=(0, 1, 3))
        return [result["verdict"] for result in out["results"].values()]

    def test_an_empty_level_passes(self):
        out = self.json("compare", "check", self.write("case.ini", EMPTY_LEVEL), "--density-matrix", *QUICK)
        self.assertAlmostEqual(out["results"]["population_1"]["exact"] / TINY, 1, places=3)
        self.assertEqual({result["verdict"] for result in out["results"].values()}, {"pass"})

    def test_a_wrong_small_value_still_fails(self):
        cases = {"population_1,0,1e-6": "pass", "population_0,1,1e-6": "pass", "upper,0,1e-6": "pass",
                 f"population_1,{TINY:.4e},0": "pass", "population_1,1.3e-12,1e-14": "fail",
                 "population_1,2.0e-6,1e-7": "fail", "population_0,0.999990,1e-6": "fail", "upper,1.0e-8,1e-10": "fail",
                 "population_1,0,0.01": "inconclusive"}
        self.assertEqual(self.judge(EMPTY_LEVEL, cases), list(cases.values()))

    def test_an_unbounded_observable_keeps_its_own_spread(self):
        formulas = ("x - 7", "exp(x - 7)", "1/x", "(7/x)^12", "sqrt(abs(x))")
        case = "[system]\nbeta = 100\n[coordinate x]\nmass = 1e4\n[potential]\nV00 = (x - 7)^2/2\n"
        for k, formula in enumerate(formulas):
            case += f"[observable a{k}]\nA = {formula}\n[observable b{k}]\nA = ({formula})^2\n"
        theirs = self.write("theirs.csv", "".join(f"a{k},0,1e9\nb{k},0,1e9\n" for k in range(len(formulas))))
        out = self.json("compare", "check", self.write("case.ini", case), "--against", theirs, codes=(3,))
        results = out["results"]
        for k in range(len(formulas)):
            spread = math.sqrt(results[f"b{k}"]["exact"] - results[f"a{k}"]["exact"] ** 2)
            self.assertAlmostEqual(results[f"a{k}"]["tolerance"] / spread, 0.01, places=5)

    def test_a_frozen_energy_can_pass(self):
        cold = "[system]\nbeta = 30\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2\n"
        self.assertEqual(self.judge(cold, ["energy,0.50001,2e-5", "energy,0.50010,2e-5"]), ["pass", "fail"])

    @slow
    def test_a_checkpoint_folder_goes_on_under_the_rule_that_began_it(self):
        arguments = ("compare", "check", self.write("case.ini", EMPTY_LEVEL), *QUICK,
                     "--checkpoint", self.folder / "saved")
        self.assertEqual(self.json(*arguments), self.json(*arguments))


class Lists(ProgramTest):
    def test_check_gives_a_verdict_for_each_temperature(self):
        path = self.write("case.ini", OSCILLATOR)
        out = self.json("compare", "check", path, "--temperature", "300:500:200 K", *QUICK)
        for case, kelvin in zip(out["cases"], (300, 500), strict=True):
            self.assertAlmostEqual(case["results"]["energy"]["exact"] / energy(kelvin), 1, places=7)
            self.assertAlmostEqual(case["understood"]["temperatures"][0]["kelvin"], kelvin)

    def test_a_unit_at_the_end_belongs_to_all_that_varies(self):
        study = ("compare", "study", self.write("case.ini", OSCILLATOR), "--time", "50 ps", *QUICK)
        for flags, expected in ((("--vary", "temperature=300,500 K"), [energy(300), energy(500)]),
                                (("--temperature", "300,500 K"), [energy(300), energy(500)]),
                                (("--vary", "w=400:600:200 cm-1", "--temperature", "300, 500 K"),
                                 [energy(300, 400), energy(300), energy(500, 400), energy(500)])):
            out = self.json(*study, *flags, codes=(0, 3))
            found = [row["results"]["energy"]["exact"] for one in out["studies"] for row in one["rows"]]
            for value, exact in zip(found, expected, strict=True):
                self.assertAlmostEqual(value / exact, 1, places=7)
        self.refused(*study, "--vary", "beta=1,2", "--temperature", "300, 500 K", saying="has a list too")
        self.refused(*study, "--vary", "beads=2:1000:1", saying="at most 100 values")

    def test_the_text_echoes_what_was_understood(self):
        flags = (self.write("case.ini", OSCILLATOR), "--temperature", "300 K", "--time", "50 ps", *QUICK)
        for words in (("check",), ("study", "--vary", "seed=1,2")):
            self.assertRegex(run("compare", *words, *flags).stdout, r"(?s)300 K: kT.*= 1 amu.*well 1.*= 600 cm-1")


class Interruptions(ProgramTest):
    def with_gnuplot(self, script):
        self.write("gnuplot", f"#!/bin/sh\n{script}\n").chmod(0o755)
        return os.environ | {"PATH": f"{self.folder}:{os.environ['PATH']}"}

    def stop(self, arguments, when, number, **options):
        """Gives what is printed if the signal comes once the file `when` is there. No result may be written."""
        out, output = self.folder / "report", self.folder / "output"
        with subprocess.Popen(command("compare", *arguments, "--out", out, "--output", output, "--threads", 1),
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, **options) as process:
            while process.poll() is None and not when.exists():
                time.sleep(0.002)
            process.send_signal(number)
            printed = process.communicate()[0]
        self.assertEqual((process.returncode, list(out.iterdir()), output.exists()), (4, [], False))
        return printed

    def test_a_gnuplot_that_fails_costs_only_the_figures(self):
        done = run("compare", "check", self.write("pair.ini", PAIR), "--against", self.write("a.csv", "energy,9.0,0.1"),
                   "--out", self.folder / "out", env=self.with_gnuplot("echo no such terminal >&2; exit 1"))
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "warning: figures are left out.*no such terminal")
        self.assertEqual(rows(self.folder / "out" / "tables.csv")[0]["verdict"], "fail")
        self.assertIn("Figures are left out", (self.folder / "out" / "index.html").read_text())

    def test_a_signal_while_the_figures_are_drawn(self):
        started = self.folder / "started"
        printed = self.stop(("check", self.write("pair.ini", PAIR), *BRIEF), started, signal.SIGTERM,
                            env=self.with_gnuplot(f"touch {started}; exec sleep 60"))
        self.assertRegex(printed, "(?s)^PARTIAL.*population_0.*Verdict: (inconclusive|fail)")

    def test_a_signal_in_a_check(self):
        saved = self.folder / "saved"
        cases = [self.write(f"{time}.ini", f"{PAIR}[pimd]\ntime = {time}\n") for time in ("1e4", "1e12")]
        out = json.loads(self.stop(("check", *cases, *QUICK, "--json", "--checkpoint", saved),
                                   saved / "run-001.checkpoint", signal.SIGINT))
        self.assertEqual((out["partial"], out["verdict"]), (True, "inconclusive"))
        self.assertIsNotNone(out["cases"][0]["results"]["energy"]["value"])

    def test_a_signal_in_a_study_or_the_paper(self):
        plan = paper_studies("table-2", time="1e3")
        plan["studies"][0]["rows"] = [{"set": {"time": value}} for value in ("1e4", "1e12")]
        for name, arguments in (("study", (self.write("pair.ini", PAIR), "--vary", "time=1e4,1e12", "--beads", 4)),
                                ("paper", ("--studies", self.write("plan.json", json.dumps(plan))))):
            with self.subTest(name):
                saved = self.folder / name
                out = json.loads(self.stop((name, *arguments, "--json", "--checkpoint", saved),
                                           saved / "run-001.checkpoint", signal.SIGTERM))
                self.assertEqual((out["partial"], out["verdict"]), (True, "inconclusive"))
                self.assertEqual(out["studies"][0]["rows"][0]["settings"]["time"], 1e4)


if __name__ == "__main__":
    unittest.main()
