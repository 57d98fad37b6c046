# Snakemake applies this profile to every run of the Snakefile.

# One scenario's failure costs the others nothing.
keep-going: true
show-failed-logs: true
scheduler: greedy
# Shoal has its own lock, and judges each output by a receipt of its content.
nolock: true
drop-metadata: true
ignore-incomplete: true
# Without source-cache in this list, Snakemake keeps nothing in the home folder.
shared-fs-usage: [input-output, persistence, software-deployment, sources, storage-local-copies]
