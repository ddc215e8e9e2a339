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
    params:
        call=plan.lookup("postprocess_cases", "call"),
    script:
        "../scripts/run_stage.py"
