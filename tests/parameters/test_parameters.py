"""The methods' parameters, and the general framework."""

import csv
import itertools
import math
import random
from fractions import Fraction
from pathlib import Path

import formulas
import pytest
import twins

import fastmc
from fastmc._core import compute_iter
from fastmc.parameters import Vector, choose, optimize

with open(Path(__file__).with_name("parameters.csv")) as stream:
    OPTIMA = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(stream)]


def assert_proven(chosen, rho=1):
    e, rnd, thresh = Fraction(chosen.epsilon), Fraction(chosen.rnd), chosen.thresh
    a_l, a_u = (1 + e) * rnd / thresh, 2 * rnd / ((1 + e) * thresh)
    u_down = 1 if 2 * rnd >= thresh else 2
    failures = []
    for l_down in (1, 2):
        shape = (a_l, l_down, 0, a_u, u_down, 0)
        assert all(twins.sound(e, thresh, rnd, *shape))
        bounds = twins.paper_bounds(e, Fraction(thresh) / rho, *shape)
        failures.append(twins.median_failure(chosen.rounds, *bounds))
    assert min(failures) <= chosen.delta
    assert min(failures) <= chosen.failure * (1 + 1e-9)


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: f"{row['epsilon']}-{row['delta']}")
def test_known_optima(row):
    chosen = choose(row["epsilon"], row["delta"])
    assert chosen.rounds * chosen.thresh <= row["flexmc_objective"]
    assert_proven(chosen)
    baseline = choose(row["epsilon"], row["delta"], method="approxmc6")
    assert (baseline.rounds, baseline.thresh) == (row["approxmc6_rounds"], row["approxmc6_thresh"])
    assert_proven(baseline)


@pytest.mark.parametrize("epsilon", [1e-6, 0.01, 0.41, 0.42, 0.999, 2.9, 3, 4.7, 50, 1e6])
@pytest.mark.parametrize("delta", [1, 0.5, 0.03, 1e-30])
def test_any_tolerance_is_proven(epsilon, delta):
    assert_proven(choose(epsilon, delta))
    assert_proven(choose(epsilon, delta, objective="time", cores=32))
    assert_proven(choose(epsilon, delta, sparse=True), rho=Fraction(11, 10))


@pytest.mark.parametrize("epsilon", [0.01, 0.41, 0.42, 0.999, 1, 2.9, 3, 4.6, 4.7, 50, 1e6])
def test_approxmc6_is_proven_in_each_of_its_ranges(epsilon):
    assert_proven(choose(epsilon, 0.01, method="approxmc6"))


@pytest.mark.parametrize("epsilon", [1.5, 2, 13, 100])
def test_approxmc7_needs_no_more_rounds_than_published(epsilon):
    chosen = choose(epsilon, 0.01, method="approxmc7")
    b = (1 + math.sqrt(1 + 2 * (1 + epsilon) ** 2)) / 2
    assert chosen.thresh == 1
    assert chosen.rounds <= compute_iter(1 / b, 1 / b, 0.01)
    assert 2 * chosen.rnd == pytest.approx(math.sqrt(2 * (b - 1) / b), rel=0.05)


def test_the_time_objective_fills_the_cores_or_runs_fewer_rounds():
    paper = choose(0.8, 0.001)
    wide, narrow = (choose(0.8, 0.001, objective="time", cores=cores) for cores in (32, 1))
    assert narrow.rounds < paper.rounds < wide.rounds <= 32
    assert narrow.thresh > paper.thresh > wide.thresh


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"method": "tight", "sparse": True}, "dense rows"),
        ({"method": "approxmc6", "sparse": True}, "dense rows"),
        ({"method": "approxmc7", "epsilon": 3, "sparse": True}, "dense rows"),
        ({"method": "approxmc7", "epsilon": 1}, "no proof"),
        ({"method": "approxmc6", "objective": "time"}, "objective"),
        ({"cores": 0}, "cores must be"),
        ({"method": "other"}, "method must be"),
        ({"epsilon": math.nan}, "epsilon"),
        ({"delta": 1.5}, "delta"),
    ],
)
def test_refusals_give_the_reason(options, reason):
    with pytest.raises(fastmc.OptionError, match=reason):
        choose(**options)


def vector(*values):
    return Vector(**dict(zip(Vector.__annotations__, values, strict=True)))


def test_vectors_agree_with_exact_fractions():
    rng, e, seen = random.Random(1), Fraction(3, 4), set()
    for _ in range(400):
        thresh, rnd = rng.randint(2, 200), rng.randint(1, 200)
        shape = []
        for _ in range(2):
            shape += [Fraction(rng.randint(4, 64), 32), rng.randint(0, 3), rng.randint(-1, 1)]
        holds = twins.sound(e, thresh, rnd, *shape)
        ours = vector(thresh, rnd, *(float(x) if isinstance(x, Fraction) else x for x in shape))
        assert ours.violations(0.75) == [f"phi_{i + 1}" for i in range(4) if not holds[i]]
        exact = [float(bound) for bound in twins.paper_bounds(e, thresh, *shape)]
        assert [ours.p_lower(0.75), ours.p_upper(0.75)] == pytest.approx(exact)
        seen.update(ours.violations(0.75))
    assert len(seen) == 4


@pytest.mark.parametrize(("epsilon", "delta"), [(0.8, 0.001), (0.4, 0.001), (2, 0.05)])
def test_a_grid_over_all_eight_parameters_never_beats_the_reduced_search(epsilon, delta):
    """Given thresh and rnd, the two sides are independent, so each is minimised on its own."""
    chosen = choose(epsilon, delta)
    sides = [
        (a / 40, down, up)
        for a in range(8, 100)
        for up, down in itertools.combinations(range(-1, 4), 2)
    ]
    costs = []
    for scale, share in itertools.product((0.7, 0.9, 1, 1.1, 1.5), range(9, 18)):
        thresh = round(chosen.thresh * scale)
        vectors = [vector(thresh, max(1, share / 24 * thresh), *side, *side) for side in sides]
        broken = [(each, set(each.violations(epsilon))) for each in vectors]
        p_lower = min(v.p_lower(epsilon) for v, bad in broken if "phi_2" not in bad)
        p_upper = min(v.p_upper(epsilon) for v, bad in broken if not bad & {"phi_3", "phi_4"})
        costs.append(thresh * (compute_iter(p_lower, p_upper, delta) or math.inf))
    assert 1 <= min(costs) / (chosen.rounds * chosen.thresh) < 1.2


def test_any_objective_can_be_optimised_and_counted_with():
    def paper(p_lower, p_upper, thresh):
        return thresh * (compute_iter(p_lower, p_upper, 0.001) or math.inf)

    best = optimize(0.8, paper, max_thresh=200)
    assert (best.thresh, choose(0.8, 0.001, method=best).rounds) == (52, 13)
    result = fastmc.count(formulas.triples(6), delta=0.001, method=best, simplify=False)
    assert result.method == "custom"
    assert result.lower <= 7**6 <= result.upper


def test_an_unsound_vector_is_refused_by_name():
    with pytest.raises(fastmc.OptionError, match=r"phi_2$"):
        fastmc.count([[1]], method=vector(60, 20, 1.0, 2, 0, 0.6, 1, 0))
