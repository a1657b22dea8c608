"""Drawing models: the engines set up sources, and batches of samples come from those."""
