"""The dialects of weights, and the lines that a weighted count prints."""

import io
from decimal import Decimal

import pytest
from commands import run, run_json

import fastmc

CLAUSE = "1 2 0\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p cnf 2 1\nc p weight 1 0.25 0\n", "1.25"),
        ("p cnf 2 1\nc p weight -1 0.25 0\n", "1.75"),
        ("p cnf 2 1\nc p weight 1 3 0\nc p weight -1 0 0\nc p weight 1 3.0 0\n", "6"),
        ("p wcnf 2 1\nw 1 0.25 0\n", "1.5"),
        ("p cnf 2 1\nw 1 0.25\n", "0.625"),
        ("p cnf 2 1\nw 1 0.25\nw 2 -1\n", "1.25"),
        ("p cnf 3 1\nw 1 0.25\n", "0.625"),
        ("p cnf 2 1\nc weights 0.25 0.5\n", "1"),
        ("p cnf 2 1\nc MUST MULTIPLY BY 2**3\nc p weight 1 1/4 0\n", "10"),
    ],
)
def test_each_dialect_reads_a_missing_weight_in_its_own_way(text, expected):
    assert fastmc.count(io.StringIO(text + CLAUSE)).count == Decimal(expected)


@pytest.mark.parametrize(
    "lines",
    [
        "c p weight 2 1 0\nc p weight 1 -0.5 0",
        "c p weight 2 1 0\nc p weight 1 1+2i 0",
        "c p weight 2 1 0\nc p weight 1 0.5 0.5 0",
        "c p weight 2 1 0\nc p weight 1 nan 0",
        "c p weight 2 1 0\nc p weight 1 1e999999999 0",
        "c p weight 2 1 0\nc p weight 3 0.5 0",
        "c p weight 2 1 0\nc p weight 0 0.5 0",
        "c p weight 1 0.3 0\nc p weight 1 0.4 0",
        "c p weight 1 0.3 0\nw 2 0.4",
        "c\nw 2 0.4 0",
    ],
)
def test_a_bad_weight_is_refused_with_its_line(lines):
    with pytest.raises(fastmc.InputError) as caught:
        fastmc.read(io.StringIO(f"p cnf 2 1\n{lines}\n{CLAUSE}"))
    assert caught.value.line == 3


def test_the_output_formats():
    text = f"p cnf 2 1\nc p show 1 0\nc p weight 1 1e-800 0\nc p weight -1 2e-800 0\n{CLAUSE}"
    assert run("-v", 0, input=text).stdout == "s SATISFIABLE\ns wmc 3e-800\n"
    kind, logarithm, number = run("--format", "mcc", input=text).stdout.splitlines()[-3:]
    assert (kind, number) == ("c s type pwmc", "c s exact double prec-sci 3e-800")
    assert float(logarithm.split()[-1]) == pytest.approx(-799.5228787)
    fields = run_json(input=text)
    assert (fields["count"], fields["weighted"]) == ("3e-800", True)
