"""Finds out what hashing a problem would cost, on a random stream that no round uses.

It climbs to the deepest level whose cell has a model. Levels far beyond that are the hardest to
refute, so it gives up any probe that costs much more than the last did, and refutes only next to a
model. From the other end it goes only as far as is cheap, which is far if models are common.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, STALLED, Facts
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import Solvers
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import SUPPORT, Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.hashing.scouts import Scouts


class _Probes:
    """`filled` is the deepest level known to have a model, and `empty` the first known not to."""

    def __init__(self, solvers: Solvers, filled: int, empty: int, scouts: Scouts | None) -> None:
        self.scouts = scouts
        self._next_exchange = tuned.SCOUTS_AFTER_STEPS if scouts else math.inf
        self.filled, self.empty = filled, empty
        self.solvers = solvers
        self.counter = CellCounter(solvers, streams.PROBE_SEED, streams.TRIAL)
        self.deadline = 0.0
        self.level = 0
        self.log2_count = -1.0  # a guess, once it has run to its end
        self.hardest = 0.0  # the steps of the dearest probe that came to an end
        self.all_models: list[int] | None = None
        self.model_steps = self.listing_steps = 0.0  # for a model in a round's cell, and at level 0

    def run(self, cell_size: int, models: int, may_list: bool) -> Iterator[None]:
        """It yields whenever the deadline has passed."""
        if self.filled < 0 and not (yield from self._probe(0, 1, math.inf)):
            self.empty = 0
            return
        self.filled = max(self.filled, 0)
        if may_list and self.filled < tuned.MOST_LISTED_BITS:
            steps = yield from self._steps_a_model(0, 2 * tuned.TRIAL_MODELS)
            budget = 4 * tuned.TRIAL_MODELS * steps  # Later models often come much faster.
            later = yield from self._steps_a_model(0, tuned.SHARING_MODELS, budget)
            self.listing_steps = min(steps, later)
        least = tuned.PROBE_STEPS + 10 * self.solvers.problem.size
        ceiling, up, down, spent_above, listed = self.empty, 4, 4, 0.0, 0
        while self.empty - self.filled > 2:
            budget, before = least + tuned.PROBE_GROWTH * self.hardest, self.solvers.steps
            limit = 8 << min(self.filled, tuned.MOST_LISTED_BITS)
            is_new = listed < limit and self.filled < tuned.MOST_LISTED_BITS
            until_listing = (is_new * limit * self.listing_steps or math.inf) / 4 - before
            if until_listing <= 0:
                listed = limit  # That is no dearer than to go on.
                size = yield from self._probe(0, limit, least + limit * self.listing_steps)
                if size is None:  # The first models were the easy ones.
                    self.listing_steps = 3 * (self.solvers.steps - before) / self.counter.size
                elif size < limit:
                    self.all_models = self.counter.list_cell(0, limit)
                    return
                continue
            is_above = (
                spent_above + budget < 2 * least + before / 8
                and self.empty - down > self.filled + 2
            )
            # Reducing so many rows may alone cost more than the budget.
            is_above = is_above and self.empty**3 < 1000 * budget
            step = min(up, (min(ceiling, self.empty) - self.filled) // 2)
            level = self.empty - down if is_above else self.filled + max(step, 2)
            size = yield from self._probe(
                level, 1, budget if is_above or step >= 2 else until_listing
            )
            cost = self.solvers.steps - before
            if is_above:
                spent_above += cost
                down = 2 * down if size is not None and 4 * cost < budget else max(down // 2, 2)
            elif size is None:
                ceiling = level
            else:
                self.hardest = max(self.hardest / 2, cost)
                up = 2 * max(step, 1) if 2 * cost < budget else max(step, 4)
            self.filled = max(self.filled, level) if size else self.filled
            self.empty = min(self.empty, level) if size == 0 else self.empty
            ceiling = ceiling if ceiling > self.filled else self.empty
        self.close()
        level = max(0, self.filled - cell_size.bit_length() + 1)
        self.model_steps = yield from self._steps_a_model(level, models)
        self.log2_count = max(0, (self.filled + self.empty - 1) / 2)
        if self.counter.is_done(2**62) and (size := self.counter.size):
            # The whole cell says more than its luckiest model, and a larger one is cheaper a model.
            self.log2_count = level + math.log2(size * tuned.FIRST_FILL)
            self.model_steps *= math.sqrt(min(size / cell_size, 1))

    def close(self) -> None:
        if self.scouts:
            self.scouts.close()
        self.scouts, self._next_exchange = None, math.inf

    def _exchange(self) -> None:
        assert self.scouts
        self.filled, self.empty = self.scouts.findings(self.filled, self.empty)
        steps = tuned.SCOUT_SLICE * max(self.solvers.steps, 4 * tuned.SCOUTS_AFTER_STEPS)
        self.scouts.start(self.level, self.empty, self.solvers.leader, steps)
        self._next_exchange = self.solvers.steps + steps

    def _steps_a_model(
        self, level: int, models: int, budget: float = math.inf
    ) -> Generator[None, None, float]:
        before, seen = self.solvers.steps, self.counter.models_seen
        known = self.counter.count_within(0, level, False, 2**62) or self.counter.size
        yield from self._probe(level, known + models, budget)
        return (self.solvers.steps - before) / max(self.counter.models_seen - seen, 1)

    def _probe(self, level: int, limit: int, budget: float) -> Generator[None, None, int | None]:
        self.level, end = level, self.solvers.steps + budget
        while self.solvers.steps < end:
            if self.solvers.steps >= self._next_exchange and limit == 1:
                self._exchange()
                if not self.filled < level < self.empty:
                    return int(level < self.empty)
            stop = min(end, self.deadline, self._next_exchange if limit == 1 else end)
            steps = stop - self.solvers.steps
            if (size := self.counter.count_within(steps, level, False, limit)) is not None:
                return size
            if self.solvers.steps >= self.deadline:
                yield
        return None


class Trial:
    """`cell_size` is about what each cell of the count will hold, and `models_needed` all of them.

    If it `may_list`, it also looks at what listing every model costs, and does so where that is
    quicker than to go on.
    """

    def __init__(
        self,
        problem: Problem,
        cell_size: int,
        models_needed: int,
        may_list: bool,
        checkpoint: Checkpoint,
        known: Facts,
        earlier: Trial | None,
        scouts: Scouts | None = None,
    ) -> None:
        """What an `earlier` trial found on another form of the problem narrows the search."""
        self.problem = problem
        self.solvers = Solvers(problem, "native", checkpoint)
        filled, empty = -1, problem.roles.count(SUPPORT) + 1
        if earlier and earlier.filled > 0:
            shift = problem.factor.bit_length() - earlier.problem.factor.bit_length()
            empty = min(max(earlier._probes.empty - shift, 3), empty)
            filled = max(min(earlier.filled - shift, empty - 3), -1)
            self.solvers.leader = earlier.solvers.leader
        self._probes: _Probes = _Probes(
            self.solvers, max(filled, known.satisfiable - 1), empty, scouts
        )
        models = int(tuned.TRIAL_MODELS_SHARE * models_needed)
        models = max(tuned.TRIAL_MODELS, min(models, cell_size // 2, tuned.MOST_TRIAL_MODELS))
        self._running = self._probes.run(cell_size, models, may_list)
        self._facts = Facts()
        self.outlook: int = (
            earlier.outlook if earlier else GAINING if known.satisfiable else STALLED
        )
        if model := known.model:
            hint = [
                v if model[name] else -v for v, name in enumerate(problem.origin) if name in model
            ]
            self.solvers[self.solvers.leader].prefer(hint)
        self.log2_guess: float | None = None  # -1 if there is no model

    @property
    def filled(self) -> int:
        return self._probes.filled

    @property
    def all_models(self) -> list[int] | None:
        return self._probes.all_models

    @property
    def level(self) -> int:
        return self._probes.level

    def advance(self, steps: int) -> Facts:
        probes = self._probes
        probes.deadline, bracket = self.solvers.steps + steps, (probes.filled, probes.empty)
        if self.log2_guess is None and next(self._running, True):
            self.log2_guess = probes.log2_count
        # Above the deepest filled level, refutations get ever dearer and promise nothing.
        is_gaining = probes.filled > bracket[0] or probes.empty - probes.filled < 6
        self.outlook = GAINING if is_gaining and 2 * probes.hardest < steps else STALLED
        self.solvers.sample = probes.counter.models_from(
            max(0, probes.counter.models_seen - tuned.SHARING_MODELS)
        )
        if not self._facts.model and probes.counter.models_seen:
            origins = [self.problem.origin[variable] for variable in self.problem.support()]
            values = map(
                "1".__eq__, reversed(f"{probes.counter.models_from(0)[0]:0{len(origins)}b}")
            )
            model = dict(zip(origins, values, strict=False))
            self._facts = Facts(at_least=self.problem.factor, satisfiable=True, model=model)
        return self._facts

    def close(self) -> None:
        self._probes.close()

    def cell_steps(self, size: float) -> float:
        """What a cell of so many models likely costs, once the probes are done."""
        probes = self._probes  # One probe may be lucky, and so may a few models be unlucky.
        usual = math.sqrt(probes.model_steps * min(probes.model_steps, 4 * probes.hardest))
        return probes.hardest + size * (usual or probes.model_steps)

    def listing_steps(self) -> float:
        """The same for all the models, with no hash. The guess may be a bit too low."""
        steps = self._probes.listing_steps * (self.filled < tuned.MOST_LISTED_BITS)
        return 2 ** ((self.log2_guess or 0) + 1) * steps if steps else math.inf
