rule renew_stamp:
    """A result keeps its name in every configuration. A new stamp makes the old one out of date."""
    localrule: True
    output:
        f"{WORK}/stamps/{{result}}/{{key,[0-9a-f]+}}",
    log:
        "data/logs/renew_stamp/{result}-{key}.log",
    conda:
        "../envs/environment.yaml"
    shell:
        "rm -f $(dirname {output})/* && touch {output} 2> {log}"


for result, (stage, key) in plan.results.items():

    rule:
        name:
            f"{stage.partition('_')[0]}_{result}"
        input:
            plan.jobs[stage][key].inputs,
            stamp=plan.stamp(result),
        output:
            f"data/results/{result}.nc",
        log:
            f"data/logs/results/{result}.log",
        conda:
            "../envs/environment.yaml"
        # Taking every core makes the timing job run alone.
        threads: workflow.cores if result == SPEED else 1
        resources:
            **plan.resources(stage, key),
        params:
            call=plan.jobs[stage][key].call,
        script:
            "../scripts/run_stage.py"
