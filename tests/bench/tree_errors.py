#!/usr/bin/env python3
"""Tests the errors of the exact solver's tree on random small models, against diagonalisation on a grid.

    tests/bench/tree_errors.py [COUNT [FIRST_SEED]]

Every error must cover the true one, and exceed it by at most 100 times in the median. Run it from the project's root.
"""
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from small_models import compare_with_grid  # noqa: E402

MOST_MEDIAN_EXCESS = 100


def main(count=200, first=0):
    excesses, uncovered, unconverged = [], 0, 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            kind, rows = compare_with_grid(seed, Path(folder))
            missed = [row for row in rows if not row.is_covered]
            uncovered += len(missed)
            unconverged += not all(row.converged for row in rows)
            excesses += [row.error / row.miss for row in rows if row.miss > row.known_to]
            worst = max(rows, key=lambda row: (row.miss - row.known_to) / row.error)
            print(f"{seed} {kind}: {worst.name} is off by {worst.miss:.1e}, with an error of {worst.error:.1e}"
                  + "".join(f"; {row.name} IS NOT COVERED" for row in missed), flush=True)
    median = statistics.median(excesses)
    print(f"{count} models: {uncovered} results not covered, {unconverged} models not converged; error over true "
          f"error is {median:.0f} in the median and {min(excesses):.2g} at least, of {len(excesses)} results")
    return 0 if uncovered == 0 and median <= MOST_MEDIAN_EXCESS else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
