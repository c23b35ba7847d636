"""ringhop-pimd against closed forms and the exact solver, and how it reports."""
import csv
import math
import os
import pty
import re
import resource
import shlex
import shutil
import subprocess
import tempfile
import unittest

from sampling import INTERVALS, SANITIZED, SamplerTest, line, slow
from support import CASES, ROOT, command, run

HARMONIC = line("V00 = x^2/2", beta=4, observable="A = x^2")
CIRCLE = "mass = 10\nperiod = -pi, pi"


def harmonic_ring(beta, beads):
    """(energy, heat capacity) of a ring in a unit oscillator: Z = 1 / (2 sinh(N asinh(beta / 2N)))."""
    def log_z(b):
        return -math.log(2 * math.sinh(beads * math.asinh(b / (2 * beads))))
    h = 1e-3
    return ((log_z(beta - h) - log_z(beta + h)) / (2 * h),
            beta ** 2 * (log_z(beta - h) - 2 * log_z(beta) + log_z(beta + h)) / h ** 2)


class ClosedForms(SamplerTest):
    def test_harmonic_rings_of_any_size(self):
        for beads, flags in ((1, []), (2, ["--integrator", "baoab"]), (3, []), (12, ["--metropolis", "off"])):
            results = self.sample(self.case(HARMONIC), "--beads", beads, "--time", 2e4, *flags)["results"]
            energy, heat_capacity = harmonic_ring(4, beads)
            for name, exact in (("o", energy), ("energy", energy), ("kinetic", energy / 2)):
                self.assert_covers(results[name], exact, 0.015, slack=1e-6)
            self.assert_covers(results["heat_capacity"], heat_capacity, 0.1)

    def test_bead_bias_is_second_order(self):
        quantum = 0.5 / math.tanh(2)
        bias = [self.sample(self.case(HARMONIC), "--beads", beads, "--time", 1e5, "--observe", "o")["results"]["o"]
                ["value"] - quantum for beads in (8, 16)]
        self.assertAlmostEqual(math.log2(bias[0] / bias[1]), 2, delta=0.1)

    def test_a_free_rotor_winds(self):
        weights = [(n * n, math.exp(-3 * n * n)) for n in range(-5, 6)]
        exact = sum(e * w for e, w in weights) / sum(w for _, w in weights)
        case = self.case(line("V00 = 0", beta=3, coordinate="mass = 1/2\nperiod = 0, 2*pi"))
        for flags in (["--beads", 1], ["--beads", 5, "--integrator", "baoab", "--dt", 0.3]):
            out = self.sample(case, "--time", 2e5, "--observe", "energy", *flags)
            self.assert_covers(out["results"]["energy"], exact, 0.01)
            self.assertGreater(out["run"]["winding_changes"], 0)

    def test_a_spin_beside_an_oscillator(self):
        case = self.case(line("V00 = x^2/2 - 0.3\nV11 = x^2/2 + 0.3\nV01 = 0.4*i", beta=2, observable="A01 = i"))
        for flags in ([], ["--eta", "auto"], ["--eta", "auto", "--basis", "adiabatic"]):
            results = self.sample(case, "--beads", 3, "--link", "exact", "--time", 2e4, *flags)["results"]
            self.assert_covers(results["o"], -0.8 * math.tanh(1), 0.04, slack=1e-9)
            self.assert_covers(results["population_0"], 0.5 + 0.3 * math.tanh(1), 0.02, slack=1e-9)

    def test_one_two_and_odd_numbers_of_replicas(self):
        energy, _ = harmonic_ring(4, 4)
        for replicas in (1, 2, 9):
            result = self.sample(self.case(HARMONIC), "--beads", 4, "--replicas", replicas, "--time", 1e5)["results"]
            self.assert_covers(result["o"], energy, 1e-3, slack=2 * result["o"]["ci95"])  # Student's t, 7 degrees


