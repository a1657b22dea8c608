"""Counting by drawing assignments and testing them."""
