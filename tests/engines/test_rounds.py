"""A round's answer is what brute force gives for the same hash, however the work is divided."""

import functools
import random

import brute_force
import formulas
import pytest
import twins

import fastmc
from fastmc._engines.hashing import sharing as board
from fastmc._engines.hashing.estimates import Estimates
from fastmc._engines.hashing.rounds import Rounds
from fastmc._engines.hashing.worker import Abandoned, Desk, Reply
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import from_formula
from fastmc.parameters import choose


class ErraticWorkers:
    """Workers in this process that stop and report at random, and answer in a random order."""

    def __init__(self, desk, cores, shares_models, rng):
        self.slots = self.cores = cores
        self.shares_models = shares_models
        self.cubes_seen = 0
        self._desks = [desk.copy() for _ in range(cores)]
        self._tasks = {}
        self._rng = rng

    def submit(self, slot, task, known=()):
        self._tasks[slot] = task, known
        self.cubes_seen += bool(task[2])

    def collect(self):
        slot = self._rng.choice(sorted(self._tasks))
        desk, (task, known) = self._desks[slot], self._tasks[slot]
        try:
            size = desk.answer(task, lambda: self._maybe_pause(desk), known)
            del self._tasks[slot]
        except Abandoned:
            size = None
        return [desk.reply(task, size, self.shares_models)]

    def _maybe_pause(self, desk):
        if desk.has_news and self.shares_models and self._rng.random() < 0.3:
            raise Abandoned


@pytest.mark.parametrize(("cores", "shares"), [(1, True), (2, True), (9, True), (8, False)])
def test_each_round_matches_brute_force(cores, shares, monkeypatch):
    monkeypatch.setattr(board, "SHARE_AFTER_SECONDS", 0)
    cubes = hashed = 0
    for seed in range(120):
        rng = random.Random(seed)
        problem = from_formula(fastmc.Formula(**formulas.small_case(seed, 14)))
        if problem.solved:
            continue
        width, points = len(problem.support()), brute_force.problem_models(problem)
        densities = [rng.choice((4000, 20000))] * width if seed % 3 == 0 else []
        thresh, guess = rng.choice((1, 3, 8, 20)), rng.choice((None, 0, 5, 20))
        numbers = range(rng.choice((1, 3)))
        workers = ErraticWorkers(Desk(problem, seed, densities), cores, shares, rng)
        answers = list(Rounds(numbers, thresh, problem, guess, workers, Monitor(choose())))
        assert sorted(number for number, _, _ in answers) == list(numbers)
        for number, level, size in answers:
            rows = [twins.row(width, seed, number, i, *densities[i : i + 1]) for i in range(50)]
            assert (level, size) == twins.round_answer(points, rows.__getitem__, thresh), seed
            hashed += level > 0
        cubes += workers.cubes_seen
    assert hashed > 50
    assert (cubes > 50) == (shares and cores > 1)


class MockWorkers:
    """Answers from a set of points, with no solver, and in any order."""

    def __init__(self, points, rows, cores, rng):
        self.slots = self.cores = cores
        self.shares_models = rng.random() < 0.5
        self._points, self._rows, self._rng = points, rows, rng
        self._tasks = {}

    def submit(self, slot, task, known=()):
        self._tasks[slot] = task

    def collect(self):
        slots = self._rng.sample(
            sorted(self._tasks), min(len(self._tasks), self._rng.randint(1, 3))
        )
        return [self._reply(self._tasks.pop(slot)) for slot in slots]

    def _reply(self, task):
        number, (level, index, limit), cube = task
        rows = [self._rows(number, i) for i in range(level)]
        rows = [(c, odd ^ (index >> (level - 1 - i) & 1)) for i, (c, odd) in enumerate(rows)]
        found = twins.satisfying(self._points, rows + [([column], value) for column, value in cube])
        size = min(len(found), limit)
        return Reply(task=task, size=size, final=True, models_seen=0, sat_calls=0, models=[])


def test_any_number_of_slots_and_any_order_of_replies(monkeypatch):
    @functools.cache
    def rows(number, index):
        rng = random.Random(1000 * number + index)
        return [column for column in range(6) if rng.random() < 0.5], rng.random() < 0.5

    monkeypatch.setattr(board, "SHARE_AFTER_SECONDS", 0)
    problem = from_formula(fastmc.Formula([range(1, 7)]))
    for seed in range(500):
        rng = random.Random(seed)
        points, thresh = set(rng.sample(range(64), rng.randint(0, 64))), rng.choice((1, 1, 1, 5))
        numbers = rng.sample(range(50), rng.choice((1, 1, 3)))
        workers = MockWorkers(points, rows, rng.randint(1, 64), rng)
        guess = rng.choice((None, 0, 0, 3, 9))
        answers = Rounds(numbers, thresh, problem, guess, workers, Monitor(choose()))
        expected = [
            (n, *twins.round_answer(points, functools.partial(rows, n), thresh)) for n in numbers
        ]
        assert sorted(answers) == sorted(expected), seed


@pytest.mark.parametrize("seed", range(12))
def test_a_count_is_the_median_of_all_its_rounds(seed):
    clauses, chosen = formulas.triples(4), choose(0.8, 0.01)
    points, values = brute_force.models(12, clauses), []
    for number in range(chosen.rounds):
        rows = [twins.row(12, seed, number, index) for index in range(30)]
        level, size = twins.round_answer(points, rows.__getitem__, chosen.thresh)
        values.append(max(size, chosen.rnd) * 2**level)
    result = fastmc.count(clauses, delta=0.01, seed=seed, simplify=False)
    assert result.count == sorted(values)[chosen.rounds // 2]


def test_a_partial_interval_holds_the_final_one_whatever_the_other_rounds_give():
    chosen, rng = choose(0.8, 0.001), random.Random(0)
    for _ in range(100):
        estimates, intervals = Estimates(chosen), []
        for _ in range(chosen.rounds):
            estimates.add(rng.randint(5, 9), rng.randrange(chosen.thresh))
            intervals.append(estimates.interval(3))
        assert intervals[:6] == [None] * 6
        lower, upper = intervals[-1]
        assert all(low <= lower and upper <= high for low, high in intervals[6:])
