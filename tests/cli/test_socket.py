"""--socket, against clients that are threads of the test."""
import math
import random
import signal
import socket
import struct
import threading
import unittest

from ipi import (PATIENCE, Client, Server, SocketTest, answer, connect, die, file_of, free_port, hang, header,
                 new_name, springs, wait_until)
from support import command
from test_cluster import HAS_MPI, mpirun

ATOM = """[system]
beta = 1
[coordinate x]
mass = 1
[coordinate y]
mass = 1
[coordinate z]
mass = 1
[observable o]
A = x^2
"""
SHORT = ("--beads", 2, "--replicas", 2, "--dt", 0.3, "--burn-in", 0, "--time", 60)
IMPATIENT = ("--socket-timeout", 1)


def numbers(document):
    return [document["results"], document["settings"]]


class AtomTest(SocketTest):
    def setUp(self):
        super().setUp()
        self.case = self.write("atom.ini", ATOM)

    def sample(self, *flags):
        return self.serve("pimd", self.case, *SHORT, *flags)

    def undisturbed(self, *flags):
        """Gives the results with one client, and the number of points that it was sent."""
        server, address = self.sample(*flags)
        client = Client(address)
        return server.result(), len(client.points)


class Clients(AtomTest):
    def test_one_client_is_asked_once_for_each_point_and_sent_away(self):
        server, address = self.sample()
        server.wait_for(f"waiting for an i-PI client with 1 atom at {file_of(address)}")
        client = Client(address, needs_init=True)
        result = server.result()
        client.join(PATIENCE)
        self.assertTrue(client.got_exit)
        self.assertFalse(file_of(address).exists())
        self.assertEqual(result["run"]["force_evaluations"], len(client.points))
        self.assertEqual(len(set(client.points)), len(client.points))

    def test_clients_that_come_and_go_change_no_bit(self):
        expected, total = self.undisturbed()
        port = free_port()
        server = Server(self, "pimd", self.case, *SHORT, "--socket", port)
        clients = [Client(port, at=total - 400, then=die)]
        server.wait_for("client 1 (127.0.0.1 port")
        server.wait_for("has left, and its point will be given out again")
        stranger = self.enterContext(connect(port))
        clients += [Client(port, at=5, then=hang), Client(port, at=10, then=die),
                    Client(port, at=15, then=lambda _, energy, forces: answer(math.nan, forces)),
                    Client(port, needs_init=True), Client(port)]
        result = server.result()
        self.assertEqual(numbers(result), numbers(expected))
        self.assertEqual(result["run"]["force_evaluations"], sum(len(client.points) for client in clients))
        self.assertRegex(server.said(), r"client 3 .* has not answered for \d+ s, so client \d .* gets its point too")
        self.assertRegex(server.said(), r"warning: .* dropping client 5 .* NaN")
        self.assertEqual(stranger.recv(100, socket.MSG_WAITALL), header("STATUS") + header("EXIT"))

    def test_all_clients_of_all_sockets_work_at_once_for_all_threads(self):
        """Each thread has at most 8 rings of one bead, so no one call could keep 9 clients of a socket busy."""
        addresses, count = (new_name(), new_name()), 9
        self.write("atom.ini", ATOM + "[potential]\nV01 = 0.3\n")
        server = Server(self, "pimd", self.case, "--beads", 1, "--replicas", 24, "--dt", 0.3, "--threads", 6,
                        "--time", 1e6, "--socket", f"V00={addresses[0]}", "--socket", f"V11={addresses[1]}")
        at_work, all_were = [], threading.Event()

        def linger(client, energy, forces):
            at_work.append(client)
            if len(at_work) == 2 * count:
                all_were.set()
            all_were.wait(0.05)
            at_work.remove(client)
            return answer(energy, forces)

        clients = [Client(address, then=linger) for address in addresses for _ in range(count)]
        wait_until(lambda: len(clients[count - 1].points) > 20 or server.process.poll() is not None, "the rings")
        for client in clients:
            client.at = 0
        self.assertTrue(all_were.wait(30), server.said())


