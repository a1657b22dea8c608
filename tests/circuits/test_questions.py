"""Names, the commands that use circuits, distinct samples, and estimates without a circuit."""

import io
import json
import os
import signal
from collections import Counter
from decimal import Decimal

import brute_force
import formulas
import pytest
from commands import run, started
from scipy.stats import chisquare

import fastmc
from fastmc import _tuning as tuned
from fastmc._api.marginals import estimated_marginals
from fastmc._engines.monitor import Monitor

PHONE = "c 1 Phone\nc varname 2 Wifi\nc 3 Fast Modem\nc 4 Fax\np cnf 4 3\n1 0\n2 3 0\n-4 0\n"
IMPATIENT = {**os.environ, "FASTMC_TUNING": "COMPILING_STEPS=1"}


def test_a_name_works_wherever_a_literal_does():
    formula = fastmc.read(io.StringIO(PHONE))
    assert formula.names == {1: "Phone", 2: "Wifi", 3: "Fast Modem", 4: "Fax"}
    assert fastmc.count(io.StringIO(PHONE), assumptions=["-Wifi"]).count == 1
    assert fastmc.count(formula, projection=["Wifi"], xors=[["Wifi", "Fast Modem"]]).count == 2
    assert fastmc.count(formula, weights={"Wifi": 0.25}).count == Decimal("1.25")
    assert fastmc.compile(formula).backbone(assumptions="!Wifi") == (1, -2, 3, -4)
    assert fastmc.count(fastmc.Formula([["a", "-b"]], names={1: "a", 2: "b"})).count == 3
    with pytest.raises(fastmc.InputError, match="nearest name is 'Wifi'"):
        fastmc.count(formula, assumptions=["-wify"])
    with pytest.raises(fastmc.InputError, match="both named"):
        fastmc.Formula([["a"]], names={1: "a", 2: "a"})


def test_the_commands_take_assumptions_and_circuits(tmp_path):
    (tmp_path / "phone.cnf").write_text(PHONE)
    assert "no names" in run("compile", tmp_path / "phone.cnf", "-o", tmp_path / "p.nnf").stderr
    run("compile", tmp_path / "phone.cnf", "-o", tmp_path / "p.circuit")
    assert run(tmp_path / "p.nnf", "--assume", "-2").stdout.endswith("s mc 1\n")
    for file in (tmp_path / "phone.cnf", tmp_path / "p.circuit"):
        assume = (file, "--assume", "-Wifi,Fast Modem", "--assume", "1 0")
        assert run(*assume).stdout.endswith("s mc 1\n")
        assert run("sample", *assume).stdout == run("models", *assume).stdout == "1 -2 3 -4 0\n"
        assert len(set(run("sample", file, "-n", 9, "--distinct").stdout.splitlines())) == 3
        assert len(run("models", file, "-n", 2, "--format", "csv").stdout.splitlines()) == 3
        assert run("marginals", file, "--format", "csv").stdout.splitlines() == [
            "variable,name,share,status,count",
            "1,Phone,1,core,3",
            "2,Wifi,0.666666666667,,2",
            "3,Fast Modem,0.666666666667,,2",
            "4,Fax,0,dead,0",
        ]
        assert run("models", file, "--assume", "Wify").returncode == 2
    assert run("compile", tmp_path / "phone.cnf", "-o", tmp_path / "no/p").returncode == 1


def test_models_come_from_the_solver_where_there_is_no_circuit(cnf):
    path = cnf(formulas.random_cnf(150, 400), num_vars=152)
    models = [
        [*map(int, line.split()[:-1])] for line in run("models", path, "-n", 3).stdout.splitlines()
    ]
    assert len(set(map(tuple, models))) == 3
    assert all(fastmc.count(path, assumptions=model).count == 1 for model in models)


def test_ctrl_c_ends_a_listing(cnf):
    with started("models", cnf(formulas.triples(40)), "-o", os.devnull, "-v", 2) as process:
        while "answered" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert process.wait(15) == 130


