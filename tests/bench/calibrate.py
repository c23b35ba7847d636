#!/usr/bin/env python3
"""How often does the stated error cover the exact value: on random cases, and over the seeds of the paper's.

Usage: calibrate.py [COUNT [WORD]]. `make calibrate` uses 1,000. The word `random` or `seeds` picks one part, and any
other the rows of the second that have it in their title or quantity.
"""
import json
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from os import cpu_count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
import random_cases  # noqa: E402
from support import CASES, run  # noqa: E402

# Hops and estimators as in the paper. Metropolis steps leave no step bias to blur the count.
HOPS = ("--defaults", "--beads", 4, "--eta", 2, "--floor", 0, "--replicas", 16)
LIMIT = ("--defaults", "--beads", 4)
DIAGONAL, OFF_DIAGONAL = ("paper-2", "gaussian"), ("paper-1", "coherence")
DYNAMICS, AT_4 = ("two-state-oscillator", "correlation"), ("--correlate", "position", "--times", 4)
DEUTERIUM = ("--ratio", "hydrogen=2.01410177812 amu")


@dataclass
class Study:
    title: str
    case: str
    quantity: str
    flags: tuple
    least: float = 0.93
    most: float = 0.97
    of_both: tuple = ()  # flags that the exact solver gets too
    is_approximate: bool = False  # no solver has its exact value, so the mean over all the seeds stands for that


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
    Study("--tolerance 2e-4", *OFF_DIAGONAL, ("--defaults", "--tolerance", 2e-4), most=1),
    Study("limit, short", "paper-2", "log_z", (*LIMIT, "--time", 1e5)),
    Study("limit, short", "rotor", "log_z", (*LIMIT, "--time", 1e5)),
    Study("--tolerance 0.01", "paper-2", "log_z", ("--defaults", "--tolerance", 0.01), most=1),
    Study("limit, short", "stiff-bond", "log_z_ratio", (*LIMIT, "--time", 2e7), of_both=DEUTERIUM),
    Study("imaginary time, at beta/4", "paper-1", "correlation", (*LIMIT, "--time", 1e5),
          of_both=("--correlate", "coherence", "--kind", "imaginary", "--times", 0.25)),
    Study("RPMD at t = 4, short", *DYNAMICS, (*LIMIT, "--time", 3e5), most=1, of_both=AT_4, is_approximate=True),
    Study("RPMD at t = 4, noise alone", *DYNAMICS, (*LIMIT, "--time", 1e5, "--controls", "off"), of_both=AT_4,
          is_approximate=True)]
TOO_SHORT = [Study("hops, too short", *case, (*HOPS, "--time", 200)) for case in (DIAGONAL, OFF_DIAGONAL)]


def result_of(program, study, *flags):
    is_point = study.quantity == "correlation"
    done = run(program, CASES / f"{study.case}.ini", "--observe", "population_0" if is_point else study.quantity,
               "--threads", 1, "--json", *study.of_both, *flags)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    out = json.loads(done.stdout)
    if not is_point:
        return out["results"][study.quantity]
    return {key: item[0] if isinstance(item, list) else item for key, item in out["correlation"].items()}


def measure(study, seeds):
    """(the share of reliable runs that cover the exact value, the share of runs that are flagged)"""
    with ThreadPoolExecutor(cpu_count()) as pool:
        results = list(pool.map(lambda seed: result_of("pimd", study, *study.flags, "--seed", seed), seeds))
    is_of_ring = "--beads" in study.flags  # its exact value has the same bead bias
    exact = (sum(r["value"] for r in results) / len(results) if study.is_approximate else
             result_of("reference", study, *(["--beads", 4] if is_of_ring else []))["value"])
    covered = [abs(r["value"] - exact) <= r["ci95"] + (0 if is_of_ring else r.get("bead_bias", 0))
               for r in results if r["reliable"]]
    return sum(covered) / len(covered) if covered else math.nan, 1 - len(covered) / len(results)


