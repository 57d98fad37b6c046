#!/usr/bin/env bash
# Runs the example in a new environment that has the lowest version of each package that
# pyproject.toml allows. Arguments go to `shoal run`. Set PYTHON to choose the interpreter.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/venv"
python=$scratch/venv/bin/python

"$python" - >"$scratch/lowest.txt" <<'PYTHON'
import tomllib
with open("pyproject.toml", "rb") as file:
    for line in tomllib.load(file)["project"]["dependencies"]:
        print(line.partition(",")[0].replace(">=", "=="))
PYTHON
"$python" -m pip install --disable-pip-version-check --no-compile \
    --constraint "$scratch/lowest.txt" . >"$scratch/pip.log" || { cat "$scratch/pip.log" >&2; exit 1; }

"$python" -m shoal init "$scratch/project"
cd "$scratch/project"
"$python" -m shoal check >/dev/null
"$python" -m shoal run "$@"
if grep -e Traceback -e fit_failed results/logs/*.log results/flags.csv; then
    exit 1
fi
echo "The example runs on the lowest versions."