def test_marginals_are_estimated_where_there_is_no_circuit(cnf):
    clauses = [*formulas.random_cnf(50, 100), [51, 1], [51, -1], list(range(52, 80))]
    clauses += [[-80, v] for v in range(52, 80)]  # Variable 80 is rare, but not dead.
    done = run("marginals", cnf(clauses), "--format", "json", env=IMPATIENT)
    fields, circuit = json.loads(done.stdout), fastmc.compile(clauses)
    assert "estimates" in done.stderr and not fields["exact"]
    for row, count in zip(fields["marginals"], circuit.marginals().values(), strict=True):
        assert row["lower"] <= count / circuit.count().count <= row["upper"] <= row["lower"] + 0.1
    assert [row["variable"] for row in fields["marginals"] if row["status"]] == [51]
    assert fields["marginals"][79]["share"] > 0


@pytest.mark.parametrize("engine", ["montecarlo", "hashing"])
def test_estimated_shares_hold_all_at_once(engine, monkeypatch):
    monkeypatch.setattr(tuned, "LOG2_LISTED", -1)
    formula = fastmc.Formula(formulas.random_cnf(14, 20))
    circuit, failures = fastmc.compile(formula), 0
    truths = [count / circuit.count().count for count in circuit.marginals().values()]
    for seed in range(20):
        bounds = estimated_marginals(formula, engine, 0.2, 0.1, seed, Monitor()).bounds
        failures += any(not a <= p <= b for p, (a, b) in zip(truths, bounds, strict=True))
    assert failures <= 2


def test_a_probability_agrees_with_brute_force():
    for seed in range(150):
        case = {**formulas.weighted_case(seed, formulas.PLAIN_WEIGHTS), "projection": None}
        models = {m: w for m, w in brute_force.weighed_models(case).items() if not m & 4}
        formula = fastmc.Formula(**case)
        for source in (formula, fastmc.compile(formula)):
            if not models:
                with pytest.raises(fastmc.InputError, match="given"):
                    fastmc.probability(source, [1, -2], given=-3)
                continue
            found = fastmc.probability(source, [1, -2], given=-3)
            truth = sum(w for m, w in models.items() if m & 3 == 1) / sum(models.values())
            assert found.exact and 0 <= found.lower <= truth <= found.upper <= found.lower + 1e-13


def test_an_estimated_probability_stays_from_0_to_1():
    clauses = [*formulas.random_cnf(40, 70), [41, 1, 2, 3, 4, 5]]
    truth = fastmc.probability(clauses, [41]).value
    found = [
        fastmc.probability(clauses, 41, seed=s, engine="montecarlo", epsilon=2) for s in range(8)
    ]
    assert all(0 < each.lower <= truth <= each.upper < 1 and not each.exact for each in found)
    with pytest.raises(fastmc.InputError, match="not one of those"):
        fastmc.probability(clauses, 41, projection=[1])


def test_distinct_samples_reach_models_of_tiny_weight():
    options = {"weights": {1: "1e-30", 2: "1e-60"}, "projection": [1, 2, 3], "distinct": True}
    for full in (False, True):
        rows = fastmc.sample([[1, 2, 3, 4], [-1, -2]], 100, full=full, **options)
        assert len(rows) == len({tuple(row[:3]) for row in rows}) == 6
        assert rows[:, :2].tolist() == [[0, 0]] * 2 + [[1, 0]] * 2 + [[0, 1]] * 2


def test_distinct_samples_are_uniform_without_replacement(monkeypatch):
    monkeypatch.setattr(tuned, "REPEATS_A_SAMPLE", 0)
    monkeypatch.setattr(tuned, "FREE_REPEATS", 0)
    orders = Counter(
        fastmc.sample([[1, 2]], 3, distinct=True, seed=s).tobytes() for s in range(300)
    )
    assert len(orders) == 6 and chisquare(list(orders.values())).pvalue > 1e-4
