"""One count of a batch, and which counts a results file still lacks."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Iterable
from typing import Any

from fastmc._api import summary
from fastmc._batch.results import Entry
from fastmc._model.record import Record
from fastmc._model.result import Progress
from fastmc.parameters import Parameters, choose

# Release 1.0.0 stored this for a file that can now be counted.
_REFUSAL_OF_WEIGHTS = "the file has weights, which fastmc does not count"
_SEARCH_SETTINGS = ("epsilon", "delta", "method", "objective", "cores", "sparse")


class Task(Record):
    """`settings` are the arguments of `fastmc.count` that shape the answer."""

    file: str
    sha256: str | None
    settings: dict[str, Any]
    timeout: float | None
    memory: float | None

    def failure(
        self, status: str, message: str, seconds: float = 0, progress: Progress | None = None
    ) -> Entry:
        """The fields of `--format json` for a count that did not finish."""
        parameters = parameters_for(self.settings)
        seed = self.settings["seed"]
        return summary.of_failure(status, message, parameters, seed, progress, seconds)

    def entry(
        self, fields: Entry, jobs: int = 1, wall: float = 0, cpu: float = 0, peak_mb: float = 0
    ) -> Entry:
        return {
            "file": self.file,
            "sha256": self.sha256,
            "settings": self.settings,
            "timeout": self.timeout,
            "memory": self.memory,
            "jobs": jobs,
            **fields,
            "wall_seconds": round(wall, 6),
            "cpu_seconds": round(cpu, 6),
            "peak_memory_mb": round(peak_mb, 1),
        }


def parameters_for(settings: dict[str, Any]) -> Parameters:
    return choose(**{name: settings[name] for name in _SEARCH_SETTINGS})


class Ledger:
    """How each stored count ended. It keeps a digest of each, not the record."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._endings: dict[bytes, tuple[str, float]] = {}
        for entry in entries:
            if _REFUSAL_OF_WEIGHTS in str(entry.get("message")):
                continue
            key = _key(entry["file"], entry["sha256"], entry["settings"])
            limit = entry["memory" if entry["status"] == "memout" else "timeout"]
            if self._endings.get(key) != _FINISHED:
                failed = entry["status"] != "ok"
                self._endings[key] = (entry["status"], limit or math.inf) if failed else _FINISHED

    def settled(self, task: Task) -> str | None:
        """The stored status, unless there is none or the task's limits could improve on it."""
        ending = self._endings.get(_key(task.file, task.sha256, task.settings))
        if ending is None:
            return None
        status, old_limit = ending
        limits = {"timeout": task.timeout, "memout": task.memory}
        return None if status in limits and (limits[status] or math.inf) > old_limit else status


_FINISHED = ("ok", math.inf)


def _key(file: str, sha256: str | None, settings: dict[str, Any]) -> bytes:
    # Some JSON tools write 1.0 as 1.
    values = {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in settings.items()
    }
    text = json.dumps([os.path.abspath(file), sha256, values], sort_keys=True)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()
