"""What a release offered keeps working, and what it wrote still opens. tests/release/README.md describes the data."""
import json
import math
import sys

from sampling import INTERVALS, SANITIZED
from support import BUILD, ROOT, ProgramTest

sys.path.insert(0, str(ROOT / "tests" / "release"))
import releases  # noqa: E402

RELEASES = {path.parent: json.loads(path.read_text()) for path in sorted(releases.HERE.glob("*/record.json"))}
# A key that says what is wrong, or what to do, is there only if this very run has that to say.
OCCASIONAL = {"advice"}
HOST_OPTIONS = ["-fsanitize=address,undefined"] if SANITIZED else []


def kind_of(value):
    return "number" if type(value) in (int, float) else type(value).__name__


def uncertainty(result):
    return INTERVALS * (result["ci95"] or 0) if "ci95" in result else result["error"]


class ReleaseTest(ProgramTest):
    def workplace(self, release, name):
        folder = self.folder / release.name / name
        releases.lay_out(release, folder)
        return folder

    def assert_keeps(self, found, released, where="the document"):
        """Every key is still there, with a value of the same type, and every result agrees within both errors."""
        if released is None:
            return
        self.assertEqual(kind_of(found), kind_of(released), where)
        if isinstance(released, list) and released and found:
            for item, released_item in zip(found, released):
                self.assert_keeps(item, released_item, where + "[]")
        elif isinstance(released, list):
            self.assertEqual(bool(found), bool(released), where)
        elif isinstance(released, dict):
            for key in released.keys() - OCCASIONAL:
                self.assertIn(key, found, where)
                self.assert_keeps(found[key], released[key], f"{where}.{key}")
            if "value" in released and released.get("reliable", released.get("converged")):
                self.assertLessEqual(abs(found["value"] - released["value"]),
                                     uncertainty(found) + uncertainty(released) + 1e-12, where)


class Interface(ReleaseTest):
    def test_every_flag_is_still_listed_and_is_tried(self):
        listed = releases.flags(BUILD)
        for release, record in RELEASES.items():
            lines = releases.lines_of(release / "commands.txt").values()
            for command, flags in record["flags"].items():
                self.assertLessEqual(set(flags), set(listed[command]), command)
                tried = {word for words in lines if words[0] == command.split()[0] for word in words}
                self.assertEqual(set(flags) - tried, {"--help", "--version", "--man"}, command)
        for program in ("reference", "pimd", "compare"):
            self.assertRegex(releases.run(BUILD, self.folder, program, "--version").stdout, r"\d+\.\d+\.\d+")
            self.assertIn(".TH", releases.run(BUILD, self.folder, program, "--man").stdout)

    def test_commands_keep_their_exit_codes_keys_and_columns(self):
        for release, record in RELEASES.items():
            self.assertEqual({outcome["exit"] for outcome in record["commands"].values()}, {0, 1, 2, 3, 4})
            for name, words in releases.lines_of(release / "commands.txt").items():
                with self.subTest(name, release=release.name):
                    found = releases.outcome(BUILD, self.workplace(release, name), words)
                    released = record["commands"][name]
                    self.assertEqual(found["exit"], released["exit"])
                    self.assert_keeps(found["json"], released["json"])
                    self.assertLessEqual(set(released["files"]), set(found["files"]))
                    for file, content in released["files"].items():
                        if isinstance(content, list):
                            self.assertEqual(found["files"][file][:len(content)], content, file)
                        else:
                            self.assert_keeps(found["files"][file], content, file)


class Library(ReleaseTest):
    def test_both_libraries_keep_their_symbols(self):
        for record in RELEASES.values():
            for library in ("libringhop.so", "libringhop.a"):
                self.assertLessEqual(set(record["symbols"]), set(releases.symbols(BUILD / "lib" / library)))

    def test_a_host_built_against_the_old_header_gets_the_same_results(self):
        for release, record in RELEASES.items():
            found = releases.host_results(release, BUILD, self.folder, HOST_OPTIONS)
            for name, (value, error) in record["host"].items():
                self.assertLessEqual(abs(found[name][0] - value), INTERVALS * math.hypot(error, found[name][1]), name)

    def test_the_old_sources_compile_against_the_new_header(self):
        for release, record in RELEASES.items():
            updated = self.folder / release.name
            releases.copy(release, updated)
            releases.copy(ROOT / "include" / "ringhop.h", updated)
            releases.lay_out(updated, self.folder)
            found = releases.host_results(updated, BUILD, self.folder, ["-Wall", "-Werror", *HOST_OPTIONS])
            self.assertLessEqual(set(record["host"]), set(found))


class Checkpoints(ReleaseTest):
    def assert_same_run(self, found, released):
        """The same scheme gives the same trajectory, but for the last bits of another machine's exp and log. Any other
        scheme, or a fresh start, would be off by about the interval."""
        self.assertEqual({key: found["settings"].get(key) for key in released["settings"]}, released["settings"])
        for name, result in released["results"].items():
            self.assertLessEqual(abs(found["results"][name]["value"] - result["value"]), 1e-3 * result["ci95"], name)
            self.assertEqual(found["results"][name]["reliable"], result["reliable"], name)

    def resume(self, folder, words):
        done = releases.run(BUILD, folder, *words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_each_opens_with_its_command_and_goes_on_as_the_release_would(self):
        for release, record in RELEASES.items():
            for name, (_, *words) in releases.lines_of(release / "checkpoints.txt").items():
                if SANITIZED and name == "burn-in":  # it has five times the steps of any other
                    continue
                with self.subTest(name, release=release.name):
                    folder, released = self.workplace(release, name), record["checkpoints"][name]
                    releases.copy(release / "checkpoints" / name, folder / name)
                    words += ["--checkpoint", name, "--json"]
                    for _ in range(2):  # the second time from what this version has saved
                        self.assert_same_run(self.resume(folder, words), released["again"])
                    if "longer" in released:
                        longer = ["--time", repr(released["longer"]["settings"]["time"])]
                        self.assert_same_run(self.resume(folder, words + longer), released["longer"])

    def test_the_results_come_from_the_file(self):
        """A run that started afresh could end on the same numbers. Only one that reads the file knows its length."""
        for release in RELEASES:
            _, *words = releases.lines_of(release / "checkpoints.txt")["finished"]
            folder = self.workplace(release, "finished")
            releases.copy(release / "checkpoints" / "finished", folder / "state")
            done = releases.run(BUILD, folder, *words, "--checkpoint", "state", "--time", "1e4")
            self.assertEqual(done.returncode, 2)
            self.assertIn("already sampled", done.stderr)
