"""The Slurm profile on a real Slurm, which scripts/local-slurm.sh starts on loopback."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

from runs.toy import numbers_of


def output_of(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


@pytest.fixture(scope="module")
def slurm(checkout):
    if not os.environ.get("SHOAL_TEST_SLURM"):
        pytest.skip("set SHOAL_TEST_SLURM=1 to start Slurm, which needs root and writes /etc/slurm")
    script = ["bash", checkout / "scripts" / "local-slurm.sh"]
    started = subprocess.run([*script, "start"], capture_output=True, text=True)
    if started.returncode:
        pytest.skip(f"Slurm cannot start here: {started.stderr}")
    yield
    output_of(*script, "stop")


def start_and_await_a_job(project, *options):
    command = [sys.executable, "-m", "shoal", "run", "--profile", "slurm", *options]
    run = subprocess.Popen(command, cwd=project.folder, stderr=subprocess.PIPE, text=True)
    while not (job := output_of("squeue", "--noheader", "--states=R", "--format=%i").strip()):
        assert run.poll() is None, run.stderr.read()
        time.sleep(0.2)
    return run, job


def test_a_cancelled_job_is_retried_with_more_memory_to_the_numbers_of_a_local_run(
    slurm, project, tmp_path
):
    project.scale("index", "value", 2, species="cod", year=2013)
    run, job = start_and_await_a_job(project)
    with run:
        output_of("scancel", job)
        errors = run.stderr.read()

    assert run.returncode == 0, errors
    project.run(out=tmp_path / "local")
    assert numbers_of(project.out) == numbers_of(tmp_path / "local")
    log = Path("/run/shoal-slurm/jobs.log").read_text()
    states, memory = zip(*re.findall(r"JobState=(\w+).*?mem=(\d+)M", log)[-4:], strict=True)
    # Least squares, its retry, MCMC, and one job for both the advice and the report.
    assert states == ("CANCELLED", "COMPLETED", "COMPLETED", "COMPLETED")
    assert int(memory[1]) == 2 * int(memory[0])


def test_a_killed_run_leaves_no_job_behind_and_the_results_whole(slurm, project):
    before = project.shown()
    run, job = start_and_await_a_job(project, "--set", "seed=2", "--set", "mcmc.min_ess=200000")
    with run:
        time.sleep(1)  # for Snakemake to learn the job's number
        run.kill()

    deadline = time.monotonic() + 60
    while output_of("squeue", "--noheader") and time.monotonic() < deadline:
        time.sleep(0.2)
    assert "JobState=CANCELLED" in output_of("scontrol", "show", "job", job)
    assert project.shown() == before
    assert project.run().result == "unchanged"


def test_the_scrontab_entry_runs_as_a_batch_job(slurm, project, shoal_command, tmp_path):
    """Debian has no scrontab command, whose options are those of sbatch."""
    *head, line = shoal_command("schedule", "scrontab", cwd=project.folder).stdout.splitlines()
    options = [each.replace("#SCRON", "#SBATCH") for each in head]
    script = "\n".join(["#!/bin/sh", *options, line.split(" ", 5)[-1]])

    output_of("sbatch", "--wait", input=script, cwd=tmp_path)

    assert project.status()["result"] == "unchanged"
    assert len(list(tmp_path.glob("shoal-*.out"))) == 1
