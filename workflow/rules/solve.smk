rule solve_cases:
    """One solver on a block of trials. J is `any` for a solver that uses no grid."""
    input:
        samples="data/samples/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/trials{trials}.nc",
        theta=thetas,
        tuning=tuning("M{M}/sigma{noise}"),
    output:
        "data/solutions/{solver}/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/J{J}/trials{trials}.nc",
    log:
        "data/logs/solutions/{solver}/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/J{J}/trials{trials}.log",
    params:
        solver=solver,
        failed=failed,
        code=code("solve"),
    group:
        if_short("solve_cases", solving=True)
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.solve:solve_cases", output, log, wildcards, input, params, time_limit=plan.config.time_limit)


rule solve_file:
    """One solver on a user's file."""
    input:
        samples="data/samples/files/{signal}.nc",
    output:
        "data/solutions/{solver}/files/{signal}.nc",
    log:
        "data/logs/solutions/{solver}/files/{signal}.log",
    params:
        solver=solver,
        failed=failed,
        code=code("solve"),
    group:
        if_short("solve_file", solving=True)
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.solve:solve_cases", output, log, wildcards, input, params, time_limit=plan.config.time_limit)


rule solve_images:
    """One 2-D detector on a block of trials."""
    input:
        samples="data/samples/images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}/trials{trials}.nc",
        tuning=tuning("{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}"),
    output:
        "data/solutions/{solver}/images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/solutions/{solver}/images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}/trials{trials}.log",
    params:
        solver=solver,
        failed=failed,
        code=code("solve_image", "scikit-image"),
    group:
        if_short("solve_images", solving=True)
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.solve:solve_cases", output, log, wildcards, input, params, "images", time_limit=plan.config.time_limit)


rule solve_scan:
    """One 2-D detector on the measured scan."""
    input:
        samples="data/samples/scan/{subset}.nc",
    output:
        "data/solutions/{solver}/scan/{subset}.nc",
    log:
        "data/logs/solutions/{solver}/scan/{subset}.log",
    params:
        solver=solver,
        failed=failed,
        code=code("solve_image", "scikit-image"),
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.solve:solve_cases", output, log, wildcards, input, params, "images", time_limit=plan.config.time_limit)


rule solve_lines:
    """One method on a block of cables."""
    input:
        samples="data/samples/lines/{line}/points{points}/loss{loss}/sigma{noise}/trials{trials}.nc",
    output:
        "data/solutions/{solver}/lines/{line}/points{points}/loss{loss}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/solutions/{solver}/lines/{line}/points{points}/loss{loss}/sigma{noise}/trials{trials}.log",
    params:
        failed=failed,
        code=code("solve_line"),
    group:
        if_short("solve_lines", solving=True)
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.lines:solve_lines", output, log, wildcards, input, params, time_limit=plan.config.time_limit)


rule time_solver:
    """One solver with the machine to itself. All share a digest, so they are timed in one run."""
    input:
        samples="data/samples/speed/{problem}/size{size}/trials{trials}.nc",
    output:
        "data/solutions/{solver}/speed/{problem}/size{size}/trials{trials}.nc",
    log:
        "data/logs/solutions/{solver}/speed/{problem}/size{size}/trials{trials}.log",
    params:
        time_limit=lambda wildcards: plan.config.speed.time_limit,
        failed=failed,
        code=code("time", "scikit-learn", "fastrvm"),
    threads: lambda wildcards: workflow.cores
    group:
        "time_solver"
    resources:
        **needs(solving=True),
    run:
        stage("benchmark.stages.time:time_solver", output, log, wildcards, input, params, "timing")
