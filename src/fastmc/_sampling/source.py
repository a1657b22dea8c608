"""What a sampling engine leaves in its answer's `settled`."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

LANES = 512
ROW_BYTES = LANES // 8


class Source:
    """Draws values for `variables`, which are origins, at most `batch_size` samples at a time."""

    variables: Sequence[int]
    batch_size = LANES

    def draw(
        self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Callable[[], None]
    ) -> None:
        """Set bit i of a variable's row if it is true in sample i, for i below `lanes`.

        Each sample depends on `seed`, which has 32 random bytes, and on i alone.
        """
        raise NotImplementedError


def key_of(seed: bytes) -> tuple[int, int]:
    """Two random words, as the key of further random streams."""
    return int.from_bytes(seed[:8], "little"), int.from_bytes(seed[8:16], "little")
