"""No environment makes a program hang, and no habit of a host's upsets the library."""
import json
import math
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import BUILD, CASES, ROOT, ProgramTest, command

# Two coupled oscillators and a separate pair of levels, on a grid large enough for OpenBLAS to use its threads.
CASE = """[system]
temperature = 0.5
[coordinate x]
mass = 1
[coordinate y]
mass = 1
[potential]
V00 = x^2/2 + 0.72*y^2 + 0.28*x*y
V11 = x^2/2 + 0.72*y^2 + 0.28*x*y + 0.6
V01 = 0.4
"""
FREQUENCIES = [math.sqrt(1.22 + sign * math.hypot(0.22, 0.28)) for sign in (-1, 1)]
ENERGY = sum(omega / 2 / math.tanh(omega) for omega in FREQUENCIES) + 0.3 - 0.5 * math.tanh(1)
SHORT_RUN = ("--beads", 4, "--dt", 0.05, "--time", 2000, "--replicas", 32)
NEVER = 120  # seconds
MB = 1000 * 1024
FEWER_THREADS = ({"OMP_THREAD_LIMIT": "1"}, {"OMP_MAX_ACTIVE_LEVELS": "0"},
                 {"OMP_DYNAMIC": "true", "OMP_NUM_THREADS": "1"}, {"OMP_STACKSIZE": "1000000G"})

without_sanitizers = unittest.skipIf(os.environ.get("SANITIZE"), "not applicable: the sanitizers bring their own host")


def limit(kind, amount):
    return lambda: resource.setrlimit(kind, (amount, amount))


class HostTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.case = self.write("case.ini", CASE)

    def call(self, words, env=None, code=0, **options):
        # Passive waiting keeps the threads of a busy machine from spinning.
        plain = {key: value for key, value in os.environ.items() if not key.startswith("OMP_")}
        done = subprocess.run(list(map(str, words)), env=plain | {"OMP_WAIT_POLICY": "passive"} | (env or {}),
                              capture_output=True, text=True, timeout=NEVER, **options)
        self.assertIn(done.returncode, code if isinstance(code, tuple) else (code,), done.stderr)
        return done

    def solve(self, *flags, **options):
        done = self.call(command("reference", self.case, "--json", *flags), **options)
        energy = json.loads(done.stdout)["results"]["energy"]
        self.assertLessEqual(abs(energy["value"] - ENERGY), energy["error"])
        return done

    def sampler_threads(self, *flags, before=(), **options):
        done = self.call([*before, *command("pimd", self.case, *SHORT_RUN, *flags)], code=(0, 3),
                         env={"OMP_DISPLAY_AFFINITY": "true", "OMP_AFFINITY_FORMAT": "team of %N"}, **options)
        return max(map(int, re.findall(r"team of (\d+)", done.stderr)), default=1)


@without_sanitizers
class Threads(HostTest):
    def test_fewer_threads_than_were_asked_for(self):
        self.solve(env={"OMP_THREAD_LIMIT": "1"})
        self.solve("--threads", 2, env={"OMP_DYNAMIC": "true", "OMP_NUM_THREADS": "1"})

    def test_blas_gets_the_team_that_it_counts_on(self):
        multiply = [BUILD / "tests" / "rehearsal", "multiply"]
        for env in (*FEWER_THREADS, {"OMP_THREAD_LIMIT": "1", "OMP_NUM_THREADS": "4,2"}):
            for flags in ([], ["--threads", 3]):
                self.call(multiply + flags, env=env)
        self.assertIn("using 2 of 3 threads, because of OMP_THREAD_LIMIT",
                      self.call([*multiply, "--threads", 3], env={"OMP_THREAD_LIMIT": "2"}).stderr)

    def test_a_low_limit_on_processes(self):
        # It does not bind root, and another user may not be able to reach the build.
        self.folder.chmod(0o755)
        self.case.chmod(0o644)
        program = shutil.copy(command("reference")[0], self.folder)
        os.chmod(program, 0o755)
        done = self.call(["prlimit", "--nproc=1", program, self.case, "--threads", 2],
                         user=65534 if os.getuid() == 0 else None)
        self.assertIn("ulimit -u", done.stderr)


