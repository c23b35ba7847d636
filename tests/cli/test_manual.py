"""Runs the examples of README.md and docs/, each page in a scratch folder of its own, from top to bottom.

Every fenced `sh` block is run with `sh -e`, with the programs on PATH and with cases/, examples/, include/ and build/
as in the source tree. A comment on the line above a fenced block changes that:

    <!-- file: NAME -->     the block, in any language, is saved as NAME for the commands below it
    <!-- exit 3 -->         the block must end with this code
    <!-- not run -->        the block is left out

Blocks that call make, mpirun, srun or pkg-config are left out too: they build, need a cluster or need an installed
copy, and have tests of their own. An `ini` block that is a whole case, and is neither saved nor left out, must be one
that ringhop-reference solves; it may use the curves in cases/.
"""
import os
import re
import shutil
import subprocess
import unittest

from sampling import slow
from support import BUILD, CASES, ROOT, ProgramTest, run

BLOCK = re.compile(r"^(?:<!-- (?P<mark>[^\n]*?) -->\n+)?```(?P<language>\w*)\n(?P<text>.*?)^```$", re.M | re.S)
ELSEWHERE = re.compile(r"(^|sudo |&& |\$\()(make|mpirun|srun|pkg-config)\b", re.M)


class Manual(ProgramTest):
    def shell(self, script, folder, code):
        path = f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(["sh", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, capture_output=True,
                              text=True, timeout=600)
        self.assertEqual(done.returncode, code, script + done.stdout + done.stderr)

    def follow(self, page):
        """Gives the number of examples that it ran."""
        folder, count = self.folder / page.stem, 0
        folder.mkdir()
        (folder / "build").symlink_to(BUILD)
        for name in ("cases", "examples", "include"):
            (folder / name).symlink_to(ROOT / name)
        for curve in CASES.glob("*.csv"):
            shutil.copy(curve, folder)
        for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
            mark, language, text = block["mark"] or "", block["language"], block["text"]
            if mark.startswith("file: "):
                (folder / mark.removeprefix("file: ")).write_text(text, encoding="utf-8")
            elif mark == "not run" or ELSEWHERE.search(text):
                continue
            elif language == "sh":
                self.shell(text, folder, int(mark.removeprefix("exit ")) if mark.startswith("exit ") else 0)
                count += 1
            elif language == "ini" and "[system]" in text and "[potential]" in text:
                (folder / "example.ini").write_text(text, encoding="utf-8")
                self.shell("ringhop-reference example.ini", folder, 0)
                count += 1
        return count

    @slow
    def test_examples(self):
        count = 0
        for page in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")]):
            with self.subTest(page.name):
                count += self.follow(page)
        self.assertGreater(count, 0)

    def test_lines_of_text_that_else_only_the_examples_print(self):
        ring = (CASES / "rotor.ini", "--beads", 4)
        self.assertIn("exact averages for 4 beads", run("reference", *ring).stdout)
        self.assertIn("changes of winding", run("pimd", *ring, "--time", 1e4).stdout)


if __name__ == "__main__":
    unittest.main()
