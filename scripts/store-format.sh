#!/usr/bin/env bash
# Adds tests/stored/format-N.tar.xz: one small run in the stored format that this Shoal writes.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-$PWD/.venv/bin/python}

version=$("$python" -c 'from shoal.runs.history.provenance import FORMAT_VERSION as v; print(v)')
archive=$PWD/tests/stored/format-$version.tar.xz
if [[ -e $archive ]]; then
    echo "$archive exists, and a stored run is never made again." >&2
    exit 1
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
"$python" -m shoal simulate data --species 2 --years 10
"$python" -m shoal run --data data --set mcmc.min_ess=200 --set policy.draws=200 \
    --set diagnostics.enabled=false
tar --create --xz --file "$archive" --owner 0 --group 0 \
    --exclude .shoal --exclude logs --exclude status.json results
du -h "$archive"