class Faults(AtomTest):
    def test_each_fault_is_named_with_its_client(self):
        def cut(client, energy, forces):
            client.link.sendall(header("HAVEDATA"))
            client.read(24)
            client.link.sendall(answer(energy, forces)[:50])

        def scaled(factor):
            return lambda _, energy, forces: answer(energy, [factor * force for force in forces])

        faults = [
            (1, lambda _, energy, forces: answer(energy, forces * 2), 2, "atom count: .* 2 atoms, and the case has 1"),
            (1, die, 2, "closed the connection on its first positions, as a client with the wrong atom count"),
            (9, cut, 2, "short message: it closed the connection after 50 bytes"),
            (9, lambda _, *result: answer(*result)[:-3], 2, "short message: it fell silent after 121 bytes"),
            (9, lambda _, *result: answer(*result) + b"more", 2, "oversized message: 128 bytes, where 124 were due"),
            (9, lambda _, *result: answer(*result, extras_size=-1), 2, "oversized message: it claims 4294967295"),
            (9, lambda _, *result: b"\x1b[2J%s\n" + answer(*result)[7:], 2, r"sent '\\x1b\[2J%s\\x0aADY' where"),
            (9, lambda _, energy, forces: answer(math.nan, forces), 2, "an energy that is NaN"),
            (9, lambda _, energy, forces: answer(energy, [0, math.inf, 0]), 2, "a force on atom 1 that is infinite"),
            (1, scaled(-1), 2, "not minus the gradient of its energy: .* the wrong sign"),
            (1, scaled(51.42), 2, r"not minus the gradient of its energy: .* 51\.42 times that; check the units"),
            (9, hang, 4, "timed out: it was silent for 1 s after it was sent positions")]
        servers = []
        for at, then, _, _ in faults:
            server, address = self.sample(*IMPATIENT)
            servers.append((server, address, Client(address, at=at, then=then)))
        for (server, address, _), (_, _, code, saying) in zip(servers, faults):
            with self.subTest(saying):
                server.fails(code, rf"{address}: no client is left: client 1 \(process \d+\) .*{saying}")
                self.assertFalse(file_of(address).exists())

    def test_a_late_client_is_tested_too(self):
        server, address = self.sample()
        Client(address, at=100, then=die).join(PATIENCE)
        wrong = Client(address, at=1, then=lambda _, energy, forces: answer(energy, [-force for force in forces]))
        server.wait_for("the wrong sign")
        Client(address, lambda x: springs(x, 1.01))
        server.fails(2, r"client 3 \(.*\) disagrees with client 1 \(.*\): at the same positions its energy is")
        self.assertLessEqual(len(wrong.points), 7)

    def test_no_client_and_a_connection_that_never_speaks_time_out(self):
        server, address = self.sample(*IMPATIENT)
        with connect(address):
            server.fails(4, "timed out after 1 s of waiting for an i-PI client with 1 atom")

    def test_a_fault_at_any_stage_of_any_program_gives_no_results(self):
        def spoil(_, energy, forces):
            return answer(math.nan, forces)

        _, total = self.undisturbed()
        calls = [(at, ("pimd", self.case, *SHORT)) for at in (8, 50, total - 300, total)]
        calls += [(500, ("reference", self.case)), (500, ("compare", "check", self.case))]
        servers = []
        for at, call in calls:
            server, address = self.serve(*call, *IMPATIENT)
            servers.append(server)
            Client(address, at=at, then=spoil)
        for server in servers:
            server.fails(2, "client 1 .* NaN")


class Checkpoints(AtomTest):
    def setUp(self):
        super().setUp()
        self.checkpoint = ("--checkpoint", self.folder / "checkpoint")

    def test_a_run_that_is_cut_off_within_a_step_goes_on_to_the_same_bits(self):
        expected, total = self.undisturbed()
        server, address = self.sample(*self.checkpoint)
        clients = [Client(address, at=total - 201, then=hang)]
        wait_until(lambda: len(clients[0].points) == total - 201, "the client to hang")
        server.process.send_signal(signal.SIGTERM)
        server.finish(4)
        self.assertIn("the same command goes on", server.said())
        clients[0].join(PATIENCE)
        self.assertTrue(clients[0].got_exit)
        self.assertFalse(file_of(address).exists())

        server, address = self.sample(*self.checkpoint, *IMPATIENT)
        clients.append(Client(address, at=101, then=die))
        server.fails(4, "The run is saved")

        server, address = self.sample(*self.checkpoint)
        clients.append(Client(address))
        result = server.result()
        self.assertEqual(numbers(result), numbers(expected))
        unsent = result["run"]["force_evaluations"] - sum(len(client.points) for client in clients)
        self.assertIn(unsent, range(2 * 4 + 1))  # of the two calls, for 4 beads each, that were cut off
        self.assertLess(len(clients[-1].points), 201)

    def test_noise_does_not_stop_a_run_from_going_on_but_another_potential_does(self):
        generator = random.Random(1)

        def noisy(x, stiffness=1.0):
            energy, forces = springs(x, stiffness)
            return energy + generator.gauss(0, 3e-6), [force + generator.gauss(0, 1e-4) for force in forces]

        server, address = self.sample(*self.checkpoint)
        Client(address, noisy)
        first = server.result()
        saved = self.checkpoint[1].read_bytes()
        server, address = self.sample(*self.checkpoint)
        Client(address, lambda x: noisy(x, 1.01))
        server.fails(2, "the checkpoint is from another potential")
        self.assertEqual(self.checkpoint[1].read_bytes(), saved)
        server, address = self.sample(*self.checkpoint)
        client = Client(address, noisy)
        self.assertEqual(numbers(server.result()), numbers(first))
        self.assertLess(len(client.points), 20)  # its trial alone: the survey is built on the first run's answers


