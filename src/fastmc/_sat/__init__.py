"""The SAT solvers."""
