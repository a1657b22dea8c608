"""Stored circuits: our own format, c2d's and d4's."""

import gzip
import io
import random
from decimal import Decimal
from pathlib import Path

import brute_force
import formulas
import pytest

import fastmc


def loaded(text, **options):
    return fastmc.load(io.StringIO(text), **options)


@pytest.mark.kernels
def test_our_format_holds_everything(tmp_path):
    for seed in range(100):
        case = (formulas.weighted_case if seed % 2 else formulas.small_case)(seed)
        formula = fastmc.Formula(**case, multiplier=seed, names={1: ' é "x"\n', 2: "a b"})
        assert (circuit := fastmc.compile(formula)).save(tmp_path / "c") == ()
        copy = fastmc.load(tmp_path / "c")
        assert (copy.names, copy.variables) == (formula.names, circuit.variables)
        assert copy.gradient() == circuit.gradient() and copy.num_vars == formula.num_vars
        assert copy.count().projected == circuit.count().projected
        assert copy.count().count == circuit.count().count
    assert [path.name for path in tmp_path.iterdir()] == ["c"]


@pytest.mark.kernels
def test_numbers_of_every_length_are_written_in_full(tmp_path):
    units = [-v if v % 3 else v for v in range(1, 20_011)]
    fastmc.compile([[unit] for unit in units]).save(tmp_path / "units.nnf")
    lines = (tmp_path / "units.nnf").read_text().splitlines()
    assert [line for line in lines if line[0] == "L"] == [f"L {unit}" for unit in units]


def test_a_file_of_format_1_still_opens():
    circuit = fastmc.load(Path(__file__).with_name("format_1.circuit"))
    assert (circuit.variables, circuit.num_vars) == ((1, 2, 4), 5)
    assert circuit.names == {1: "Rain", 2: "Sprinkler", 3: "Wet"}
    assert circuit.count().count == Decimal("1.98")  # 3 * 0.75 * 2 * (1 - 0.8 * 0.7)


@pytest.mark.kernels
@pytest.mark.parametrize("suffix", ["nnf", "d4"])
def test_the_other_formats_hold_the_models(tmp_path, suffix):
    for seed in range(100):
        circuit = fastmc.compile(fastmc.Formula(**(case := formulas.small_case(seed))))
        lost = circuit.save(path := tmp_path / f"c.{suffix}")
        assert bool(lost) == (len(circuit.variables) < circuit.num_vars)
        models = [
            tuple(x for x in m if abs(x) in circuit.variables) for m in fastmc.load(path).models()
        ]
        assert sorted(models) == sorted(circuit.models()) and len(models) == brute_force.count(case)


def test_the_package_nnf_reads_our_file_and_gets_our_count(tmp_path):
    from nnf import amc, dsharp

    for seed in range(5):
        circuit = fastmc.compile(formulas.random_cnf(16, 30, seed), projection=range(1, 17 - seed))
        circuit.save(path := tmp_path / "c.nnf")
        sentence = dsharp.loads(path.read_text())
        assert sentence.smooth() and sentence.decomposable()
        assert amc.NUM_SAT(sentence) == circuit.count().count


def test_files_that_are_not_smooth_are_counted_over_all_variables():
    assert loaded("c x\nnnf 5 4 3\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n").count().count == 6
    d4 = "o 1 0\nt 2 0\nf 3 0\n1 2 1 0\n1 2 -1 2 0\n1 3 -1 -2 0\n"
    assert loaded(d4).marginals() == {1: 2, 2: 2}
    assert loaded(d4, num_vars=70).count().count == 3 << 68


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("nnf 2 1 1\nL 1\nA 1 1\n", 3, "cycle"),
        ("nnf 3 2 1\nL 1\nL -1\n", 3, "cut off"),
        ("nnf 1 0 1\nL 2\n", 2, "no literal"),
        ("nnf 1 0 1\nL 1\nL 1\n", 3, "past the end"),
        ("nnf 2 2 1\nL 1\nA 2 0\n", 3, "states 2 children"),
        ("nnf 2 2 1\nL 1\nA 1 x\n", 3, "damaged"),
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1\n", 4, "have variable 1"),
        ("nnf 2 2 1\nL 1\nO 0 2 0 0\n", 3, "share a model"),
        ("o 1 0\no 2 0\n1 2 1 0\n2 1 2 0\n", 4, "cycle"),
        ("o 1 0\n1 2 1 0\n", 2, "declared"),
        ("o 1 0\nt 2 0\n1 2 1", 3, "cut off"),
        ("o 1 0\nt 2 0\n", 1, "no edge"),
        ("fastmc circuit 2\n", 1, "later fastmc"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, line, cause):
    with pytest.raises(fastmc.InputError, match=cause) as caught:
        loaded(text)
    assert caught.value.line == line


@pytest.mark.kernels
def test_any_damage_to_our_format_is_refused():
    data, rng = Path(__file__).with_name("format_1.circuit").read_bytes(), random.Random(1)
    for at in range(len(data) - 1):
        changed = (
            data[:at] + bytes([rng.choice([*set(b"0123789x-") - {data[at]}])]) + data[at + 1 :]
        )
        for damaged in (changed, data[:at]):
            with pytest.raises(fastmc.InputError):
                fastmc.load(io.BytesIO(damaged))
    resaved = gzip.compress(data.replace(b"\n", b"\r\n"))
    assert fastmc.load(io.BytesIO(resaved)).count().count == Decimal("1.98")


def test_each_reader_names_the_other():
    with pytest.raises(fastmc.InputError, match=r"fastmc\.load"):
        fastmc.read(io.StringIO("nnf 1 0 1\nL 1\n"))
    with pytest.raises(fastmc.InputError, match=r"fastmc\.compile"):
        loaded("p cnf 1 1\n1 0\n")
