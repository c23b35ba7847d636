"""Free molecules in the sampler, against the exact diatomic solver, classical integrals and stored values."""
import math
import unittest

from sampling import SamplerTest, slow
from support import CASES

AMU, BETA = 1822.888486209, 300
DEUTERIUM = ("--ratio", "hydrogen=2.01410177812 amu")
BONDS = "0.2*(distance(1, 2) - 1.9)^2 + 0.2*(distance(1, 3) - 1.9)^2"
LINE = "3\n\nO 0 0 0\nH 1 0 0\nH -1 0 0\n"
PAIR = "2\n\nO 0 0 0\nH 0.3 0.4 0.8\n"


def integral(function, lower, upper, points=2000):
    return sum(function(lower + (upper - lower) * (i + 0.5) / points) for i in range(points)) * (upper - lower) / points


class MoleculeTest(SamplerTest):
    def molecule(self, xyz, potential, more=""):
        self.write("atoms.xyz", xyz)
        return self.case(f"[system]\nbeta = {BETA}\n[atoms]\nfile = atoms.xyz\nmass1 = 16 amu\nmass2 = 1 amu\n{more}\n"
                         f"[potential]\n{potential}\n")


class Diatomics(MoleculeTest):
    def test_a_ring(self):
        for flags in ((), ("--integrator", "bcocb")):
            self.assert_agrees(CASES / "hydroxyl.ini", "--beads", 4, "--time", 5e6, *flags, widest=0.02,
                               observe="bond,energy,potential,heat_capacity,log_z")

    @slow
    def test_the_quantum_limit_and_an_isotope_effect(self):
        names = ("--observe", "bond,log_z,log_z_ratio", *DEUTERIUM)
        exact = self.json("reference", CASES / "hydroxyl.ini", *names, "--threads", 1)["results"]
        for name, result in self.sample(CASES / "hydroxyl.ini", *names, "--tolerance", 0.01)["results"].items():
            self.assert_covers(result, exact[name]["value"], 0.01, result["bead_bias"])

    def test_two_levels_with_wells_of_their_own(self):
        case = self.molecule(PAIR, "V00 = 0.1*(distance(1, 2) - 1.8)^2\nV11 = 0.1*(distance(1, 2) - 3)^2 + 0.004\n"
                                   "V01 = 0.002")
        out = self.assert_agrees(case, "--beads", 4, "--time", 5e6, widest=0.02, observe="population_0,energy")
        self.assertEqual(out["understood"]["well_count"], 2)

    def test_a_check_with_a_report(self):
        out = self.json("compare", "check", CASES / "hydroxyl.ini", "--beads", 4, "--threads", 1, "--out", self.folder)
        self.assertEqual(out["verdict"], "pass")
        self.assertTrue((self.folder / "index.html").exists())

    def test_an_observable_of_the_orientation(self):
        case = self.molecule(PAIR, "V = 0.1*(distance(1, 2) - 1.8)^2",
                             "[observable z]\nA = ((z1 - z2)/distance(1, 2))^2")
        out = self.sample(case, "--beads", 2, "--time", 1e7, "--observe", "z")
        self.assert_covers(out["results"]["z"], 1 / 3, 0.02)


