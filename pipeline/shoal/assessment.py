"""The whole job in one call, for a notebook."""

from pathlib import Path

from shoal.ingest.data import read_data
from shoal.policy.advice import advise
from shoal.report.results import Results
from shoal.runs.history.provenance import new_manifest
from shoal.runs.history.snapshot import input_hashes
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks


def assess(folder: str | Path, settings: Settings | None = None, cores: int = 1) -> Results:
    """Read a folder of data, fit its stocks and work out the advice. Writes nothing.

    The numbers equal those of `shoal run` with the same settings. Raises InputError for bad input.
    """
    folder, settings = Path(folder), settings or Settings()
    manifest = new_manifest(input_hashes(folder, settings), settings)
    data = read_data(folder, settings)
    fits = fit_stocks(data, settings, cores)
    advice = [advise(data, fits, settings)]
    if settings.interactions.is_wanted:
        from shoal.interactions.advice import advise_interactions

        advice.append(advise_interactions(data, fits, settings))
    tables = fits.tables | {name: table for each in advice for name, table in each.tables.items()}
    flags = [*data.flags, *fits.flags, *(flag for each in advice for flag in each.flags)]
    return Results(data, settings, fits, tables, list(dict.fromkeys(flags)), manifest)
