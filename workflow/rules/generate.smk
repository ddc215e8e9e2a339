rule generate_modes:
    """One set of modes."""
    input:
        plan.lookup("generate_modes", "inputs"),
    output:
        f"{WORK}/generate_modes/{{key}}.nc",
    log:
        "data/logs/generate_modes/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("generate_modes", "group")
    resources:
        **plan.resources("generate_modes"),
    params:
        call=plan.lookup("generate_modes", "call"),
    script:
        "../scripts/run_stage.py"


rule generate_samples:
    """Exact samples, unit noise and true edges for a block of trials."""
    input:
        plan.lookup("generate_samples", "inputs"),
    output:
        f"{WORK}/generate_samples/{{key}}.nc",
    log:
        "data/logs/generate_samples/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("generate_samples", "group")
    resources:
        **plan.resources("generate_samples"),
    params:
        call=plan.lookup("generate_samples", "call"),
    script:
        "../scripts/run_stage.py"


rule read_file:
    """A data file as one draw."""
    input:
        plan.lookup("read_file", "inputs"),
    output:
        f"{WORK}/read_file/{{key}}.nc",
    log:
        "data/logs/read_file/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("read_file", "group")
    resources:
        **plan.resources("read_file"),
    params:
        call=plan.lookup("read_file", "call"),
    script:
        "../scripts/run_stage.py"
