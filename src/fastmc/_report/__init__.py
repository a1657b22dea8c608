"""Statistics, plots and CSV from results files."""
