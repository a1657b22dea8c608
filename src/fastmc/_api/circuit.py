"""`fastmc.Circuit`: a compiled formula, and the questions that it answers."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterator
from decimal import Decimal

from fastmc import _tuning as tuned
from fastmc._api.inputs import check_limits, refuse_signs
from fastmc._circuits.compiled import Compiled, without
from fastmc._circuits.integers import Counts
from fastmc._circuits.models import ModelLister, heaviest, literals_in_use
from fastmc._circuits.queries import Weighing, column_of, nodes_against
from fastmc._engines.monitor import Monitor
from fastmc._model.digits import product
from fastmc._model.errors import InputError
from fastmc._model.formula import literals_of
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.limits import MAX_SAMPLES, MAX_SEED
from fastmc._model.loops import no_limit, watched
from fastmc._model.names import Names
from fastmc._model.real import as_real
from fastmc._model.record import Record, replace
from fastmc._model.result import Result
from fastmc._model.weights import Weights, from_mapping
from fastmc.parameters._parameters import check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.sampler import Sampler
    from fastmc._api.samples import Samples
    from fastmc._model.formula import Literals, WeightMap

_FALSE = 1


class Evaluations(Record):
    """Natural logarithms, so that nothing underflows: a count for each case, and a row of its
    derivatives by the weights."""

    log_counts: Any
    log_gradients: Any


class Circuit:
    """What `fastmc.compile` and `fastmc.load` return. It never changes, so threads may share it.

    A query's `assumptions` are literals or names of its variables, and its `weights` replace the
    source's. Numbers are exact ints without weights, and else Decimals of 15 digits.
    """

    def __init__(self, compiled: Compiled, warnings: tuple[str, ...] = ()) -> None:
        self._compiled, self._warnings = compiled, warnings
        self._names = Names(compiled.names)
        self._integers: Counts | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuit, (self._compiled, self._warnings)

    def __repr__(self) -> str:
        gates = self._compiled.graph.size - 2 * len(self.variables) - 2
        return f"<Circuit: {len(self.variables)} variables, {gates} gates>"

    @property
    def variables(self) -> tuple[int, ...]:
        """The projection, in rising order."""
        return self._compiled.variables

    @property
    def num_vars(self) -> int:
        return self._compiled.num_vars

    @property
    def names(self) -> dict[int, str]:
        return dict(self._compiled.names)

    def count(
        self, *, assumptions: Literals = (), weights: WeightMap | None = None,
        timeout: float | None = None, memory: float | None = None,
    ) -> Result:  # fmt: skip
        return self._count(*self._query(assumptions, weights, timeout, memory))

    def marginals(
        self, *, assumptions: Literals = (), weights: WeightMap | None = None,
        timeout: float | None = None, memory: float | None = None,
    ) -> dict[int, Any]:  # fmt: skip
        """For each variable, the count with it true."""
        found = self._marginals(*self._query(assumptions, weights, timeout, memory))[1]
        return dict(zip(self.variables, found, strict=True))

    def gradient(
        self, *, assumptions: Literals = (), weights: WeightMap | None = None,
        timeout: float | None = None, memory: float | None = None,
    ) -> dict[int, Any]:  # fmt: skip
        """For each literal, the count's derivative by its weight alone."""
        given, _, checkpoint = query = self._query(assumptions, weights, timeout, memory)
        nodes = range(2, 2 * len(self.variables) + 2)
        slopes: list[Any]
        if given is None:
            total, found = self._marginals(*query)
            slopes = [
                slope for each in watched(found, checkpoint) for slope in (each, total - each)
            ]
        elif given.is_signed:
            slopes = [each[0] for each in self._signed(*query, nodes)[1:]]
        else:
            weighing = Weighing(self._compiled, *query)
            slopes = [each.rounded() for each in weighing.derivatives(weighing.evaluation(), nodes)]
        literals = (literal for variable in self.variables for literal in (variable, -variable))
        return dict(zip(literals, slopes, strict=True))

    def backbone(
        self, *, assumptions: Literals = (), weights: WeightMap | None = None,
        timeout: float | None = None, memory: float | None = None,
    ) -> tuple[int, ...] | None:  # fmt: skip
        """The literals that hold in every model whose weight is not 0, or None if there is none.

        The positive ones are the core features, and the negative ones the dead.
        """
        return self._backbone(*self._query(assumptions, weights, timeout, memory))

    def best(
        self, *, assumptions: Literals = (), weights: WeightMap | None = None,
        timeout: float | None = None, memory: float | None = None,
    ) -> tuple[tuple[int, ...], Any] | None:  # fmt: skip
        """The heaviest model and the product of its weights, or None if none weighs more than 0.

        Weights are compared as sums of doubles' logarithms, so a near tie may go either way.
        """
        query = self._query(assumptions, weights, timeout, memory)
        refuse_signs(query[0], "the heaviest model")
        weighing = Weighing(self._compiled, *query)
        if (graph := weighing.graph()).root == _FALSE:
            return None
        values = heaviest(graph, weighing.logarithms())
        nodes = (2 * column + 1 - value for column, value in enumerate(values, 1))
        weight = as_real(product([as_real(weighing.weight_of(node)) for node in nodes]))
        return self._literals(values), 1 if query[0] is None else weight.rounded()

    def models(
        self, *, assumptions: Literals = (), weights: WeightMap | None = None,
        timeout: float | None = None, memory: float | None = None,
    ) -> Iterator[tuple[int, ...]]:  # fmt: skip
        """Each model whose weight is not 0, as its literals. They are found as they are read."""
        width, tables = (
            len(self.variables),
            self._tables(*self._query(assumptions, weights, timeout, memory)),
        )
        return (
            self._literals(table[row * width : (row + 1) * width])
            for table, size in tables
            for row in range(size)
        )

    def sample(
        self, n: int = 1, *, assumptions: Literals = (), weights: WeightMap | None = None,
        seed: int = 1, timeout: float | None = None, memory: float | None = None,
    ) -> Samples:  # fmt: skip
        """As `fastmc.sample`, and always exactly uniform or by weight."""
        from fastmc._api.samples import collect

        check_limits(timeout, memory, None)
        n = check_integer("the number of samples", n, 0, MAX_SAMPLES)
        monitor = Monitor(1, 1, timeout, memory)
        circuit = self._amended(monitor, assumptions, weights)
        sampler = circuit._sampler(check_integer("seed", seed, 0, MAX_SEED), monitor)
        return collect(sampler, n, ("exact", "auto", 0, 0), monitor)

    def evaluate(
        self, weights: Any, *, assumptions: Literals = (),
        timeout: float | None = None, memory: float | None = None,
    ) -> Evaluations:  # fmt: skip
        """The counts and gradients for a matrix with a row of weights for each case.

        Its columns are the first variable, its negation, the second variable and so on.
        """
        import numpy

        from fastmc._circuits.cases import evaluate_cases

        _, excluded, checkpoint = self._query(assumptions, None, timeout, memory)
        try:
            matrix = numpy.array(weights, float, order="C")
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"weights must be a matrix of numbers: {error}") from None
        if matrix.ndim != 2 or matrix.shape[1] != 2 * len(self.variables):
            raise InputError(
                f"weights must have a row a case, and {2 * len(self.variables)} columns"
            )
        if len(bad := numpy.argwhere(~(numpy.isfinite(matrix) & (matrix >= 0)))):
            raise InputError("weights[{}, {}] is negative or not finite".format(*bad[0]))
        columns, multiplier = [node - 2 for node in excluded], self._compiled.multiplier
        counts, gradients = numpy.empty(len(matrix)), numpy.empty_like(matrix)
        matrix[:, columns] = 0
        evaluate_cases(self._compiled.graph, matrix, counts, gradients, checkpoint)
        gradients[:, columns] = -math.inf
        shift = math.log(multiplier) if multiplier else -math.inf
        return Evaluations(log_counts=counts + shift, log_gradients=gradients + shift)

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> tuple[str, ...]:
        """Store it as "fastmc", "c2d" or "d4"; by default the last two for .nnf and .d4.

        Returns what the format could not hold, a line each.
        """
        from fastmc._circuits import writing

        name = writing.format_of(os.fspath(path), format)
        writing.store(writing.lines_of(self._compiled, name, no_limit), os.fspath(path), no_limit)
        return writing.lost_in(name, self._compiled)

    def _query(
        self, assumptions: Literals, weights: WeightMap | None, timeout: Any, memory: Any
    ) -> tuple[Weights | None, list[int], Checkpoint]:
        checkpoint: Checkpoint = no_limit
        if timeout is not None or memory is not None:
            check_limits(timeout, memory, None)
            checkpoint = Monitor(1, 1, timeout, memory).checkpoint
        literals = literals_of(self._names.literals(assumptions), "the assumptions")
        given = self._compiled.weights
        if weights is not None:
            given = from_mapping(self._names.weights(weights), checkpoint)
            if stray := [v for v in given.pairs if not column_of(self._compiled, v)]:
                raise InputError(f"weights: variable {stray[0]} is not one of the circuit's")
        return given, nodes_against(self._compiled, literals), checkpoint

    def _amended(
        self, monitor: Monitor, assumptions: Literals = (), weights: WeightMap | None = None,
        ignore_weights: bool = False,
    ) -> Circuit:  # fmt: skip
        """The monitor is told what it is."""
        given, excluded, _ = self._query(assumptions, weights, None, None)
        given = None if ignore_weights and weights is None else given
        monitor.projected, monitor.weighted = self._compiled.projected, given is not None
        if not excluded and given is self._compiled.weights:
            return self
        return Circuit(
            replace(without(self._compiled, excluded, monitor.checkpoint), weights=given)
        )

    def _counts(self, checkpoint: Checkpoint) -> Counts:
        self._integers = self._integers or Counts(self._compiled.graph, checkpoint)
        return self._integers

    def _count(
        self, weights: Weights | None, excluded: list[int], checkpoint: Checkpoint
    ) -> Result:
        started, compiled = time.monotonic(), self._compiled
        numbers: tuple[Any, Any, Any]
        if weights is None:
            numbers = (
                self._counts(checkpoint).total(excluded, checkpoint) * compiled.multiplier,
            ) * 3
        elif weights.is_signed:
            [numbers] = self._signed(weights, excluded, checkpoint)
        else:
            weighing = Weighing(compiled, weights, excluded, checkpoint)
            numbers = (weighing.evaluation().total() * weighing.factor).shown(0)
        is_satisfiable = bool(numbers[0]) or bool(
            weights
            and compiled.multiplier
            and without(compiled, excluded, checkpoint).graph.root != _FALSE
        )
        return Result(
            count=numbers[0], lower=numbers[1], upper=numbers[2], exact=True,
            answered_by="fastmc-exact", epsilon=0.0, delta=0.0, method="circuit", thresh=0,
            rounds=0, seed=0, projected=compiled.projected, sat_calls=0,
            seconds=time.monotonic() - started,
            warnings=self._warnings, weighted=weights is not None, satisfiable=is_satisfiable,
        )  # fmt: skip

    def _marginals(
        self, weights: Weights | None, excluded: list[int], checkpoint: Checkpoint
    ) -> tuple[Any, list[Any]]:
        """The count, and those with each variable true."""
        if weights is None:
            total, found = self._counts(checkpoint).marginals(excluded, checkpoint)
            if (factor := self._compiled.multiplier) == 1:
                return total, found
            return total * factor, [each * factor for each in watched(found, checkpoint)]
        nodes = range(2, 2 * len(self.variables) + 2, 2)
        if weights.is_signed:
            whole, *others = self._signed(weights, excluded, checkpoint, nodes, True)
            return whole[0], [each[0] for each in others]
        weighing = Weighing(self._compiled, weights, excluded, checkpoint)
        evaluation = weighing.evaluation()
        count: Decimal = (evaluation.total() * weighing.factor).rounded()
        slopes = zip(nodes, weighing.derivatives(evaluation, nodes), strict=True)
        terms = (slope * weighing.weight_of(node) for node, slope in watched(slopes, checkpoint))
        return count, [min(term.rounded(), count) for term in terms]

    def _signed(self, *arguments: Any) -> list[tuple[Any, Any, Any]]:
        from fastmc._circuits.signed import signed_numbers

        return signed_numbers(self._compiled, *arguments)

    def _backbone(
        self, weights: Weights | None, excluded: list[int], checkpoint: Checkpoint
    ) -> tuple[int, ...] | None:
        if (
            graph := Weighing(self._compiled, weights, excluded, checkpoint).graph()
        ).root == _FALSE:
            return None
        used = literals_in_use(graph)
        sides = zip(self.variables, used[2::2], used[3::2], strict=True)
        return tuple(v if true else -v for v, true, false in sides if true != false)

    def _tables(
        self, weights: Weights | None, excluded: list[int], checkpoint: Checkpoint
    ) -> Iterator[tuple[bytearray, int]]:
        """The models, in batches that grow, so that the first come at once."""
        graph = Weighing(self._compiled, weights, excluded, checkpoint).graph()
        lister, size = ModelLister(graph, checkpoint), 1
        while (batch := lister.take(size))[1]:
            yield batch
            size = min(2 * size, tuned.BATCH_VALUES // (graph.num_vars + 10) // 10 + 1)

    def _literals(self, values: bytearray) -> tuple[int, ...]:
        return tuple([v if value else -v for v, value in zip(self.variables, values, strict=True)])

    def _sampler(self, seed: int, monitor: Monitor) -> Sampler:
        from fastmc._api.sampler import CircuitSampler
        from fastmc._circuits.evaluation import Evaluation
        from fastmc._sampling.walking import Walk, recorder_for

        refuse_signs(self._compiled.weights, "sampling")
        weighing = Weighing(self._compiled, self._compiled.weights, [], monitor.checkpoint)
        graph, form, walk = weighing.graph(), weighing.form(), None
        if graph.root != _FALSE:
            recorder = recorder_for(1 << 60, form, monitor.checkpoint)
            walk = Walk(form, Evaluation(graph, recorder, [], monitor.checkpoint).total()[1])
        return CircuitSampler(self.variables, walk, seed, monitor)
