"""ringhop-reference against closed forms and stored answers. Each check also holds its error to account."""
import csv
import os
import resource
import unittest
from collections import defaultdict
from math import asinh, erfc, exp, expm1, fsum, log, log1p, pi, sin, sqrt, tanh

from sampling import slow
from support import CASES, ProgramTest, run

SANITIZED = bool(os.environ.get("SANITIZE"))
OPEN = "mass = 1"
CIRCLE = "mass = 1\nperiod = 0, 2*pi"
TWICE = {"log_z": log(2), "energy": 0, "heat_capacity": 0}
# |x| with m = 1/2 has minus the zeros of Ai' and Ai as its levels.
AIRY = [1.018792971647471, 2.338107410459767, 3.248197582179837, 4.087949444130971, 4.820099211178736,
        5.520559828095551, 6.163307355639486, 6.786708090071759, 7.372177255047770, 7.944133587120853]


def case_text(potential, beta, extra="", **coordinates):
    sections = "".join(f"[coordinate {name}]\n{keys}\n" for name, keys in (coordinates or {"x": OPEN}).items())
    potential = potential if potential.startswith("V") else f"V00 = {potential}"
    return f"[system]\nbeta = {beta}\n{sections}[potential]\n{potential}\n{extra}\n"


def from_levels(levels, beta):
    lowest = min(levels)
    weights = [exp(-beta * (level - lowest)) for level in levels]
    z = fsum(weights)
    mean = fsum(w * (level - lowest) for w, level in zip(weights, levels)) / z
    variance = fsum(w * (level - lowest - mean) ** 2 for w, level in zip(weights, levels)) / z
    return {"log_z": log(z) - beta * lowest, "energy": lowest + mean, "heat_capacity": beta ** 2 * variance}


def harmonic(omega, beta):
    x = beta * omega
    return {"log_z": -x / 2 - log1p(-exp(-x)), "energy": omega / 2 / tanh(x / 2), "kinetic": omega / 4 / tanh(x / 2),
            "heat_capacity": x * x * exp(-x) / expm1(-x) ** 2}


def harmonic_ring(omega, beta, beads):
    shares = [1 / (1 + (2 * beads * sin(pi * k / beads) / (beta * omega)) ** 2) for k in range(beads)]
    x = 2 * beads * asinh(beta * omega / (2 * beads))
    return {"log_z": -x / 2 - log1p(-exp(-x)), "energy": fsum(shares) / beta, "kinetic": fsum(shares) / (2 * beta),
            "heat_capacity": fsum(2 * s * s - s for s in shares)}


def morse(depth, steepness, mass, beta):
    quanta = [steepness * (n + 0.5) for n in range(int(sqrt(2 * depth * mass) / steepness - 0.5) + 1)]
    return from_levels([q * sqrt(2 * depth / mass) - q * q / (2 * mass) for q in quanta], beta)


def rotor(beta):
    return from_levels([k * k / 2 for k in range(-99, 100)], beta)


def shifted(energy, beta):
    return {"log_z": -beta * energy, "energy": energy, "heat_capacity": 0, "kinetic": 0}


def together(*parts):
    return {name: fsum(part[name] for part in parts) for name in parts[0] if all(name in part for part in parts)}


class ReferenceTest(ProgramTest):
    def solve(self, text, *flags, codes=(0,)):
        return self.json("reference", self.write("case.ini", text), "--threads", 1, *flags, codes=codes)

    def assert_covers(self, results, expected, digits=1e-7, slack=0.0):
        for name, exact in expected.items():
            value, error = results[name]["value"], results[name]["error"]
            self.assertLessEqual(abs(value - exact), error + slack + 4e-16 * abs(exact), name)
            self.assertLessEqual(error, digits * max(abs(exact), 1), name)

    def check(self, text, expected, *flags, digits=1e-7, codes=(0,)):
        with self.subTest(text=text, flags=flags):
            self.assert_covers(self.solve(text, *flags, codes=codes)["results"], expected, digits)

    def check_refused(self, text, *flags, saying, **options):
        with self.subTest(text=text, flags=flags):
            self.refused("reference", self.write("case.ini", text), *flags, saying=saying, **options)