class Polyatomics(MoleculeTest):
    def test_classical_integrals_of_a_bent_and_of_a_straight_molecule(self):
        """Both start in a line, which is a saddle of the first. Their bonds separate from the angle."""
        for rest in (-0.3, -1.5):
            def weight(cosine, rest=rest):
                return math.exp(-BETA * 0.01 * (cosine - rest) ** 2)

            case = self.molecule(LINE, f"V = {BONDS} + 0.01*(cos(angle(2, 1, 3)) - {rest})^2",
                                 "mass3 = 2 amu\n[observable cosine]\nA = cos(angle(2, 1, 3))")
            bond = integral(lambda r: r * r * math.exp(-BETA * 0.2 * (r - 1.9) ** 2), 1, 3)
            angle = integral(weight, -1, 1)
            momenta = (32 / 19 * AMU * AMU) ** 1.5 / (2 * math.pi * BETA) ** 3
            out = self.sample(case, "--beads", 1, "--observe", "cosine,log_z,kinetic", "--tolerance", 0.015)
            log_z = math.log(8 * math.pi ** 2 * bond * bond * angle * momenta)
            self.assert_covers(out["results"]["log_z"], log_z, 0.015)
            self.assert_covers(out["results"]["cosine"], integral(lambda u: u * weight(u), -1, 1) / angle, 0.015)
            self.assert_covers(out["results"]["kinetic"], 3 / BETA, 1e-4)
            self.assertEqual(len(out["understood"]["wells"][0]["frequencies"]), 3 if rest > -1 else 4)

    def test_water(self):
        """The value is from a run in Cartesian coordinates with a trap on the centre of mass, and is good to 1e-5."""
        out = self.sample(CASES / "water.ini", "--beads", 32, "--observe", "potential", "--tolerance", 3e-5)
        self.assert_covers(out["results"]["potential"], 0.010275, 3e-5, 1e-5)

    def test_conformers_that_do_not_mix_are_flagged(self):
        turn = "dihedral(3, 1, 2, 4)"
        case = self.molecule("4\n\nO 0 0 0\nH 1 0 0\nH 0 1 0\nH 1 1 0.1\n",
                             f"V = {BONDS} + 0.2*(distance(2, 4) - 1.9)^2 + 0.2*cos(angle(3, 1, 2))^2 + "
                             f"0.2*cos(angle(1, 2, 4))^2 + 0.1*sin({turn})^2 + 0.002*cos({turn})")
        out = self.sample(case, "--beads", 16, "--observe", "potential", "--time", 3e5, "--burn-in", 2e3,
                          "--replicas", 16, codes=(0, 3))
        self.assertEqual(out["understood"]["well_count"], 2)
        self.assertTrue(out["run"]["ring_jumps"] > 100 or not out["results"]["potential"]["reliable"], out)

    def test_rings_are_written_and_survive_a_restart(self):
        flags = (CASES / "water.ini", "--beads", 4, "--replicas", 5, "--observe", "bond", "--trajectory")
        whole, parts = self.folder / "whole.xyz", self.folder / "parts.xyz"
        saving = ("--checkpoint", self.folder / "state")
        self.sample(*flags, whole, "--time", 1e5, codes=(0, 3))
        for time in (3e4, 1e5):
            self.sample(*flags, parts, "--time", time, *saving, codes=(0, 3))
        lines = whole.read_text().splitlines()
        self.assertEqual(parts.read_text().splitlines(), lines)
        self.assertEqual(len(lines), 5 * 4 * 5)
        self.assertIn(" ring=4 bead=3 ", lines[-4])
        for first in range(2, len(lines), 5):
            oxygen, *hydrogens = ([float(word) for word in row.split()[1:4]] for row in lines[first:first + 3])
            for hydrogen in hydrogens:
                self.assertAlmostEqual(math.dist(oxygen, hydrogen), 0.96, delta=0.3)

    def test_a_molecule_that_falls_apart(self):
        for potential, saying in (("V = 0.01*exp(-distance(1, 2))", "falls apart: from the given geometry"),
                                  ("V = 0.01*(1 - exp(1.8 - distance(1, 2)))^2", r"falls apart.* atom 2 \(H\)"),
                                  ("V = 1e-5*(1 - exp(-(1.8 - distance(1, 2))^2))", "falls apart")):
            self.refused("pimd", self.molecule(PAIR, potential), "--beads", 2, saying=saying)

    def test_bad_input(self):
        case = CASES / "hydroxyl.ini"
        self.refused("pimd", case, "--histogram", self.folder / "h.csv", saying="only --along an observable")
        self.refused("pimd", case, "--temper", "on", saying="no --temper")
        self.refused("pimd", CASES / "rabi.ini", "--trajectory", self.folder / "t.xyz", saying=r"no \[atoms\]")


if __name__ == "__main__":
    unittest.main()
