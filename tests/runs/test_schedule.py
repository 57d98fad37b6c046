"""The entries of `shoal schedule` start a run, as each scheduler reads them."""

import re
import shlex
import shutil
import subprocess

import pytest

from shoal.errors import InputError
from shoal.runs.schedule import Timetable

HOOK = 'echo "it\'s 100% $SHOAL_RESULT" > called'


def entry(shoal_command, project, system):
    printed = shoal_command("schedule", system, "--on-success", HOOK, cwd=project.folder)
    assert printed.returncode == 0, printed.stderr
    return printed.stdout


def assert_starts_a_run(command, project):
    run = subprocess.run(command, cwd="/", env={"PATH": "/usr/bin:/bin"}, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")
    assert (project.folder / "called").read_text() == "it's 100% unchanged\n"


def test_cron(project, shoal_command):
    *times, line = entry(shoal_command, project, "cron").splitlines()[-1].split(" ", 5)

    assert times == ["0", "4", "*", "*", "*"]
    assert not re.search(r"(?<!\\)%", line)  # cron would end the command there
    assert_starts_a_run(["/bin/sh", "-c", line.replace("\\%", "%")], project)


def test_scrontab(project, shoal_command):
    line = entry(shoal_command, project, "scrontab").splitlines()[-1].split(" ", 5)[-1]

    assert_starts_a_run(["/bin/sh", "-c", line], project)


def test_systemd(project, shoal_command, tmp_path):
    text = entry(shoal_command, project, "systemd")
    units = re.findall(r"# Save as \S*/(\S+)\n(.*?)(?=# Save as|\Z)", text, re.DOTALL)

    line = re.search("ExecStart=(.*)", text)[1]
    assert not set("%$") & set(line.replace("%%", "").replace("$$", ""))
    assert_starts_a_run(shlex.split(line.replace("%%", "%").replace("$$", "$")), project)
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed, so it cannot check the units")
    for name, content in units:
        (tmp_path / name).write_text(content)
    command = ["systemd-analyze", "verify", *(tmp_path / name for name, _ in units)]
    check = subprocess.run(command, capture_output=True, text=True)
    assert (len(units), check.returncode) == (2, 0)
    assert "shoal" not in check.stderr


@pytest.mark.parametrize(
    ("every", "cron", "calendar"),
    [
        ("hour", "30 * * * *", "*-*-* *:30:00"),
        ("day", "30 2 * * *", "*-*-* 02:30:00"),
        ("Monday", "30 2 * * 1", "Mon *-*-* 02:30:00"),
        ("sunday", "30 2 * * 0", "Sun *-*-* 02:30:00"),
        ("month", "30 2 1 * *", "*-*-01 02:30:00"),
    ],
)
def test_timetables(every, cron, calendar):
    timetable = Timetable.parse(every, "2:30")

    assert (timetable.as_cron(), timetable.as_calendar()) == (cron, calendar)


@pytest.mark.parametrize(("every", "at"), [("daily", "02:30"), ("day", "24:00"), ("day", "2pm")])
def test_a_bad_timetable_is_refused(every, at):
    with pytest.raises(InputError):
        Timetable.parse(every, at)


def test_a_folder_that_is_no_project_is_refused_now_and_not_in_the_night(shoal_command):
    printed = shoal_command("schedule")

    assert (printed.returncode, printed.stdout) == (2, "")