class StoredAnswers(ReferenceTest):
    def check_cases(self, wanted, *flags, digits=1e-7):
        groups = defaultdict(list)
        with open(CASES / "answers.csv") as file:
            for row in csv.DictReader(file):
                if wanted(row["case"]):
                    groups[row["case"], row["beads"]].append(row)
        self.assertTrue(groups)
        for (name, beads), rows in groups.items():
            ring = ["--beads", beads] if beads else []
            out = self.json("reference", CASES / f"{name}.ini", "--threads", 1, *ring, *flags)
            for i, (value, error) in enumerate(zip(out["eigenvalues"], out["eigenvalue_errors"])):
                out["results"][f"eigenvalue_{i}"] = {"value": value, "error": error}
            for row in rows:
                with self.subTest(case=name, beads=beads):
                    self.assert_covers(out["results"], {row["quantity"]: float(row["value"])}, digits,
                                       float(row["tolerance"]))

    def test_small_cases(self):
        self.check_cases(lambda name: name not in ("bath-100", "pyrazine-4", "jahn-teller", "vibronic-pair")
                         and "[bath" not in (CASES / f"{name}.ini").read_text())

    @unittest.skipIf(SANITIZED, "not applicable: too slow under the sanitizers")
    def test_two_modes_and_two_levels(self):
        self.check_cases(lambda name: name in ("jahn-teller", "vibronic-pair"))

    @unittest.skipIf(SANITIZED, "not applicable: too slow under the sanitizers")
    def test_four_modes(self):
        self.check_cases(lambda name: name == "pyrazine-4", "--tolerance", "1e-4", digits=1e-4)


