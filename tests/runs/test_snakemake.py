"""The workflow as a user of Snakemake meets it."""

import re
import shutil
import subprocess
import sys

import pytest

from runs.toy import Project
from shoal.runs.history.provenance import file_hashes, files_in

STAGES = {
    "ingest",
    "fit_least_squares",
    "fit_mcmc",
    "aggregate_fleets",
    "reference_points",
    "risk_aversion",
    "interactions",
    "report",
    "publish",
}


@pytest.fixture
def snakemake(checkout):
    def run(project, *options):
        command = [sys.executable, "-m", "snakemake", "-s", checkout / "Snakefile", "--cores=1"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        ended = subprocess.run([*command, *options], cwd=project.folder, **pipes)
        assert "Traceback" not in ended.stdout, ended.stdout
        return ended

    return run


def jobs(run):
    assert run.returncode == 0, run.stdout
    return set(re.findall(r"^ *(?:local)?rule (\w+):", run.stdout, re.MULTILINE)) - {"all"}


def test_a_new_project_shows_every_stage_and_nothing_is_written(snakemake, tmp_path):
    project = Project.create(tmp_path)
    (tmp_path / "site").mkdir()
    (tmp_path / "site/config.yaml").write_text(
        "set-resources:\n"
        "  {fit: {runtime: 61}, advise: {mem_mb: 4321}, fit_least_squares: {runtime: 7}}\n"
        "groups: {fit: fitting}"
    )

    graph = snakemake(project, "--rulegraph").stdout
    dry = snakemake(project, "-n", "results/report.html", "--profile", "site")

    assert set(re.findall(r'label = "(\w+)"', graph)) == STAGES | {"all"}
    assert jobs(dry) == STAGES
    assert not project.out.exists()
    resources = dict(re.findall(r"rule (\w+):.*?resources: ([^\n]*)", dry.stdout, re.DOTALL))
    assert "Group job fitting" in dry.stdout
    assert "runtime=61" in resources["fit_mcmc"]
    assert "runtime=7" in resources["fit_least_squares"]
    assert "mem_mb=4321" in resources["risk_aversion"]


def test_the_linter_asks_only_for_environments_which_the_rules_share_with_shoal(
    snakemake, tmp_path
):
    advice = re.findall(
        r"^ +\* (.*?):", snakemake(Project(tmp_path), "--lint").stdout, re.MULTILINE
    )

    assert set(advice) == {"Specify a conda environment or container for each rule."}


def test_a_result_is_made_by_name_in_two_parts_and_then_all_rests(snakemake, project):
    config = project.folder / "wary.yaml"
    (project.folder / "config.yaml").rename(config)
    options = ["--configfile", config, "--config", "policy={relative_risk_aversion: 3}"]
    before = project.shown()

    assert jobs(snakemake(project, "--until", "risk_aversion", *options)) == {"risk_aversion"}
    assert (project.shown(), project.status()["result"]) == (before, "accepted")
    rest = snakemake(project, "results/reference_points.csv", *options)

    assert jobs(rest) == {"report", "publish"}
    assert "What changed" in (project.out / "report.html").read_text()
    shutil.copy(config, project.folder / "config.yaml")
    assert project.run("policy.relative_risk_aversion=3").result == "unchanged"
    misspelt = snakemake(project, "results/reference_point.csv", *options)
    assert "Did you mean 'reference_points.csv'?" in misspelt.stdout
    assert misspelt.returncode == 2


@pytest.mark.parametrize(
    ("options", "spared"),
    [
        (["--forceall"], set()),
        (["--forcerun", "fit_mcmc"], {"ingest", "fit_least_squares"}),
        (["--forcerun", "results/report.html"], STAGES - {"report", "publish"}),
    ],
)
def test_forcing_reruns_a_rule_and_what_follows_it(snakemake, project, options, spared):
    assert jobs(snakemake(project, "-n", *options)) == STAGES - spared


def test_new_prices_refit_nothing_and_touch_declares_them_seen_to(snakemake, project):
    project.scale("price", "price", 2)
    before = file_hashes(files_in(project.out), project.out)

    due = jobs(snakemake(project, "-n"))
    assert due == STAGES - {"fit_least_squares", "fit_mcmc"} | {"explain_changes"}
    assert file_hashes(files_in(project.out), project.out) == before

    assert snakemake(project, "--touch").returncode == 0
    touched = snakemake(project)
    assert jobs(touched) == set()
    assert "only because of --touch" in touched.stdout
    assert project.run().result == "accepted"


def test_each_scenario_has_its_own_jobs_in_a_folder_with_any_name(snakemake, project):
    (project.folder / "scenarios.yaml").write_text("base:\nother seed: {set: {seed: 2}}")

    run = snakemake(
        project, "--until", "ingest", "--config", "scenarios=scenarios.yaml", "out=a{x}"
    )

    assert jobs(run) == {"ingest"}
    stages = project.folder / "a{x}/.shoal/stages/scenarios"
    posed = [(stages / name / "ingest/fits.json").read_text() for name in ("base", "other_seed")]
    assert posed[0] != posed[1]


def test_bad_input_ends_with_status_2(snakemake, project):
    refused = snakemake(project, "--config", "data=nowhere")

    assert (refused.returncode, project.status()["result"]) == (2, "bad_input")
