"""The command line: arguments, progress and output formats."""
