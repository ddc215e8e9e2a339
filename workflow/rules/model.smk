rule design_factors:
    """Algorithm 1: the concentration factor for a set of modes."""
    input:
        modes="data/modes/{sampling}/M{M}.nc",
    output:
        "data/models/{sampling}/M{M}/{design}/factors.nc",
    log:
        "data/logs/models/{sampling}/M{M}/{design}/factors.log",
    params:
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
