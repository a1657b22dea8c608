"""Reading DIMACS files."""
