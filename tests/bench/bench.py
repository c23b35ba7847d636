#!/usr/bin/env python3
"""Speed and memory against their targets. Every figure is a ratio of two things timed in turn in this one run.

Usage: bench.py [WORD...] runs the benchmarks whose names hold one of the words. Exits 1 if a target is missed.
"""
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
import models  # noqa: E402
from support import BUILD, CASES, command, run  # noqa: E402

ROUNDS = 5
GOAL = 2e-4
TABLE_1 = [CASES / "paper-2.ini", "--observe", "gaussian", "--dt", 1e-3, "--eta", 1, "--burn-in", 1]
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_btl": "self,vader"}
missed = []


def measure(words, **options):
    """A command's JSON output, with the whole process's core seconds and peak megabytes."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        process = subprocess.Popen([*map(str, words)], stdout=out, stderr=errors, **options)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode not in (0, 3):
            raise RuntimeError(errors.read().decode())
        return json.load(out) | {"cpu": usage.ru_utime + usage.ru_stime, "peak": usage.ru_maxrss / 1024}


def ours(program, *flags):
    return measure(command(program, "--threads", 1, *flags, "--json"))


def plain(potential, steps_per_time, eta, time, seed=1):
    return measure([BUILD / "bench" / "plain", potential, 16, steps_per_time, eta, 0.5, time, seed])


def cost(out):
    """Nanoseconds for one bead and step."""
    out = out.get("run", out)
    return 1e9 * out["seconds"] / out["bead_steps"]


def baseline_cost():
    return cost(plain(2, 1000, 1, 500))


def paired(first, second):
    """The median ratio, and each side's median."""
    pairs = [(first(), second()) for _ in range(ROUNDS)]
    return median(a / b for a, b in pairs), median(a for a, _ in pairs), median(b for _, b in pairs)


def report(what, figure, detail="", least=None, most=None):
    holds = (least is None or figure >= least) and (most is None or figure <= most)
    target = f">= {least:,g}" if least else f"<= {most:,g}" if most else ""
    shown = f"{float(f'{figure:.3g}'):,.0f}" if figure >= 100 else f"{figure:.3g}"
    print(f"{what:58} {shown:>10} {target:>10} {'MISSED' if not holds else 'ok' if target else '':6} {detail}",
          flush=True)
    if not holds:
        missed.append(what)


def kernels():
    for kernel, target, time in (("avx512", 30, 3e4), ("avx2", 15, 1.5e4), ("generic", None, 4e3)):
        if run("pimd", *TABLE_1, "--time", 1, "--kernel", kernel).returncode == 2:
            print(f"{kernel}: not on this processor")
            continue
        ratio, theirs, own = paired(baseline_cost,
                                    lambda: cost(ours("pimd", *TABLE_1, "--time", time, "--kernel", kernel)))
        report(f"Table 1, N = 16, {kernel}: speed over the baseline's", ratio,
               f"{own:.2f} ns against {theirs:.0f} ns", least=target)


def cores():
    flags = [*TABLE_1, "--time", 6e4]
    ratio, *_ = paired(lambda: cost(ours("pimd", *flags)), lambda: cost(ours("pimd", *flags, "--threads", 2)))
    report("two threads over one", ratio, least=1.8)
    if not shutil.which("mpirun") or not (BUILD / "lib" / "ringhop" / "mpi.so").exists():
        print("two ranks: built without MPI")
        return
    launch = ["mpirun", "-n", 2, *command("pimd", *flags, "--threads", 1, "--json")]
    ratio, *_ = paired(lambda: cost(ours("pimd", *flags)), lambda: cost(measure(launch, env=os.environ | MPI)))
    report("two ranks over one process", ratio, "MPI's start-up left out", least=1.8)


def beads():
    counts = (16, 32, 64, 128, 256)
    runs = [[ours("pimd", *TABLE_1, "--beads", n, "--time", 4e5 / n) for n in counts] for _ in range(3)]
    costs = [median(map(cost, column)) for column in zip(*runs)]
    report("cost per bead, N = 16 to 256: dearest over cheapest", max(costs) / min(costs),
           ", ".join(f"{c:.2f}" for c in costs) + " ns", most=1.3)
    report("peak memory of those runs, MB", max(out["peak"] for row in runs for out in row), most=50)


def bath_of(modes, folder):
    """bath-100 with another number of modes."""
    names = [f"x{j}" for j in range(modes)]
    shift = " + ".join(f"{(0.3 + j * 37 % 101 / 101) / modes ** 0.5:.6f}*{x}" for j, x in enumerate(names))
    path = Path(folder) / f"bath-{modes}.ini"
    path.write_text(f"[system]\nbeta = 2\n[define]\nwell = ({' + '.join(x + '^2' for x in names)})/2\nshift = {shift}\n"
                    + "".join(f"[coordinate {x}]\nmass = 1\n" for x in names) +
                    "[potential]\nV00 = well - 0.2 - shift\nV11 = well + 0.2 + shift\nV01 = 0.6\n"
                    "[observable sigma_x]\nA01 = 1\n")
    return path


