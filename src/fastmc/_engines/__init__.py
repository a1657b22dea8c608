"""The ways to count. Each keeps the contract in `contract.py`, and imports no other."""
