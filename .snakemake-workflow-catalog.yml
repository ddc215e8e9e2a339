# How the Snakemake workflow catalog shows this workflow.
usage:
  mandatory-flags:
    desc: >-
      First install the package beside Snakemake, with `pip install '.[peers]'` in a clone. Where the
      workflow is used as a module, this flag spares each job a Snakemake of its own.
    flags: --force-use-threads
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
