"""The public functions: they check their arguments and call the schedule."""