class AgainstTheReference(SamplerTest):
    def test_the_papers_scheme_with_both_kinds_of_hop_and_every_kernel(self):
        for hops, kernel in (("single", "auto"), ("exact", "generic")):
            out = self.assert_agrees(CASES / "paper-1.ini", "--beads", 4, "--dt", 0.01, "--eta", 1, "--hops", hops,
                                     "--kernel", kernel, "--time", 2e4, widest=0.06)
            self.assertGreater(min(out["run"]["single_hops"], out["run"]["total_flips"]), 1000)
            self.assertTrue(0 < out["run"]["kinks_per_ring"] < 1)

    def test_signs_and_phases(self):
        for name in ("rabi", "complex-coupling"):
            out = self.assert_agrees(CASES / f"{name}.ini", "--beads", 5, "--eta", "auto", "--time", 3e4, widest=0.04)
            self.assertLess(out["run"]["mean_sign"] + INTERVALS * out["run"]["mean_sign_ci95"], 1)

    @slow
    def test_each_link_for_three_levels(self):
        for link in ("split", "exact", "truncated"):
            self.assert_agrees(CASES / "three-level.ini", "--beads", 2, "--link", link, "--time", 1e6, widest=1e-3)

    def test_the_adiabatic_basis(self):
        out = self.assert_agrees(CASES / "three-level.ini", "--beads", 3, "--basis", "adiabatic", "--eta", "auto",
                                 "--time", 2e4, widest=0.05)
        self.assertIn("adiabatic_population_2", out["results"])

    def test_the_density_matrix_with_phases_in_every_scheme(self):
        case = CASES / "complex-coupling.ini"
        for flags in ([], ["--eta", "auto"], ["--eta", "auto", "--basis", "adiabatic"]):
            out = self.assert_agrees(case, "--beads", 3, "--density-matrix", "--time", 2e4, *flags, widest=0.05,
                                     observe="population_0")
            matrix, coherence = out["density_matrix"], out["results"]["density_matrix_0_1_imag"]
            self.assertGreater(abs(coherence["value"]), INTERVALS * coherence["ci95"])  # so its sign is tested
            self.assertEqual([matrix["imag"][0][1], -matrix["imag"][1][0]], [coherence["value"]] * 2)
            self.assertAlmostEqual(matrix["real"][0][0] + matrix["real"][1][1], 1, places=9)

    @slow
    def test_a_conical_intersection(self):
        self.assert_agrees(CASES / "jahn-teller.ini", "--beads", 4, "--basis", "adiabatic", "--eta", "auto",
                           "--time", 3e7, widest=0.15, observe="radius2,population_0,energy")

    def test_rings_jump_between_wells_that_no_step_would_cross(self):
        case = self.case(line("V00 = (x - 6)^2/2\nV11 = 2*(x + 6)^2 - 0.3", beta=3))
        for eta in ("inf", "auto"):
            out = self.assert_agrees(case, "--beads", 6, "--eta", eta, "--time", 3e4, widest=0.2)
            self.assertGreater(out["run"]["ring_jumps"], 0)

    def test_the_floor_rescues_an_observable_that_is_large_where_the_coupling_is_tiny(self):
        case = self.case(line("V00 = 2 - 2*cos(x)\nV11 = 2.2 - 2*cos(x)\nV01 = exp(30*cos(x - 1) - 30)",
                              coordinate=CIRCLE, observable="A01 = 1"))
        self.assert_agrees(case, "--beads", 4, "--eta", "auto", "--time", 1e5, widest=0.01, observe="o")

    def test_a_far_well_with_a_large_offset_in_the_cold(self):
        case = self.case(line("V00 = (x - 1e6)^2/2 + 1e6\nV11 = (x - 1000001)^2/2 + 1e6\nV01 = 0.3", beta=30))
        self.assert_agrees(case, "--beads", 32, "--time", 2e4, widest=0.02)

    def test_a_tabulated_curve(self):
        self.assert_agrees(CASES / "morse-scan.ini", "--beads", 16, "--time", 1e6, widest=0.01)


