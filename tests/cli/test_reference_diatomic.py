"""The exact solver on free diatomic molecules, against closed forms and against its grids in three dimensions."""
import csv
import math

from sampling import slow
from support import CASES, ProgramTest

HYDROXYL = CASES / "hydroxyl.ini"
# A reduced mass of 1.
PAIR = """[system]
beta = 1/hartree
[atoms]
file = pair.xyz
mass1 = 3 au
mass2 = 1.5 au
[define]
r = distance(1, 2)
"""
CARTESIAN = "[system]\nbeta = 1\n[define]\nr = sqrt(x^2 + y^2 + z^2)\n" + "".join(
    f"[coordinate {name}]\nmass = 1\n" for name in "xyz")
SPRING = "[potential]\nV = r^2/2\n[observable square]\nA = r^2\n[observable near]\nA = step(1.3 - r)\n"
COUPLED = """[potential]
V00 = r^2/2
V11 = 0.6*r^2 + 0.3
V01 = 0.4*exp(-r^2/8) + 0.03i*r^2
[observable mixed]
A00 = r^2
A01 = 1 + i*r^2
"""


def spring_log_z(beta, beads):
    """Of three oscillators with a frequency of 1."""
    half = beads * math.asinh(beta / beads / 2) if beads else beta / 2
    return -3 * math.log(2 * math.sinh(half))


def spring_results(beta, beads):
    stretch = 1 + (beta / beads / 2) ** 2 if beads else 1
    half = beads * math.asinh(beta / beads / 2) if beads else beta / 2
    variance = 1 / (2 * math.sqrt(stretch) * math.tanh(half))
    bending = (stretch - 1) / (beta * stretch) * 3 * variance
    u = 1.3 / math.sqrt(2 * variance)
    return {"log_z": spring_log_z(beta, beads), "energy": 3 * variance, "potential": 1.5 * variance,
            "kinetic": 1.5 * variance, "square": 3 * variance,
            "heat_capacity": beta ** 2 * (0.75 / (stretch * math.sinh(half) ** 2) + bending),
            "near": math.erf(u) - 2 * u / math.sqrt(math.pi) * math.exp(-u * u)}


class DiatomicTest(ProgramTest):
    def pair(self, text, head=PAIR):
        self.write("pair.xyz", "2\n\nH 0 0 0\nH 0.3 0.4 0.5\n")
        return self.write("pair.ini", head + text)

    def solve(self, *arguments, codes=(0,)):
        return self.json("reference", *arguments, "--threads", 1, codes=codes)

    def assert_covers(self, found, expected, most_error):
        for name, value in expected.items():
            result = found["results"][name]
            self.assertLessEqual(abs(result["value"] - value), result["error"] + 1e-14 * abs(value), name)
            self.assertLessEqual(result["error"], most_error * max(abs(value), 1), name)

    def assert_agree(self, first, second, names=None):
        for name in names or first["results"]:
            a, b = first["results"][name], second["results"][name]
            self.assertLessEqual(abs(a["value"] - b["value"]), a["error"] + b["error"], name)


class ClosedForms(DiatomicTest):
    def test_a_spring_that_reaches_the_origin(self):
        for beads, betas in ((0, (0.4, 3, 50)), (1, (2,)), (2, (3,)), (5, (1, 20)), (512, (4,))):
            ring = ("--beads", beads) if beads else ()
            found = self.solve(self.pair(SPRING), "--beta", ", ".join(map(str, betas)), *ring)
            for beta, one in zip(betas, found.get("temperatures", [found])):
                with self.subTest(beads=beads, beta=beta):
                    self.assert_covers(one, spring_results(beta, beads), 1e-7)

    def test_levels_and_density_of_a_spring(self):
        path = self.folder / "density.csv"
        found = self.solve(self.pair(SPRING), "--density", path)
        for n, (value, error) in enumerate(zip(found["eigenvalues"], found["eigenvalue_errors"])):
            self.assertLessEqual(abs(value - (2 * n + 1.5)), error)
        variance = spring_results(1, 0)["square"] / 3
        rows = list(csv.DictReader(path.read_text().splitlines()))
        self.assertGreater(len(rows), 100)
        for row in rows:
            r = float(row["r"])
            maxwell = math.sqrt(2 / math.pi) * r * r / variance ** 1.5 * math.exp(-r * r / (2 * variance))
            self.assertLessEqual(abs(float(row["density_0"]) - maxwell), 1e-7)

    def test_a_heavy_hot_bond_with_a_thousand_angular_momenta(self):
        """Kratzer's potential has its levels in closed form, for every J."""
        mass, depth, length, beta = 1e5, 0.1, 5, 700
        head = PAIR.replace("3 au", "2e5").replace("1.5 au", "2e5")
        found = self.solve(self.pair(f"[potential]\nV = {depth}*(1 - {length}/r)^2\n", head), "--beta", beta)
        strength = 2 * mass * depth * length ** 2
        z = first = second = 0
        for j in range(1200):
            for n in range(220):
                energy = depth * (1 - strength / (n + 0.5 + math.sqrt((j + 0.5) ** 2 + strength)) ** 2)
                weight = (2 * j + 1) * math.exp(-beta * energy)
                z, first, second = z + weight, first + weight * energy, second + weight * energy ** 2
        self.assertGreater(found["grid"]["angular_momenta"], 500)
        expected = {"log_z": math.log(z), "energy": first / z,
                    "heat_capacity": beta ** 2 * (second / z - (first / z) ** 2)}
        self.assert_covers(found, expected, 1e-6)

    def test_a_peak_between_the_points_is_in_the_error(self):
        width, centre = 0.01, 1.234
        case = self.pair(f"[potential]\nV = r^2/2\n[observable peak]\nA = exp(-((r - {centre})/{width})^2)\n")
        found = self.solve(case, "--observe", "peak", "--tolerance", 0.9, "--beta", 50, codes=(0, 3))
        lengths = [centre + width * k / 10 for k in range(-70, 71)]
        value = sum(4 / math.sqrt(math.pi) * r * r * math.exp(-r * r - ((r - centre) / width) ** 2) for r in lengths)
        self.assert_covers(found, {"peak": value * width / 10}, 0.1)


