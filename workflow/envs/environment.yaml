# Only for `--software-deployment-method conda`; without it, jobs use Snakemake's own Python.
channels: [conda-forge]
dependencies:
  - python>=3.11
  - pip
  - pip: ["-e ../.."]
