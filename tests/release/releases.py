"""What recording a release and testing against it share. Each folder here is one release; README.md describes it."""
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
COMMANDS = ("reference", "pimd", "compare check", "compare study", "compare paper")


def lines_of(path):
    """{name: the other words}"""
    rows = [shlex.split(line) for line in path.read_text().splitlines() if not line.startswith("#")]
    return {name: words for name, *words in rows}


def lay_out(release, folder):
    """Fills `folder` with the release's inputs, and its plug-in built against its own header."""
    shutil.copytree(release / "inputs", folder, dirs_exist_ok=True)
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", f"-I{release}", release / "plugin.c", "-o", folder / "plugin.so",
                    "-lm"], check=True)


def copy(source, target):
    (shutil.copytree if source.is_dir() else shutil.copy)(source, target)


def run(build, folder, program, *arguments):
    return subprocess.run([build / "bin" / f"ringhop-{program}", *arguments], cwd=folder, capture_output=True,
                          text=True, timeout=600)


def content(path):
    """What is promised of a file: all of a JSON document, the header of a table, and else that it is there."""
    if path.suffix == ".json":
        return json.loads(path.read_text())
    return path.read_text().splitlines()[0].split(",") if path.suffix == ".csv" else None


def outcome(build, folder, words):
    """A command's exit code, its JSON, and the files that it adds to `folder`."""
    before = set(folder.rglob("*"))
    done = run(build, folder, *words)
    files = {str(path.relative_to(folder)): content(path) for path in sorted(set(folder.rglob("*")) - before)}
    return {"exit": done.returncode, "json": json.loads(done.stdout or "null"), "files": files}


def flags(build):
    """{command: its flags}, from the programs' help."""
    helps = {command: run(build, HERE, *command.split(), "--help").stdout for command in COMMANDS}
    return {command: sorted(set(re.findall(r"^  (--[a-z-]+)", text, re.M))) for command, text in helps.items()}


def symbols(library):
    listing = subprocess.run(["nm", "-g", "--defined-only", *(["-D"] if library.suffix == ".so" else []), library],
                             capture_output=True, text=True, check=True).stdout
    return sorted(re.findall(r" T (\w+)", listing))


def host_results(release, build, folder, options=()):
    """{name: [value, uncertainty]} from the release's host program, linked with the build's shared library."""
    subprocess.run(["cc", *options, f"-I{release}", release / "host.c", "-o", folder / "host", f"-L{build / 'lib'}",
                    "-l:libringhop.so.0", f"-Wl,-rpath,{build / 'lib'}"], check=True)
    done = subprocess.run([folder / "host", release / "inputs" / "rabi.ini"], capture_output=True, text=True,
                          check=True)
    return {name: [float(x) for x in numbers] for name, *numbers in map(str.split, done.stdout.splitlines())}
