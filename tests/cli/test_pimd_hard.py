"""ringhop-pimd on potentials that are made to fool it: the right answer, or else a flag."""
import csv
import json
import math
import random
import signal
import unittest
from concurrent.futures import ThreadPoolExecutor

import random_cases
from random_cases import Harmonic, Motion, separable
from sampling import INTERVALS, SamplerTest, line, slow
from support import CASES, run
from test_checkpoint import CheckpointTest, substance

WALLS = line("V00 = exp(2000*(x - 1)) + exp(-2000*(x + 1))", observable="A = x^2")


def coordinates(count, text="mass = 1"):
    return "".join(f"[coordinate x{j}]\n{text}\n" for j in range(count))


def double_wells(count):
    wells = [Motion({"V": f"20*({{y}}^2 - 1)^2 + {0.3 + 0.1 * k}*{{y}}"}, mass=50, observable="{y}")
             for k in range(count)]
    return separable(random.Random(count), wells)


class Wells(SamplerTest):
    @slow
    def test_more_wells_than_the_list_holds_and_all_off_the_axes(self):
        case = double_wells(7)
        exact, flags = case.answers(2), [self.case(case.text), "--beads", 2, "--observe", "o,energy"]
        out = self.sample(*flags, "--tolerance", 0.03)
        self.assertEqual(out["settings"]["temper"], "on")
        for name, result in out["results"].items():
            self.assert_covers(result, exact[name].value, 0.03)
        for more, saying in ((["--temper", "off"], "not mix.*--temper on"), ([], "walkers from the top of its ladder")):
            time = 100 * out["settings"]["dt"] * 64
            short = self.sample(*flags, *more, "--burn-in", 0, "--time", time, codes=[3])
            self.assertRegex(short["results"]["o"]["reason"], saying)

    def test_a_well_too_narrow_for_any_random_start(self):
        """With one bead the density is exp(-V): a wide Gaussian, and far from it a narrow one of the same weight."""
        wide, narrow = "(x0^2 + x1^2 + x2^2)/2", "((x0 - 2.9)^2 + (x1 + 3.3)^2 + (x2 - 3.2)^2)/(2*0.08^2)"
        for potential in (f"-log(exp(-{wide}) + exp(-{narrow})/0.08^3 + 1e-300) + 1e-9*{wide}",
                          f"min({wide}, {narrow} + 3*log(0.08))"):
            case = self.case(f"[system]\nbeta = 1\n{coordinates(3)}[potential]\nV00 = {potential}\n"
                             "[observable o]\nA = x2\n")
            out = self.sample(case, "--beads", 1, "--observe", "o", "--tolerance", 0.05)
            self.assert_covers(out["results"]["o"], 1.6, 0.05)

    @slow
    def test_the_ladder_leaves_every_average_as_it_is(self):
        for name, flags in (("rotor", ["--eta", "auto"]), ("three-level", []),
                            ("complex-coupling", ["--eta", "auto", "--basis", "adiabatic"]),
                            ("quartic", ["--integrator", "baoab", "--metropolis", "on"])):
            out = self.assert_agrees(CASES / f"{name}.ini", "--beads", 3, "--temper", "on", "--time", 1e4, *flags,
                                     widest=0.08, observe="energy,potential")
            self.assertGreater(out["run"]["descents"], 5)

    @slow
    def test_a_high_well_that_is_soft_in_many_directions(self):
        """Beside the deep one, and round it."""
        size, softness = 24, 8
        log_z = [size * random_cases.oscillator(frequency, 2)[0] for frequency in (1, 1 / softness)]
        for centre in (3, 0):
            stiff = " + ".join(f"x{j}^2/2" for j in range(size))
            soft = " + ".join(f"(x{j} - {centre})^2/{2 * softness ** 2}" for j in range(size))
            case = self.case(f"[system]\nbeta = 1\n{coordinates(size)}[potential]\nV00 = {stiff}\nV11 = 50 + {soft}\n")
            out = self.sample(case, "--beads", 2, "--observe", "population_0", "--tolerance", 0.02)
            self.assert_covers(out["results"]["population_0"], 1 / (1 + math.exp(log_z[1] - 50 - log_z[0])), 0.02)

    def test_wells_whose_soft_axes_are_at_right_angles(self):
        pairs = [(f"x{2 * j}", f"x{2 * j + 1}") for j in range(5)]
        first = " + ".join(f"9*({a} + {b})^2 + ({a} - {b})^2/9" for a, b in pairs)
        second = " + ".join(f"9*({a} - {b} - 9)^2 + ({a} + {b})^2/9" for a, b in pairs)
        case = self.case(f"[system]\nbeta = 1\n{coordinates(10, 'mass = 3')}[potential]\nV00 = {first}\n"
                         f"V11 = {second} + 1\n")
        out = self.sample(case, "--beads", 3, "--observe", "population_0", "--tolerance", 0.02)
        self.assert_covers(out["results"]["population_0"], 1 / (1 + math.exp(-1)), 0.02)
        for well in out["understood"]["wells"]:
            for found, exact in zip(well["frequencies"], [math.sqrt(4 / 27)] * 5 + [math.sqrt(12)] * 5):
                self.assertAlmostEqual(found, exact, 6)

    @slow
    def test_coarse_rings_that_lie_across_a_barrier_with_no_bead_on_it(self):
        for potential, coordinate in (("10*(x^2 - 1)^2 + 0.1*x", "mass = 1"),
                                      ("8*cos(x)", "mass = 0.15\nperiod = -pi, pi"),
                                      ("8*cos(3*x) + 0.1*sin(x)", "mass = 1\nperiod = -pi, pi")):
            case = self.case(line(f"V00 = {potential}", beta=8, coordinate=coordinate, observable="A = sin(x)"))
            self.assert_agrees(case, "--beads", 4, "--tolerance", 0.01, widest=0.01, observe="o,energy")

    def test_the_top_of_a_barrier_is_no_well(self):
        case = self.case(line("V00 = 3*(1 + cos(3*x))", coordinate="mass = 10\nperiod = -pi, pi"))
        out = self.sample(case, "--time", 1, codes=[3])
        self.assertEqual((len(out["understood"]["wells"]), out["settings"]["temper"]), (3, "light"))

    @slow
    def test_nearly_empty_levels_do_not_hold_up_burn_in(self):
        """The upper wells are open to the deepest on one side, which must not make them seem soft and slow."""
        for potential in ("V00 = 2*x^2\nV11 = 6 + 2*(x - 1.5)^2\nV22 = 12 + 2*(x + 1.5)^2\nV33 = 20 + 2*(x - 2.5)^2\n"
                          "V01 = 0.02\nV12 = 0.02\nV23 = 0.02",
                          "V00 = 1.3*x^2\nV11 = 4.7 + 1.6*(x + 1.8)^2\nV22 = 13 + 1.4*(x - 2.8)^2\n"
                          "V01 = 0.065\nV12 = 0.006"):
            case = self.case(line(potential))
            out = self.sample(case, "--tolerance", 0.01, "--observe", "energy,kinetic,population_1,population_2")
            self.assertLess(out["settings"]["burn-in"], 200 * math.pi)  # periods of the well
            exact = self.json("reference", case)["results"]
            for name, result in out["results"].items():
                self.assert_covers(result, exact[name]["value"], 0.01, slack=result["bead_bias"])


