"""Lines that change the count are read, and prose is left alone."""

import io
from decimal import Decimal

import pytest
from commands import run

import fastmc

CLAUSE = "p cnf 2 1\n1 2 0\n"
# Variable 3 is the OR of the two shown ones.
DEFINED = "p cnf 3 3\n3 -1 0\n3 -2 0\n-3 1 2 0\nc p show 1 2 0\nc p optshow 1 2 3 0\n"


def count(text, **options):
    return fastmc.count(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("lines", "truth"),
    [
        ("CR 1 0", 2),
        ("cr 0", 1),
        ("c MUST SHIFT BY 3\nc MUST MULTIPLY BY 5 0", 120),
        ("c MUST MULTIPLY BY 1.00000000e+00", Decimal(3)),
        ("c MUST MULTIPLY BY 4/5 0\nc p gweight 0,5 0\nc MUST SHIFT BY 1", Decimal("2.4")),
        ("c weights 0.2,0.8,0.3,0.7", Decimal("0.44")),
        ("c weights 1,2,3,4", Decimal(13)),
        ("w 1 0,25", Decimal("0.625")),
    ],
)
def test_a_line_that_changes_the_count_is_read(lines, truth):
    result = count(f"{CLAUSE}{lines}\n", strict=True)
    assert (result.count, type(result.count)) == (truth, type(truth))


@pytest.mark.parametrize(
    "prose",
    ["c p = 0.5", "c p cnf 9 9", "c p is the chance", "c p exist 0", "c weights", "c weights vary"],
)
def test_prose_passes_strict(prose):
    result = count(f"{prose}\ncreated by hand\nc show me 0\n{CLAUSE}", strict=True)
    assert (result.count, result.weighted) == (3, False)


@pytest.mark.parametrize(
    "line",
    ["c weight 1 0.2 0", "c show 1 0", "cind 1 0", "cp show 1 0", "c MUST DIVIDE BY 2", "c t wmc"],
)
def test_what_looks_like_a_directive_gets_a_warning(line):
    result = count(f"{CLAUSE}{line}\n")
    assert result.count == 3
    assert [warning.split(":")[1] for warning in result.warnings] == ["3"]


@pytest.mark.parametrize("end", ["c p weight 1 0.2", "c p gweight 0.2", "c weights 0.5 0.2"])
def test_a_file_that_ends_inside_a_weight_gets_a_warning(end):
    assert "may be cut off" in count(CLAUSE + end).warnings[0]
    assert not count(CLAUSE + end + "\n").warnings


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        ("c t pwmc", "pmc"),
        ("c t mc\nc p weight 1 0.2 0", "wmc"),
        ("c t mc\nc p show 1 0", "pmc"),
        ("c t wmc\nc p show 1 0", "pmc"),
    ],
)
def test_the_type_printed_is_that_of_the_content(lines, kind):
    done = run("--format", "mcc", input=f"{lines}\n{CLAUSE}")
    assert f"c s type {kind}\n" in done.stdout
    assert "warning: <stdin>:1:" in done.stderr


def test_weights_count_on_defined_variables_until_the_projection_is_replaced():
    weights = {3: "0.25"}
    assert count(DEFINED, weights=weights).count == Decimal("1.5")
    assert count(DEFINED, weights=weights, projection=[1]).count == 2
    samples = fastmc.sample(io.StringIO(DEFINED), 4000, weights=weights)
    assert samples.variables == (1, 2)
    assert 0.46 < (~samples.any(axis=1)).mean() < 0.54


def test_a_weighted_factor_goes_with_the_weights():
    text = f"{CLAUSE}c MUST MULTIPLY BY 0/5 0\n"
    assert (count(text).count, count(text).satisfiable) == (0, True)
    assert count(text, ignore_weights=True).count == 3


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("p cnf 3 2\n1 2 0 0\n2 3 0\n", "lone 0", 2),
        ("p cnf 3 2\n1 2 0\nx 2 3 0\n\n0\n", "lone 0", 5),
        ("p cnf 3 3\n1 2 0\n2 3\n-1 3 0\n", "no closing 0", 3),
        ("p cnf 3 2\n1 2\n2 3\n", "no closing 0", 2),
    ],
)
def test_what_has_two_readings_is_refused(text, cause, line):
    with pytest.raises(fastmc.InputError, match=cause) as caught:
        count(text)
    assert caught.value.line == line
    assert count("p cnf 3 2\n1\n2\n0\n2 3 0\n", strict=True).count == 5


@pytest.mark.parametrize("function", [fastmc.count, fastmc.sample])
@pytest.mark.parametrize(
    "extra", [{"assumptions": [10]}, {"projection": [10]}, {"weights": {10: 0.5}}, {"xors": [[10]]}]
)
def test_a_keyword_with_a_variable_above_the_header_gets_a_warning(function, extra):
    [warning] = function(io.StringIO(CLAUSE), **extra).warnings
    assert "variable 10 is above the header's 2" in warning
    with pytest.raises(fastmc.InputError, match="above the header"):
        function(fastmc.read(io.StringIO(CLAUSE)), strict=True, **extra)
    assert not function(io.StringIO(CLAUSE), num_vars=10, strict=True, **extra).warnings
    assert not function([[1, 2]], strict=True, **extra).warnings
