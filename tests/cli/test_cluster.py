"""Real MPI jobs on this machine, over shared memory."""
import json
import os
import shutil
import subprocess
import unittest

from sampling import slow
from support import BUILD, CASES, ProgramTest, command, run

CASE = CASES / "paper-1.ini"
REHEARSAL = BUILD / "tests" / "rehearsal"
HAS_MPI = shutil.which("mpirun") and (BUILD / "lib" / "ringhop" / "mpi.so").exists()
SETTINGS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_btl": "self,vader",
            "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
            "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_mpi_yield_when_idle": "1",
            "OMPI_MCA_odls_base_sigkill_timeout": "0",
            "LSAN_OPTIONS": "detect_leaks=0"}  # Open MPI does not free all that it allocates
TIMINGS = ("seconds", "threads", "ranks")


def mpirun(*words, **options):
    environment = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"} | SETTINGS
    return subprocess.run(["mpirun", "--oversubscribe", "--bind-to", "none", *map(str, words)], env=environment,
                          capture_output=True, text=True, timeout=300, **options)


def numbers(text):
    """A JSON document without what may differ between two runs."""
    return json.loads(text, object_hook=lambda item: {key: item[key] for key in item if key not in TIMINGS})


@unittest.skipUnless(HAS_MPI, "Open MPI is not installed")
class SameBits(ProgramTest):
    def assert_same(self, program, *arguments, ranks=(2, 3)):
        alone = run(program, *arguments, "--json", "--threads", 1)
        self.assertIn(alone.returncode, (0, 3), alone.stderr)
        for count in ranks:
            job = mpirun("-n", count, *command(program, *arguments, "--json", "--threads", 1))
            self.assertEqual(job.returncode, alone.returncode, job.stderr)
            self.assertEqual(numbers(job.stdout), numbers(alone.stdout))

    @slow
    def test_sampler_with_hops(self):
        self.assert_same("pimd", CASE, "--beads", 4, "--dt", 0.05, "--time", 2e4, "--replicas", 77)

    def test_sampler_with_a_tolerance(self):
        self.assert_same("pimd", CASES / "quartic.ini", "--observe", "energy", "--tolerance", 0.02)

    def test_sampler_with_a_ratio(self):
        self.assert_same("pimd", CASES / "rabi.ini", "--observe", "log_z", "--ratio", "g=0.5", "--beads", 4,
                         "--time", 5e3, "--replicas", 21, ranks=(2,))

    def test_more_ranks_than_replicas(self):
        self.assert_same("pimd", CASE, "--beads", 4, "--dt", 0.05, "--time", 2e3, "--replicas", 2, ranks=(3,))

    def test_check(self):
        self.assert_same("compare", "check", CASE, "--beads", 4, "--dt", 0.05, "--time", 2e4)

    def test_check_of_a_curve(self):
        self.assert_same("compare", "check", CASES / "two-state-oscillator.ini", "--correlate", "position", "--kind",
                         "imaginary", "--beads", 4, ranks=(2,))

    def test_check_of_a_bath(self):
        self.assert_same("compare", "check", CASES / "bath-100.ini", ranks=(2,))

    def test_checkpoint_goes_on_with_other_ranks(self):
        flags = ("pimd", CASE, "--beads", 4, "--dt", 0.05, "--replicas", 64, "--json")
        saving = ("--checkpoint", self.folder / "state")
        self.assertIn(mpirun("-n", 2, *command(*flags, *saving, "--time", 1e4)).returncode, (0, 3))
        longer = mpirun("-n", 3, *command(*flags, *saving, "--time", 2e4))
        self.assertEqual(numbers(longer.stdout)["results"], numbers(run(*flags, "--time", 2e4).stdout)["results"])


@unittest.skipUnless(HAS_MPI, "Open MPI is not installed")
class Endings(ProgramTest):
    def assert_ends(self, job, code, message):
        self.assertEqual((job.returncode, job.stderr.count(message)), (code, 1), job.stderr)

    def test_only_the_first_rank_speaks_and_ranks_share_the_cores(self):
        job = mpirun("-n", 3, REHEARSAL, "team", "finish")
        self.assert_ends(job, 3, "not sure")
        self.assert_ends(job, 3, f"warning: {max(1, len(os.sched_getaffinity(0)) // 3)} threads")
        self.assertEqual(job.stdout, "bcc\nbcc\n")

    def test_a_failure_on_one_rank_ends_all(self):
        output = self.folder / "results"
        self.assert_ends(mpirun("-n", 3, REHEARSAL, "team", "fail", "--output", output), 4,
                         "the disk is full (on rank 2)")
        self.assertFalse(output.exists())

    def test_a_rank_that_leaves_early_ends_all(self):
        self.assert_ends(mpirun("-n", 2, REHEARSAL, "team", "leave"), 4, "some ranks finished")

    def test_a_mistake_on_all_ranks_is_told_once(self):
        self.assert_ends(mpirun("-n", 2, *command("pimd", CASE, "--beeds", 4)), 2, "unknown flag")

    def test_a_case_that_one_rank_lacks_or_has_changed(self):
        self.write("case.ini", CASE.read_text())
        other = self.folder / "other"
        other.mkdir()
        rank = command("pimd", "case.ini")
        words = ("-n", 1, "-wdir", self.folder, *rank, ":", "-n", 1, "-wdir", other, *rank)
        self.assert_ends(mpirun(*words), 2, "(on rank 1)")
        (other / "case.ini").write_text(CASE.read_text().replace("mass = 10", "mass = 11"))
        self.assert_ends(mpirun(*words), 2, "rank 1 has read another case")


@unittest.skipUnless(HAS_MPI, "Open MPI is not installed")
@unittest.skipIf(os.environ.get("SANITIZE"), "not applicable: the sanitizers must be the first library")
class ThreadLevel(ProgramTest):
    SINGLE = """#include <mpi.h>
        int MPI_Init_thread(int *count, char ***words, int wanted, int *granted)
        { return PMPI_Init_thread(count, words, MPI_THREAD_SINGLE, granted); }"""

    def test_an_mpi_without_threads_gets_none(self):
        layer = self.folder / "single.so"
        subprocess.run(["mpicc", "-shared", "-fPIC", self.write("single.c", self.SINGLE), "-o", layer], check=True)
        job = mpirun("-n", 2, "-x", f"LD_PRELOAD={layer}", REHEARSAL, "team", "finish", "--threads", 2)
        self.assertEqual(job.stderr.count("MPI_THREAD_SINGLE"), 1, job.stderr)
        self.assertIn("warning: 1 threads", job.stderr)


class WithoutMpi(ProgramTest):
    def test_a_plain_run_loads_no_mpi(self):
        batch_script = {"SLURM_NTASKS": "4", "SLURM_PROCID": "0", "LD_DEBUG": "files"}
        loaded = run("pimd", "--version", env=os.environ | batch_script).stderr
        self.assertIn("libc.so", loaded)
        self.assertNotIn("libmpi", loaded)

    def test_a_build_without_mpi_says_so_under_a_launcher(self):
        (self.folder / "bin").mkdir()
        program = shutil.copy(command("reference")[0], self.folder / "bin")
        launched = os.environ | {"PMI_SIZE": "2", "PMI_RANK": "0"}
        done = subprocess.run([program, CASE], env=launched, capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stdout), (4, ""))
        self.assertIn("built without MPI", done.stderr)
        done = subprocess.run([program, CASE], env=launched | {"RINGHOP_MPI": "0"}, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
