"""What the three programs share: help, streams, signals and failed writes."""
import json
import os
import pty
import re
import resource
import select
import shutil
import signal
import subprocess
import unittest

from support import BUILD, CASES, ProgramTest, command, run

PROGRAMS = ("reference", "pimd", "compare")
CASE = CASES / "paper-1.ini"
REHEARSAL = BUILD / "tests" / "rehearsal"


class Help(ProgramTest):
    def test_help_and_man_page_list_the_same_flags(self):
        for program in PROGRAMS:
            with self.subTest(program):
                in_help = set(re.findall(r"^  --([a-z-]+)", run(program, "--help").stdout, re.MULTILINE))
                page = run(program, "--man").stdout.replace("\\-", "-")
                self.assertEqual(in_help, set(re.findall(r"^\.B\n\\&--([a-z-]+)", page, re.MULTILINE)))
                self.assertLessEqual({"json", "threads", "beta", "temperature", "set", "observe", "version"}, in_help)

    @unittest.skipUnless(shutil.which("groff"), "groff is not installed")
    def test_man_pages_are_sound_roff(self):
        for program in PROGRAMS:
            done = subprocess.run(["groff", "-k", "-man", "-ww", "-Tutf8", "-P-cbou"], capture_output=True,
                                  input=run(program, "--man").stdout.encode())
            self.assertEqual(done.stderr, b"")
            self.assertIn(b"--temperature T", done.stdout)

    def test_version(self):
        for program in PROGRAMS:
            self.assertRegex(run(program, "--version").stdout, rf"^ringhop-{program} \d+\.\d+\.\d+ \(\S+\)\n$")

    def test_a_mistake_is_told_once_on_standard_error(self):
        done = self.refused("pimd", CASE, "--beeds", 4, saying="unknown flag --beeds; the nearest is --beads")
        self.assertEqual((done.stdout, done.stderr.count("\n")), ("", 1))
        self.refused("compare", "chek", CASE, saying="nearest is 'check'")
        self.refused("reference", saying="Usage: ringhop-reference CASE")


class Output(ProgramTest):
    def test_output_file_gets_the_results(self):
        path = self.write("results.json", "old")
        done = run("reference", CASE, "--json", "--output", path)
        self.assertEqual((done.returncode, done.stdout), (0, ""))
        self.assertEqual(json.loads(path.read_text())["results"], self.json("reference", CASE)["results"])
        self.assertEqual(os.listdir(self.folder), ["results.json"])

    def test_a_failed_run_or_write_keeps_the_old_file(self):
        path = self.write("results.txt", "old")
        self.refused("reference", self.folder / "none.ini", "--output", path, saying="none.ini")
        self.refused("reference", CASE, "--output", path, saying="results.txt: cannot write", code=4,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)))
        self.assertEqual((path.read_text(), os.listdir(self.folder)), ("old", ["results.txt"]))

    def test_hard_links_stay_and_are_never_left_half_written(self):
        path, twin = self.write("results.json", "old" * 100), self.folder / "twin"
        os.link(path, twin)
        self.refused("reference", CASE, "--output", path, saying="cannot write", code=4,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)))
        self.assertEqual(twin.read_text(), "old" * 100)
        self.assertEqual(run("reference", CASE, "--json", "--output", path).returncode, 0)
        self.assertIn("results", json.loads(twin.read_text()))
        self.assertTrue(twin.samefile(path))

    def test_a_bad_place_is_refused_before_a_long_run(self):
        self.refused("pimd", CASE, "--time", "1e9", "--output", self.folder / "none" / "a", saying="cannot write",
                     code=4, timeout=60)

    def test_no_file_replaces_the_case_or_another_file(self):
        case = self.write("case.ini", CASE.read_text())
        self.refused("reference", case, "--output", "./case.ini", cwd=self.folder, saying="is the case itself")
        os.link(case, self.folder / "twin")
        self.refused("reference", case, "--output", self.folder / "twin", saying="is the case itself")
        self.refused("pimd", case, "--histogram", case, saying="is the case itself")
        self.refused("pimd", case, "--checkpoint", "new", "--output", self.folder / "new", cwd=self.folder,
                     saying="already the file of --checkpoint")
        self.assertEqual(case.read_text(), CASE.read_text())

    def test_a_full_disk_exits_4(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run(command("reference", CASE), stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 4)
        self.assertIn("standard output: cannot write: No space", done.stderr)

    def test_a_closed_pipe_is_silent(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for words in (("reference", CASE, "--quiet"), ("reference", CASE, "--quiet", "--output", "/dev/stdout"),
                      ("pimd", "--help"), ("compare", "--man")):
            done = subprocess.run(command(*words), stdout=writer, stderr=subprocess.PIPE, text=True)
            self.assertEqual((done.returncode, done.stderr), (4, ""))


class Progress(ProgramTest):
    def start(self, stderr):
        process = subprocess.Popen([REHEARSAL, "wait"], stderr=stderr, env=os.environ | {"TERM": "xterm"})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_a_terminal_shows_the_time_left_and_is_cleared_for_the_error(self):
        screen, line = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, line)
        process, shown = self.start(line), b""

        def read_until(text):
            nonlocal shown
            while text not in shown:
                self.assertTrue(select.select([screen], [], [], 60)[0], shown)
                shown += os.read(screen, 4096)

        read_until(b"sampling: 25%, 3.0 h left")
        process.send_signal(signal.SIGINT)
        read_until(b"left\r\x1b[Kstopped")
        self.assertEqual(process.wait(60), 4)

    def test_a_pipe_gets_no_progress(self):
        process = self.start(subprocess.PIPE)
        with process.stderr:
            self.assertEqual(process.stderr.readline(), b"waiting\n")
            self.assertRaises(subprocess.TimeoutExpired, process.wait, 1)
            process.terminate()
            self.assertEqual((process.wait(60), process.stderr.read()), (4, b"stopped\n"))
