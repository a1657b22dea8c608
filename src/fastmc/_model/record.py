"""Frozen records. Importing dataclasses would cost more than a small count does."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    from typing_extensions import dataclass_transform

    R = TypeVar("R", bound="Record")
else:

    def dataclass_transform(**_):
        return lambda cls: cls


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Record:
    """Takes its annotated fields by keyword; a class attribute is a field's default."""

    def __init__(self, **values: object) -> None:
        kind = type(self)
        for name in kind.__annotations__:
            if name not in values and not hasattr(kind, name):
                raise TypeError(f"{kind.__name__} needs {name}")
            self.__dict__[name] = values.pop(name) if name in values else getattr(kind, name)
        if values:
            raise TypeError(f"{kind.__name__} has no field {next(iter(values))}")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is read-only")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        fields = [f"{name}={_brief(value)}" for name, value in vars(self).items() if name[0] != "_"]
        return f"{type(self).__name__}({', '.join(fields)})"


def replace(record: R, **changes: object) -> R:
    """A copy of `record` with some fields changed."""
    return type(record)(**{**vars(record), **changes})


def _brief(value: object) -> str:
    # repr() refuses integers of more than a few thousand digits.
    if isinstance(value, int) and value.bit_length() > 2000:
        return f"<integer of {value.bit_length()} bits>"
    return repr(value)
