# Snakemake deletes a job's outputs before the job starts. So the names that users know belong to a
# rule that only links finished files into place, and old results last until the new ones are whole.

# The files that can be named as targets before they exist. Any other can once a call has made it.
TABLES = """metrics effects findings evidence verdicts checks rhythms splits variance sensitivity
convergence step_effects excitability readout readout_effects thresholds fit fit_alternatives
trials""".split()
FILES = ["report.html", "figures/raster.png", "figures/raster.svg"]
FILES += [f"{table}.csv" for table in TABLES]
FILES += [file for study in CALL.studies for file in CALL.published(study)]


rule publish:
    """Give a stage's files their names in results/<study>/. Naming one of them brings them all."""
    input:
        instructions=instructions,
        stage=output_of("assemble", "analyse", "check", "compare", "draw"),
        earlier=published_before,
    output:
        update(f"{FOLDER}/{{file}}"),  # not deleted first, as a user's own file may have this name
    log:
        "logs/{study}/publish/{file}.log",
    wildcard_constraints:
        study=one_of(CALL.studies),
        file=one_of(FILES),
    priority: 1
    localrule: True
    conda:
        "../envs/izhi.yaml"
    threads: beside_others  # so that a result is there to use while the next is made
    message:
        "Saving {output}"
    shell:
        '"$IZHI_PYTHON" "$IZHI_RUN_STAGE" publish '
        "{input:q} --output {output:q} 2>&1 | tee {log:q}"


use rule publish as publish_store with:
    output:
        directory(f"{FOLDER}/{{file}}"),
    wildcard_constraints:
        study=one_of(CALL.studies),
        file="spikes[.]zarr|metrics[.]zarr",
    localrule: True


# `update` keeps Snakemake from deleting the folder first, with any figures of the user's own.
use rule publish as publish_figures with:
    output:
        update(directory(f"{FOLDER}/{{file}}")),
    wildcard_constraints:
        study=one_of(CALL.studies),
        file="figures",
    localrule: True
