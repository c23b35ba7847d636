"""The files that ringhop-compare writes: user text in them, missing tools, failed writes, and MPI."""
import json
import os
import re
import resource
import subprocess
import unittest
from xml.etree import ElementTree

from reports import BRIEF, PAIR, Page, rows
from support import ROOT, ProgramTest, command, run
from test_cluster import HAS_MPI, mpirun

NAME = "=1+1 <script>alert(1)<script> `touch made` $(touch made) 5% a_b \"q\" 'r' & \\input{x} ]]> | θ"
CHECK = (*BRIEF, "--relative-tolerance", 0.1, "--false-alarm", 1e-5)

# Only the sampler asks for several points at once, and it gets surfaces that lie higher.
TWO_FACED = """#include <math.h>
#include <ringhop.h>
int rh_user_version(void) { return RH_PLUGIN_VERSION; }
int rh_user_start(rh_user_shape *shape) { shape->dimension = 1; shape->levels = 2; return 0; }
int rh_user_potential(int count, const double *x, double *v, double *dv) {
    for (int i = 0; i < 4 * count; i++) {
        const int is_diagonal = i % 4 % 3 == 0;
        v[i] = is_diagonal ? (count > 1 ? 4.25 : 4) - 4 * cos(x[i / 4]) : 1;
        if (dv) dv[i] = is_diagonal ? 4 * sin(x[i / 4]) : 0;
    }
    return 0;
}
"""


class TextStaysText(ProgramTest):
    def expect_text(self, out, name):
        page = Page(out / "index.html")
        self.assertIn(name, page.text)
        self.assertNotIn("script", page.tags)
        self.assertEqual({row["case"] for row in rows(out / "tables.csv")}, {f"'{name}"})
        self.assertNotRegex((out / "README.md").read_text(encoding="utf-8"), r"<script|(?<!\\)[`$]")
        latex = (out / "tables.tex").read_text(encoding="ascii").splitlines()
        caption = next(line for line in latex if line.startswith("  \\caption"))
        self.assertIn(r"5\% a\_b", caption)
        self.assertNotRegex(re.sub(r"\$[^$ ]*\$", "", caption.replace(r"\$", "")), r"\\input|(?<!\\)[%_&#$<>]")
        figures = list(out.glob("*.svg"))
        self.assertTrue(figures)
        for figure in figures:
            ElementTree.parse(figure)
        self.assertEqual(list(self.folder.rglob("made")), [])

    def test_check(self):
        case, out = self.write(f"{NAME}.ini", PAIR), self.folder / NAME
        result = self.json("compare", "check", case, *CHECK, "--out", out, "--junit", out / NAME, cwd=self.folder)
        self.assertEqual(result["case"], NAME)
        self.assertEqual(ElementTree.parse(out / NAME).getroot()[0].get("name"), NAME)
        self.expect_text(out, NAME)

    def test_study(self):
        case, out = self.write(f"{NAME}.ini", PAIR.replace("x", "θ_1").replace("eθ_1p", "exp")), self.folder / NAME
        result = self.json("compare", "study", case, *BRIEF, "--false-alarm", 1e-5, "--vary", "g=-1/2,+2^-1",
                           "--out", out, cwd=self.folder)
        self.assertEqual(result["studies"][0]["case"], NAME)
        self.assertEqual([row["setting"] for row in rows(out / "tables.csv")], ["-0.5", "0.5"])
        self.assertIn("θ_1 (a.u.)", "".join(ElementTree.parse(out / "study-surfaces.svg").getroot().itertext()))
        self.expect_text(out, NAME)

    def test_a_name_that_is_not_text(self):
        case, out = self.write(os.fsdecode(b"caf\xe9\n\x01.ini"), PAIR), self.folder / "out"
        result = self.json("compare", "check", case, *CHECK, "--out", out, "--junit", out / "junit.xml")
        self.assertEqual(result["verdict"], "pass")
        self.assertEqual(ElementTree.parse(out / "junit.xml").getroot()[0].get("name"), "caf?  ")
        self.assertIn("Check of caf?", Page(out / "index.html").text)


