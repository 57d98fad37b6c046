"""Entries that make cron, systemd or Slurm's scrontab start a command at set times."""

import hashlib
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from shoal.errors import InputError, suggestion

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
PERIODS = ("hour", "day", *WEEKDAYS, "month")


@dataclass(frozen=True)
class Timetable:
    """Every hour, day, given weekday or first of the month, at a local time."""

    every: str
    hour: int
    minute: int

    @classmethod
    def parse(cls, every: str, at: str) -> "Timetable":
        """From the options --every and --at."""
        if every.lower() not in PERIODS:
            raise InputError(f"--every {every}: unknown period. {suggestion(every, PERIODS)}")
        time = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", at)
        if time is None:
            raise InputError(f"--at {at}: expected a time of day as HH:MM, such as 02:30.")
        return cls(every.lower(), int(time[1]), int(time[2]))

    def as_cron(self) -> str:
        """The five fields of a crontab."""
        hour = "*" if self.every == "hour" else self.hour
        day = 1 if self.every == "month" else "*"
        weekday = (WEEKDAYS.index(self.every) + 1) % 7 if self.every in WEEKDAYS else "*"
        return f"{self.minute} {hour} {day} * {weekday}"

    def as_calendar(self) -> str:
        """A calendar event of systemd."""
        hour = "*" if self.every == "hour" else f"{self.hour:02d}"
        day = "01" if self.every == "month" else "*"
        weekday = f"{self.every[:3].title()} " if self.every in WEEKDAYS else ""
        return f"{weekday}*-*-{day} {hour}:{self.minute:02d}:00"


@dataclass(frozen=True)
class Task:
    """A command to run in a project's folder, with these folders first on its PATH."""

    project: Path
    command: tuple[str, ...]
    path: tuple[str, ...]
    out: Path
    cores: int

    def __post_init__(self) -> None:
        for word in (str(self.project), *self.command, *self.path):
            if re.search(r"[\x00-\x1f\\]", word):
                raise InputError(
                    f"{word!r}: schedulers differ on line breaks, tabs and backslashes. Rename the "
                    "folder, or put the command in a script."
                )

    @property
    def name(self) -> str:
        """A name for systemd's units and Slurm's job, distinct for each folder of results."""
        readable = re.sub(r"[^A-Za-z0-9]+", "-", self.project.name).strip("-")[:40]
        unique = hashlib.sha256(bytes(self.project / self.out)).hexdigest()[:6]
        return "-".join(filter(None, ["shoal", readable, unique]))

    def shell_line(self) -> str:
        """The task for /bin/sh."""
        path = f'PATH={shlex.quote(":".join(self.path))}:"$PATH" ' if self.path else ""
        return f"cd {shlex.quote(str(self.project))} && {path}{shlex.join(self.command)}"


def cron_entry(task: Task, timetable: Timetable) -> str:
    """A line for `crontab -e`."""
    # cron ends a command at a bare %, and hands on \% as %. Outside the quotes, the line also
    # means the same to a cron that leaves the backslash in.
    line = task.shell_line()
    words = re.findall(r"'[^']*'|\"[^\"]*\"|[^'\"]+", line)
    escaped = (word.replace("%", "'\\%'" if word[0] == "'" else "\\%") for word in words)
    return f"# Add with: crontab -e\n{timetable.as_cron()} {''.join(escaped)}\n"


def scrontab_entry(task: Task, timetable: Timetable) -> str:
    """Lines for `scrontab -e`."""
    return (
        "# Add with: scrontab -e\n"
        f"#SCRON --job-name={task.name}\n"
        f"#SCRON --cpus-per-task={task.cores}\n"
        f"#SCRON --mem={1500 + 500 * task.cores}M\n"
        "#SCRON --time=04:00:00\n"
        f"#SCRON --output={task.name}.out\n"
        "#SCRON --open-mode=append\n"
        f"{timetable.as_cron()} {task.shell_line()}\n"
    )


def systemd_units(task: Task, timetable: Timetable) -> str:
    """A user's service and its timer, each under a comment that names its file."""
    line = task.shell_line().replace('"', '\\"').replace("%", "%%").replace("$", "$$")
    return (
        f"# Save as ~/.config/systemd/user/{task.name}.service\n"
        "[Unit]\n"
        f"Description=Refit {task.name}\n\n"
        "[Service]\n"
        "Type=oneshot\n"
        f'ExecStart=/bin/sh -c "{line}"\n\n'
        f"# Save as ~/.config/systemd/user/{task.name}.timer\n"
        "[Unit]\n"
        f"Description=Timer of {task.name}\n\n"
        "[Timer]\n"
        f"OnCalendar={timetable.as_calendar()}\n"
        "Persistent=true\n\n"
        "[Install]\n"
        "WantedBy=timers.target\n\n"
        f"# Start with: systemctl --user enable --now {task.name}.timer\n"
        "# To run while you are logged out: loginctl enable-linger\n"
    )


ENTRIES = {"cron": cron_entry, "systemd": systemd_units, "scrontab": scrontab_entry}