class Windings(SamplerTest):
    @staticmethod
    def rotors(potential, beta, masses):
        return f"[system]\nbeta = {beta}\n" + "".join(
            f"[coordinate {name}]\nmass = {mass}\nperiod = -pi, pi\n" for name, mass in zip("abcd", masses)) + \
            f"[potential]\nV00 = {potential}\n"

    @slow
    def test_rotors_that_wind_only_together(self):
        for potential, masses in (("10*(1 - cos(a - b))", (0.5, 0.5)), ("6*(1 - cos(3*a + 2*b))", (0.12, 0.05))):
            case = self.case(self.rotors(potential, 8, masses))
            out = self.assert_agrees(case, "--beads", 16, "--tolerance", 0.015, widest=0.015, observe="energy")
            self.assertGreater(out["run"]["winding_changes"], 100)

    @slow
    def test_a_valley_that_does_not_pass_through_the_deepest_well(self):
        case = self.case(self.rotors("5*(2 - cos(a) - cos(b))\nV11 = 0.1 + 10*(1 + cos(a - b))", 8, (0.5, 0.5)))
        out = self.assert_agrees(case, "--beads", 16, "--tolerance", 0.015, widest=0.015, observe="energy")
        self.assertGreater(out["run"]["winding_changes"], 100)

    def test_a_valley_too_curved_for_any_move_is_flagged(self):
        """It is equally stiff all along, so that no zero-point energy holds the rings back."""
        case = self.case(self.rotors("300*(1 - cos(a - b + sin(a + b)))/(1 + cos(a + b)^2)", 8, (0.3, 0.3)))
        result = self.sample(case, "--beads", 32, "--time", 4e3, "--burn-in", 10, "--temper", "off",
                             "--observe", "energy", codes=[3])
        self.assertRegex(result["results"]["energy"]["reason"], "wind round the periods should have")


