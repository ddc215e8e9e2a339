rule score_cases:
    """One solver's solutions on a sweep, against the truth."""
    input:
        unpack(list_case_files),
    output:
        "data/scores/{sweep}/{solver}.nc",
    log:
        "data/logs/scores/{sweep}/{solver}.log",
    params:
        grid=lambda wildcards: plan.experiments[wildcards.sweep].grid,
        scorer=lambda wildcards: get_import_path(get_kind(wildcards).score),
        scorer_code=lambda wildcards: digest_code(get_import_path(get_kind(wildcards).score)),
        **name_stage("benchmark.stages.score:score_cases"),
    group:
        "score_cases"
    resources:
        **request_by_input(0.5),
    run:
        run_job(output, log, wildcards, input, params)


rule aggregate_sweep:
    """Every solver's scores as one dataset."""
    input:
        scores=lambda wildcards: [
            f"data/scores/{wildcards.sweep}/{solver}.nc"
            for solver in plan.experiments[wildcards.sweep].solvers
        ],
        factors=list_designs,
    output:
        "data/results/{sweep}.nc",
    log:
        "data/logs/results/{sweep}.log",
    params:
        experiment=lambda wildcards: plan.experiments[wildcards.sweep],
        record=lambda wildcards: describe_run(plan.config, wildcards.sweep, plan.experiments),
        settings=lambda wildcards: plan.list_settings(wildcards.sweep),
        **name_stage("benchmark.stages.aggregate:aggregate_sweep"),
    group:
        "aggregate_sweep"
    resources:
        **request_by_input(20),
    run:
        run_job(output, log, wildcards, input, params)
