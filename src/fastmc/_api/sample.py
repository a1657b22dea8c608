"""`fastmc.sample`: checks the options, gets the formula and collects the samples."""

from __future__ import annotations

from fastmc._api.inputs import check_choices, check_limits
from fastmc._api.sources import source_of
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError
from fastmc._model.formula import Formula
from fastmc._model.limits import MAX_JOBS, MAX_SAMPLES, MAX_SEED
from fastmc._parallel.cleanup import leaving_nothing
from fastmc.parameters._parameters import check_delta, check_epsilon, check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.circuit import Circuit
    from fastmc._api.sampler import Sampler
    from fastmc._api.samples import Samples
    from fastmc._dimacs.reader import File
    from fastmc._model.formula import Clauses, Constraints, Literals, WeightMap

EPSILON = 0.3
DELTA = 0.01


@leaving_nothing
def sample(
    source: File | Formula | Circuit | Clauses,
    n: int = 1,
    *,
    full: bool = False,
    distinct: bool = False,
    epsilon: float = EPSILON,
    delta: float = DELTA,
    seed: int = 1,
    xors: Clauses = (),
    linear: Constraints = (),
    projection: Literals | None = None,
    num_vars: int | None = None,
    assumptions: Literals = (),
    weights: WeightMap | None = None,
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
    least 1 - delta each model's chance is within a factor 1 + epsilon of the right one. With
    `distinct` no model comes twice, so there may be fewer rows. The other options are `count`'s.
    """
    from fastmc._api.samples import collect

    n, epsilon, delta, seed, jobs = check_options(n, epsilon, delta, seed, jobs)
    check_choices(engine, solver)
    check_limits(timeout, memory, None)
    monitor = Monitor(1, jobs, timeout, memory)
    formula = source_of(
        source, monitor, xors=xors, linear=linear, projection=projection, num_vars=num_vars,
        assumptions=assumptions, weights=weights, strict=strict, ignore_weights=ignore_weights,
        ignore_projection=ignore_projection,
    )  # fmt: skip
    sampler = sampler_for(formula, full, distinct, seed, monitor)
    return collect(sampler, n, (engine, solver, epsilon, delta), monitor)


def sampler_for(
    source: Formula | Circuit, full: bool, distinct: bool, seed: int, monitor: Monitor
) -> Sampler:
    if not isinstance(source, Formula):
        from fastmc._circuits.compiled import as_formula

        if full and len(source.variables) < source.num_vars:
            raise OptionError("a compiled circuit has no variables outside its projection")
        if not distinct:
            return source._sampler(seed, monitor)
        source, full = as_formula(source._compiled, monitor.checkpoint), False
    if distinct:
        from fastmc._api.distinct import DistinctSampler

        return DistinctSampler(source, full, seed, monitor)
    from fastmc._api.sampler import Sampler

    return Sampler(source, full, seed, monitor)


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
