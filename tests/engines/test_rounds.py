"""A round's answer is what brute force gives for the same hash, however the work is divided."""

import functools
import random
from collections import Counter

import brute_force
import formulas
import pytest
import twins

import fastmc
from fastmc import _tuning as tuned
from fastmc._core import log_sat_search
from fastmc._engines.hashing.cells import Hashes
from fastmc._engines.hashing.estimates import Estimates
from fastmc._engines.hashing.flexmc import approxmc6
from fastmc._engines.hashing.halving import Halver
from fastmc._engines.hashing.rounds import run_searches
from fastmc._engines.hashing.solvers import LEARNING, TREE, Solvers
from fastmc._engines.hashing.worker import CellWorker, Reply, Task
from fastmc._model.problem import from_formula
from fastmc._parallel.workers import Interrupted
from fastmc.parameters import choose

pytestmark = pytest.mark.kernels


def answers(hashes, pool, numbers, thresh, level):
    def numbered(number):
        return number, (yield from log_sat_search(thresh, level))

    return dict(run_searches(hashes, pool, lambda reply: None, [(n, numbered(n)) for n in numbers]))


class ErraticPool:
    """Workers in this process that stop and report at random, and answer late and out of turn."""

    def __init__(self, worker, slots, sends_news, rng):
        self.slots, self.sends_news, self.cubes_seen = slots, sends_news, 0
        self._workers = [worker(self._maybe_pause) for _ in range(slots)]
        self._orders, self._late = {}, []
        self._rng, self.followers = rng, set()

    def submit(self, slot, order):
        self._orders[slot] = order
        self.followers.update([slot] * (order.leader is not None))
        self.cubes_seen += bool(order.cube)

    def _maybe_pause(self):
        if self.sends_news and self._rng.random() < 0.3:
            raise Interrupted

    def collect(self):
        if self._late and (not self._orders or self._rng.random() < 0.5):
            return [self._late.pop(0)]
        self._late += self._work()
        return []

    def _work(self):
        slot = self._rng.choice(sorted(self._orders))
        self._running = self._workers[slot]
        try:
            reply = self._running.run(self._orders[slot])
        except Interrupted:
            return [(slot, news) for news in [self._running.news()] if news]
        del self._orders[slot]
        return [(slot, reply)]


@pytest.mark.parametrize(("slots", "shares"), [(1, True), (2, True), (9, True), (8, False)])
def test_each_round_matches_brute_force(slots, shares, monkeypatch):
    monkeypatch.setattr(tuned, "SHARING_STEPS", 100)
    monkeypatch.setattr(tuned, "BLIND_HALVING_STEPS", 100)
    cubes, hashed, followers = 0, 0, set()
    for seed in range(120):
        rng = random.Random(seed)
        problem = from_formula(fastmc.Formula(**formulas.small_case(seed, 14)))
        if problem.solved:
            continue
        width, points = len(problem.support()), brute_force.problem_models(problem)
        densities = [rng.choice((4000, 20000))] * width if seed % 3 == 0 else []
        thresh, numbers = rng.choice((1, 3, 8, 20)), range(rng.choice((1, 3)))
        solver, leader = rng.choice((("native", LEARNING), ("native", TREE), ("cryptominisat", 0)))
        worker = functools.partial(
            CellWorker, Solvers(problem, solver, leader=leader), True, seed, densities
        )
        pool = ErraticPool(worker, slots, shares, rng)
        hashes = Hashes(problem.support(), seed, densities, lambda: None)
        found = answers(hashes, pool, numbers, thresh, rng.choice((0, 0, 3, 15)))
        for number in numbers:
            rows = [twins.row(width, seed, number, i, *densities[i : i + 1]) for i in range(50)]
            assert found[number] == twins.round_answer(points, rows.__getitem__, thresh), seed
            hashed += found[number][0] > 0
        cubes += pool.cubes_seen
        followers |= pool.followers
    assert hashed > 50 and followers == set(range(1, slots) if shares else ())
    assert (cubes > 50) == (shares and slots > 1)


@pytest.mark.parametrize(("cube", "is_told"), [((), False), ((1,), True)])
def test_only_the_news_of_a_shared_cell_cannot_wait(cube, is_told, monkeypatch):
    monkeypatch.setattr(tuned, "QUIET_SECONDS", 10**6)
    problem = from_formula(fastmc.Formula(formulas.random_cnf(30, 40)))
    worker = CellWorker(Solvers(problem, "native", leader=LEARNING), False, 1, [], lambda: None)
    worker.run(Task(serial=1, number=0, query=(0, False, 5), cube=cube))
    told = []
    for limit in (50, 500):
        worker._counter.take_turn(limit, 10**9)
        told.append(worker.news() is not None)
    assert told == [True, is_told]


