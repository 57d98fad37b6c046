"""Projects with one accepted run.

Most tests here call the workflow's steps in their own process and skip the drawing of the report.
Those that start `shoal run` or `snakemake` as a command get the whole of both.
"""

import shutil

import pytest

import shoal.runs.steps.fit_mcmc
import shoal.runs.steps.report
import shoal.runs.workflow
from runs.toy import STEPS_RUN, Project, steps_in_process


def _go_quickly(patch):
    def write_bare_report(results, folder):
        (folder / "report.html").write_text(results.provenance["run"])

    patch.setattr(shoal.runs.workflow, "run_snakemake", steps_in_process)
    patch.setattr(shoal.runs.steps.report, "write_report", write_bare_report)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """Not to be changed: `project` is a copy of it."""
    project = Project.create(tmp_path_factory.mktemp("first"))
    with pytest.MonkeyPatch.context() as patch:
        _go_quickly(patch)
        outcome = project.run()
    assert outcome.result == "accepted", outcome.message
    return project


@pytest.fixture
def quickly(monkeypatch):
    _go_quickly(monkeypatch)


@pytest.fixture
def project(first_run, tmp_path, quickly):
    folder = tmp_path / 'a {b} $c "d'
    shutil.copytree(first_run.folder, folder, symlinks=True)
    return Project(folder)


@pytest.fixture
def fitted(monkeypatch):
    """The species that are fitted from now on, in order."""
    names, mcmc_stage = [], shoal.runs.steps.fit_mcmc.mcmc_stage

    def noted(job, first):
        names.append(job.series.species)
        return mcmc_stage(job, first)

    monkeypatch.setattr(shoal.runs.steps.fit_mcmc, "mcmc_stage", noted)
    return names


@pytest.fixture
def steps_run(project):
    """The steps that run in this process from now on, in order."""
    STEPS_RUN.clear()
    return STEPS_RUN