class ClosedForms(ReferenceTest):
    def test_harmonic_from_hot_to_cold(self):
        for beta in (0.2, 2, 1e4):
            self.check(case_text("x^2/2", beta), harmonic(1, beta))

    def test_harmonic_ring(self):
        for beads in (1, 2, 3, 64, 4096):
            for beta in (0.5, 200):
                self.check(case_text("x^2/2", beta), harmonic_ring(1, beta, beads), "--beads", beads)

    def test_harmonic_ring_in_two_dimensions(self):
        for beads in (3, 4096):
            self.check(case_text("(x + y)^2/4 + (x - y)^2", 3, x=OPEN, y=OPEN),
                       together(harmonic_ring(1, 3, beads), harmonic_ring(2, 3, beads)), "--beads", beads,
                       "--tolerance", "1e-8")

    def test_any_origin_offset_and_unit(self):
        self.check(case_text("(x - 12345.678)^2/2 + 1e6", 2), together(harmonic(1, 2), shifted(1e6, 2)))
        self.check(case_text("1e12*x^2/2", 2, x="mass = 1e12"), harmonic(1, 2))
        self.check(case_text("1e-12*(x - 3e7)^2/2", 2, x="mass = 1e-12"), harmonic(1, 2))
        self.check(case_text("1e-18*x^2/2", 2e9), harmonic(1e-9, 2e9))

    def test_separate_wells(self):
        self.check(case_text("min((x - 300)^2, (x + 500)^2)/2", 2), together(harmonic(1, 2), TWICE))
        # The deeper well has the higher ground state.
        self.check(case_text("min(200*(x - 30)^2, (x + 5)^2/2 + 9)", 3),
                   from_levels([20 * (n + 0.5) for n in range(9)] + [9.5 + n for n in range(50)], 3))
        self.check(case_text("min((x - 20)^2 + (y - 30)^2, (x + 10)^2 + y^2)/2", 3, x=OPEN, y=OPEN),
                   together(harmonic(1, 3), harmonic(1, 3), TWICE))

    def test_morse(self):
        self.check(case_text("0.17*(1 - exp(1.4 - x))^2", 1000, x="mass = 918"), morse(0.17, 1, 918, 1000))
        self.check(case_text("2*(1 - exp(-x))^2", 30), morse(2, 1, 1, 30))

    def test_weak_bond_beside_a_stiff_one(self):
        self.check(case_text("2*(1 - exp(-x/3))^2 + 1250*y^2", 30, x=OPEN, y=OPEN),
                   together(morse(2, 1 / 3, 1, 30), harmonic(50, 30)))

    def test_formula_that_is_not_finite_behind_a_wall(self):
        self.check(case_text("x^2/2 + 6/sqrt(x)^4", 1), from_levels([2 * n + 4.5 for n in range(60)], 1))

    def test_level_on_a_repulsive_wall(self):
        self.check(case_text("V00 = x^2/2\nV11 = 100 + exp(-9*x) + x^2", 1), harmonic(1, 1))

    def test_coherence_with_a_remote_level(self):
        # The lower electronic state is the same everywhere, and has 2 Re rho01 = -2 V01 / gap to 1e-16 of itself.
        text = case_text("V00 = x^2/2\nV11 = x^2/2 + 1e10\nV01 = 100", 2, "[observable sigma_x]\nA01 = 1")
        results = self.solve(text)["results"]
        self.assert_covers(results, {"sigma_x": -2e-8})
        self.assertAlmostEqual(results["potential"]["spread"], 0.5 / tanh(1) / sqrt(2), 6)

    def test_warm_level_is_not_remote_on_a_coarse_grid(self):
        text = case_text("V00 = 1e-5*x^2\nV11 = 1e-5*x^2 + 1", 1, x="mass = 1e-2")
        results = self.solve(text, "--points", 4, codes=(3,))["results"]
        self.assertAlmostEqual(results["population_1"]["value"], 1 / (1 + exp(1)), 10)

    def test_rotor_alone_and_beside_a_spring(self):
        self.check(case_text("0", 0.3, x=CIRCLE), rotor(0.3))
        self.check(case_text("x^2/2", 2, x=OPEN, y=CIRCLE), together(harmonic(1, 2), rotor(2)))

    def test_three_dimensions(self):
        self.check(case_text("(x^2 + 2*y^2 + 3*z^2)/2", 4, x=OPEN, y=OPEN, z=OPEN),
                   together(*(harmonic(sqrt(k), 4) for k in (1, 2, 3))), digits=1e-5)

    @slow
    def test_complex_and_degenerate(self):
        self.check(case_text("V = (x^2 + y^2)/2\nV01 = i*x/2", 3, x=OPEN, y=OPEN),
                   together(harmonic(1, 3), harmonic(1, 3), shifted(-0.125, 3), TWICE))

    def test_adiabatic_populations(self):
        self.check(case_text("V = x^2/2\nV01 = 0.3*i", 2), {"adiabatic_population_0": 1 / (1 + exp(-1.2))})
        self.check(case_text("V00 = x^2/2\nV11 = x^2/2", 2), {"adiabatic_population_0": 0.5})

    def test_order_of_the_levels(self):
        first = self.solve(case_text("V00 = x^2\nV11 = x^4 + x\nV01 = exp(i*x)", 1), "--beads", 5)["results"]
        self.check(case_text("V11 = x^2\nV00 = x^4 + x\nV10 = exp(i*x)", 1),
                   {"population_1": first["population_0"]["value"], "energy": first["energy"]["value"]}, "--beads", 5)

    def test_spreads(self):
        results = self.solve(case_text("(x - 1e5)^2/2", 2, "[observable position]\nA = x"))["results"]
        variance = 0.5 / tanh(1)
        for name, spread in (("position", sqrt(variance)), ("potential", variance / sqrt(2)),
                             ("kinetic", variance / sqrt(2)), ("energy", sqrt(harmonic(1, 2)["heat_capacity"]) / 2)):
            self.assertAlmostEqual(results[name]["spread"], spread, 8, name)

    def test_spreads_when_the_first_level_is_empty(self):
        text = case_text("V00 = x^2/2 + 1e10\nV11 = x^2/2", 2, "[observable square]\nA00 = 1e9\nA11 = x^2")
        results = self.solve(text)["results"]
        variance = 0.5 / tanh(1)
        self.assertAlmostEqual(results["square"]["value"], variance, 9)
        self.assertAlmostEqual(results["square"]["spread"], variance * sqrt(2), 8)
        self.assertAlmostEqual(results["potential"]["spread"], variance / sqrt(2), 8)


