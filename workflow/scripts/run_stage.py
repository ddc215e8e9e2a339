"""Call the function of a stage, as the plan describes it."""

from fourier_edges.benchmark.job import run_job

run_job(
    snakemake.params.call,
    list(snakemake.input),
    snakemake.output[0],
    snakemake.output.get("stamp"),
    snakemake.log[0],
)
