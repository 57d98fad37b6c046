"""A wheel holds all that `shoal init` and `shoal run` need away from the checkout."""

import os
import subprocess
import sys
import tomllib
import zipfile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def test_a_built_wheel_starts_a_project_and_runs_the_workflow(project, checkout, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run([*build, checkout], check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)

    def installed_shoal(*arguments):
        command = [sys.executable, "-m", "shoal", *arguments]
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            command, cwd=project.folder, env=environment, capture_output=True, text=True
        )

    assert installed_shoal("init", "new").returncode == 0
    assert (project.folder / "new/data/raw/catch.csv").is_file()
    assert (site / "shoal/bundled/profiles/slurm/config.yaml").is_file()

    # The fits are reused only if the wheel's files are exactly the checkout's.
    run = installed_shoal("run", "--set", "title=From a wheel")
    assert run.returncode == 0, run.stderr
    assert "Fitting" not in run.stderr
    assert "From a wheel" in (project.out / "report.html").read_text()
    assert str(site / "shoal/bundled") in (project.out / project.status()["log"]).read_text()


def test_every_dependency_is_pinned_to_a_version_that_the_project_allows(checkout):
    lines = (checkout / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]

    for line in [*project["dependencies"], *project["optional-dependencies"]["dev"]]:
        wanted = Requirement(line)
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
