"""The worked examples print what a sum over all states gives."""

import itertools
import math
import runpy
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"


def states(names):
    for values in itertools.product((True, False), repeat=len(names)):
        yield dict(zip(names, values, strict=True))


def test_the_bayesian_network(capsys):
    network = runpy.run_path(EXAMPLES / "bayesian_network.py", run_name="__main__")["NETWORK"]
    by_wear = {True: 0, False: 0}
    for state in states(network):
        chance = state["alarm"]
        for name, (parents, table) in network.items():
            row = table[tuple(state[parent] for parent in parents)]
            chance *= row if state[name] else 1 - row
        by_wear[state["worn"]] += chance
    assert capsys.readouterr().out.endswith(f" {by_wear[True] / sum(by_wear.values()):.6f}\n")


def test_the_networks_reliability(capsys):
    links = runpy.run_path(EXAMPLES / "network_reliability.py", run_name="__main__")["LINKS"]
    total = 0
    for state in states(links):
        reached = {"depot"}
        for link in [link for link in links if state[link]] * len(links):
            reached |= set(link) if reached & set(link) else set()
        if "port" not in reached:
            total += math.prod(p if state[link] else 1 - p for link, p in links.items())
    assert capsys.readouterr().out.endswith(f" {total:.6f}\n")
