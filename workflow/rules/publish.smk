# Snakemake deletes a job's outputs before it starts. So the results' names belong to these rules,
# which only move finished results into place, and old results last until their successors are whole.

PUBLISH = '"$IZHI_PYTHON" -IS "$IZHI_PUBLISH" {input:q} 2>&1 | tee {log:q}'
CALL.keep_local("publish_spikes", "publish_metrics", "publish_effects", "publish_report")


rule publish_spikes:
    input:
        CALL.staged("assemble"),
    output:
        directory(f"{FOLDER}/spikes.zarr"),
    log:
        "logs/{study}/publish_spikes.log",
    conda:
        "../envs/izhi.yaml"
    message:
        "Saving {output}"
    shell:
        PUBLISH


rule publish_metrics:
    input:
        CALL.staged("analyse"),
    output:
        directory(f"{FOLDER}/metrics.zarr"),
        f"{FOLDER}/metrics.csv",
    log:
        "logs/{study}/publish_metrics.log",
    conda:
        "../envs/izhi.yaml"
    message:
        "Saving {output}"
    shell:
        PUBLISH


rule publish_effects:
    input:
        CALL.staged("compare"),
    output:
        report(f"{FOLDER}/effects.csv", category="{study}"),
    log:
        "logs/{study}/publish_effects.log",
    conda:
        "../envs/izhi.yaml"
    message:
        "Saving {output}"
    shell:
        PUBLISH


rule publish_report:
    input:
        CALL.staged("draw"),
    output:
        report(f"{FOLDER}/report.html", category="{study}"),
    log:
        "logs/{study}/publish_report.log",
    conda:
        "../envs/izhi.yaml"
    message:
        "Saving {output}"
    shell:
        PUBLISH
