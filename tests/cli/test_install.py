"""The installed product, the source archive and the Debian package."""
import json
import os
import re
import shlex
import shutil
import subprocess
import tarfile
import unittest

from support import BUILD, ROOT, ProgramTest

PUBLIC_NAMES = set(re.findall(r"\b(rh_calc_\w+|rh_version)\(", (ROOT / "include" / "ringhop.h").read_text()))


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


@unittest.skipIf(os.environ.get("SANITIZE"), "not applicable: nobody installs a build with sanitizers")
class PackagingTest(ProgramTest):
    def call(self, *words, cwd=None, **variables):
        done = subprocess.run(list(map(str, words)), cwd=cwd or self.folder, env=os.environ | variables,
                              capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def make(self, *words):
        return self.call("make", f"BUILD={os.environ.get('BUILD', 'build')}", *words, cwd=ROOT)


class Install(PackagingTest):
    def setUp(self):
        super().setUp()
        self.prefix = self.folder / "my prefix"
        self.make("install", f"PREFIX={self.prefix}")

    def test_the_example_builds_against_both_libraries(self):
        source = self.prefix / "share/doc/ringhop/examples/both_solvers.c"
        lib = self.prefix / "lib"
        for linking in ([], ["--static"]):
            if linking:
                (lib / "libringhop.so").unlink()
            flags = self.call("pkg-config", "--cflags", "--libs", *linking, "ringhop",
                              PKG_CONFIG_PATH=str(lib / "pkgconfig"))
            self.assertNotIn("gslcblas", flags)
            self.call("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", source, *shlex.split(flags))
            self.assertEqual("libringhop.so.0" in self.call("readelf", "-d", "a.out"), not linking)
        printed = self.call("./a.out", self.prefix / "share/ringhop/cases/quartic.ini")
        (exact, error), (sampled, ci95) = (map(float, pair) for pair in re.findall(r"= (\S+) \+- (\S+)", printed))
        self.assertLessEqual(abs(sampled - exact), 2.5 * ci95 + error)  # five standard errors

    def test_the_libraries_show_only_public_names_and_need_no_mpi(self):
        for library, scope in (("libringhop.so", "-D"), ("libringhop.a", "-g")):
            symbols = self.call("nm", scope, "--defined-only", self.prefix / "lib" / library)
            self.assertEqual(set(re.findall(r"^\w+ \w (\S+)$", symbols, re.MULTILINE)), PUBLIC_NAMES)
        needs = self.call("nm", "-D", "--undefined-only", self.prefix / "lib/libringhop.so")
        self.assertNotRegex(needs, r"\b(MPI_\w+|rh_\w+|_?exit|stdout|stderr|puts|printf)\b")

    def test_uninstall_leaves_only_the_users_files(self):
        self.assertLessEqual({"bin/ringhop-pimd", "share/man/man1/ringhop-compare.1", "lib/libringhop.so.0"},
                             files_in(self.prefix))
        (self.prefix / "share/ringhop/cases/mine.ini").touch()
        self.make("uninstall", f"PREFIX={self.prefix}")
        self.assertEqual(files_in(self.prefix), {"share/ringhop/cases/mine.ini"})


class Archive(PackagingTest):
    def test_the_archive_has_all_that_a_build_needs_and_knows_its_commit(self):
        archive = ROOT / self.make("dist").split()[-1]
        with tarfile.open(archive) as content:
            content.extractall(self.folder)
        tree, = self.folder.iterdir()
        if (ROOT / ".git").exists() and shutil.which("git"):
            tracked = self.call("git", "ls-files", "-z", cwd=ROOT).split("\0")
            sources = {name for name in tracked if (ROOT / name).is_file() and not name.startswith(".")}
            self.assertEqual(sources - files_in(tree), set())
        self.call("make", "BUILD=build", "build/commit", cwd=tree)
        self.assertEqual((tree / "build/commit").read_text(), (BUILD / "commit").read_text())
        self.assertIn("ringhop-compare", self.call("make", "-n", "BUILD=build", "install", cwd=tree))


@unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "dpkg-dev is not installed")
class Package(PackagingTest):
    def test_the_paper_runs_from_the_package_wherever_it_is_unpacked(self):
        self.make("deb")
        package = max(BUILD.glob("ringhop_*.deb"), key=os.path.getmtime)
        self.assertRegex(self.call("dpkg-deb", "--field", package, "Depends"), "libfftw3.*libgsl.*libopenblas0-openmp")
        self.call("dpkg-deb", "--extract", package, "unpacked")

        # Cutting the package's own studies down to one table saves time, and shows that it is those that it reads.
        studies = self.folder / "unpacked/usr/share/ringhop/cases/studies/lu-zhou-2017.json"
        plan = json.loads(studies.read_text(encoding="utf-8"))
        plan["studies"] = [study for study in plan["studies"] if study.get("table") == 2]
        studies.write_text(json.dumps(plan))
        self.call(self.folder / "unpacked/usr/bin/ringhop-compare", "paper", "--quick", "--out", "report")
        self.assertEqual(len((self.folder / "report/tables.csv").read_text().splitlines()), 1 + 5)
