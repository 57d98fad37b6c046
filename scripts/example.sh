#!/usr/bin/env bash
# Runs the simulated example to results/report.html. Arguments go to `shoal run`.
set -euo pipefail
cd "$(dirname "$0")/.."
bash scripts/setup.sh
exec .venv/bin/python -m shoal run "$@"
