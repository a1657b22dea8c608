"""One count in a forked process, whose every ending becomes a record."""

from __future__ import annotations

import io
import time

from fastmc._api import summary
from fastmc._api.count import count
from fastmc._batch.results import Entry
from fastmc._batch.tasks import Task
from fastmc._model.errors import LimitError
from fastmc._parallel.children import describe_exit
from fastmc._parallel.limited import Ending, LimitedCall


class Attempt(LimitedCall):
    """Counts `content`, or else the task's file."""

    def __init__(self, task: Task, jobs: int, content: bytes | None = None) -> None:
        self.task = task
        self.jobs = jobs
        super().__init__(lambda: _count(task, jobs, content), task.timeout, task.memory)

    def entry(self, ending: Ending) -> Entry:
        status, message = "error", f"the count {describe_exit(ending.exit_code)}"
        if ending.limit:
            status = "timeout" if ending.limit == "time" else "memout"
            message = f"the {ending.limit} limit was reached"
        fields = ending.value or self.task.failure(status, message, ending.wall_seconds)
        usage = ending.wall_seconds, ending.cpu_seconds, ending.peak_megabytes
        return self.task.entry(fields, self.jobs, *usage)


def _count(task: Task, jobs: int, content: bytes | None) -> Entry:
    started = time.monotonic()
    source: str | io.BytesIO = task.file
    if content is not None:
        source = io.BytesIO(content)
        source.name = task.file
    try:
        result = count(source, jobs=jobs, timeout=task.timeout, memory=task.memory, **task.settings)
    except Exception as error:
        progress = error.progress if isinstance(error, LimitError) else None
        return task.failure(*summary.describe(error), time.monotonic() - started, progress)
    return summary.of_result(result)
