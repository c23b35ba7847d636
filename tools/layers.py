#!/usr/bin/env python3
"""Checks that the source depends one way. Usage: layers.py [ROOT]. Prints each fault, and exits 1 if there is one.

Each part of the project has a file LAYERS that lists its folders from the bottom up, one on each line before its job.
"." stands for the part's own top folder. The rules are:

    a file includes only from its own folder and those listed before it, or from a part that USES allows
    outside common, a part shows others only the headers in its top folder
    no files include each other in a circle, counting x.c and x.h as one
    a function that x.c offers is declared in x.h, so that no shared header can hide such a circle
    a file name stands once in a part and common together, and a type name once in all headers
"""
import re
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

USES = {"common": {"include"}, "reference": {"common"}, "pimd": {"common"},
        "compare": {"common", "reference", "pimd"}, "api": {"common", "reference", "pimd", "compare", "include"}}

INCLUDE = re.compile(r'^#include "(.+)"', re.M)
DEFINITION = re.compile(r"^(?!static|INLINE|typedef|__attribute__)\w[\w *]*?\b(\w+)\([^;{]*\)\n\{", re.M)
DECLARED_ELSEWHERE = re.compile(r"main|(cblas|LAPACKE)_\w+")  # by the language, or by a library's own header
COMMENT = re.compile(r"/\*.*?\*/", re.S)
TYPE_NAME = re.compile(r"^(?:\}|typedef RH_LIST\(.*\)|typedef\b[^(\n]*?) \**(\w+)(?:\[\w+\])?;|^struct (\w+) \{", re.M)


def ranks_of_folders(root, part):
    listing = root / part / "LAYERS"
    lines = listing.read_text().splitlines() if listing.exists() else ["."]
    return {Path(part, line.split()[0]): rank for rank, line in enumerate(lines) if line.strip()}


def misplaced_includes(root, sources):
    for path, text in sources.items():
        part = path.parts[0]
        order = ranks_of_folders(root, part)
        if path.parent not in order:
            yield f"{path}: its folder is not in {part}/LAYERS"
            continue
        for target in map(Path, INCLUDE.findall(text)):
            other = target.parts[0]
            if other == part and order.get(target.parent, len(order)) > order[path.parent]:
                yield f"{path}: includes {target}, from a later layer"
            elif other != part and other not in USES[part]:
                yield f"{path}: includes {target}, but {part} may not use {other}"
            elif other not in (part, "common") and len(target.parts) > 2:
                yield f"{path}: includes {target}, which is private to {other}"


def circles(sources):
    graph = defaultdict(set)
    for path, text in sources.items():
        module = path.with_suffix("")
        graph[module] |= {Path(target).with_suffix("") for target in INCLUDE.findall(text)} - {module}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield "these include each other: " + " <- ".join(map(str, error.args[1]))


def stray_functions(sources):
    for path, text in sources.items():
        if path.suffix == ".c" and path.parts[0] != "api":
            header = COMMENT.sub("", sources.get(path.with_suffix(".h"), ""))
            for name in DEFINITION.findall(text):
                if not DECLARED_ELSEWHERE.fullmatch(name) and not re.search(rf"\b{name}\b", header):
                    yield f"{path}: {name} is not declared in {path.with_suffix('.h').name}"


def twin_names(sources):
    modules, types = defaultdict(set), defaultdict(set)
    for path, text in sources.items():
        for part in USES if path.parts[0] == "common" else path.parts[:1]:
            modules[part, path.stem].add(path.with_suffix(""))
        for names in TYPE_NAME.findall(text) if path.suffix == ".h" else []:
            types["".join(names)].add(path)
    for places in {frozenset(places) for places in modules.values() if len(places) > 1}:
        yield "one file name for several jobs: " + ", ".join(sorted(map(str, places)))
    for name, places in types.items():
        # An opaque type is named where it is used, and defined elsewhere. Each instruction set has its own types.
        defining = [path for path in places if not re.search(rf"^typedef struct \w+ {name};", sources[path], re.M)]
        if len(defining) > 1 and not all(path.stem.startswith("lanes_") for path in defining):
            yield f"the type {name} stands in " + " and ".join(sorted(map(str, defining)))


def main(root):
    paths = [path for part in USES for path in sorted((root / part).rglob("*.[ch]"))]
    sources = {path.relative_to(root): path.read_text() for path in paths}
    faults = [*misplaced_includes(root, sources), *circles(sources), *stray_functions(sources), *twin_names(sources)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else Path(__file__).resolve().parents[1])))
