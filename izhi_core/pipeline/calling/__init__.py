"""What the rules in `workflow/` need of izhi during one call of Snakemake."""
