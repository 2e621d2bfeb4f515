# Snakemake deletes a job's outputs before it starts. So the results' names belong to these rules,
# which only move finished results into place, and old results last until their successors are whole.


rule publish_spikes:
    input:
        CALL.staged("assemble"),
    output:
        directory(f"{FOLDER}/spikes.zarr"),
    log:
        "logs/{study}/publish_spikes.log",
    localrule: True
    conda:
        "../envs/izhi.yaml"
    message:
        "Saving {output}"
    shell:
        '"$IZHI_PYTHON" -IS "$IZHI_PUBLISH" {input:q} 2>&1 | tee {log:q}'


use rule publish_spikes as publish_metrics with:
    input:
        CALL.staged("analyse"),
    output:
        directory(f"{FOLDER}/metrics.zarr"),
        f"{FOLDER}/metrics.csv",
    log:
        "logs/{study}/publish_metrics.log",


use rule publish_spikes as publish_effects with:
    input:
        CALL.staged("compare"),
    output:
        report(f"{FOLDER}/effects.csv", category="{study}"),
    log:
        "logs/{study}/publish_effects.log",


use rule publish_spikes as publish_report with:
    input:
        CALL.staged("draw"),
    output:
        report(f"{FOLDER}/report.html", category="{study}"),
    log:
        "logs/{study}/publish_report.log",


# Which other tables and figures there are depends on the study. They come with effects.csv and
# report.html; these rules let targets, --report and --delete-all-output name them.


rule table:
    input:
        f"{FOLDER}/effects.csv",
    output:
        update(f"{FOLDER}/{{file}}"),
    log:
        "logs/{study}/{file}.log",
    wildcard_constraints:
        file=CALL.any_table(),
    localrule: True
    conda:
        "../envs/izhi.yaml"
    shell:
        "ls -d {output:q} >{log:q}"


use rule table as png with:
    input:
        f"{FOLDER}/report.html",
    output:
        report(update(f"{FOLDER}/figures/{{file}}.png"), category="{study}"),
    wildcard_constraints:
        file=CALL.any_figure(),


use rule table as svg with:
    input:
        f"{FOLDER}/report.html",
    output:
        update(f"{FOLDER}/figures/{{file}}.svg"),
    wildcard_constraints:
        file=CALL.any_figure(),


use rule table as figures with:
    input:
        f"{FOLDER}/report.html",
    output:
        update(directory(f"{FOLDER}/{{file}}")),
    wildcard_constraints:
        file="figures",
