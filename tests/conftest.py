"""Fixtures that tests of every stage use."""

import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from shoal.flags import Flag
from shoal.flags.registry import REGISTRY

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parent.parent
REAL_DATA = Path(os.environ.get("SHOAL_REAL_DATA", CHECKOUT.parent / "shared" / "data"))


class _Faults(logging.Handler):
    def __init__(self):
        super().__init__(logging.ERROR)
        self.found = []

    def emit(self, record):
        self.found.append(self.format(record))


_faults = _Faults()
logging.getLogger("shoal").addHandler(_faults)


@pytest.fixture(autouse=True)
def no_fault_is_swallowed(request):
    """A bug in a fit is logged and flagged so that a run can go on. A test must not go on."""
    folder = request.getfixturevalue("tmp_path") if "tmp_path" in request.fixturenames else None
    yield
    found, _faults.found = _faults.found, []
    interrupts = request.node.get_closest_marker("interrupts")
    for log in folder.rglob("logs/*.log") if folder else ():
        text = log.read_text(errors="replace")
        if "Traceback" in text and not (interrupts and "KeyboardInterrupt" in text):
            found.append(text)
    if found and not request.node.get_closest_marker("expects_fault"):
        pytest.fail("Shoal logged a fault:\n" + "\n".join(found), pytrace=False)


@pytest.fixture(scope="session", autouse=True)
def flags_are_registered():
    """Shoal's own code may raise no flag that the registry lacks."""
    make = Flag.__new__

    def checked(cls, species, flag, message):
        is_shoals = sys._getframe(1).f_globals["__name__"].startswith("shoal.")
        assert flag in REGISTRY or not is_shoals, f"add {flag} to the registry of flags"
        return make(cls, species, flag, message)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Flag, "__new__", checked)
        yield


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
