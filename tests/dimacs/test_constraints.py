"""OPB, KNF, `p cnf+`, `eclauses` and `p dnf`."""

import io
from decimal import Decimal

import kinds
import pytest
from commands import records, run

import fastmc

OPB = "* #variable= 3 #constraint= 1\n"
EITHER = f"{OPB}+1 x1 +1 x2 >= 1 ;\n"


def count(text, **options):
    return fastmc.count(io.StringIO(text), **options)


def test_random_constraints_are_read_back():
    for seed in range(60):
        case = kinds.linear_case(seed) | {"clauses": [], "xors": [], "projection": None}
        text = f"* #variable= {case['num_vars']} #constraint= {len(case['linear'])}\n"
        for coefficients, literals, relation, bound in case["linear"]:
            terms = zip(coefficients, literals, strict=True)
            text += " ".join(f"{a:+} {'~' * (x < 0)}x{abs(x)}" for a, x in terms)
            text += f" {relation} {bound};\n"
        assert count(text, strict=True).count == kinds.count(case), seed


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        (f"* made by a tool\n\n{OPB}x1 + x2 - ~x3 >= 1;", 4),
        (f"{OPB}+2*x1\n+3 X2\n<=\n+2\n;", 4),
        (f"\ufeff{OPB}-1x1-1x2>=-1;\r\n", 6),
        (f"{OPB}+{10**700} x1 +1 x2 = {10**700 + 1};", 2),
        (f"{EITHER}* ind 1 2 0", 3),
        (f"{EITHER}* p show 1 0", 2),
        (f"{EITHER}* xor x1 x2 0\n* xor x1 ~x3 1", 1),
        (f"{EITHER}* w 1 1\n* w -1 3", Decimal("2.5")),
        (f"{EITHER}* w -1 0.25", Decimal("3.5")),
        (f"{EITHER}w x1 1\nw x-1 3", Decimal(10)),
        (f"{EITHER}* w is for weights, and xor for parity\n* ind means independent", 6),
        ("p knf 3 2\nk 2 1 1 2 3 0\nk 0 0", 5),
        ("p knf 3 1\nk 4 1 2 3 0", 0),
        ("p cnf+ 3 3\n1 2 3 >= 2\n1 0\n-1 2 3<=1\n", 2),
        ("p cnf 3 2\n1 2 0\n1 2 3 3 0\neclauses 1", 2),
        ("p DNF 3 2\n1 2 0\n1 -1 0\nc ind 1 3 0", 2),
        ("p dnf 2 0", 0),
        ("p dnf 2 1\n0", 4),
        ("p dnf 3 2\nw 1 3/10\n1 2 0\n3 0", Decimal("0.575")),
    ],
    ids=lambda value: repr(value)[-40:],
)
def test_each_form_is_read(text, truth):
    result = count(f"{text}\n", strict=True)
    assert (result.count, type(result.count)) == (truth, type(truth))


@pytest.mark.parametrize(
    ("text", "line", "oddity"),
    [
        (f"{OPB}min: +1 x1\n-2 x2 x3 ;\n+1 x1 +1 x2 >= 1;", 2, "objective is ignored"),
        (f"{OPB}+1 x1 +1 x2 >= 1\n", 2, "no closing ';'"),
        (f"{EITHER}+1 x3 >= 0;", 1, "states 1 constraints"),
        ("+1 x1 +1 x3 +0 x2 >= 1;", 1, "no '#variable=' header"),
        ("x1 + x3 >= 1;", 1, "no '#variable=' header"),
        (EITHER.replace("3", "2").replace("x2", "x3"), 2, "above the header"),
    ],
)
def test_what_has_one_reading_gets_a_warning(text, line, oddity):
    result = count(text)
    assert result.count == 6
    [warning] = result.warnings
    assert warning.startswith(f"<stream>:{line}:") and oddity in warning


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f"{OPB}+1 x1 x2 >= 1;", 2, "'x1 x2' is a product, and so non-linear"),
        (f"{OPB}+1.5 x1 >= 1;", 2, "whole coefficient"),
        (f"{OPB}+1 x1 >= 0.5;", 2, "one whole number"),
        (f"{OPB}+1 x1 >= 1 000;", 2, "one whole number"),
        (f"{OPB}+1 x1 != 1;", 2, "'!='"),
        (f"{OPB}+1 y1 >= 1;", 2, "'y1'"),
        (f"{OPB}+1 x0 >= 1;", 2, "not a literal"),
        (f"{OPB}+1 x1 +2 >= 1;", 2, "no variable"),
        (f"{OPB}+1 x1 +1 x", 2, "cut off"),
        (f"{OPB}min: +1 x1\n+1 x1 >= 1;", 3, "no closing ';'"),
        (f"{OPB}soft: 5 ;", 2, "another problem"),
        (f"{OPB}+1 x50000001 >= 1;", 2, "past the limit"),
        (f"{OPB}+{'9' * 100_001} x1 >= 1;", 2, "past the limit"),
        (f"{EITHER}* #variable= 4", 3, "differs"),
        (f"{EITHER}* ind 4 0", 3, "above the file's"),
        (f"{EITHER}* xor x1 x2", 3, "parity"),
        (f"{EITHER}* w 1 0.5\nw x2 0.5", 4, "another dialect"),
        ("p cnf 3 1\nk 1 1 2 0", 2, "'p knf'"),
        ("p knf 3 1\nk 1 1 2", 2, "one 0"),
        ("p knf 3 2\n1 2\nk 1 1 2 0", 2, "has no 0"),
        ("p cnf+ 3 2\n1 2\n2 3 <= 1", 2, "has no 0"),
        ("p cnf+ 3 1\n1 2 <= one", 2, "whole number"),
        ("p cnf 3 1\n1 2 <= 1", 2, "not a literal"),
        ("p cnf 3 1\neclauses 2\n1 2 0", 2, "the file has 1"),
        ("p dnf 3 1\np cnf 3 1\n1 0", 2, "differs"),
        ("p dnf 3 1\nx 1 2 0", 1, "XOR"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_has_no_single_reading_is_refused(text, line, cause):
    with pytest.raises(fastmc.InputError) as refusal:
        count(text)
    assert refusal.value.line == line and cause in refusal.value.cause


def test_a_repeated_header_loses_no_constraint():
    assert count("p knf 2 1\nk 2 1 2 0\np knf 2 1\n").count == 1


def test_a_batch_finds_them_in_a_folder(tmp_path):
    (tmp_path / "a.opb").write_text(EITHER)
    (tmp_path / "b.dnf").write_text("p dnf 3 1\n1 0\n")
    (tmp_path / "c.knf").write_text("p knf 3 1\nk 3 1 2 3 0\n")
    run("batch", tmp_path, "--out", out := tmp_path / "results.jsonl", "-j1")
    assert [record["count"] for record in records(out)] == ["6", "4", "1"]