def bath():
    def per_coordinate(case, modes, *flags):
        return cost(ours("pimd", case, "--beads", 16, "--observe", "sigma_x", "--dt", 0.05, "--burn-in", 0,
                         "--time", 1e6 / modes, *flags)) / modes

    with tempfile.TemporaryDirectory() as folder:
        small, large = CASES / "bath-100.ini", bath_of(1000, folder)
        for name, flags in (("defaults", []), ("hops and baoab", ["--eta", 1, "--integrator", "baoab"])):
            ratio, own, _ = paired(lambda: per_coordinate(small, 100, *flags), baseline_cost)
            report(f"bath-100, {name}: cost over the baseline's", ratio, f"{own:.2f} ns per coordinate", most=0.1)
            ratio, *_ = paired(lambda: per_coordinate(large, 1000, *flags), lambda: per_coordinate(small, 100, *flags))
            report("  cost per coordinate at ten times the modes", ratio, most=1.4)
        ratio, *_ = paired(*(lambda case=case: measure([BUILD / "bench" / "reading", case])["seconds"]
                             for case in (large, small)))
        report("reading ten times bath-100, over reading it", ratio, most=15)


def seconds_to(tolerance, case, observe, *flags):
    """Core seconds and peak megabytes. Each quantity must be reliable, and within the tolerance."""
    out = ours("pimd", case, "--observe", observe, "--tolerance", tolerance, *flags)
    assert all(result["reliable"] for result in out["results"].values()), out["results"]
    assert "correlation" not in out or out["correlation"]["reliable"], out["correlation"]["reason"]
    return out["cpu"], out["peak"]


def report_units(what, most, *job):
    """A unit is the baseline's time for 1e7 bead steps. Returns the median seconds of three seeds, and peak MB."""
    runs = [(*seconds_to(*job, "--seed", seed), baseline_cost() / 100) for seed in (1, 2, 3)]
    seconds = median(own for own, _, _ in runs)
    report(f"{what}: units", median(own / unit for own, _, unit in runs), f"{seconds:.2f} s", most=most)
    return seconds, max(peak for _, peak, _ in runs)


def large_models():
    def populations(levels):
        return ",".join(f"population_{level}" for level in range(levels))

    with tempfile.TemporaryDirectory() as folder:
        chain = Path(folder) / "holstein-100.ini"
        chain.write_text(models.holstein(100))
        jobs = [(f"{name}, each population to 1e-4", most, 1e-4, CASES / f"{name}.ini", populations(levels))
                for name, levels, most in (("electron-transfer", 2, 5), ("fmo-300", 7, 5), ("spin-boson", 2, 10),
                                           ("fmo-77", 7, 30))]
        jobs += [("pyrazine-24 at 300 K, energy to 0.1 meV", 10, 3.6749e-6, CASES / "pyrazine-24.op", "energy",
                  "--temperature", "300 K"),
                 ("Holstein ring of 100, mean bond of 0.0144 to 1%", 60, 1.44e-4, chain, "bonds")]
        report("  peak memory of those runs, MB", max([report_units(*job)[1] for job in jobs]), most=200)


def free_energies():
    for name in ("paper-2", "jahn-teller", "bath-100", "fmo-300"):
        report_units(f"{name}, log_z to 0.01", 2, 0.01, CASES / f"{name}.ini", "log_z", "--defaults")
    report_units("stiff-bond, H/D ratio to 0.002", 2, 0.002, CASES / "stiff-bond.ini", "log_z_ratio",
                 "--ratio", "hydrogen=2.01410177812 amu")


def correlations():
    case = CASES / "two-state-oscillator.ini"
    start = ours("reference", case, "--correlate", "position", "--times", 0)["correlation"]["value"][0]
    for times in ("0:12:0.5", "0:12:0.1"):
        report_units(f"two-state-oscillator, RPMD to 1% of its start at {times}", 1, start / 100, case, "position",
                     "--correlate", "position", "--times", times)
    for times, most in (("0:2997:3", 5), ("0:9990:10", None)):
        before = baseline_cost()
        out = ours("reference", CASES / "jahn-teller.ini", "--correlate", "population_0", "--times", times)
        assert out["correlation"]["converged"]
        report(f"jahn-teller, exact Kubo function at {times}: units",
               out["cpu"] / mean((before, baseline_cost())) * 100, f"{out['cpu']:.1f} s", most=most)


def molecules():
    report_units("water, energy to 2e-5", 5, 2e-5, CASES / "water.ini", "energy")


