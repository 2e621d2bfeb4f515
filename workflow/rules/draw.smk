rule draw:
    """Draw the figures, and write the report around them."""
    input:
        f"{RESULTS}/{{study}}/spikes.zarr",
        f"{RESULTS}/{{study}}/metrics.zarr",
        request("report"),
    output:
        report(
            directory(f"{RESULTS}/{{study}}/figures"), patterns=["{name}.png"], category="{study}"
        ),
        report(f"{RESULTS}/{{study}}/report.html", category="{study}"),
    log:
        "logs/{study}/draw.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=mem_mb(request("report")),
        runtime=runtime(request("report")),
    params:
        order=need(request("report"), "order"),
        folder=study_folder,
    message:
        "Drawing {wildcards.study}"
    shell:
        '"$IZHI_PYTHON" -m izhi_core.pipeline.jobs draw '
        "{params.order:q} {params.folder:q} {threads} 2>&1 | tee {log:q}"