class Roughness(SamplerTest):
    @slow
    def test_a_ring_between_hard_walls(self):
        out = self.sample(self.case(WALLS), "--beads", 16, "--time", 2e5, "--observe", "energy,heat_capacity,o")
        self.assertEqual(out["settings"]["rough"], "on")
        self.assert_covers(out["results"]["energy"], 0.9609708, 0.03)
        self.assert_covers(out["results"]["heat_capacity"], 0.5274035, 0.1)
        levels = [(n * math.pi) ** 2 / 8 for n in range(1, 20)]
        quantum = sum(e * math.exp(-e) for e in levels) / sum(math.exp(-e) for e in levels)
        self.assertTrue(0.2 < (quantum - 0.9609708) / out["results"]["energy"]["bead_bias"] < 1)

    def test_a_wall_that_lies_across_the_axes_and_overflows(self):
        """With one bead, y is uniform between the walls."""
        wall = Motion({"V": "exp(1e5*({y} - 1)) + exp(-1e5*({y} + 1))"})
        case = separable(random.Random(1), [wall, Harmonic(1)])
        out = self.sample(self.case(case.text), "--beads", 1, "--observe", "o", "--tolerance", 5e-3)
        self.assert_covers(out["results"]["o"], 1 / 3, 5e-3, slack=1e-5)

    def test_a_wall_that_only_the_rings_meet(self):
        """No axis through the minimum comes to it. With one bead, it takes a quadrant from a round density."""
        case = self.case(f"[system]\nbeta = 1\n{coordinates(2)}[potential]\n"
                         "V00 = (x0^2 + x1^2)/2 + 500*(1 + tanh(1e4*(min(x0, x1) - 0.5)))\n[observable o]\nA = x0\n")
        tail, density = math.erfc(0.5 / math.sqrt(2)) / 2, math.exp(-0.125) / math.sqrt(2 * math.pi)
        flags = ["--beads", 1, "--observe", "o", "--time", 1e5]
        out = self.sample(case, *flags)
        self.assertEqual(out["settings"]["rough"], "on")
        self.assert_covers(out["results"]["o"], -density * tail / (1 - tail ** 2), 0.02, slack=1e-3)
        self.assertRegex(self.sample(case, *flags, "--rough", "off", codes=[3])["results"]["o"]["reason"], "--rough on")

    def test_what_beads_cannot_resolve_is_flagged(self):
        for barrier in ("1e3*exp(-((x - 0.3)/1e-3)^2)", "1e8*exp(-((x + 1)/1e-8)^2)", "1e-5/(1e-10 + (x - 0.7)^2)",
                        "1e5*step(x - 0.3)*step(0.30001 - x)"):
            case = self.case(line(f"V00 = x^2/2 + {barrier}", beta=4, observable="A = x^2"))
            for flags in (["--tolerance", 0.01], ["--time", 1e4]):
                result = self.sample(case, *flags, "--observe", "o", codes=[3])["results"]["o"]
                self.assertRegex(result["reason"], "step over a thin barrier.*no setting can help")
        result = self.sample(self.case(WALLS), "--time", 1e4, "--observe", "o", codes=[3])["results"]["o"]
        self.assertRegex(result["reason"], "too few for a wall this hard")

    @slow
    def test_a_tolerance_at_a_hard_wall_is_met_or_given_up(self):
        weights = [(n * math.pi, math.exp(-(n * math.pi) ** 2 / 8)) for n in range(1, 20)]
        exact = sum((1 / 3 - 2 / k ** 2) * w for k, w in weights) / sum(w for _, w in weights)
        result = self.sample(self.case(WALLS), "--tolerance", 0.15, "--observe", "o")["results"]["o"]
        self.assertLess(abs(result["value"] - exact), result["ci95"] + result["bead_bias"])
        result = self.sample(self.case(WALLS), "--tolerance", 1e-3, "--observe", "o", codes=[3])["results"]["o"]
        self.assertRegex(result["reason"], "out of reach: at a hard wall")

    def test_a_low_step_that_no_bead_lands_on(self):
        """With one bead, it takes a share of the density beyond it. Its force is never felt."""
        case = self.case(line("V00 = x^2/2 + 0.1*tanh((x - 0.8)/1e-6)", observable="A = x"))
        lost, beyond = -math.expm1(-0.2), math.erfc(0.8 / math.sqrt(2)) / 2
        out = self.sample(case, "--beads", 1, "--tolerance", 5e-3)
        exact = -lost * math.exp(-0.32) / math.sqrt(2 * math.pi) / (1 - lost * beyond)
        self.assert_covers(out["results"]["o"], exact, 5e-3)

    def test_the_bead_bias_covers_walls_on_one_level_alone(self):
        case = self.case(line("V00 = x^2/2\nV11 = x^2/2 + 1e3*step(abs(x) - 1)"))
        exact = self.json("reference", case, "--observe", "population_1")["results"]["population_1"]["value"]
        result = self.sample(case, "--beads", 16, "--time", 2e4, "--observe", "population_1")["results"]["population_1"]
        self.assertTrue(3 * result["ci95"] < result["value"] - exact < result["bead_bias"], (result, exact))

    @slow
    def test_smooth_potentials_do_not_count_as_rough(self):
        for potential, beta, mass in (("x^10", 1, 1), ("0.17*(1 - exp(1.4 - x))^2", 1000, 918),
                                      ("0.04*(x^-12 - x^-6)", 2000, 7000), ("abs(x)", 2, 1)):
            case = self.case(line(f"V00 = {potential}", beta=beta, coordinate=f"mass = {mass}"))
            out = self.sample(case, "--beads", 4, "--observe", "o", "--tolerance", 1e-3 if mass > 1 else 5e-3)
            self.assertEqual(out["settings"]["rough"], "off", potential)


