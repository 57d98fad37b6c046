#!/usr/bin/env bash
# Runs the tests on two cores. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
bash scripts/setup.sh
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

# One small fit fills numba's cache, which each worker would otherwise compile for itself.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
.venv/bin/python -m shoal fit data/raw --method mcmc --out "$scratch" --cores 1 \
    --set mcmc.min_ess=100 --set diagnostics.enabled=false >/dev/null

.venv/bin/python -m pytest --numprocesses 2 --dist loadfile "$@"