class Addresses(AtomTest):
    def test_only_a_stale_socket_is_replaced(self):
        first, address = self.sample()
        first.wait_for("waiting")
        self.refused("pimd", self.case, "--socket", address, saying="another program is using")
        first.process.kill()
        first.process.wait(PATIENCE)
        self.addCleanup(file_of(address).unlink, missing_ok=True)
        self.assertTrue(file_of(address).is_socket())
        for number, code in ((signal.SIGINT, 4), (signal.SIGHUP, -signal.SIGHUP)):
            second = Server(self, "reference", self.case, "--socket", address)
            second.wait_for("waiting")
            second.process.send_signal(number)
            self.assertEqual(second.finish(code), "")
            self.assertFalse(file_of(address).exists())
        file_of(address).write_text("mine")
        self.refused("pimd", self.case, "--socket", address, saying="exists and is no socket")
        self.assertEqual(file_of(address).read_text(), "mine")

    def test_a_port_is_bound_to_the_loopback_address_alone(self):
        port = free_port()
        Server(self, "pimd", self.case, "--socket", port).wait_for(f"127.0.0.1:{port}: waiting")
        with open("/proc/net/tcp") as table:
            hosts = [line.split()[1][:8] for line in table if line.split()[1].endswith(f":{port:04X}")]
        self.assertEqual([struct.pack("=I", int(host, 16)) for host in hosts], [socket.inet_aton("127.0.0.1")])
        self.refused("pimd", self.case, "--socket", f"127.0.0.1:{port}", saying="cannot listen there")

    def test_bad_flags_are_refused(self):
        one, other = new_name(), new_name()
        for *addresses, saying in (("water", "give unix:NAME, PORT or HOST:PORT"), ("70000", "from 1 to 65535"),
                                   ("unix:a/b", "no slash"), ("unix:" + "a" * 99, "1 to 98 bytes"),
                                   (f"W1={one}", "an element is written"), (one, other, "each name an element"),
                                   (f"V01={one}", f"V10={other}", "the same element"),
                                   (f"V00={one}", f"V11={one}", "a socket of its own")):
            self.refused("pimd", self.case, *(f"--socket={address}" for address in addresses), saying=saying)
        self.refused("pimd", self.case, *IMPATIENT, saying="needs --socket")
        self.refused("pimd", self.case, "--socket", one, "--plugin", "a.so", saying="not both")
        self.refused("compare", "paper", "--socket", one, saying="studies are fixed")
        for text, saying in ((ATOM + "[coordinate w]\nmass = 1\n", r"needs an \[atoms\] section"),
                             (ATOM + "[potential]\nV11 = x^2\n", "2 levels, so name the element"),
                             (ATOM + f"[pimd]\nsocket = {other}\n", r"case.ini:\d+:\d+: .*socket")):
            self.refused("pimd", self.write("case.ini", text), "--socket", one, saying=saying)
        self.assertFalse(file_of(one).exists() or file_of(other).exists())

    @unittest.skipUnless(HAS_MPI, "Open MPI is not installed")
    def test_mpi_is_refused_at_once(self):
        job = mpirun("-n", 2, *command("pimd", self.case, "--socket", new_name()))
        self.assertEqual(job.returncode, 2)
        self.assertIn("--socket does not work under MPI", job.stderr)
