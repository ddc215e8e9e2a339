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
        pattern=named("samplings", "sampling"),
        seed=SEED,
        code=code("generate"),
    group:
        "generate_modes"
    resources:
        **needs(),
    run:
        stage("benchmark.stages.generate:generate_modes", output, log, wildcards, input, params)


rule transform_signals:
    """Each trial's signal: its exact Fourier samples and its true jumps."""
    input:
        modes=shared_modes,
        records=RECORDS,
    output:
        "data/signals/{signal}/{sampling}/M{M}/trials{trials}.nc",
    log:
        "data/logs/signals/{signal}/{sampling}/M{M}/trials{trials}.log",
    params:
        signal=named("signals", "signal"),
        pattern=named("samplings", "sampling"),
        seed=SEED,
        code=code("generate"),
    group:
        if_short("transform_signals")
    resources:
        **needs(),
    run:
        stage("benchmark.stages.generate:transform_signals", output, log, wildcards, input, params)


rule generate_samples:
    """Those samples with noise."""
    input:
        exact="data/signals/{signal}/{sampling}/M{M}/trials{trials}.nc",
    output:
        "data/samples/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/samples/{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}/trials{trials}.log",
    params:
        signal=named("signals", "signal"),
        model=named("noise_models", "noise_model"),
        seed=SEED,
        code=code("generate"),
    group:
        if_short("generate_samples")
    resources:
        **needs(),
    run:
        stage("benchmark.stages.generate:generate_samples", output, log, wildcards, input, params)


rule generate_images:
    """Noisy samples of a phantom on a trajectory, and its true contours."""
    input:
        records=RECORDS,
    output:
        "data/samples/images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/samples/images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}/trials{trials}.log",
    params:
        seed=SEED,
        code=code("generate"),
    group:
        if_short("generate_images")
    resources:
        **needs(),
    run:
        stage("benchmark.stages.generate:generate_images", output, log, wildcards, input, params)


rule generate_lines:
    """A noisy sweep of a cable, and its true faults."""
    input:
        records=RECORDS,
    output:
        "data/samples/lines/{line}/points{points}/loss{loss}/sigma{noise}/trials{trials}.nc",
    log:
        "data/logs/samples/lines/{line}/points{points}/loss{loss}/sigma{noise}/trials{trials}.log",
    params:
        seed=SEED,
        code=code("generate_line", "scikit-rf"),
    group:
        if_short("generate_lines")
    resources:
        **needs(),
    run:
        stage("benchmark.stages.lines:generate_lines", output, log, wildcards, input, params)


rule generate_problems:
    """The problems that solvers are timed on."""
    input:
        records=RECORDS,
    output:
        "data/samples/speed/{problem}/size{size}/trials{trials}.nc",
    log:
        "data/logs/samples/speed/{problem}/size{size}/trials{trials}.log",
    params:
        seed=SEED,
        code=code("time"),
    group:
        "generate_problems"
    resources:
        **needs(),
    run:
        stage("benchmark.stages.time:generate_problems", output, log, wildcards, input, params)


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
        seed=SEED,
        code=code("read"),
    group:
        "read_file"
    resources:
        **needs(),
    run:
        stage("benchmark.stages.read:read_file", output, log, wildcards, input, params)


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
        seed=SEED,
        code=code("read"),
    group:
        "read_file"
    resources:
        **needs(),
    run:
        stage("benchmark.stages.read:read_scan", output, log, wildcards, input, params)
