rule start_records:
    """Without its records, Snakemake could not tell that a result is stale. So if they are lost,
    this file is lost with them, and everything is computed again."""
    localrule: True
    output:
        touch(RECORDS),
    log:
        "data/logs/records.log",
    run:
        pass


rule generate_modes:
    """The 2M + 1 frequencies of a sampling pattern."""
    input:
        records=RECORDS,
    output:
        "data/modes/{sampling}/M{M}.nc",
    log:
        "data/logs/modes/{sampling}/M{M}.log",
    params:
        pattern=function_param("samplings", "sampling"),
        seed=SEED,
        **name_stage("benchmark.stages.generate:generate_modes"),
    group:
        "generate_modes"
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)


rule transform_signals:
    """Each trial's signal: its exact Fourier samples and its true jumps."""
    input:
        modes=list_shared_modes,
        records=RECORDS,
    output:
        "data/signals/{signal}/{sampling}/M{M}/trials{trials}.nc",
    log:
        "data/logs/signals/{signal}/{sampling}/M{M}/trials{trials}.log",
    params:
        signal=function_param("signals", "signal"),
        pattern=function_param("samplings", "sampling"),
        seed=SEED,
        **name_stage("benchmark.stages.generate:transform_signals"),
    group:
        group_if_short("transform_signals")
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)


rule generate_samples:
    """Those samples with noise."""
    input:
        exact="data/signals/{signal}/{sampling}/M{M}/trials{trials}.nc",
    output:
        "data/samples/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/samples/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/trials{trials}.log",
    params:
        signal=function_param("signals", "signal"),
        model=function_param("noise_models", "noise_model"),
        seed=SEED,
        **name_stage("benchmark.stages.generate:generate_samples"),
    group:
        group_if_short("generate_samples")
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)


for kind in (kind for kind in KINDS.values() if kind.generate_rule):

    rule:
        """A block of simulated cases of any other kind, with their truth."""
        name:
            kind.generate_rule
        input:
            records=RECORDS,
        output:
            f"data/{locate_samples(kind)}.nc",
        log:
            f"data/logs/{locate_samples(kind)}.log",
        params:
            draw=get_import_path(kind.draw),
            source=source_param(kind),
            seed=SEED,
            **name_stage("benchmark.stages.generate:generate_cases", get_import_path(kind.draw)),
        group:
            group_if_short(kind.generate_rule)
        resources:
            **request_by_size(),
        run:
            run_job(output, log, wildcards, input, params)


for kind in (kind for kind in KINDS.values() if kind.base):

    rule:
        """A block of another kind, with the truth that a reconstruction is compared with."""
        name:
            f"generate_{kind.name}"
        input:
            samples=f"data/{locate_samples(kind.base)}.nc",
        output:
            f"data/{locate_samples(kind)}.nc",
        log:
            f"data/logs/{locate_samples(kind)}.log",
        params:
            truth=get_import_path(kind.truth),
            source=source_param(kind),
            seed=SEED,
            **name_stage("benchmark.stages.generate:add_truth", get_import_path(kind.truth)),
        group:
            group_if_short("generate_reconstructions")
        resources:
            **request_by_size(),
        run:
            run_job(output, log, wildcards, input, params)


rule read_file:
    """A user's file of samples."""
    input:
        file=lambda wildcards: plan.config.data[wildcards.signal].path.absolute(),
        records=RECORDS,
    output:
        "data/samples/files/{signal}.nc",
    log:
        "data/logs/samples/files/{signal}.log",
    params:
        entry=lambda wildcards: plan.config.data[wildcards.signal].model_dump(mode="json"),
        contents=lambda wildcards: plan.contents[wildcards.signal],
        seed=SEED,
        **name_stage("benchmark.kinds.files:read_file"),
    group:
        "read_file"
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)


rule read_scan:
    """The measured MRI scan, or a third of its samples."""
    input:
        file=lambda wildcards: (plan.config.measured / SCAN_FILE).absolute(),
        records=RECORDS,
    output:
        "data/samples/scan/{subset}.nc",
    log:
        "data/logs/samples/scan/{subset}.log",
    params:
        contents=lambda wildcards: digest_file(plan.config.measured / SCAN_FILE),
        seed=SEED,
        **name_stage("benchmark.kinds.scan:read_scan"),
    group:
        "read_file"
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)


rule read_board:
    """The sweep of a measured board."""
    input:
        file=lambda wildcards: locate_board(wildcards).absolute(),
        records=RECORDS,
    output:
        "data/samples/boards/{board}.nc",
    log:
        "data/logs/samples/boards/{board}.log",
    params:
        contents=lambda wildcards: digest_file(locate_board(wildcards)),
        **name_stage("benchmark.kinds.boards:read_board"),
    group:
        "read_file"
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)


rule read_person:
    """A quarter of the lines of a measured scan of a person."""
    input:
        file=lambda wildcards: (plan.config.measured / PEOPLE_FILES[wildcards.person]).absolute(),
        records=RECORDS,
    output:
        "data/samples/people/{person}.nc",
    log:
        "data/logs/samples/people/{person}.log",
    params:
        contents=lambda wildcards: digest_file(plan.config.measured / PEOPLE_FILES[wildcards.person]),
        seed=SEED,
        **name_stage("benchmark.kinds.people:read_person"),
    group:
        "read_file"
    resources:
        **request_by_size(),
    run:
        run_job(output, log, wildcards, input, params)
