"""The trail: how to get back each variable that a problem has lost, by its origin.

A model of what is left becomes one of the user's formula by taking the entries from the last to the
first. A variable that no entry sets may take either value.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from fastmc._model.weights import Pair


class Entry:
    pass


class Removed(Entry):
    """Variables that follow from those that were left. Each is in `definitions` as itself, the
    length of its body, and the body; the later ones do not depend on the earlier.

    A body is a run of clauses, each with its 0. The variable is true just if one of them is false.
    """

    def __init__(self, definitions: array[int]) -> None:
        self.definitions = definitions


class Fixed(Removed):
    """They have one value in every model: the body is the empty clause, or nothing."""


class Replaced(Removed):
    """Each is equivalent to a literal: the body is that literal's negation."""


class Eliminated(Removed):
    """Each was resolved away: the body is the rest of the clauses that held it unnegated."""


class Solved(Removed):
    """Each is the pivot of an XOR. Its body is instead a parity, and the variables to add to it."""


class Freed(Entry):
    """Support variables that are in no constraint, and their weights."""

    def __init__(self, variables: array[int], weights: dict[int, Pair]) -> None:
        self.variables = variables
        self.weights = weights


class Added(Entry):
    """Variables that an encoding brought in. No earlier entry reads them."""

    def __init__(self, variables: range) -> None:
        self.variables = variables


Trail = tuple[Entry, ...] | None  # None where nobody will ask for a model, as in a count


def extended(trail: Trail, *entries: Entry) -> Trail:
    return None if trail is None else (*trail, *entries)
