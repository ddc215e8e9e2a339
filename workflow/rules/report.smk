rule draw_section:
    """The figures, tables and findings of one part of the report."""
    input:
        plan.lookup("draw_section", "inputs"),
    output:
        f"{WORK}/draw_section/{{key}}.zip",
    log:
        "data/logs/draw_section/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("draw_section", "group")
    resources:
        **plan.resources("draw_section"),
    params:
        call=plan.lookup("draw_section", "call"),
    script:
        "../scripts/run_stage.py"


rule build_report:
    """One self-contained page, with its figures and tables as files beside it."""
    localrule: True
    input:
        page.job.inputs,
        stamp=page.stamp,
    output:
        report("reports/index.html", category="Report"),
        report(directory("reports/figures"), patterns=["{name}.png"], category="Figures"),
        report(directory("reports/tables"), patterns=["{name}.csv"], category="Tables"),
    log:
        "data/logs/build_report.log",
    conda:
        "../envs/environment.yaml"
    params:
        call=page.job.call,
    script:
        "../scripts/run_stage.py"
