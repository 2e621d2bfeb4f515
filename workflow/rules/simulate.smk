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
    message:
        "Simulating batch {wildcards.batch}"
    shell:
        '"$IZHI_PYTHON" -m izhi_core.pipeline.jobs simulate '
        "{input:q} {output:q} {threads} 2>&1 | tee {log:q}"


rule gather:
    """Wait for a study's batches. Once the study is assembled, nothing depends on them."""
    input:
        missing_batches,
        request("assemble"),
    output:
        temp(touch(f"{STATE}/{{study}}/gathered")),
    wildcard_constraints:
        study=unassembled_studies(),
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
    threads: 3
    resources:
        mem_mb=mem_mb(request("assemble")),
        runtime=runtime(request("assemble")),
    params:
        order=need(request("assemble"), "order"),
        folder=study_folder,
    message:
        "Assembling the spikes of {wildcards.study}"
    shell:
        '"$IZHI_PYTHON" -m izhi_core.pipeline.jobs assemble '
        "{params.order:q} {params.folder:q} {threads} 2>&1 | tee {log:q}"
