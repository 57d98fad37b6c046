"""The whole job in one call, for a notebook."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from shoal.ingest.data import Source, read_data
from shoal.policy.advice import advise
from shoal.report.results import Results
from shoal.runs.history.provenance import new_manifest
from shoal.runs.history.snapshot import input_hashes
from shoal.settings import Settings
from shoal.settings.file import SettingsLike, as_settings
from shoal.stocks.batch import fit_stocks
from shoal.validation import validate


def assess(
    folder: Source, settings: SettingsLike = None, cores: int = 1, progress: bool | None = None
) -> Results:
    """Read a fishery's data, fit its stocks and work out the advice. Writes nothing.

    Args:
        folder: A folder of tables, or a mapping of the tables' names to data frames.
        settings: `Settings`, or a dict laid out as config.yaml is. By default, the defaults.
        cores: How many stocks to fit at once. With several, a script must guard its work with `if
            __name__ == "__main__":`.
        progress: Whether to show how far the fits are. By default, long ones do in a terminal or
            notebook.

    Returns:
        The data, fits, tables and flags. The numbers equal those of `shoal run`.

    Raises:
        InputError: For bad data or settings, before anything is fitted.

    Example:
        >>> results = shoal.assess("data/raw", {"advice": {"percentile": 25}})
        >>> results.tables["catch_advice"]
    """
    settings = as_settings(settings)
    data = read_data(folder, settings)
    manifest = new_manifest(_hashes(folder, settings), settings)
    validate(data, settings)
    fits = fit_stocks(data, settings, cores, progress=progress)
    advice = [advise(data, fits, settings)]
    if settings.interactions.is_wanted:
        from shoal.interactions.advice import advise_interactions

        advice.append(advise_interactions(data, fits, settings))
    tables = fits.tables | {name: table for each in advice for name, table in each.tables.items()}
    flags = [*data.flags, *fits.flags, *(flag for each in advice for flag in each.flags)]
    return Results(data, settings, fits, tables, list(dict.fromkeys(flags)), manifest)


def _hashes(source: Source, settings: Settings) -> dict[str, str]:
    if not isinstance(source, Mapping):
        return input_hashes(Path(source), settings)
    return {
        name: hashlib.sha256(table.to_csv().encode(errors="replace")).hexdigest()
        for name, table in source.items()
    }
