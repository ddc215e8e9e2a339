# snakemake --profile profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 200 # in the queue at once
cores: 1 # per job, so that the members of a group run one after another
retries: 2 # memory and time double with each
keep-going: true
rerun-incomplete: true
latency-wait: 60
group-components:
  - generate_modes=50
  - generate_samples=20
  - read_file=20
  - design_factors=20
  - assemble_model=20
  - solve_cases=10
  - solve_images=5
  - postprocess_cases=10
  - draw_section=10
set-resources:
  measure_speed:
    slurm_extra: "'--exclusive'"