class DensityMatrix(ReferenceTest):
    def matrix_of(self, out):
        """Gives the complex entries and their errors, once they are seen to be Hermitian with trace 1."""
        series = out["density_matrix"]
        rho = [[complex(*parts) for parts in zip(*rows)] for rows in zip(series["real"], series["imag"])]
        levels, error = range(len(rho)), series["error"]
        self.assertIs(series["converged"], True)
        self.assertEqual(rho, [[rho[j][i].conjugate() for j in levels] for i in levels])
        self.assertLessEqual(abs(sum(rho[i][i] for i in levels) - 1), sum(error[i][i] for i in levels))
        return rho, error

    def assert_matrix(self, out, expected):
        rho, error = self.matrix_of(out)
        self.assertEqual(len(rho), len(expected))
        for i, row in enumerate(expected):
            for j, exact in enumerate(row):
                self.assertLessEqual(abs(rho[i][j] - exact), error[i][j], (i, j))
                self.assertLessEqual(error[i][j], 1e-8, (i, j))

    def test_levels_that_ignore_the_nuclei(self):
        # exp(-beta h) / Z = (1 - tanh(beta |h|) h / |h|) / 2 for a traceless h. The exact link keeps that for a ring.
        text = case_text("V00 = x^2/2 + 0.2\nV11 = x^2/2 - 0.2\nV01 = 0.3 + 0.6*i", 1)
        for flags in ([], ["--beads", 3, "--link", "exact"]):
            out = self.solve(text, "--density-matrix", "--beta", "0.5,2", *flags)
            self.assertEqual(out["density_matrix"], out["temperatures"][0]["density_matrix"])
            for row in out["temperatures"]:
                slope = tanh(0.7 * row["beta"]) / 1.4
                self.assert_matrix(row, [[0.5 - 0.2 * slope, -(0.3 + 0.6j) * slope],
                                         [-(0.3 - 0.6j) * slope, 0.5 + 0.2 * slope]])

    def test_coherence_between_displaced_wells(self):
        # The states (|0> +- |1>) / sqrt(2) are not coupled, and have like wells with bottoms at -0.125 +- 0.3.
        text = case_text("V = x^2/2\nV01 = x/2 + 0.3", 2)
        coherence = -tanh(2 * 0.3) / 2
        for flags in ([], ["--beads", 4]):
            self.assert_matrix(self.solve(text, "--density-matrix", *flags), [[0.5, coherence], [coherence, 0.5]])

    def test_one_level(self):
        self.assert_matrix(self.solve(case_text("x^2/2", 1), "--density-matrix"), [[1]])

    def test_agrees_with_populations_and_observables(self):
        # Tr[A rho] with A01 = 1 is 2 Re rho01, and with A01 = i it is 2 Im rho01.
        loop = case_text("V00 = 1 - cos(x)\nV11 = 0.3 + sin(x)\nV22 = 0.5\nV01 = 0.6*exp(i*x)\nV02 = 0.4\n"
                         "V12 = 1 + i*cos(x)", 2, x=CIRCLE)
        for text, pairs in (((CASES / "complex-coupling.ini").read_text(), ["01"]), (loop, ["01", "02", "12"])):
            text += "".join(f"[observable re{ij}]\nA{ij} = 1/2\n[observable im{ij}]\nA{ij} = i/2\n" for ij in pairs)
            for flags in ([], ["--beads", 5], ["--beads", 5, "--link", "truncated"]):
                out = self.solve(text, "--density-matrix", *flags)
                rho, error = self.matrix_of(out)
                results = out["results"]
                for i, row in enumerate(rho):
                    self.assertEqual(row[i], results[f"population_{i}"]["value"])
                for ij in pairs:
                    i, j = map(int, ij)
                    self.assertGreater(abs(rho[i][j].imag), 1e-3)
                    self.assert_covers(results, {f"re{ij}": rho[i][j].real, f"im{ij}": rho[i][j].imag},
                                       slack=error[i][j])

    def test_given_only_on_request(self):
        text = case_text("V = x^2/2\nV01 = 0.3", 2)
        self.assertNotIn("density_matrix", self.solve(text))
        out = self.solve(text, "--observe", "energy,density_matrix_0_1")
        self.assertEqual(list(out["results"]), ["energy", "density_matrix_0_1"])
        self.assertIsNone(out["density_matrix"]["real"][0][0])
        self.assertAlmostEqual(out["density_matrix"]["real"][1][0], -tanh(0.6) / 2, 10)

    def test_text_has_a_row_for_each_element(self):
        done = run("reference", self.write("case.ini", case_text("V = x^2/2\nV01 = 0.3*i", 2)), "--density-matrix")
        rows = {words[0]: words[1:] for words in map(str.split, done.stdout.splitlines()) if words}
        value, error, spread = map(float, rows["density_matrix_0_1_imag"])
        self.assertLessEqual(abs(value + tanh(0.6) / 2), error)
        self.assertAlmostEqual(spread, sqrt(1 - tanh(0.6) ** 2) / 2, 4)
        self.assertLessEqual({"density_matrix_0_0", "density_matrix_0_1", "density_matrix_1_1"}, set(rows))

    def test_unconverged_element_marks_the_series(self):
        out = self.solve(case_text("V00 = x^2/2\nV11 = x^2\nV01 = x + 1", 1), "--observe", "density_matrix",
                         "--points", 10, codes=(3,))
        self.assertIs(out["density_matrix"]["converged"], False)


