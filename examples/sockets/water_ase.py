"""An ASE client for one molecule of q-TIP4P/F water: python3 water_ase.py NAME, or PORT for TCP.

Any other ASE calculator can take the place of Water.
"""
import sys

import numpy as np
from ase import Atoms, units
from ase.calculators.calculator import Calculator, all_changes
from ase.calculators.socketio import SocketClient

KCAL_PER_MOL = units.kcal / units.mol
DEPTH, STEEPNESS, LENGTH = 116.09 * KCAL_PER_MOL, 2.287, 0.9419
BENDING, ANGLE = 87.85 * KCAL_PER_MOL, np.radians(107.4)


class Water(Calculator):
    implemented_properties = ["energy", "forces"]

    def calculate(self, atoms=None, properties=None, system_changes=all_changes):
        super().calculate(atoms, properties, system_changes)
        bonds = atoms.positions[1:] - atoms.positions[0]
        lengths = np.linalg.norm(bonds, axis=1, keepdims=True)
        along = bonds / lengths
        a = STEEPNESS * (lengths - LENGTH)
        cosine, sine = along[0] @ along[1], np.linalg.norm(np.cross(along[0], along[1]))
        bend = np.arctan2(sine, cosine) - ANGLE
        slopes = DEPTH * STEEPNESS * (2 * a - 3 * a**2 + 7 / 3 * a**3) * along
        if sine > 0:
            slopes += BENDING * bend * (cosine * along - along[::-1]) / (lengths * sine)
        self.results = {"energy": DEPTH * np.sum(a**2 - a**3 + 7 / 12 * a**4) + BENDING * bend**2 / 2,
                        "forces": np.vstack([slopes.sum(axis=0), -slopes])}


address = sys.argv[1]
client = SocketClient(host="127.0.0.1", port=int(address)) if address.isdigit() else SocketClient(unixsocket=address)
client.run(Atoms("OH2", calculator=Water()))
