# For conda users: create this environment, `pip install .` into it, and start snakemake there.
# Jobs use the Python that runs snakemake, so `--software-deployment-method conda` is not needed.
channels:
  - conda-forge
dependencies:
  - python >=3.11,<3.14
  - pip
