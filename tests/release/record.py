#!/usr/bin/env python3
"""Records what a release does, and keeps checkpoints that it writes.

Usage: record.py FOLDER BUILD, where FOLDER has the release's lists and inputs, and BUILD is a build of that release.
"""
import json
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import releases


@contextmanager
def workplace(release):
    with tempfile.TemporaryDirectory() as scratch:
        releases.lay_out(release, Path(scratch))
        yield Path(scratch)


def cut_off(build, folder, words, share):
    """Stops the run by SIGTERM after that share of the time that it takes."""
    started = time.monotonic()
    releases.run(build, folder, *words[:-3])
    seconds = time.monotonic() - started
    process = subprocess.Popen([build / "bin" / f"ringhop-{words[0]}", *words[1:]], cwd=folder)
    time.sleep(seconds * share)
    process.terminate()
    assert process.wait() == 4, "the run ended before it could be stopped"


def keep_checkpoint(release, build, name, share, words):
    """Returns what the release gives when it is run again on the checkpoint, and then for a longer time."""
    words = [*words, "--checkpoint", name, "--json"]
    with workplace(release) as folder:
        if share == 1:
            releases.run(build, folder, *words)
        else:
            cut_off(build, folder, words, share)
        releases.copy(folder / name, release / "checkpoints" / name)
        again = json.loads(releases.run(build, folder, *words).stdout)
        if words[0] != "pimd" or "--tolerance" in words:
            return {"again": again}
        longer = releases.run(build, folder, *words, "--time", str(1.25 * again["settings"]["time"]))
        return {"again": again, "longer": json.loads(longer.stdout)}


def main(release, build):
    record = {"flags": releases.flags(build), "symbols": releases.symbols(build / "lib" / "libringhop.so"),
              "commands": {}, "checkpoints": {}}
    for name, words in releases.lines_of(release / "commands.txt").items():
        with workplace(release) as folder:
            record["commands"][name] = releases.outcome(build, folder, words)
    for name, (share, *words) in releases.lines_of(release / "checkpoints.txt").items():
        record["checkpoints"][name] = keep_checkpoint(release, build, name, float(share), words)
    with workplace(release) as folder:
        record["host"] = releases.host_results(release, build, folder)
    (release / "record.json").write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
