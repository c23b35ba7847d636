"""ringhop-reference on what an even grid misses or cannot afford, and what it says beside its results."""
import csv
import json
import os
import signal
import subprocess
import time
import unittest
from math import erfc, exp, fsum, log, pi, sqrt, tanh

from sampling import slow
from support import command, run
from test_reference import (AIRY, CIRCLE, OPEN, SANITIZED, TWICE, ReferenceTest, case_text, from_levels, harmonic,
                            harmonic_ring, morse, shifted, together)

# From spectral elements graded towards the barrier, and from a transfer matrix graded towards the walls.
THIN_BARRIER = "x^2/2 + 1000*exp(-((x - 0.3)/0.001)^2)"
THIN_BARRIER_SQUARE = 0.8387727
WALLS = "exp(2000*(x - 1)) + exp(-2000*(x + 1))"
WALLS_16_BEADS = {"energy": 0.9609708, "heat_capacity": 0.5274035}


def variance(beta, beads=None):
    """Of x in the well x^2 / 2, where it equals the energy."""
    return (harmonic_ring(1, beta, beads) if beads else harmonic(1, beta))["energy"]


def ring_flags(beads):
    return ["--beads", beads] if beads else []


def processor_seconds(pid):
    with open(f"/proc/{pid}/stat") as file:
        return int(file.read().rpartition(")")[2].split()[11]) / os.sysconf("SC_CLK_TCK")


def nearly_classical(potential, slope, mass, beta, lower, upper):
    """ln Z with Wigner's first correction."""
    count = 20000
    points = [lower + (i + 0.5) * (upper - lower) / count for i in range(count)]
    z = fsum(exp(-beta * potential(x)) * (1 - beta ** 3 * slope(x) ** 2 / (24 * mass)) for x in points)
    return log(z * (upper - lower) / count * sqrt(mass / (2 * pi * beta)))


class Tails(ReferenceTest):
    def test_exponential(self):
        for beads in (None, 8):
            self.check(case_text("x^2/2", 3, "[observable tail]\nA = exp(-10*x)"), {"tail": exp(50 * variance(3,
                                                                                                              beads))},
                       *ring_flags(beads))

    def test_off_the_diagonal(self):
        text = case_text("V = x^2/2\nV01 = 0.3", 1, "[observable tail]\nA01 = exp(8*x)")
        self.check(text, {"tail": -tanh(0.3) * exp(32 * variance(1))}, digits=1e-5)

    def test_beyond_any_grid(self):
        self.check(case_text("x^2/2", 2, "[observable far]\nA = 1e30*step(x - 9)"),
                   {"far": 1e30 * erfc(9 / sqrt(2 * variance(2))) / 2})

    def test_average_that_does_not_exist(self):
        out = self.solve(case_text("x^2/2", 2, "[observable wild]\nA = exp(x^2)"), codes=(3,))
        self.assertEqual(out["results"]["wild"]["error"], "inf")

    def test_two_coordinates_are_flagged(self):
        text = case_text("(x^2 + y^2)/2", 3, "[observable tail]\nA = exp(-6*x - 8*y)", x=OPEN, y=OPEN)
        result = self.solve(text, "--observe", "tail", codes=(3,))["results"]["tail"]
        self.assertLessEqual(abs(result["value"] - exp(50 * variance(3))), float(result["error"]))


