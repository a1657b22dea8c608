"""The reader: dialects, encodings, archives, limits, and arbitrary bytes."""

import bz2
import csv
import gzip
import io
import lzma
import sys
from decimal import Decimal
from pathlib import Path

import brute_force
import formulas
import pytest
from backports import zstd
from commands import run
from hypothesis import given, settings
from hypothesis import strategies as st

import fastmc
from fastmc._dimacs import streams
from fastmc._model.digits import from_decimal, to_decimal

INPUTS = Path(__file__).parents[1] / "inputs"
with open(INPUTS / "expected.csv") as table:
    EXPECTED = list(csv.DictReader(table))

CLEAN = "c café\np cnf 5 3\nc p show 1 2 3 4 0\n1 -2 0\n2 3 0\nx 1 4 5 0\n"


def contents(formula):
    return formula._clauses, formula._xors, formula.projection, formula.num_vars, formula.warnings


def read(data, **options):
    return fastmc.read(io.BytesIO(data), **options)


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["name"])
def test_each_sample_input(row):
    path = INPUTS / f"{row['name']}.cnf"
    done = run(path, "-d", 0.001)
    if row["expected"] == "error":
        [message] = done.stderr.splitlines()
        assert (done.returncode, done.stdout) == (2, "")
        assert message.partition(f"{path}:")[2].partition(":")[0].isdigit()
        return
    assert ("warning" in done.stderr) == bool(row["warns"])
    assert run(path, "--strict").returncode == 2 * bool(row["warns"])
    if row["expected"].startswith("wmc"):
        verdict, last = done.stdout.splitlines()[-2:]
        assert (done.returncode, verdict, last[:6]) == (0, "s SATISFIABLE", "s wmc ")
        assert Decimal(last[6:]) == Decimal(row["expected"][4:])
        assert ("Weights were read as" in done.stdout) != ("no_weights" in row["name"])
        return
    factor, _, exponent = row["expected"].partition("*2**")
    truth = int(factor) << int(exponent or 0)
    assert done.returncode == 0
    assert done.stdout.splitlines()[-1] == f"s mc {to_decimal(truth)}"
    assert "i.e. we got exact count" in done.stdout
    hashed = fastmc.count(path, delta=0.001, simplify=False)
    assert hashed.lower <= truth <= hashed.upper


def test_weights_are_dropped_on_request():
    result = fastmc.count(INPUTS / "cachet_weights.cnf", ignore_weights=True)
    assert (result.count, result.weighted) == (6, False)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zstd.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(encoding, pack, monkeypatch):
    expected = contents(read(CLEAN.encode()))
    monkeypatch.setattr(streams, "CHUNK_BYTES", 7)
    spellings = [CLEAN.replace("\n", end) for end in ("\n", "\r\n", "\r", " \n\n  ")]
    spellings += [CLEAN.upper(), CLEAN.replace(" ", "\t"), CLEAN.replace(" ", "\xa0"), CLEAN[:-1]]
    for text in spellings:
        assert contents(read(pack(text.encode(encoding)))) == expected


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress])
def test_a_cut_archive_is_refused(pack):
    with pytest.raises(fastmc.InputError, match="damaged or cut off"):
        read(pack(CLEAN.encode())[:-6])


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress])
@pytest.mark.parametrize("chunk", [5, 1 << 18])
def test_a_later_stream_is_read_or_refused(pack, chunk, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk)
    first, second = pack(b"p cnf 3 2\n1 2 0\n"), pack(b"-1 3 0\n")
    assert list(read(first + pack(b"") + second)._clauses) == [1, 2, 0, -1, 3, 0]
    tails = [second[:cut] for cut in range(1, len(second))] + [b"-1 3 0\n", b"?" + second[1:]]
    for tail in tails:
        with pytest.raises(fastmc.InputError, match="damaged or cut off"):
            read(first + tail)


@pytest.mark.parametrize("chunk", [5, 1 << 18])
def test_xz_padding_comes_in_fours(chunk, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk)
    first, second = lzma.compress(b"1 2 0\n"), lzma.compress(b"3 0\n")
    assert list(read(first + bytes(16) + second + bytes(4))._clauses) == [1, 2, 0, 3, 0]
    with pytest.raises(fastmc.InputError, match="padding"):
        read(first + bytes(3) + second)


