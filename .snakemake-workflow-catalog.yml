usage:
  mandatory-flags:
    desc: Install izhi first, with `pip install .` in a clone, into the environment that runs Snakemake.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