class NarrowFeatures(ReferenceTest):
    def test_thin_barrier(self):
        results = self.solve(case_text(THIN_BARRIER, 4, "[observable square]\nA = x^2"))["results"]
        self.assert_covers(results, {"square": THIN_BARRIER_SQUARE}, slack=5e-8)

    def test_ring_between_steep_walls(self):
        self.assert_covers(self.solve(case_text(WALLS, 1), "--beads", 16)["results"], WALLS_16_BEADS, slack=5e-8)

    def test_barrier_on_an_upper_level_between_the_points(self):
        # Alone, each level is the lowest surface. Uncoupled levels share the weight as their partition functions do.
        barrier = "x^2/2 + 1e3*step(x - 0.3)*step(0.35 - x)"
        upper, lower = (self.solve(case_text(v, 1))["results"]["log_z"]["value"] for v in (barrier, "x^2/2"))
        out = self.solve(case_text(f"V00 = x^2/2\nV11 = {barrier}", 1), "--observe", "population_1")
        self.assertAlmostEqual(out["results"]["population_1"]["value"], 1 / (1 + exp(lower - upper)), 8)

    def test_thin_well(self):
        # -l (l + 1) / (2 w^2 cosh^2(x / w)) binds one state at -l^2 / (2 w^2). The walls lie 40 decay lengths away.
        text = case_text("-0.01*1.01/2e-6/cosh(min(abs(x - 0.3)/0.001, 300))^2 + exp(5*(abs(x) - 12))", 2)
        self.check(text, {"energy": -50, "heat_capacity": 0})

    def test_narrow_coupling(self):
        # The sum and the difference of the levels are not coupled, and feel the spike with either sign.
        spike = "30*exp(-((x - 0.3)/0.001)^2)"
        for beads, beta in ((None, 2), (64, 2)):
            parts = [self.solve(case_text(f"x^2/2 {sign} {spike}", beta), *ring_flags(beads))
                     for sign in "+-"]
            log_z = log(fsum(exp(part["results"]["log_z"]["value"]) for part in parts))
            self.check(case_text(f"V = x^2/2\nV01 = {spike}", beta), {"log_z": log_z}, *ring_flags(beads))

    def test_barrier_on_the_upper_level(self):
        alone = self.solve(case_text(THIN_BARRIER, 4))["results"]["log_z"]["value"]
        ratio = exp(alone - 4 * 0.1 - harmonic(1, 4)["log_z"])
        self.check(case_text(f"V00 = x^2/2\nV11 = 0.1 + {THIN_BARRIER}", 4), {"population_1": ratio / (1 + ratio)})

    def test_spike_and_window_in_an_observable(self):
        width, scale = 1e-5, sqrt(2 * variance(2))
        text = case_text("x^2/2", 2, f"[observable spike]\nA = exp(-((x - 0.31)/{width})^2)/{width}\n"
                         "[observable window]\nA = 1e3*step(x - 0.5)*step(0.501 - x)")
        both = scale ** 2 + width ** 2
        self.check(text, {"spike": exp(-0.31 ** 2 / both) / sqrt(both),
                          "window": 500 * (erfc(0.5 / scale) - erfc(0.501 / scale))})

    def test_kink_and_jump(self):
        self.check(case_text("abs(x - 0.3)", 5, x="mass = 1/2"), from_levels(AIRY, 5))
        # So high a wall lets the density in by 1e-9 of its width.
        results = self.solve(case_text("x^2/2 + 1e18*step(-x)", 8), "--observe", "energy")["results"]
        self.assert_covers(results, {"energy": from_levels([1.5, 3.5, 5.5], 8)["energy"]}, digits=1e-6, slack=2e-9)

    def test_adiabatic_populations_at_a_crossing(self):
        scale, on_first = sqrt(2 * variance(2)), 1 / (1 + exp(-0.6))
        lower = on_first * erfc(-1.15 / scale) / 2 + (1 - on_first) * erfc(-0.85 / scale) / 2
        self.check(case_text("V00 = x^2/2 + x\nV11 = x^2/2 - x + 0.3", 2), {"adiabatic_population_0": lower},
                   "--observe", "adiabatic_population_0")

    @slow
    def test_even_grids_own_up(self):
        point = "1e8*exp(-((x - 0.3)^2 + (y - 0.2)^2)/1e-8)"
        for text, name, exact in (
                (case_text(THIN_BARRIER + " + 8*y^2", 4, "[observable a]\nA = x^2", x=OPEN, y=OPEN), "a",
                 THIN_BARRIER_SQUARE),
                (case_text("(x^2 + y^2)/2", 4, f"[observable a]\nA = {point}", x=OPEN, y=OPEN), "a",
                 exp(-0.13 / (2 * variance(4))) / (2 * variance(4)))):
            result = self.solve(text, "--observe", name, codes=(3,))["results"][name]
            self.assertLessEqual(abs(result["value"] - exact), float(result["error"]))

    def test_smooth_function_of_a_cone_is_no_feature(self):
        self.check(case_text("sqrt(x^2 + y^2)^2/2", 3, x=OPEN, y=OPEN), together(harmonic(1, 3), harmonic(1, 3)))


