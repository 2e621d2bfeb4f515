"""From a study to its results: what is to be done, and doing it under Snakemake or from Python."""
