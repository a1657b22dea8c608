"""The shortcuts that spare a small count argparse and json give just what those would."""

import json
import random

import pytest

from fastmc._cli import count, formats, params, sample
from fastmc._model.errors import OptionError

WORDS = ["a.cnf", "-", "--", "", "0", "1", "2", "-1", "0.5", "1e-3", "x", "json", "auto", "=1"]


@pytest.mark.parametrize("command", [count, sample, params])
def test_usual_command_lines_are_read_as_argparse_reads_them(command):
    parser, source, usual = command._parser(), random.Random(1), 0
    slow = parser.for_argparse()
    flags = [flag for flag in slow._option_string_actions if flag not in ("-h", "--help")]
    for _ in range(3000):
        arguments = []
        for _ in range(source.randrange(4)):
            flag, word = source.choice(flags), source.choice(WORDS)
            forms = [flag], [word], [flag, word], [flag, "1"], [flag + word], [f"{flag}={word}"]
            arguments += source.choice(forms)
        try:
            options = parser.parse_usual(arguments)
        except (LookupError, ValueError):
            continue
        usual += bool(arguments)
        assert vars(options) == vars(slow.parse_args(arguments)), arguments
    assert usual > 100


def test_any_other_line_gets_argparse_s_reading_or_error():
    assert count._parser().parse(["--", "-odd.cnf"]).file == "-odd.cnf"
    with pytest.raises(OptionError, match="invalid float value: 'x'"):
        count._parser().parse(["-e", "x"])


def test_json_is_written_as_the_library_writes_it():
    texts = ["", "it's", 'a "b"', "a\\b", "é", "\n", "\x7f", "'\"", "\udc80"]
    numbers = [0, -3, 10**30, 0.1, 1e-7, 1e22, float("inf"), float("nan"), True, False, None]
    value = {"texts": texts, "numbers": numbers, "more": [{}, {"a": [], 'b"': (1, 2)}]}
    assert formats.as_json(value) == json.dumps(value)
