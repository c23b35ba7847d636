"""ringhop-reference on a tree of tensors: baths, hidden modes and quadratic terms. Each error is held to account."""
import unittest
from math import exp, fsum, log, pi, sin, sinh, tanh

from reports import rows
from sampling import SANITIZED, slow
from small_models import KINDS, compare_with_grid
from support import CASES, ROOT, ProgramTest

TWO_LEVELS = "[system]\nbeta = 2\n[potential]\nV00 = 0.4\nV11 = -0.4\nV01 = 0.5\n"
DEBYE = "[bath b]\nshape = debye\nreorganisation = 0.3\ncutoff = 1.5\n"


def modes_case(count, potential, beta=2, mass=1):
    coordinates = "".join(f"[coordinate x{j}]\nmass = {mass}\n" for j in range(count))
    return f"[system]\nbeta = {beta}\n{coordinates}[potential]\n{potential}\n"


def free_modes(frequencies, beta):
    return {"log_z": -fsum(log(2 * sinh(beta * w / 2)) for w in frequencies),
            "energy": fsum(w / 2 / tanh(beta * w / 2) for w in frequencies),
            "kinetic": fsum(w / 4 / tanh(beta * w / 2) for w in frequencies),
            "heat_capacity": fsum((beta * w / 2 / sinh(beta * w / 2))**2 for w in frequencies)}


