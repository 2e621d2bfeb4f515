# Runs the studies that config/config.yaml lists: snakemake --cores N


include: "workflow/Snakefile"


rule studies:
    input:
        rules.all.input,
    localrule: True
