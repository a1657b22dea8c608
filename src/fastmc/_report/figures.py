"""Making and saving matplotlib figures, with no display and no global state."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from fastmc._model.errors import Error, OptionError, require_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def new_figure(width: float, height: float) -> Figure:
    require_extra("matplotlib", "plot", "plotting")
    try:
        from matplotlib.figure import Figure
    except (ValueError, RuntimeError) as error:
        raise Error(f"matplotlib cannot start; check MPLBACKEND ({_brief(error)})") from None
    return Figure((width, height), dpi=110, layout="constrained")


def save(figure: Figure, path: str) -> None:
    if os.path.splitext(path)[1][1:].lower() not in figure.canvas.get_supported_filetypes():
        raise OptionError(f"{path}: a plot's name must end in .png, .svg, .pdf or the like")
    try:
        figure.savefig(path)
    except OSError as error:
        raise Error(f"{path}: cannot be written: {error.strerror}") from None
    except (ValueError, RuntimeError) as error:  # A format or a style that needs LaTeX, say.
        raise Error(f"{path}: matplotlib cannot draw it here: {_brief(error)}") from None


def _brief(error: Exception) -> str:
    return str(error).partition("\n")[0][:120]
