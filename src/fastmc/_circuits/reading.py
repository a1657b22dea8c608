"""Reads a stored circuit: our own, c2d's or d4's. docs/formats.md describes the files."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

from fastmc._circuits.compiled import Compiled
from fastmc._circuits.graph import Builder, Graph
from fastmc._circuits.integers import Counts
from fastmc._circuits.smoothing import Smoother
from fastmc._circuits.writing import VERSION
from fastmc._model.errors import InputError
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.limits import MAX_MULTIPLIER_BITS, MAX_VARIABLES
from fastmc._model.weights import checked_weights, stored_weight


def parse(chunks: list[bytes], name: str, num_vars: int | None, checkpoint: Checkpoint) -> Compiled:
    """`chunks` are runs of whole lines. `num_vars` is for d4's format, which does not state it."""
    lines = _Lines(chunks, checkpoint)
    try:
        first = next(lines, [b""])
        if first[0] == b"fastmc":
            return _own(first, lines, checkpoint)
        if first[0] == b"nnf":
            graph = _c2d(first, lines, Smoother, checkpoint)
            _expect_the_end(lines)
        else:
            graph = _d4(chain([first], lines), lines, num_vars, checkpoint)
        if Counts(graph, checkpoint).total([], checkpoint) > 1 << graph.num_vars:
            raise InputError("the children of some OR above this line share a model")
    except InputError as error:
        raise InputError(error.cause, name, lines.number) from None
    except (ValueError, ArithmeticError):
        raise InputError("this line is damaged", name, lines.number) from None
    variables = tuple(range(1, graph.num_vars + 1))
    return Compiled(
        graph=graph, variables=variables, num_vars=graph.num_vars, projected=False, names={}
    )


class _Lines(Iterator[list[bytes]]):
    """Each line's words, but for comments. `checksum` is of the lines before the latest."""

    def __init__(self, chunks: list[bytes], checkpoint: Checkpoint) -> None:
        self._rest = (line for chunk in chunks for line in chunk.splitlines())
        self._checkpoint = checkpoint
        self.number = self.checksum = self._next_checksum = 0
        self.text = b""

    def __next__(self) -> list[bytes]:
        for line in self._rest:
            self.number += 1
            if not self.number & 255:
                self._checkpoint()
            self.text = line.removeprefix(b"\xef\xbb\xbf").strip()
            if (words := self.text.split()) and words[0] != b"c":
                self.checksum = self._next_checksum
                self._next_checksum = zlib.crc32(self.text + b"\n", self.checksum)
                return words
        raise StopIteration


def _own(first: list[bytes], lines: _Lines, checkpoint: Checkpoint) -> Compiled:
    if (version := int(first[-1])) != VERSION:
        raise InputError(f"circuit format {version} needs a later fastmc; this reads {VERSION}")
    num_vars, multiplier, halved, factor, shown = 0, 1, 0, None, None
    names, pairs, signs = {}, dict[int, Any](), b""
    while (words := next(lines, [b"nnf"]))[0] != b"nnf":
        match words:
            case [b"variables", number]:
                num_vars = _number(number, 0, MAX_VARIABLES, "the number of variables")
            case [b"multiplier", number] if len(number) < MAX_MULTIPLIER_BITS:
                multiplier = abs(int(number, 16))
            case [b"show", *variables]:
                shown = shown or []
                shown += [_number(each, 1, num_vars, "a variable") for each in variables]
            case [b"name", variable, _, *_]:
                text = json.loads(lines.text.split(None, 2)[2])
                names[_number(variable, 1, num_vars, "a variable")] = str(text)
            case [b"signs", b"real" | b"complex"] if factor is None and not pairs:
                signs = words[1]
            case [b"factor", number]:
                factor = _weight(number, signs)
            case [b"halved", number]:
                halved = _number(number, 0, num_vars, "a variable")
            case [b"weight", variable, positive, negative]:
                pair = _weight(positive, signs), _weight(negative, signs)
                pairs[_number(variable, 1, num_vars, "a variable")] = pair
            case _:
                raise ValueError
    graph = _c2d(words, lines, Builder, checkpoint)
    if next(lines, None) != [b"end", b"%d" % lines.checksum]:
        raise InputError("the checksum is missing or wrong: the file was changed or cut off")
    _expect_the_end(lines)
    kept = tuple(range(1, num_vars + 1) if shown is None else shown)
    if len(kept) != graph.num_vars or list(kept) != sorted(set(kept)):
        raise InputError("the gates have other variables than the file states")
    details = {"halved": halved, "factor": factor, "is_complex": signs == b"complex"}
    weights = None if factor is None else checked_weights(pairs, bool(signs), **details)
    return Compiled(
        graph=graph, variables=kept, num_vars=num_vars, projected=shown is not None, names=names,
        multiplier=multiplier, weights=weights,
    )  # fmt: skip


