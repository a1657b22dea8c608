"""Processes, pools, signals and limits. Nothing here knows about counting."""
