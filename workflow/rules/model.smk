rule design_factors:
    """The concentration factor for a set of modes, by Algorithm 1 or from a function."""
    input:
        modes="data/modes/{sampling}/M{M}.nc",
    output:
        "data/models/{sampling}/M{M}/{design}/factors.nc",
    log:
        "data/logs/models/{sampling}/M{M}/{design}/factors.log",
    params:
        factors=lambda wildcards: find_design(plan.config, wildcards.design),
        **name_stage("benchmark.stages.design:design_factors"),
    group:
        group_if_short("design_factors", solving=True)
    resources:
        **request_by_size(solving=True),
    run:
        run_job(output, log, wildcards, input, params)


rule assemble_theta:
    """The matrix Θ of the waveform model, on a grid of 2J + 1 points."""
    input:
        factors="data/models/{sampling}/M{M}/{design}/factors.nc",
    output:
        "data/models/{sampling}/M{M}/{design}/J{J}/theta.nc",
    log:
        "data/logs/models/{sampling}/M{M}/{design}/J{J}/theta.log",
    params:
        **name_stage("benchmark.stages.design:assemble_theta"),
    group:
        group_if_short("assemble_theta", solving=True)
    resources:
        **request_by_size(solving=True),
    run:
        run_job(output, log, wildcards, input, params)


rule compute_y:
    """The y of that model for a block of samples. It is made only on request."""
    input:
        factors="data/models/{sampling}/M{M}/{design}/factors.nc",
        samples=f"data/{locate_samples(SIGNALS)}.nc",
    output:
        "data/models/{sampling}/M{M}/{design}/y/{signal}/{noise_model}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/models/{sampling}/M{M}/{design}/y/{signal}/{noise_model}/sigma{noise}/trials{trials}.log",
    params:
        **name_stage("benchmark.stages.design:compute_y"),
    resources:
        **request_by_size(solving=True),
    run:
        run_job(output, log, wildcards, input, params)