class Tree(ProgramTest):
    def solve(self, text, *flags, **options):
        path = self.write("case.ini", text) if isinstance(text, str) else text
        out = self.json("reference", path, "--threads", 1, *flags, **options)
        self.assertEqual(out["method"], "tree")
        return out

    def check(self, out, expected, known_to=0):
        for name, exact in expected.items():
            result = out["results"][name]
            self.assertLessEqual(abs(result["value"] - exact), result["error"] + known_to, name)
            self.assertAlmostEqual(fsum(result["budget"].values()) / result["error"], 1, msg=name)

    def check_refused(self, text, *flags, **expected):
        self.refused("reference", self.write("case.ini", text), "--threads", 1, *flags, **expected)

    def test_random_models_agree_with_a_grid(self):
        for seed in (0, 2, 5) if SANITIZED else range(len(KINDS)):
            kind, results = compare_with_grid(seed, self.folder)
            self.assertEqual([row for row in results if not (row.is_covered and row.converged)], [], kind)

    @slow
    def test_uncoupled_levels_move_by_the_reorganisation_energy(self):
        text = "[system]\nbeta = 1\n[potential]\nV00 = 0\nV11 = 1\n" + DEBYE + "S11 = 2\ncounterterm = off\n"
        for out in self.solve(text, "--beta", "0.5, 1", "--tolerance", 1e-3)["temperatures"]:
            gap = 1 - 4 * 0.3
            upper = 1 / (1 + exp(out["beta"] * gap))
            self.check(out, {"population_1": upper, "energy": gap * upper, "potential": upper, "kinetic": 0,
                             "log_z": -log(1 - upper), "heat_capacity": (out["beta"] * gap)**2 * upper * (1 - upper)})

    def test_tolerance_binds_a_ratio_however_large_ln_z_is(self):
        text = ("[define]\ngap = 1\n[system]\nbeta = 2\n[potential]\nV00 = -500\nV11 = gap - 500\n" + DEBYE
                + "S11 = 2\n")
        out = self.solve(text, "--ratio", "gap=0.5", "--observe", "log_z_ratio")
        self.check(out, {"log_z_ratio": log((1 + exp(-1)) / (1 + exp(-2)))})
        self.assertLessEqual(out["results"]["log_z_ratio"]["error"], 1e-4)
        self.check_refused(text.replace("500", "5e7"), "--ratio", "gap=0.5", "--observe", "log_z_ratio",
                           saying="log_z_ratio has not converged", code=3)

    def test_damped_oscillator_is_a_sum_over_matsubara_frequencies(self):
        text = "[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2\n[observable square]\nA = x^2\n"
        spread, log_z = 0.5 / tanh(1), -log(2 * sinh(1))
        for nu in (pi * n for n in range(1, 20000)):
            free, friction = nu * nu + 1, 2 * 0.3 * nu / (1.5 + nu)
            spread += 1 / (free + friction) - 1 / free
            log_z -= log(1 + friction / free)
        log_z -= 0.6 / pi**2 / 19999.5
        self.check(self.solve(text + DEBYE + "S = x\n", "--tolerance", 1e-3, "--observe", "square,log_z"),
                   {"square": spread, "log_z": log_z}, known_to=1e-8)

    def test_written_modes_dress_a_coordinate(self):
        """A box puts the last coordinate on a grid, coupled to modes up to 140 kT. Without it, all are normal modes."""
        count = 60
        frequencies = [1.1**j / 4 for j in range(count)]
        modes = " + ".join(f"({w}*x{j} - 0.1*x{count})^2" for j, w in enumerate(frequencies))
        text = modes_case(count + 1, f"V00 = ({modes} + x{count}^2)/2")
        on_grid = text.replace("[potential]", "box = -9, 9\n[potential]")
        out = self.solve(on_grid, "--tolerance", 1e-3, "--observe", "kinetic,potential,log_z")
        self.assertLess(out["tree"]["effective_modes"], 10)
        self.check(out, {name: row["value"] for name, row in self.solve(text)["results"].items()
                         if name in out["results"]}, known_to=1e-7)

    def test_threads_do_not_change_the_bits(self):
        path = self.write("case.ini", TWO_LEVELS + DEBYE + "sites = all\n")
        self.assertEqual(*(self.json("reference", path, "--threads", threads, "--tolerance", 1e-3)["results"]
                           for threads in (1, 2)))

    def test_copies_on_sites_are_independent_baths(self):
        """On two levels, they act as one bath on the difference with half the reorganisation energy."""
        bath = "[bath b]\nshape = mode\nfrequency = 0.1\nreorganisation = {}\n{}\n"
        both = self.solve(TWO_LEVELS + bath.format(0.4, "sites = all"))["results"]
        one = self.solve(TWO_LEVELS + bath.format(0.2, "S00 = 1\nS11 = -1"))
        for name in ("population_0", "energy", "log_z", "heat_capacity"):
            self.check(one, {name: both[name]["value"]}, known_to=both[name]["error"])

    def test_soft_mode_agrees_with_a_grid(self):
        potential = "V00 = 0.4 + 0.02*x0^2 + 0.1*x0\nV11 = -0.4 + 0.02*x0^2 - 0.1*x0\nV01 = 0.5"
        path = self.write("soft.ini", modes_case(1, potential, beta=1))
        grid = self.json("reference", path, "--threads", 1)["results"]
        self.check(self.solve(path, "--solver", "tree"),
                   {name: grid[name]["value"] for name in grid if not name.startswith("adiabatic")}, known_to=1e-9)

    def test_a_hundred_modes_of_one_frequency_are_one(self):
        out = self.solve(CASES / "bath-100.ini", "--tolerance", 1e-6)
        self.assertEqual(out["tree"]["effective_modes"], 1)
        self.check(out, {"sigma_x": -0.6306482513348, "potential": 32.12810245388, "kinetic": 32.8223717238,
                         "heat_capacity": 72.65104914927, "log_z": -83.62878251186}, known_to=1e-8)

    def test_a_chain_of_springs_has_its_normal_modes(self):
        count = 12
        springs = " + ".join(f"(x{j} - x{j + 1})^2" for j in range(count - 1))
        out = self.solve(modes_case(count, f"V00 = (x0^2 + {springs} + x{count - 1}^2)/2", mass=4))
        halves = [pi * k / (2 * count + 2) for k in range(1, count + 1)]
        self.check(out, free_modes([sin(half) for half in halves], 2), known_to=1e-12)

    @slow
    def test_a_level_that_only_its_free_energy_favours(self):
        for first, second, gap in ((8, 1, 3.2), (1, 8, -3.2)):
            rest = " + ".join(f"x{j}^2" for j in range(1, 7))
            potential = f"V00 = (({first}*x0)^2 + {rest})/2\nV11 = {gap} + (({second}*x0)^2 + {rest})/2"
            logs = [free_modes([w] + [1] * 6, 10)["log_z"] - 10 * bottom for w, bottom in ((first, 0), (second, gap))]
            self.check(self.solve(modes_case(7, potential, beta=10), "--tolerance", 1e-3),
                       {"population_1": 1 / (1 + exp(logs[0] - logs[1])), "log_z": log(fsum(map(exp, logs)))})

    def test_a_coupling_that_jumps_at_the_seam_of_a_period(self):
        """The mode, written as a coordinate, on grids of 200 and 330 points that agree to 1e-5."""
        rotor = "[system]\nbeta = 2\n[coordinate x]\nmass = 1\nperiod = -pi, pi\n[potential]\nV00 = 1 - cos(x)\n"
        bath = "[bath b]\nshape = mode\nfrequency = 2\nreorganisation = 0.1\nS = x\n[observable a]\nA = cos(x)\n"
        self.check(self.solve(rotor + bath, "--tolerance", 1e-3, codes=(0, 3)), {"a": 0.63635}, known_to=2e-5)

    def test_a_box_that_cuts_off_density_gives_a_value(self):
        line = "[system]\nbeta = 2\n[coordinate x]\nmass = 1\nbox = -2.5, 2.5\n[potential]\nV00 = x^2/2\n"
        out = self.solve(line + "[bath b]\nshape = mode\nfrequency = 3\nreorganisation = 0.1\nS = 1\n",
                         "--tolerance", 1e-3, codes=(3,))
        self.check(out, free_modes([1], 2))

    def test_a_well_with_a_way_out(self):
        """The upper level falls along x0 + x1, and crosses the lower at a height of gap / 1.1."""
        well = "(" + " + ".join(f"x{j}^2" for j in range(7)) + ")/2"
        potential = f"V00 = {well}\nV11 = {{}} + {well} - 1.1*x0*x1"
        self.check_refused(modes_case(7, potential.format(2)), saying="no lower bound, mostly along x[01].* only 3.")
        path = self.write("high.ini", modes_case(7, potential.format(14)))
        self.check(self.solve(path), free_modes([1] * 7, 2))
        self.refused("reference", path, "--threads", 1, code=0, saying="warning: .*way out lies at least 2[45]")

    def test_refusals(self):
        for flags, message in ((["--beads", 4], "ring of beads"), (["--eigenvalues", 4], "eigenvalues"),
                               (["--points", 20], "points"), (["--solver", "dense"], "another solver"),
                               (["--density", self.folder / "density.csv"], "no coordinate")):
            self.check_refused(TWO_LEVELS + DEBYE + "S00 = 1\n", *flags, saying=message)
        quartic = "V00 = " + " + ".join(f"x{j}^4" for j in range(7))
        self.check_refused(modes_case(7, quartic), saying="too large.* GB.*x0, x1 and x2 each need one")
        saddle = "V00 = 3*x0*x1 + " + " + ".join(f"x{j}^2" for j in range(7))
        self.check_refused(modes_case(7, saddle), saying="does not confine x[01]")


