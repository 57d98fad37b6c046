"""Timing `shoal run` from outside, for the benchmarks of whole runs."""

import json
import os
import re
import resource
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

SECONDS_BETWEEN_SAMPLES = 0.05


class Cost(NamedTuple):
    """`megabytes` is the peak of all the run's processes together, sharing counted twice."""

    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.1f} s {self.cpu_seconds:6.1f} CPU s {self.megabytes:6.0f} MB"


def timed_run(data: Path, out: Path, cores: int, *options: str) -> Cost:
    """One run with default settings, but for any options."""
    command = [sys.executable, "-m", "shoal", "run", "--scheduled", f"--cores={cores}", *options]
    cpu, start, peak = cpu_of_children(), time.perf_counter(), 0
    # An installed package has its bytecode, so a checkout is allowed to keep its own.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    command += [f"--data={data}", f"--out={out}"]
    with subprocess.Popen(command, cwd=out.parent, env=environment) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(run.pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
    if run.returncode:
        sys.exit(f"shoal run ended with status {run.returncode}")
    return Cost(time.perf_counter() - start, cpu_of_children() - cpu, peak / 1e6)


def steps_of_last_run(out: Path) -> str:
    """The CPU time and memory of each rule's largest job, as the run's log gives them."""
    log = (out / json.loads((out / "status.json").read_text())["log"]).read_text()
    jobs = defaultdict(list)
    for step, cpu, memory in re.findall(r"Step ([a-z_]+)\S* took (\S+) CPU s, and (\d+) MB", log):
        jobs[step].append((float(cpu), int(memory)))
    return "\n".join(
        f"    {step:17} {len(own):2} jobs, at most {max(own)[0]:5.1f} CPU s and "
        f"{max(memory for _, memory in own):4} MB a process"
        for step, own in jobs.items()
    )


def cpu_of_children() -> float:
    """CPU seconds of all the processes that this one has waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
