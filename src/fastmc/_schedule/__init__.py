"""Which engine runs when, and on what budget."""
