"""A configurator: after each click, how many bicycles are left, and what else is now decided."""

import fastmc

FEATURES = ["Electric", "Battery", "Dynamo", "Lights", "Rack", "ChildSeat", "Carbon"]
RULES = [
    ["-Electric", "Battery"],
    ["Electric", "-Battery"],
    ["-Lights", "Battery", "Dynamo"],
    ["-Battery", "-Dynamo"],
    ["-ChildSeat", "Rack"],
    ["-ChildSeat", "Lights"],
    ["-Carbon", "-Rack"],
]

if __name__ == "__main__":
    bicycles = fastmc.compile(fastmc.Formula(RULES, names=dict(enumerate(FEATURES, 1))))
    clicks = []
    for click in ["ChildSeat", "-Dynamo"]:
        clicks.append(click)
        decided = bicycles.backbone(assumptions=clicks)
        words = [("no " if literal < 0 else "") + FEATURES[abs(literal) - 1] for literal in decided]
        print(f"{click}: {bicycles.count(assumptions=clicks).count} left, with {', '.join(words)}")
