"""Checkpoints: real runs, stopped and killed, must end on the bits of one that was left alone."""
import json
import random
import resource
import shutil
import signal
import subprocess
import time

from sampling import SANITIZED, SamplerTest
from support import CASES, ROOT, command

HOPS = [CASES / "rotor.ini", "--beads", 6, "--eta", "auto", "--replicas", 19, "--observe", "alignment,potential"]
KEPT = ROOT / "tests" / "fuzz" / "corpus" / "checkpoint"


def substance(out):
    return out["results"], out["settings"], {key: value for key, value in out["run"].items() if key != "seconds"}


class CheckpointTest(SamplerTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "run.chk"

    def stamp(self):
        return self.file.stat().st_mtime_ns if self.file.exists() else None

    def start(self, *flags):
        """Returns once the run has saved something, or ended."""
        before = self.stamp()
        process = subprocess.Popen(command("pimd", *flags, "--checkpoint", self.file, "--checkpoint-every", 1e-3,
                                           "--json"), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.kill)
        while self.stamp() == before and process.poll() is None:
            time.sleep(0.001)
        return process


class Killing(CheckpointTest):
    def test_a_hundred_kills_at_random_moments(self):
        rng, length = random.Random(1), 0.25 if SANITIZED else 1
        runs = [[*HOPS, "--time", 6e4 * length],
                [CASES / "paper-2.ini", "--beads", 5, "--dt", 0.02, "--time", 3e4 * length],
                [CASES / "rotor.ini", "--tolerance", 4e-3, "--observe", "alignment"],
                [CASES / "quartic.ini", "--tolerance", 0.01 / length ** 0.5, "--integrator", "baoab"]]
        expected = [substance(self.sample(*flags)) for flags in runs]
        kills = turn = 0
        while kills < (8 if SANITIZED else 100) or turn < len(runs):
            flags = runs[turn % len(runs)]
            self.file.unlink(missing_ok=True)
            for _ in range(2 if SANITIZED else 13):
                process = self.start(*flags, "--threads", rng.randint(1, 3))
                time.sleep(rng.uniform(0, 0.06))
                process.kill()
                errors = process.communicate()[1]
                self.assertIn(process.returncode, (0, -signal.SIGKILL), errors)
                if process.returncode == 0:
                    break
                kills += 1
            self.assertEqual(substance(self.sample(*flags, "--checkpoint", self.file)), expected[turn % len(runs)])
            turn += 1

    def test_a_signal_saves_and_exits_4(self):
        for number in (signal.SIGTERM, signal.SIGINT):
            process = self.start(*HOPS, "--time", 1e9)
            process.send_signal(number)
            out, errors = process.communicate()
            self.assertEqual(process.returncode, 4)
            self.assertTrue(out == "" or json.loads(out)["partial"])  # there is nothing to show in burn-in
            self.assertIn("goes on from", errors)
        self.assertEqual(substance(self.sample(*HOPS, "--time", 5e4, "--checkpoint", self.file)),
                         substance(self.sample(*HOPS, "--time", 5e4)))


class Files(CheckpointTest):
    def saved(self, *flags):
        return self.sample(*HOPS, "--checkpoint", self.file, *flags)

    def untouched(self, *flags, saying, **options):
        before = self.file.read_bytes()
        self.refused("pimd", *flags, "--checkpoint", self.file, saying=saying, **options)
        self.assertEqual(self.file.read_bytes(), before)

    def test_a_longer_time_extends_a_finished_run(self):
        first = self.saved("--time", 7777)
        self.assertEqual(substance(self.saved("--time", 7777)), substance(first))
        self.assertEqual(substance(self.saved("--time", 2e4)), substance(self.sample(*HOPS, "--time", 2e4)))
        self.untouched(*HOPS, "--time", 1e4, saying="already sampled")

    def test_another_run_is_refused_with_the_difference(self):
        self.saved("--time", 1e4)
        for flags, saying in ((["--seed", 2], "seed 1, and this one has 2"), (["--beta", 7], "beta 8"),
                              (["--beads", 7], "beads 6"), (["--dt", 0.1], 'dt "auto"'),
                              (["--tolerance", 0.1], "tolerance none"), (["--observe", "energy"], "quantities")):
            self.untouched(*HOPS, *flags, saying=saying)
        other = self.case((CASES / "rotor.ini").read_text().replace("V01 = 0.1", "V01 = 0.11"))
        self.untouched(other, *HOPS[1:], saying="fingerprint")

    def test_a_damaged_file_is_refused(self):
        self.saved("--time", 1e4)
        good = self.file.read_bytes()
        flipped = good[:5000] + bytes([good[5000] ^ 1]) + good[5001:]
        for content in (flipped, good[:-1], good[:300], good + b"\0", b"", b"results of a week\n" * 9):
            self.file.write_bytes(content)
            self.untouched(*HOPS, "--time", 1e4, saying="damaged")

    def test_a_full_disk_keeps_the_last_good_file(self):
        def fill():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
        self.saved("--time", 1e4)
        self.untouched(*HOPS, "--time", 2e4, saying="run.chk", code=4, preexec_fn=fill)
        self.assertEqual(list(self.folder.iterdir()), [self.file])

    def test_format_1_still_opens(self):
        shutil.copy(KEPT / "format-1", self.file)
        out = self.sample(CASES / "rabi.ini", "--beads", 2, "--eta", 2, "--replicas", 2, "--observe", "displacement",
                          "--time", 2e4, "--checkpoint", self.file)
        self.assertEqual(out["settings"]["kernel"], "generic")
        exact = self.json("reference", CASES / "rabi.ini", "--beads", 2)["results"]["displacement"]["value"]
        self.assert_covers(out["results"]["displacement"], exact, 0.05)
