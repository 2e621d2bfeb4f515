"""This package turns a study file into its runs, and the runs still missing into batches.

`keys/` says what a study file may contain, `loading/` reads and checks it, and `conditions/`
describes the result. Every Snakemake call imports this, so it keeps clear of numba, xarray and
plotting.
"""
