"""Kept runs, the rules that hold one back, and `shoal history`."""

import hashlib
import io
import json
import shutil

import pandas as pd
import pytest

from runs.toy import Project, history, overwrite
from shoal.errors import InputError
from shoal.flags import Flag
from shoal.runs.history.acceptance import objections
from shoal.runs.history.provenance import file_hashes, files_in
from shoal.settings.runs import AcceptanceSettings


def test_a_run_keeps_its_inputs_settings_and_manifest_read_only(first_run):
    manifest = json.loads((first_run.out / "manifest.json").read_text())
    run = first_run.history.latest()

    catch = (first_run.data / "catch.csv").read_bytes()
    assert manifest["format_version"] == 2
    assert manifest["inputs"]["catch.csv"] == hashlib.sha256(catch).hexdigest()
    assert manifest["settings"]["policy"]["draws"] == 200
    assert manifest["seed"] == manifest["settings"]["seed"] == 1
    assert manifest["software"]["packages"]["pandas"] == pd.__version__
    assert (run.inputs / "catch.csv").read_bytes() == catch
    assert not any(path.stat().st_mode & 0o222 for path in files_in(run.folder))


def test_a_new_run_leaves_the_last_one_and_the_users_files_as_they_were(project):
    first = project.history.latest().folder
    before = file_hashes(files_in(first), first)
    own = [project.out / name for name in ("notes.csv", "history/notes.txt", "logs/notes.log")]
    for path in own:
        path.write_text("mine")

    project.run("title=Second")
    assert file_hashes(files_in(first), first) == before
    assert (project.out / "report.html").read_text().startswith("0002-")

    history(project, "prune", "--keep", 1)
    assert [path.read_text() for path in own] == ["mine"] * 3


@pytest.mark.parametrize("name", ["report.html", "reference_points.csv", "stocks", "latest"])
def test_a_users_file_with_the_name_of_a_result_is_not_overwritten(project, name):
    (project.out / name).unlink()
    (project.out / name).write_text("mine")

    outcome = project.run("title=Second")

    assert outcome.result == "bad_input"
    assert name in outcome.message
    assert (project.out / name).read_text() == "mine"


def test_a_copy_that_followed_the_links_carries_on(project, tmp_path):
    copy = Project(shutil.copytree(project.folder, tmp_path / "copy", symlinks=False))

    assert copy.run().result == "unchanged"
    assert (copy.out / "latest").is_symlink()
    assert copy.shown() == project.shown()


def test_a_deleted_or_edited_result_is_made_again(project, fitted):
    table = (project.out / "parameters.csv").read_bytes()
    (project.out / "flags.csv").unlink()
    assert project.run().result == "unchanged"
    assert (project.out / "flags.csv").exists()

    overwrite(project.out / "latest/parameters.csv", "edited")
    assert project.run().result == "accepted"
    assert (project.out / "parameters.csv").read_bytes() == table
    assert fitted == []


def test_the_copies_of_a_run_that_was_moved_away_give_way_to_the_run_before(project, tmp_path):
    first = project.shown()
    project.run("title=Second")
    project.history.latest().folder.rename(tmp_path / "moved")

    assert project.run().result == "unchanged"
    assert project.shown() == first


def test_a_run_in_a_later_format_is_refused(project):
    manifest = project.history.latest().manifest() | {"format_version": 3}
    overwrite(project.out / "latest/manifest.json", json.dumps(manifest))

    outcome = project.run()

    assert outcome.result == "bad_input"
    assert "Upgrade Shoal" in outcome.message


def test_a_large_change_is_held_back_until_it_is_accepted(project):
    before = project.shown()
    project.scale("price", "price", 3)

    for _ in range(2):
        outcome = project.run("runs.accept.max_change=0.5")
        assert (outcome.result, project.status()["exit_status"]) == ("held", 3)
        assert "Profit at MMEY moved" in outcome.message
    assert project.shown() == before
    assert [run.number for run in project.history.held()] == [2]

    history(project, "accept", 2)
    assert project.history.latest().number == 2
    assert project.status()["latest"] == project.history.latest().name
    assert project.run("runs.accept.max_change=0.5").result == "unchanged"


