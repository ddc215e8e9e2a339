ARCHIVES = [f"data/sections/{name}.zip" for name in SECTIONS if list_section_results(name)]


rule draw_section:
    """The figures, tables and findings of one part of the report."""
    input:
        results=lambda wildcards: list_section_results(wildcards.section),
    output:
        "data/sections/{section}.zip",
    log:
        "data/logs/sections/{section}.log",
    params:
        **name_stage("report.section:draw_section", "fourier_edges.report."),
    group:
        "draw_section"
    resources:
        **request_by_input(20),
    run:
        run_job(output, log, wildcards, input, params)


rule build_report:
    """One self-contained page, with its figures and tables as files beside it.

    `update` keeps Snakemake from emptying the two folders, where a user may have put files."""
    localrule: True
    input:
        sections=ARCHIVES,
    output:
        report(REPORT, category="Report"),
        report(update(directory("reports/figures")), patterns=["{name}.png"], category="Figures"),
        report(update(directory("reports/tables")), patterns=["{name}.csv"], category="Tables"),
    log:
        "data/logs/report.log",
    params:
        skipped=lambda wildcards: plan.skipped,
        **name_stage("report.publish:publish_page", "fourier_edges.report."),
    run:
        run_job(output, log, wildcards, input, params)


rule check_failures:
    """Sum up the failed cases. A solver that fails on all of its cases fails the run."""
    localrule: True
    input:
        results=RESULTS,
        after=REPORT,
    output:
        "data/failures.txt",
    log:
        "data/logs/failures.log",
    params:
        **name_stage("benchmark.stages.check:check_failures"),
    run:
        run_job(output, log, wildcards, input, params)
