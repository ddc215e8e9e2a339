"""Call the function of a stage, as the plan describes it."""

from fourier_edges.benchmark.job import run_job

inputs = [path for path in snakemake.input if path != snakemake.input.get("stamp")]
run_job(snakemake.params.call, inputs, snakemake.output[0], snakemake.log[0])
