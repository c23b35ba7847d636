"""Molecules whose potential comes through --socket, against the same potentials as formulas."""
import json
import math
import shutil
import subprocess
import unittest

from ipi import PATIENCE, Client, Server, SocketTest, die, free_port, hang, new_name
from support import ROOT

EXAMPLES = ROOT / "examples" / "sockets"
SYSTEM_PYTHON = "/usr/bin/python3"
HAS_ASE = bool(shutil.which(SYSTEM_PYTHON)) and subprocess.run(
    [SYSTEM_PYTHON, "-c", "import importlib.util as u, sys; sys.exit(not u.find_spec('ase'))"]).returncode == 0
NO_CLIENTS = "ASE or LAMMPS is missing; `make deps WITH=clients` installs them"
BOHR, KCAL_PER_MOL, ELECTRON_VOLT = 0.529177210903, 1 / 627.5094740631, 1 / 27.211386245988

PAIR = """[system]
temperature = 1000 K
[define]
hydrogen = 1.008 amu
gap = 0.002
r = distance(1, 2)
[atoms]
file = pair.xyz
mass2 = hydrogen
[observable bond]
A = r
"""
MORSE = "4.62 eV*(1 - exp(-2.294*(r/angstrom - 0.9697)))^2"


def morse(x, length=0.9697):
    bond = [b - a for a, b in zip(x[:3], x[3:])]
    r, depth, steepness = math.hypot(*bond), 4.62 * ELECTRON_VOLT, 2.294 * BOHR
    decay = math.exp(-steepness * (r - length / BOHR))
    pull = [2 * depth * steepness * (1 - decay) * decay * part / r for part in bond]
    return depth * (1 - decay)**2, pull + [-part for part in pull]


class PairTest(SocketTest):
    def setUp(self):
        super().setUp()
        self.write("pair.xyz", "2\n\nO 0 0 0\nH 0.3 0.4 0.83\n")
        self.case = self.write("pair.ini", PAIR)

    def by_formulas(self, potential, *flags):
        return self.json("reference", self.write("formulas.ini", f"{PAIR}[potential]\n{potential}\n"), *flags)

    def assert_same(self, found, expected, relative=1e-12):
        self.assertEqual(set(found["results"]), set(expected["results"]))
        for name, exact in expected["results"].items():
            result = found["results"][name]
            allowed = result["error"] + exact["error"] + relative * max(abs(exact["value"]), exact["spread"])
            self.assertLessEqual(abs(result["value"] - exact["value"]), allowed, name)


class Diatomic(PairTest):
    def test_sockets_and_formulas_make_one_matrix_for_both_cases_of_a_ratio(self):
        rest = f"V01 = 0.005*(1 + i*r)*exp(-r)\nV22 = {MORSE} + gap\nV12 = 0.003*exp(-r)\n"
        self.write("pair.ini", f"{PAIR}[potential]\nV00 = 99\n{rest}")
        flags = ("--ratio", "gap=0.004", "--tolerance", 1e-5)
        name, port = new_name(), free_port()
        server = Server(self, "reference", self.case, *flags, "--socket", f"V11={port}", "--socket", f"V00={name}")
        clients = [Client(name, morse), Client(port, lambda x: morse(x, 1.0))]
        result = server.result()
        whole = f"V00 = {MORSE}\nV11 = {MORSE.replace('0.9697', '1.0')}\n{rest}"
        self.assert_same(result, self.by_formulas(whole, *flags))
        self.assertIn("V00 comes from --socket, and not from this formula", server.said())
        for client in clients:
            self.assertEqual(result["run"]["force_evaluations"], len(client.points))
            self.assertEqual(len(set(client.points)), len(client.points))

    def test_one_client_serves_a_list_of_temperatures_and_an_isotope_effect(self):
        flags = ("--temperature", "600, 1000 K", "--ratio", "hydrogen=2.014 amu")
        server, address = self.serve("reference", self.case, *flags)
        Client(address, morse)
        expected = self.by_formulas(f"V00 = {MORSE}", *flags)
        self.assertIsNone(expected["run"]["force_evaluations"])
        for found, exact in zip(server.result()["temperatures"], expected["temperatures"], strict=True):
            self.assert_same(found, exact)

    def test_check_gives_a_verdict_on_two_cases_with_one_client(self):
        exact = self.by_formulas(f"V00 = {MORSE}")["results"]["bond"]["value"]
        rows = "".join(f"{name},bond,{exact},1e-5\n" for name in ("pair", "twin"))
        against = self.write("other.csv", "case,quantity,value,ci95\n" + rows)
        server, address = self.serve("compare", "check", self.case, self.write("twin.ini", PAIR), "--against", against)
        Client(address, morse)
        self.assertEqual(json.loads(server.finish(0))["verdict"], "pass")

    def test_a_periodic_cell_is_turned_and_its_atoms_wrapped(self):
        self.write("pair.xyz", '2\nLattice="0 6 8 0 -10 0 5 1 1" pbc="T T T"\nO 100 0 0\nH 100.3 0.4 0.83\n')
        case = self.write("cell.ini", "[system]\nbeta = 300\n[atoms]\nfile = pair.xyz\n")
        _, address = self.serve("pimd", case)
        client = Client(address, morse, at=1, then=die)
        client.join(PATIENCE)
        for found, expected in zip(client.cell, [10, -6, 1.4, 0, 8, -0.2, 0, 0, 5], strict=True):
            self.assertAlmostEqual(found * BOHR, expected, 8)
        for atom in (client.points[0][:3], client.points[0][3:]):
            for row in range(3):
                self.assertLessEqual(abs(sum(a * b for a, b in zip(client.inverse[3 * row:], atom))), 0.5)


