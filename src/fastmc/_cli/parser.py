"""Reads a command line. argparse gives the help and every error, and reads all unusual forms.

Loading and setting up argparse is a sixth of a small count's time, so the usual forms go without.
"""

from __future__ import annotations

from types import SimpleNamespace

from fastmc._cli.streams import say
from fastmc._model.errors import OptionError
from fastmc._model.hints import Any, TypeAlias

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

Options: TypeAlias = SimpleNamespace
Group: TypeAlias = dict[str, dict[str, Any]]  # argparse's keywords, by an option's flags


def add(group: Group, flags: str, value: str | None, text: str, **details: Any) -> None:
    """An option whose value is called `value` in the help, or a switch if that is None."""
    if details.get("default") is not None:
        text += " (default: %(default)s)"
    shape = {"action": "store_true"} if value is None else {"metavar": value}
    group[flags] = {"help": text, **shape, **details}


class Parser:
    """What is in `hidden`, such as the positional arguments, stays out of the help."""

    def __init__(self, name: str, usage: str, description: str, epilog: str | None = None) -> None:
        self._texts = name, f"{name} {usage}", description, epilog
        self._groups: dict[str, Group] = {}
        self.hidden: Group = {}

    def group(self, title: str) -> Group:
        return self._groups.setdefault(title, {})

    def parse(self, arguments: list[str]) -> Options:
        while "--assume" in arguments[:-1]:  # Its value may start with a minus.
            at = arguments.index("--assume")
            arguments = [*arguments[:at], "=".join(arguments[at : at + 2]), *arguments[at + 2 :]]
        try:
            return self.parse_usual(arguments)
        except (LookupError, ValueError):
            return Options(**vars(self.for_argparse().parse_args(arguments)))

    def parse_intermixed(self, arguments: list[str]) -> Options:
        return Options(**vars(self.for_argparse().parse_intermixed_args(arguments)))

    def parse_usual(self, arguments: list[str]) -> Options:
        """Flags, values and one file. It raises LookupError or ValueError for anything else."""
        known: dict[str, tuple[str, dict[str, Any]]] = {}
        values, words = {}, arguments[::-1]
        for group in (self.hidden, *self._groups.values()):
            for flags, details in group.items():
                name = flags.split()[-1].lstrip("-").replace("-", "_")
                if (action := details.get("action")) in (None, "store_true"):
                    known |= dict.fromkeys(flags.split(), (name, details))
                    values[name] = details.get("default", action and False)
                elif action == "append":
                    values[name] = None
        while words:
            word = words.pop()
            if not word.startswith("-"):
                values[known.pop("file")[0]] = word
                continue
            flag, glue, text = (
                word.partition("=") if word[1] == "-" else (word[:2], *[word[2:]] * 2)
            )
            name, details = known[flag]
            if "action" in details and not glue:
                values[name] = True
                continue
            text = text if glue else words.pop()
            value = values[name] = details.get("type", str)(text)
            if (
                "action" in details
                or text[0] in "-="
                or value not in details.get("choices", [value])
            ):
                raise ValueError(word)
        return Options(**values)

    def for_argparse(self) -> Any:
        import argparse

        class Strict(argparse.ArgumentParser):
            def error(self, message: str) -> NoReturn:
                raise OptionError(f"{message} (see {self.prog} --help)")

            def _print_message(self, message: str, file: object = None) -> None:
                say(message.rstrip())  # argparse's own would hide a failed write.

        parser = Strict(
            *self._texts,
            allow_abbrev=False,  # Abbreviations would break as options are added.
            add_help=False,
            formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, 2, 26, 79),
        )
        for flags, details in self.hidden.items():
            parser.add_argument(flags, help=argparse.SUPPRESS, **details)
        for title, group in self._groups.items():
            section = parser.add_argument_group(title)
            for flags, details in group.items():
                section.add_argument(*flags.split(), **details)
        return parser
