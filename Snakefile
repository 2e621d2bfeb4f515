# Runs the studies that config/config.yaml lists: snakemake --cores N


include: "workflow/Snakefile"


# Snakemake's default target is this file's first rule. Add the outputs of your own rules to it.
rule studies:
    input:
        rules.all.input,
    localrule: True