class Elements(ReferenceTest):
    def test_agree_with_grids(self):
        loop = case_text("V00 = 1 - cos(x)\nV11 = 0.3 + sin(x)\nV01 = 0.6*exp(i*x) + 0.2", 2,
                         "[observable a]\nA01 = i*sin(x)",
                         x=CIRCLE)
        for flags in ([], ["--beads", 1], ["--beads", 6], ["--beads", 5, "--link", "truncated"]):
            grid, line = (self.solve(loop, "--density-matrix", "--solver", solver, *flags)["results"]
                          for solver in ("dense", "elements"))
            for name, result in grid.items():
                self.assert_covers(line, {name: result["value"]}, slack=result["error"])
                self.assertAlmostEqual(line[name]["spread"], result["spread"], 5, name)

    def test_list_of_temperatures_and_density(self):
        path = self.folder / "density.csv"
        out = self.solve(case_text("x^2/2", 1), "--solver", "elements", "--beta", "4,1", "--density", path)
        self.assertEqual([round(value, 9) for value in out["eigenvalues"]], [0.5, 1.5, 2.5, 3.5])
        for row in out["temperatures"]:
            self.assert_covers(row["results"], harmonic(1, row["beta"]))
        for row in csv.DictReader(path.read_text().splitlines()):
            spread = variance(float(row["beta"]))
            exact = exp(-float(row["x"]) ** 2 / (2 * spread)) / sqrt(2 * pi * spread)
            self.assertAlmostEqual(float(row["density_0"]), exact, delta=1e-7)

    def test_plateau_and_box(self):
        self.check(case_text("2*(1 - exp(-x))^2", 30), morse(2, 1, 1, 30), "--solver", "elements")
        self.check(case_text("x^2/2", 1, x="mass = 1\nbox = -3, 2.5"), harmonic(1, 1), "--solver", "elements",
                   digits=0.3,
                   codes=(3,))

    def test_need_one_coordinate(self):
        self.check_refused(case_text("x^2 + y^2", 1, x=OPEN, y=OPEN), "--solver", "elements", saying="one coordinate")


class NearlyClassical(ReferenceTest):
    @unittest.skipIf(SANITIZED, "not applicable: too slow under the sanitizers")
    def test_soft_well(self):
        # The next term of Wigner's series is of the order (beta omega)^4 / 2880, below 1e-9.
        log_z = nearly_classical(lambda x: x ** 2 / 2 + x ** 4 / 50, lambda x: x + x ** 3 / 12.5, 2500, 1, -8, 8)
        out = self.solve(case_text("x^2/2 + x^4/50", 1, x="mass = 2500"))
        self.assert_covers(out["results"], {"log_z": log_z}, slack=1e-9)

    def test_any_mass(self):
        for beads in (None, 32):
            exact = harmonic_ring(1e-6, 1, beads) if beads else harmonic(1e-6, 1)
            self.check(case_text("V = x^2/2\nV01 = x/2", 1, x="mass = 1e12"), together(exact, shifted(-0.125, 1),
                                                                                       TWICE),
                       *ring_flags(beads), digits=1e-6)

    def test_mass_whose_grid_would_just_fit_the_memory(self):
        out = self.solve(case_text("x^2/2", 1, x="mass = 2.5e7"))
        self.assert_covers(out["results"], harmonic(2e-4, 1), digits=1e-6)
        self.assertIs(out["grid"]["lighter_masses"], True)

    def test_rotor(self):
        self.check(case_text("0", 1, x="mass = 1000\nperiod = 0, 2*pi"),
                   {"log_z": log(2 * pi * 1000) / 2, "energy": 0.5, "heat_capacity": 0.5})

    @unittest.skipIf(SANITIZED, "not applicable: too slow under the sanitizers")
    def test_beside_a_light_coordinate(self):
        out = self.solve(case_text("x^2/2 + 200*y^2", 1, x="mass = 1e6", y=OPEN))
        self.assert_covers(out["results"], together(harmonic(1e-3, 1), harmonic(20, 1)), digits=1e-5)
        self.assertEqual([round(value, 7) for value in out["eigenvalues"]], [10.0005, 10.0015, 10.0025, 10.0035])
        self.assertIs(out["grid"]["lighter_masses"], True)