class Unconverged(ReferenceTest):
    """Even grids alone are what several coordinates have, so their errors are held to account on one."""

    def test_kink(self):
        self.check(case_text("abs(x - 0.3)", 5, x="mass = 1/2"), from_levels(AIRY, 5), "--solver", "dense",
                   digits=1e-2, codes=(3,))

    def test_spike_between_the_points(self):
        # To first order a weak spike raises the free energy by its area times the density there.
        shift = -2 * 0.5 * 0.002 * sqrt(tanh(1)) * exp(-tanh(1) * 0.31 ** 2)
        results = self.solve(case_text("x^2/2 + 0.5*exp(-((x - 0.31)/0.002)^2)", 2), "--solver", "dense",
                             codes=(3,))["results"]
        self.assert_covers(results, {"log_z": harmonic(1, 2)["log_z"] + shift}, digits=0.3)

    def test_observable_with_a_jump(self):
        self.check(case_text("x^2/2", 2, "[observable right]\nA = step(x - 0.37)"),
                   {"right": erfc(0.37 * sqrt(tanh(1))) / 2}, "--solver", "dense", digits=0.05, codes=(3,))

    def test_chosen_points_odd_and_even(self):
        for points in (16, 17):
            self.check(case_text("x^2/2", 1), harmonic(1, 1), "--points", points, digits=0.2, codes=(3,))
        for points in (40, 41):
            self.check(case_text("0", 0.3, x=CIRCLE), rotor(0.3), "--points", points)

    def test_box_that_cuts_off_density(self):
        text = case_text("x^2/2", 1, x="mass = 1\nbox = -3, 2.5")
        self.check(text, harmonic(1, 1), digits=0.3, codes=(3,))
        self.check(text, harmonic_ring(1, 1, 4), "--beads", 4, digits=0.3, codes=(3,))
        self.check_refused(text, code=3, saying=r"box cuts off density at x = 2.5, .* heat_capacity by about 0\.1")
        self.check_refused(case_text("0", 1, x="mass = 1\nbox = -3, 3"), code=3, saying="box cuts off")

    def test_box_with_room_to_spare(self):
        self.check(case_text("x^2/2", 1, x="mass = 1\nbox = -1e4, 1e5"), harmonic(1, 1))

    def test_tolerance_past_rounding(self):
        self.check_refused(case_text("x^2/2", 1), "--tolerance", "1e-17", code=3, saying="not converged")

    def test_adiabatic_populations_count_only_if_named(self):
        crossing = case_text("V00 = x^2/2 + x\nV11 = x^2/2 - x + 0.3", 2)
        self.assertFalse(self.solve(crossing)["results"]["adiabatic_population_0"]["converged"])
        self.check_refused(crossing, "--observe", "adiabatic_population_0", "--solver", "dense", code=3,
                           saying="not converged")


