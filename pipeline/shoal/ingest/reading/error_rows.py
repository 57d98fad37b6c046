"""Rows of an index table that hold the errors of another of its series, as 'IBTS se' does."""

import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.reading.uncertainty import OPPOSITES, are_places, measure_of_error, owner_of
from shoal.ingest.reading.vocabulary import HEADING
from shoal.ingest.table import Source

_KEYS = ("year", "month", "quarter", "timing", "species", "index", HEADING)


def with_errors_as_columns(
    rows: pd.DataFrame, source: Source, findings: Findings
) -> tuple[pd.DataFrame, list[str]]:
    """The rows with such errors beside their index, and the names that its limits had."""
    column = next((column for column in ("index", HEADING) if column in rows), None)
    if column is None or source.options.wide == "index":
        return rows, []
    keys, limits = [key for key in _KEYS if key in rows], []
    for name, (measure, owner) in _errors(rows, column).items():
        is_error = (rows[column] == name).to_numpy()
        errors = rows.loc[is_error, [*keys, "value"]].assign(**{column: owner})
        if errors.duplicated(keys).any():
            continue
        rows = rows[~is_error]
        values = rows[keys].astype(object).merge(errors.astype(dict.fromkeys(keys, object)), "left")
        given = pd.Series(values["value"].to_numpy(), rows.index)
        rows = rows.assign(**{measure: rows[measure].fillna(given) if measure in rows else given})
        if isinstance(rows[column].dtype, pd.CategoricalDtype):
            rows[column] = rows[column].cat.remove_unused_categories()
        limits += [name] if measure in ("lower", "margin") else []
        message = (
            f"{source.name}: '{name}' is read as the {measure} of '{owner}'. If it is an index of "
            f"its own, set {source.setting('infer', 'false')}."
        )
        findings.left_out(source.name, "cv_derived", message)
    return rows, limits


def _errors(rows: pd.DataFrame, column: str) -> dict[str, tuple[str, str]]:
    """The measure and the index of each name of an error. Limits must lie round their index."""
    names = list(rows[column].unique())
    measures = {name: found for name in names if (found := measure_of_error(name))}
    indices = [name for name in names if name not in measures]
    if not measures or are_places(names):
        return {}
    errors = {}
    for name, (measure, rest) in measures.items():
        if (owner := owner_of(rest, dict(enumerate(indices)))) is not None:
            errors[name] = (measure, indices[owner])
    means = rows.groupby(column, observed=True)["value"].mean()
    return {
        name: (measure, owner)
        for name, (measure, owner) in errors.items()
        if measure not in OPPOSITES
        or (
            (OPPOSITES[measure], owner) in errors.values()
            and (means[name] < means[owner]) == (measure == "lower")
        )
    }
