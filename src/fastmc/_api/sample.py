"""`fastmc.sample`: checks the options, gets the formula and collects the samples."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from fastmc._api.inputs import check_choices, check_limits, formula_of
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import LimitError, OptionError
from fastmc._model.formula import Formula
from fastmc._model.limits import MAX_JOBS, MAX_SAMPLES, MAX_SEED
from fastmc._parallel.cleanup import leaving_nothing
from fastmc._parallel.resources import megabytes_installed
from fastmc.parameters._parameters import check_delta, check_epsilon, check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.samples import Samples
    from fastmc._dimacs.reader import File
    from fastmc._model.formula import Clauses
    from fastmc._model.weights import Weight

EPSILON = 0.3
DELTA = 0.01


@leaving_nothing
def sample(
    source: File | Formula | Clauses,
    n: int = 1,
    *,
    full: bool = False,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    seed: int = 1,
    xors: Clauses = (),
    projection: Iterable[int] | None = None,
    num_vars: int | None = None,
    assumptions: Iterable[int] = (),
    weights: Mapping[int, Weight] | None = None,
    engine: str = "auto",
    solver: str = "auto",
    jobs: int = 1,
    timeout: float | None = None,
    memory: float | None = None,
    strict: bool = False,
    ignore_weights: bool = False,
    ignore_projection: bool = False,
) -> Samples:
    """Draw n independent models, uniformly or by weight, as the rows of a boolean NumPy array.

    Its columns are the projection's variables in rising order, or with `full` all variables. It
    has no rows if there is no model. Unless its attribute `exact` is set, then with probability at
    least 1 - delta each model's chance is within a factor 1 + epsilon of the right one. The other
    options are those of `count`.
    """
    from fastmc._api.sampler import Sampler
    from fastmc._api.samples import samples_of

    n, epsilon, delta, seed, jobs = check_options(n, epsilon, delta, seed, jobs)
    check_choices(engine, solver)
    check_limits(timeout, memory, None)
    monitor = Monitor(1, jobs, timeout, memory)
    formula = formula_of(
        source, monitor, xors=xors, projection=projection, num_vars=num_vars,
        assumptions=assumptions, weights=weights, strict=strict, ignore_weights=ignore_weights,
        ignore_projection=ignore_projection,
    )  # fmt: skip
    sampler = Sampler(formula, full, seed, monitor)
    if (megabytes := n * max(len(sampler.variables), 1) >> 20) > megabytes_installed():
        if timeout is None and memory is None:
            raise OptionError(
                f"{n:,} samples take {megabytes:,} MB, which is more than this machine has; "
                "the command fastmc sample writes any number to a file"
            )
        # The caller wants as many as the limits allow.
        monitor.memory = min(memory or megabytes, megabytes_installed() / 2)
    values, drawn = bytearray(), 0

    def collect(table: bytearray, size: int) -> None:
        nonlocal drawn
        values.extend(table)
        drawn += size

    try:
        if sampler.prepare(engine, solver, epsilon, delta):
            sampler.draw(n, collect)
    except LimitError as error:
        error.samples = samples_of(values, drawn, sampler, monitor.warnings)
        raise
    return samples_of(values, drawn, sampler, monitor.warnings)


def check_options(
    n: int, epsilon: float, delta: float, seed: int, jobs: int
) -> tuple[int, float, float, int, int]:
    return (
        check_integer("the number of samples", n, 0, MAX_SAMPLES),
        check_epsilon(epsilon),
        check_delta(delta),
        check_integer("seed", seed, 0, MAX_SEED),
        check_integer("jobs", jobs, 1, MAX_JOBS),
    )