class Scans(ReferenceTest):
    def bond(self, count):
        lengths = [0.9 + 1.5 * i / (count - 1) for i in range(count)]
        self.write("scan.dat", "".join(f"{r} {4.6 * (1 - exp(1.87 * (1.275 - r))) ** 2}\n" for r in lengths))
        return case_text("bond(r)", 1052, "[curve bond]\nfile = scan.dat\nunits = angstrom, eV", r="mass = 1786")

    def test_spline_converges_and_shows_its_own_effect(self):
        exact = morse(4.6 / 27.211386245988, 1.87 * 0.529177210903, 1786, 1052)["energy"]
        effects = []
        for count in (21, 81):
            energy = self.solve(self.bond(count))["results"]["energy"]
            self.assertLessEqual(abs(energy["value"] - exact), energy["error"] + 3 * energy["interpolation"])
            effects.append(energy["interpolation"])
        self.assertLess(effects[1], effects[0] / 10)

    def test_interpolation_is_given_only_with_curves(self):
        self.assertNotIn("interpolation", self.solve(case_text("x^2", 1))["results"]["energy"])
        done = run("reference", self.write("case.ini", self.bond(21)))
        self.assertRegex(done.stdout, r"spread interpolation\nenergy( +\S+){4}\n")


class Causes(ReferenceTest):
    def test_element_line_and_place(self):
        for potential, message in (("V00 = x^2 + 0.2*log(x)", r"case.ini:\d+:1: V00 is not finite at x = -.*log"),
                                   ("V = x^2\nV01 = log(x)", r"case.ini:\d+:1: V01 is not finite at x = -.*log"),
                                   ("V = x^2\nV01 = 1/(x - 0.3)", r"case.ini:\d+:1: V01 is singular.* x = 0.3"),
                                   ("V00 = x^2\nV11 = x^2 - 1/abs(x - 1)", r"case.ini:\d+:1: V11 is singular.* x = 1")):
            for beads in (None, 16):
                self.check_refused(case_text(potential, 1), *ring_flags(beads), saying=message)
        self.check_refused(case_text("x^2 + y^2 + 0.2*log(y)", 1, x=OPEN, y=OPEN), "--beads", 16,
                           saying="V00 is not finite at .*y = -")

    def test_coupling_of_thousands_of_kT(self):
        self.check(case_text("V = x^2/2\nV01 = 5000", 2), together(harmonic_ring(1, 2, 8), shifted(-5000, 2)),
                   "--beads", 8)


class Understood(ReferenceTest):
    def test_wells_with_their_normal_modes(self):
        text = case_text("V00 = (x + y - 9)^2/4 + (x - y)^2\nV11 = (x + 3)^2 + 4*y^2 + 0.5", 6, x="mass = 4",
                         y="mass = 4")
        wells = self.solve(text, "--tolerance", 1e-3)["understood"]["wells"]
        self.assertEqual([well["level"] for well in wells], [0, 1])
        for well, numbers in zip(wells, ([4.5, 4.5, 0, 0.5, 1], [-3, 0, 0.5, sqrt(0.5), sqrt(2)])):
            for found, exact in zip([*well["position"], well["energy"], *sorted(well["frequencies"])], numbers):
                self.assertAlmostEqual(found, exact, 6)

    def test_range_of_temperatures(self):
        out = self.solve(case_text("x^2", 1), "--beta", "1:2:0.5")
        self.assertEqual([row["beta"] for row in out["understood"]["temperatures"]], [1, 1.5, 2])


class Interrupted(ReferenceTest):
    def test_results_so_far_are_partial_and_honest(self):
        # The first grid takes a tenth of that processor time, and the whole run many times as much.
        text = case_text("(x^2 + y^2)/2", 0.4, x=OPEN, y=OPEN)
        density, output = self.folder / "density.csv", self.folder / "out.json"
        line = command("reference", self.write("case.ini", text), "--threads", 1, "--json", "--tolerance", 1e-13,
                       "--density", density, "--output", output)
        process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        while process.poll() is None and processor_seconds(process.pid) < (6 if SANITIZED else 0.7):
            time.sleep(0.02)
        process.send_signal(signal.SIGTERM)
        out = json.loads(process.communicate()[0])
        self.assertEqual((process.returncode, out["partial"]), (4, True))
        self.assertFalse(density.exists() or output.exists())
        energy = out["results"]["energy"]
        self.assertLessEqual(abs(energy["value"] - 2 * harmonic(1, 0.4)["energy"]), float(energy["error"]))
        self.assertAlmostEqual(energy["value"], 2 * harmonic(1, 0.4)["energy"], delta=0.5)
