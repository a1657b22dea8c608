"""Variables' names, which may stand wherever a literal does."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from fastmc._model.errors import InputError
from fastmc._model.hints import Any

_NEGATIONS = "-!~"


def decoded(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def checked(names: Mapping[int, str]) -> dict[int, str]:
    if not hasattr(names, "items") or not all(
        hasattr(variable, "__index__") and variable > 0 and isinstance(name, str)
        for variable, name in names.items()
    ):
        raise InputError("names must be a dict from variables to strings")
    return {int(variable): name for variable, name in names.items()}


class Names:
    """Whatever is not text passes through, for the usual checks."""

    def __init__(self, names: Mapping[int, str]) -> None:
        self._names = names
        self._variables: dict[str, list[int]] | None = None

    def literal(self, item: Any) -> Any:
        if not isinstance(item, str):
            return item
        if (variables := self._variables) is None:
            variables = {}
            for variable, name in self._names.items():
                variables.setdefault(name, []).append(variable)
            self._variables = variables
        is_negated = item not in variables and item.startswith(tuple(_NEGATIONS))
        found = variables.get(name := item[is_negated:], [])
        if len(found) != 1:
            raise InputError(self._complaint(name, found))
        return -found[0] if is_negated else found[0]

    def literals(self, items: Any) -> Any:
        if isinstance(items, str):
            items = [items]
        if hasattr(items, "itemsize") or not isinstance(items, Iterable):
            return items
        return map(self.literal, items)

    def clauses(self, clauses: Any) -> Any:
        if not (self._names and isinstance(clauses, (list, tuple))):
            return clauses
        return [self.literals(clause) for clause in clauses]

    def weights(self, weights: Any) -> Any:
        if not (self._names and hasattr(weights, "items")):
            return weights
        found = {self.literal(literal): weight for literal, weight in weights.items()}
        if len(found) < len(weights):
            raise InputError("weights: a literal is given twice, by its name and by its number")
        return found

    def _complaint(self, name: str, found: list[int]) -> str:
        from difflib import get_close_matches

        if found:
            return f"variables {found[0]} and {found[1]} are both named {name!r}; use a number"
        if not self._names:
            return f"{name!r} is not a literal, and the formula names no variable"
        known = {each.lower(): each for each in self._names.values()}
        nearest = get_close_matches(name.lower(), known, 1, 0)
        return f"no variable is named {name!r}; the nearest name is {known[nearest[0]]!r}"
