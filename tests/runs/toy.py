"""A small simulated fishery, and a project that runs it."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from typer.testing import CliRunner

from shoal.cli import build_app
from shoal.errors import InputError
from shoal.runs.history.folder import History
from shoal.runs.history.provenance import file_hashes, files_in
from shoal.runs.scenarios import Scenario
from shoal.runs.stages import FITS, READS
from shoal.runs.status import Journal
from shoal.runs.steps.__main__ import main as run_step
from shoal.runs.workflow import Request, run_workflow
from shoal.runs.workspace import Workspace

AWKWARD = '=Sole "{x}" $HOME <b>'
STOCKS = {"cod": (0.5, 1000.0, 0.002), AWKWARD: (0.8, 400.0, 0.003)}  # r, K, q
STEPS_RUN = []
YEARS = range(2000, 2014)
CHEAP = {
    "mcmc": {"min_ess": 200},
    "diagnostics": {"enabled": False},
    "policy": {"draws": 200, "projection_years": 3, "effort_multiples": [1]},
}
# The workflow treats all models alike, so its tests take the quickest.
CHEAPEST = CHEAP | {"stocks": {"default": {"model": "basic"}}}


def toy_tables(stocks=STOCKS):
    """Schaefer stocks under an effort that rises and falls, with a survey of each."""
    rng = np.random.default_rng(1)
    effort = np.interp(YEARS, [2000, 2007, 2013], [30, 190, 70]).round()
    catch, index, price = [], [], []
    for species, (r, k, q) in stocks.items():
        biomass = k
        for year, worked in zip(YEARS, effort, strict=True):
            landed = q * worked * biomass
            catch.append((year, species, "trawl", round(landed, 2)))
            index.append((year, species, "survey", round(biomass * rng.lognormal(0, 0.08), 2)))
            price.append((year, species, 2.0))
            biomass += r * biomass * (1 - biomass / k) - landed
    fleet = {"year": YEARS, "fleet": "trawl"}
    return {
        "catch": pd.DataFrame(catch, columns=["year", "species", "fleet", "catch"]),
        "index": pd.DataFrame(index, columns=["year", "species", "index", "value"]),
        "price": pd.DataFrame(price, columns=["year", "species", "price"]),
        "effort": pd.DataFrame(fleet | {"effort": effort}),
        "cost": pd.DataFrame(fleet | {"cost_per_effort": rng.normal(2, 0.2, len(YEARS)).round(2)}),
    }


@dataclass(frozen=True)
class Project:
    """A folder laid out as `shoal init` does it."""

    folder: Path

    @classmethod
    def create(cls, folder, tables=None):
        project = cls(folder)
        project.data.mkdir(parents=True)
        for name, table in (tables or toy_tables()).items():
            project.write(name, table)
        (folder / "config.yaml").write_text(yaml.safe_dump(CHEAPEST))
        return project

    @property
    def data(self):
        return self.folder / "data" / "raw"

    @property
    def out(self):
        return self.folder / "results"

    @property
    def history(self):
        return History(self.out)

    def read(self, name):
        return pd.read_csv(self.data / f"{name}.csv")

    def write(self, name, table):
        table.to_csv(self.data / f"{name}.csv", index=False)

    def scale(self, name, column, factor, **where):
        table = self.read(name)
        chosen = (table[list(where)] == pd.Series(where, dtype=object)).all(axis="columns")
        table.loc[chosen, column] *= factor
        self.write(name, table)

    def run(self, *overrides, out=None, scenarios=None):
        base = Scenario(self.data, out or self.out, self.folder / "config.yaml", overrides)
        return run_workflow(Request(base, scenarios), Journal(base.out, is_quiet=True))

    def result(self, name):
        return pd.read_csv(self.out / f"{name}.csv").fillna({"species": ""})

    def status(self):
        return json.loads((self.out / "status.json").read_text())

    def shown(self):
        """The hash of everything that a reader finds at the top of the results."""
        others = ("history", "held", "logs", "status.json")
        paths = [path for path in self.out.glob("[!.]*") if path.name not in others]
        files = [f for path in paths for f in (files_in(path) if path.is_dir() else [path])]
        return file_hashes(filter(Path.exists, files), self.out)


def history(project, *arguments):
    command = ["history", *map(str, arguments), "--out", str(project.out)]
    return CliRunner().invoke(build_app(), command, catch_exceptions=False)


def overwrite(path, text):
    path.chmod(0o644)
    path.write_text(text)


def numbers_of(out):
    """Hashes of the tables and draws of a folder's latest run, but for its account of changes."""
    return {
        name: recorded
        for name, recorded in History(out).latest().manifest()["files"].items()
        if name.endswith((".csv", ".nc")) and not name.startswith(("changes", "figures/"))
    }


def steps_in_process(folder, *_):
    """The steps that are due, in their order, without the seconds that a process takes to start."""
    workspace = Workspace(folder)
    plan = workspace.plan
    for stage in READS:
        cases = [name for name, case in plan.cases.items() if stage in case.due]
        batches = [(str(number + 1), "1") for number in range(plan.batches)]
        for arguments in batches if stage in FITS and cases else zip(cases):
            STEPS_RUN.append(stage)
            try:
                run_step(workspace, stage, *arguments)
            except (InputError, OSError):  # it has left its reason, as a job does
                return
