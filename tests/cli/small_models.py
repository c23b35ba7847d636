"""Random models that are small enough for a grid, solved on a tree and on a grid. Each is a function of its seed."""
import json
import random
from collections import namedtuple
from math import exp, log, log1p, sqrt, tanh

from support import run

KINDS = ("baths", "linear", "quadratic", "well in a bath", "table", "well and mode", "wide table", "soft level")
Row = namedtuple("Row", "name miss error known_to converged is_covered")


def log_uniform(draw, least, most):
    return exp(draw.uniform(log(least), log(most)))


def hermitian(draw, levels, size, is_complex, filled=1.0):
    """The upper triangle, as {(row, column): number}."""
    matrix = {(0, 0): complex(size * draw.choice((-1, 1)) * draw.uniform(0.3, 1))}
    for row in range(levels):
        for column in range(row, levels):
            if (row, column) != (0, 0) and draw.random() < filled:
                imaginary = draw.uniform(-size, size) if is_complex and row != column else 0
                matrix[row, column] = complex(draw.uniform(-size, size), imaginary)
    return matrix


def identity(levels):
    return {(level, level): 1 + 0j for level in range(levels)}


def square(matrix, levels):
    def at(row, column):
        return matrix.get((row, column), 0j) if row <= column else matrix.get((column, row), 0j).conjugate()
    return {(row, column): sum(at(row, k) * at(k, column) for k in range(levels))
            for row in range(levels) for column in range(row, levels)}


def lines(letter, terms):
    """The keys of a sum of (matrix, formula)."""
    elements = {}
    for matrix, formula in terms:
        for (row, column), value in matrix.items():
            number = f"({value.real!r} + {value.imag!r}*i)" if value.imag and row != column else f"({value.real!r})"
            elements.setdefault(f"{letter}{row}{column}", []).append(f"{number}*({formula})")
    return "".join(f"{key} = {' + '.join(parts)}\n" for key, parts in elements.items())


def case(beta, masses, terms, rest):
    coordinates = "".join(f"[coordinate {name}]\nmass = {mass!r}\n" for name, mass in masses.items())
    return f"[system]\nbeta = {beta!r}\n{coordinates}[potential]\n{lines('V', terms)}{rest}"


def write_models(seed, folder, with_probe=False):
    """Gives the kind, the case, the same with its baths as coordinates, and what those add to the results."""
    draw = random.Random(seed)
    kind = KINDS[seed % len(KINDS)]
    has_well = kind.startswith("well")
    is_table = kind.endswith("table")
    levels = 2 if is_table else draw.randint(1, 2) if has_well else draw.randint(2, 3)
    is_complex = not is_table and draw.random() < 0.4
    beta = log_uniform(draw, 2, 8)  # a grid for a hotter one would take minutes
    masses, terms = {}, [(hermitian(draw, levels, 1, is_complex), "1")]
    rest = "[observable mixed]\n" + lines("A", [(hermitian(draw, levels, 1, is_complex), "1")])
    if has_well:
        masses["x"] = log_uniform(draw, 0.5, 3)
        terms += [(identity(levels), f"x^4/2 + {draw.uniform(-1, 1)!r}*x^2"),
                  (hermitian(draw, levels, 0.5, is_complex), "x")]
        rest += "[observable place]\n" + lines("A", [(identity(levels), "x")])
    for name in {"linear": "yz", "quadratic": "yz", "well and mode": "y"}.get(kind, ""):
        masses[name], frequency = log_uniform(draw, 0.3, 3), log_uniform(draw, 0.7, 4)
        q = f"{sqrt(masses[name] * frequency)!r}*{name}"
        terms += [(identity(levels), f"{frequency!r}*({q})^2/2"),
                  (hermitian(draw, levels, 0.8 * sqrt(frequency), is_complex, 0.6), q)]
        if kind == "quadratic":
            terms.append((hermitian(draw, levels, 0.06 * frequency, is_complex, 0.6), f"({q})^2"))
        if kind == "well and mode":
            terms.append((identity(levels), f"{draw.uniform(0.2, 0.8)!r}*sin(x)*{q}"))
    if kind == "soft level":  # its zero-point energy gives it weight, however high its minimum lies
        masses["y"], stiff = 1, log_uniform(draw, 3, 10)
        soft = stiff / log_uniform(draw, 3, 12)
        terms += [({(level, level): complex(stiff if level != 1 else soft)**2 / 2 for level in range(levels)}, "y^2"),
                  ({(1, 1): complex(stiff - soft) / 2}, "1"), ({(1, 1): complex(draw.uniform(-soft, soft))}, "y")]
        terms[0] = ({place: value * (1 if place[0] == place[1] else 0.02) for place, value in terms[0][0].items()}, "1")
    if kind == "quadratic":
        terms.append((hermitian(draw, levels, 0.05, is_complex), f"{sqrt(masses['y'] * masses['z'])!r}*y*z"))
        rest += "[observable stretch]\n" + lines("A", [(hermitian(draw, levels, 1, False), "y^2 + z")])

    baths, all_masses, all_terms = "", dict(masses), list(terms)
    free = {"log_z": 0, "energy": 0, "heat_capacity": 0}
    for bath in range({"baths": 2, "well in a bath": 1, "table": 1, "wide table": 1}.get(kind, 0)):
        coupling, shape = hermitian(draw, levels, 1, is_complex, 0.7), "x" if has_well else "1"
        has_counterterm = draw.random() < 0.7
        if kind == "table":
            modes = [(log_uniform(draw, 1, 12), log_uniform(draw, 0.02, 0.3)) for _ in range(3)]
        elif kind == "wide table":  # fewer effective modes and a dressing stand for these
            modes = [(log_uniform(draw, 1, 3) * 3**k, log_uniform(draw, 0.01, 0.06)) for k in range(1, 5)]
        else:
            modes = [(log_uniform(draw, 0.5, 10), log_uniform(draw, 0.05, 0.5 if has_well else 1.5))]
        table = folder / f"modes-{bath}.txt"
        table.write_text("frequency reorganisation\n" + "".join(f"{w!r} {share!r}\n" for w, share in modes))
        baths += f"[bath b{bath}]\nmodes = {table.name}\n{lines('S', [(coupling, shape)])}"
        baths += "" if has_counterterm else "counterterm = off\n"
        for number, (w, share) in enumerate(modes):
            name, half = f"b{bath}_{number}", beta * w / 2
            all_masses[name] = 1
            all_terms += [(identity(levels), f"({w!r}*{name})^2/2"),
                          (coupling, f"{w * sqrt(2 * share)!r}*{name}*{shape}")]
            all_terms += [(square(coupling, levels), f"{share!r}*{shape}^2")] * has_counterterm
            log_z = -half - log1p(-exp(-2 * half))
            free = {"log_z": free["log_z"] + log_z, "energy": free["energy"] + w / 2 / tanh(half),
                    "heat_capacity": free["heat_capacity"] + (2 * half * exp(log_z))**2}
    if with_probe:
        moving = [(hermitian(draw, levels, 0.5, False), name) for name in masses if draw.random() < 0.5]
        rest += "[observable probe]\n" + lines("A", [(hermitian(draw, levels, 1, draw.random() < 0.3), "1"), *moving])
    for_tree, for_grid = folder / "tree.ini", folder / "grid.ini"
    for_tree.write_text(case(beta, masses, terms, rest + baths))
    for_grid.write_text(case(beta, all_masses, all_terms, rest + "[observable own]\n" + lines("A", terms)))
    return kind, for_tree, for_grid, free if baths else None


