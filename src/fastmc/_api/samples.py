"""The array that `fastmc.sample` returns."""

from __future__ import annotations

from typing import Any

import numpy

from fastmc._api.sampler import Sampler
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import LimitError, OptionError
from fastmc._parallel.resources import megabytes_installed


class Samples(numpy.ndarray[Any, numpy.dtype[numpy.bool_]]):
    """Column i holds the values of variables[i]. Slices and computed arrays are plain ones."""

    variables: tuple[int, ...]
    exact: bool
    drawn_by: str
    warnings: tuple[str, ...]

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, Samples) and source.shape == self.shape:
            vars(self).update(vars(source))

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if "where" in options:
            options["where"] = _plain(options["where"])
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __getitem__(self, key: Any) -> Any:
        return _plain(self)[key]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_plain(self), vars(self))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return self.__reduce__()


def collect(
    sampler: Sampler, n: int, options: tuple[str, str, float, float], monitor: Monitor
) -> Samples:
    """`options` are those of the sampler's `prepare`."""
    if (megabytes := n * max(len(sampler.variables), 1) >> 20) > megabytes_installed():
        if monitor.timeout is None and monitor.memory is None:
            raise OptionError(
                f"{n:,} samples take {megabytes:,} MB, which is more than this machine has; "
                "the command fastmc sample writes any number to a file"
            )
        # The caller wants as many as the limits allow.
        monitor.memory = min(monitor.memory or megabytes, megabytes_installed() / 2)
    values, drawn = bytearray(), 0

    def take(table: bytearray, size: int) -> None:
        nonlocal drawn
        values.extend(table)
        drawn += size

    try:
        if sampler.prepare(*options):
            sampler.draw(n, take)
    except LimitError as error:
        error.samples = _samples_of(values, drawn, sampler, monitor.warnings)
        raise
    return _samples_of(values, drawn, sampler, monitor.warnings)


def _samples_of(
    values: bytearray, number: int, sampler: Sampler, warnings: tuple[str, ...]
) -> Samples:
    guarantee, variables = sampler.guarantee, tuple(sampler.variables)
    table = numpy.frombuffer(values, bool).reshape(number, len(variables))
    exact, drawn_by = guarantee.exact, guarantee.by
    details = {"variables": variables, "exact": exact, "drawn_by": drawn_by, "warnings": warnings}
    return _restored(table, details)


def _restored(table: numpy.ndarray[Any, Any], details: dict[str, Any]) -> Samples:
    samples = table.view(Samples)
    vars(samples).update(details)
    return samples


def _plain(value: Any) -> Any:
    return value.view(numpy.ndarray) if isinstance(value, Samples) else value