class MockPool:
    """Answers from a set of points, with no solver, and in any order.

    It stands for the hashes too.
    """

    width = 6

    def __init__(self, points, rows, slots, rng):
        self.slots, self.sends_news = slots, rng.random() < 0.8
        self._points, self._rows, self._rng = points, rows, rng
        self._tasks, self._kept = {}, {}

    def submit(self, slot, order):
        assert slot < self.slots
        self._tasks[slot] = order

    def inside(self, number, level, models):
        return set(twins.satisfying(models, [self._rows(number, i) for i in range(level)]))

    def collect(self):
        ready = self._rng.sample(sorted(self._tasks), self._rng.randint(1, len(self._tasks)))
        return [(slot, self._reply(slot)) for slot in ready]

    def _reply(self, slot):
        task = self._tasks[slot]
        cube, gifts = self._kept.get(task.serial, (task.cube, 0))
        if self.sends_news and self._rng.random() < 0.6:
            if gifts == task.gifts or len(cube) == 6:
                return Reply(task=task, final=False, models=[])
            self._kept[task.serial] = (*cube, len(cube) + 1), gifts + 1
            return Reply(task=task, final=False, models=[], given=[(*cube, -len(cube) - 1)])
        del self._tasks[slot]
        level, sibling, limit = task.query
        rows = [self._rows(task.number, i) for i in range(level)]
        rows = [(c, odd ^ (sibling and i == level - 1)) for i, (c, odd) in enumerate(rows)]
        found = twins.satisfying(self._points, [([abs(x) - 1], x > 0) for x in cube] + rows)
        return Reply(task=task, final=len(found) < limit, models=sorted(found)[:limit])


def test_any_number_of_slots_and_any_order_of_replies():
    @functools.cache
    def rows(number, index):
        rng = random.Random(1000 * number + index)
        return [column for column in range(6) if rng.random() < 0.5], rng.random() < 0.5

    for seed in range(500):
        rng = random.Random(seed)
        points, thresh = set(rng.sample(range(64), rng.randint(0, 64))), rng.choice((1, 1, 1, 5))
        numbers = rng.sample(range(50), rng.choice((1, 1, 3, 9)))
        pool = MockPool(points, rows, rng.randint(1, 64), rng)
        expected = {
            n: twins.round_answer(points, functools.partial(rows, n), thresh) for n in numbers
        }
        assert answers(pool, pool, numbers, thresh, rng.choice((0, 3, 9))) == expected, seed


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


@pytest.mark.parametrize("method", ["flexmc", "approxmc6", "approxmc7", "tight"])
def test_rounds_that_are_left_unfinished_cannot_move_the_median(method):
    chosen, spared = choose(2.0 if method == "approxmc7" else 0.8, 0.001, method=method), 0
    for seed in range(150):
        rng = random.Random(seed)
        sizes, unevenness = [], rng.choice((0, 0.1, 0.5))
        for _ in range(chosen.rounds):  # Each cell keeps some share of the one above.
            sizes.append([5000 + 37 * seed])
            for _ in range(60):
                sizes[-1].append(int(sizes[-1][-1] * (0.5 + unevenness * rng.uniform(-1, 0.9))))

        def run(searches, sizes=sizes):
            for number, search in searches:
                cells, size = sizes[number], None
                with pytest.raises(StopIteration) as end:
                    while True:
                        level, sibling, limit = search.send(size)
                        size = cells[level - 1] - cells[level] if sibling else cells[level]
                        size = min(size, limit)
                yield end.value.value

        estimates = Estimates(chosen, rng.uniform(9, 17))
        median, _ = approxmc6(chosen.thresh, chosen.rounds, estimates, run, lambda: None)
        least = [next(c for c in enumerate(cells) if c[1] < chosen.thresh) for cells in sizes]
        values = sorted(max(size, chosen.rnd) * 2**level for level, size in least)
        assert median / estimates.scale == values[chosen.rounds // 2], seed
        spared += chosen.rounds - len(estimates._finished)
    assert spared > 150


def test_rounds_that_are_sure_to_need_finishing_do_whatever_the_last_ones_give():
    chosen, rng = choose(0.8, 0.001), random.Random(0)
    for _ in range(100):
        estimates, missing = Estimates(chosen, 0), rng.randrange(chosen.rounds)
        for number in range(chosen.rounds):
            if number == chosen.rounds - 1 - missing:
                sure = estimates.sure_to_finish()
            estimates.add(number, rng.randint(5, 7), rng.randrange(chosen.thresh), is_least=False)
        assert sure <= estimates.to_finish()
        assert len(sure) == max(chosen.rounds // 2 - missing, 0)


def test_bounds_from_some_rounds_take_more_rounds_than_the_median_does():
    chosen, rng = choose(0.8, 0.001), random.Random(0)
    for _ in range(100):
        spans = []
        estimates = Estimates(chosen, 0)
        values = []
        for number in range(chosen.rounds):
            level, size = rng.randint(5, 9), rng.randrange(30, chosen.thresh)
            estimates.add(number, level, size, is_least=True)
            values = sorted([*values, size * estimates.scale << level])
            spans.append(estimates.bounds(0.0005))
        assert spans[:7] == [None] * 7
        assert spans[-1] == (values[5], values[7])
        assert all(low <= spans[-1][0] and spans[-1][1] <= high for low, high in spans[7:])


def test_a_cell_is_halved_on_the_busiest_variable_that_parts_its_models():
    clauses = [[1, 2, 3], [-1, 2, -3], [1, -2], [-1, -2, 4], [1, -4], [-1, 4]]
    heat = Counter()
    halver = Halver(from_formula(fastmc.Formula(clauses)), heat.__getitem__)
    assert abs(halver.literal((), [])) == 1
    assert halver.literal((), [0b1011, 0b1011, 0b1011, 0b1001]) == 2
    assert abs(halver.literal((-1,), [])) == 2
    assert halver.literal((1, 2, 3, -4), []) == 0
    heat[3] = 1
    assert halver.literal((), [0b1011, 0b1011, 0b1011, 0b1001]) == -3
