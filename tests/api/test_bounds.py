"""The sequential method, and the bounds of a run that is stopped, fail within delta."""

import contextlib
import itertools
import math
import random
from collections import Counter
from decimal import Decimal
from functools import reduce
from operator import and_

import formulas
import pytest
from commands import run, run_json
from scipy.stats import binom

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.contract import Facts, Plan
from fastmc._engines.hashing import sequential
from fastmc._engines.hashing.engine import _suited
from fastmc._engines.hashing.evidence import Evidence
from fastmc._engines.hashing.probes import Findings
from fastmc._engines.hashing.solvers import LEARNING, TREE
from fastmc._engines.monitor import Monitor
from fastmc._engines.montecarlo.bounding import mean_bounds
from fastmc._parallel import limits
from fastmc._schedule.turns import _Schedule
from fastmc._schedule.wiring import ENTRIES
from fastmc.parameters import choose
from fastmc.parameters._sequential import Scores

FIBONACCI = {"source": formulas.no_adjacent_zeros(16)[0]}, 2584
AFFINE = {"source": [], "xors": [[v, v + 6, v + 11] for v in range(1, 7)], "num_vars": 17}, 2048
SCORES = [Scores(*each) for each in itertools.product([0.1, 0.8, 5], [1, 3, 12], [False, True])]


@pytest.mark.parametrize(("formula", "truth"), [FIBONACCI, AFFINE], ids=["fibonacci", "affine"])
def test_sequential_answers_over_1000_seeds(formula, truth):
    options = {"method": "sequential", "simplify": False, "epsilon": 0.4, "delta": 0.05}
    results = [fastmc.count(**formula, **options, seed=seed) for seed in range(1000)]
    assert sum(not result.lower <= truth <= result.upper for result in results) <= 50
    assert sum(result.count for result in results) / 1000 == pytest.approx(truth, rel=0.05)
    assert {result.answered_by for result in results} == {"hashing"}


@pytest.mark.parametrize("law", ["poisson", "two points"])
def test_the_evidence_holds_for_any_law_with_a_cells_moments(law):
    truth, failures, narrow = 2**30, 0, 0
    for seed in range(200):
        rng, evidence = random.Random(seed), Evidence(30 + random.Random(seed).uniform(-3, 3))
        for number in range(12):
            cell = evidence.plan(number, number, 0.5, 12)
            mean = truth / 2**cell.level
            size = sum(rng.random() < mean / 400 for _ in range(400))
            if law == "two points":  # Its variance and its third moment are the mean too.
                gap = math.sqrt(1 + 4 * mean)
                size = mean + (1 + gap if 2 * rng.random() < 1 - 1 / gap else 1 - gap) / 2
            evidence.add(cell, min(size, cell.scores.cap), size)
        lower, upper = evidence.bounds(0.1)
        narrow += upper is not None and upper < 3 * lower
        failures += not lower <= truth <= (upper or truth)
    assert failures <= 20 and narrow > 150


@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_scores_means_over_every_hash_are_at_most_1(level):
    rng, points, nearest = random.Random(level), range(16), -math.inf
    rows = [sum(((x | 16) & row).bit_count() % 2 << x for x in points) for row in range(32)]
    cells = Counter(reduce(and_, each) for each in itertools.product(rows, repeat=level))
    affine = [(1 << (1 << dimension)) - 1 for dimension in range(5)]
    for models in affine + [rng.getrandbits(16) for _ in range(10)]:
        mean, sizes = models.bit_count() / 2**level, Counter()
        for cell, hashes in cells.items():
            sizes[(cell & models).bit_count()] += hashes / 32**level
        for scores in SCORES:
            for score in scores.up, scores.down:
                found = sum(p * math.exp(score(min(c, scores.cap), mean)) for c, p in sizes.items())
                nearest = max(nearest, found)
    assert 0.99 < nearest <= 1 + 1e-9