class HardLandscapes(SamplerTest):
    @slow
    def test_more_wells_than_any_list_holds(self):
        for coordinate, term, copies in (("mass = 30\nperiod = -pi, pi", "8*cos(3*{0}) + cos({0})", 5),
                                         ("mass = 30", "12*({0}^2 - 1)^2 + 0.6*{0}", 12)):
            one = self.case(line(f"V00 = {term.format('x')}", coordinate=coordinate, observable="A = cos(x - 1)"))
            exact = self.json("reference", one, "--beads", 2, "--observe", "o")["results"]["o"]["value"]
            names = [f"x{j}" for j in range(copies)]
            text = "[system]\nbeta = 1\n" + "".join(f"[coordinate {x}]\n{coordinate}\n" for x in names) + \
                f"[potential]\nV00 = {' + '.join(map(term.format, names))}\n[observable o]\nA = cos(x1 - 1)\n"
            out = self.sample(self.case(text), "--beads", 2, "--time", 3e5, "--observe", "o")
            self.assert_covers(out["results"]["o"], exact, 0.03)

    @slow
    def test_a_high_well_that_zero_point_energy_makes_the_equal_of_the_deepest(self):
        case = self.case(line("V00 = 32*x^2\nV11 = (x - 9)^2/2 + 3.3", beta=14))
        self.assert_agrees(case, "--beads", 96, "--time", 5e3, widest=0.05, observe="population_1")

    def test_a_stiff_mode_beside_a_soft_one(self):
        text = "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 1\n" \
               "[potential]\nV00 = (x/300)^2/2 + 2*y^2\n[observable o]\nA = (x/300)^2\n"
        self.assert_covers(self.sample(self.case(text), "--time", 2e4, "--observe", "o")["results"]["o"], 1, 0.01)

    def test_beads_follow_a_wide_gap_and_too_few_are_flagged(self):
        case = self.case(line("V00 = x^2/2\nV11 = x^2/2 + 40\nV01 = 0.5", observable="A01 = 1"))
        self.assert_covers(self.sample(case, "--time", 1e4)["results"]["o"], -0.5 / math.hypot(20, 0.5), 1e-4, 1e-9)
        out = self.sample(self.case(line("V00 = x^2/2", beta=3000)), "--time", 3e3, "--replicas", 8, "--observe", "o",
                          codes=[3])
        self.assertRegex(out["results"]["o"]["reason"], "beads are too few")

    def test_a_box_that_cuts_off_a_deeper_well_is_warned_of(self):
        case = self.case(line("V00 = 40*(x^2 - 1)^2 + 2*x", coordinate="mass = 100\nbox = 0.2, 2"))
        self.assertRegex(run("pimd", case, "--time", 1e4).stderr, "box cuts off a well.*-4 kT")

    def test_a_minimum_at_which_the_surfaces_touch(self):
        text = "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 1\n[potential]\n" \
               "V00 = 0.7*x^2 + 0.3*y^2\nV11 = 0.3*x^2 + 0.7*y^2\nV01 = 0.4*x*y\n"
        flags = ["--beads", 2, "--link", "exact", "--observe", "energy"]
        exact = self.sample(self.case(text), *flags, "--time", 1e5)["results"]["energy"]
        out = self.sample(self.case(text), *flags, "--time", 3e4, "--eta", "auto", "--basis", "adiabatic")
        self.assert_covers(out["results"]["energy"], exact["value"], 0.1, INTERVALS * exact["ci95"])