class CoupledLevels(DiatomicTest):
    @slow
    def test_against_a_cartesian_grid(self):
        grid = self.write("grid.ini", CARTESIAN + COUPLED)
        for ring in ((), ("--beads", 3, "--link", "split"), ("--beads", 3, "--link", "truncated")):
            with self.subTest(ring):
                flags = ("--beta", 8, "--density-matrix", *ring)
                self.assert_agree(self.solve(grid, *flags, "--tolerance", 1e-4), self.solve(self.pair(COUPLED), *flags))


class Molecules(DiatomicTest):
    def test_hydroxyl_and_its_isotope_effect(self):
        found = self.solve(HYDROXYL, "--ratio", "hydrogen=2.01410177812 amu")
        stored = {"bond": 1.8661376429, "energy": 0.0093252270083, "potential": 0.0042649523647,
                  "log_z": -6.3918420676, "heat_capacity": 1.0049517072, "log_z_ratio": 2.998805083}
        for name, value in stored.items():
            self.assertLessEqual(abs(found["results"][name]["value"] / value - 1), 1e-9, name)
        atoms = found["understood"]["atoms"]
        self.assertEqual((atoms["symbols"], atoms["moves_freely"]), (["O", "H"], [True] * 3))

    def table(self, last):
        lengths = [0.4 + 0.02 * k for k in range(round((last - 0.4) / 0.02))]
        rows = (f"{r:.2f} {4.62 * (1 - math.exp(-2.294 * (r - 0.9697))) ** 2}\n" for r in lengths)
        self.write("bond.csv", "".join(rows))
        self.write("hydroxyl.xyz", HYDROXYL.with_suffix(".xyz").read_text())
        text = HYDROXYL.read_text().split("[potential]")[0]
        return self.write("table.ini", text + "[curve scan]\nfile = bond.csv\nunits = angstrom, eV\n"
                          "[potential]\nV = scan(r)\n[observable bond]\nA = r\n")

    def test_a_table(self):
        exact = self.solve(HYDROXYL)["results"]
        for last in (3, 1.5):
            for name, result in self.solve(self.table(last))["results"].items():
                allowed = result["error"] + result["interpolation"] + exact[name]["error"]
                self.assertLessEqual(abs(result["value"] - exact[name]["value"]), allowed, name)
        self.refused("reference", self.table(1.15), saying="the density reaches that bond length")

    def test_the_continuum_is_in_the_errors(self):
        """A wall anywhere near the place of least density must give the same results."""
        morse = "[potential]\nV = 20*(1 - exp(-(r - 4)))^2 + {}\n[observable bond]\nA = r\n"
        free = self.solve(self.pair(morse.format(0)), "--beta", 1.1)
        for wall in (7, 11):
            self.assert_agree(free, self.solve(self.pair(morse.format(f"50*max(0, r - {wall})^2")), "--beta", 1.1))
        self.refused("reference", self.pair(morse.format(0)), "--beta", 0.5, saying="falls apart: .* only 8.4")

    def test_refusals(self):
        for text, flags, saying in (
                ("V = 1/r", (), "the molecule falls apart"),
                ("V = r^2 - 1/r^6", (), "falls without bound as the two atoms meet"),
                ("V = r^2 + (z1 - z2)^2", (), "depends on the direction of its bond"),
                ("V = r^2 + z1^2", (), "free along x, y and z"),
                ("V = r^2\n[observable tilt]\nA = (z1 - z2)^2", (), "'tilt' depends on the direction"),
                ("V = r^2\n[observable bond]\nA = r", ("--correlate", "bond", "--times", "0:1:1"), "no correlation"),
                ("V = r^2", ("--points", 20), "chooses its own points")):
            with self.subTest(text):
                self.refused("reference", self.pair("[potential]\n" + text), *flags, saying=saying)
        self.refused("reference", HYDROXYL.with_name("water.ini"), saying="two atoms, and this one has 3")

    def test_a_trapped_atom_is_a_case_of_three_coordinates(self):
        self.write("one.xyz", "1\n\nH 0 0 0\n")
        case = self.write("one.ini", "[atoms]\nfile = one.xyz\nmass1 = 1 au\n[potential]\nV = (x1^2 + y1^2 + z1^2)/2")
        self.assert_covers(self.solve(case, "--beta", 8), {"log_z": spring_log_z(8, 0)}, 1e-5)
