"""A network learns its weights from cases in which only the effects were seen.

The lawn is wet after rain or the sprinkler, and the road only after rain. Expectation maximisation
needs each cause's posterior in each case, which one pass over a matrix of weights gives.
"""

import numpy

import fastmc

NAMES = {1: "Rain", 2: "Sprinkler", 3: "Lawn", 4: "Road"}
RULES = [
    ["-Lawn", "Rain", "Sprinkler"],
    ["Lawn", "-Rain"],
    ["Lawn", "-Sprinkler"],
    ["Road", "-Rain"],
    ["-Road", "Rain"],
]


def learn(circuit, seen, rounds=30):
    """`seen` has a row for each case, with the values of Lawn and Road."""
    weights = numpy.ones((len(seen), 8))
    weights[:, 4::2], weights[:, 5::2] = seen, ~seen
    chances = numpy.array([0.5, 0.5])
    for _ in range(rounds):
        weights[:, 0:4:2], weights[:, 1:4:2] = chances, 1 - chances
        found = circuit.evaluate(weights)
        slopes = numpy.exp(found.log_gradients - found.log_counts[:, None])
        chances = (weights * slopes)[:, 0:4:2].mean(axis=0)
    return chances


if __name__ == "__main__":
    network = fastmc.compile(fastmc.Formula(RULES, names=NAMES))
    days = network.sample(20_000, weights={"Rain": 0.2, "Sprinkler": 0.3})
    print("Rain {:.3f}, Sprinkler {:.3f}".format(*learn(network, days[:, 2:])))
