"""SIGINT and SIGTERM end every program with code 4, wherever it is, and what it has so far is marked as partial."""
import json
import os
import signal
import subprocess
import time
from pathlib import Path

from support import BUILD, CASES, ProgramTest, command

CASE = CASES / "paper-1.ini"
REHEARSAL = BUILD / "tests" / "rehearsal"
NEVER = 30  # seconds: long for any machine, and short of the minute that a checkpoint gets
STATE, CPU_TICKS = 0, slice(11, 13)


def status_of(process):
    return Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()


class SignalTest(ProgramTest):
    def start(self, words, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        process = self.enterContext(subprocess.Popen(words, **options))
        self.addCleanup(process.kill)
        return process


class PartialResults(SignalTest):
    def rehearse(self, *words):
        process = self.start([REHEARSAL, "partial", *words])
        self.assertEqual(process.stderr.readline(), "waiting\n")
        process.send_signal(signal.SIGINT)
        return process

    def test_they_are_marked_and_never_reach_the_output_file(self):
        path = self.folder / "results"
        for cue, answer in (("print", "late"), ("fail", "early"), ("deaf", "early")):
            text, data = self.rehearse(cue), self.rehearse(cue, "--json", "--output", path)
            self.assertEqual((text.wait(NEVER), data.wait(NEVER)), (4, 4))
            self.assertRegex(text.stdout.read(), rf"\APARTIAL RESULTS.*\n{answer}\n\Z")
            self.assertEqual(json.load(data.stdout), {"answer": answer, "partial": True})
            self.assertIn("stopped", data.stderr.read())
            self.assertEqual(os.listdir(self.folder), [])

    def test_a_checkpoint_is_waited_for_until_a_second_ctrl_c(self):
        process = self.rehearse("save")
        self.assertRaises(subprocess.TimeoutExpired, process.wait, 3)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(NEVER), 4)


class Working(SignalTest):
    def test_every_program_exits_4_and_leaves_no_output_file(self):
        path = self.folder / "results"
        long_runs = (["reference", CASES / "pyrazine-4.ini", "--temperature", "600 K"], ["pimd", CASE, "--time", "1e9"],
                     ["compare", "check", CASE, "--time", "1e9"], ["compare", "paper", "--out", self.folder / "paper"])
        for words in long_runs:
            with self.subTest(words):
                process = self.start(command(*words, "--threads", 1, "--output", path))
                while sum(map(int, status_of(process)[CPU_TICKS])) < 0.1 * os.sysconf("SC_CLK_TCK"):
                    self.assertIsNone(process.poll())
                    time.sleep(0.02)
                process.send_signal(signal.SIGINT)
                self.assertIn("signal", process.communicate(timeout=NEVER)[1])
                self.assertEqual((process.returncode, path.exists()), (4, False))


class Blocked(SignalTest):
    def stop_when_blocked(self, processes, number):
        for process in processes:
            naps = 0
            while naps < 5:
                self.assertIsNone(process.poll())
                naps = naps + 1 if status_of(process)[STATE] == "S" else 0
                time.sleep(0.02)
            process.send_signal(number)
        self.assertEqual([process.wait(NEVER) for process in processes], [4] * len(processes))

    def test_reading_the_case(self):
        os.mkfifo(fifo := self.folder / "case.ini")
        self.addCleanup(os.close, os.open(fifo, os.O_RDWR))
        for number in (signal.SIGINT, signal.SIGTERM):
            self.stop_when_blocked([self.start(command(*words, fifo))
                                    for words in (["reference"], ["pimd"], ["compare", "check"])], number)

    def test_writing_to_a_fifo_or_a_full_pipe(self):
        os.mkfifo(fifo := self.folder / "fifo")
        reader, full = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, full)
        os.set_blocking(full, False)
        with self.assertRaises(BlockingIOError):
            while True:
                os.write(full, bytes(4096))
        os.set_blocking(full, True)
        sample = command("pimd", CASE, "--time", 20, "--beads", 4, "--threads", 1)
        self.stop_when_blocked([self.start([*sample, "--output", fifo]),
                                self.start([*sample, "--histogram", fifo, "--checkpoint", self.folder / "saved"]),
                                self.start(sample, stdout=full, stderr=full),
                                self.start(command("reference", CASE, "--threads", 1), stdout=full)], signal.SIGTERM)
