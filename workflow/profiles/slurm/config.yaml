# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 50
retries: 2  # each one doubles a job's memory and time
latency-wait: 60
rerun-incomplete: true
keep-going: true
set-threads:  # raise these for large studies, up to the cores of a node
  search: 2
  assemble: 2
  analyse: 2
  check: 2
  draw: 2
