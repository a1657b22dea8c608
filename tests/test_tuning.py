"""The tables of tuned values and of random streams."""

import os
import re
from pathlib import Path

import formulas
from commands import run_json

from fastmc import _streams, _tuning

SOURCE = Path(__file__).parents[1] / "src/fastmc"
NAMES = {name for name in vars(_tuning) if re.fullmatch("[A-Z][A-Z0-9_]*", name)}


def test_each_value_has_a_unit_and_a_reason_and_is_used():
    table = (SOURCE / "_tuning.py").read_text()
    assert set(re.findall(r"^# [^:\n]+: .+\n(?:# .+\n)?(\w+) = ", table, re.M)) == NAMES
    code = "".join(path.read_text() for end in ("py", "pyx") for path in SOURCE.rglob(f"*.{end}"))
    assert set(re.findall(r"\btuned\.(\w+)", code)) == NAMES


def test_the_environment_overrides_a_value(cnf):
    path = cnf(formulas.random_cnf(58, 100))
    assert not run_json(path)["exact"]
    assert run_json(path, env={**os.environ, "FASTMC_TUNING": "FIRST_STEPS=1e8"})["exact"]


def test_no_two_streams_meet():
    names = {name for name in vars(_streams) if name.isupper()} - {"PROBE_SEED"}
    numbers = {getattr(_streams, name) for name in names}
    assert len(numbers) == len(names) and 2**40 < min(numbers) < max(numbers) < 2**64
