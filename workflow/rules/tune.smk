for kind in (kind for kind in KINDS.values() if kind.tuning):

    rule:
        """The options that a solver named `{solver}+tuned` then keeps in one setting."""
        name:
            kind.tuning.rule
        input:
            samples=tuning_samples(kind),
            theta=tuning_thetas(kind),
        output:
            f"data/tuning/{{solver}}/{kind.tuning.place}.nc",
        log:
            f"data/logs/tuning/{{solver}}/{kind.tuning.place}.log",
        params:
            solver=solver(kind, TUNED),
            loss=path_of(kind.tuning.loss),
            budget=TUNING["budget"],
            tolerance=TUNING["tolerance"],
            failed=failed,
            pool=kind.pool,
            **stage("benchmark.stages.tune:tune_solver", path_of(kind.tuning.loss)),
        group:
            "tune_solver"
        resources:
            **needs(solving=True),
        run:
            run_job(output, log, wildcards, input, params, time_limit=plan.config.time_limit)
