"""Which engine answers."""

import formulas
import pytest
from commands import records, run

import fastmc


def test_each_engine_can_be_chosen():
    clauses, truth = formulas.no_adjacent_zeros(30)
    for engine in ("auto", "exact"):
        result = fastmc.count(clauses, engine=engine)
        assert (result.count, result.exact) == (truth, True)
    hashed = fastmc.count(clauses, engine="hashing", delta=0.001)
    assert hashed.answered_by == "hashing"
    assert hashed.lower <= truth <= hashed.upper
    with pytest.raises(fastmc.OptionError, match="engine"):
        fastmc.count(clauses, engine="other")


def test_the_exact_engine_runs_to_its_limit():
    with pytest.raises(fastmc.TimeLimitError):
        fastmc.count(formulas.random_cnf(300, 300), engine="exact", timeout=1)


def test_a_batch_tells_engines_apart(cnf, tmp_path):
    command = ("batch", cnf(formulas.triples(9)), "-o", tmp_path / "out")
    for engine in ("auto", "hashing", "auto"):
        run(*command, "--engine", engine)
    assert [each["answered_by"] for each in records(tmp_path / "out")] == [
        "fastmc-exact",
        "hashing",
    ]


def test_the_log_says_what_was_tried_and_what_it_cost(cnf):
    log = run(cnf(formulas.triples(9)), "--engine", "hashing", "-v", 2).stderr
    assert "hashing took" in log
    assert "exact" not in log