def test_the_advised_catch_is_followed_and_has_a_rule_of_its_own(project):
    def advised():
        return project.result("verdict").set_index("species").loc["cod", "advised"]

    before, cautious = advised(), ("advice.percentile=1", "runs.accept.max_change=0.05")

    outcome = project.run(*cautious, "runs.accept.max_catch_change=0.05")
    assert outcome.result == "held"
    assert "cod: advised catch moved" in outcome.message

    assert project.run(*cautious).result == "accepted"
    row = project.result("changes").set_index("headline").loc["cod: advised catch"]
    assert row[["previous", "current"]].tolist() == pytest.approx([before, advised()])
    bridge = project.result("changes_bridge").query("policy == 'next_year' and species == 'cod'")
    assert bridge.set_index("cause")["shift"].to_dict() == pytest.approx({"settings": row["shift"]})


@pytest.mark.parametrize(
    ("path", "rule"), [("parameters.csv", "max_change"), ("inputs/price.csv", "max_removed_values")]
)
def test_a_rule_that_an_edited_run_keeps_from_being_checked_holds_the_next(project, path, rule):
    edited = project.history.latest().folder / path
    overwrite(edited, edited.read_text().replace("2.0\n", "3.0\n") + "\n")

    outcome = project.run(f"runs.accept.{rule}=100")

    assert outcome.result == "held"
    assert "could not be compared" in outcome.message


def test_a_small_change_passes_and_lost_rows_do_not(project):
    rules = "runs.accept={max_change: 0.5, max_removed_values: 0}"
    project.scale("price", "price", 1.05)
    assert project.run(rules).result == "accepted"

    project.write("price", project.read("price").iloc[1:])
    outcome = project.run(rules)
    assert outcome.result == "held"
    assert "gone from price: 1 " in outcome.message


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, []),
        ({"converged": True}, ["cod is flagged not_converged"]),
        ({"diagnostics": ["runs_test"]}, []),
        ({"diagnostics": ["runs_test", "hindcast"]}, ["cod fails hindcast"]),
        ({"diagnostics": "retrospective"}, ["No stock was given retrospective"]),
        ({"diagnostics": True}, ["cod fails hindcast", "No stock was given convergence"]),
    ],
)
def test_rules_on_convergence_and_diagnostics(rules, expected):
    flags = [Flag("cod", "not_converged", ""), Flag("cod", "prior_dominated", "")]
    checks = {"species": "cod", "check": ["runs_test", "hindcast"], "verdict": ["warn", "fail"]}

    found = objections(AcceptanceSettings(**rules), flags, {"diagnostics": pd.DataFrame(checks)})

    assert len(found) == len(expected)
    assert all(map(str.startswith, found, expected))


def test_the_rule_on_diagnostics_knows_every_check(project):
    project.run("diagnostics.enabled=true")

    every_check = AcceptanceSettings(diagnostics=True).diagnostics
    assert set(project.result("diagnostics")["check"]) == set(every_check) - {"index_influence"}


def test_history_lists_compares_and_prunes(project):
    project.scale("price", "price", 2, species="cod", year=2013)
    project.run()
    project.run("title=Third")

    lines = history(project).output.splitlines()
    assert [line.split()[3:] for line in lines[1:]] == [
        ["accepted", "first", "run"],
        ["accepted", "price.csv"],
        ["latest", "settings"],
    ]
    text = history(project, "compare", 1, "latest").output
    assert all(word in text for word in ("revised", "2013", "Third", "Profit at MMEY"))
    table = pd.read_csv(io.StringIO(history(project, "compare", 2, 3, "--csv").output))
    assert len(table) > 100
    assert not table["beyond_error"].any()
    with pytest.raises(InputError, match="no run '9'"):
        history(project, "compare", 1, 9)

    shown = project.shown()
    history(project, "prune", "--keep", 2, "--dry-run")
    assert len(project.history.runs()) == 3
    history(project, "prune", "--keep", 2)
    assert [run.number for run in project.history.runs()] == [2, 3]
    assert project.shown() == shown


def test_a_rerun_needs_only_what_was_kept_and_notices_other_numbers(project, fitted):
    shutil.rmtree(project.data)

    rerun = history(project, "rerun", 1)
    assert (rerun.exit_code, len(fitted)) == (0, 2)
    assert "same numbers" in rerun.output

    manifest = project.history.latest().manifest()
    manifest["files"]["parameters.csv"] = "another hash"
    overwrite(project.out / "latest/manifest.json", json.dumps(manifest))
    rerun = history(project, "rerun", 1)
    assert rerun.exit_code == 1
    assert "other numbers in parameters.csv." in rerun.output