class Tolerance(SamplerTest):
    def meets(self, case, name, exact, tolerance, *flags):
        out = self.sample(case, "--observe", name, "--tolerance", tolerance, *flags)
        result = out["results"][name]
        biases = result["step_bias"] + result.get("bead_bias", 0)
        self.assertLessEqual(result["ci95"] + biases, tolerance)
        self.assert_covers(result, exact, tolerance, slack=biases)
        return out

    def test_the_papers_cases(self):
        self.meets(CASES / "paper-1.ini", "coherence", -0.5934953171516, 2e-4, "--defaults")
        self.meets(CASES / "paper-2.ini", "gaussian", 0.6401739809453, 2e-4, "--defaults")

    @slow
    def test_a_tighter_tolerance_takes_more_beads(self):
        beads = [self.meets(self.case(HARMONIC), "o", 0.5 / math.tanh(2), tolerance)["settings"]["beads"]
                 for tolerance in (3e-2, 1e-4)]
        self.assertLess(beads[0], beads[1])

    def test_harmonic_bias_is_taken_off_the_energies(self):
        case = self.case(line("V00 = x^2/2", beta=12))
        for name, exact, tolerance in (("energy", 0.5 / math.tanh(6), 1e-3), ("kinetic", 0.25 / math.tanh(6), 1e-3),
                                       ("heat_capacity", (6 / math.sinh(6)) ** 2, 0.1)):
            self.assertLessEqual(self.meets(case, name, exact, tolerance)["settings"]["beads"], 32)

    def test_given_beads_keep_their_bias(self):
        out = self.meets(self.case(HARMONIC), "o", harmonic_ring(4, 3)[0], 3e-4, "--beads", 3)
        self.assertNotIn("bead_bias", out["results"]["o"])

    def test_a_step_bias_is_measured_and_counted(self):
        flags = ["--beads", 4, "--eta", 5, "--dt", 0.1, "--observe", "coherence", "--tolerance", 0.02]
        result = self.sample(CASES / "paper-1.ini", *flags, codes=[3])["results"]["coherence"]
        self.assertRegex(result["reason"], "out of reach: --dt 0.1 leaves a bias")
        self.meets(CASES / "paper-1.ini", "coherence", -0.5937643852082, 0.06, "--beads", 4, "--hops", "exact",
                   "--dt", "auto")

    @slow
    def test_a_goal_out_of_reach_ends_with_the_reason_and_a_forecast(self):
        done = run("pimd", CASES / "quartic.ini", "--tolerance", 1e-11, "--observe", "x2")
        self.assertEqual(done.returncode, 3)
        self.assertRegex(done.stdout, "out of reach.*core-hours")
        self.assertRegex(done.stderr, "expect about")


class Honesty(SamplerTest):
    def flagged(self, case, name, *flags, saying):
        result = self.sample(case, "--observe", name, *flags, codes=[3])["results"][name]
        self.assertFalse(result["reliable"])
        self.assertRegex(result["reason"], saying)

    def test_a_short_run(self):
        self.flagged(CASES / "paper-2.ini", "gaussian", "--time", 300, "--burn-in", 10, saying="longer --time")
        self.flagged(CASES / "rabi.ini", "energy", "--time", 1e-9, "--replicas", 1, saying="too short")

    def test_a_well_that_the_papers_start_never_leaves(self):
        case = self.case(line("V00 = 30*(x^2 - 1)^2 + 0.1*x", coordinate="mass = 100"))
        self.flagged(case, "o", "--start", "paper", "--beads", 4, "--time", 1e4, saying="never visited")

    def test_wells_that_no_jump_joins(self):
        pairs = [(f"x{2 * j}", f"x{2 * j + 1}") for j in range(20)]  # the wells' soft axes are at right angles
        first = " + ".join(f"9*({a} + {b})^2 + ({a} - {b})^2/9" for a, b in pairs)
        second = " + ".join(f"9*({a} - {b} - 9)^2 + ({a} + {b})^2/9" for a, b in pairs)
        text = "[system]\nbeta = 1\n" + "".join(f"[coordinate x{j}]\nmass = 100\nbox = -99, 99\n" for j in range(40))
        text += f"[potential]\nV00 = {first}\nV11 = {second}\n"
        self.flagged(self.case(text), "population_0", "--beads", 1, "--burn-in", 900, "--time", 1e5, "--integrator",
                     "bcocb", saying="not mix")

    def test_rings_that_never_hop(self):
        self.flagged(CASES / "paper-2.ini", "population_1", "--eta", 1e-9, "--dt", 0.02, "--time", 1e4, saying="hopped")

    def test_a_region_that_was_never_visited(self):
        case = self.case(line("V00 = x^2", observable="A = step(x - 6)"))
        self.flagged(case, "o", "--time", 1e4, saying="never visited")

    def test_a_heavy_tail(self):
        case = self.case(line("V00 = x^2/2", observable="A = exp(x^2)"))
        self.flagged(case, "o", "--beads", 1, "--time", 3e5, "--controls", "off", saying="Pareto")

    def test_a_sign_that_is_lost(self):
        case = self.case(line("V00 = x^2\nV11 = x^2\nV22 = x^2\nV01 = 1\nV12 = 1\nV02 = 1", beta=12))
        self.flagged(case, "energy", "--eta", "auto", "--beads", 12, "--burn-in", 50, "--time", 3e3, saying="mean sign")

    def test_what_is_constant_by_symmetry_is_fine_and_a_rare_population_is_bounded(self):
        case = self.case(line("V00 = x^2\nV11 = x^2\nV01 = 1"))
        self.assert_covers(self.sample(case, "--time", 1e4)["results"]["population_0"], 0.5, 1e-9)
        case = self.case(line("V00 = x^2\nV11 = (x - 4)^2 + 15"))
        self.assert_covers(self.sample(case, "--time", 1e5)["results"]["population_1"], math.exp(-15), 1e-3)

    def test_the_one_draw_hop_warns_when_it_overflows(self):
        done = run("pimd", CASES / "paper-1.ini", "--dt", "1/25", "--time", 1e4, "--observe", "coherence")
        self.assertRegex(done.stderr, r"summed past 1 in [\d.]+% .*--hops exact")


