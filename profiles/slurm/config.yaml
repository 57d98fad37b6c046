# shoal run --profile slurm. Put your site's account and partition in a second profile.
executor: slurm
jobs: 50
# The most cores that one job asks for.
cores: 2
local-cores: 1
# Each retry has twice the memory and time.
retries: 2
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
# Keeps the shell away from quotes and dollar signs in paths.
slurm-pass-command-as-script: true
# Works with or without accounting. Where MinJobAge is under 300 s, set this to sacct.
slurm-status-command: squeue