def water(x):
    """The energy of q-TIP4P/F, in atomic units."""
    bonds = [[(x[3 * atom + i] - x[i]) * BOHR for i in range(3)] for atom in (1, 2)]
    lengths = [math.hypot(*bond) for bond in bonds]
    angle = math.acos(sum(a * b for a, b in zip(*bonds)) / math.prod(lengths))
    stretch = sum(a**2 - a**3 + 7 / 12 * a**4 for a in (2.287 * (length - 0.9419) for length in lengths))
    return KCAL_PER_MOL * (116.09 * stretch + 87.85 * (angle - math.radians(107.4))**2 / 2)


ASE_PAIR = """import sys
from ase import Atoms
from ase.calculators.morse import MorsePotential
from ase.calculators.socketio import SocketClient
calculator = MorsePotential(epsilon=4.62, r0=0.9697, rho0=2.294 * 0.9697, rcut1=20, rcut2=21)
where = dict(host="127.0.0.1", port=int(sys.argv[1])) if sys.argv[1].isdigit() else dict(unixsocket=sys.argv[1])
SocketClient(**where).run(Atoms(sys.argv[2], calculator=calculator))
"""
LAMMPS_PAIR = """units metal
region box prism -10 10 -10 10 -10 10 0 0 0
create_box 1 box
create_atoms 1 single 0 0 0
create_atoms 1 single 0 0 1
mass 1 1
pair_style morse 20
pair_coeff 1 1 4.62 2.294 0.9697
neigh_modify every 1 delay 0 check no
fix 1 all ipi {}
run 2000000000
"""


@unittest.skipUnless(HAS_ASE and shutil.which("lmp"), NO_CLIENTS)
class RealClients(PairTest):
    """Their old constants of conversion differ from ours by 5e-8, so 1e-6 is asked."""

    def start(self, *words):
        settings = {"PATH": "/usr/bin:/bin", "HOME": self.folder, "OMP_NUM_THREADS": "1",
                    "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1", "OMPI_MCA_ess_singleton_isolated": "1"}
        process = subprocess.Popen(list(map(str, words)), cwd=self.folder, env=settings, text=True,
                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def start_ase(self, address, atoms="OH"):
        return self.start(SYSTEM_PYTHON, self.write("client.py", ASE_PAIR), str(address).removeprefix("unix:"), atoms)

    def start_lammps(self, address):
        where = f"127.0.0.1 {address}" if isinstance(address, int) else f"{address.removeprefix('unix:')} 0 unix"
        return self.start("lmp", "-log", "none", "-in", self.write("client.lammps", LAMMPS_PAIR.format(where)))

    def test_each_gives_a_level_of_a_diatomic_over_each_kind_of_socket(self):
        coupling = "V01 = 0.005*exp(-r)"
        self.write("pair.ini", f"{PAIR}[potential]\n{coupling}\n")
        expected = self.by_formulas(f"V00 = {MORSE} - 4.62 eV\nV11 = {MORSE} - 4.62 eV\n{coupling}")
        for of_ase, of_lammps in ((new_name(), free_port()), (free_port(), new_name())):
            server = Server(self, "reference", self.case, "--socket", f"V00={of_ase}", "--socket", f"V11={of_lammps}")
            server.wait_for("waiting")
            ase, lammps = self.start_ase(of_ase), self.start_lammps(of_lammps)
            self.assert_same(server.result(), expected, 1e-6)
            self.assertEqual(ase.wait(PATIENCE), 0)
            self.assertIn("Got EXIT message", lammps.stdout.read())

    def test_ase_with_other_atoms_is_named(self):
        server, address = self.serve("reference", self.case)
        server.wait_for("waiting")
        ase = self.start_ase(address, "OH2")
        server.wait_for(f"(process {ase.pid}), which closed the connection on its first positions")

    def test_the_clients_for_water_agree_with_its_formula(self):
        """A client joins only if it agrees with the first, whose forces are here differences of the formula."""
        def with_forces(x, step=1e-5):
            moved = [[[q + side * (i == j) for j, q in enumerate(x)] for side in (-step, step)] for i in range(9)]
            return water(x), [(water(behind) - water(ahead)) / (2 * step) for behind, ahead in moved]

        server, address = self.serve("pimd", EXAMPLES / "water.ini")
        name = address.removeprefix("unix:")
        Client(address, with_forces, at=8, then=hang)
        server.wait_for("has joined")
        for client in (self.start(SYSTEM_PYTHON, EXAMPLES / "water_ase.py", name),
                       self.start("lmp", "-log", "none", "-in", EXAMPLES / "water.lammps", "-var", "name", name)):
            server.wait_for(f"(process {client.pid}) has joined")