def test_a_score_that_refutes_one_count_refutes_all_beyond_it():
    means = [2 ** (step / 8) for step in range(-80, 80)]
    for scores in SCORES:
        for size in range(scores.cap + 1):
            ups, downs = ([each(size, mean) for mean in means] for each in (scores.up, scores.down))
            assert ups == sorted(ups, reverse=True) and downs == sorted(downs)


@pytest.mark.parametrize("levels_off", [-6, -1, 1, 6])
def test_a_wrong_first_guess_costs_few_cells(levels_off):
    def cells_needed(log2_guess):
        evidence, number = Evidence(log2_guess), 0
        while (span := evidence.bounds(0.001))[1] is None or span[1] > 1.8**2 * span[0]:
            cell = evidence.plan(number, number, 0.8, 8)
            size = 2**30 >> cell.level
            evidence.add(cell, min(size, cell.scores.cap), size)
            number += 1
        return number

    assert cells_needed(30 + levels_off) <= cells_needed(30) + 3


@pytest.mark.parametrize(("likely_factor", "is_large"), [(1, False), (8, True)])
def test_a_full_cell_confirms_the_scale_if_a_deeper_one_had_models(likely_factor, is_large):
    evidence = Evidence(30)
    first = evidence.plan(0, 0, 0.1, 500)
    evidence.add(first, first.scores.cap, likely_factor * first.scores.cap)
    assert (evidence.plan(1, 1, 0.1, 500).scores.cap > 500) == is_large


def test_an_empty_cell_far_down_does_not_hide_a_full_one_above_it():
    cell = Evidence(10).plan(0, 0, 0.8, 12)
    search, cap = cell.search(), cell.scores.cap
    levels = [next(search)[0], search.send(cap)[0], search.send(cap)[0]]
    with pytest.raises(StopIteration) as end:
        search.send(0)
    assert end.value.value == (cell, cap, cap << levels[1] - levels[0])


def test_sequential_cells_are_larger_where_each_costs_more():
    def mean(leader, hardest, epsilon=0.8, cores=1):
        found = Findings(
            filled=9, empty=11, outlook=0, leader=leader, hardest=hardest, model_steps=99
        )
        return _suited(choose(epsilon, 0.001, method="sequential"), found, cores).thresh

    assert mean(LEARNING, 0) < mean(LEARNING, 1000) < mean(LEARNING, 10**9) == mean(TREE, 0)
    assert mean(TREE, 0, 0.1) < mean(TREE, 5000, 0.1, 8) < mean(TREE, 5000, 0.1) < 1200


def test_rounds_take_over_from_a_test_that_does_not_end(monkeypatch):
    monkeypatch.setattr(sequential, "_PATIENCE", 0)
    result = fastmc.count(**FIBONACCI[0], method="sequential", simplify=False)
    assert result.lower <= FIBONACCI[1] <= result.upper and result.sat_calls > 300


@pytest.mark.parametrize("cores", [1, 8])
def test_jobs_change_no_sequential_count(cores, monkeypatch):
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
    options = {"method": "sequential", "engine": "hashing", "epsilon": 0.2, "cores": cores}
    clauses = formulas.random_cnf(50, 100)
    assert len({fastmc.count(clauses, jobs=jobs, **options).count for jobs in (1, 2, 5)}) == 1


def test_many_cores_spend_one_cell_on_a_poor_guess():
    levels = []

    def run(searches):
        for _, search in itertools.takewhile(bool, searches):
            levels.append(next(search)[0])
        return []

    parameters = choose(0.8, 0.001, method="sequential")
    sequential.count_sequentially(parameters, 32, 20, run, lambda evidence: None)
    assert len(levels) == 1


