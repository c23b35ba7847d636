"""The sampler on baths, on modes that formulas hide, on turned axes and on many levels."""
import cmath
import math
import random

import models
from sampling import SANITIZED, SamplerTest, slow
from support import CASES, run

ENERGIES = "energy,potential,kinetic,heat_capacity"
TWO_LEVELS = "[system]\nbeta = 2\n[potential]\nV00 = 0.3\nV11 = -0.3\nV01 = 0.5\n"
DEBYE = "[bath b]\nshape = debye\nreorganisation = 0.4\ncutoff = 1.5\n"
GAP = "S00 = 1\nS11 = -1\n"


def oscillator(frequency, beta):
    """Its energy and heat capacity."""
    half = beta * frequency / 2
    return half / math.tanh(half) / beta, (half / math.sinh(half)) ** 2


class FieldTest(SamplerTest):
    def exact(self, text, observe):
        out = self.json("reference", self.write("exact.ini", text), "--observe", observe, "--tolerance", 1e-6,
                        "--threads", 1)
        return {name: result["value"] for name, result in out["results"].items()}

    def assert_reaches(self, case, expected, tolerance, *flags, known_to=1e-6):
        out = self.sample(case, "--observe", ",".join(expected), "--tolerance", tolerance, *flags)
        for name, value in expected.items():
            with self.subTest(name):
                result = out["results"][name]
                self.assert_covers(result, value, tolerance, result["bead_bias"] + known_to)
        return out


