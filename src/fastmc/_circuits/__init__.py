"""Compiled formulas: how they are built, queried and stored."""
