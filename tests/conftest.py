"""Fixtures that tests of every stage use."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parent.parent
REAL_DATA = Path(os.environ.get("SHOAL_REAL_DATA", CHECKOUT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def real_data():
    """The folder of real fisheries, which belong to others and are not part of the project."""
    if not REAL_DATA.is_dir():
        pytest.skip("the real data sets are not here; set SHOAL_REAL_DATA to their folder")
    return REAL_DATA


@pytest.fixture(scope="session")
def shoal_command(tmp_path_factory):
    """Runs `shoal` with the given arguments in a process of its own."""
    empty = tmp_path_factory.mktemp("elsewhere")

    def run(*arguments, cwd=empty, **options):
        command = [sys.executable, "-m", "shoal", *map(str, arguments)]
        return subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)

    return run
