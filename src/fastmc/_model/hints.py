"""Names whose usual modules, such as `typing`, would slow every small count."""

from collections.abc import Callable

__all__ = ["IO", "Any", "Checkpoint", "Count", "TypeAlias", "signal"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from typing import IO, Any, TypeAlias

    from fastmc._model.real import Real

    Count: TypeAlias = int | Real
else:
    import _signal as signal  # The same, but for the enumerations.

    IO = Any = Count = TypeAlias = object

# It raises once a limit is reached. Work calls it every few milliseconds.
Checkpoint = Callable[[], None]
