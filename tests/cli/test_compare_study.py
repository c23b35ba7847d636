"""ringhop-compare study and paper. `make verify` runs the whole of `paper --brief`; these run parts of it."""
import json
import re
import signal
import subprocess
import time
import unittest

from reports import BRIEF, PAIR, STUDIES, Page, answer, paper_studies, rows
from sampling import SANITIZED, slow
from support import CASES, ProgramTest, command, run

STRICT = ("--false-alarm", 1e-5)


class Study(ProgramTest):
    def study(self, case, *arguments, codes=(0,)):
        return self.json("compare", "study", case, *arguments, *STRICT, codes=codes)["studies"][0]

    @slow
    def test_beads(self):
        out = self.folder / "out"
        study = self.study(CASES / "paper-2.ini", "--vary", "beads=4,8,16", "--dt", 0.02, "--time", 1e4,
                           "--replicas", 16, "--out", out)
        self.assertAlmostEqual(study["bead_bias_order"]["gaussian"], 2, delta=0.05)
        table, exact = rows(out / "tables.csv"), answer("paper-2", "gaussian")
        self.assertEqual([row["beads"] for row in table], ["4", "8", "16"])
        self.assertEqual(len({row["seed"] for row in table}), 3)
        for row in table:
            error, ci95 = abs(float(row["value"]) - exact), float(row["ci95"])
            self.assertAlmostEqual(float(row["error"]), error, places=7)
            self.assertAlmostEqual(float(row["mse"]), error ** 2 + (ci95 / 1.96) ** 2, places=9)
            self.assertAlmostEqual(float(row["bead_bias"]), answer("paper-2", "gaussian", row["beads"]) - exact, 7)
        kinds = {"values", "running", "mse", "intervals", "bead-bias", "surfaces", "density-1", "density-3"}
        self.assertEqual({path.name for path in out.glob("*.svg")}, {f"study-{kind}.svg" for kind in kinds})

    def test_no_order_is_fitted_across_different_links(self):
        study = self.study(self.write("pair.ini", PAIR), "--vary", "beads=2,4", "--vary", "basis=diabatic,adiabatic",
                           "--time", 1e5)
        self.assertEqual([row["settings"]["link"] for row in study["rows"]], ["split", "exact"])
        self.assertEqual(study["bead_bias_order"], {})

    def test_a_define_and_the_temperature_change_the_exact_value(self):
        case = self.write("pair.ini", PAIR.replace("g = 0.5", "gamma = 0.5").replace("V01 = g", "V01 = gamma"))
        study = self.study(case, "--vary", "define.gamma=0.25,max(1, 0)", "--vary", "temperature=3e5 K,2e5 K", *BRIEF)
        for row, (coupling, temperature) in zip(study["rows"], ((0.25, "3e5 K"), (1, "2e5 K"))):
            exact = self.json("reference", case, "--set", f"gamma={coupling}", "--temperature", temperature)
            self.assertAlmostEqual(row["results"]["gaussian"]["exact"], exact["results"]["gaussian"]["value"], 9)

    def test_a_varied_define_wins_over_every_set(self):
        case = self.write("pair.ini", PAIR)
        row = self.study(case, "--set", "g=2", "--set", "g=3", "--vary", "g=0.25", *BRIEF)["rows"][0]
        exact = self.json("reference", case, "--set", "g=0.25")["results"]["gaussian"]["value"]
        self.assertAlmostEqual(row["results"]["gaussian"]["exact"], exact, 9)

    def test_rows_differ_only_in_what_is_varied(self):
        study = self.study(self.write("pair.ini", PAIR), "--vary", "eta=1,inf", "--time", 1e5, "--controls", "off")
        first, second = (row["settings"] for row in study["rows"])
        self.assertEqual((first["eta"], second["eta"]), (1, "inf"))
        self.assertEqual((first["beads"], first["gamma"]), (second["beads"], second["gamma"]))

    def test_step_bias_needs_a_finer_step_to_confirm_it(self):
        flags = (CASES / "paper-1.ini", "--time", 4e4, "--replicas", 64)
        self.assertEqual(self.study(*flags, "--vary", "dt=1/25", codes=(3,))["verdict"], "inconclusive")
        if not SANITIZED:
            study = self.study(*flags, "--vary", "dt=1/25,1/200")
            self.assertEqual([row["results"]["coherence"]["verdict"] for row in study["rows"]], ["biased", "pass"])

    @slow
    def test_a_finer_step_on_another_case_confirms_nothing(self):
        flags = (CASES / "paper-1.ini", "--time", 4e4, "--replicas", 64, "--vary", "dt=1/25,1/200")
        study = self.study(*flags, "--vary", "beta=1,0.5", codes=(3,))
        self.assertEqual([row["results"]["coherence"]["verdict"] for row in study["rows"]], ["biased", "pass"])
        self.assertEqual(self.study(*flags, "--vary", "beta=1,1")["verdict"], "pass")

    @slow
    def test_each_row_without_an_exact_value_says_why(self):
        case = self.write("heavy.ini", "[system]\nbeta = 1\n[define]\nm = 1\n[coordinate x]\nmass = m\n"
                                       "[potential]\nV00 = x^2/2\n")
        done = run("compare", "study", case, "--vary", "m=1,1e16", "--beads", 2)
        self.assertEqual(done.returncode, 3, done.stdout + done.stderr)
        self.assertIn("- No exact value at m = 1e16: ", done.stdout)
        self.assertEqual(done.stdout.count("No exact value"), 1)

    def test_bad_plans_are_refused_before_any_run(self):
        case = self.write("pair.ini", PAIR)
        for flags, saying in (((), "needs --vary"), (("--vary", "beads"), "KEY=a,b,c"),
                              (("--vary", "beads=4,,8"), "value 2 is empty"),
                              (("--vary", "beads=4,2.5"), "--vary beads"),
                              (("--vary", "beta=1,-1"), "not positive"), (("--vary", "bead=4,8"), "bead.*--vary takes"),
                              (("--vary", "dt=1,2", "--vary", "eta=1"), "as many values"),
                              (("--vary", "dt=1", "--vary", "dt=2"), "twice"),
                              (("--vary", "beta=1", "--vary", "temperature=2"), "twice, the first time as beta"),
                              (("--vary", "g=1", "--vary", "define.g=2"), "twice"),
                              (("--vary", "burn-in=1", "--vary", "burn_in=2"), "twice")):
            with self.subTest(flags):
                self.refused("compare", "study", case, "--time", 1e15, *flags, saying=saying, timeout=60)


