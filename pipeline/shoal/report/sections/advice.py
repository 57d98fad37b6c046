"""The answer."""

from shoal.report.blocks import Items, Section, Table, Text
from shoal.report.digits import banded
from shoal.report.results import Results


def section(results: Results) -> Section:
    """The efforts of the policies, and the flags."""
    points = results.tables["reference_points"]
    efforts = points[(points["quantity"] == "effort_multiple") & (points["species"] == "")]
    rows = [
        [row.policy, banded(row.estimate, row.lower, row.upper)] for row in efforts.itertuples()
    ]
    flags = Items([Text(flag.message, opening=flag.species) for flag in results.flags])
    return Section("advice", "Advice", [Table("Policies", ["Policy", "Effort"], rows), flags])
