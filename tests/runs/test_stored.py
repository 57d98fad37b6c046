"""What an earlier release stored still opens, also after a new setting or a changed default."""

import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from runs.toy import Project, history, overwrite
from shoal import load_fit
from shoal.runs.changes.inputs import settings_changes
from shoal.runs.history.provenance import file_hash, resolved

ARCHIVES = sorted((Path(__file__).parent.parent / "stored").glob("*.tar.xz"))


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name)
def stored(request, tmp_path, quickly):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="tar")
    project = Project(tmp_path)
    run = project.history.latest()
    shutil.copytree(run.inputs, project.data, copy_function=shutil.copyfile)
    shutil.copyfile(run.settings_file, tmp_path / "config.yaml")
    return project


def test_stored_fits_load_with_the_draws_behind_their_estimates(stored):
    capacity = stored.result("parameters").query("method == 'mcmc' and quantity == 'K'")
    fits = {fit.species: fit for fit in map(load_fit, (stored.out / "stocks").iterdir())}

    assert sorted(fits) == sorted(capacity["species"]) != []
    for row in capacity.itertuples():
        draws = fits[row.species].posterior.parameters["K"]
        # The share of 100 draws below their source's median has a standard error of 0.05.
        assert np.mean(draws < row.estimate) == pytest.approx(0.5, abs=0.15)
        assert fits[row.species].job.mcmc.min_ess == 200


def test_a_stored_run_is_listed_followed_and_compared(stored):
    first = stored.history.latest()
    points = stored.result("reference_points").query("policy == 'mmey' and quantity == 'profit'")
    assert first.name in history(stored).output
    stored.scale("price", "price", 2)

    assert stored.run().result == "accepted"

    changes = stored.result("changes").set_index("headline")
    assert changes.loc["Profit at MMEY", "previous"] == pytest.approx(points["estimate"].iloc[0])
    assert set(stored.result("changes_data")["table"]) == {"price"}
    assert "prices_and_costs" in set(stored.result("changes_bridge")["cause"])
    text = history(stored, "compare", 1, 2).output
    assert all(word in text for word in ("revised", "Profit at MMEY"))
    assert first.damaged() == []
    assert [path.name for path in sorted(stored.out.iterdir()) if path.is_symlink()] == [
        "latest",
        "stocks",
    ]
    assert all(path.exists() for path in stored.out.iterdir())


def test_a_run_of_format_1_keeps_the_defaults_that_it_was_made_with(tmp_path):
    with tarfile.open(ARCHIVES[0]) as archive:
        archive.extractall(tmp_path, filter="tar")
    run = Project(tmp_path).history.latest()

    used = resolved(run.settings())

    assert used["stocks"]["default"]["model"] == "basic"
    assert (used["fleets"]["crew_cost"], used["fleets"]["uncertain"]) == ("excluded", [])
    assert (
        settings_changes(run.manifest(), run.manifest() | {"settings": used})
        .query("previous != 'not set'")
        .empty
    )


def test_a_rerun_uses_the_defaults_of_its_day_and_needs_no_later_setting(project):
    project.run("policy.relative_risk_aversion=5")
    run = project.history.latest()
    used, manifest = run.settings(), run.manifest()
    # As if 5 had been the default then, and there had been no such setting as discount_rate.
    policy = used.policy.model_dump(exclude_unset=True, exclude={"relative_risk_aversion"})
    given = used.model_dump(exclude_unset=True) | {"policy": policy}
    del manifest["settings"]["policy"]["discount_rate"], manifest["files"]["settings.yaml"]
    overwrite(run.settings_file, json.dumps(given))
    overwrite(run.folder / "manifest.json", json.dumps(manifest))

    assert run.settings() == used
    assert "same numbers" in history(project, "rerun", 2).output


def test_an_earlier_release_is_reproduced_to_within_monte_carlo_error(stored):
    rerun = history(stored, "rerun", 1)

    assert rerun.exit_code == 0, rerun.output


def test_a_result_that_was_corrected_fails_only_a_rerun_of_the_present_format(stored):
    run = stored.history.latest()
    path = run.folder / "reference_points.csv"
    manifest, rows = json.loads((run.folder / "manifest.json").read_text()), pd.read_csv(path)
    rows.loc[rows["policy"] == "limit_mmey", "estimate"] *= 3
    overwrite(path, rows.to_csv(index=False))
    manifest["files"][path.name] = file_hash(path)
    overwrite(run.folder / "manifest.json", json.dumps(manifest))

    rerun = history(stored, "rerun", 1)

    is_first = manifest["format_version"] == 1
    assert (rerun.exit_code == 0) == is_first == ("leaves out limit_mmey" in rerun.output)


@pytest.mark.parametrize(
    ("table", "quantity"), [("reference_points", "effort"), ("catch_advice", "f_over_fmsy")]
)
def test_other_software_that_gives_other_advice_fails_the_rerun(project, table, quantity):
    run = project.history.latest()
    path, manifest = run.folder / f"{table}.csv", run.manifest()
    rows = pd.read_csv(path)
    rows.loc[rows["quantity"] == quantity, "estimate"] *= 3
    overwrite(path, rows.to_csv(index=False))
    manifest["files"][path.name], manifest["software"]["shoal"] = file_hash(path), "0.0"
    overwrite(run.folder / "manifest.json", json.dumps(manifest))

    rerun = history(project, "rerun", 1)

    assert rerun.exit_code == 1
    assert f"{quantity}: " in rerun.output
