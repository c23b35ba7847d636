"""Input as the programs meet it: whole files in other encodings, other locales, and past the limits."""
import math
import os
import re
import resource
import shlex
import shutil
import subprocess
import unittest

from sampling import slow
from support import BUILD, CASES, ROOT, ProgramTest, run

WELL = "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[potential]\nV00 = "
ELECTRON_VOLT = 1 / 27.211386245988
ANGSTROM = 1 / 0.529177210903
QUICK = ("--tolerance", "1e-6", "--threads", 1)


class SavedFiles(ProgramTest):
    def results(self, case, *flags, **options):
        return self.json("reference", case, *flags, **options)["results"]

    def test_encodings_give_the_same_results(self):
        text = WELL + "2 eV/Å² × x²  # déjà vu\n"
        clean = self.results(self.write("clean.ini", WELL + "2*eV/angstrom^2*x^2"), "--beta", 300)
        for encoding, newline in ("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-be", "\r"), ("cp1252", "\r\n"):
            with self.subTest(encoding):
                saved = self.write("saved.ini", text.replace("\n", newline).encode(encoding))
                self.assertEqual(self.results(saved, "--beta", 300), clean)

    def test_a_case_may_come_through_a_pipe(self):
        energy = self.results("/dev/stdin", input=WELL + "x^2/2")["energy"]["value"]
        self.assertAlmostEqual(energy, 0.5 / math.tanh(0.5), places=7)

    def test_the_tabulated_morse_curve_has_the_morse_ground_state(self):
        depth, omega = 4.75 * ELECTRON_VOLT, 1.94 / ANGSTROM * math.sqrt(2 * 4.75 * ELECTRON_VOLT / 918.735797)
        ground = self.json("reference", CASES / "morse-scan.ini", *QUICK, cwd=self.folder)["eigenvalues"][0]
        spline_bound = 5 / 384 * (0.02 * 1.94) ** 4 * 16 * depth * math.exp(2 * 1.94 * 0.25)
        self.assertAlmostEqual(ground, omega / 2 - omega ** 2 / (16 * depth), delta=spline_bound)

    def test_density_beyond_a_table_is_an_error(self):
        self.write("short.dat", "".join(f"{k / 10} {k * k / 200}\n" for k in range(-10, 11)))
        case = self.write("short.ini", WELL + "f(x)\n[curve f]\nfile = short.dat\n")
        self.refused("reference", case, saying="beyond the range of the curve's table, -1 to 1")


class CaseFormatManual(ProgramTest):
    MANUAL = (ROOT / "docs" / "case-format.md").read_text(encoding="utf-8")

    def test_its_cases_run_without_a_warning(self):
        shutil.copy(CASES / "morse-scan.csv", self.folder)
        examples = re.findall(r"```ini\n(.*?)```", self.MANUAL, re.S)
        self.assertEqual(len(examples), 2)
        for example in examples:
            done = run("reference", self.write("example.ini", example), *QUICK)
            self.assertEqual((done.returncode, done.stderr), (0, ""))

    @slow
    def test_its_command_runs(self):
        manual = (ROOT / "docs" / "model-files.md").read_text()
        program, *arguments = shlex.split(re.search(r"```sh\nbuild/bin/ringhop-(.*)", manual)[1])
        self.assertIn("population_1", self.json(program, *arguments, cwd=ROOT)["results"])

    def test_its_functions_and_units_exist(self):
        functions = re.findall(r"`(\w+)`", "".join(re.findall(r"\| Functions, .*", self.MANUAL)))
        units = re.findall(r"`(.+?)`", self.MANUAL.split("| Of | Units |")[1].split("\n\n")[0])
        self.assertGreater(min(len(functions), len(units)), 15)
        calls = [f"{name}(x, 2)" if name in ("pow", "atan2", "min", "max") else f"{name}(x)" for name in functions]
        formula = " + ".join(calls + [f"2 {unit} + x*{unit}" for unit in units])
        self.json("reference", self.write("all.ini", f"{WELL}x^2\n[define]\nall = {formula}"))


class DecimalCommaLocale(ProgramTest):
    @unittest.skipUnless(shutil.which("localedef"), "needs localedef")
    def test_a_host_that_sets_it_changes_nothing(self):
        characters = "".join(f"<U{code:04X}> \\x{code:02x}\n" for code in range(128))
        charmap = self.write("map", f"<code_set_name> ANSI_X3.4-1968\nCHARMAP\n{characters}END CHARMAP\n")
        source = self.write("source", 'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n')
        # It reports the categories that are left out, and writes the locale all the same.
        subprocess.run(["localedef", "-c", "-f", charmap, "-i", source, self.folder / "comma"], capture_output=True)
        environment = dict(os.environ, LOCPATH=str(self.folder), LC_ALL="comma", EXPECT_DECIMAL_COMMA="1")
        done = subprocess.run([BUILD / "tests" / "case", "locale"], env=environment, cwd=ROOT,
                              capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, 0, done.stdout)


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
    if not os.environ.get("SANITIZE"):  # a sanitizer reserves terabytes
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


class InputLimits(ProgramTest):
    def refused_under_caps(self, case, saying):
        environment = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
        self.refused("reference", case, "--beta", 1, saying=saying, preexec_fn=cap, env=environment)

    def test_a_huge_file(self):
        huge = self.write("huge.ini", "")
        os.truncate(huge, 1 << 33)
        self.refused_under_caps(huge, "8589934592 bytes, and the limit is 16 MB")
        self.refused_under_caps(self.write("a.ini", WELL + "f(x)\n[curve f]\nfile = huge.ini"), "limit is 16 MB")

    def test_a_stream_without_end(self):
        self.refused_under_caps("/dev/zero", "limit is 16 MB")

    def test_nesting(self):
        self.refused_under_caps(self.write("a.ini", WELL + "(" * 5000000), r"a.ini:6:207: .* limit of 200")
        self.refused_under_caps(self.write("a.json", '{"energies": ' + "[" * 5000000), "depth")

    def test_levels(self):
        case = self.write("a.ini", WELL + "x\nV[99999,99999] = x")
        self.refused_under_caps(case, "100000 levels, and the limit is 256")

    def test_coordinates(self):
        many = "".join(f"\n[coordinate q{j}]\nmass = 1" for j in range(200000))
        self.refused_under_caps(self.write("a.ini", WELL + "x" + many), "200001 coordinates, and the limit is 10000")
