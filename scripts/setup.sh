#!/usr/bin/env bash
# Makes .venv in the checkout, with Shoal and the pinned packages. Needs Python 3.11 or later.
# Does nothing if .venv is up to date. Set PYTHON to choose the interpreter.
set -euo pipefail
cd "$(dirname "$0")/.."

wanted=$(pwd; cat requirements.txt pyproject.toml)
[[ -f .venv/installed && $(<.venv/installed) == "$wanted" ]] && exit

python=${PYTHON:-python3}
if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "Shoal needs Python 3.11 or later. Name one, as in: PYTHON=python3.12 $0" >&2
    exit 1
fi
echo "Installing into .venv, which takes a few minutes the first time" >&2
"$python" -m venv .venv
# Version 0.1 was installed under another name, and would share its files with this one.
.venv/bin/python -m pip uninstall --quiet --yes shoal 2>/dev/null
.venv/bin/python -m pip install --quiet --disable-pip-version-check \
    --constraint requirements.txt --editable '.[dev]'
echo "$wanted" >.venv/installed
