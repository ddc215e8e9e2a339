# Snakemake reads this by itself; from the root, through the link `profiles`.
force-use-threads: true # a rule hands its stage to a worker, so it needs no Snakemake of its own
rerun-incomplete: true # outputs are renamed into place, so a killed job can simply run again
scheduler: greedy # the default starts an integer programme for every choice of jobs
scheduler-subsample: 8 # and each choice weighs all the jobs that are ready
max-jobs-per-timespan: 1000000/10s # no limit, in effect: see `onstart` in the Snakefile