class Refusals(ReferenceTest):
    def test_potential_that_does_not_confine(self):
        for potential, sign in (("x^2/2 + 0.01*x^3", "-"), ("-exp(x)", r"\+"), ("exp(-x)", r"\+"), ("1", "."),
                                ("5*(1 - exp(-x))^2", r"\+")):
            self.check_refused(case_text(potential, 1), saying=f"does not confine x: towards x = {sign}inf.*period")
        self.check_refused(case_text("x^2", 1, x=OPEN, y=OPEN), saying="does not confine y")
        self.check_refused(case_text("(x - y)^2", 1, x=OPEN, y=OPEN), saying="does not confine")

    def test_well_too_shallow_to_bind(self):
        self.check_refused(case_text("0.1*(1 - exp(-x))^2", 1000), saying="does not confine x")

    def test_bottomless_pit(self):
        self.check_refused(case_text("x^2 - 1/abs(x - 1)", 1), saying="falls without bound near x = 1")
        self.check_refused(case_text("(x - 2)^2 + y^2 - 1/abs(y - 1)", 1, x=OPEN, y=OPEN),
                           saying=r"falls without bound near x = \S+, y = 1\n")

    def test_not_finite_where_the_density_lies(self):
        self.check_refused(case_text("x^2 + sqrt(x)", 1), saying="V00 is not finite at x = -.*sqrt")
        self.check_refused(case_text("x^2 + sqrt(x)", 1), "--beads", 4, saying="V00 is not finite at x = -.*sqrt")
        self.check_refused(case_text("sqrt(-1 - x^2)", 1), saying="V00 is not finite")
        self.check_refused(case_text("x^2", 1, "[observable root]\nA = log(x)"), saying="not finite.*log")

    def test_table_must_cover_the_density(self):
        self.write("scan.dat", "".join(f"{i / 20} {(i / 20) ** 2 / 2}\n" for i in range(-140, 141)))
        table = "[curve scan]\nfile = scan.dat"
        self.check(case_text("scan(x)", 2, table), harmonic(1, 2), digits=1e-6)
        self.check_refused(case_text("scan(x)", 0.1, table), saying="scan")

    def test_too_large(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (1 << 31, 1 << 31))
        options = {} if SANITIZED else {"preexec_fn": cap}
        for flags in (["--eigenvalues", 4], ["--beads", 4]):
            self.refused("reference", CASES / "bath-100.ini", *flags, saying=r"at least 1e\d+ GB", **options)
        self.check_refused(case_text("(x^2 + y^2)/2", 0.002, x=OPEN, y=OPEN), "--solver", "subspace",
                           saying="too large.* GB", **options)

    def test_flags(self):
        for flags, message in ((["--beads", 4097], "4096"), (["--link", "exact"], "needs --beads"),
                               (["--beta", "1,0"], "positive"), (["--beta", "1,,2"], "--beta"),
                               (["--density-along", "x"], "needs --density"),
                               (["--density", self.folder / "d.csv", "--density-along", "y"], "no coordinate 'y'")):
            self.check_refused(case_text("x^2", 1), *flags, saying=message)
        self.check_refused(case_text("x^2", 1), "--density", self.folder / "no" / "d.csv", code=4, saying="d.csv")


class Output(ReferenceTest):
    def test_list_of_temperatures(self):
        for flags, exact in (([], harmonic), (["--beads", 3], lambda omega, beta: harmonic_ring(omega, beta, 3))):
            rows = self.solve(case_text("x^2/2", 1), "--beta", "4,max(1/2,0),100", *flags)["temperatures"]
            self.assertEqual([row["beta"] for row in rows], [4, 0.5, 100])
            for row in rows:
                self.assert_covers(row["results"], exact(1, row["beta"]))
            self.assertEqual(rows[0]["grid"] == rows[1]["grid"], not flags)

    def test_unit_at_the_end_of_a_list(self):
        rows = self.solve(case_text("1e-6*x^2", 1), "--temperature", "100, 200 K")["temperatures"]
        self.assertAlmostEqual(rows[0]["beta"], 2 * rows[1]["beta"])

    def test_a_unit_on_another_item_does_not_hide_a_lost_one(self):
        case = self.write("stiff.ini", case_text("1e3*x^2", 1))
        self.assertIn("--temperature has no unit", run("reference", case, "--temperature", "100 eV, 200").stderr)

    def test_eigenvalues(self):
        values = self.solve(case_text("x^2/2", 50), "--eigenvalues", 30)["eigenvalues"]
        self.assertEqual([round(value, 9) for value in values], [n + 0.5 for n in range(30)])

    def test_density(self):
        path = self.folder / "density.csv"
        pair = case_text("V00 = x^2/2\nV11 = (x - 1)^2/2 + 0.5", 2)
        plane = case_text("V00 = y^2 + x^2/2\nV11 = y^2 + (x - 1)^2/2 + 0.5", 2, y=OPEN, x=OPEN)
        for text, flags, variance, tolerance in ((pair, [], 0.5 / tanh(1), 1e-7), (plane, [], 0.5 / tanh(1), 1e-4),
                                                 (pair, ["--beads", 2], 0.5 + 0.1, 1e-7)):
            self.solve(text, "--density", path, "--density-along", "x", *flags)
            rows = list(csv.DictReader(path.read_text().splitlines()))
            self.assertGreater(len(rows), 500)
            for row in rows:
                for level in (0, 1):
                    exact = exp(-level - (float(row["x"]) - level) ** 2 / (2 * variance)) / sqrt(2 * pi * variance)
                    self.assertAlmostEqual(float(row[f"density_{level}"]), exact / (1 + exp(-1)), delta=tolerance)

    def test_text(self):
        done = run("reference", CASES / "paper-2.ini")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertRegex(done.stdout, r"gaussian +0\.64017398094")
        self.assertRegex(done.stdout, r"eigenvalues: -1\.5043908398")
