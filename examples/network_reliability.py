"""How likely is it that failed links cut a depot off from a port?

Each link is a variable, weighted by the chance that it works. Hidden variables mark a side of a
cut: the source is on it, the target is not, and no working link leaves it. Projecting on the links
counts each state of the network once, however many cuts it has.
"""

import fastmc

LINKS = {
    ("depot", "north"): 0.95,
    ("depot", "south"): 0.9,
    ("north", "south"): 0.8,
    ("north", "bridge"): 0.9,
    ("north", "tunnel"): 0.7,
    ("south", "tunnel"): 0.85,
    ("bridge", "tunnel"): 0.6,
    ("bridge", "port"): 0.99,
    ("tunnel", "port"): 0.9,
}


def chance_of_a_cut(links, source, target):
    places = sorted({place for link in links for place in link})
    side = {place: variable for variable, place in enumerate(places, len(links) + 1)}
    clauses = [[side[source]], [-side[target]]]
    for works, (a, b) in enumerate(links, 1):
        clauses += [[-works, -side[a], side[b]], [-works, side[a], -side[b]]]
    weights = dict(enumerate(links.values(), 1))
    return fastmc.count(clauses, weights=weights, projection=weights.keys()).count


if __name__ == "__main__":
    print(f"P(cut off) = {chance_of_a_cut(LINKS, 'depot', 'port'):.6f}")