class Baths(FieldTest):
    @slow
    def test_shipped_cases(self):
        """The values are from sums over the influence functional's paths, and from quasi-random fields."""
        for name, expected, tolerance, known_to in (
                ("spin-boson", {"population_0": 0.178005, "coherence": -0.673226, "energy": -0.86411}, 5e-3, 1.4e-4),
                ("electron-transfer", {"population_0": 0.243562}, 5e-4, 1e-6),
                ("fmo-300", {"population_2": 0.326977, "coherence": 0.124344}, 2e-4, 4e-5)):
            with self.subTest(name):
                self.assert_reaches(CASES / f"{name}.ini", expected, tolerance, known_to=known_to)

    def test_one_mode_is_its_coordinate_less_the_free_mode(self):
        """S neither commutes with V nor is real, and its square is no multiple of the identity."""
        written = ("[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[define]\nw = 1.5\nc = w*sqrt(2*0.3)\n[potential]\n"
                   "V00 = 0.3 + (w*x)^2/2 + c*x + 0.3*1.25\nV11 = -0.3 + (w*x)^2/2 + 0.3*0.25\n"
                   "V01 = 0.5 + 0.5*i*(c*x + 0.3)\n[observable own]\nA00 = 0.3\nA11 = -0.3\nA01 = 0.5\n")
        exact = self.exact(written, "population_0,own,energy,heat_capacity")
        energy, heat_capacity = oscillator(1.5, 2)
        case = self.case(TWO_LEVELS + "[bath b]\nshape = mode\nfrequency = 1.5\nreorganisation = 0.3\nS00 = 1\n"
                                      "S01 = 0.5*i\n")
        self.assert_reaches(case, {"population_0": exact["population_0"], "potential": exact["own"], "kinetic": 0,
                                   "energy": exact["energy"] - energy,
                                   "heat_capacity": exact["heat_capacity"] - heat_capacity}, 6e-3)

    def test_a_damped_oscillator_has_its_matsubara_sums(self):
        """With strong friction the counterterm is most of the curvature, and the field takes that away again."""
        self.assert_damped(0.4, 4e-3)
        self.assert_damped(20, 3e-2)

    def test_a_high_level_that_relaxes_far_makes_no_false_well(self):
        """Its vertical energy is 300 kT up, and its floor 10 kT, where it has nearly the weight of a lone level."""
        case = self.case("[system]\nbeta = 1\n[potential]\nV00 = 0\nV11 = 300\nV01 = 1\n[bath b]\nshape = mode\n"
                         "frequency = 5\nreorganisation = 290\nS11 = 1\ncounterterm = off\n")
        for link in ("auto", "split"):
            result = self.sample(case, "--observe", "population_1", "--beads", 8, "--link", link, "--time", 1e4)
            self.assertLess(result["results"]["population_1"]["value"], 0.05)

    def assert_damped(self, reorganisation, tolerance):
        frequencies = [2 * math.pi * n / 2 for n in range(1, 100000)]
        friction = [2 * reorganisation * nu / (1.5 + nu) for nu in frequencies]
        square = (1 + 2 * sum(1 / (1 + nu * nu + f) for nu, f in zip(frequencies, friction))) / 2
        kinetic = (1 + 2 * sum((1 + f) / (1 + nu * nu + f) for nu, f in zip(frequencies, friction))) / 4
        case = self.case("[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[potential]\nV00 = (x - 3)^2/2\n"
                         + DEBYE.replace("0.4", str(reorganisation)) + "S = x\n")
        self.assert_reaches(case, {"potential": square / 2, "kinetic": kinetic}, tolerance, known_to=2e-5)

    def test_rings_jump_between_the_wells_of_a_strong_bath(self):
        """The barrier is 40 kT, and with so weak a coupling the levels have Boltzmann's weights."""
        case = self.case(TWO_LEVELS.replace("0.5", "0.01") + DEBYE.replace("0.4", "20") + GAP)
        out = self.assert_reaches(case, {"population_0": 1 / (1 + math.exp(1.2))}, 2e-3, known_to=2e-5)
        self.assertGreater(out["run"]["ring_jumps"], out["settings"]["replicas"])

    def test_hops_and_other_steps_sample_the_same_ring(self):
        for coupling in (GAP, "S00 = 1\nS01 = 0.5\n"):
            case = self.case(TWO_LEVELS + DEBYE + coupling + "[observable o]\nA01 = 1\n")
            flags = ["--beads", 4, "--observe", "population_0,o,energy", "--time", 2e5]
            summed = self.sample(case, *flags)["results"]
            for scheme in (["--eta", "auto"], ["--eta", 1, "--integrator", "bcocb"]):
                out = self.sample(case, *flags, *scheme)
                self.assertGreater(out["run"]["single_hops"], 1000)
                for name, result in out["results"].items():
                    with self.subTest(name, coupling=coupling, scheme=scheme):
                        self.assert_covers(result, summed[name]["value"], 0.02, 2 * summed[name]["ci95"])

    def test_what_a_bath_rules_out(self):
        case = self.case(TWO_LEVELS + DEBYE + GAP)
        self.refused("pimd", case, "--integrator", "baoab", saying="no --integrator baoab with a bath")
        self.refused("pimd", case, "--observe", "adiabatic_population_0", saying="no adiabatic population with a bath")
        self.refused("pimd", CASES / "rabi.ini", "--fields", "on", "--basis", "adiabatic", saying="with --fields on")


