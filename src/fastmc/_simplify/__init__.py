"""Steps that shrink a formula and keep its count, one technique a file."""