class StrongCoupling(SamplerTest):
    def test_a_coupling_of_thousands_of_kT(self):
        two = "V00 = (x + 1)^2\nV11 = (x - 1)^2 + 1\nV01 = "
        three = "V00 = (x + 1)^2\nV11 = x^2\nV22 = (x - 1)^2 + 1\nV12 = -3000\nV01 = -4000"
        for potential, link in ((two + "1e4", "split"), (two + "1e4*i", "exact"), (three, "split"), (three, "exact")):
            self.assert_agrees(self.case(line(potential)), "--beads", 4, "--link", link, "--time", 1e4, widest=0.03,
                               observe="o,population_0,energy")
        self.assert_agrees(self.case(line(two + "-1e4")), "--beads", 4, "--eta", "auto", "--time", 3e4, widest=0.03,
                           observe="o,population_0")


class Biases(SamplerTest):
    @slow
    def test_the_bead_bias_stands_beside_each_result(self):
        """Its leading order is known to a quarter here, and the estimate includes one standard error."""
        case = CASES / "rabi.ini"
        quantum = self.json("reference", case)["results"]
        ring = self.json("reference", case, "--beads", 8)["results"]
        for flags in ([], ["--eta", "auto"]):
            results = self.sample(case, "--beads", 8, "--time", 3e5, *flags)["results"]
            for name in ("energy", "heat_capacity", "population_0"):
                bias = abs(ring[name]["value"] - quantum[name]["value"])
                self.assertAlmostEqual(results[name]["bead_bias"], bias, delta=bias / 4 + results[name]["ci95"])
        self.assertRegex(run("pimd", case, "--beads", 8, "--time", 1e4).stdout, r"C\.I\.  bead bias")
        self.assertRegex(run("pimd", case, "--beads", 5, "--time", 1e4).stdout, r"\? [\s\S]*even number of beads")

    @slow
    def test_the_interpolation_moves_the_results_as_it_does_the_exact_ones(self):
        self.write("scan.dat", "".join(f"{x / 2} {8 * (1 - math.exp(-x / 4)) ** 2 + (x / 8) ** 4}\n"
                                       for x in range(-8, 24, 2)))
        case = self.case("[curve scan]\nfile = scan.dat\n" + line("V00 = 4*scan(x)", observable="A = scan(x)"))
        exact = self.json("reference", case, "--beads", 4, "--observe", "o,energy", codes=(0, 3))["results"]
        for name, result in self.sample(case, "--beads", 4, "--time", 2e5, "--observe", "o,energy")["results"].items():
            self.assertGreater(exact[name]["interpolation"], 1e-4)
            self.assertAlmostEqual(result["interpolation"] / exact[name]["interpolation"], 1, delta=0.25)