class HiddenModes(FieldTest):
    def test_three_modes_as_two_correlated_fields(self):
        text = ("[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 2\n[coordinate z]\nmass = 0.5\n"
                "[define]\nwell = x^2 + 3*(y - 1)^2 + 2*z^2\n[potential]\nV00 = well + 0.6*x + y - 0.7*z - 1\n"
                "V11 = well\nV01 = 0.3 + 0.5*x + 0.4*z\n[observable place]\nA = y\n")
        observe = f"place,population_0,{ENERGIES}"
        if SANITIZED:  # the exact values are what takes long
            out = self.sample(self.case(text), "--observe", observe, "--tolerance", 6e-3)
        else:
            out = self.assert_reaches(self.case(text), self.exact(text, observe), 6e-3)
        self.assertEqual(out["settings"]["fields"], "on")

    def test_given_beads_keep_the_coordinates(self):
        self.assertEqual(self.sample(CASES / "rabi.ini", "--beads", 4, "--time", 1e4)["settings"]["fields"], "off")

    def test_modes_of_one_frequency_are_one_mode(self):
        """So the two runs differ only in the free modes' energy."""
        def results(count):
            names = [f"x{j}" for j in range(count)]
            well, shift = " + ".join(f"{x}^2/2" for x in names), f"({' + '.join(names)})/sqrt({count})"
            text = ("[system]\nbeta = 2\n" + "".join(f"[coordinate {x}]\nmass = 1\n" for x in names)
                    + f"[define]\nwell = {well}\n[potential]\nV00 = well + {shift}\nV11 = well + 0.2\nV01 = 0.5\n")
            return self.sample(self.case(text), "--fields", "on", "--beads", 8, "--time", 2e4)["results"]

        one, many = results(1), results(2000)
        energy, heat_capacity = oscillator(1, 2)
        for name, free in (("population_0", 0), ("energy", energy), ("heat_capacity", heat_capacity)):
            self.assert_covers(many[name], one[name]["value"] + 1999 * free, 0.03, 2 * one[name]["ci95"])

    @slow
    def test_the_printed_settings_and_a_checkpoint_repeat_a_run(self):
        quadratic = ("[system]\nbeta = 3\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 1\n[potential]\n"
                     "V00 = x^2 + 2*y^2 + 0.3*x*y\nV11 = 3 + 1.2*x^2 + y^2 - x\nV01 = 0.3*y\n")
        for case in (CASES / "rabi.ini", CASES / "fmo-300.ini", self.case(quadratic)):
            with self.subTest(case.name):
                flags = ["--observe", "population_0,energy", "--tolerance", 1e-2]
                first = self.sample(case, *flags)
                settings = [f"--{name}={value}" for name, value in first["settings"].items()]
                self.assertEqual(self.sample(case, *flags[:2], *settings, "--threads", 2)["results"], first["results"])
                kept = [*flags, "--checkpoint", self.folder / f"{case.stem}.chk"]
                self.sample(case, *kept, "--time", first["settings"]["time"] / 3, codes=(0, 3))
                self.assertEqual(self.sample(case, *kept)["results"], first["results"])

    def test_a_level_far_above_costs_no_beads(self):
        text = ("[system]\nbeta = 2\n[coordinate x]\nmass = 1\n[potential]\nV00 = x^2/2 + x\nV11 = x^2/2 + 0.2\n"
                "V01 = 0.5 + 0.1*x\n")
        far = text + "V22 = x^2/2 + 500 - x\nV02 = 0.5\nV12 = 0.2*x\n"
        near = self.assert_reaches(self.case(text), self.exact(text, "population_0"), 1e-3)
        out = self.assert_reaches(self.case(far), self.exact(far, "population_0"), 1e-3)
        self.assertLessEqual(out["settings"]["beads"], near["settings"]["beads"])


class Orientation(FieldTest):
    def test_steps_in_a_harmonic_well_are_independent_and_accepted(self):
        frequencies = models.spectator_frequencies(7)
        potential = "V00 = " + " + ".join(f"({w!r}*(y{i} - 2))^2/2" for i, w in enumerate(frequencies))
        out = self.sample(self.case(models.on_axes(6, potential, 2, True)), "--beads", 8, "--stride", 1, "--controls",
                          "off", "--observe", "position", "--time", 2e4)
        self.assertGreater(out["run"]["acceptance"], 0.999)
        self.assertGreater(out["results"]["position"]["ess"], 0.6 * 2e4 / out["settings"]["dt"])
        self.assert_covers(out["results"]["position"], 2, 0.2)

    @slow
    def test_oscillators_in_the_springs_leave_the_average_alone(self):
        text = ("[system]\nbeta = 4\n[coordinate x]\nmass = 1\n[coordinate y]\nmass = 3\n[potential]\n"
                "V00 = 4*(x - 1)^2 + 2*y^2 + 0.05*x^2*y^2\nV11 = 4 + 3*(x - 1.2)^2 + 2.5*y^2\nV01 = 0.6*y\n"
                "[observable square]\nA = x^2\n")
        out = self.assert_reaches(self.case(text), self.exact(text, f"square,population_1,{ENERGIES}"), 8e-3)
        self.assertEqual([out["settings"][key] for key in ("integrator", "fields")], ["harmonic", "on"])

    @slow
    def test_turned_axes_take_the_same_work(self):
        for name, make, count in (("wells", models.double_wells, 3), ("spectators", models.spectators, 20)):
            with self.subTest(name):
                exact = self.exact(make(1, False), "position")
                own, turned = (self.assert_reaches(self.case(make(count, is_rotated)), exact, 0.02)["run"]["bead_steps"]
                               for is_rotated in (False, True))
                self.assertLess(turned, 3 * own)


