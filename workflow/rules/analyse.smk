rule analyse:
    """Compute every measure of every run, with dask."""
    input:
        f"{RESULTS}/{{study}}/spikes.zarr",
        request("analyse"),
    output:
        directory(f"{RESULTS}/{{study}}/metrics.zarr"),
        f"{RESULTS}/{{study}}/metrics.csv",
    log:
        "logs/{study}/analyse.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=mem_mb(request("analyse")),
        runtime=runtime(request("analyse")),
    params:
        order=need(request("analyse"), "order"),
        folder=study_folder,
    message:
        "Measuring {wildcards.study}"
    shell:
        '"$IZHI_PYTHON" -m izhi_core.pipeline.jobs analyse '
        "{params.order:q} {params.folder:q} {threads} 2>&1 | tee {log:q}"


rule compare:
    """Compare each condition with the baseline, and judge the expectations."""
    input:
        f"{RESULTS}/{{study}}/metrics.zarr",
        request("report"),
    output:
        report(f"{RESULTS}/{{study}}/effects.csv", category="{study}"),
    log:
        "logs/{study}/compare.log",
    conda:
        "../envs/izhi.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb(request("report")),
        runtime=runtime(request("report")),
    params:
        order=need(request("report"), "order"),
        folder=study_folder,
    message:
        "Computing the effects in {wildcards.study}"
    shell:
        '"$IZHI_PYTHON" -m izhi_core.pipeline.jobs compare '
        "{params.order:q} {params.folder:q} {threads} 2>&1 | tee {log:q}"
