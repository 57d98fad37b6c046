"""The manual's commands and examples run, and its links lead somewhere.

Blocks marked sh or python run in order in a small project. Those marked console do not.
"""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from shoal import Settings, load_settings
from shoal.simulation import write_simulation

CHECKOUT = Path(__file__).resolve().parents[2]
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Runs take few draws, to keep this quick.
SHELL = """set -euo pipefail
shoal() {
    if [[ $1 == run ]]; then set -- "$@" --set mcmc.min_ess=200 --set policy.draws=200; fi
    "$PYTHON" -m shoal "$@"
}
"""
PREAMBLES = {"sh": SHELL, "python": ""}


def blocks(page, *languages):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, text) for language, text in found if language in languages]


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pages_with("sh", "python")
def test_commands_and_examples_run(page, tmp_path):
    write_simulation(tmp_path / "data" / "raw", species=2)
    (tmp_path / "config.yaml").write_bytes((CHECKOUT / "config.yaml").read_bytes())
    environment = os.environ | {"PYTHON": sys.executable}
    commands = {"sh": ["bash", "-c"], "python": [sys.executable, "-c"]}

    for language, command in commands.items():
        if script := "\n".join(text for _, text in blocks(page, language)):
            assert not re.search(r"apt-get|sudo|pip |--profile", script), "mark that block console"
            script = PREAMBLES[language] + script
            done = subprocess.run(
                [*command, script], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stdout + done.stderr


def test_every_example_of_settings_loads(tmp_path):
    texts = [text for page in PAGES for _, text in blocks(page, "yaml")]
    settings = [text for text in texts if set(yaml.safe_load(text)) & set(Settings.model_fields)]

    for text in settings:
        (tmp_path / "config.yaml").write_text(text, encoding="utf-8")
        assert load_settings(tmp_path / "config.yaml").model_fields_set
    assert settings


def anchors(page):
    headings = re.findall(
        r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE
    )
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", prose):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, name, anchor))

    assert broken == []


@pytest.mark.parametrize("name", ["settings", "flags"])
def test_the_generated_pages_are_up_to_date(name):
    script = runpy.run_path(CHECKOUT / "scripts" / f"{name}_page.py")

    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run that script"
