for kind in (kind for kind in KINDS.values() if kind.tuning):
    place = f"tuning/{{solver}}/{{scope}}{kind.tuning.place}"
    inputs = dict(
        samples=tuning_samples_input(kind),
        theta=tuning_theta_input(kind),
        model=model_input(kind, TUNED),
        edges=edges_input(kind, tuning=True),
    )
    settings = dict(
        solver=solver_param(kind, TUNED),
        loss=get_import_path(kind.tuning.loss),
        J=tuning_grid_param(kind),
        budget=plan.config.tuning.budget,
        tolerance=plan.config.tuning.tolerance,
        failed=read_failure_note,
        **name_stage("benchmark.stages.tune:tune_solver", get_import_path(kind.tuning.loss)),
    )

    rule:
        """The options that a solver named `{solver}+tuned` then keeps in one setting."""
        name:
            kind.tuning.rule
        input:
            **inputs,
        output:
            f"data/{place}.nc",
        log:
            f"data/logs/{place}.log",
        wildcard_constraints:
            solver=POOLED,
        params:
            **settings,
            pool=kind.pool,
        group:
            "tune_solver"
        resources:
            **request_by_size(solving=True),
        run:
            run_job(output, log, wildcards, input, params, time_limit=plan.config.time_limit)

    if ENVIRONMENTS:

        rule:
            """The same, for a solver that has a conda environment."""
            name:
                f"{kind.tuning.rule}_in_conda"
            input:
                **inputs,
            output:
                f"data/{place}.nc",
            log:
                f"data/logs/{place}.log",
            wildcard_constraints:
                solver=APART,
            params:
                **settings,
                job=job_param(settings),
            resources:
                **request_by_size(solving=True),
            conda:
                find_environment
            shell:
                RUN_APART
