"""`shoal run`, `snakemake` and `shoal init`, started as a user would."""

import json
import re
import shlex
import subprocess

import pytest

from runs.toy import AWKWARD, Project, numbers_of
from shoal.files import slugs

NOTE_FACTS = 'printf "%s\\n" "$SHOAL_RESULT" "$SHOAL_RUN" "$SHOAL_LOG" "$SHOAL_MESSAGE" > '


def test_a_run_on_two_cores_writes_every_output_and_the_same_numbers(
    first_run, tmp_path, shoal_command, monkeypatch
):
    project = Project.create(tmp_path / 'it\'s {a} $(touch b) "c"')
    (project.folder / "pandas.py").write_text("raise SystemExit('not the real pandas')")
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    config = project.folder / "config.yaml"
    options = ["--data", project.data, "--out", project.out, "--config", config, "--cores", 2]

    run = shoal_command("run", *options, cwd=home)

    assert run.returncode == 0, run.stderr
    assert "Fitting stocks" in run.stderr
    assert re.match(r"[^\n]*effort[^\n]* 2015", run.stdout)
    assert f"The advice sheet: {project.out / 'advice.html'}" in run.stdout
    assert run.stdout.strip().endswith("report.html")
    for name in ("parameters.csv", "flags.csv", "reference_points.csv", "manifest.json"):
        assert (project.out / name).is_file()
    assert (project.out / "stocks" / slugs([AWKWARD])[AWKWARD] / "posterior.nc").is_file()
    assert "<b>" not in (project.out / "report.html").read_text()
    assert numbers_of(project.out) == numbers_of(first_run.out)
    assert not any(home.iterdir())
    assert "Nothing to do" in shoal_command("run", *options).stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "polcy.draws=200"], "Did you mean 'policy'?"),
        (["--data", "nowhere"], "nowhere"),
        (["--out", "data/raw"], "this is the data folder"),
        (["--out", "config.yaml"], "cannot write results there"),
        (["--out", "results/latest"], "lies in the kept run"),
        (["--profile", "slrum"], "no such profile"),
        (["--profile", "slurm", "--out", "it's $x"], "cannot pass this path"),
    ],
)
def test_bad_options_get_status_2_and_a_reason(project, shoal_command, options, words):
    before, files = project.shown(), sorted(project.data.iterdir())

    run = shoal_command("run", *options, cwd=project.folder)

    assert run.returncode == 2
    assert words in run.stderr
    assert "Traceback" not in run.stderr
    assert project.shown() == before
    assert sorted(project.data.iterdir()) == files


def test_settings_that_only_the_advice_can_refuse_are_bad_input_too(project):
    outcome = project.run("fleets.reference_years=[1900]")

    assert outcome.result == "bad_input"
    assert "1900" in outcome.message


def test_a_scheduled_run_is_silent_and_leaves_a_log_a_status_and_a_call(project, shoal_command):
    good, bad = project.folder / "good", project.folder / "bad"
    hooks = ["--on-success", NOTE_FACTS + shlex.quote(str(good))]
    hooks += ["--on-failure", NOTE_FACTS + shlex.quote(str(bad)) + "; exit 7"]
    options = {"cwd": project.folder, "stdin": subprocess.DEVNULL, "start_new_session": True}

    run = shoal_command("run", "--scheduled", *hooks, **options)

    result, name, log, _ = good.read_text().splitlines()
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    assert (result, name) == ("unchanged", project.history.latest().name)
    assert log == str(project.out / project.status()["log"])
    assert "Nothing to do" in (project.out / project.status()["log"]).read_text()
    assert not bad.exists()

    (project.folder / "config.yaml").write_text("$(touch injected): 1")
    run = shoal_command("run", "--scheduled", *hooks, **options)

    assert (run.returncode, project.status()["exit_status"]) == (2, 2)
    assert project.status()["latest"] == name
    assert bad.read_text().startswith("bad_input")
    assert "$(touch injected)" in bad.read_text()
    assert "ended with status 7" in run.stderr
    assert not (project.folder / "injected").exists()


def test_a_held_run_has_its_own_exit_status(project, shoal_command):
    project.write("price", project.read("price").iloc[1:])
    rule = "runs.accept.max_removed_values=0"
    project.run(rule)

    run = shoal_command("run", "--set", rule, cwd=project.folder)

    assert run.returncode == 3
    assert "shoal history accept 2" in run.stderr


def test_a_status_file_of_the_users_own_is_not_overwritten(project, shoal_command):
    (project.out / "status.json").write_text('{"mine": 1}')

    assert shoal_command("run", "--scheduled", cwd=project.folder).returncode == 2
    assert json.loads((project.out / "status.json").read_text()) == {"mine": 1}


def test_init_copies_the_example_and_overwrites_nothing(tmp_path, shoal_command, checkout):
    assert shoal_command("init", tmp_path).returncode == 0
    for name in ("config.yaml", "data/raw/catch.csv", "data/raw/truth.csv"):
        assert (tmp_path / name).read_bytes() == (checkout / name).read_bytes()

    (tmp_path / "config.yaml").unlink()
    (tmp_path / "data/raw/catch.csv").write_text("mine")
    assert shoal_command("init", tmp_path).returncode == 2
    assert (tmp_path / "data/raw/catch.csv").read_text() == "mine"
    assert not (tmp_path / "config.yaml").exists()
