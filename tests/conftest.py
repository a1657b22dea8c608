import signal

import formulas
import pytest
from hypothesis import settings

from fastmc._parallel.children import stopping_children

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("brute_force", "commands")
# A shell's background job ignores Ctrl-C, and so would each process that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cnf(tmp_path):
    """Writes clauses to a file, and returns its path."""

    def write(clauses, name="formula.cnf", **details):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(formulas.dimacs(clauses, **details))
        return path

    return write


@pytest.fixture(autouse=True)
def children_end_with_the_test():
    """An engine that is run without a count can leave one, which takes a job from later tests."""
    with stopping_children():
        yield
