#!/usr/bin/env python3
"""Solves the large benchmark models, and writes their values into reports/exact for other codes to test against.

    tests/bench/exact_values.py [FOLDER]

With a FOLDER that holds the JSON models of Pibronic, it solves those instead. Run it from the project's root.
"""
import csv
import json
import shlex
import sys
from math import ceil, floor, log10
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from support import ROOT, run  # noqa: E402

OUT = ROOT / "reports" / "exact"
ROOM = ("--temperature", "300 K")
MODELS = (
    ("cases/spin-boson.ini", 1e-5, "Two levels in an Ohmic bath"),
    ("cases/electron-transfer.ini", 1e-5, "A donor and an acceptor in a Debye solvent, at 300 K"),
    ("cases/two-baths.ini", 1e-5, "Two levels in two baths that do not commute"),
    ("cases/damped-oscillator.ini", 1e-3, "An oscillator with strong friction"),
    ("cases/fmo-300.ini", 1e-4, "The seven sites of FMO, each in a Debye bath, at 300 K"),
    ("cases/fmo-77.ini", 1e-4, "The same at 77 K"),
    ("cases/holstein-10.ini", 3e-4, "A Holstein ring of ten sites"),
    ("cases/bath-100.ini", 1e-7, "Two levels and 100 modes that are written as coordinates"),
    ("cases/pyrazine-4.ini", 1e-5, "Pyrazine with four modes, to first order, at 300 K"),
    ("cases/pyrazine-24.op", 3e-4, "Pyrazine with 24 modes, to second order, within the well of S1", *ROOM),
    ("tests/models/two-mode.op", 1e-7, "An MCTDH operator with two modes", *ROOM),
    ("tests/models/three-mode.op", 1e-6, "An MCTDH operator with three levels and three modes", *ROOM),
    ("tests/models/small-lvc.template", 1e-5, "A SHARC model with spin-orbit coupling", *ROOM),
)
MEANING = """Values are in atomic units, and the heat capacity is in units of Boltzmann's constant. Each error covers
every truncation, and the digits that are left off; [the manual](../../docs/reference.md#baths-and-many-modes) says how
it is found. With a `[bath]`, `energy`, `heat_capacity` and `log_z` are those of the whole less those of the free baths,
and `potential` and `kinetic` are the system's own. Modes that are written as coordinates count in every result."""
OWN = f"""# Exact thermal averages of benchmark models

These are for other codes to test against. [values.csv](values.csv) has the same numbers, and
[a second page](pibronic.md) has the models of Pibronic. Each case file gives its Hamiltonian and its source.

{MEANING}"""
PIBRONIC = f"""# Exact thermal averages of Pibronic's models

The files are Neil Raymond's, from the tests and examples of github.com/ngraymon/Pibronic at commit 9aae4cf. They are
not part of ringhop. [pibronic.csv](pibronic.csv) has the same numbers.

{MEANING}"""


def rounded(result):
    """The value and its error as text. The error has two digits, and covers the rounding of the value."""
    place = floor(log10(result["error"])) - 1
    error = (ceil(result["error"] / 10**place + 0.5)) * 10**place
    return f"{result['value']:.{max(-place, 0)}f}", f"{error:.1e}"


def publish(models, folder, heading, page, table, command):
    sections, rows = [heading], [("case", "quantity", "value", "error", "command")]
    for path, tolerance, about, *flags in models:
        words = [path, *flags, "--tolerance", f"{tolerance:g}"]
        done = run("reference", *words, "--json", cwd=folder, timeout=None)
        if done.returncode != 0:
            sys.exit(f"{path}: exit {done.returncode}: {done.stderr}")
        name, line = Path(path).stem, shlex.join(["ringhop-reference", *words])
        values = [(quantity, *rounded(result)) for quantity, result in json.loads(done.stdout)["results"].items()
                  if result["converged"]]
        rows += [(name, *value, line) for value in values]
        sections.append(f"## {name}\n\n{about}.\n\n```sh\n{line}\n```\n\n"
                        "| Quantity | Value | Error |\n| --- | ---: | ---: |\n"
                        + "\n".join("| `{}` | {} | {} |".format(*value) for value in values))
        print(f"{name}: {len(values)} values", flush=True)
    OUT.mkdir(exist_ok=True)
    (OUT / page).write_text("\n\n".join([*sections, f"`{command}` writes this page."]) + "\n", encoding="utf-8")
    with open(OUT / table, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main(folder=None):
    if folder is None:
        return publish(MODELS, ROOT, OWN, "README.md", "values.csv", "make exact-values")
    models = [(path.name, 1e-4, "At 300 K", *ROOM) for path in sorted(Path(folder).glob("*.json"))]
    if not models:
        sys.exit(f"{folder} holds no JSON model")
    return publish(models, folder, PIBRONIC, "pibronic.md", "pibronic.csv", "make exact-values PIBRONIC=FOLDER")


if __name__ == "__main__":
    main(*sys.argv[1:2])
