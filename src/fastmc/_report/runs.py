"""Sorts records into configurations."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from fastmc._batch.results import Entry

_SHORT_NAMES = {"epsilon": "e", "delta": "d"}
_UNREMARKABLE = {"simplify": True}


class Configuration:
    """The runs with one choice of settings, seeds aside. A run is one file with one seed."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = settings
        self.method = str(settings.get("method"))
        self.tolerance = settings.get("epsilon"), settings.get("delta")
        self._runs: dict[tuple[str, str], Entry] = {}

    @property
    def label(self) -> str:
        words = [self.method]
        for name, value in self.settings.items():
            if name != "method" and value is not None and value != _UNREMARKABLE.get(name, False):
                short = _SHORT_NAMES.get(name, name)
                words.append(short if value is True else f"{short}={value}")
        return " ".join(word for word in words if word != "ignore_weights")

    @property
    def runs(self) -> list[Entry]:
        return list(self._runs.values())

    @property
    def solved(self) -> list[Entry]:
        return [run for run in self._runs.values() if run["status"] == "ok"]

    def add(self, entry: Entry) -> None:
        """A later record replaces an earlier one, but no failure replaces the same file's count."""
        key = entry["file"], str(entry["settings"].get("seed"))
        old = self._runs.get(key)
        keeps = (
            old and old["status"] == "ok" != entry["status"] and old["sha256"] == entry["sha256"]
        )
        if not keeps:
            self._runs[key] = entry

    def pairs(self, other: Configuration) -> list[tuple[Entry, Entry]]:
        """Each run of this configuration with the other's run of the same content and seed."""
        theirs = {_identity(run): run for run in other.runs if run["sha256"]}
        return [(run, theirs[_identity(run)]) for run in self.runs if _identity(run) in theirs]


def _identity(run: Entry) -> tuple[str, str]:
    return run["sha256"], str(run["settings"].get("seed"))


def configurations_of(entries: Iterable[Entry]) -> list[Configuration]:
    """In the order in which they first appear."""
    found: dict[str, Configuration] = {}
    for entry in entries:
        settings = {name: value for name, value in entry["settings"].items() if name != "seed"}
        key = json.dumps(settings, sort_keys=True)
        found.setdefault(key, Configuration(settings)).add(entry)
    return list(found.values())


def baseline_for(
    configuration: Configuration, everything: list[Configuration], method: str | None
) -> Configuration | None:
    """The first with the same tolerance and `method`; by default approxmc6, or else any."""
    rivals = [other for other in everything if other.tolerance == configuration.tolerance]
    named = [other for other in rivals if other.method == (method or "approxmc6")]
    baseline = next(iter(named if method else named + rivals), None)
    return None if baseline is configuration else baseline
