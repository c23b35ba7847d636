"""Compiled potentials, through all three programs, against the same potentials as formulas."""
import math
import os
import shutil
import subprocess
import unittest

from sampling import slow
from support import BUILD, CASES, ROOT, ProgramTest

EXAMPLES = ROOT / "examples"
TWISTED = BUILD / "tests" / "plugins" / "twisted.so"
PLANE = """[system]
beta = 1
[coordinate x]
mass = 1
[coordinate y]
mass = 1
[observable twist]
A01 = i*y
"""
FORMULAS = """[potential]
V00 = x^2 + y^2
V11 = x^2 + y^2 + x + 1
V01 = (x + i*y)/2
"""


class PluginTest(ProgramTest):
    def assert_same_results(self, found, expected):
        self.assertEqual(set(found["results"]), set(expected["results"]))
        for name, exact in expected["results"].items():
            result = found["results"][name]
            # 2.5 intervals are five standard errors; the last term is for rounding.
            noise = math.hypot(result.get("ci95", 0), exact.get("ci95", 0))
            allowed = 2.5 * noise + result.get("error", 0) + exact.get("error", 0) + 1e-12
            self.assertLessEqual(abs(result["value"] - exact["value"]), allowed, name)


class Examples(PluginTest):
    def try_example(self, compiler, source):
        subprocess.run([compiler, "-O2", "-Wall", "-Werror", "-shared", "-fPIC", f"-I{ROOT / 'include'}",
                        EXAMPLES / source, "-o", "plugin.so", "-lm"], cwd=self.folder, check=True)
        case = (EXAMPLES / "plugin.ini", "--plugin", "plugin.so")
        formulas = CASES / "paper-1.ini"
        self.assert_same_results(self.json("reference", *case, cwd=self.folder), self.json("reference", formulas))
        ring = ("--beads", 4, "--observe", "coherence,energy")
        self.assert_same_results(self.json("pimd", *case, *ring, "--time", 2e5, cwd=self.folder),
                                 self.json("reference", formulas, *ring))
        return case

    def test_c(self):
        case = self.try_example("cc", "plugin.c")
        checked = self.json("compare", "check", *case, "--beads", 4, "--observe", "coherence", cwd=self.folder)
        self.assertEqual(checked["verdict"], "pass")

    @unittest.skipUnless(shutil.which("gfortran"), "gfortran is not installed")
    @slow
    def test_fortran(self):
        self.try_example("gfortran", "plugin.f90")


class ComplexPlugin(PluginTest):
    def setUp(self):
        super().setUp()
        self.case = (self.write("plane.ini", PLANE), "--plugin", TWISTED)

    @slow
    def test_both_solvers_agree_with_the_formulas(self):
        formulas = self.write("formulas.ini", PLANE + FORMULAS)
        for program, *flags in (("reference", "--tolerance", 1e-4), ("pimd", "--beads", 4, "--time", 3e4)):
            flags += ["--observe", "twist,energy,population_0"]
            self.assert_same_results(self.json(program, *self.case, *flags), self.json(program, formulas, *flags))

    def test_faults_are_reported_with_the_point(self):
        for program in ("reference", "pimd"):
            self.refused(program, *self.case, env=os.environ | {"FAULT": "force"}, saying="finite differences give")
            self.refused(program, *self.case, env=os.environ | {"FAULT": "nan"}, saying=r"NaN at x = \S+, y = \S+")

    def test_a_case_file_cannot_name_a_plugin(self):
        for section in ("pimd", "system", "potential"):
            text = (PLANE + FORMULAS + "[pimd]\n").replace(f"[{section}]\n", f"[{section}]\nplugin = {TWISTED}\n")
            self.refused("pimd", self.write("sly.ini", text), saying=r"sly.ini:\d+:\d+: .*plugin")
