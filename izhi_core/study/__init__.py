"""From a study file to its runs, and from the runs still missing to batches.

Every Snakemake call imports this, so it keeps clear of numba, xarray and plotting.
"""
