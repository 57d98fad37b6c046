"""A run needs none of the calls that Windows lacks. They are denied here, on whatever system."""

import os
import subprocess
import sys

import pytest

from runs.toy import Project, numbers_of
from shoal.runs.lock import BusyError, locked

DENY = """
import os, signal, sys

def refuse(*_, **__):
    raise OSError(1, "denied for the test")

os.link = os.symlink = refuse
del os.fork, os.killpg, signal.SIGHUP
sys.modules["fcntl"] = None
"""


def test_a_run_without_links_fcntl_or_fork_gives_the_same_numbers(
    first_run, tmp_path, shoal_command, quickly, monkeypatch
):
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text(DENY)
    paths = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    project = Project.create(tmp_path / "project")

    run = shoal_command(
        "run", "--cores=2", cwd=project.folder, env=os.environ | {"PYTHONPATH": paths}
    )

    assert run.returncode == 0, run.stderr
    assert numbers_of(project.out) == numbers_of(first_run.out)
    assert all(
        not path.is_symlink() and (path.is_dir() or path.stat().st_nlink == 1)
        for path in project.out.rglob("*")
    )

    written = (project.out / "stocks/cod/posterior.nc").stat().st_mtime_ns
    for name in ("link", "symlink"):
        monkeypatch.delattr(os, name)
    for name in ("catch", "index", "price"):
        project.write(name, project.read(name).query("species == 'cod'"))
    assert project.run().result == "accepted"
    assert (project.out / "latest/report.html").read_text().startswith("0002-")
    assert not (project.out / "latest/figures").exists()
    for folder in ("stocks", "latest/stocks"):
        assert [path.name for path in (project.out / folder).iterdir()] == ["cod"]
    assert (project.out / "stocks/cod/posterior.nc").stat().st_mtime_ns == written
    assert project.run().result == "unchanged"


def test_the_lock_without_fcntl_keeps_out_a_second_run_and_ends_with_its_holder(
    tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    monkeypatch.setattr("shoal.runs.lock.PATIENCE_SECONDS", 0.1)
    hold = DENY + (
        "from pathlib import Path; from shoal.runs.lock import locked\n"
        "with locked(Path(sys.argv[1])): print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}

    with subprocess.Popen([sys.executable, "-c", hold, tmp_path], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(BusyError), locked(tmp_path):
            pass
        holder.kill()

    with locked(tmp_path):
        assert len(list(tmp_path.glob(".shoal/claim-*"))) == 1
    assert not list(tmp_path.glob(".shoal/claim-*"))
