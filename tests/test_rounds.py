"""A round's answer is what brute force gives for the same hash, however the work is divided."""

import random

import brute_force
import formulas
import pytest
import twins

import fastmc
from fastmc._counting import board
from fastmc._counting.desk import Abandoned, Desk
from fastmc._counting.estimates import Estimates
from fastmc._counting.monitor import Monitor
from fastmc._counting.rounds import Rounds
from fastmc._simplify.problem import from_formula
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
