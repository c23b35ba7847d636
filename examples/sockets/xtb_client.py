"""A client that runs the program xtb for each point: python3 xtb_client.py NAME FILE.xyz [FLAG OF XTB]...

The file gives the elements. ASE speaks the protocol.
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from ase import io, units
from ase.calculators.calculator import Calculator, all_changes
from ase.calculators.socketio import SocketClient

name, molecule, *flags = sys.argv[1:]


class Xtb(Calculator):
    implemented_properties = ["energy", "forces"]

    def calculate(self, atoms=None, properties=None, system_changes=all_changes):
        super().calculate(atoms, properties, system_changes)
        rows = [f"{x:.14f} {y:.14f} {z:.14f} {symbol}\n"
                for (x, y, z), symbol in zip(atoms.positions / units.Bohr, atoms.symbols)]
        # In a new folder xtb finds no restart file, so its answer depends on the positions alone.
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "point.coord").write_text("".join(["$coord\n", *rows, "$end\n"]))
            done = subprocess.run(["xtb", "point.coord", "--grad", "--acc", "0.0001", *flags], cwd=folder, text=True,
                                  capture_output=True, env={"OMP_NUM_THREADS": "1", **os.environ})
            if done.returncode != 0:
                sys.exit(f"{done.stdout[-1000:]}\nxtb has failed at these positions, in bohr:\n{''.join(rows)}")
            lines = Path(folder, "point.engrad").read_text().splitlines()
        numbers = [line for line in lines if not line.startswith("#")]
        energy, *gradient = map(float, numbers[1:2 + 3 * len(atoms)])
        self.results = {"energy": energy * units.Hartree,
                        "forces": -np.reshape(gradient, (-1, 3)) * units.Hartree / units.Bohr}


atoms = io.read(molecule)
atoms.calc = Xtb()
SocketClient(unixsocket=name).run(atoms)