def rotated():
    with tempfile.TemporaryDirectory() as folder:
        line, own, turned = (Path(folder) / f"{name}.ini" for name in ("line", "own", "turned"))
        for make, count in ((models.double_wells, 4), (models.spectators, 30)):
            line.write_text(make(1, False))
            own.write_text(make(count, False))
            turned.write_text(make(count, True))
            whole = ours("pimd", own, "--observe", "heat_capacity", "--tolerance", 0.1)
            spreads = {"position": ours("reference", line)["results"]["position"]["spread"],
                       "energy": whole["results"]["heat_capacity"]["value"] ** 0.5 / whole["beta"]}
            for name, spread in spreads.items():
                seconds, _ = report_units(f"{count} rotated {make.__name__}, {name} to 1% of its spread", 3,
                                          spread / 100, turned, name)
                on_axes = median(seconds_to(spread / 100, own, name, "--seed", seed)[0] for seed in (1, 2, 3))
                report("  over the same case on its own axes", seconds / on_axes, most=3)


def reference():
    case = CASES / "jahn-teller.ini"
    points = ours("reference", case)["grid"]["points"]
    dense = ours("reference", case, "--points", max(points), "--solver", "dense")
    own = median(ours("reference", case)["cpu"] for _ in range(3))
    report("jahn-teller: a dense solve on the final grid over ours", dense["grid"]["seconds"] / own, f"{own:.1f} s",
           least=5)
    report("paper-2, exact: milliseconds", 1e3 * ours("reference", CASES / "paper-2.ini")["cpu"])


def exact_to(tolerance, case, *flags):
    """Every result that decides must have converged."""
    out = ours("reference", case, "--tolerance", tolerance, *flags)
    assert all(row["converged"] or name.startswith("adiabatic") for name, row in out["results"].items()), out["results"]
    return out


def exact_models():
    peak = 0
    for name, tolerance, most, *flags in (("pyrazine-4.ini", 1e-5, 3), ("spin-boson.ini", 1e-5, 5),
                                          ("electron-transfer.ini", 1e-5, 5), ("fmo-300.ini", 1e-4, 20),
                                          ("holstein-10.ini", 3e-4, 60), ("fmo-77.ini", 3e-4, 120),
                                          ("pyrazine-24.op", 3e-4, 120, "--temperature", "300 K")):
        before, out = baseline_cost(), exact_to(tolerance, CASES / name, *flags)
        report(f"{name}, exact to {tolerance:g}: units", out["cpu"] / mean((before, baseline_cost())) * 100,
               f"{out['cpu']:.1f} s", most=most)
        peak = max(peak, out["peak"])
    report("  peak memory of those runs, MB", peak, most=2000)


def exact_growth():
    def compare(what, tolerance, make, counts, most=None):
        runs = []
        for count in counts:
            path.write_text(make(count))
            runs.append(exact_to(tolerance, path))
        report(f"exact, {counts[-1]:,} {what} over {counts[0]}", runs[-1]["cpu"] / runs[0]["cpu"],
               ", ".join(f"{count:,}: {out['cpu']:.1f} s" for count, out in zip(counts, runs))
               + f"; {runs[-1]['peak']:.0f} MB", most=most)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.ini"
        compare("written modes", 1e-5, models.ohmic_modes, (100, 1000, 10000), most=2)
        compare("sites", 1e-3, models.holstein, (10, 30, 100))


def baseline_seconds(out):
    return out["seconds"] * (out["ci95"] / GOAL) ** 2


def best_baseline(potential, exact):
    """The quickest Δt and η at which no bias shows. At 2e-4 more of them would, so this flatters the baseline."""
    tried = []
    for steps, eta in itertools.product((20, 50, 125, 400), (0.3, 1, 3, 10)):
        out = plain(potential, steps, eta, 1.5e6 / steps)
        if abs(out["value"] - exact) <= out["ci95"]:
            tried.append((baseline_seconds(out), steps, eta))
    _, steps, eta = min(tried)
    return baseline_seconds(plain(potential, steps, eta, 4e6 / steps, seed=2)), f"dt = 1/{steps}, eta = {eta}"


def accuracy():
    for potential, name, (steps, eta, time), target in ((2, "gaussian", (1000, 1, 1e4), 10000),
                                                        (1, "coherence", (4000, 40, 3e3), 30000)):
        case = CASES / f"paper-{potential}.ini"
        runs = [ours("pimd", case, "--defaults", "--tolerance", GOAL, "--seed", seed) for seed in range(1, 11)]
        assert all(out["results"][name]["reliable"] for out in runs)
        own = mean(out["cpu"] for out in runs)
        theirs = baseline_seconds(plain(potential, steps, eta, time))
        report(f"paper-{potential} to 2e-4: baseline at the paper's settings over ours", theirs / own,
               f"{own:.3f} s against {theirs:,.0f} s", least=target)
        best, settings = best_baseline(potential, ours("reference", case, "--beads", 16)["results"][name]["value"])
        report("  baseline at its own best settings over ours", best / own, f"{best:,.0f} s at {settings}")


def main(words):
    for benchmark in (kernels, cores, beads, bath, large_models, free_energies, correlations, molecules, rotated,
                      reference, exact_models, exact_growth, accuracy):
        if not words or any(word in benchmark.__name__ for word in words):
            benchmark()
    print(f"Missed: {'; '.join(missed)}" if missed else "All targets are met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
