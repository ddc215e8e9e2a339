rule draw_section:
    """The figures, tables and findings of one part of the report."""
    input:
        results=lambda wildcards: feeding(wildcards.section),
    output:
        "data/sections/{section}.zip",
    log:
        "data/logs/sections/{section}.log",
    params:
        code=code("report"),
    group:
        "draw_section"
    resources:
        **by_input(20),
    run:
        stage("report.section:draw_section", output, log, wildcards, input, params)


rule build_report:
    """One self-contained page, with its figures and tables as files beside it."""
    localrule: True
    input:
        sections=[f"data/sections/{name}.zip" for name in SECTIONS if feeding(name)],
    output:
        report("reports/index.html", category="Report"),
        report(directory("reports/figures"), patterns=["{name}.png"], category="Figures"),
        report(directory("reports/tables"), patterns=["{name}.csv"], category="Tables"),
    log:
        "data/logs/report.log",
    params:
        skipped=lambda wildcards: plan.skipped,
        code=code("page", "plotly"),
    run:
        stage("report.page:build_page", output, log, wildcards, input, params)


rule check_failures:
    """Sum up the failed cases. A solver that fails on all of its cases fails the run."""
    localrule: True
    input:
        results=RESULTS,
        after="reports/index.html",
    output:
        "data/failures.txt",
    log:
        "data/logs/failures.log",
    run:
        stage("benchmark.stages.check:check_failures", output, log, wildcards, input, params)
