# Which other tables and figures there are depends on the study. They come with effects.csv and
# report.html. These rules make nothing, but let targets, --report and --delete-all-output name them.

CONFIRM = """test -e {output:q} || {{
    echo Error: this study has no {output:q}. docs/results.md says which studies get which files.
    exit 1
}} | tee {log:q}"""
CALL.keep_local("name_table", "name_png", "name_svg", "name_figures")


rule name_table:
    input:
        f"{FOLDER}/effects.csv",
    output:
        update(f"{FOLDER}/{{file}}"),
    log:
        "logs/{study}/{file}.log",
    wildcard_constraints:
        file=CALL.any_table(),
    conda:
        "../envs/izhi.yaml"
    shell:
        CONFIRM


rule name_png:
    input:
        f"{FOLDER}/report.html",
    output:
        report(update(f"{FOLDER}/figures/{{file}}.png"), category="{study}"),
    log:
        "logs/{study}/{file}.png.log",
    wildcard_constraints:
        file=CALL.any_figure(),
    conda:
        "../envs/izhi.yaml"
    shell:
        CONFIRM


rule name_svg:
    input:
        f"{FOLDER}/report.html",
    output:
        update(f"{FOLDER}/figures/{{file}}.svg"),
    log:
        "logs/{study}/{file}.svg.log",
    wildcard_constraints:
        file=CALL.any_figure(),
    conda:
        "../envs/izhi.yaml"
    shell:
        CONFIRM


rule name_figures:
    input:
        CALL.report_of_figures,
    output:
        update(directory(f"{FOLDER}/figures")),
    log:
        "logs/{study}/figures.log",
    conda:
        "../envs/izhi.yaml"
    shell:
        CONFIRM