@without_sanitizers
class Memory(HostTest):
    def test_the_version_needs_no_buffers(self):
        for program in ("reference", "pimd", "compare"):
            self.call(command(program, "--version"), preexec_fn=limit(resource.RLIMIT_AS, 100 * MB))

    def test_a_limit_is_enough_or_is_refused_with_one_that_is(self):
        for flag, kind in (("v", resource.RLIMIT_AS), ("d", resource.RLIMIT_DATA)):
            refusal = self.call(command("reference", self.case), code=4, preexec_fn=limit(kind, 100 * MB))
            advice = 1024 * int(re.search(rf"`ulimit -{flag} (\d+)`", refusal.stderr)[1])
            self.solve("--threads", 2, preexec_fn=limit(kind, advice))
        self.solve("--threads", 2, preexec_fn=limit(resource.RLIMIT_AS, 400 * MB))
        self.assertEqual(self.sampler_threads("--threads", 2, preexec_fn=limit(resource.RLIMIT_AS, 300 * MB)), 1)
        self.assertEqual(self.sampler_threads("--threads", 2, preexec_fn=limit(resource.RLIMIT_AS, 2000 * MB)), 2)


@without_sanitizers
class PrivateMounts(HostTest):
    """Each command has mounts of its own, which nothing else on the machine sees."""
    UNSHARE = ("unshare", "--map-root-user", "--mount", "--propagation", "private")

    def setUp(self):
        super().setUp()
        if not shutil.which("unshare") or subprocess.run([*self.UNSHARE, "true"], capture_output=True).returncode:
            self.skipTest("not applicable: this system allows no private mounts")

    def after(self, script):
        return [*self.UNSHARE, "sh", "-ec", script + '; exec "$@"', "sh"]

    def test_output_to_a_file_that_is_mounted_in_a_read_only_folder_or_a_plain_one(self):
        (self.folder / "inside").mkdir()
        self.write("inside/results", "")
        for first in ("true", "mount --bind inside inside; mount -o remount,bind,ro inside"):
            outside = self.write("outside", "old" * 10000)
            self.call([*self.after(first + "; mount --bind outside inside/results"),
                       *command("reference", CASES / "quartic.ini", "--json", "--output", "inside/results")],
                      cwd=self.folder)
            self.assertIn("results", json.loads(outside.read_text()))
            self.assertEqual(os.listdir(self.folder / "inside"), ["results"])

    def test_the_limits_of_a_made_up_control_group(self):
        (self.folder / "groups/job/step").mkdir(parents=True)
        self.write("groups/job/memory.max", "100000000\n")
        self.write("groups/job/cpu.max", "50000 100000\n")
        self.write("cgroup", "0::/job/step\n")
        self.write("mountinfo", f"30 22 0:26 / {self.folder}/groups rw - cgroup2 cgroup2 rw\n")
        within = self.after("for name in cgroup mountinfo; do mount --bind $name /proc/$$/$name; done")
        self.assertEqual(self.sampler_threads(before=within, cwd=self.folder), 1)
        refusal = self.call([*within, *command("pimd", self.case, "--beads", 256, "--dt", 0.05, "--time", 1,
                                               "--replicas", 50000)], code=2, cwd=self.folder)
        self.assertIn("0.1 GB is all there is", refusal.stderr)


