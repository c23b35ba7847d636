#!/usr/bin/env python3
"""Plants one bug at a time in a copy of the source, and shows that `make verify` fails on each.

Usage: mutants.py [WORD...] plants the bugs whose names hold one of the words. Exits 1 if one survives.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# (name, file, the right code, the wrong code). White space in the right code matches any.
MUTANTS = [
    ("a dropped cosh", "pimd/links/link_matrix.c", "core[i * levels + i].re = cosh;",
     "core[i * levels + i].re = cosh ? RH_ONE : cosh;"),
    ("the wrong sign in W_N[A]", "pimd/kernel/path.c", "+= pick(is_here, term.re, zero);",
     "+= pick(is_here, l == i ? term.re : -term.re, zero);"),
    ("a single hop's rate without its square root", "pimd/kernel/hops.c", "rate = vec_sqrt(", "rate = ("),
    ("the total flip's rate without its square root", "pimd/kernel/hops.c", "= vec_sqrt(swap[i]);", "= 1 * swap[i];"),
    ("beta for beta_N in the thermostat", "pimd/plan/stepper.c", "stepper->propagators = propagators;",
     "stepper->propagators = propagators; for (size_t k = 0; k < plan->beads; k++) { "
     "propagators[k].x_noise /= sqrt((double)plan->beads); propagators[k].u_noise /= sqrt((double)plan->beads); }"),
    ("a kink's force left out of the force table", "pimd/links/force_table.c", "(double)power * ln[e][power]",
     "(double)power * (e == 1 ? (ln[0][power] + ln[2][power]) / 2 : ln[e][power])"),
    ("a kink's force left out of the formulas", "pimd/kernel/path.c", "is(column, j)), inverse, splat(0));",
     "is(column, j)), i == j ? inverse : splat(0), splat(0));"),
    ("a wrong wavenumber in the reference", "reference/linalg/fourier.c", "((double)count * kinetic->spacing);",
     "((double)(count - 1) * kinetic->spacing);"),
    ("springs without the mass", "pimd/kernel/springs.c", "w->plan->gaussian.directions[direction].mass / w->plan",
     "(1 + 0 * (double)direction) / w->plan"),
    ("rings that never wind", "pimd/survey/windings.c", "rarest_winding = 30;", "rarest_winding = 0;"),
    ("the winding left out of the energy", "pimd/estimators/thermodynamics.c", "* span * span;", "* span * 0;"),
    ("a phase that is not conjugated", "pimd/kernel/matrices.h", "layout.is_hermitian && i > j ? -part : part;",
     "part;"),
    ("the signs left out of the denominator", "pimd/kernel/path.c", "return right.re;", "return splat(1);"),
    ("a rejected step that keeps its velocity", "pimd/kernel/langevin.c", "= -w->now.u[i];", "= 1 * w->now.u[i];"),
    ("a control whose mean is not zero", "pimd/kernel/controls.c", "turning = 2 * rate", "turning = 2.1 * rate"),
    ("one bead too few in a normal mode's frequency", "pimd/plan/gaussian.c", "/ (double)beads) / beta_n;",
     "/ (double)beads) / beta_n * (1 - 1 / (double)beads);"),
    ("a bath's counterterm lost in the fields", "pimd/fields/system.c", "if (bath->has_counterterm) add_counterterm(",
     "if (!bath->has_counterterm) add_counterterm("),
    ("a bath too strong by pi in the fields", "pimd/fields/field_spectrum.c", "/ (M_PI * mode.frequency);",
     "/ mode.frequency;"),
    ("a bath twice as fast in the fields", "pimd/fields/field_spectrum.c", "* beta / (double)(2 * beads));",
     "* beta / (double)beads);"),
    ("a hidden bath's couplings without their frequencies", "pimd/fields/field_spectrum.c",
     "couplings[j * fields + row] / frequencies[j];", "couplings[j * fields + row];"),
    ("a bath's counterterm lost in the effective modes", "reference/modes/polynomials.c",
     "if (!bath->has_counterterm) continue;", "if (bath->has_counterterm) continue;"),
    ("a bath too strong by pi in the effective modes", "reference/modes/model_builder.c", "sqrt(2 / M_PI * half",
     "sqrt(2 * half"),
    ("a bath twice as fast in the effective modes", "reference/modes/model_builder.c",
     "const double w = frequencies[i] = edge[0] + half * (1 + rule.nodes[i % PANEL_POINTS]);",
     "const double w = edge[0] + half * (1 + rule.nodes[i % PANEL_POINTS]); frequencies[i] = 2 * w;"),
    ("ln Z with a bead too many in its prefactor", "pimd/plan/bridge.c", "log(direction->mass * beads / beta);",
     "log(direction->mass * (beads + 1) / beta);"),
    ("a ratio without its Jacobian", "pimd/kernel/crossing.c", "- own + (log_root_of(from,",
     "- own + 0 * (log_root_of(from,"),
    ("a curve with its two operators exchanged", "pimd/kernel/insertions.c", "sum[1] += element", "sum[1] -= element"),
    ("a curve whose imaginary time runs slow", "pimd/plan/time_stencil.c", "place = share *", "place = 0.9 * share *"),
    ("a curve from rings whose real time runs fast", "pimd/kernel/rpmd.c", "(memory *)room, dt, 0,",
     "(memory *)room, 1.01 * dt, 0,"),
    ("a curve from rings that start with a drift", "pimd/estimators/real_time.c", "= direction * momenta[",
     "= 0.1 + direction * momenta[")]


def plant(text, right, wrong):
    """The changed text, and the number of places that were changed."""
    return re.subn(r"\s+".join(map(re.escape, right.split())), wrong, text)


def make(folder, *words):
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS", "BUILD"))}
    return subprocess.run(["make", "-C", folder, *words], env=environment, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)


def verify(folder):
    """None if it passes, or else the stage that failed. Code that does not build is no mutant."""
    built = make(folder, f"-j{os.cpu_count()}", "build/bin/ringhop-compare", "build/bin/ringhop-pimd")
    if built.returncode:
        sys.exit(built.stdout)
    done = make(folder, "verify")
    failure = re.search(r"verify-?([\w-]*)\] Error (\d+)", done.stdout)
    if done.returncode and not failure:
        sys.exit(done.stdout)
    return failure and f"{failure[1] or 'paper'}, exit {failure[2]}"


def main(words):
    survivors = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "ringhop"
        shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns("build", ".git", "reports"))
        if verify(folder):
            sys.exit("`make verify` fails without a planted bug")
        print("The unchanged source passes.", flush=True)
        mutants = [mutant for mutant in MUTANTS if not words or any(word in mutant[0] for word in words)]
        for name, file, right, wrong in mutants:
            original = (folder / file).read_text()
            changed, count = plant(original, right, wrong)
            if count != 1:
                sys.exit(f"{file} has {count} places for {name}")
            (folder / file).write_text(changed)
            failure = verify(folder)
            (folder / file).write_text(original)
            survivors += not failure
            print(f"{name:52} {f'caught by {failure}' if failure else 'SURVIVED'}", flush=True)
    print(f"{len(mutants) - survivors} of {len(mutants)} caught")
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
