"""From the user's options to one method's parameters."""

from __future__ import annotations

from fastmc._model.errors import OptionError
from fastmc.parameters import _objectives
from fastmc.parameters._flexmc import flexmc
from fastmc.parameters._framework import Vector, from_vector
from fastmc.parameters._parameters import Parameters, check_delta, check_epsilon, check_integer

METHODS = ("flexmc", "approxmc6", "approxmc7", "tight", "sequential")
_MAX_CORES = 4096


def choose(
    epsilon: float = 0.8,
    delta: float = 0.2,
    *,
    method: str | Vector = "flexmc",
    objective: str | None = None,
    cores: int | None = None,
    sparse: bool = False,
) -> Parameters:
    """The parameters that `fastmc.count` uses for the same options.

    `method` is one of METHODS, or a Vector of your own. `objective` is "calls" or "time", for the
    methods that search; "time" plans for `cores` cores, or one.
    """
    epsilon, delta = check_epsilon(epsilon), check_delta(delta)
    if not isinstance(method, Vector) and method not in METHODS:
        raise OptionError(f"method must be one of {', '.join(METHODS)}")
    if objective not in (None, "calls", "time"):
        raise OptionError("objective must be calls or time")
    if sparse and method != "flexmc":
        raise OptionError(
            "sparse rows are proven only for the method flexmc: the others rely on the variance "
            "of dense rows"
        )
    cores = check_integer("cores", 1 if cores is None else cores, 1, _MAX_CORES)
    if method not in ("flexmc", "tight") and objective == "time":
        raise OptionError("only flexmc and tight search for parameters, and so take an objective")
    objective = objective or ("time" if method == "tight" else "calls")
    cost = _objectives.wall_time(cores) if objective == "time" else _objectives.calls

    if isinstance(method, Vector):
        return from_vector(method, epsilon, delta)
    if method == "flexmc":
        return flexmc(epsilon, delta, cost, bool(sparse))
    if method == "sequential":
        from fastmc.parameters._sequential import sequential

        return sequential(epsilon, delta)
    if method == "tight":
        from fastmc.parameters._tight import tight

        return tight(epsilon, delta, cost)
    from fastmc.parameters import _approxmc

    return (_approxmc.approxmc6 if method == "approxmc6" else _approxmc.approxmc7)(epsilon, delta)
