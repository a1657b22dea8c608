"""How likely is a worn bearing, once a pump's alarm has gone off?

Each node of the network is a variable, and so is each row of its table. The row's variable has the
row's probability as its weight, and gives the node its value when the parents match the row.
"""

import fastmc

# For each node: its parents, and the chance that it is true for each of their values.
NETWORK = {
    "worn": ((), {(): 0.04}),
    "overload": ((), {(): 0.15}),
    "noise": (("worn",), {(True,): 0.8, (False,): 0.1}),
    "heat": (
        ("worn", "overload"),
        {(True, True): 0.95, (True, False): 0.6, (False, True): 0.5, (False, False): 0.02},
    ),
    "alarm": (
        ("noise", "heat"),
        {(True, True): 0.99, (True, False): 0.3, (False, True): 0.7, (False, False): 0.001},
    ),
}


def probability(network, **facts):
    number = {name: variable for variable, name in enumerate(network, 1)}

    def literal(name, value):
        return number[name] if value else -number[name]

    clauses, weights = [], {}
    for name, (parents, table) in network.items():
        for values, chance in table.items():
            row = len(number) + len(weights) + 1
            weights[row] = chance
            other_rows = [-literal(*each) for each in zip(parents, values, strict=True)]
            clauses += [[*other_rows, -row, number[name]], [*other_rows, row, -number[name]]]
    assumptions = [literal(*fact) for fact in facts.items()]
    # A quotient of two estimates could be far off, and even above 1.
    return fastmc.count(clauses, weights=weights, assumptions=assumptions, engine="exact").count


if __name__ == "__main__":
    both, evidence = probability(NETWORK, worn=True, alarm=True), probability(NETWORK, alarm=True)
    print(f"P(worn | alarm) = {both / evidence:.6f}")
