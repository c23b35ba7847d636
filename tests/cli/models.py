"""Large models with many levels or modes, for tests and benchmarks."""
import math
import random


def holstein(sites, reorganisation=1, hopping="-1", trap=-0.5, beta=2):
    """A ring of sites with one mode on each. `bonds` is the mean of all bonds' A."""
    bonds = [sorted((i, (i + 1) % sites)) for i in range(sites)]
    return (f"[system]\nbeta = {beta}\n[potential]\n"
            + "".join(f"V[{i},{i}] = {trap if i == 0 else 0}\n" for i in range(sites))
            + "".join(f"V[{i},{j}] = {hopping if j == i + 1 else f'conj({hopping})'}\n" for i, j in bonds)
            + f"[bath phonon]\nshape = mode\nfrequency = 1\nreorganisation = {reorganisation}\nsites = all\n"
            + "[observable bonds]\n" + "".join(f"A[{i},{j}] = 1/{sites}\n" for i, j in bonds))


def ohmic_modes(count):
    """The two levels of spin-boson.ini, with that many modes of equal reorganisation energy written as coordinates."""
    frequencies = [-2.5 * math.log((j + 0.5) / count) for j in range(count)]
    well = " + ".join(f"({w!r}*x{j})^2" for j, w in enumerate(frequencies))
    force = " + ".join(f"{w * (1.25 / count) ** 0.5!r}*x{j}" for j, w in enumerate(frequencies))
    return ("[system]\nbeta = 5\n" + "".join(f"[coordinate x{j}]\nmass = 1\n" for j in range(count))
            + f"[define]\nwell = ({well})/2\nforce = {force}\n"
            + "[potential]\nV00 = well + 0.5 + force\nV11 = well - 0.5 - force\nV01 = 1\n")


def random_axes(count, rng):
    axes = []
    while len(axes) < count:
        vector = [rng.gauss(0, 1) for _ in range(count)]
        for _ in range(2):
            for axis in axes:
                overlap = sum(a * b for a, b in zip(axis, vector))
                vector = [b - overlap * a for a, b in zip(axis, vector)]
        axes.append([v / math.hypot(*vector) for v in vector])
    return axes


def on_axes(count, potential, beta, is_rotated, seed=1):
    """The potential is in y0, y1, ..., of unit mass. They are the case's coordinates, or mixtures of those."""
    rng = random.Random(seed)
    masses = [round(rng.uniform(1, 4), 2) for _ in range(count)]
    axes = random_axes(count, rng) if is_rotated else [[float(i == j) for j in range(count)] for i in range(count)]
    forms = [" + ".join(f"{a * m ** 0.5!r}*x{j}" for j, (a, m) in enumerate(zip(axis, masses)) if a) for axis in axes]
    return (f"[system]\nbeta = {beta}\n[define]\n" + "".join(f"y{i} = {form}\n" for i, form in enumerate(forms))
            + "".join(f"[coordinate x{j}]\nmass = {mass}\n" for j, mass in enumerate(masses))
            + f"[potential]\n{potential}\n[observable position]\nA = y0\n")


def double_wells(count, is_rotated):
    """Each direction has two wells, some 10 kT apart."""
    terms = [f"{7 + 1.5 * i}*((y{i}/{3 - 0.2 * i})^2 - 1)^2 + {0.15 - 0.1 * i:.2f}*y{i}" for i in range(count)]
    return on_axes(count, "V00 = " + " + ".join(terms), 1.2, is_rotated)


def spectator_frequencies(count):
    return [0.05 * 60 ** (i / count) for i in range(1, count)]


def spectators(count, is_rotated):
    """Two coupled surfaces along y0, and harmonic modes with frequencies a factor of 50 apart."""
    rest = "".join(f" + ({w!r}*y{i + 1})^2/2" for i, w in enumerate(spectator_frequencies(count)))
    potential = f"V00 = (y0 + 0.5)^2 + y0^4/10{rest}\nV11 = 0.3 + (y0 - 0.6)^2{rest}\nV01 = 0.4"
    return on_axes(count, potential, 3, is_rotated)
