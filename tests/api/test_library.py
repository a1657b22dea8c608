"""fastmc.count and fastmc.Counter."""

import io
import pickle
import signal
import subprocess
import sys
from array import array
from concurrent.futures import ThreadPoolExecutor

import formulas
import numpy as np
import pytest
from pysat.formula import CNF, WCNF

import fastmc

CLAUSES = [[1, 2], [-1, 3, 4]]


@pytest.mark.parametrize(
    "source",
    [
        CLAUSES,
        tuple(map(tuple, CLAUSES)),
        [np.array(clause) for clause in CLAUSES],
        np.array([[1, 2, 0], [-1, 3, 4]]),
        np.array([1, 2, 0, -1, 3, 4, 0], np.int8),
        array("q", [1, 2, 0, -1, 3, 4, 0]),
        CNF(from_clauses=CLAUSES),
        fastmc.Formula(CLAUSES),
        io.StringIO(formulas.dimacs(CLAUSES)),
    ],
    ids=lambda source: type(source).__name__,
)
def test_every_kind_of_source(source):
    assert fastmc.count(source).count == 10


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"num_vars": 6}, 40),
        ({"projection": [1, 2]}, 3),
        ({"projection": []}, 1),
        ({"projection": [1, 9]}, 4),
        ({"assumptions": [1, -3]}, 2),
        ({"assumptions": [-1, -2]}, 0),
        ({"xors": [[1, 2]]}, 7),
        ({"xors": [[]]}, 0),
    ],
)
def test_options_apply_to_files_too(options, expected, cnf):
    assert fastmc.count(CLAUSES, **options).count == expected
    assert fastmc.count(cnf(CLAUSES), simplify=False, **options).count == expected


@pytest.mark.parametrize(
    "source",
    [[[1, 0, 2]], [[1.5]], [["1"]], [[2**40]], [1, 2], np.ones((2, 2)), None, WCNF(), "absent.cnf"],
    ids=repr,
)
def test_bad_formulas_raise_input_errors(source):
    with pytest.raises(fastmc.InputError):
        fastmc.count(source)


@pytest.mark.parametrize(
    "options",
    [{"seed": -1}, {"jobs": 0}, {"timeout": 0}, {"memory": "1"}, {"epsilon": "a"}, {"executor": 1}],
    ids=str,
)
def test_bad_options_raise_option_errors(options):
    with pytest.raises(fastmc.OptionError, match=next(iter(options))):
        fastmc.count(CLAUSES, **options)


def test_it_prints_nothing_and_keeps_the_signal_handlers(capfd):
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
    before = [*map(signal.getsignal, numbers), signal.pthread_sigmask(signal.SIG_BLOCK, [])]
    fastmc.count(formulas.triples(30), delta=0.001, simplify=False, jobs=2, timeout=100)
    warned = fastmc.count(io.StringIO("1 2 0\n"))
    assert [*map(signal.getsignal, numbers), signal.pthread_sigmask(signal.SIG_BLOCK, [])] == before
    assert capfd.readouterr() == ("", "")
    assert "header" in warned.warnings[0]


def test_threads_count_as_one_thread_does():
    def count(seed):
        return fastmc.count(formulas.triples(15), seed=seed, simplify=False).count

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(count, range(8))) == list(map(count, range(8)))
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_progress_reports_sound_bounds_and_can_stop_a_count():
    def watch(progress):
        seen.append(progress)
        if progress.rounds_done == 8:
            raise StopIteration

    seen = []
    with pytest.raises(StopIteration):
        fastmc.count(formulas.triples(12), delta=0.001, simplify=False, progress=watch)
    assert (seen[0].interval, seen[-1].phase) == (None, "counting")
    assert 0 < seen[-1].at_least <= 7**12
    assert seen[-1].interval[0] <= 7**12 <= seen[-1].interval[1]


def test_limits_raise_typed_errors_that_survive_pickling():
    with pytest.raises(fastmc.TimeLimitError) as caught:
        fastmc.count(formulas.pigeonhole(), timeout=0.3)
    assert pickle.loads(pickle.dumps(caught.value)).progress == caught.value.progress
    with pytest.raises(fastmc.MemoryLimitError):
        fastmc.count(formulas.pigeonhole(), memory=1)


def test_a_small_count_imports_nothing_heavy():
    code = "import sys, fastmc; fastmc.count([[1, 2]], jobs=4); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "fastmc._core" in loaded
    assert not {"numpy", "multiprocessing", "tqdm", "psutil", "pycryptosat"} & set(loaded)


def test_a_small_count_by_the_command_imports_no_slow_module(tmp_path):
    (file := tmp_path / "a.cnf").write_text("p cnf 2 1\n1 2 0\n")
    code = "import sys, fastmc._cli.main as m; m.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, file, "--format=json", "-e", "0.5"]
    loaded = subprocess.check_output(command, text=True).split()
    assert "fastmc._cli.count" in loaded
    assert not {"argparse", "decimal", "json", "signal", "fastmc._circuits"} & set(loaded)


def test_the_counter_keeps_the_factor_of_free_variables_and_counts_again():
    def value(*arguments, **options):
        mantissa, exponent = counter.count(*arguments, **options)
        return mantissa << exponent

    counter = fastmc.Counter(verbosity=0, seed=2157, epsilon=0.8, delta=0.2)
    counter.add_clause([1, 2, 3])
    counter.add_clauses(array("i", [3, 20, 0]))
    assert value() == 720896
    assert counter.result.exact
    assert value(range(1, 4)) == 7
    counter.add_xor_clause([1, 2], rhs=False)
    counter.add_clauses([[-3]])
    assert value([1, 2, 3]) == 1
    assert counter.count(assumptions=[-1]) == (0, 0)


def test_the_counter_draws_fresh_streams_for_each_new_question():
    def seed(*arguments, **options):
        counter.count(*arguments, **options)
        return counter.result.seed

    counter = fastmc.Counter(seed=5)
    counter.add_clause([1, 2, 3])
    assert [seed(), seed()] == [5, 5]
    counter.add_clause([-1, 2])
    assert len({5, seed(), seed([1, 2]), seed([1, 2], assumptions=[1])}) == 4
    assert seed(seed=9) == 9


def test_pyapproxmcs_other_conventions():
    counter = fastmc.Counter()
    counter.add_clauses([[1, 2, 3], [1, 2]])
    assert counter.count([-1, 2]) == (3, 0)
    assert fastmc.__version__ == fastmc.VERSION


def test_the_public_names():
    assert " ".join(fastmc.__all__ + fastmc.parameters.__all__) == (
        "VERSION Circuit Counter Error Formula InputError LimitError MemoryLimitError OptionError "
        "Progress Result TimeLimitError WorkerError __version__ compile count from_z3 load "
        "parameters probability read sample "
        "METHODS Parameters Vector choose optimize"
    )
