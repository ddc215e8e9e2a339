for kind in (kind for kind in KINDS.values() if kind.solve_rule):
    inputs = dict(
        samples=f"data/{locate_samples(kind)}.nc",
        theta=theta_input(kind),
        tuning=tuning_input(kind),
        model=model_input(kind),
        edges=edges_input(kind),
    )
    settings = dict(
        solver=solver_param(kind),
        failed=read_failure_note,
        **name_stage("benchmark.stages.solve:solve_cases"),
    )

    rule:
        """One solver on a block of trials, or on a file. J is `any` for a solver without a grid."""
        name:
            kind.solve_rule
        input:
            **inputs,
        output:
            f"data/{locate_solutions(kind)}.nc",
        log:
            f"data/logs/{locate_solutions(kind)}.log",
        wildcard_constraints:
            solver=POOLED,
        params:
            **settings,
            pool=kind.pool,
        group:
            group_if_short(kind.solve_rule, solving=True)
        resources:
            **request_by_size(solving=True),
        run:
            run_job(output, log, wildcards, input, params, time_limit=plan.config.time_limit)

    if ENVIRONMENTS:

        rule:
            """The same, for a solver that has a conda environment."""
            name:
                f"{kind.solve_rule}_in_conda"
            input:
                **inputs,
            output:
                f"data/{locate_solutions(kind)}.nc",
            log:
                f"data/logs/{locate_solutions(kind)}.log",
            wildcard_constraints:
                solver=APART,
            params:
                **settings,
                job=job_param(settings),
            group:
                group_if_short("solve_in_conda", solving=True)
            resources:
                **request_by_size(solving=True),
            conda:
                find_environment
            shell:
                RUN_APART


rule time_solver:
    """One solver with the machine to itself. All share a digest, so they are timed in one run."""
    input:
        samples=f"data/{locate_samples(SPEED)}.nc",
    output:
        f"data/{locate_solutions(SPEED)}.nc",
    log:
        f"data/logs/{locate_solutions(SPEED)}.log",
    params:
        solver=solver_param(SPEED),
        time_limit=lambda wildcards: plan.config.speed.time_limit,
        failed=read_failure_note,
        pool=SPEED.pool,
        **name_stage("benchmark.kinds.speed:time_solver", *TIMED),
    threads: lambda wildcards: workflow.cores
    group:
        "time_solver"
    resources:
        **request_by_size(solving=True),
    run:
        run_job(output, log, wildcards, input, params)
