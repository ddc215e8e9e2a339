# Snakemake reads this by itself; from the root, through the link `profiles`.
rerun-incomplete: true # outputs are renamed into place, so a killed job can simply run again
scheduler: greedy # the default starts an integer programme for every choice of jobs
