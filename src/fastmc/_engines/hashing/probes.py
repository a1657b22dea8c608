"""Finds out what hashing a problem would cost, on a random stream that no round uses.

It climbs to the deepest level whose cell has a model. Levels far beyond that are the hardest to
refute, so it gives up any probe that costs much more than the last did, and refutes only next to a
model, or not at all if part of the search says enough. It stops short where a first model takes a
fair share of a dear search, since such a cell has few. From the other end it goes only as far as is
cheap, which is far if models are common. A wrong guess costs the rounds time, and nothing else.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Mapping, Sequence

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, STALLED
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import TREE, Experience, Solvers
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._model.record import Record
from fastmc._parallel.workers import Worker


class Findings(Record):
    """`filled` is the deepest level known to have a model, and `empty` the first likely not to.

    `log2_guess` is -1 if there is no model, and may come before the trial `is_done`. `leader` is
    the best solver, `sample` holds some models, and `work` is that of the latest turn.
    """

    filled: int
    empty: int
    outlook: int
    leader: int | None = None
    level: int = 0
    is_done: bool = False
    log2_guess: float | None = None
    all_models: list[int] | None = None
    sample: Sequence[int] = ()
    work: Mapping[str, int] | None = None
    experience: Experience | None = None  # at the end, if the rounds may be in another process
    steps: float = 0  # of all turns
    hardest: float = 0  # the steps of the dearest probe that came to an end
    model_steps: float = 0  # for a model in a round's cell
    unhashed_steps: float = 0  # for a model at level 0

    def cell_steps(self, size: float) -> float:
        """For a cell of so many models. The few that were priced may have been unlucky."""
        usual = math.sqrt(self.model_steps * min(self.model_steps, self.steps / 16))
        return self.hardest + size * (usual or self.model_steps)

    def listing_steps(self) -> float:
        """The same for all the models, with no hash."""
        return _listing_steps(self.filled, self.log2_guess or 0, self.unhashed_steps)


def _listing_steps(filled: int, log2_guess: float, steps_a_model: float) -> float:
    """The guess may be a bit too low."""
    is_possible = steps_a_model and filled < tuned.MOST_LISTED_BITS
    return 2 ** (log2_guess + 1) * steps_a_model if is_possible else math.inf


class Aims(Record):
    """It prices `cells` of `cell_size` by finding so many `models`. If it `may_list`, it also looks
    at what listing every model on so many `cores` costs, and lists where that is quicker."""

    cell_size: int
    models: int
    may_list: bool
    cells: int = 0
    cores: int = 1
    stream: int = streams.TRIAL


class Prober(Worker):
    """It goes on from `start`, and tries the literals of `hint` first."""

    def __init__(
        self, problem: Problem, aims: Aims, start: Findings, hint: list[int], checkpoint: Checkpoint
    ) -> None:
        self.solvers = Solvers(problem, "native", checkpoint, start.leader)
        if hint:
            self.solvers[self.solvers.leader].prefer(hint)
        self._probes = _Probes(self.solvers, start, aims.stream)
        # Kept apart from the probes, since a cycle would keep their solvers alive.
        self._running, self._may_be_aside = self._probes.run(aims), aims.cores > 1

    @property
    def level(self) -> int:
        return self._probes.level

    def run(self, task: int) -> Findings:
        """Go on for about so many steps."""
        probes, counter = self._probes, self._probes.counter
        probes.deadline, filled = self.solvers.steps + task, probes.filled
        is_done = bool(next(self._running, True))
        # Above the deepest filled level, refutations get ever dearer and promise nothing.
        is_gaining = probes.filled > filled or probes.empty - probes.filled < 6
        return Findings(
            **{
                name: value
                for name, value in vars(probes).items()
                if name in Findings.__annotations__
            },
            outlook=GAINING if is_gaining and 2 * probes.hardest < task else STALLED,
            leader=self.solvers.leader,
            steps=self.solvers.steps,
            is_done=is_done,
            sample=counter.models_from(max(0, counter.models_seen - tuned.SHARING_MODELS)),
            work=self.solvers.take_work(),
            experience=self.solvers.experience() if is_done and self._may_be_aside else None,
        )


class _Probes:
    """What it finds has the names that `Findings` gives it."""

    def __init__(self, solvers: Solvers, start: Findings, stream: int) -> None:
        self.solvers, self.filled, self.empty, self.level = solvers, start.filled, start.empty, 0
        self._earlier_steps = start.steps  # on another form of the problem
        self.counter = CellCounter(solvers, streams.PROBE_SEED, stream)
        self.deadline = self.hardest = self.model_steps = self.unhashed_steps = 0.0
        self._refuted: int | None = None  # the latest level whose cell was searched in vain
        self.log2_guess: float | None = None
        self._model_share = 0.0  # of its cell's search, that the latest probe's model took
        self.all_models: list[int] | None = None

    def run(self, aims: Aims) -> Iterator[None]:
        """It yields whenever the deadline has passed."""
        self.log2_guess = yield from self._climb(aims)
        if self.empty and self.all_models is None:
            yield from self._price_models(aims)
            yield from self._check_guess(aims, self.log2_guess)
            yield from self._price_listing(aims, self.log2_guess)

    def _price_models(self, aims: Aims) -> Iterator[None]:
        """The first models may be far cheaper than the rest. Dear ones leave no such doubt."""
        level = max(0, self.filled - aims.cell_size.bit_length() + 1)
        most = max(tuned.PRICING_SHARE * self.solvers.steps, tuned.PRICING_STEPS)
        spent, found = 0.0, 0
        while found < (aims.models if spent < most else min(aims.models, tuned.TRIAL_MODELS)):
            spent += yield from self._steps_a_model(level, 1)
            if self.counter.is_exhausted:
                break
            found += 1
        self.model_steps = spent / max(found, 1)
        if self.counter.is_exhausted and (size := self.counter.size):
            # The whole cell says more than its luckiest model, and a larger one is cheaper a model.
            self.model_steps *= math.sqrt(min(size / aims.cell_size, 1))
            self.log2_guess = level + math.log2(size * tuned.FIRST_FILL)

    def _check_guess(self, aims: Aims, log2_guess: float) -> Iterator[None]:
        """A listing on a guess far too low is all waste, and `empty` may be no more than likely."""
        while self.empty != self._refuted and (price := self._price_if_listed(aims, log2_guess)):
            if not (yield from self._probe(self.empty, 1, tuned.LISTING_DOUBT_SHARE * price)):
                return
            self.filled, self.empty = self.empty, self.empty + 2
            self.log2_guess = log2_guess = max(log2_guess, self.filled + 0.5)

    def _price_if_listed(self, aims: Aims, log2_guess: float) -> float:
        """0 if the rounds look the cheaper."""
        rounds = aims.cells * (self.hardest + aims.cell_size * self.model_steps)
        price = _listing_steps(self.filled, log2_guess, self.unhashed_steps)
        return price if price < tuned.LISTING_WORTH * rounds else 0

    def _price_listing(self, aims: Aims, log2_guess: float) -> Iterator[None]:
        """The first models often lie close together, and cost a tenth of the rest or less. So while
        listing looks the cheapest, it lists on, until it has done a share of the work."""
        start = self.solvers.steps
        while price := self._price_if_listed(aims, log2_guess):
            end = start + tuned.LISTING_TRIAL_SHARE * price / aims.cores
            if 2 * self.solvers.steps > start + end:
                return
            if end > self.deadline:  # Given the guess, another engine may answer first.
                yield
            steps = yield from self._steps_a_model(0, 2**61, end - self.solvers.steps)
            if self.counter.is_exhausted:
                self.all_models = sorted(self.counter.inside_from(0))
                return
            self.unhashed_steps = max(self.unhashed_steps, steps)
            if self.counter.size > 2 ** (log2_guess + 1):  # more than the price allows for
                self.log2_guess = log2_guess = math.log2(self.counter.size)

    def _climb(self, aims: Aims) -> Generator[None, None, float]:
        """Returns the guess, or -1 if it needs none."""
        if self.filled < 0 and not (yield from self._probe(0, 1, math.inf)):
            self.empty = 0
            return -1.0
        self.filled = max(self.filled, 0)
        if aims.may_list and self.filled < tuned.MOST_LISTED_BITS:
            steps = yield from self._steps_a_model(0, 2 * tuned.TRIAL_MODELS)
            budget = 4 * tuned.TRIAL_MODELS * steps  # Later models often come much faster.
            later = yield from self._steps_a_model(0, tuned.SHARING_MODELS, budget)
            self.unhashed_steps = min(steps, later)
        least = tuned.PROBE_STEPS + 10 * self.solvers.problem.size
        last_share = tuned.PROBE_LAST_SHARE * max(aims.cells / aims.cores, 1)
        ceiling, up, down, spent_above, listed = self.empty, 4, 4, 0.0, 0
        while self.empty - self.filled > 2:
            budget, before = least + tuned.PROBE_GROWTH * self.hardest, self.solvers.steps
            limit = 8 << min(self.filled, tuned.MOST_LISTED_BITS)
            is_new = listed < limit and self.filled < tuned.MOST_LISTED_BITS
            until_listing = (is_new * limit * self.unhashed_steps or math.inf) / 4
            until_listing -= self._earlier_steps + before
            if until_listing <= 0:
                listed = limit  # That is no dearer than to go on.
                size = yield from self._probe(0, limit, least + limit * self.unhashed_steps)
                if size is None:  # The first models were the easy ones.
                    self.unhashed_steps = 3 * (self.solvers.steps - before) / self.counter.size
                elif size < limit:
                    self.all_models = self.counter.list_cell(0, limit)
                    return -1.0
                elif limit >= tuned.PRICING_LISTED_MODELS:
                    self.unhashed_steps = (self.solvers.steps - before + 1) / limit
                continue
            is_above = (
                spent_above + budget < 2 * least + before / 8
                and self.empty - down > self.filled + 2
            )
            # Reducing so many rows may alone cost more than the budget.
            is_above = is_above and self.empty**3 < 1000 * budget
            step = min(up, (min(ceiling, self.empty) - self.filled) // 2)
            level = self.empty - down if is_above else self.filled + max(step, 2)
            size, share = yield from self._look_for_model(
                level, budget if is_above or step >= 2 else until_listing, aims
            )
            cost = self.solvers.steps - before
            if is_above:
                spent_above += cost
                down = 2 * down if size is not None and 4 * cost < budget else max(down // 2, 2)
            elif size is None:
                ceiling = level
            else:
                self.hardest = max(self.hardest / 2, cost / share)
                up = 2 * max(step, 1) if 2 * cost < budget else max(step, 4)
            self.filled = max(self.filled, level) if size else self.filled
            self.empty = min(self.empty, level) if size == 0 else self.empty
            ceiling = ceiling if ceiling > self.filled else self.empty
            share = self._model_share if size and self.solvers.leader == TREE else 0
            is_dear = share >= last_share and cost > share * tuned.PROBE_DEAR_CELL_STEPS
            if is_dear and self.empty - self.filled > 2:
                self.hardest = max(self.hardest, cost / share / 2)
                bits = -tuned.PROBE_LEVELS_A_BIT * math.log2(share)
                self.empty = min(self.empty, level + 2 + round(bits))
                break
        return max(0, (self.filled + self.empty - 1) / 2)

    def _steps_a_model(
        self, level: int, models: int, budget: float = math.inf
    ) -> Generator[None, None, float]:
        before, seen = self.solvers.steps, self.counter.models_seen
        known = self.counter.count_within(0, level, False, 2**62) or self.counter.size
        yield from self._probe(level, known + models, budget)
        return (self.solvers.steps - before) / max(self.counter.models_seen - seen, 1)

    def _look_for_model(
        self, level: int, budget: float, aims: Aims
    ) -> Generator[None, None, tuple[int | None, float]]:
        """The size up to 1, and the share of the search that it rests on.

        Before one small round, a whole search would cost as much as the price could save.
        """
        is_even = self._model_share >= tuned.PROBE_EVEN_SHARE
        is_short = aims.cells * aims.cell_size <= tuned.PROBE_FEW_MODELS
        may_stop = level <= self.filled + 4 and (is_even or is_short)
        start = self.solvers.steps
        while (spent := self.solvers.steps - start) < budget:
            steps = max(tuned.PROBE_STEPS, spent / 8) if may_stop else budget
            size = yield from self._probe(level, 1, min(steps, budget - spent))
            if size:
                self._model_share = self.counter.searched
            if size is not None:
                self._refuted = self._refuted if size else level
                return size, 1
            if may_stop and self.counter.searched > tuned.PROBE_ENOUGH_SHARE:
                return 0, self.counter.searched
        return None, 1

    def _probe(self, level: int, limit: int, budget: float) -> Generator[None, None, int | None]:
        self.level, end = level, self.solvers.steps + budget
        while self.solvers.steps < end:
            steps = min(end, self.deadline) - self.solvers.steps
            if (size := self.counter.count_within(steps, level, False, limit)) is not None:
                return size
            if self.solvers.steps >= self.deadline:
                yield
        return None
