# A result keeps its name whatever the configuration. Its stamp says which one it holds.
for sweep, key in plan.results.items():

    rule:
        name:
            f"aggregate_{sweep}"
        input:
            plan.jobs["aggregate_sweep"][key].inputs,
        output:
            f"data/results/{sweep}.nc",
            stamp=plan.stamp(sweep),
        log:
            f"data/logs/aggregate_sweep/{sweep}.log",
        conda:
            "../envs/environment.yaml"
        params:
            call=plan.jobs["aggregate_sweep"][key].call,
        script:
            "../scripts/run_stage.py"
