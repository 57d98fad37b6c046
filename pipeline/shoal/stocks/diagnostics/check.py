"""The outcome of one check, and the tables that hold them."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import numpy.typing as npt
import pandas as pd

from shoal.flags import Flag

Verdict = Literal["pass", "warn", "fail", "not_run"]
WARN_P, FAIL_P = 0.05, 0.01
HEADLINES = ("msy", "b_over_bmsy", "f_over_fmsy")


@dataclass(frozen=True)
class Curve:
    """One line of a check's figure, with a band if it has one."""

    panel: str
    series: str
    x: npt.ArrayLike
    y: npt.ArrayLike
    lower: npt.ArrayLike = np.nan
    upper: npt.ArrayLike = np.nan


@dataclass(frozen=True)
class Check:
    """A verdict and the statistic behind it. A failure raises `flag`, if that is set."""

    name: str
    verdict: Verdict
    value: float
    message: str
    flag: str = ""
    curves: list[Curve] = field(default_factory=list)


def not_run(name: str, reason: str) -> Check:
    """A check that the data do not allow, which must not read as a pass."""
    return Check(name, "not_run", np.nan, f"Not run: {reason}.")


def graded(value: float, warn: float, fail: float) -> Verdict:
    """The verdict for a statistic that is worse from `warn` towards `fail`."""
    sign = np.sign(fail - warn)
    return (
        "fail" if sign * value > sign * fail else "warn" if sign * value > sign * warn else "pass"
    )


def p_text(value: float) -> str:
    """A p-value in a sentence."""
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def failure_flags(species: str, checks: list[Check]) -> list[Flag]:
    """The lines of flags.csv for the checks that failed."""
    return [Flag(species, c.flag, c.message) for c in checks if c.verdict == "fail" and c.flag]


def check_tables(checks: list[Check]) -> dict[str, pd.DataFrame]:
    """The verdicts, and the numbers behind their figures."""
    verdicts = [(c.name, c.verdict, float(c.value), c.message) for c in checks]
    points = [
        (check.name, curve.panel, curve.series, *map(float, point))
        for check in checks
        for curve in check.curves
        for point in np.broadcast(curve.x, curve.y, curve.lower, curve.upper)
    ]
    columns = ["check", "panel", "series", "x", "y", "lower", "upper"]
    return {
        "diagnostics": pd.DataFrame(verdicts, columns=["check", "verdict", "value", "message"]),
        "diagnostic_series": pd.DataFrame(points, columns=columns),
    }
