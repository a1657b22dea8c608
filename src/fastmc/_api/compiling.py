"""`fastmc.compile` and `fastmc.load`."""

from __future__ import annotations

import math
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._api.circuit import Circuit
from fastmc._api.inputs import check_limits
from fastmc._api.sources import source_of
from fastmc._circuits.assembly import assemble, problem_to_compile
from fastmc._circuits.compiled import Compiled
from fastmc._circuits.graph import Builder
from fastmc._engines.contract import OutOfTurns, Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import InputError, MemoryLimitError
from fastmc._model.formula import Formula, counted_variables
from fastmc._model.limits import MAX_JOBS
from fastmc._model.record import replace
from fastmc._model.result import Progress
from fastmc._parallel.cleanup import leaving_nothing
from fastmc._schedule.turns import answer
from fastmc.parameters._parameters import check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._dimacs.reader import File
    from fastmc._model.formula import Clauses, Constraints, Literals, WeightMap

_VARIABLE_BYTES = 200  # at the least


@leaving_nothing
def compile(
    source: File | Formula | Clauses,
    *,
    xors: Clauses = (),
    linear: Constraints = (),
    projection: Literals | None = None,
    num_vars: int | None = None,
    assumptions: Literals = (),
    weights: WeightMap | None = None,
    jobs: int = 1,
    timeout: float | None = None,
    memory: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    strict: bool = False,
    ignore_weights: bool = False,
    ignore_projection: bool = False,
) -> Circuit:
    """Compile a formula over its projection, to ask it many questions. The options are `count`'s.

    The weights become the queries' defaults. The gates do not depend on them.
    """
    check_limits(timeout, memory, None)
    monitor = Monitor(1, check_integer("jobs", jobs, 1, MAX_JOBS), timeout, memory, progress)
    found = source_of(
        source, monitor, True, xors=xors, linear=linear, projection=projection, num_vars=num_vars,
        assumptions=assumptions, weights=weights, strict=strict, ignore_weights=ignore_weights,
        ignore_projection=ignore_projection,
    )  # fmt: skip
    return circuit_of(found, monitor)


@leaving_nothing
def load(
    file: File, *, num_vars: int | None = None, timeout: float | None = None,
    memory: float | None = None,
) -> Circuit:  # fmt: skip
    """Read a circuit in our format, c2d's or d4's. The last does not state its `num_vars`."""
    check_limits(timeout, memory, None)
    found = source_of(file, Monitor(1, 1, timeout, memory), num_vars=num_vars)
    if isinstance(found, Formula):
        raise InputError("this is a formula, which fastmc.compile makes a circuit of", str(file))
    return found


def circuit_of(source: Formula | Circuit, monitor: Monitor, steps: float = math.inf) -> Circuit:
    if not isinstance(source, Formula):
        return source
    shown, checkpoint = counted_variables(source), monitor.checkpoint
    monitor.reserve(_VARIABLE_BYTES * (source.num_vars if shown is None else len(shown)))
    variables = tuple(range(1, source.num_vars + 1) if shown is None else shown)
    plan = Plan(epsilon=0, delta=0, engine="exact", compiles=True, most_steps=steps)
    found = answer(problem_to_compile(source, checkpoint), plan, 0, monitor)
    if found.count:
        graph = assemble(variables, found.trail or (), checkpoint)
    else:
        graph = Builder(len(variables), checkpoint).finish(1)
    compiled = Compiled(
        graph=graph, variables=variables, num_vars=source.num_vars, projected=source._projected,
        names=source._names, multiplier=source.multiplier,
        weights=source._weights and replace(source._weights, dialect=None),
    )  # fmt: skip
    return Circuit(compiled, monitor.warnings)


def patience(monitor: Monitor) -> float:
    """The steps for an exact answer to a question that could also be estimated."""
    return min(tuned.COMPILING_STEPS, (monitor.timeout or math.inf) / 3 / tuned.SECONDS_PER_STEP)


def circuit_within(source: Formula | Circuit, monitor: Monitor, steps: float) -> Circuit | None:
    try:
        return circuit_of(source, monitor, steps)
    except (OutOfTurns, MemoryLimitError):
        return None
