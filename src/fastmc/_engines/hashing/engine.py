"""Probes a trial hash, and hashes to the end once the schedule finds that worth its cost."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Budget, Engine, Facts, Plan, Turn, answer_of
from fastmc._engines.hashing.bounding import Bounder, Reporter
from fastmc._engines.hashing.counting import Counting
from fastmc._engines.hashing.probes import Aims, Findings
from fastmc._engines.hashing.solvers import TREE, Solvers
from fastmc._engines.hashing.trial import Trial, TrialBeside
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError
from fastmc._model.problem import NO_MODELS, Problem
from fastmc._model.record import replace
from fastmc._model.result import EXACT, Guarantee
from fastmc._simplify.clausal import without_linear
from fastmc._simplify.pipeline import with_compressed
from fastmc.parameters import Parameters
from fastmc.parameters._sequential import sequential

_HOW = "Method {method}, seed {seed}: rounds {rounds}, thresh {thresh}, SAT calls {sat_calls}"


class HashingEngine(Engine):
    """With nothing to simplify and no rival, it hashes the problem as it stands, with no trial."""

    _parameters: Parameters

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        if plan.cannot_hash and plan.engine != "auto":
            raise OptionError(f"hashing cannot be used: {plan.cannot_hash}")
        if plan.cannot_hash:
            monitor.warn(f"hashing is left out, since {plan.cannot_hash}")
        elif plan.parameters:
            self._parameters = plan.parameters
        self._guarantee = Guarantee(
            by="hashing", epsilon=plan.epsilon, of_counts=_HOW, of_samples="by hashing"
        )
        self._given = self._tried = NO_MODELS
        self._form: Problem | None = None  # the given one, without weights or linear constraints
        self._trial: Trial | None = None
        self._bounder: Bounder | None = None
        self._counting: Counting | None = None

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        if problem.linear and budget.steps < tuned.ENCODING_START * problem.size:
            return Turn(left=problem)
        if problem != self._given and not self._plan.cannot_hash:
            encoded = without_linear(problem, self._monitor.checkpoint)
            self._given, self._form = problem, self._without_weights(encoded)
        if self._form is None:
            return Turn(left=problem)
        if not self._plan.simplify and self._plan.exact_seconds is None:
            return Turn(left=problem, needs=0)
        compressed = known.compressed
        if self._trial is None or self._form != self._tried:
            if budget.steps < tuned.HASHING_START * self._form.size:
                return Turn(left=problem)
            compressed = with_compressed(self._form, compressed, self._monitor.checkpoint)
            self._tried, form = compressed
            if form.solved:
                return self._answered(answer_of(form))
            if self._trial:
                self._trial.hand_over()
            self._trial = self._new_trial(form, known)
        trial = self._trial
        trial.may_run_ahead = known.simplifying_cores < self._plan.cores
        facts = replace(trial.advance(budget), compressed=compressed)
        found, needs, self.busy_cores = trial.found, math.inf, trial.busy_cores
        if found.all_models is not None:
            listed = self._listed(trial.problem, found.all_models)
            return replace(self._answered(listed), work=found.work)
        if found.is_done:
            needs = self._needs(found)
        if found.log2_guess is not None:
            facts = replace(facts, guess=trial.problem.factor << max(0, int(found.log2_guess)))
        return Turn(left=problem, facts=facts, work=found.work, needs=needs)

    def narrow(self, seed: int, deadline: float) -> None:
        if (trial := self._trial) is None or trial.found.filled < 0:
            return
        if trial.found.is_done:  # Only now, since another engine may answer in the first turns.
            self._advise(trial.found)
        # The cells' evidence has one share of delta, so it stays with the form that it began on.
        if not self._bounder or not (
            self._bounder.has_begun or self._bounder.problem is trial.problem
        ):
            solvers = Solvers(trial.problem, "native", self._monitor.checkpoint, trial.found.leader)
            reporter = Reporter(trial.problem, self._plan.delta, self._plan.rounding, self._monitor)
            self._bounder = Bounder(solvers, seed, reporter, self._bounder)
        if trial.found.log2_guess is None:
            self._bounder.sight(max(0, trial.found.filled - 1), deadline)
        else:
            self._bounder.narrow(trial.found.log2_guess, deadline)

    def share_before_bounds(self) -> float:
        is_sequential = self._parameters.method == "sequential"
        return min(tuned.CELLS_FOR_AN_INTERVAL / self._parameters.rounds, 1) if is_sequential else 1

    def complete(self, seed: int, steps: int) -> Turn:
        assert self._form
        trial, self._trial, self._bounder = self._trial, None, None
        solvers = (
            trial.solvers()
            if trial
            else Solvers(self._form, self._plan.solver, self._monitor.checkpoint)
        )
        solvers.allow(self._plan.solver)
        guess = trial.found.log2_guess if trial else None
        most_listed = 0
        if trial and guess is not None:
            calls = self._parameters.rounds * self._parameters.thresh
            self._advise(trial.found)
            worth = tuned.LISTING_WORTH * self._cost(trial.found)
            if trial.found.listing_steps() < worth or guess <= math.log2(calls):
                bits = min(guess + tuned.LISTING_MARGIN, max(guess + 3, tuned.MOST_LISTED_BITS + 1))
                most_listed = max(3 * calls, int(2**bits))
            self._parameters = _suited(self._parameters, trial.found, self._plan.cores)
        found = self._run(solvers, guess, most_listed, seed)
        return replace(self._answered(found), work=solvers.take_work())

    def close(self) -> None:
        if self._trial:
            self._trial.close()
        self.busy_cores = 0

    def _new_trial(self, form: Problem, known: Facts) -> Trial:
        size, cores = self._cell_size(), self._plan.cores
        models = int(tuned.TRIAL_MODELS_SHARE * self._models_needed() / max(cores / 2, 1))
        models = max(tuned.TRIAL_MODELS, min(models, size // 2, tuned.MOST_TRIAL_MODELS))
        cells, may_list = self._models_needed() // size, self._plan.engine == "auto"
        aims = Aims(cells=cells, cell_size=size, models=models, cores=cores, may_list=may_list)
        return (TrialBeside if cores > 1 else Trial)(form, aims, self._monitor, known, self._trial)

    def _without_weights(self, problem: Problem) -> Problem | None:
        if not problem.weights:
            return problem
        from fastmc._engines.hashing.chains import without_weights

        has_rivals = self._plan.engine == "auto" and self._plan.simplify
        most_bits = tuned.MOST_CHAIN_BITS if has_rivals else math.inf
        return without_weights(problem, self._plan.rounding, most_bits, self._monitor.checkpoint)

    def _answered(self, found: Answer) -> Turn:
        if self._given.weights and found.count:  # They were rounded.
            found = replace(found, guarantee=self._guarantee)
        return Turn(left=self._given, answer=found)

    def _run(self, solvers: Solvers, guess: float | None, most_listed: int, seed: int) -> Answer:
        number, is_exact = self._count(solvers, guess, most_listed, seed)
        guarantee = EXACT if is_exact else self._guarantee
        return Answer(count=number * solvers.problem.factor, guarantee=guarantee)

    def _listed(self, problem: Problem, models: list[int]) -> Answer:
        return Answer(count=len(models) * problem.factor)

    def _count(
        self, solvers: Solvers, guess: float | None, most_listed: int, seed: int
    ) -> tuple[int, bool]:
        self._counting = Counting(solvers, self._parameters, self._plan, seed, self._monitor)
        return self._counting.count(guess, most_listed)

    def poll(self) -> None:
        if self._counting:
            self._counting.poll()
        elif self._trial:
            self._monitor.level, self.busy_cores = self._trial.level, self._trial.busy_cores

    def _cell_size(self) -> int:
        return self._parameters.thresh

    def _models_needed(self) -> int:
        return self._parameters.rounds * self._parameters.thresh

    def _cost(self, trial: Findings) -> float:
        return _steps_of(self._parameters, trial)

    def _needs(self, trial: Findings) -> float:
        return min(self._cost(trial), trial.listing_steps()) if trial.empty else 0

    def _advise(self, trial: Findings) -> None:
        needs = self._needs(trial)
        is_slow = needs * tuned.SECONDS_PER_STEP > tuned.SLOW_ROUNDS_SECONDS * self._monitor.jobs
        if is_slow and self._parameters.method != "sequential" and not self._plan.samples:
            other = sequential(self._parameters.epsilon, self._parameters.delta)
            if 3 * _steps_of(other, trial) < needs:
                self._monitor.advise("--method sequential should be several times as fast here")


def _suited(parameters: Parameters, trial: Findings, cores: int) -> Parameters:
    """Sequential cells of any size are sound, and the trial depends on no seed, solver or clock."""
    if parameters.method != "sequential":
        return parameters
    # The dearer a cell is in itself, the more models it should hold. Cores would rather have many.
    fixed_cost = max(trial.hardest / (trial.model_steps + 1) / cores, 1)
    gap = math.log1p(min(parameters.epsilon, 0.8))
    mean = tuned.CELL_MEAN_A_ROOT * math.sqrt(fixed_cost / gap**3)
    mean = min(mean, max(tuned.TREE_CELL_MEAN, tuned.MOST_CELL_MEAN_FACTOR / gap**2))
    least = max(round(mean), tuned.TREE_CELL_MEAN * (trial.leader == TREE))
    return sequential(parameters.epsilon, parameters.delta, least)


def _steps_of(parameters: Parameters, trial: Findings) -> float:
    is_sequential = parameters.method == "sequential"
    power, waste = (
        (tuned.SEQUENTIAL_POWER, 1) if is_sequential else (tuned.CELLS_POWER, tuned.ROUND_WASTE)
    )
    return math.pow(parameters.rounds, power) * trial.cell_steps(waste * parameters.thresh)
