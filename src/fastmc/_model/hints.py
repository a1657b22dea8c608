"""Names for annotations. Importing `typing` or `decimal` would slow every small count."""

from collections.abc import Callable

__all__ = ["IO", "Any", "Checkpoint", "Count", "TypeAlias"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO, Any, TypeAlias

    from fastmc._model.real import Real

    Count: TypeAlias = int | Real
else:
    IO = Any = Count = TypeAlias = object

# It raises once a limit is reached. Work calls it every few milliseconds.
Checkpoint = Callable[[], None]