class PublishedValues(ProgramTest):
    def setUp(self):
        self.published = {(row["case"], row["quantity"]): row for row in rows(ROOT / "reports/exact/values.csv")}

    def test_they_agree_with_answers_from_other_methods(self):
        answers = [row for folder in (CASES, ROOT / "tests/models") for row in rows(folder / "answers.csv")
                   if not row["beads"] and (row["case"], row["quantity"]) in self.published]
        self.assertGreater(len(answers), 70)
        for answer in answers:
            row = self.published[answer["case"], answer["quantity"]]
            self.assertLessEqual(abs(float(row["value"]) - float(answer["value"])),
                                 float(row["error"]) + float(answer["tolerance"]), row)

    @slow
    def test_a_rough_solution_covers_them(self):
        for case in ("spin-boson", "electron-transfer", "two-baths"):
            for name, result in self.json("reference", CASES / f"{case}.ini", "--tolerance", 1e-3)["results"].items():
                row = self.published[case, name]
                self.assertLessEqual(abs(result["value"] - float(row["value"])),
                                     result["error"] + float(row["error"]), row)


class NumberStates(ProgramTest):
    def solve(self, potential, *flags, beta=4):
        path = self.write("case.ini", modes_case(4, potential, beta=beta))
        out = self.json("reference", path, "--threads", 1, *flags)
        self.assertTrue(out["grid"]["number_states"])
        return out

    def test_coupled_springs_far_from_the_origin(self):
        y = [f"(x{j} - {10 * j})" for j in range(4)]
        springs = " + ".join(f"({a} - {b})^2" for a, b in zip(["0", *y], [*y, "0"]))
        frequencies = [2 * sin(pi * k / 10) for k in range(1, 5)]
        out = self.solve(f"V00 = ({springs})/2", "--beta", "5, 8")
        for each in out["temperatures"]:
            for name, exact in free_modes(frequencies, each["beta"]).items():
                self.assertLessEqual(abs(each["results"][name]["value"] - exact), each["results"][name]["error"], name)
        self.assertAlmostEqual(out["eigenvalues"][1], fsum(frequencies) / 2 + frequencies[0], delta=1e-10)

    def test_they_give_way_to_a_level_that_they_would_miss(self):
        """It is far and soft. A grid is refused for its size, and so is the tree."""
        well = "(x0^2 + x1^2 + x2^2 + x3^2)"
        path = self.write("case.ini", modes_case(4, f"V00 = 32*{well}\nV11 = 30 + {well}/200 - x0/10", beta=1))
        self.refused("reference", path, "--threads", 1, saying="too large")

    @slow
    def test_two_coupled_modes_beside_two_free_ones(self):
        """The upper level has a well of its own, and the grid gives the two modes alone."""
        def potential(rest):
            well = f"(x0^2 + 2*x1^2{rest})/2"
            return f"V00 = {well} + 0.3*x0\nV11 = {well} + 1.5 - x0 + 0.1*x0*x1\nV01 = 0.1 + 0.3*x1\n" \
                "[observable odd]\nA01 = i*x0 + x1^3"
        four = self.solve(potential(" + 4*x2^2 + 9*x3^2"), "--tolerance", 1e-4)["results"]
        two = self.json("reference", self.write("two.ini", modes_case(2, potential(""), beta=4)))["results"]
        free = free_modes([2, 3], 4)
        free["potential"] = free["kinetic"]
        self.assertEqual(set(four), set(two))
        for name, result in four.items():
            self.assertLessEqual(abs(result["value"] - two[name]["value"] - free.get(name, 0)),
                                 result["error"] + two[name]["error"], name)


if __name__ == "__main__":
    unittest.main()
