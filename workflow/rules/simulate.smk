BATCH = f"{STATE}/batches/{{batch}}.json"


rule simulate:
    """Simulate one batch of runs into one store, which every study can draw on."""
    input:
        BATCH,
    output:
        directory(f"{RESULTS}/runs/{{batch}}.zarr"),
    log:
        "logs/runs/{batch}.log",
    conda:
        "../envs/izhi.yaml"
    threads: need(BATCH, "threads")
    resources:
        mem_mb=mem_mb(BATCH),
        runtime=runtime(BATCH),
    params:
        job=JOB,
    message:
        "Simulating batch {wildcards.batch}"
    shell:
        "{params.job:q} simulate {input:q} {output:q} {threads} 2>&1 | tee {log:q}"


rule gather:
    """Wait for a study's batches. As a temporary file, it lets them be deleted afterwards."""
    input:
        missing_batches,
        request("assemble"),
    output:
        temp(touch(f"{STATE}/{{study}}/gathered")),
    localrule: True
    message:
        "All runs of {wildcards.study} are simulated"


rule assemble:
    """Copy a study's runs together, in the order of its grid."""
    input:
        f"{STATE}/{{study}}/gathered",
        request("assemble"),
    output:
        directory(f"{RESULTS}/{{study}}/spikes.zarr"),
    log:
        "logs/{study}/assemble.log",
    conda:
        "../envs/izhi.yaml"
    threads: min(MAX_THREADS, 2)
    resources:
        mem_mb=mem_mb(request("assemble")),
        runtime=runtime(request("assemble")),
    params:
        job=JOB,
        order=need(request("assemble"), "order"),
        folder=study_folder,
    message:
        "Assembling the spikes of {wildcards.study}"
    shell:
        "{params.job:q} assemble {params.order:q} {params.folder:q} {threads} 2>&1 | tee {log:q}"