def _c2d(
    header: list[bytes], lines: _Lines, kind: type[Builder | Smoother], checkpoint: Checkpoint
) -> Graph:
    if len(header) != 4:
        raise InputError("the header must read 'nnf NODES EDGES VARIABLES'")
    size = _number(header[1], 1, 2**31 - 1, "the number of nodes")
    num_vars = _number(header[3], 0, MAX_VARIABLES, "the number of variables")
    builder, nodes = kind(num_vars, checkpoint), list[int]()
    while len(nodes) < size:
        if (words := next(lines, None)) is None:
            raise InputError(f"the file is cut off: it has {len(nodes)} of its {size} nodes")
        if words[0] == b"L" and len(words) == 2:
            nodes.append(_leaf(int(words[1]), num_vars))
            continue
        if words[0] not in (b"A", b"O"):
            raise InputError("a node's line must start with L, A or O")
        count, *children = map(int, words[1 + (words[0] == b"O") :])
        if count != len(children):
            raise InputError(f"this node states {count} children, but has {len(children)}")
        if children and not 0 <= min(children) <= max(children) < len(nodes):
            raise InputError("a child must be an earlier node, or the circuit could have a cycle")
        join = builder.conjoin if words[0] == b"A" else builder.disjoin
        nodes.append(join([nodes[child] for child in children]))
    return builder.finish(nodes[-1])


def _d4(
    every: Iterator[list[bytes]], lines: _Lines, num_vars: int | None, checkpoint: Checkpoint
) -> Graph:
    kinds: dict[int, tuple[bytes, int]] = {}  # with the line of each
    edges: dict[int, list[tuple[int, list[int], int]]] = {}  # a child, literals and a line
    used = 0
    for words in every:
        if len(words) < 3 or words[-1] != b"0":
            raise InputError("this line is cut off: a node and an edge both end in 0")
        if words[0] in (b"o", b"a", b"t", b"f") and len(words) == 3:
            if kinds.setdefault(int(words[1]), (words[0], lines.number))[1] != lines.number:
                raise InputError(f"node {int(words[1])} is declared twice")
            continue
        parent, child, *literals = map(int, words[:-1])
        if parent not in kinds or child not in kinds or kinds[parent][0] in b"tf":
            raise InputError("an edge must lead from a declared AND or OR to a declared node")
        leaves = [_leaf(x, MAX_VARIABLES if num_vars is None else num_vars) for x in literals]
        edges.setdefault(parent, []).append((child, leaves, lines.number))
        used = max([used, *map(abs, literals)])
    if 1 not in kinds:
        raise InputError("there is no node 1, which is the root")
    smoother = Smoother(used if num_vars is None else num_vars, checkpoint)
    return smoother.finish(_root_of(kinds, edges, lines, smoother, checkpoint))


def _root_of(
    kinds: dict[int, tuple[bytes, int]],
    edges: dict[int, list[tuple[int, list[int], int]]],
    lines: _Lines,
    smoother: Smoother,
    checkpoint: Checkpoint,
) -> int:
    """It sets the line's number to that of the node or edge in hand, for an error."""
    built: dict[int, int] = {}
    path, last = {1: iter(edges.get(1, ()))}, lines.number
    while path:
        checkpoint()
        node = next(reversed(path))
        if edge := next((each for each in path[node] if each[0] not in built), None):
            child, _, lines.number = edge
            if child in path:
                raise InputError(f"this edge closes a cycle through node {child}")
            path[child] = iter(edges.get(child, ()))
            continue
        del path[node]
        children = []
        for child, leaves, lines.number in edges.get(node, ()):
            children.append(smoother.conjoin([built[child], *leaves]))
        kind, lines.number = kinds[node]
        if kind in b"ao" and not children:
            raise InputError(f"node {node} has no edge, so the file may be cut off")
        built[node] = (smoother.conjoin if kind in b"at" else smoother.disjoin)(children)
    lines.number = last
    return built[1]


def _expect_the_end(lines: _Lines) -> None:
    if next(lines, None):
        raise InputError("this line stands past the end of the circuit")


def _leaf(literal: int, num_vars: int) -> int:
    if not 0 < abs(literal) <= num_vars:
        raise InputError(f"{literal} is no literal of {num_vars:,} variables")
    return 2 * abs(literal) + (literal < 0)


def _number(word: bytes, least: int, most: int, what: str) -> int:
    if not (word.isdigit() and len(word) < 20 and least <= int(word) <= most):
        raise InputError(f"{what} must be from {least} to {most:,}")
    return int(word)


def _weight(word: bytes, signs: bytes) -> Any:
    if signs:
        return stored_weight(word.decode())
    if not ((weight := Decimal(word.decode())).is_finite() and weight >= 0):
        raise ValueError
    return weight
