# The rules that bring a study's runs into results/runs.


rule simulate:
    """Simulate one batch of the runs that are missing, into a store that every study can use."""
    input:
        instructions=instructions,
    output:
        directory(f"{RUNS}/{{digest}}.zarr"),
    log:
        "logs/runs/{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: planned_threads
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Simulating batch {wildcards.digest}"
    shell:
        # izhi_core/pipeline/stages/simulate.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" simulate '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"


rule replay:
    """Check that izhi still gives a batch of runs that another version of its code stored.

    A sample is simulated again. If its bits differ, all are, into a store beside the output.
    """
    input:
        instructions=instructions,
    output:
        f"{RUNS}/{{digest}}.replay",
    log:
        "logs/runs/{digest}.replay.log",
    conda:
        "../envs/izhi.yaml"
    threads: planned_threads
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Replaying stored runs, batch {wildcards.digest}"
    shell:
        # izhi_core/pipeline/stages/replay.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" replay '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"


rule search:
    """Answer a `find` or `fit` for one condition of the grid, or a `replicates.until`.

    A search chooses its runs as it goes, and puts them into results/runs.
    """
    input:
        instructions=instructions,
    output:
        directory(f"{STAGES}/search-{{digest}}"),
    log:
        "logs/{study}/search-{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: planned_threads
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Searching in {wildcards.study}"
    shell:
        # izhi_core/pipeline/stages/search.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" search '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"
