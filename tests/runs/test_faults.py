"""After any fault the last accepted results are whole, and the next run recovers by itself."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import shoal.runs.history.folder
import shoal.runs.steps.report
import shoal.runs.workflow
from runs.toy import Project, numbers_of, steps_in_process
from shoal.runs.history.stored_run import StoredRun


def start(project, *options):
    command = [sys.executable, "-m", "shoal", "run", "--cores", "1", *options]
    return subprocess.Popen(command, cwd=project.folder, stderr=subprocess.PIPE, text=True)


def wait_for(condition, run=None, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        assert run is None or run.poll() is None, run.stderr.read()
        time.sleep(0.02)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.expects_fault
@pytest.mark.parametrize(
    ("step", "victims"),
    [("ingest", "all"), ("fit_mcmc", "shoal"), ("aggregate_fleets", "step"), ("report", "all")],
)
def test_sigkill_at_any_step(project, step, victims):
    before = project.shown()
    project.scale("index", "value", 2, species="cod", year=2013)

    with start(project) as run:
        wait_for(lambda: any(project.out.glob(f".shoal/logs/{step}*.log")), run)
        parent = psutil.Process(run.pid)
        wait_for(lambda: len(parent.children(recursive=True)) > 1, run)
        engine, *steps = family = parent.children(recursive=True)
        for process in {"all": [parent, engine, *steps], "shoal": [parent], "step": steps}[victims]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        errors = run.stderr.read()
    wait_for(lambda: not any(map(is_alive, family)))

    assert project.shown() == before
    if victims == "step":
        assert (run.returncode, project.status()["result"]) == (1, "failed")
        assert "killed" in errors
        assert "still those of run 0001" in errors
    assert project.run().result == "accepted"
    assert project.history.latest().number == 2


@pytest.mark.interrupts
def test_sigterm_stops_the_jobs_and_is_reported(project):
    with start(project, "--set", "seed=2", "--on-failure", "touch called") as run:
        wait_for(lambda: any(project.out.glob(".shoal/logs/ingest.log")), run)
        family = psutil.Process(run.pid).children(recursive=True)
        run.terminate()
        errors = run.stderr.read()
    wait_for(lambda: not any(map(is_alive, family)))

    assert (run.returncode, project.status()["result"]) == (1, "failed")
    assert "Interrupted" in errors
    assert (project.folder / "called").exists()
    assert project.history.latest().number == 1


class Killed(BaseException):
    """Stands for SIGKILL, since nothing in Shoal catches it."""


def test_a_kill_between_any_two_acts_of_publishing(project, tmp_path, monkeypatch):
    """The second run lacks tables that the first has, and adds those of changes."""
    (project.data / "cost.csv").unlink()
    finished = Project(shutil.copytree(project.folder, tmp_path / "finished", symlinks=True))
    finished.run()
    whole = [project.shown(), finished.shown()]
    manifests = [each["latest/manifest.json"] for each in whole]
    seen = set()

    for allowed in itertools.chain(range(8), itertools.count(8, step=7)):
        trial = Project(tmp_path / str(allowed))
        shutil.copytree(project.out, trial.out, symlinks=True, ignore=lambda *_: [".shoal"])
        staged = shutil.copytree(finished.history.latest().folder, trial.folder / "staged")
        with monkeypatch.context() as patch, suppress(Killed):
            _kill_after(allowed, patch)
            trial.history.keep(StoredRun(staged))
            break
        shown = trial.shown()
        assert shown.items() <= whole[0].items() | whole[1].items()
        run = manifests.index(shown["latest/manifest.json"])
        assert all(shown[path] == each for path, each in whole[run].items() if "latest/" in path)
        seen.add(run)
        trial.history.top().update()
        assert trial.shown() == whole[trial.history.latest().number - 1]
        assert all(path.exists() for path in trial.out.glob("[!.]*"))

    assert seen == {0, 1}


def _kill_after(allowed, patch):
    acts = itertools.count()

    def guarded(act):
        def guard(path, *arguments, **options):
            if "staged/" not in str(path) and next(acts) >= allowed:
                raise Killed
            return act(path, *arguments, **options)

        return guard

    for name in ("rename", "replace", "symlink_to", "unlink"):
        patch.setattr(Path, name, guarded(getattr(Path, name)))
    patch.setattr(shoal.runs.history.folder, "flush_all", lambda folder: None)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small disk cannot be mounted here; that needs root on Linux")
    yield disk
    subprocess.run(["umount", disk], check=True)


@pytest.mark.expects_fault
@pytest.mark.parametrize("free_kb", [0, 160])
def test_a_full_disk(project, small_disk, shoal_command, free_kb):
    project = Project(shutil.copytree(project.folder, small_disk / "project", symlinks=True))
    before = project.shown()
    project.scale("index", "value", 2, species="cod", year=2013)
    filler = small_disk / "filler"
    filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - 1024 * free_kb))

    run = shoal_command("run", "--cores", 1, cwd=project.folder)

    assert run.returncode == 1
    assert "The disk is full" in run.stderr
    assert "Traceback" not in run.stderr
    assert project.shown() == before
    filler.unlink()
    assert project.run().result == "accepted"


def test_a_write_that_fails_late_leaves_no_part_of_a_run(project, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = project.shown()
    with monkeypatch.context() as patch:
        patch.setattr(shoal.runs.steps.report, "write_report", fail)
        outcome = project.run("title=Second")

    assert (outcome.result, project.shown()) == ("failed", before)
    assert "The disk is full" in project.status()["message"]
    assert len(project.history.runs()) == 1
    assert project.run("title=Second").result == "accepted"


@pytest.mark.interrupts
def test_of_two_runs_at_once_one_gives_way(project):
    with start(project, "--set", "title=Second") as first:
        wait_for(lambda: project.status()["result"] == "running", first)
        first.send_signal(signal.SIGSTOP)
        try:
            with start(project) as second:
                refusal = second.stderr.read()
            assert project.status()["pid"] == first.pid
        finally:
            first.send_signal(signal.SIGCONT)
        first.terminate()

    assert second.returncode == 1
    assert "another run is at work" in refusal


def test_an_invalid_new_file(project):
    before = project.shown()
    (project.data / "catch-2014.csv").write_text("year,species,fleet,catch\n2014,cod,trawl,lots\n")

    outcome = project.run()

    assert (outcome.result, project.shown()) == ("bad_input", before)
    assert outcome.message.startswith("catch-2014.csv, row 2")
    (project.data / "catch-2014.csv").unlink()
    assert project.run().result == "unchanged"
    assert project.status()["exit_status"] == 0


def test_a_file_cut_off_within_its_last_number(project):
    before, path = project.shown(), project.data / "catch.csv"
    path.write_bytes(path.read_bytes()[:-5])

    outcome = project.run()

    assert (outcome.result, project.shown()) == ("bad_input", before)
    assert "breaks off" in outcome.message


def test_a_file_that_is_still_being_written_is_read_again_when_whole(project, monkeypatch):
    path = project.data / "price.csv"
    project.scale("price", "price", 2)
    whole = path.read_text()
    path.write_text("".join(whole.splitlines(keepends=True)[:-3]))

    def while_the_writer_finishes(workspace, *_):
        path.write_text(whole)
        steps_in_process(workspace)

    monkeypatch.setattr(shoal.runs.workflow, "run_snakemake", while_the_writer_finishes)

    assert project.run().result == "accepted"
    assert [run.number for run in project.history.runs()] == [1, 2]
    assert (project.history.latest().inputs / "price.csv").read_text() == whole


def test_data_that_never_settle_are_not_published(project, monkeypatch):
    before = numbers_of(project.out)
    project.scale("price", "price", 2)

    def while_a_writer_goes_on(workspace, *_):
        project.scale("price", "price", 2)
        steps_in_process(workspace)

    monkeypatch.setattr(shoal.runs.workflow, "run_snakemake", while_a_writer_goes_on)

    assert "changed during the run" in project.run().message
    assert numbers_of(project.out) == before
