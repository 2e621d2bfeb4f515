# Each stage builds its results in a hidden folder, named after the digest of its order.


rule assemble:
    """Copy a study's runs together, in the order of its grid. A search chooses them here first."""
    input:
        CALL.inputs("assemble"),
    output:
        temp(directory(f"{FOLDER}/.izhi/assemble-{{order}}")),
    log:
        "logs/{study}/assemble-{order}.log",
    conda:
        "../envs/izhi.yaml"
    threads: CALL.threads("assemble")
    resources:
        mem_mb=CALL.mem_mb("assemble"),
        runtime=CALL.runtime("assemble"),
    params:
        order=CALL.order_file("assemble"),
    message:
        "Assembling the spikes of {wildcards.study}"
    shell:
        JOB


rule analyse:
    """Compute every measure of every run, with dask. Then carry out the checks."""
    input:
        CALL.inputs("analyse"),
    output:
        temp(directory(f"{FOLDER}/.izhi/analyse-{{order}}")),
    log:
        "logs/{study}/analyse-{order}.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=CALL.mem_mb("analyse"),
        runtime=CALL.runtime("analyse"),
    params:
        order=CALL.order_file("analyse"),
    message:
        "Measuring {wildcards.study}"
    shell:
        JOB


rule compare:
    """Compare each condition with the baseline, and judge the expectations."""
    input:
        CALL.inputs("compare"),
    output:
        temp(directory(f"{FOLDER}/.izhi/compare-{{order}}")),
    log:
        "logs/{study}/compare-{order}.log",
    conda:
        "../envs/izhi.yaml"
    threads: 1
    resources:
        mem_mb=CALL.mem_mb("compare"),
        runtime=CALL.runtime("compare"),
    params:
        order=CALL.order_file("compare"),
    message:
        "Computing the effects in {wildcards.study}"
    shell:
        JOB


rule draw:
    """Draw the figures, and write the report around them."""
    input:
        CALL.inputs("draw"),
    output:
        temp(directory(f"{FOLDER}/.izhi/draw-{{order}}")),
    log:
        "logs/{study}/draw-{order}.log",
    conda:
        "../envs/izhi.yaml"
    threads: MAX_THREADS
    resources:
        mem_mb=CALL.mem_mb("draw"),
        runtime=CALL.runtime("draw"),
    params:
        order=CALL.order_file("draw"),
    message:
        "Drawing {wildcards.study}"
    shell:
        JOB
