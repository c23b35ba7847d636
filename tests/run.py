#!/usr/bin/env python3
"""Runs the CUnit programs and the command-line tests, two at a time, and ends with one line of totals.

Usage: tests/run.py [WORD...] runs the suites and classes whose names hold one of the words; by default, all.
A word that starts with a dash leaves those out.
In the environment, BUILD names the build folder, and SANITIZE=1 says that it was built with sanitizers.
With CI=true a skipped test fails, unless its reason starts with "not applicable".
"""
import os
import re
import signal
import subprocess
import sys
import time
import unittest
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / os.environ.get("BUILD", "build")
CLI = ROOT / "tests" / "cli"
WORKERS = 2
HANG_SECONDS = 900
TOTALS = re.compile(r"^.*: (\d+) of (\d+) tests hold(?:, (\d+) skipped)?$", re.MULTILINE)

# Two jobs share the cores, so idle threads must sleep. A sanitizer's finding must not look like one of our exit codes.
ENVIRONMENT = {"OMP_WAIT_POLICY": "passive", "ASAN_OPTIONS": "exitcode=99:allocator_may_return_null=1",
               "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1", "PYTHONDONTWRITEBYTECODE": "1"}


def flatten(suite):
    for item in suite:
        yield from flatten(item) if isinstance(item, unittest.TestSuite) else [item]


def class_names(module):
    """One job for each class; or for the whole module if it does not load, so that the job shows why."""
    loader = unittest.TestLoader()
    try:
        classes = {type(test) for test in flatten(loader.loadTestsFromName(module))}
    except Exception:
        return [module]
    if loader.errors or not classes:
        return [module]
    return sorted(f"{module}.{kind.__name__}" for kind in classes if kind.__module__ == module)


def find_jobs():
    """{name: command}"""
    jobs = {}
    for path in sorted(CLI.glob("test_*.py")):
        jobs.update({name: [sys.executable, __file__, "--class", name] for name in class_names(path.stem)})
    for path in sorted(ROOT.glob("tests/unit/*.c")):
        jobs[f"unit/{path.stem}"] = [str(BUILD / "tests" / path.stem)]
    return jobs


def run_class(name):
    """Runs one unittest class, and reports in the words of a CUnit program."""
    result = unittest.TestResult()
    unittest.TestLoader().loadTestsFromName(name).run(result)
    faults = result.failures + result.errors + [(test, "expected to fail") for test in result.unexpectedSuccesses]
    skipped = set()
    for test, reason in result.skipped:
        if os.environ.get("CI") == "true" and not reason.startswith("not applicable"):
            faults.append((test, f"skipped in CI: {reason}"))
        else:
            print(f"SKIP {test}: {reason}")
            skipped.add(getattr(test, "test_case", test).id())
    for test, text in faults:
        print(f"FAIL {test}\n{text}")
    failed = {getattr(test, "test_case", test).id() for test, _ in faults}
    passed = max(0, result.testsRun - len(failed | skipped))
    print(f"{name}: {passed} of {passed + len(failed)} tests hold, {len(skipped - failed)} skipped")
    return 1 if failed else 0


def run_job(command, running):
    """(counts, output, seconds). A crash, a hang or a job without tests counts as a failure."""
    start = time.monotonic()
    environment = {key: value for key, value in os.environ.items() if key not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL")}
    try:
        process = subprocess.Popen(command, cwd=ROOT, env=ENVIRONMENT | environment, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace",
                                   start_new_session=True)
    except OSError as error:
        return Counter(failed=1), str(error), 0
    running.add(process)
    try:
        output = process.communicate(timeout=HANG_SECONDS)[0]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        output = process.communicate()[0] + f"\nstopped after {HANG_SECONDS} s"
    running.discard(process)
    passed, run, skipped = (int(number or 0) for number in (TOTALS.findall(output) or [("", "", "")])[-1])
    counts = Counter(passed=passed, failed=run - passed, skipped=skipped)
    if not counts["failed"] and (process.returncode != 0 or run + skipped == 0):
        counts["failed"] = 1
        output += f"\nended with status {process.returncode} after {run} tests"
    return counts, TOTALS.sub("", output).strip(), time.monotonic() - start


def summary(counts):
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    return f"{counts['passed']} passed, {counts['failed']} failed{skipped}"


def is_chosen(name, words):
    wanted = [word for word in words if not word.startswith("-")] or [""]
    return any(word in name for word in wanted) and not any(word[0] == "-" and word[1:] in name for word in words)


def run_all(words):
    jobs = {name: command for name, command in find_jobs().items() if is_chosen(name, words)}
    totals, failures, running = Counter(), [], set()
    pool = ThreadPoolExecutor(WORKERS)
    names = {pool.submit(run_job, command, running): name for name, command in jobs.items()}
    try:
        for job in as_completed(names):
            counts, output, seconds = job.result()
            totals.update(counts)
            print(f"{'FAIL' if counts['failed'] else 'ok':4} {names[job]:48} {summary(counts)} ({seconds:.1f} s)")
            if counts["failed"] or counts["skipped"]:
                print(output)
            if counts["failed"]:
                failures.append(names[job])
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in list(running):
            os.killpg(process.pid, signal.SIGKILL)
    if failures:
        print("Failures in:", ", ".join(failures))
    print(summary(totals))
    return 1 if failures or not totals["passed"] + totals["skipped"] else 0


if __name__ == "__main__":
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(CLI))
    sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    sys.exit(run_class(sys.argv[2]) if sys.argv[1:2] == ["--class"] else run_all(sys.argv[1:]))
