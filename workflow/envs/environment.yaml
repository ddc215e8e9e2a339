# conda env create --name fourier-edges --file workflow/envs/environment.yaml
# Then activate it and run Snakemake there: jobs use Snakemake's own Python. See docs/cluster.md.
channels: [conda-forge]
dependencies:
  - python=3.11 # that of constraints.txt; some of the peers have no wheel for the newest
  - pip
  - pip: ["--constraint ../../constraints.txt", "--editable ../..[peers]"]