@without_sanitizers
class Library(HostTest):
    @classmethod
    def setUpClass(cls):
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.linked, cls.loading = folder / "linked", folder / "loading"
        compiler = ["cc", "-D_GNU_SOURCE", f"-I{ROOT}", "-fopenmp", "-frounding-math", "-Wl,--no-as-needed"]
        subprocess.run([*compiler, ROOT / "tests/hosts/linked.c", "-o", cls.linked, "-lgsl", "-lgslcblas",
                        "-lfftw3_omp", "-lfftw3", f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lringhop", "-lm"],
                       check=True)
        subprocess.run([*compiler, ROOT / "tests/hosts/loading.c", "-o", cls.loading, "-lfftw3", "-ldl"], check=True)

    def host(self, habit, answers=1, **options):
        done = self.call([self.linked, habit, self.case], **options)
        self.assertEqual([round(float(line) - ENERGY, 5) for line in done.stdout.split()], [0] * answers)
        return done

    def test_fewer_threads_than_were_asked_for(self):
        self.host("plain", env={"OMP_THREAD_LIMIT": "1"})
        self.host("plain", env={"OMP_DYNAMIC": "true", "OMP_NUM_THREADS": "1"})

    def test_calls_from_a_parallel_region(self):
        self.host("parallel", answers=2, env={"OMP_MAX_ACTIVE_LEVELS": "2", "OMP_THREAD_LIMIT": "2"})
        self.host("idle-parallel", env={"OMP_NUM_THREADS": "1,2", "OMP_MAX_ACTIVE_LEVELS": "0"})

    def test_a_limit_on_memory(self):
        small = limit(resource.RLIMIT_AS, 100 * MB)
        self.assertIn("ulimit -v", self.host("plain", answers=0, code=4, preexec_fn=small).stderr)
        self.host("plain", env={"OMP_NUM_THREADS": "1"}, preexec_fn=limit(resource.RLIMIT_AS, 300 * MB))

    def test_a_child_calculates_after_its_parent(self):
        self.host("fork")

    def test_traps_rounding_and_flush_to_zero(self):
        self.call([self.linked, "arithmetic", CASES / "morse-scan.ini"])

    def test_the_hosts_gsl_gets_no_calls_of_blas(self):
        bindings = self.host("plain", env={"LD_DEBUG": "bindings"}).stderr
        self.assertTrue(re.search(r"to \S+libopenblas.*`cblas_dgemm'", bindings))
        self.assertIsNone(re.search(r"file \S+libringhop.* to \S+libgslcblas", bindings))

    def test_blas_is_loaded_and_never_linked(self):
        for file in (BUILD / "lib/libringhop.so", command("compare")[0]):
            imports = self.call(["nm", "-D", "--undefined-only", file]).stdout
            self.assertEqual(re.findall(r"\b(?:cblas|LAPACKE)_\w+", imports), [], "add to common/host/blas_calls.c")

    def test_the_host_plans_with_fftw3_omp_at_the_same_time(self):
        self.host("plan")

    def test_the_host_uses_fftw_after_unloading_the_library(self):
        self.call([self.loading, BUILD / "lib/libringhop.so", CASES / "quartic.ini"])


@without_sanitizers
class Plugin(HostTest):
    FORK_DURING_A_RUN = """if True:
        import ctypes, os, signal, sys, threading
        library = ctypes.CDLL(sys.argv[1])
        library.rh_calc_new.restype = ctypes.c_void_p

        def run():
            calc = ctypes.c_void_p(library.rh_calc_new(0))
            return library.rh_calc_set(calc, b"plugin", b"moody.so") | library.rh_calc_run(calc, b"case.ini")

        stalled, writer = os.pipe()
        os.environ["STALL"] = str(writer)
        threading.Thread(target=run).start()
        os.read(stalled, 1)
        if os.fork() == 0:
            signal.alarm(int(sys.argv[2]))
            os._exit(run())
        os._exit(os.wait()[1] != 0)"""

    def build(self, *flags):
        self.write("case.ini", "[system]\ntemperature = 0.5\n[coordinate x]\nmass = 1\n")
        self.call(["cc", "-fPIC", f"-I{ROOT}", "-c", ROOT / "tests/hosts/moody.c"], cwd=self.folder)
        self.call(["cc", "-shared", *flags, "moody.o", "-o", "moody.so"], cwd=self.folder)

    def test_one_linked_with_fast_math_leaves_the_arithmetic_alone(self):
        self.build("-ffast-math")
        self.call(command("reference", "case.ini", "--plugin", "moody.so"), cwd=self.folder)

    def test_a_child_calculates_though_its_parent_was_inside_one(self):
        self.build()
        self.call([sys.executable, "-c", self.FORK_DURING_A_RUN, BUILD / "lib/libringhop.so", NEVER], cwd=self.folder)
