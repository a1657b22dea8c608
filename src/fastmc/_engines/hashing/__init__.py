"""FlexMC: ApproxMC6 with optimally chosen parameters."""
