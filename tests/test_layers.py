"""Imports point down the layers, no engine imports another, and there is no cycle."""

import graphlib
import re
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src/fastmc"
LAYERS = [
    "__init__", "__main__", "_cli", "_report", "_batch", "_api", "_schedule", "_circuits",
    "_sampling", "_engines", "_simplify", "parameters", "_dimacs", "_sat", "_parallel", "_core",
    "_model", "_streams", "_tuning", "_version", "_kernels",
]  # fmt: skip
IMPORT = re.compile(r"^\s*(?:from|c?import) fastmc\.?([\w.]*)(?: c?import (\([^)]*|.*))?", re.M)


def name_of(path):
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return ".".join(parts[:-1] if parts[-1] == "__init__" and parts[1:] else parts)


def imports():
    """For each module, those that it imports, inside functions and for type checking too."""
    paths = [path for path in SOURCE.rglob("*") if path.suffix in (".py", ".pyx", ".pxd", ".pyi")]
    graph = {name_of(path): set() for path in paths}
    for path in paths:
        for package, names in IMPORT.findall(path.read_text()):
            members = {f"{package}.{name}".lstrip(".") for name in re.findall(r"\w+", names)}
            graph[name_of(path)] |= members & graph.keys() or {package or "__init__"}
    return graph


GRAPH = imports()
EDGES = [(user.split("."), used.split(".")) for user in GRAPH for used in GRAPH[user]]


def test_imports_point_down():
    assert len(EDGES) > 200
    upward = [(a, b) for a, b in EDGES if LAYERS.index(a[0]) > LAYERS.index(b[0])]
    assert not upward


def test_no_engine_imports_another():
    shared = ("bounds", "contract", "monitor", "circuit")
    inside = [(a, b) for a, b in EDGES if a[0] == b[0] == "_engines"]
    crossing = [b[1:] for a, b in inside if a[1] != b[1] and b[1] not in shared]
    assert crossing == [["exact", "relaxation"]]  # Monte Carlo draws from what a sweep counted.


def test_the_process_package_knows_nothing_about_counting():
    used = {".".join(b) for a, b in EDGES if a[0] == "_parallel" != b[0]}
    general = {f"_model.{name}" for name in ("errors", "hints", "loops", "record")}
    assert used <= general | {"_tuning", "_version"}


def test_there_is_no_cycle():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(GRAPH)
