"""How the simplifier's candidates and steps are shared out."""

import itertools

from fastmc._simplify.chunks import chunks_of


def test_chunks_hold_each_candidate_once_and_are_never_too_small():
    cases = itertools.product((1, 7, 99, 250, 5000), (10, 10**7, 10**10), (1, 3, 31), (1, 100))
    for size, steps, cores, least in cases:
        parts, shares = zip(*chunks_of(list(range(size)), steps, cores, least), strict=True)
        assert [item for part in parts for item in part] == list(range(size))
        assert min(map(len, parts)) >= min(least, size)
        assert max(shares) <= steps and sum(shares) <= cores * steps


def test_many_candidates_keep_every_core_busy():
    assert sum(share for _, share in chunks_of(list(range(5000)), 10**9, 31, 100)) == 31 * 10**9