class Refusals(SamplerTest):
    def test_potentials(self):
        for potential, saying in (("V00 = x", "not confine.*-x.*period"), ("V00 = x^2 - x^3/5", r"not confine.*\+x"),
                                  ("V00 = -exp(-x^2)", "not confine"), ("V00 = x^2 - 1/abs(x)", "without bound"),
                                  ("V00 = x^2\nV11 = x^2\nV01 = 2*x^2", "not confine"),
                                  ("V00 = x^2 + sqrt(x + 1)", r"V00 is not finite at x = -1.*sqrt")):
            self.refused("pimd", self.case(line(potential)), saying=saying)
        valley = "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 2\n[potential]\nV00 = (x - y)^2"
        self.refused("pimd", self.case(valley), saying=r"not confine.*x, .y")

    def test_an_observable_that_is_not_finite(self):
        self.refused("pimd", self.case(line("V00 = x^2", observable="A = log(x)")), saying="not finite at x = -.*log")

    def test_settings(self):
        for flags, saying in ((["--dt", 3], "past the limit of stability"),
                              (["--integrator", "baoab", "--beads", 64, "--dt", 0.05], "past the limit of stability"),
                              (["--eta", 1e12, "--dt", 0.1, "--beads", 2, "--replicas", 1], "hop without end"),
                              (["--basis", "adiabatic", "--link", "split"], "--basis adiabatic.*--link exact"),
                              (["--beads", 4097], "4096"), (["--time", 1e300], "steps for each replica"),
                              (["--histogram", self.folder / "h.csv", "--along", "z"], "no coordinate 'z'"),
                              (["--observe", "log_z_ratio"], "needs --ratio")):
            self.refused("pimd", CASES / "rabi.ini", *flags, saying=saying)
        self.refused("pimd", self.case(HARMONIC + "[pimd]\ncheckpoint = x\n"), saying=r"case.ini:\d+:\d+: .*checkpoint")

    def test_a_step_that_is_unstable_only_up_the_walls(self):
        self.refused("pimd", CASES / "quartic.ini", "--dt", 0.5, "--metropolis", "off", saying="limit of stability")

    def test_an_ensemble_that_memory_cannot_hold(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
            resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
        self.refused("pimd", CASES / "bath-100.ini", "--beads", 4096, "--replicas", 1e6, saying=r"would need [\d.]+ GB",
                     **({} if SANITIZED else {"preexec_fn": cap}))


class Output(SamplerTest):
    def test_the_same_bits_for_any_number_of_threads_and_other_bits_for_another_seed(self):
        flags = [CASES / "rotor.ini", "--beads", 6, "--eta", "auto", "--replicas", 21, "--time", 1e4,
                 "--observe", "alignment,potential"]
        one, two, three = (self.json("pimd", *flags, "--threads", threads)["results"] for threads in (1, 2, 3))
        self.assertEqual(one, two)
        self.assertEqual(one, three)
        self.assertNotEqual(one, self.json("pimd", *flags, "--seed", 2)["results"])

    @slow
    def test_the_settings_repeat_the_run(self):
        for flags in (["--tolerance", 1e-3], ["--eta", "auto", "--time", 5e4]):
            first = self.sample(CASES / "rabi.ini", *flags)
            again = [word for name, value in first["settings"].items() for word in (f"--{name}", value)]
            self.assertEqual(first["results"], self.sample(CASES / "rabi.ini", *again)["results"])
            printed = run("pimd", CASES / "rabi.ini", *flags).stdout.split("To repeat this run:")[1]
            again = shlex.split(printed.replace("\\\n", ""))
            self.assertEqual(first["results"], self.sample(CASES / "rabi.ini", *again)["results"])

    def test_running_average_and_histogram(self):
        running, histogram = self.folder / "running.csv", self.folder / "histogram.csv"
        for flags in ([], ["--eta", "auto"]):
            results = self.sample(CASES / "rabi.ini", "--time", 2e4, "--beads", 4, "--controls", "off", *flags,
                                  "--running-average", running, "--histogram", histogram, "--bins", 50)["results"]
            rows = [row for row in csv.DictReader(running.read_text().splitlines()) if row["quantity"] == "energy"]
            times = [float(row["time"]) for row in rows]
            self.assertEqual(times, sorted(set(times)))
            self.assertAlmostEqual(float(rows[-1]["value"]), results["energy"]["value"], places=12)
            bins = list(csv.DictReader(histogram.read_text().splitlines()))
            width = float(bins[1]["position"]) - float(bins[0]["position"])
            self.assertAlmostEqual(width * sum(float(row["density_1"]) for row in bins),
                                   results["population_1"]["value"], places=5)

    def test_a_failed_write_exits_4_before_the_run(self):
        self.refused("pimd", CASES / "rabi.ini", "--time", 1e12, "--histogram", self.folder / "no" / "h.csv",
                     saying="h.csv", code=4)

    def test_progress_shows_on_a_terminal(self):
        terminal, child = pty.openpty()
        self.addCleanup(os.close, terminal)
        with subprocess.Popen(command("pimd", CASES / "quartic.ini", "--time", 1e10, "--threads", 1),
                              stdout=subprocess.DEVNULL, stderr=child) as process:
            os.close(child)
            shown = ""
            while not re.search("sampling.*left", shown) and len(shown) < 5000:
                shown += os.read(terminal, 200).decode(errors="replace")
            process.terminate()
        self.assertRegex(shown, r"sampling.*%.*left")
        self.assertEqual(process.returncode, 4)


@unittest.skipUnless(shutil.which("aarch64-linux-gnu-gcc"), "needs gcc-aarch64-linux-gnu")
class Portability(unittest.TestCase):
    def test_the_generic_kernel_compiles_for_arm(self):
        sources = [path for part in ("kernel/*.c", "estimators/*.c", "sampling/dispatch.c")
                   for path in sorted((ROOT / "pimd").glob(part))]
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(["aarch64-linux-gnu-gcc", "-std=c11", "-D_GNU_SOURCE", f"-I{ROOT}", "-idirafter",
                                   "/usr/include", "-Wall", "-Werror", "-c", *sources], cwd=folder,
                                  capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
