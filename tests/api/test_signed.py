"""Negative and complex weights, against exact fractions."""

import json
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import formulas
import kinds
import pytest
from commands import records, run, run_json

import fastmc
from fastmc import _tuning as tuned
from fastmc._batch.results import read_results
from fastmc._engines.exact.bottom_up import BottomUp
from fastmc._engines.exact.branching import Branching
from fastmc._model.ball import Ball

NEGATIVE = "p cnf 2 1\n1 2 0\nc p weight 1 -2 0\nc p weight -1 0.5 0\n"
COMPLEX = "p cnf 2 1\n1 2 0\nc p weight 1 0.5-2i 0\nc p weight -1 1 0\n"


def is_right(number, truth):
    parts = zip((number.real, number.imag), truth, strict=True)
    return all(abs(Fraction(part) - true) <= abs(true) / 10**14 for part, true in parts)


def case_of(seed):
    new_case = (formulas.small_case, kinds.linear_case, kinds.dnf_case)[seed % 3]
    return kinds.signed(new_case(seed), seed, kinds.COMPLEX if seed % 2 else kinds.SIGNED)


@pytest.mark.kernels
def test_a_ball_holds_the_true_number():
    rng = random.Random(1)
    for _ in range(300):
        pairs = []
        for _ in range(4):
            a, b = (Fraction(rng.randint(-99, 99), rng.choice((1, 4, 7, 10**30))) for _ in "ab")
            pairs.append((Ball.of(a, b, 40), a, b))
        for _ in range(12):
            (x, a, b), (y, c, d) = rng.choices(pairs, k=2)
            options = (x + y, a + c, b + d), (x - y, a - c, b - d), (x << -3, a / 8, b / 8)
            pairs.append(rng.choice([*options, (x * y, a * c - b * d, a * d + b * c)]))
        for ball, a, b in pairs:
            unit, radius = Fraction(2) ** ball.exponent, Decimal(2) ** Decimal(ball.log2_radius)
            assert (ball.real * unit - a) ** 2 + (ball.imag * unit - b) ** 2 <= Fraction(
                radius
            ) ** 2
            assert pickle.loads(pickle.dumps(ball)) == ball


@pytest.mark.kernels
@pytest.mark.parametrize("simplify", [True, False])
def test_counts_agree_with_brute_force(simplify, monkeypatch):
    monkeypatch.setattr(tuned, "DNF_LEAST_LITERALS", 0)
    monkeypatch.setattr(tuned, "PLAIN_LINEAR_LITERALS", 0)
    monkeypatch.setattr(tuned, "SEARCH_FIRST_VARIABLES", 300 * simplify)  # Else diagrams go first.
    for seed in range(300):
        case = case_of(seed)
        is_signed = any(real < 0 or imag for real, imag in case["weights"].values())
        engine, truth = "auto" if is_signed else "exact", kinds.signed_count(case)
        result = fastmc.count(kinds.formula_of(case), simplify=simplify, engine=engine)
        assert is_right(result.count, truth) and result.exact, seed
        assert Fraction(result.lower.real) <= truth[0] <= Fraction(result.upper.real), seed
        assert Fraction(result.lower.imag) <= truth[1] <= Fraction(result.upper.imag), seed
        assert result.satisfiable == bool(kinds.models(case)), seed


def test_circuits_agree_with_brute_force_and_are_stored_whole(tmp_path):
    for seed in range(60):
        case, path = case_of(seed), tmp_path / "stored"
        fastmc.compile(kinds.formula_of(case)).save(path)
        circuit = fastmc.load(path)
        assumed = [-v for v in circuit.variables[: seed % 2]]
        models = [model for model in kinds.models(case) if set(assumed) <= set(model)]
        assert is_right(circuit.count(assumptions=assumed).count, kinds.signed_count(case, models))
        for variable, number in circuit.marginals(assumptions=assumed).items():
            assert is_right(number, kinds.signed_count(case, [m for m in models if variable in m]))
        for literal, slope in circuit.gradient(assumptions=assumed).items():
            rests = [set(model) - {literal} for model in models if literal in model]
            assert is_right(slope, kinds.signed_count(case, rests)), seed
        weighty = {model for model in models if any(kinds.signed_count(case, [model]))}
        assert set(circuit.models(assumptions=assumed)) == weighty


@pytest.mark.parametrize("digits", [40, 100, 1000])
def test_a_sum_that_cancels_comes_out_right(digits):
    clauses = formulas.random_cnf(20, 30)
    weights = {x: "0.1" for v in range(1, 21) for x in (v, -v)}
    weights |= {21: Fraction(1, 3) + Fraction(1, 10**digits), -21: Fraction(-1, 3)}
    clauses += [[21, 22, 23], [-21, -22, 23]]
    truth = Fraction(3 * fastmc.count(formulas.random_cnf(20, 30)).count, 10 ** (20 + digits))
    assert Fraction(fastmc.count(clauses, weights=weights, simplify=False).count) == truth


