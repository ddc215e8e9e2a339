rule tune_solver:
    """The options that a solver named `{solver}+tuned` then keeps, at one level of noise."""
    input:
        samples=lambda wildcards: expand(
            "data/samples/{signal}/{sampling}/M{M}/white/sigma{noise}/trials{trials}.nc",
            signal=TUNING.signal, sampling=TUNING.sampling, trials=SPARE, **wildcards,
        ),
        theta=lambda wildcards: expand(
            "data/models/{sampling}/M{M}/{design}/J{M}/theta.nc",
            sampling=TUNING.sampling, design=tunable(wildcards).designs, M=wildcards.M,
        ),
    output:
        "data/tuning/{solver}/M{M}/sigma{noise}.nc",
    log:
        "data/logs/tuning/{solver}/M{M}/sigma{noise}.log",
    params:
        solver=tunable,
        budget=TUNING.budget,
        tolerance=TUNING.tolerance,
        code=code("tune"),
    group:
        "tune_solver"
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.tune:tune_solver", output, log, wildcards, input, params, time_limit=plan.config.time_limit)


rule tune_image_solver:
    """The same for a 2-D detector, on one kind of trajectory."""
    input:
        samples=lambda wildcards: expand(
            "data/samples/images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}/trials{trials}.nc",
            phantom=TUNING.phantom, trials=SPARE, **wildcards,
        ),
    output:
        "data/tuning/{solver}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}.nc",
    log:
        "data/logs/tuning/{solver}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}.log",
    params:
        solver=tunable,
        budget=TUNING.budget,
        code=code("tune_image"),
    group:
        "tune_solver"
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.tune:tune_solver", output, log, wildcards, input, params, "images", tolerance=0, time_limit=plan.config.time_limit)
