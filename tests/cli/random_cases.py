"""Random cases whose answers are known by construction.

A case is a sum of independent motions, each in one coordinate y. It is then disguised: the y are rotated into each
other, shifted, given other masses, and put in another unit of energy with an offset. A harmonic motion has closed
forms, and any other is solved alone by the exact solver. Only geared rotors do not separate, and are solved whole.
"""
import json
import math
import random
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from support import run


def solved(text, beads, *flags):
    """The exact solver's results."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.ini"
        path.write_text(text)
        done = run("reference", path, "--threads", 1, "--json", *(["--beads", beads] if beads else []), *flags)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr + text)
    return json.loads(done.stdout)["results"]


@dataclass
class Known:
    value: float
    error: float = 0.0


@dataclass
class Motion:
    """At kT = 1. In its formulas, {y} is the coordinate."""
    elements: dict
    mass: float = 1.0
    observable: str = "{y}^2"

    def answers(self, beads):
        text = f"[system]\nbeta = 1\n[coordinate y]\nmass = {self.mass!r}\n[potential]\n" + \
            "".join(f"{key} = {value}\n" for key, value in self.elements.items()) + \
            f"[observable o]\nA = {self.observable}\n"
        results = solved(text.format(y="y"), beads)
        return {name: Known(result["value"], result["error"]) for name, result in results.items()}


def oscillator(frequency, beads):
    """(ln Z, energy, heat capacity) at kT = 1, from Z = 1 / (2 sinh(angle))."""
    half = frequency / 2
    root = math.hypot(1, half / beads) if beads else 1
    angle = beads * math.asinh(half / beads) if beads else half
    energy = half / (root * math.tanh(angle))
    return -math.log(2 * math.sinh(angle)), energy, (half / (root * math.sinh(angle))) ** 2 + energy * (1 - root ** -2)


class Harmonic(Motion):
    def __init__(self, frequency):
        super().__init__({"V": f"{frequency ** 2 / 2!r}*{{y}}^2"}, observable=f"{frequency ** 2!r}*{{y}}^2")
        self.frequency = frequency

    def answers(self, beads):
        _, energy, heat_capacity = oscillator(self.frequency, beads)
        return {"energy": Known(energy), "heat_capacity": Known(heat_capacity), "o": Known(energy)}


@dataclass
class Case:
    text: str
    answers: object  # from the beads, or None for the quantum averages, to {quantity: Known}
    scales: dict  # of each quantity that may be asked for: about its thermal spread
    dimension: int
    flags: list = field(default_factory=list)
    needs_beads: bool = False  # no number of beads comes near its quantum averages


def spread(draw, low, high):
    return low * (high / low) ** draw.random()


def rotation(draw, size):
    rows = []
    while len(rows) < size:
        row = [draw.gauss(0, 1) for _ in range(size)]
        for other in rows:
            overlap = sum(a * b for a, b in zip(row, other))
            row = [a - overlap * b for a, b in zip(row, other)]
        rows.append([a / math.hypot(*row) for a in row])
    return rows


class Disguise:
    def __init__(self, draw, size):
        self.draw, self.size = draw, size
        self.unit, self.offset = spread(draw, 1e-3, 1), draw.uniform(-50, 50)
        self.masses = [spread(draw, 1, 100) for _ in range(size)]
        self.shifts = [draw.uniform(-3, 3) for _ in range(size)]

    def define(self, letter, masses):
        """Coordinates of these masses, along new random axes."""
        return "".join(f"{letter}{k} = 0 " + " ".join(
            f"{element * math.sqrt(self.masses[j] / mass):+.17g}*(x{j} {-self.shifts[j]:+.17g})"
            for j, element in enumerate(row)) + "\n" for k, (row, mass) in enumerate(zip(rotation(self.draw, self.size),
                                                                                         masses)))

    def text(self, defines, elements, observable):
        coordinates = "".join(f"[coordinate x{j}]\nmass = {mass / self.unit!r}\n" for j, mass in enumerate(self.masses))
        potential = "".join(f"{key} = {self.unit!r}*({value}{f' + {self.offset!r}' * (key[1] == key[2])})\n"
                            for key, value in elements.items())
        return f"[system]\nbeta = {1 / self.unit!r}\n[define]\n{defines}{coordinates}[potential]\n{potential}" \
               f"[observable o]\nA = {observable}\n"

    def energy(self, known):
        return Known(self.unit * (known.value + self.offset), self.unit * known.error)


def separable(draw, motions, **traits):
    """Only the first motion may have several levels. The observable is its own."""
    disguise, first = Disguise(draw, len(motions)), motions[0]
    others = "".join(" + " + motion.elements["V"].format(y=f"y{k}") for k, motion in enumerate(motions) if k)
    elements = {"V00" if key == "V" else key: value.format(y="y0") + others * (key == "V" or key[1] == key[2])
                for key, value in first.elements.items()}

    def answers(beads):
        parts = [motion.answers(beads) for motion in motions]
        total = {name: Known(sum(part[name].value for part in parts), sum(part[name].error for part in parts))
                 for name in ("energy", "heat_capacity")}
        return parts[0] | total | {"energy": disguise.energy(total["energy"])}

    scales = {"o": 1, "energy": disguise.unit * math.sqrt(len(motions)), "heat_capacity": 4 * len(motions)}
    text = disguise.text(disguise.define("y", [motion.mass for motion in motions]), elements,
                         first.observable.format(y="y0"))
    return Case(text, answers, scales | ({"population_0": 0.5} if len(elements) > 1 else {}), len(motions), **traits)


def spectators(draw, most):
    return [Harmonic(spread(draw, 0.7, 4)) for _ in range(draw.randint(0, most))]


def harmonic(draw):
    return separable(draw, [Harmonic(spread(draw, 0.5, 6)) for _ in range(draw.randint(1, 6))])


def double_wells(draw):
    """Up to 64 wells, off the axes and behind barriers of up to 20 kT."""
    def one():
        barrier = spread(draw, 3, 20)
        return Motion({"V": f"{barrier!r}*({{y}}^2 - 1)^2 {draw.uniform(-1, 1):+.17g}*{{y}}"},
                      mass=8 * barrier / spread(draw, 1, 3) ** 2, observable="{y}")
    return separable(draw, [one() for _ in range(draw.randint(1, 6))] + spectators(draw, 1))


def entropic_wells(draw):
    """Two uncoupled surfaces with their own axes. The upper is so much softer that they hold about equal weight."""
    size = draw.randint(2, 12)
    disguise, softness = Disguise(draw, size), spread(draw, 2, 8)
    frequencies = [[spread(draw, 1, 3) / factor for _ in range(size)] for factor in (1, softness)]
    centres = [draw.gauss(0, 3) * is_apart for is_apart in [draw.random() < 0.7] for _ in range(size)]
    log_z = [sum(oscillator(frequency, None)[0] for frequency in row) for row in frequencies]
    gap = log_z[1] - log_z[0] + draw.uniform(-2, 2)
    elements = {"V00": " + ".join(f"{w * w / 2!r}*y{k}^2" for k, w in enumerate(frequencies[0])),
                "V11": " + ".join(f"{w * w / 2!r}*(z{k} {centres[k]:+.17g})^2"
                                  for k, w in enumerate(frequencies[1])) + f" + {gap!r}"}

    def answers(beads):
        (lower, low_energy, _), (upper, high_energy, _) = (map(sum, zip(*(oscillator(w, beads) for w in row)))
                                                           for row in frequencies)
        share = 1 / (1 + math.exp(upper - gap - lower))
        return {"population_0": Known(share),
                "energy": disguise.energy(Known(share * low_energy + (1 - share) * (high_energy + gap)))}

    text = disguise.text(disguise.define("y", [1] * size) + disguise.define("z", [1] * size), elements, "y0")
    return Case(text, answers, {"population_0": 0.5, "energy": disguise.unit * (abs(gap) / 2 + math.sqrt(size))}, size)


def coupled_levels(draw):
    """Two to four, of which the upper ones may be nearly empty. A fifth of these runs hop."""
    levels, elements = draw.randint(2, 4), {}
    for i in range(levels):
        elements[f"V{i}{i}"] = f"{spread(draw, 0.5, 4)!r}*({{y}} {draw.uniform(-2, 2):+.17g})^2 + " \
                               f"{draw.uniform(0, 7) * (i - 1) if i > 1 else draw.uniform(0, 2)!r}"
        if i:
            elements[f"V{i - 1}{i}"] = f"{spread(draw, 0.02, 2) * draw.choice((-1, 1))!r}"
    motion = Motion(elements, mass=spread(draw, 0.5, 5), observable="{y}")
    return separable(draw, [motion, *spectators(draw, 2)], flags=["--eta", "auto"] * (draw.random() < 0.2))


def geared_rotors(draw):
    """Light and cold, so that rings wind, but only round both angles at once."""
    teeth, beta = draw.choice(((1, 1), (1, -1), (1, 2), (2, -1))), draw.uniform(3, 6)
    angle = f"{teeth[0]}*a {-teeth[1]:+}*b + {draw.uniform(-3, 3)!r}"
    text = f"[system]\nbeta = {beta!r}\n" + "".join(
        f"[coordinate {name}]\nmass = {spread(draw, 0.15, 0.4) * count ** 2 / max(map(abs, teeth)) ** 2!r}\n"
        "period = -pi, pi\n" for name, count in zip("ab", teeth)) + \
        f"[potential]\nV00 = {spread(draw, 3, 6)!r}*(1 - cos({angle})) + {draw.uniform(0, 0.2)!r}*cos(a)\n" \
        "[observable o]\nA = cos(a)\n"

    def answers(beads):
        return {name: Known(result["value"], result["error"])
                for name, result in solved(text, beads, "--tolerance", 1e-5).items()}
    return Case(text, answers, {"o": 0.7, "energy": 6 / beta}, 2, needs_beads=True)


def hard_walls(draw):
    steepness = spread(draw, 100, 5000)
    box = Motion({"V": f"exp({steepness!r}*({{y}} - 1)) + exp(-{steepness!r}*({{y}} + 1)) "
                       f"{draw.uniform(-1, 1):+.17g}*{{y}}"}, mass=spread(draw, 1, 10))
    return separable(draw, [box, *spectators(draw, 2)], needs_beads=True)


def thin_barriers(draw, widths=(1e-3, 1e-2)):
    width = spread(draw, *widths)
    motion = Motion({"V": f"{{y}}^2/2 + {draw.uniform(0.5, 3) / width!r}*"
                          f"exp(-(({{y}} {draw.uniform(-1, 1):+.17g})/{width!r})^2)"}, mass=spread(draw, 0.1, 1))
    return separable(draw, [motion, *spectators(draw, 2)], needs_beads=True)


FAMILIES = (harmonic, double_wells, entropic_wells, coupled_levels, geared_rotors, hard_walls, thin_barriers)
# For the exact solver. A rotated wall or barrier is beyond its grids, a very soft surface beside a stiff one takes it
# minutes, and geared rotors have no other answer.
SOLVED_WHOLE = ("harmonic", "double_wells", "coupled_levels")

# How a case is sampled. Without control variates, an interval is the noise alone.
NOISE, RING, QUANTUM = "given beads, noise alone", "given beads", "quantum, whole budget"


@dataclass
class Trial:
    family: str
    mode: str
    case: Case
    quantity: str
    beads: int  # None for the quantum average
    flags: list


def trial(seed):
    """The families take turns."""
    draw, family = random.Random(seed), FAMILIES[seed % len(FAMILIES)]
    case = family(draw)
    mode = draw.choice((NOISE, RING) if case.needs_beads else (NOISE, RING, QUANTUM))
    quantity, beads = draw.choice(sorted(case.scales)), None if mode == QUANTUM else draw.choice((4, 6, 8, 16))
    flags = ["--observe", quantity, "--tolerance", case.scales[quantity] * spread(draw, 0.01, 0.04), "--seed", seed,
             *case.flags, *(["--beads", beads] if beads else []), *(["--controls", "off"] if mode == NOISE else [])]
    return Trial(family.__name__, mode, case, quantity, beads, flags)


def trial_beyond_beads(seed):
    """The quantum average with a barrier so thin that it must be flagged, unless it makes no difference."""
    case = thin_barriers(random.Random(seed), widths=(1e-7, 1e-4))
    return Trial("thin_barriers", QUANTUM, case, "o", None, ["--observe", "o", "--tolerance", 0.02, "--seed", seed])


@dataclass
class Outcome:
    miss: float  # over the stated error; nan if the run was refused
    reason: str  # why it is flagged; empty if it is not
    seconds: float


def result_of(program, one, *flags):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.ini"
        path.write_text(one.case.text)
        done = run(program, path, "--threads", 1, "--json", *flags, timeout=1800)
    if done.returncode not in (0, 3):
        return None, f"exit {done.returncode}: {done.stderr}"
    return json.loads(done.stdout), ""


def sample(one):
    known = one.case.answers(one.beads)[one.quantity]
    out, refusal = result_of("pimd", one, *one.flags)
    if not out:
        return Outcome(math.nan, refusal, 0)
    result = out["results"][one.quantity]
    stated = result["ci95"] + result["step_bias"] + result.get("bead_bias", 0)
    if known.error > stated / 10:
        raise RuntimeError(f"the answer is known only to {known.error:.1g}:\n{one.case.text}")
    return Outcome(abs(result["value"] - known.value) / (stated + known.error), result.get("reason", ""),
                   out["run"]["seconds"])


def solve(one):
    """The exact solver on the whole disguised case."""
    known = one.case.answers(one.beads)[one.quantity]
    out, refusal = result_of("reference", one, "--observe", one.quantity, "--tolerance", 1e-5,
                             *(["--beads", one.beads] if one.beads else []))
    if not out:
        return Outcome(math.nan, refusal, 0)
    result = out["results"][one.quantity]
    rounding = 1e-13 * max(abs(known.value), 1)  # of the closed forms, and of the numbers in the case
    return Outcome(abs(result["value"] - known.value) / (result["error"] + known.error + rounding),
                   "" if result["converged"] else "not converged", out["grid"]["seconds"])