class Calls(CheckpointTest):
    def test_each_temperature_of_a_list_gives_what_it_would_alone(self):
        histogram = self.folder / "histogram.csv"
        flags = [CASES / "rabi.ini", "--beads", 4, "--time", 1e4, "--histogram", histogram, "--bins", 5]
        alone = [self.sample(*flags, "--beta", beta) for beta in (1, 1.5, 2)]
        out = self.sample(*flags, "--beta", "1:2:0.5", "--checkpoint", self.file)
        self.assertEqual([(each["beta"], substance(each)) for each in out["temperatures"]],
                         [(each["beta"], substance(each)) for each in alone])
        self.assertEqual(out["results"], alone[0]["results"])
        self.assertEqual([row["beta"] for row in csv.DictReader(histogram.read_text().splitlines())],
                         ["1"] * 5 + ["1.5"] * 5 + ["2"] * 5)

    def test_ctrl_c_prints_the_results_so_far_and_writes_no_file(self):
        output, histogram = self.folder / "out.json", self.folder / "histogram.csv"
        flags = [CASES / "quartic.ini", "--beads", 4, "--burn-in", 20, "--histogram", histogram]
        first = self.sample(*flags, "--time", 1e5, "--checkpoint", self.file)["results"]["x2"]
        histogram.unlink()
        process = self.start(*flags, "--time", 1e12, "--output", output)
        process.send_signal(signal.SIGINT)
        out = json.loads(process.communicate()[0])
        self.assertEqual((process.returncode, out["partial"]), (4, True))
        self.assertFalse(output.exists() or histogram.exists())
        self.assertGreaterEqual(out["settings"]["time"], 1e5)
        self.assertAlmostEqual(out["results"]["x2"]["value"], first["value"], delta=INTERVALS * first["ci95"])

    def test_ladders_and_rough_runs_go_on_from_a_checkpoint_to_the_bit(self):
        for case, more in ((double_wells(2).text, ["--temper", "on"]), (WALLS, [])):
            flags = [self.case(case), "--beads", 4, "--replicas", 7, "--observe", "energy", *more]
            self.file.unlink(missing_ok=True)
            time = 4000 * self.sample(*flags, "--time", 1e-9, codes=[3])["settings"]["dt"]
            self.sample(*flags, "--time", time, "--checkpoint", self.file, codes=(0, 3))
            resumed = self.json("pimd", *flags, "--time", 3 * time, "--checkpoint", self.file, "--threads", 2,
                                codes=(0, 3))
            self.assertEqual(substance(resumed), substance(self.sample(*flags, "--time", 3 * time, codes=(0, 3))))


class RandomCases(unittest.TestCase):
    @slow
    def test_two_of_each_family(self):
        """`make calibrate` counts a thousand."""
        trials = [random_cases.trial(seed) for seed in range(2 * len(random_cases.FAMILIES))]
        with ThreadPoolExecutor(2) as pool:
            for one, outcome in zip(trials, pool.map(random_cases.sample, trials)):
                with self.subTest(one.family, flags=one.flags):
                    self.assertEqual(outcome.reason, "")
                    self.assertLess(outcome.miss, INTERVALS)
