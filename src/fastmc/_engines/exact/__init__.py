"""Exact counting."""
