"""Counting many files: the task list, the results file, and local or Dask execution."""
