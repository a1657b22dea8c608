"""Algorithms 1 and 2, and the processes that run them."""
