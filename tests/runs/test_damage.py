"""Damaged work is noticed, logged and redone."""

import pytest

from runs.toy import numbers_of
from shoal.runs.history.provenance import files_in


def zero_the_middle(path):
    content = path.read_bytes()
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


def cut_short(path):
    return path.read_bytes()[: path.stat().st_size // 2]


def damage(path, how):
    content = how(path)
    path.chmod(0o644)
    path.write_bytes(content)


def log_of(project):
    return (project.out / project.status()["log"]).read_text()


@pytest.mark.parametrize(
    ("pattern", "how", "refitted"),
    [
        (".shoal/**/*.pickle", zero_the_middle, []),
        (".shoal/**/*.json", cut_short, []),
        (".shoal/stages/reference_points/*.csv", zero_the_middle, []),
        ("latest/stocks/cod/posterior.nc", zero_the_middle, ["cod"]),
    ],
)
def test_damaged_work_gives_the_numbers_of_whole_work(project, fitted, pattern, how, refitted):
    before = numbers_of(project.out)
    for path in list(project.out.glob(pattern)):
        damage(path, how)

    assert project.run("title=Second").result == "accepted"

    assert numbers_of(project.out) == before
    assert fitted == refitted
    assert "is damaged" in log_of(project)


@pytest.mark.parametrize("how", [zero_the_middle, cut_short])
def test_a_damaged_status_and_damaged_copies_are_restored(project, how):
    before = project.shown()
    for path in (project.out / "status.json", project.out / "parameters.csv"):
        damage(path, how)

    assert project.run().result == "unchanged"

    assert project.shown() == before
    assert project.status()["latest"] == project.history.latest().name
    assert "status.json was damaged" in log_of(project)
    assert "parameters.csv was damaged" in log_of(project)


def test_editing_a_table_at_the_top_changes_no_kept_run_and_is_not_lost(project):
    damage(project.out / "parameters.csv", lambda path: path.read_bytes() + b"my note")

    assert project.run("title=Second").result == "bad_input"

    assert (project.out / "parameters.csv").read_bytes().endswith(b"my note")
    assert project.history.latest().damaged() == []
    assert not any(path.is_symlink() for path in files_in(project.out))
