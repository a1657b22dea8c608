"""The values that every layer shares: formulas, results, errors and numbers."""
