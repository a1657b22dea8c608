"""Runs a peer on a formula that compare.py has parsed: peer.py TOOL FILE EPSILON DELTA SEED SAMPLES

So the peer is not charged for parsing in Python. It needs no package but the peer's own.
"""

import pickle
import sys


def main() -> None:
    tool, path, epsilon, delta, seed, samples = sys.argv[1:]
    with open(path, "rb") as stream:
        num_vars, projection, clauses, weights = pickle.load(stream)
    if tool == "pyapproxmc":  # Its count is not kept: it lacks the factor of freed variables.
        import pyapproxmc

        counter = pyapproxmc.Counter(seed=int(seed), epsilon=float(epsilon), delta=float(delta))
        counter.add_clauses(clauses)
        counter.add_clause([num_vars, -num_vars])
        counter.count() if projection is None else counter.count(projection)
    elif tool == "pyunigen":
        import pyunigen

        sampler = pyunigen.Sampler(seed=int(seed))
        for clause in [*clauses, [num_vars, -num_vars]]:
            sampler.add_clause(clause)
        shown = list(range(1, num_vars + 1)) if projection is None else projection
        if len(sampler.sample(num=int(samples), sampling_set=shown)[2]) < int(samples):
            sys.exit(1)
    elif tool == "tididi":
        import tididi_cnf

        sys.set_int_max_str_digits(0)
        mode = "p" * (projection is not None) + "w" * bool(weights) + "mc"
        counted = set(projection) if projection is not None else range(1, num_vars + 1)
        weights = {x: weight for x, weight in weights.items() if abs(x) in counted}
        clauses = [[*set(c)] for c in clauses if len(set(c)) == len(set(map(abs, c)))]
        count = tididi_cnf.count(
            clauses, mode=mode, num_vars=num_vars, show=projection, weights=weights or None
        ).count
        count = float(count) if weights else count
        print(f'{{"count": "{count}", "weighted": {str(bool(weights)).lower()}}}')
    else:
        import pyganak

        sys.set_int_max_str_digits(0)
        counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
        counter.new_vars(num_vars)
        counter.add_clauses(clauses)
        if projection is not None:
            counter.set_sampling_set(projection)
        for literal, weight in weights.items():
            counter.set_lit_weight(literal, weight)
        print(f'{{"count": "{counter.count()}", "weighted": {str(bool(weights)).lower()}}}')


if __name__ == "__main__":
    main()
