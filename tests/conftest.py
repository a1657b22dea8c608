import signal

import formulas
import pytest
from hypothesis import settings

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