class Files(ProgramTest):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "out"
        self.arguments = ("compare", "check", self.write("pair.ini", PAIR), *CHECK, "--out", self.out)

    def contents(self):
        return {path.name: path.read_bytes() for path in self.out.iterdir()}

    def test_without_gnuplot_the_tables_are_still_written(self):
        self.json(*self.arguments)
        done = run(*self.arguments, env=os.environ | {"PATH": str(self.folder)})
        self.assertEqual(done.returncode, 0)
        self.assertEqual(set(self.contents()), {"index.html", "README.md", "tables.csv", "tables.md", "tables.tex"})
        for text in (done.stderr, Page(self.out / "index.html").text):
            self.assertIn("install the package gnuplot", text)

    def test_a_failed_write_keeps_the_page_before_it(self):
        self.json(*self.arguments)
        before = self.contents()
        room = len(before["tables.csv"]) + 2000
        done = self.refused(*self.arguments, code=4, saying="cannot write",
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
        self.assertIn("Verdict: pass", done.stdout)
        self.assertEqual(self.contents()["index.html"], before["index.html"])
        self.assertEqual(set(self.contents()), set(before))

    def test_a_folder_that_cannot_be_made_is_found_before_the_run(self):
        self.out.write_text("a file")
        self.refused(*self.arguments, "--time", 1e12, code=4, saying="cannot make this folder", timeout=60)

    def test_a_readme_that_is_not_ours_stays(self):
        self.out.mkdir()
        (self.out / "README.md").write_text("# My project\n")
        self.assertIn("report.md", run(*self.arguments).stderr)
        self.assertEqual(self.contents()["README.md"], b"# My project\n")
        self.assertIn(b"Verdict: pass", self.contents()["report.md"])


class PlugIn(ProgramTest):
    def check(self, source, *flags, code):
        plugin = self.folder / "plugin.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "include", self.write("plugin.c", source), "-o", plugin,
                        "-lm"], check=True)
        return self.json("compare", "check", ROOT / "examples" / "plugin.ini", "--plugin", plugin, "--beads", 4,
                         "--relative-tolerance", 0.1, "--false-alarm", 1e-5, *flags, codes=(code,))

    def test_it_serves_both_solvers_and_the_figures(self):
        self.check((ROOT / "examples" / "plugin.c").read_text(), "--out", self.folder, code=0)
        self.assertTrue((self.folder / "surfaces.svg").is_file())

    def test_solvers_that_see_different_potentials_fail_twice(self):
        out = self.check(TWO_FACED, "--observe", "energy", code=1)
        self.assertTrue(out["repeated"])
        self.assertAlmostEqual(out["results"]["energy"]["noise"], 0.25, delta=0.05)


@unittest.skipUnless(HAS_MPI, "Open MPI is not installed")
class Ranks(ProgramTest):
    def expect_the_same(self, ranks, *arguments):
        alone = self.json(*arguments)
        done = mpirun("-n", ranks, *command(*arguments, "--json", "--out", self.folder / "out"))
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(json.loads(done.stdout), alone)
        self.assertIn(f"{ranks} ranks", Page(self.folder / "out" / "index.html").text)

    def test_check(self):
        self.expect_the_same(2, "compare", "check", self.write("pair.ini", PAIR), "--threads", 1, "--beads", 4,
                             "--metropolis", "off", "--dt", 0.1, "--relative-tolerance", 0.05, "--false-alarm", 1e-5)

    def test_study(self):
        self.expect_the_same(3, "compare", "study", self.write("pair.ini", PAIR), "--threads", 1, *BRIEF,
                             "--vary", "g=0.5,1", "--false-alarm", 1e-5)


if __name__ == "__main__":
    unittest.main()