@pytest.mark.parametrize("hits", [0, 1, 7, 1000])
def test_the_bounds_on_a_binomial_mean(hits):
    lower, upper = mean_bounds(hits, 0.02)
    assert 1e-4 < binom.cdf(hits, 10**6, upper / 10**6) <= 0.01
    assert not hits or 1e-4 < binom.sf(hits - 1, 10**6, lower / 10**6) <= 0.01


class Stop(Exception):
    pass


CASES = [
    ({"engine": "hashing"}, *FIBONACCI),
    ({"engine": "hashing", "method": "sequential"}, *FIBONACCI),
    ({"simplify": False, "method": "sequential"}, *AFFINE),
    ({"engine": "montecarlo"}, *FIBONACCI),
    ({"engine": "hashing", "weights": {1: 3, -1: 1}}, FIBONACCI[0], 2584 + 2 * 1597),
]


def test_intervals_at_random_stops_over_1000_seeds(monkeypatch):
    """Every report of a run counts, so one run can fail only once."""
    monkeypatch.setattr(tuned, "BOUNDS_AFTER_SECONDS", 0)
    monkeypatch.setattr(tuned, "BOUNDS_IF_SECONDS_AHEAD", 0)
    monkeypatch.setattr(limits, "POLL_SECONDS", 0)
    failures, closed = 0, [0] * len(CASES)
    for seed in range(1000):
        (options, formula, truth), seen = CASES[seed % 5], []
        left = itertools.count(random.Random(seed).randint(0, 80), -1)

        def watch(progress, seen=seen, left=left):
            seen.append(progress)
            if progress.lower and not next(left):
                raise Stop

        with contextlib.suppress(Stop):
            fastmc.count(**formula, **options, epsilon=0.4, delta=0.05, seed=seed, progress=watch)
        failures += any(
            not p.lower <= truth <= (truth if p.upper is None else p.upper) for p in seen
        )
        closed[seed % 5] += seen[-1].interval is not None
    assert failures <= 50 and min(closed) > 10


def test_a_stopped_count_gives_its_interval(cnf):
    clauses, truth = formulas.no_adjacent_zeros(40)
    arguments = (cnf(clauses), "--engine", "hashing", "-e", 0.0001, "--timeout", 3, "-j", 1)
    fields = run_json(*arguments)
    assert fields["status"] == "timeout"
    assert truth / 4 < int(fields["lower"]) <= truth <= int(fields["upper"]) < 4 * truth
    done = run(*arguments)
    assert "With probability at least 0.8, the true count is between" in done.stdout
    assert "note: --method sequential" in done.stderr


@pytest.mark.parametrize(
    ("method", "timeout", "expected"),
    [("flexmc", None, True), ("sequential", None, False), ("sequential", 5, True)],
)
def test_no_time_goes_to_bounds_that_the_method_soon_has_itself(method, timeout, expected):
    parameters = choose(0.1, 0.05, method=method)
    plan = Plan(epsilon=0.1, delta=0.05, engine="hashing", parameters=parameters)
    monitor, calls = Monitor(timeout=timeout), []
    schedule = _Schedule(plan, 1, monitor, Facts())
    schedule._engine_of(ENTRIES[-1]).narrow = lambda *arguments: calls.append(arguments)
    schedule._narrow("hashing", 6 / tuned.SECONDS_PER_STEP, is_last=True)
    assert bool(calls) == expected


def test_a_stopped_weighted_count_gives_decimals_and_the_time_to_go():
    seen = []
    with pytest.raises(fastmc.TimeLimitError) as caught:
        options = {"engine": "montecarlo", "epsilon": 1e-5, "timeout": 1.5, "progress": seen.append}
        fastmc.count([[1, 2]], weights={1: 0.2, 2: 0.3}, **options)
    progress = caught.value.progress
    assert Decimal("0.43") < progress.lower <= Decimal("0.44") <= progress.upper < Decimal("0.45")
    fastmc.count(formulas.random_cnf(60, 120), engine="hashing", delta=1e-4, progress=seen.append)
    assert any(each.seconds_left for each in seen)
