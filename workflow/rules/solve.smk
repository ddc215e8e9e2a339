for kind in (kind for kind in KINDS.values() if kind.solve_rule):

    rule:
        """One solver on a block of trials, or on a file. J is `any` for a solver without a grid."""
        name:
            kind.solve_rule
        input:
            samples=f"data/{samples_of(kind)}.nc",
            theta=thetas(kind),
            tuning=tuning(kind),
        output:
            f"data/{solutions_of(kind)}.nc",
        log:
            f"data/logs/{solutions_of(kind)}.log",
        params:
            solver=solver(kind),
            failed=failed,
            pool=kind.pool,
            **stage("benchmark.stages.solve:solve_cases"),
        group:
            if_short(kind.solve_rule, solving=True)
        resources:
            **needs(solving=True),
        run:
            run_job(output, log, wildcards, input, params, time_limit=plan.config.time_limit)


rule time_solver:
    """One solver with the machine to itself. All share a digest, so they are timed in one run."""
    input:
        samples=f"data/{samples_of(SPEED)}.nc",
    output:
        f"data/{solutions_of(SPEED)}.nc",
    log:
        f"data/logs/{solutions_of(SPEED)}.log",
    params:
        solver=solver(SPEED),
        time_limit=lambda wildcards: plan.config.speed.time_limit,
        failed=failed,
        pool=SPEED.pool,
        **stage("benchmark.kinds.speed:time_solver", *TIMED),
    threads: lambda wildcards: workflow.cores
    group:
        "time_solver"
    resources:
        **needs(solving=True),
    run:
        run_job(output, log, wildcards, input, params)
