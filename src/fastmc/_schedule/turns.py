"""Gives the engines turns with budgets that double, until one answers.

The guarantee survives the choices made here. Simplification and exact counting keep the count.
Every budget counts steps, and a turn never sees the seed. So the choice of engine, and the problem
that it estimates, are independent of the seed, of the clock and of the jobs.
"""

from __future__ import annotations

import math
import time
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.contract import (
    Answer,
    Budget,
    Engine,
    Facts,
    OutOfTurns,
    Plan,
    Turn,
    answer_of,
)
from fastmc._engines.monitor import Monitor
from fastmc._model.literals import clause_count
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._parallel import trace
from fastmc._parallel.children import stopping_children
from fastmc._schedule.wiring import Entry, entries_for
from fastmc._simplify.pipeline import simplify


class _Overtaken(Exception):
    """Ends the turn in hand, since an engine in another process has the answer."""


def answer(problem: Problem, plan: Plan, seed: int, monitor: Monitor) -> Answer:
    is_worth_a_look = problem.size > tuned.DNF_LEAST_LITERALS or plan.engine == "montecarlo"
    if is_worth_a_look and plan.engine != "hashing" and not plan.compiles:
        from fastmc._simplify.tseitin import as_dnf

        if dnf := as_dnf(problem, monitor.checkpoint):
            from fastmc._schedule.dnf import answer_dnf

            monitor.publish(f"a DNF of {clause_count(dnf[1])} terms")
            if found := answer_dnf(*dnf, plan, monitor, partial(_by_turns, seed)):
                return found
    return _by_turns(seed, problem, plan, monitor, Facts())


def _by_turns(seed: int, problem: Problem, plan: Plan, monitor: Monitor, known: Facts) -> Answer:
    given = problem
    monitor.enter("simplifying")
    if plan.simplify:
        problem = simplify(problem, monitor.checkpoint)
        monitor.publish(f"simplified to {_describe(problem)}")
    with stopping_children():
        turn = _Schedule(plan, seed, monitor, known).run(problem)
    if not turn.answer:
        return answer(turn.left, replace(plan, engine="exact"), seed, monitor)
    count = turn.answer.count
    may_vary = plan.engine == "exact" and monitor.jobs > 1 and not plan.samples
    if may_vary and not isinstance(count, int) and count.is_near_a_tie():
        monitor.jobs = 1  # Cores that share a search add its terms in any order.
        return _by_turns(seed, given, plan, monitor, known)
    trace.record("end")
    return turn.answer


