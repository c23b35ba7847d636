#!/usr/bin/env python3
"""How often does the 95% interval cover the exact value? Usage: calibrate.py [SEEDS]; `make calibrate` uses 1,000."""
import json
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from os import cpu_count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from support import CASES, run  # noqa: E402

# Hops and estimators as in the paper. Metropolis steps leave no step bias to blur the count.
HOPS = ("--defaults", "--beads", 4, "--eta", 2, "--floor", 0, "--replicas", 16)
LIMIT = ("--defaults", "--beads", 4)
DIAGONAL, OFF_DIAGONAL = ("paper-2", "gaussian"), ("paper-1", "coherence")


@dataclass
class Study:
    title: str
    case: str
    quantity: str
    flags: tuple
    least: float = 0.93
    most: float = 0.97


# Intervals that include an allowance, or a whole error budget, may cover more often, but never less.
STUDIES = [
    Study("hops, short", *DIAGONAL, (*HOPS, "--time", 5e3)),
    Study("hops, long", *DIAGONAL, (*HOPS, "--time", 1e5)),
    Study("hops, short", *OFF_DIAGONAL, (*HOPS, "--time", 5e3)),
    Study("hops, long", *OFF_DIAGONAL, (*HOPS, "--time", 1e5)),
    Study("limit, short", *DIAGONAL, (*LIMIT, "--time", 3e4)),
    Study("limit, long", *DIAGONAL, (*LIMIT, "--time", 5e5)),
    Study("limit, short", *OFF_DIAGONAL, (*LIMIT, "--time", 3e4)),
    Study("limit, long", *OFF_DIAGONAL, (*LIMIT, "--time", 5e5)),
    Study("limit, short", "paper-2", "heat_capacity", (*LIMIT, "--time", 3e4), most=1),
    Study("--tolerance 1e-4 --beads 4", *DIAGONAL, (*LIMIT, "--tolerance", 1e-4)),
    Study("--tolerance 2e-4", *DIAGONAL, ("--defaults", "--tolerance", 2e-4), most=1),
    Study("--tolerance 2e-4", *OFF_DIAGONAL, ("--defaults", "--tolerance", 2e-4), most=1)]
TOO_SHORT = [Study("hops, too short", *case, (*HOPS, "--time", 200)) for case in (DIAGONAL, OFF_DIAGONAL)]


def result_of(program, study, *flags):
    done = run(program, CASES / f"{study.case}.ini", "--observe", study.quantity, "--threads", 1, "--json", *flags)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)["results"][study.quantity]


def measure(study, seeds):
    """(the share of reliable runs that cover the exact value, the share of runs that are flagged)"""
    exact = result_of("reference", study, *(["--beads", 4] if "--beads" in study.flags else []))["value"]
    with ThreadPoolExecutor(cpu_count()) as pool:
        results = list(pool.map(lambda seed: result_of("pimd", study, *study.flags, "--seed", seed), seeds))
    covered = [abs(r["value"] - exact) <= r["ci95"] + r.get("bead_bias", 0) for r in results if r["reliable"]]
    return sum(covered) / len(covered) if covered else math.nan, 1 - len(covered) / len(results)


def main(count=1000):
    failures = 0
    print(f"{'run':28} {'quantity':22} {'covered':>8} {'flagged':>8}   over seeds 1 to {count}")
    for study in STUDIES + TOO_SHORT:
        covered, flagged = measure(study, range(1, int(count) + 1))
        holds = flagged >= 0.99 if study in TOO_SHORT else study.least <= covered <= study.most and flagged <= 0.05
        failures += not holds
        print(f"{study.title:28} {study.case + ' ' + study.quantity:22} {covered:8.1%} {flagged:8.1%}   "
              f"{'ok' if holds else 'MISSED'}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
