# Snakemake reads this by itself; from the root, through the link `profiles`.
# It also applies beside --profile, and wins, so it may hold only what suits a cluster too.
force-use-threads: true # a rule hands its stage to a worker, so it needs no Snakemake of its own
rerun-incomplete: true # outputs are renamed into place, so a killed job can simply run again
logger: [fourier-edges] # progress, in place of a paragraph for each job
scheduler: greedy # the default starts an integer programme for every choice of jobs
# Each choice would read the sizes of all ready jobs' inputs. This makes it look at 8 jobs. Snakemake
# chooses after each finished job and once a second, so free places still fill at 8 a second or more.
scheduler-subsample: 8
