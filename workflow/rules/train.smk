inputs = dict(
    samples=lambda wildcards: expand(
        f"data/{locate_samples(SIGNALS)}.nc", **list_training_axes(plan.config, wildcards.solver)
    )
)
settings = dict(
    trainer=lambda wildcards: find_trainer(plan.config, wildcards.solver),
    seed=SEED,
    **name_stage("benchmark.stages.train:train_solver"),
)


rule train_solver:
    """The model of a detector that learns, from draws that no sweep scores."""
    input:
        **inputs,
    output:
        "data/trained/{solver}/model.npz",
    log:
        "data/logs/trained/{solver}/model.log",
    wildcard_constraints:
        solver=POOLED,
    params:
        **settings,
    resources:
        **request_by_input(20),
    run:
        run_job(output, log, wildcards, input, params)


if ENVIRONMENTS:

    rule train_solver_in_conda:
        """The same, for a detector that has a conda environment."""
        input:
            **inputs,
        output:
            "data/trained/{solver}/model.npz",
        log:
            "data/logs/trained/{solver}/model.log",
        wildcard_constraints:
            solver=APART,
        params:
            **settings,
            job=job_param(settings),
        resources:
            **request_by_input(20),
        conda:
            find_environment
        shell:
            RUN_APART
