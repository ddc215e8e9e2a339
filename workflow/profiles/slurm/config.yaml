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
  - transform_signals=20
  - generate_samples=100
  - generate_images=10
  - generate_lines=20
  - generate_testbed=20
  - generate_problems=50
  - generate_reconstructions=20
  - read_file=20
  - design_factors=20
  - assemble_theta=20
  - tune_solver=5
  - solve_cases=30
  - solve_in_conda=10
  - solve_file=10
  - solve_images=5
  - solve_scan=2
  - solve_board=10
  - solve_people=2
  - solve_lines=10
  - reconstruct_signals=30
  - reconstruct_images=5
  - solve_testbed=5
  - time_solver=100 # together, so that all are timed on one node
  - score_cases=10
  - aggregate_sweep=10
  - draw_section=10
set-resources:
  time_solver:
    slurm_extra: "'--exclusive'"
