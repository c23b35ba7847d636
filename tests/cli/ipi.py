"""What the tests of --socket share: ringhop as a server, and clients of the i-PI protocol that are threads here."""
import json
import math
import os
import socket
import struct
import subprocess
import threading
import time
import uuid
from pathlib import Path

from support import ProgramTest, command

PATIENCE = 120  # seconds, for what should come at once


def header(word):
    return word.ljust(12).encode()


def answer(energy, forces, atoms=None, extras=b"", extras_size=None):
    return header("FORCEREADY") + struct.pack(
        f"=di{len(forces) + 9}di", energy, len(forces) // 3 if atoms is None else atoms, *forces, *[0] * 9,
        len(extras) if extras_size is None else extras_size) + extras


def springs(x, stiffness=1.0):
    """Ties coordinate j to the origin, with a spring of 1 + j and a quartic term."""
    energy = stiffness * sum((1 + j) * q * q / 2 + q**4 / 10 for j, q in enumerate(x))
    return energy, [-stiffness * ((1 + j) * q + 0.4 * q**3) for j, q in enumerate(x)]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def new_name():
    return f"unix:ringhop-test-{uuid.uuid4().hex}"


def file_of(address):
    return Path("/tmp/ipi_" + address.removeprefix("unix:"))


def connect(address):
    deadline = time.monotonic() + PATIENCE
    while True:
        is_unix = str(address).startswith("unix:")
        link = socket.socket(socket.AF_UNIX if is_unix else socket.AF_INET)
        try:
            link.connect(str(file_of(address)) if is_unix else ("127.0.0.1", address))
            return link
        except (FileNotFoundError, ConnectionRefusedError):
            link.close()
            if time.monotonic() > deadline:
                raise
            time.sleep(0.005)


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(0.005)


class Client(threading.Thread):
    """Serves `potential`. From its point number `at` on (counted from 1), `then(client, energy, forces)` gives the
    bytes of its answer instead, or None to die."""

    def __init__(self, address, potential=springs, at=math.inf, then=None, needs_init=False):
        super().__init__(daemon=True)
        self.link, self.potential, self.at, self.then = connect(address), potential, at, then
        self.after_answer = "NEEDINIT" if needs_init else "READY"
        self.points, self.cell, self.inverse, self.got_exit = [], None, None, False
        self.start()

    def read(self, size):
        data = self.link.recv(size, socket.MSG_WAITALL)
        if len(data) < size:
            raise ConnectionError
        return data

    def take_positions(self):
        *matrices, atoms = struct.unpack("=18di", self.read(148))
        self.cell, self.inverse = matrices[:9], matrices[9:]
        self.points.append(struct.unpack(f"={3 * atoms}d", self.read(24 * atoms)))
        energy, forces = self.potential(self.points[-1])
        return self.then(self, energy, forces) if len(self.points) >= self.at else answer(energy, forces)

    def converse(self):
        state, reply = self.after_answer, b""
        while reply is not None and not self.got_exit:
            word = self.read(12).decode().strip()
            if word == "STATUS":
                self.link.sendall(header(state))
            elif word == "INIT" and state == "NEEDINIT":
                self.read(struct.unpack("=ii", self.read(8))[1])
                state = "READY"
            elif word == "POSDATA" and state == "READY":
                state, reply = "HAVEDATA", self.take_positions()
            elif word == "GETFORCE" and state == "HAVEDATA":
                self.link.sendall(reply)
                state = self.after_answer
            else:
                assert word == "EXIT", (word, state)
                self.got_exit = True

    def run(self):
        with self.link:
            try:
                self.converse()
            except OSError:
                pass


def die(*_):
    return None


def hang(client, *_):
    """Until the server says EXIT or closes."""
    client.got_exit = header("EXIT") in b"".join(iter(lambda: client.link.recv(4096), b""))


class Server:
    def __init__(self, test, program, *arguments):
        self.out, self.log = (test.folder / uuid.uuid4().hex for _ in range(2))
        with open(self.out, "w") as out, open(self.log, "w") as log:
            self.process = subprocess.Popen(command(program, *arguments, "--json"), stdout=out, stderr=log,
                                            env=os.environ | {"OMP_NUM_THREADS": "1"})
        self.test = test
        test.addCleanup(self.end)

    def end(self):
        self.process.terminate()
        self.process.wait(PATIENCE)

    def said(self):
        return self.log.read_text()

    def wait_for(self, text):
        wait_until(lambda: self.process.poll() is not None or text in self.said(), text)
        self.test.assertIn(text, self.said())

    def finish(self, *codes):
        self.test.assertIn(self.process.wait(PATIENCE), codes, self.said())
        return self.out.read_text()

    def result(self):
        return json.loads(self.finish(0, 3))

    def fails(self, code, saying):
        self.test.assertEqual(self.finish(code), "")
        self.test.assertRegex(self.said().strip().splitlines()[-1], saying)


class SocketTest(ProgramTest):
    def serve(self, program, *arguments):
        """Gives the server, and the address for its clients."""
        address = new_name()
        return Server(self, program, *arguments, "--socket", address), address
