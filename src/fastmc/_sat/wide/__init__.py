"""A plain search that follows 256 branches at once, one in each bit of a vector."""