class Paper(ProgramTest):
    def arguments(self, plan):
        return "compare", "paper", "--studies", self.write("studies.json", json.dumps(plan)), *STRICT

    def test_the_data_has_the_papers_rows(self):
        studies = json.loads(STUDIES.read_text(encoding="utf-8"))["studies"]
        printed = [(study["table"], row["printed"]) for study in studies for row in study["rows"] if "printed" in row]
        self.assertEqual([table for table, _ in printed], [1] * 3 + [2] * 5 + [3] * 5 + [4] * 4)
        for table, (error, ci95, mse) in printed[:3]:  # a slip in copying would break this
            self.assertAlmostEqual((error ** 2 + (ci95 / 1.96) ** 2) / mse, 1, delta=0.01)

    @slow
    def test_table_3_and_its_cure(self):
        out = self.folder / "out"
        done = run(*self.arguments(paper_studies("table-3", "exact-hops")), "--out", out, "--seed", 7)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        table = rows(out / "tables.csv")
        self.assertEqual(",".join(table[0]),
                         "table,beads,dt,eta,time,value,error,ci95,mse,paper_error,paper_ci95,paper_mse,verdict")
        self.assertEqual([row["verdict"] for row in table], ["biased"] * 3 + ["pass"] * 2)
        self.assertEqual((table[0]["dt"], table[0]["paper_error"]), ("0.04", "0.199"))
        self.assertEqual(len(rows(out / "runs.csv")), 10)
        page = Page(out / "index.html")
        self.assertTrue(all(link.startswith(("data:", "#")) for link in page.links))
        for text in (page.text, (out / "README.md").read_text(encoding="utf-8"), " ".join(done.stdout.split())):
            for part in ("Verdict: pass", "Seed 7", "commit", "The exact jump process removes it", "is 2e-6 off"):
                self.assertIn(part, text)
            self.assertNotIn(str(self.folder), text)
            self.assertNotIn(str(CASES), text)
        for name in re.findall(r"\]\((.*)\)", (out / "README.md").read_text(encoding="utf-8")):
            self.assertTrue((out / name).is_file(), name)
        self.assertIn(r"& $\Delta$t = 1/25 &", (out / "tables.tex").read_text(encoding="ascii"))

    def test_a_difference_is_stated_only_if_the_run_shows_it(self):
        plan = paper_studies("table-3", hops="exact")
        plan["studies"][0]["printed_reference"] = -0.593495
        del plan["studies"][0]["rows"][3:]  # the fine steps, which have no bias to lose
        done = run(*self.arguments(plan))
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn("All 3 published rows pass", done.stdout)
        for part in ("Reference values", "Table 3, errors: At", "Table 3, cause"):
            self.assertNotIn(part, done.stdout)

    @slow
    def test_each_claim_can_fail(self):
        def outcome(**changes):
            plan = paper_studies("table-3")
            plan["studies"][0].update({"rows": [{"set": {"dt": "1/200"}}]}, **changes)
            return run(*self.arguments(plan)).returncode

        self.assertEqual(outcome(), 0)
        self.assertEqual(outcome(printed_reference=-0.5936), 1)
        self.assertEqual(outcome(bead_bias={"beads": [8, 16], "order": 1}), 1)
        self.assertEqual(outcome(bead_bias={"beads": [8], "order": 2}), 3)
        self.assertEqual(outcome(widest_ci95=1e-3), 3)
        self.assertEqual(outcome(rows=[{"set": {"dt": "1/25", "time": "1e5"}}]), 1)

    @slow
    def test_quick_says_so(self):
        plan = paper_studies("table-1", dt="1/50", replicas="16")
        plan["studies"][0]["quick"] = {"time": "1e4"}
        done = run(*self.arguments(plan), "--quick")
        self.assertIn("Table 1 is shortened to T = 1e4", " ".join(done.stdout.split()))

    def test_brief_goes_on_from_quick(self):
        plan = paper_studies("table-1")
        plan["studies"][0].update(quick={"time": "1e4", "dt": "1/25"}, brief={"dt": "1/50"},
                                  rows=[{"set": {"beads": "4"}}])
        for flag, dt in (("--quick", 1 / 25), ("--brief", 1 / 50)):
            settings = self.json(*self.arguments(plan), flag)["studies"][0]["rows"][0]["settings"]
            self.assertEqual((settings["time"], settings["dt"]), (1e4, dt))

    def test_dynamics_gets_one_figure_unless_the_run_is_brief(self):
        plan = paper_studies("table-2", "dynamics")
        del plan["studies"][0]["rows"][1:]
        plan["studies"][1].update(times="0:3:0.5", settings={"beads": "2", "time": "1e5", "tolerance": "0.05"},
                                  rows=[{"set": {"coupling": value}} for value in ("0.1", "1")])
        checks = self.json(*self.arguments(plan), "--out", self.folder / "report")["dynamics"]["cases"]
        weak, middling = (check["correlation"] for check in checks)
        self.assertGreater(weak["exact"][-1], middling["exact"][-1] + 0.5)
        self.assertEqual((weak["start"]["verdict"], weak["approximation"]), ("pass", "mean-field RPMD"))
        self.assertIn("coupling = 0.1", (self.folder / "report" / "dynamics.svg").read_text())
        self.assertNotIn("dynamics", self.json(*self.arguments(plan), "--brief"))
        plan["studies"].reverse()
        self.refused(*self.arguments(plan), saying="study 1: .*must be the last")

    def test_bad_files_and_flags_are_refused(self):
        self.refused("compare", "paper", "--beta", 2, saying="use `study`")
        self.refused("compare", "paper", "--seed", "x", saying="--seed")
        for change, saying in (({"name": "../a"}, "small letters"), ({"rows": []}, "rows"), ({"figure": []}, "figure"),
                               ({"rows": [{"set": {"dt": "1"}}, {"set": {"eta": "1"}}]}, "same names"),
                               ({"beside": "none"}, "earlier study"), ({"settings": {"dt": 1}}, "in quotes")):
            plan = paper_studies("table-2")
            plan["studies"][0].update(change)
            self.refused(*self.arguments(plan), saying=f"study 1: .*{saying}")
        self.refused(*self.arguments({"format": 2}), saying="format")

    @slow
    def test_an_interrupted_run_goes_on_from_where_it_was(self):
        plan = paper_studies("table-2")
        del plan["studies"][0]["rows"][4:]
        arguments = self.arguments(plan)
        saved = self.folder / "saved"
        resumable = (*arguments, "--checkpoint", saved)
        with subprocess.Popen(command(*resumable), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not (saved / "run-002.checkpoint").exists():
                time.sleep(0.002)
            process.send_signal(signal.SIGTERM)
        self.assertIn(process.returncode, (0, 4))
        self.assertEqual(self.json(*resumable), self.json(*arguments))
        self.refused(*resumable, "--seed", 2, saying="seed")


if __name__ == "__main__":
    unittest.main()
