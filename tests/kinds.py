"""Seeded formulas with linear constraints, terms and signed weights, and their true counts."""

import itertools
import math
import operator
import random
from fractions import Fraction

import formulas

import fastmc

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, ">": operator.gt}
# Each as its real and its imaginary part.
SIGNED = [("1", 0), ("-1", 0), ("0.3", 0), ("-0.7", 0), ("0", 0), ("-1/3", 0), ("1e-30", 0)]
COMPLEX = [*SIGNED, (0, 1), ("0.5", "-0.25"), ("1/3", "2/7")]


def constraint(rng, num_vars):
    literals = [rng.choice((1, -1)) * rng.randint(1, num_vars) for _ in range(rng.randint(1, 9))]
    most = rng.choice((1, 1, 4, 30, 10**25))
    coefficients = [rng.randint(-most, most) if most > 1 else 1 for _ in literals]
    some = sum(a for a in coefficients if rng.random() < 0.5)
    return coefficients, literals, rng.choice((*RELATIONS, ">=", "<=")), some


def linear_case(seed, weighted=False):
    rng = random.Random(seed + 7)
    case = formulas.weighted_case(seed) if weighted else formulas.small_case(seed, 10)
    case["clauses"] = case["clauses"][: rng.choice((0, 2, 6))]
    case["xors"] = case["xors"][:1]
    return case | {"linear": [constraint(rng, case["num_vars"]) for _ in range(rng.randint(1, 3))]}


def dnf_case(seed, weighted=False):
    rng = random.Random(seed + 9)
    case = formulas.weighted_case(seed) if weighted else formulas.small_case(seed, 10)
    sizes = rng.choices((1, 2, 3, 4, 6), (1, 4, 6, 6, 3), k=rng.randint(0, 8))
    variables = range(1, case["num_vars"] + 1)
    terms = [[rng.choice((v, -v)) for v in rng.choices(variables, k=size)] for size in sizes]
    return case | {"clauses": [], "xors": [], "terms": terms}


def signed(case, seed, choices):
    """The case with new weights, which are pairs of fractions."""
    rng = random.Random(seed)
    shown = [v for v in shown_of(case) if rng.random() < 0.8]
    weights = {x: tuple(map(Fraction, rng.choice(choices))) for v in shown for x in (v, -v)}
    return case | {"weights": weights}


def shown_of(case):
    everything = range(1, case["num_vars"] + 1)
    return sorted(set(everything if case["projection"] is None else case["projection"]))


def formula_of(case):
    options = {name: case.get(name) for name in ("projection", "num_vars", "weights")}
    for literal, weight in (options["weights"] or {}).items():
        if isinstance(weight, tuple):
            text = f"{weight[0]}{'+' * (weight[1] >= 0)}{weight[1]}i"
            options["weights"] = options["weights"] | {literal: text}
    if "terms" in case:
        return fastmc.Formula.from_dnf(case["terms"], **options)
    return fastmc.Formula(
        case["clauses"], xors=case["xors"], linear=case.get("linear", ()), **options
    )


def models(case):
    """Over the projection, each as its literals."""
    found, shown = set(), shown_of(case)
    for signs in itertools.product((1, -1), repeat=case["num_vars"]):
        true = {sign * v for v, sign in enumerate(signs, 1)}
        if (
            all(true.intersection(clause) for clause in case["clauses"])
            and all(sum(x in true for x in xor) % 2 for xor in case["xors"])
            and ("terms" not in case or any(map(true.issuperset, case["terms"])))
            and all(
                RELATIONS[relation](sum(a for a, x in zip(*row, strict=True) if x in true), bound)
                for *row, relation, bound in case.get("linear", ())
            )
        ):
            found.add(tuple(signs[v - 1] * v for v in shown))
    return found


def count(case, among=None):
    weights = {x: Fraction(weight) for x, weight in (case.get("weights") or {}).items()}
    every = models(case) if among is None else among
    return sum(math.prod(weights.get(x, 1) for x in model) for model in every)


def signed_count(case, among=None):
    """Its real and its imaginary part."""
    real = imag = Fraction(0)
    for model in models(case) if among is None else among:
        a, b = 1, 0
        for c, d in (case["weights"].get(x, (1, 0)) for x in model):
            a, b = a * c - b * d, a * d + b * c
        real, imag = real + a, imag + b
    return real, imag


def tseitin(terms, num_vars, style):
    """The clauses, and the projection or None. Styles: flat, root, halves, nested and negations."""
    clauses, outputs, last = [], [], num_vars

    def conjunction(inputs):
        nonlocal last
        last += 1
        clauses.extend([-last, x] for x in inputs)
        clauses.extend([[last, *(-x for x in inputs)]] * (style != "halves"))
        return last

    for term in terms:
        if style == "negations":
            term = [x if x > 0 else conjunction([x]) for x in term]
        if style == "nested" and len(term) > 2:
            term = [conjunction(term[:2]), *term[2:]]
        outputs.append(conjunction(term))
    while style == "nested" and len(outputs) > 1:
        outputs = [*outputs[2:], -conjunction([-x for x in outputs[:2]])]
    if style in ("root", "negations"):
        outputs = [-conjunction([-x for x in outputs])]
    return [*clauses, outputs], range(1, num_vars + 1) if style == "halves" else None