def count_seeds(count, word=""):
    failures = 0
    print(f"{'run':28} {'quantity':22} {'covered':>8} {'flagged':>8}   over seeds 1 to {count}")
    for study in STUDIES + TOO_SHORT:
        if word not in f"{study.title} {study.quantity}":
            continue
        covered, flagged = measure(study, range(1, count + 1))
        holds = flagged >= 0.99 if study in TOO_SHORT else study.least <= covered <= study.most and flagged <= 0.05
        failures += not holds
        print(f"{study.title:28} {study.case + ' ' + study.quantity:22} {covered:8.1%} {flagged:8.1%}   "
              f"{'ok' if holds else 'MISSED'}", flush=True)
    return failures


# Student's t with 63 degrees of freedom lies beyond twice its 95% interval this often. A count of such results is put
# down to chance unless chance would reach it less often than the second figure.
BEYOND_TWICE, SIGNIFICANCE = 1.7e-4, 0.01
MOST_FLAGGED = 0.02


def most_by_chance(count):
    mean, beyond = count * BEYOND_TWICE, 0
    while 1 - sum(math.exp(-mean) * mean ** k / math.factorial(k) for k in range(beyond + 1)) >= SIGNIFICANCE:
        beyond += 1
    return beyond


def report(title, outcomes, least=None, most=1.0, chance=most_by_chance):
    """Rows without `least` are parts of others, and too small to be judged alone. A refusal counts as a flag."""
    misses = [outcome.miss for outcome in outcomes if not outcome.reason]
    flagged, beyond = len(outcomes) - len(misses), sum(miss > 2 for miss in misses)
    covered = sum(miss <= 1 for miss in misses) / max(len(misses), 1)
    holds = least is None or (least <= covered <= most and beyond <= chance(len(misses)) and
                              flagged <= MOST_FLAGGED * len(outcomes))
    print(f"{title:36} {len(outcomes):6} {covered:8.1%} {beyond:13} {flagged:8}   "
          f"{'' if least is None else 'ok' if holds else 'MISSED'}", flush=True)
    return not holds


def count_random_cases(count):
    trials = [random_cases.trial(seed) for seed in range(count)]
    small = [one for one in trials if one.case.dimension <= 2 and one.family in random_cases.SOLVED_WHOLE]
    thin = [random_cases.trial_beyond_beads(seed) for seed in range(count // 20)]
    with ThreadPoolExecutor(cpu_count()) as pool:
        sampled = list(zip(trials, pool.map(random_cases.sample, trials)))
        solved = list(zip(small, pool.map(random_cases.solve, small)))
        hopeless = list(pool.map(random_cases.sample, thin))
    for program, pairs in (("sampler", sampled), ("exact solver", solved)):
        for one, outcome in pairs:
            if outcome.reason or outcome.miss > 2:
                print(f"{program}, {one.family} {' '.join(map(str, one.flags))}: {outcome.miss:.2g} errors off; "
                      f"{outcome.reason.strip() or 'NOT FLAGGED'}")
    print(f"{'random cases':36} {'count':>6} {'covered':>8} {'beyond twice':>13} {'flagged':>8}")
    failures = report("sampler, all", [outcome for _, outcome in sampled], least=0.93)
    for family in random_cases.FAMILIES:
        report(f"  {family.__name__}", [outcome for one, outcome in sampled if one.family == family.__name__])
    for mode in (random_cases.NOISE, random_cases.RING, random_cases.QUANTUM):
        failures += report(f"  {mode}", [outcome for one, outcome in sampled if one.mode == mode], least=0.93,
                           most=0.97 if mode == random_cases.NOISE else 1)
    failures += report("exact solver, up to two coordinates", [outcome for _, outcome in solved], least=1,
                       chance=lambda _: 0)
    silent = sum(not outcome.reason and outcome.miss > 1 for outcome in hopeless)
    print(f"Barriers too thin for any ring: {sum(bool(outcome.reason) for outcome in hopeless)} of {len(hopeless)} "
          f"flagged, {silent} wrong in silence   {'MISSED' if silent else 'ok'}", flush=True)
    return failures + silent


def main(count=1000, word=""):
    parts = {"random": count_random_cases, "seeds": count_seeds}
    chosen = [part for name, part in parts.items() if word in name] or [lambda count: count_seeds(count, word)]
    return 1 if sum(part(int(count)) for part in chosen) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
