"""Counts a formula that compare.py has already parsed: peer.py TOOL FILE EPSILON DELTA SEED

FILE holds int32 values: the variable count, the projection's length (-1 for none), the projection
and the 0-terminated clauses. So the peer is not charged for parsing in Python.
"""

import sys
from array import array


def main() -> None:
    tool, path, epsilon, delta, seed = sys.argv[1:]
    with open(path, "rb") as stream:
        values = array("i", stream.read())
    num_vars, shown = values[:2]
    projection = list(values[2 : 2 + shown]) if shown >= 0 else None
    del values[: 2 + max(shown, 0)]
    if tool == "pyapproxmc":
        import pyapproxmc

        counter = pyapproxmc.Counter(seed=int(seed), epsilon=float(epsilon), delta=float(delta))
        counter.add_clauses(values)
        counter.add_clause([num_vars, -num_vars])
        counter.count() if projection is None else counter.count(projection)
    else:
        import pyganak

        from fastmc._model.literals import split_clauses

        counter = pyganak.Counter()
        counter.new_vars(num_vars)
        counter.add_clauses(split_clauses(values))
        if projection is not None:
            counter.set_sampling_set(projection)
        counter.count()


if __name__ == "__main__":
    main()