@pytest.mark.parametrize("signed", [1, 2])
def test_diagrams_keep_numbers_apart_that_share_a_ball(signed, monkeypatch):
    monkeypatch.setattr(Branching, "advance", lambda *_: None)
    monkeypatch.setattr(BottomUp, "find_frontier", lambda *_: None)
    third, gap, other = Fraction(1, 3), Fraction(1, 10**100), 3 - signed
    weights = {signed: 1, -signed: -1, other: third + gap, -other: third}
    assert Fraction(fastmc.count([[1, -2], [-1, 2]], weights=weights, simplify=False).count) == gap


def test_zero_is_told_from_what_is_only_near_it():
    clauses = [[1, 2], [-1, -2]]
    zero = fastmc.count(clauses, weights={1: "1/3", -1: "1/7", 2: "-7/3", -2: 1})
    assert (zero.count, zero.lower, zero.upper, zero.satisfiable) == (0, 0, 0, True)
    third = Fraction(1, 3)
    near = fastmc.count([[1, 2, 3], [-1, 2, 3]], weights={1: third + third**9000, -1: -third})
    assert near.count == 0 and 3 * third**9000 < near.upper == -near.lower < Decimal("1e-1200")


@pytest.mark.parametrize(
    "weight", ["0.5-2i", "1/2-4/2i", "0.5 - 2i", "0.5 -2i", "5e-1-20e-1I", "0.5 -2", "0.5-2j"]
)
def test_each_spelling_is_read(weight):
    text = COMPLEX.replace("0.5-2i", weight) + f"c p weight 1 {weight} 0\n"
    assert run("-v0", "--strict", input=text).stdout == "s SATISFIABLE\ns wmc 2-4i\n"
    assert run("-v0", "--ignore-weights", input=text).stdout.endswith("s mc 3\n")


def test_pythons_numbers_are_weights():
    result = fastmc.count([[1, 2]], weights={1: 0.5 - 2j, -1: -1j})
    assert (complex(result.count), str(result.count)) == (1 - 5j, "1-5i")
    assert 2**result.log2 == pytest.approx(abs(1 - 5j))


def test_the_competitions_lines():
    assert run("--format=mcc", "-v0", input=NEGATIVE).stdout.splitlines()[1:] == [
        "c s type wmc",
        "c s neglog10-estimate 0.544068044350276",
        "c s exact double prec-sci -3.5e+0",
    ]
    assert run("--format=mcc", "-v0", input=COMPLEX).stdout.splitlines()[1:] == [
        "c s type amc-complex",
        "c s log10-estimate-real 0.301029995663981",
        "c s neglog10-estimate-imag 0.602059991327962",
        "c s exact double prec-sci 2e+0-4e+0i",
    ]
    declared = "c t amc-complex\n" + NEGATIVE.replace("-2", "2")
    assert run("-v0", "--strict", input=declared).stdout.endswith("s wmc 4.5+0i\n")


def test_json_and_records_keep_their_fields_numbers(tmp_path):
    assert run_json(input=NEGATIVE)["count"] == "-3.5"
    fields = run_json(input=COMPLEX)
    assert (fields["count"], fields["count_imag"]) == ("2", "-4")
    (tmp_path / "a.cnf").write_text(NEGATIVE)
    (tmp_path / "b.cnf").write_text(COMPLEX)
    out, table = tmp_path / "results.jsonl", tmp_path / "runs.csv"
    assert run("batch", tmp_path, "--out", out, "-j1").returncode == 0
    assert [(each["format_version"], each["count"]) for each in records(out)] == [(1, None)] * 2
    assert [each["count"] for each in read_results(out)] == ["-3.5", "2"]
    assert run("report", out, "--csv", table).returncode == 0
    assert "'2-4i" in table.read_text()


def test_marginals_have_shares_unless_they_are_complex():
    rows = json.loads(run("marginals", "--format=json", input=NEGATIVE).stdout)["marginals"]
    assert [(row["count"], round(row["share"], 3)) for row in rows] == [
        ("-4", 1.143),
        ("-1.5", 0.429),
    ]
    assert run("marginals", input=COMPLEX).stdout.split()[-3:] == ["1-4i", "2", "1.5-2i"]


@pytest.mark.parametrize(
    "arguments",
    [["--engine=hashing"], ["--engine=montecarlo"], ["--exact=1"], ["sample"],
     ["marginals", "--engine=hashing"]],
)  # fmt: skip
def test_what_cannot_take_signs_says_so(arguments):
    done = run(*arguments, input=NEGATIVE)
    assert done.returncode == 2 and "negative or complex weights" in done.stderr


def test_questions_with_no_meaning_are_refused():
    circuit = fastmc.compile([[1, 2]], weights={1: -1, -1: 2})
    for question in (circuit.best, circuit.sample, lambda: fastmc.probability(circuit, 1)):
        with pytest.raises(fastmc.OptionError, match="no meaning"):
            question()
    with pytest.raises(fastmc.InputError, match="-1 needs a weight of its own"):
        fastmc.count([[1, 2]], weights={1: -0.5})
