"""The project's own tools: `make deps` against a mock apt, the test runner on suites made to fail, and the mutants."""
import os
import shutil
import subprocess
import sys

from support import ROOT, ProgramTest

sys.path.insert(0, str(ROOT / "tests" / "bench"))
import mutants  # noqa: E402

MOCKS = {"dpkg-query": 'case " $MISSING " in *" $4 "*) exit 1 ;; esac; echo installed',
         "apt-get": 'echo "apt-get $*"',
         "sudo": 'echo sudo; exec "$@"',
         "id": 'echo "$USER_ID"'}


class Deps(ProgramTest):
    def setUp(self):
        super().setUp()
        for name, script in MOCKS.items():
            self.write(name, f"#!/bin/sh\n{script}\n").chmod(0o755)
        for name in ("grep", "env"):
            (self.folder / name).symlink_to(shutil.which(name))

    def deps(self, *goals, missing, user=0, code=0, **variables):
        done = subprocess.run([ROOT / "tools/deps.sh", *goals], capture_output=True, text=True,
                              env={"PATH": str(self.folder), "MISSING": missing, "USER_ID": str(user), **variables})
        self.assertEqual(done.returncode, code, done.stderr)
        return done.stdout + done.stderr

    def test_only_what_is_missing_and_needed_is_installed(self):
        heavy = "chromium clang-tidy"
        self.assertEqual(self.deps("verify", missing=heavy, CI="true"), "")
        self.assertEqual(self.deps("test", missing=heavy), "")
        self.assertRegex(self.deps("test", missing=heavy, CI="true"), r"install .*recommends chromium\n")
        self.assertRegex(self.deps("lint", missing=heavy + " gcc"), r"install .*recommends gcc clang-tidy\n")

    def test_sudo_is_for_those_who_are_not_root(self):
        self.assertNotIn("sudo", self.deps(missing="gcc"))
        self.assertIn("sudo", self.deps(missing="gcc", user=1000))
        (self.folder / "sudo").unlink()
        self.assertIn("apt-get install gcc", self.deps(missing="gcc", user=1000, code=1))

    def test_without_apt_the_packages_are_listed(self):
        (self.folder / "apt-get").unlink()
        self.assertIn("libfftw3-dev", self.deps(missing=""))


class Runner(ProgramTest):
    def totals(self, files, ci=""):
        for name, text in ({"tests/run.py": (ROOT / "tests/run.py").read_text()} | files).items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            self.write(name, text).chmod(0o755)
        done = subprocess.run([sys.executable, self.folder / "tests/run.py"], capture_output=True, text=True,
                              env=os.environ | {"BUILD": "build", "CI": ci})
        return done.returncode, done.stdout.splitlines()[-1]

    def test_every_kind_of_failure_is_counted(self):
        files = {"tests/cli/test_broken.py": "import absent",
                 "tests/cli/test_mixed.py": "import unittest\nclass A(unittest.TestCase):\n"
                                            " def test_a(self): pass\n def test_b(self): self.fail()",
                 "tests/unit/leaks.c": "", "build/tests/leaks": "#!/bin/sh\necho 'x: 2 of 2 tests hold'; exit 99",
                 "tests/unit/silent.c": "", "build/tests/silent": "#!/bin/sh\n",
                 "tests/unit/unbuilt.c": ""}
        self.assertEqual(self.totals(files), (1, "3 passed, 5 failed"))

    def test_a_missing_tool_fails_in_ci_only(self):
        files = {"tests/cli/test_skips.py": "import unittest\nclass A(unittest.TestCase):\n"
                                            " def test_a(self): self.skipTest('no browser')\n"
                                            " def test_b(self): self.skipTest('not applicable: one core')"}
        self.assertEqual(self.totals(files), (0, "0 passed, 0 failed, 2 skipped"))
        self.assertEqual(self.totals(files, ci="true"), (1, "0 passed, 1 failed, 1 skipped"))


class Mutants(ProgramTest):
    def test_each_has_one_place_in_the_source(self):
        for name, file, right, wrong in mutants.MUTANTS:
            with self.subTest(name):
                self.assertEqual(mutants.plant((ROOT / file).read_text(), right, wrong)[1], 1)
