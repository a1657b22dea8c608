"""The engines of counts and of samples, in the order of their turns."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.contract import Engine, Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.record import Record
from fastmc._schedule import shares


class Entry(Record):
    """`counts`, `samples` and `compiles` name a class in fastmc. It is imported when its turn
    comes, since start-up is most of a small count's time.

    It takes part if `--engine` names it, or if it `joins` the plan. It is told to complete once it
    needs at most `worth` full turns. If it `runs_ahead`, its turns may go to a spare core. From
    `own_core_from` cores on, it is taken to have one of its own, and gets whole turns.
    """

    name: str
    counts: str
    samples: str | None = None
    compiles: str | None = None
    joins: Callable[[Plan], object] = lambda plan: plan.engine == "auto" and plan.simplify
    is_choice: bool = True
    share: Callable[[int, int], float] = shares.whole
    worth: float = 0
    runs_ahead: bool = False
    own_core_from: float = float("inf")

    def share_in(self, plan: Plan) -> Callable[[int, int], float]:
        if self.name == plan.engine:
            return shares.whole
        return (
            partial(shares.beside, self.share) if plan.cores >= self.own_core_from else self.share
        )

    def new_engine(self, plan: Plan, monitor: Monitor) -> Engine:
        kind = self.compiles if plan.compiles else self.samples if plan.samples else self.counts
        module, _, name = f"fastmc.{kind}".rpartition(".")
        engine: Engine = getattr(__import__(module, fromlist=[name]), name)(plan, monitor)
        return engine


_SIMPLIFIER = "_engines.simplifier.SimplifyingEngine"
ENTRIES = [
    Entry(name="exact", counts="_engines.exact.engine.ExactEngine",
          samples="_sampling.walking.RecordingEngine", share=shares.exact, runs_ahead=True,
          compiles="_circuits.engine.CompilingEngine", own_core_from=tuned.CORES_FOR_EXACT),
    Entry(name="montecarlo", counts="_engines.montecarlo.engine.MonteCarloEngine",
          samples="_sampling.rejection.RejectionEngine", share=shares.pilot,
          worth=tuned.DRAWS_WORTH, own_core_from=tuned.CORES_FOR_A_PILOT),
    Entry(name="ganak", counts="_engines.ganak.GanakEngine", is_choice=False,
          joins=lambda plan: plan.exact_seconds),
    Entry(name="simplifying", counts=_SIMPLIFIER, samples=_SIMPLIFIER, compiles=_SIMPLIFIER,
          is_choice=False, joins=lambda plan: plan.simplify, share=shares.simplifier),
    Entry(name="hashing", counts="_engines.hashing.engine.HashingEngine",
          samples="_sampling.hashing.CellEngine", joins=lambda plan: plan.engine == "auto",
          share=shares.trial, worth=tuned.ROUNDS_WORTH),
]  # fmt: skip


def engine_names() -> list[str]:
    return ["auto", *(entry.name for entry in ENTRIES if entry.is_choice)]


def entries_for(plan: Plan) -> list[Entry]:
    entries = [entry for entry in ENTRIES if entry.name == plan.engine or entry.joins(plan)]
    if plan.samples:  # A formula with few models is listed before it is worth simplifying further.
        return sorted((each for each in entries if each.samples), key=lambda e: not e.is_choice)
    return entries