def solve(path, *flags):
    done = run("reference", path, "--json", "--threads", 1, "--density-matrix", *flags)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def compare_with_grid(seed, folder):
    """Gives the model's kind, and a Row for each result that both give."""
    kind, for_tree, for_grid, free = write_models(seed, folder)
    tree = solve(for_tree, "--solver", "tree", "--tolerance", (1e-3, 3e-4, 1e-4)[seed // len(KINDS) % 3])
    grid = solve(for_grid, "--tolerance", 1e-6 if kind == "wide table" else 1e-7)
    assert (tree["method"], grid["method"]) == ("tree", "grid")
    rows = []
    for name, result in tree["results"].items():
        if name.startswith("adiabatic") or free and name == "kinetic":  # the grid's include the baths
            continue
        exact = grid["results"].get("own" if free and name == "potential" else name)
        if exact is None and name.endswith("_imag"):  # only what is complex has them, which the two cases judge apart
            continue
        miss = abs(result["value"] + (free or {}).get(name, 0) - exact["value"])
        rows.append(Row(name, miss, result["error"], exact["error"], result["converged"],
                        miss <= result["error"] + exact["error"]))
    return kind, rows


def compare_curve_with_grid(seed, folder):
    """Gives the model's kind, and a Row for each time of a correlation function in imaginary time."""
    kind, for_tree, for_grid, _ = write_models(seed, folder, with_probe=True)
    draw = random.Random(-seed)
    beta = float(for_tree.read_text().split()[3])
    flags = ["--correlate", draw.choice(("probe", "probe,mixed", "population_0,probe", "population_0")),
             "--kind", "imaginary", "--observe", "log_z"]
    if draw.random() < 0.7:
        shares = [log_uniform(draw, 1e-4, 1) for _ in range(draw.choice((1, 3, 40)))]
        flags += ["--times", ",".join(repr(beta * draw.choice((share, 1 - share))) for share in shares)]
    tree = solve(for_tree, "--solver", "tree", "--tolerance", (1e-3, 3e-4, 1e-4)[seed // len(KINDS) % 3], *flags)
    grid = solve(for_grid, "--solver", "subspace", "--tolerance", 1e-6, *flags)
    tree, grid = tree["correlation"], grid["correlation"]
    rows = []
    for i, time in enumerate(tree["time"]):
        miss = abs(complex(tree["value"][i] - grid["value"][i], tree["imag"][i] - grid["imag"][i]))
        rows.append(Row(f"{flags[1]} at {time}", miss, tree["error"][i], float(grid["error"][i]), tree["converged"],
                        miss <= tree["error"][i] + float(grid["error"][i])))
    return kind, rows
