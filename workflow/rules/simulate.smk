rule simulate:
    """Simulate one batch of runs into one store, which every study can draw on."""
    output:
        directory(f"{CALL.results}/runs/{{batch}}.zarr"),
    log:
        "logs/runs/{batch}.log",
    conda:
        "../envs/izhi.yaml"
    threads: CALL.threads("simulate")
    resources:
        mem_mb=CALL.mem_mb("simulate"),
        runtime=CALL.runtime("simulate"),
    params:
        order=CALL.order_file("simulate"),
    message:
        "Simulating batch {wildcards.batch}"
    shell:
        JOB


CALL.keep_local("gather")


rule gather:
    """Wait for a study's batches. Once its runs are stored, nothing depends on their batches."""
    input:
        CALL.batches,
    output:
        touch(CALL.gathered),
    wildcard_constraints:
        study=CALL.any_waiting_study(),
    message:
        "All runs of {wildcards.study} are simulated"
