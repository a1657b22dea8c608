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


def test_the_configurator(capsys):
    runpy.run_path(EXAMPLES / "configurator.py", run_name="__main__")
    assert capsys.readouterr().out.splitlines() == [
        "ChildSeat: 2 left, with Lights, Rack, ChildSeat, no Carbon",
        "-Dynamo: 1 left, with Electric, Battery, no Dynamo, Lights, Rack, ChildSeat, no Carbon",
    ]


def test_the_network_that_learns(capsys):
    runpy.run_path(EXAMPLES / "learning.py", run_name="__main__")
    rain, sprinkler = map(float, capsys.readouterr().out.replace(",", "").split()[1::2])
    assert abs(rain - 0.2) < 0.015 and abs(sprinkler - 0.3) < 0.015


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