def test_zstd_with_the_longest_window():
    packed = bytearray(zstd.compress(b"1 2 0\n", options={200: 0}))  # no content size
    packed[5] = (31 - 10) << 3  # the window's logarithm
    assert list(read(bytes(packed))._clauses) == [1, 2, 0]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 2.5 0", "'2.5' is not a literal"),
        ("1 --2 0", "is not a literal"),
        ("1,2,0", "is not a literal"),
        ("4294967297 0", "limit of 50,000,000 variables"),
        ("p cnf 4000000000 1", "limit of 50,000,000 variables"),
        ("p cnf 3", "header must read"),
        ("c MUST MULTIPLY BY 2**99999999999", "multiplier is past the limit"),
        ("c MUST MULTIPLY BY 1,024", "whole number"),
        ("c MUST SHIFT BY -1", "whole number"),
        ("c MUST SHIFT BY 99999999999", "multiplier is past the limit"),
        ("c p gweight", "one number"),
        ("cr 1 -2 0", "only variable numbers"),
        ("c weights 0,2, 0,8", "decimal mark or a separator"),
        ("c weights [0.2, 0.8]", "not a number"),
        ("c ind 1 -2 0", "only variable numbers"),
        ("e 1 2 0", "another problem"),
    ],
)
def test_an_error_names_its_line_and_cause(line, cause, end):
    with pytest.raises(fastmc.InputError, match=cause) as caught:
        read(end.join(["c", "1 0", line, "2 0", ""]).encode())
    assert caught.value.line == 3


@pytest.mark.parametrize("ignore_weights", [False, True])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("p wcnf 3 2\n3 1 2 0\n1 -1 0\n", "MaxSAT"),
        ("p wcnf 3 1 9\n9 1 2 0\n", "MaxSAT"),
        ("h 1 2 0\n3 -1 0\n", "MaxSAT"),
        ("p inccnf\n1 2 0\n", "incremental"),
        ("p cnf 3 1\nb 1 2 0 2 3 0\n", "threshold"),
        ("CBMC version 5.95\nParsing a.c\np cnf 1 1\n1 0\n", "CBMC"),
    ],
)
def test_a_file_of_another_problem_is_told_what_it_is(text, name, ignore_weights):
    with pytest.raises(fastmc.InputError, match=name):
        read(text.encode(), ignore_weights=ignore_weights)


@pytest.mark.parametrize("filler", [b" ", b"\n", b"1 0\n", b"c ind 1 0\n"])
def test_an_archive_bomb_is_refused_by_name(filler, monkeypatch):
    monkeypatch.setattr(streams, "FREE_EXPANSION_BYTES", 1 << 20)
    with pytest.raises(fastmc.InputError, match="decompressed size"):
        read(gzip.compress(b"p cnf 1 1\n" + filler * (1 << 22)))


def test_a_large_header_takes_no_memory_for_each_variable():
    options = ("--memory", 200, "--format", "json")
    done = run(*options, input="p cnf 50000000 1\nc ind 1 50000000 0\n1 50000000 0\n")
    assert '"count": "3"' in done.stdout


@given(st.integers(0, 10**6))
@pytest.mark.kernels
def test_what_is_written_is_read_back(seed):
    case = formulas.small_case(seed)
    formula = read(formulas.dimacs(**case).encode(), strict=True)
    assert brute_force.clause_lists(formula._clauses) == case["clauses"]
    assert contents(formula) == contents(fastmc.Formula(**case))


WORDS = (
    b"p cnf 3 2|p|c|x|w|%|vp|c ind|c p show|c p weight|c t pmc|c MUST MULTIPLY BY|2**|0|1|-2|-|+|"
    b"cr|c MUST SHIFT BY|c p gweight|c p optshow|c weights|,|1/2|"
    b"99999999999| |\n|\r|\0|\xef\xbb\xbf|\xff\xfe|\xc2|\x1f\x8b|BZh"
).split(b"|")


@settings(max_examples=1000)
@given(st.lists(st.sampled_from(WORDS) | st.binary(max_size=3)), st.sampled_from([b"", b" "]))
@pytest.mark.kernels
def test_any_bytes_give_a_consistent_formula_or_an_input_error(words, glue):
    try:
        formula = read(glue.join(words))
    except fastmc.InputError as error:
        assert "\n" not in str(error)
    else:
        used = [*formula._clauses, *formula._xors, *(formula.projection or ())]
        assert all(abs(literal) <= formula.num_vars for literal in used)
        assert not formula._clauses or formula._clauses[-1] == 0


def test_huge_numbers_convert_without_touching_the_digit_limit():
    limit = sys.get_int_max_str_digits()
    assert to_decimal(10**30_000 - 1) == "9" * 30_000
    assert from_decimal("1" + "0" * 29_999 + "7") == 10**30_000 + 7
    assert from_decimal(to_decimal(3**50_000)) == 3**50_000
    assert sys.get_int_max_str_digits() == limit
