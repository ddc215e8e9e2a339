rule solve_cases:
    """One solver on a block of cases."""
    input:
        plan.lookup("solve_cases", "inputs"),
    output:
        f"{WORK}/solve_cases/{{key}}.nc",
    log:
        "data/logs/solve_cases/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("solve_cases", "group")
    resources:
        **plan.resources("solve_cases"),
    params:
        call=plan.lookup("solve_cases", "call"),
    script:
        "../scripts/run_stage.py"


rule postprocess_cases:
    """Scores and jump counts of every solver on a block."""
    input:
        plan.lookup("postprocess_cases", "inputs"),
    output:
        f"{WORK}/postprocess_cases/{{key}}.nc",
    log:
        "data/logs/postprocess_cases/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("postprocess_cases", "group")
    resources:
        **plan.resources("postprocess_cases"),
    params:
        call=plan.lookup("postprocess_cases", "call"),
    script:
        "../scripts/run_stage.py"


rule solve_images:
    """One image method on some trials of a phantom."""
    input:
        plan.lookup("solve_images", "inputs"),
    output:
        f"{WORK}/solve_images/{{key}}.nc",
    log:
        "data/logs/solve_images/{key}.log",
    conda:
        "../envs/environment.yaml"
    group:
        plan.lookup("solve_images", "group")
    resources:
        **plan.resources("solve_images"),
    params:
        call=plan.lookup("solve_images", "call"),
    script:
        "../scripts/run_stage.py"
