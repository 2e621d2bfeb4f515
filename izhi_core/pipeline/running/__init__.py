"""Carrying out jobs and batches of runs, here or on a dask cluster."""