class ManyLevels(FieldTest):
    def test_a_ring_with_a_flux_has_the_coherences_of_its_band(self):
        sites, phase = 40, 0.3
        text = models.holstein(sites, reorganisation=1e-9, hopping=f"-exp({phase}*i)", trap=0, beta=1)
        text += "[observable far]\nA[3,8] = 1\n[observable current]\nA[0,1] = i\n"
        waves = [2 * math.pi * n / sites for n in range(sites)]
        weights = [math.exp(2 * math.cos(k + phase)) for k in waves]

        def coherence(distance):
            return sum(w * cmath.exp(1j * k * distance) for w, k in zip(weights, waves)) / sum(weights) / sites

        results = self.sample(self.case(text), "--beads", 2, "--replicas", 8, "--time", 400, "--burn-in", 10,
                              "--observe", "bonds,far,current", codes=(0, 3))["results"]
        for name, value in (("bonds", 2 * coherence(1).real), ("far", 2 * coherence(5).real),
                            ("current", -2 * coherence(1).imag)):
            self.assertAlmostEqual(results[name]["value"] / value, 1, delta=1e-4, msg=name)

    @slow
    def test_sites_that_are_not_coupled_have_boltzmanns_weights(self):
        """Each has a well of its own, 15 kT from the others."""
        rng = random.Random(1)
        energies = [round(rng.uniform(0, 1), 3) for _ in range(40)]
        text = ("[system]\nbeta = 2\n[potential]\n" + "".join(f"V[{i},{i}] = {e}\n" for i, e in enumerate(energies))
                + DEBYE.replace("0.4", "15") + "sites = all\n[observable height]\n"
                + "".join(f"A[{i},{i}] = {e}\n" for i, e in enumerate(energies)))
        weights = [math.exp(-2 * e) for e in energies]
        height = sum(w * e for w, e in zip(weights, energies)) / sum(weights)
        self.assert_reaches(self.case(text), {"height": height}, 0.02)

    @slow
    def test_wells_that_a_field_on_a_coupling_makes_are_found(self):
        """Levels 0 and 1 reach the floor of level 2 only through the field. The other levels lie far above."""
        text = ("[system]\nbeta = 1\n[potential]\nV00 = 20\nV11 = 20\nV22 = 0\n"
                + "".join(f"V[{i},{i}] = 30\n" for i in range(3, 28))
                + "[bath b]\nshape = mode\nfrequency = 0.1\nreorganisation = 20\nS01 = 1\ncounterterm = off\n"
                + "[bath c]\nshape = mode\nfrequency = 0.1\nreorganisation = 0.01\nsites = all\n")
        out = self.sample(self.case(text), "--observe", "population_2", "--beads", 1, "--replicas", 8, "--time", 6e3,
                          "--burn-in", 40)
        self.assert_covers(out["results"]["population_2"], 1 / 3, 0.08)

    def test_a_complex_coupling_operator_gives_the_density_matrix_an_imaginary_part(self):
        case = self.case(TWO_LEVELS + DEBYE + "S00 = 1\nS01 = i\n[observable current]\nA01 = i/2\n")
        out = self.sample(case, "--density-matrix", "--observe", "current", "--beads", 4, "--time", 1e5)
        self.assertGreater(abs(out["results"]["current"]["value"]), 5 * out["results"]["current"]["ci95"])
        self.assertAlmostEqual(out["density_matrix"]["imag"][0][1], out["results"]["current"]["value"])

    def test_one_level_too_many_is_refused(self):
        done = run("pimd", self.case(models.holstein(257)))
        self.assertEqual(done.returncode, 2)
        self.assertIn("256", done.stderr)