class _Schedule:
    def __init__(self, plan: Plan, seed: int, monitor: Monitor, known: Facts) -> None:
        self._plan, self._seed, self._monitor = plan, seed, monitor
        self._engines: dict[str, Engine] = {}
        self._known = known
        self._needs: dict[str, float] = {}  # by engine, as of its latest turn
        self._early: Answer | None = None
        self._narrowing_seconds: dict[str, float] = {}

    def run(self, problem: Problem) -> Turn:
        self._monitor.watcher, self._monitor.is_planned_for_cores = self._poll, self._plan.cores > 1
        try:
            turn = self._take_turns(problem)
            if turn.answer and not turn.answer.guarantee.exact:
                # An estimate stands only if no earlier turn, run on a spare core, has the answer.
                earlier = [engine.finish() for engine in self._engines.values()]
                return replace(turn, answer=next(filter(None, earlier), turn.answer))
            return turn
        except _Overtaken:
            return Turn(left=problem, answer=self._early)
        finally:
            self._monitor.watcher, self._monitor.busy_cores = None, 0
            self._monitor.fill_with(None)

    def _take_turns(self, problem: Problem) -> Turn:
        steps, entries, monitor = tuned.FIRST_STEPS, entries_for(self._plan), self._monitor
        first_form = problem
        while True:
            costs, has_changed, first_form = [], problem != first_form, problem
            for entry in entries:
                if problem.solved:
                    return Turn(left=problem, answer=answer_of(problem))
                engine, started = self._engine_of(entry), monitor.elapsed()
                monitor.enter(engine.phase)
                turn = self._advance(entry, problem, steps)
                if is_chosen := not turn.answer and self._is_last(entry, steps, turn):
                    entry, turn = self._complete(entry, turn.needs, problem, steps)
                elif not turn.answer:
                    self._narrow(entry.name, turn.needs, is_last=False)
                costs.append(f"{entry.name} {monitor.elapsed() - started:.3f} s")
                if turn.answer or is_chosen:
                    monitor.publish(f"{', '.join(costs)}, which answered")
                    return turn
                if has_changed:  # A simplifier that gains takes long turns.
                    engine.run_on()
                problem, before = turn.left, problem
                # While the first engine settles part after part, the others' set-up would be waste.
                if entry is entries[0] and (
                    tuned.LARGE_PROBLEM < problem.size < tuned.SETTLING_GAIN * before.size
                ):
                    break
            monitor.publish(f"{', '.join(costs)}; left: {_describe(problem)}")
            steps *= 2
            if 2 * steps > self._plan.most_steps:
                raise OutOfTurns

    def _advance(self, entry: Entry, problem: Problem, steps: int) -> Turn:
        budget = Budget(steps=steps, share=entry.share_in(self._plan))
        turn = self._engines[entry.name].advance(problem, budget, self._known)
        self._take_in(entry.name, turn)
        return turn

    def _is_last(self, entry: Entry, steps: int, turn: Turn) -> bool:
        """Once the last estimate has a price too, the cheaper one gets the last one's worth."""
        last, needs = entries_for(self._plan)[-1], self._needs | {entry.name: turn.needs}
        price, worth, rounds = turn.needs, entry.worth, needs.pop(last.name, math.inf)
        if rounds < math.inf and (entry is last or price < tuned.ROUNDS_OVERRUN * rounds):
            price = min([rounds, *(each / tuned.ROUNDS_OVERRUN for each in needs.values())])
            worth = last.worth
        return bool(turn.answer) or price <= worth * steps * self._plan.cores

    def _complete(
        self, entry: Entry, needs: float, problem: Problem, steps: int
    ) -> tuple[Entry, Turn]:
        """A plan for more cores gets here sooner. So that it seldom loses an exact count by that,
        the exact engine gets one more turn, beside the estimate."""
        entry, needs = self._cheapest(entry, needs, problem, steps)
        first = entries_for(self._plan)[0]
        for name in self._engines.keys() - {first.name}:
            self._engines[name].close()
        self._count_busy_cores()
        is_long = needs > tuned.EXACT_BESIDE * steps * max(self._plan.cores, 2)
        if first.runs_ahead and is_long:
            turn = self._advance(first, problem, 2 * steps)
            if turn.answer:
                return first, turn
        self._engines[first.name].close()
        self._count_busy_cores()
        self._narrow(entry.name, needs, is_last=True)
        self._monitor.start_completing(needs * tuned.SECONDS_PER_STEP)
        self._take_in(entry.name, turn := self._engines[entry.name].complete(self._seed, steps))
        return entry, turn

    def _cheapest(
        self, entry: Entry, needs: float, problem: Problem, steps: int
    ) -> tuple[Entry, float]:
        """Each estimate that comes earlier gets a last turn, now that there is a cost to beat.

        One on its own core is in a turn of so many `steps`, which may not be worth the wait.
        """
        entries, cores = entries_for(self._plan), self._plan.cores
        for rival in entries[: entries.index(entry)]:
            budget = Budget(steps=int(tuned.LAST_TURN * needs / cores), share=rival.share)
            if rival.worth and budget.steps > (steps if cores >= rival.own_core_from else 0):
                turn = self._engine_of(rival).advance(problem, budget, self._known)
                self._take_in(rival.name, turn)
                if turn.needs < tuned.ROUNDS_OVERRUN * needs:
                    entry, needs = rival, turn.needs
        return entry, needs

    def _narrow(self, name: str, needs: float, is_last: bool) -> None:
        """Bounds get a share of the time so far, or before the last turn of the time to come."""
        elapsed = self._monitor.elapsed()
        ahead = needs * tuned.SECONDS_PER_STEP / self._monitor.jobs
        is_far = 50 * elapsed < ahead < math.inf
        seconds = elapsed * (tuned.BOUNDS_SHARE_IF_FAR if is_far else tuned.BOUNDS_SHARE)
        if is_last:  # At a wide tolerance, bounds on both sides cost as much as the answer.
            worth = 1 if self._plan.epsilon < 0.5 else 0.5 if self._plan.delta < 0.01 else 0
            wait = ahead * self._engines[name].share_before_bounds()
            patience = min(tuned.BOUNDS_IF_SECONDS_AHEAD, (self._monitor.timeout or math.inf) / 10)
            seconds = tuned.BOUNDS_SHARE * ahead * worth * (wait > patience)
        seconds -= self._narrowing_seconds.get(name, 0)
        start = min(tuned.BOUNDS_AFTER_SECONDS, (self._monitor.timeout or math.inf) / 10)
        is_due = ahead > tuned.BOUNDS_IF_SECONDS_AHEAD and (is_last or elapsed > start)
        if is_due and seconds > 0 and not self._plan.samples:
            self._engines[name].narrow(self._seed, time.monotonic() + seconds)
            spent = self._monitor.elapsed() - elapsed
            self._narrowing_seconds[name] = self._narrowing_seconds.get(name, 0) + spent

    def _engine_of(self, entry: Entry) -> Engine:
        if entry.name not in self._engines:
            plan, monitor = self._plan, self._monitor
            may_move = entry.runs_ahead and plan.engine == "auto" and not plan.samples
            if may_move and 1 < plan.cores < entry.own_core_from:
                from fastmc._schedule.gaps import InGaps

                self._engines[entry.name] = InGaps(entry, plan, monitor)
            elif may_move and monitor.jobs > 1:
                from fastmc._schedule.background import Background

                self._engines[entry.name] = Background(entry, plan, monitor)
            else:
                self._engines[entry.name] = entry.new_engine(plan, monitor)
        return self._engines[entry.name]

    def _take_in(self, name: str, turn: Turn) -> None:
        facts, self._needs[name] = turn.facts, turn.needs
        self._known = replace(self._known, **{k: v for k, v in vars(facts).items() if v})
        self._monitor.proved_at_least(facts.at_least)
        self._count_busy_cores()
        if spent := [f"{number:,} {kind}" for kind, number in (turn.work or {}).items() if number]:
            needs = f"; expects to need {turn.needs:.2g} steps" * (turn.needs < math.inf)
            self._monitor.publish(f"{name}: {', '.join(spent)}{needs}")

    def _poll(self) -> None:
        for engine in self._engines.values():
            if found := engine.poll():
                self._early = found
                raise _Overtaken
        self._count_busy_cores()

    def _count_busy_cores(self) -> None:
        self._monitor.busy_cores = sum(engine.busy_cores for engine in self._engines.values())
        self._monitor.fill_gaps()


def _describe(problem: Problem) -> str:
    return f"{problem.num_vars} variables, {problem.roles.count(SUPPORT)} in the support"
