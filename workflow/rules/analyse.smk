# The rules that turn a study's runs into its results.


rule assemble:
    """Copy the study's runs together into spikes.zarr, in the order of its grid."""
    input:
        instructions=instructions,
        batches=output_of("simulate", "replay"),
        searches=output_of("search"),
    output:
        directory(f"{STAGES}/assemble-{{digest}}"),
    log:
        "logs/{study}/assemble-{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: 3  # one for the runs' series, and one for each array of spikes
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Assembling the spikes of {wildcards.study}"
    shell:
        # izhi_core/pipeline/stages/assemble.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" assemble '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"


rule analyse:
    """Compute every measure of every run with dask, into metrics.zarr and metrics.csv."""
    input:
        instructions=instructions,
        spikes=output_of("assemble"),
    output:
        directory(f"{STAGES}/analyse-{{digest}}"),
    log:
        "logs/{study}/analyse-{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Measuring {wildcards.study}"
    shell:
        # izhi_core/pipeline/stages/analyse.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" analyse '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"


rule check:
    """Run the conditions behind the findings again, and add the outcome to metrics.zarr.

    Only a study with `checks` has this job, or one whose f–I curves need a closer look.
    """
    input:
        instructions=instructions,
        metrics=output_of("analyse"),
    output:
        directory(f"{STAGES}/check-{{digest}}"),
    log:
        "logs/{study}/check-{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Checking {wildcards.study}"
    shell:
        # izhi_core/pipeline/stages/check.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" check '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"


rule compare:
    """Compare each condition with the baseline, and write effects.csv and the other tables."""
    input:
        instructions=instructions,
        metrics=output_of("analyse", "check"),
    output:
        report(
            directory(f"{STAGES}/compare-{{digest}}"),
            patterns=["{table}.csv"],
            category="{study}",
        ),
    log:
        "logs/{study}/compare-{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: beside_others  # such as `draw`, which at first leaves cores idle
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Computing the effects in {wildcards.study}"
    shell:
        # izhi_core/pipeline/stages/compare.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" compare '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"


rule draw:
    """Draw the figures, and write report.html around them."""
    input:
        instructions=instructions,
        spikes=output_of("assemble"),
        metrics=output_of("analyse", "check"),
    output:
        report(
            directory(f"{STAGES}/draw-{{digest}}"),
            patterns=["{page}.html", "figures/{figure}.png"],
            category="{study}",
        ),
    log:
        "logs/{study}/draw-{digest}.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=planned_memory_mb,
        runtime=planned_minutes,
    message:
        "Drawing {wildcards.study}"
    shell:
        # izhi_core/pipeline/stages/draw.py
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" draw '
        "{input:q} --output {output:q} --threads {threads} 2>&1 | tee {log:q}"
