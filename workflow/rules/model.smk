rule design_factors:
    """Algorithm 1, once per set of modes."""
    input:
        plan.lookup("design_factors", "inputs"),
    output:
        f"{WORK}/design_factors/{{key}}.nc",
    log:
        "data/logs/design_factors/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("design_factors", "group")
    resources:
        **plan.resources("design_factors"),
    params:
        call=plan.lookup("design_factors", "call"),
    script:
        "../scripts/run_stage.py"


rule assemble_model:
    """The frame, the waveform kernel and the background of Θ."""
    input:
        plan.lookup("assemble_model", "inputs"),
    output:
        f"{WORK}/assemble_model/{{key}}.nc",
    log:
        "data/logs/assemble_model/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("assemble_model", "group")
    resources:
        **plan.resources("assemble_model"),
    params:
        call=plan.lookup("assemble_model", "call"),
    script:
        "../scripts/run_stage.py"
