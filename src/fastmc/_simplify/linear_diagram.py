"""The reduced decision diagram of one linear constraint (Abio et al., 2012).

A node stands for an interval of partial sums that leave the same demand on the later terms. So the
work follows the diagram's size, and not the coefficients'.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from fastmc._model.hints import Checkpoint
from fastmc._model.linear import Linear, Term

FALSE, TRUE = 0, 1
Node = tuple[int, int, int]  # a literal, and the nodes for where it is false and true
_Span = tuple[int, int, int]  # the least and the greatest partial sum, and their node


def diagram_of(
    constraint: Linear, terms: Sequence[Term], most: float, checkpoint: Checkpoint
) -> tuple[list[Node], int] | None:
    """Its nodes, which are numbered from 2 and follow their children, and its root. `terms` are
    the constraint's, from the top down. None if it takes more than `most` intervals."""
    low, high, far = constraint.low, constraint.high, 2 * constraint.total + 1
    rests = [*accumulate((a for a, _ in reversed(terms)), initial=0)][::-1]
    starts: list[list[int]] = [[] for _ in rests]
    spans: list[list[_Span]] = [[] for _ in rests]

    def known(place: int, partial: int) -> _Span | None:
        if partial > high:
            return high + 1, far, FALSE
        if partial < low - rests[place]:
            return -far, low - rests[place] - 1, FALSE
        if low <= partial <= high - rests[place]:
            return low, high - rests[place], TRUE
        at = bisect_right(starts[place], partial)
        return spans[place][at - 1] if at and partial <= spans[place][at - 1][1] else None

    nodes: dict[Node, int] = {}
    path, made = [] if known(0, 0) else [(0, 0)], 0
    while path:
        place, partial = path[-1]
        a, literal = terms[place]
        if not (without := known(place + 1, partial)):
            path.append((place + 1, partial))
        elif not (taken := known(place + 1, partial + a)):
            path.append((place + 1, partial + a))
        else:
            path.pop()
            if (made := made + 1) > most:
                return None
            if not made & 255:
                checkpoint()
            node = taken[2]
            if node != without[2]:
                node = nodes.setdefault((literal, without[2], node), len(nodes) + 2)
            span = max(without[0], taken[0] - a), min(without[1], taken[1] - a), node
            at = bisect_right(starts[place], partial)
            starts[place].insert(at, max(span[0], spans[place][at - 1][1] + 1) if at else span[0])
            spans[place].insert(at, span)
    root = known(0, 0)
    assert root
    return list(nodes), root[2]
