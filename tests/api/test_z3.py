"""Z3's terms, against trying every value."""

import itertools
import operator
import random

import pytest
import z3

import fastmc

x, y, w = z3.BitVecs("x y w", 3)
p, q = z3.Bools("p q")
OPERATIONS = [operator.add, operator.mul, operator.xor, operator.lshift, z3.UDiv, z3.SRem, z3.LShR]
TESTS = [operator.eq, operator.ne, operator.lt, z3.ULE, lambda a, b: z3.Distinct(a, b, w)]


def by_the_solver(constraints, over):
    solver, found = z3.Solver(), 0
    solver.add(constraints)
    while solver.check() == z3.sat:
        found, model = found + 1, solver.model()
        solver.add(z3.Or([term != model.eval(term, True) for term in over]))
    return found


def random_term(rng, depth):
    if not depth:
        return rng.choice((x, y, w, z3.BitVecVal(rng.randrange(8), 3), z3.If(p, x, y)))
    return rng.choice(OPERATIONS)(
        random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    )


def test_random_terms_agree_with_the_solver():
    for seed in range(40):
        rng = random.Random(seed)
        tests = [rng.choice(TESTS)(random_term(rng, 2), random_term(rng, 1)) for _ in range(3)]
        constraints = [
            rng.choice((z3.Implies, z3.Xor, z3.Or))(*tests[:2]),
            z3.AtMost(p, q, tests[2], 1),
        ]
        over = rng.sample((x, y, p, q, x + w), 2)
        formula = fastmc.from_z3(constraints, over)
        assert fastmc.count(formula, engine="exact").count == by_the_solver(constraints, over), seed


@pytest.mark.parametrize(
    ("constraints", "truth"),
    [([], 128), (x == 5, 16), ([x == y], 16), ([x == y + w, p], 64), ([x != x], 0), ([True], 128),
     (z3.Extract(0, 0, x) == z3.Extract(1, 1, x), 64), (False, 0)],
    ids=itertools.count(),
)  # fmt: skip
def test_bits_that_are_free_fixed_or_equal_all_count(constraints, truth):
    assert fastmc.count(fastmc.from_z3(constraints, over=[x, y, p, x])).count == truth


def test_bits_have_names_and_a_solver_is_a_source():
    context = z3.Context()
    solver, v = z3.Solver(ctx=context), z3.BitVec("v", 4, context)
    solver.add(z3.ULT(v, 6))
    formula = fastmc.from_z3(solver, over=[v])
    assert formula.names == {1: "v[0]", 2: "v[1]", 3: "v[2]", 4: "v[3]"}
    assert fastmc.count(formula, assumptions=["v[2]"]).count == 2


@pytest.mark.parametrize(
    ("constraints", "over", "cause"),
    [
        ([z3.Int("n") > 0], [x], "cannot be counted"),
        ([z3.ForAll([y], z3.ULE(x * y, y))], [x], "cannot"),
        ([z3.Function("f", x.sort(), x.sort())(x) == y], [x], "cannot"),
        ([x], [x], "constraint 1 is not"),
        ([p], [z3.Int("n")], "item 1 of over"),
    ],
    ids=itertools.count(),
)
def test_what_has_no_bits_is_refused(constraints, over, cause):
    with pytest.raises(fastmc.InputError, match=cause):
        fastmc.from_z3(constraints, over)
