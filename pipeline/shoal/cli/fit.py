"""`shoal fit`: the stock fits alone, without Snakemake."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoal.cli.options import Config, Cores, Overrides, chosen_settings
from shoal.errors import InputError

if TYPE_CHECKING:
    from shoal.flags import Flag
    from shoal.ingest.data import FisheryData
    from shoal.settings import Settings
    from shoal.stocks.result import StockFit


class Method(StrEnum):
    """What --method accepts."""

    LSQ = "lsq"
    MCMC = "mcmc"
    BOTH = "both"


def fit(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of input tables.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the results.")],
    method: Annotated[Method, typer.Option(help="Least squares, MCMC, or both.")] = Method.BOTH,
    config: Config = None,
    overrides: Overrides = None,
    cores: Cores = None,
) -> None:
    """Fit each stock, and write its parameters, catch advice and flags."""
    settings = chosen_settings(config, overrides)
    _check_destination(out)
    from shoal.ingest.data import read_data

    data = read_data(folder, settings)
    from shoal.policy.forecast.checks import check_advice
    from shoal.runs.startup import usable_cores
    from shoal.stocks.batch import fit_into

    check_advice(data, settings)
    methods = ("lsq", "mcmc") if method is Method.BOTH else (method.value,)
    print("Fitting the stocks. The first use also compiles the models.", flush=True)
    finished: dict[str, StockFit] = {}

    def on_fit(fit: "StockFit", number: int, total: int) -> None:
        finished[fit.species] = fit
        _show_progress(fit, number, total)

    flags = fit_into(out, data, settings, methods, cores or usable_cores(), on_fit)
    print(f"Wrote {out / 'parameters.csv'}")
    _write_advice(out, data, finished, flags, settings)
    if counts := Counter(flag.flag for flag in flags):
        kinds = ", ".join(f"{kind} ({count})" for kind, count in counts.most_common())
        print(f"Read {out / 'flags.csv'} before using the numbers: {kinds}.")


def _write_advice(
    out: Path,
    data: "FisheryData",
    finished: dict[str, "StockFit"],
    flags: list["Flag"],
    settings: "Settings",
) -> None:
    """The finished fits hold no draws, so each is loaded from its folder in turn."""
    from shoal.files import slugs, write_table
    from shoal.policy.catches import TABLES, advise_catches
    from shoal.policy.verdict.verdict import read_verdicts
    from shoal.stocks.store import POSTERIOR_FILE, load_fit

    for name in TABLES:
        (out / f"{name}.csv").unlink(missing_ok=True)
    folders = {name: out / "stocks" / slug for name, slug in slugs(sorted(finished)).items()}
    sampled = {name for name, folder in folders.items() if (folder / POSTERIOR_FILE).exists()}
    if not sampled:
        return
    last_year = max(finished[name].series.years[-1] for name in sampled)

    def fit_of(name: str) -> "StockFit | None":
        return load_fit(folders[name]) if name in sampled else finished.get(name)

    catches = advise_catches(data, fit_of, flags, last_year, settings)
    tables = catches.tables | catches.judged(flags)
    for name, table in tables.items():
        write_table(table, out / f"{name}.csv")
    verdict = read_verdicts(tables)[""]
    print(f"Wrote {out / 'catch_advice.csv'}, for {verdict.year}.")
    print(verdict.action, verdict.trust)


def _check_destination(out: Path) -> None:
    if (out / ".shoal").exists() or (out / "manifest.json").exists():
        raise InputError(f"--out {out}: it holds results of 'shoal run'. Choose another folder.")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {out}: {error.strerror}. Choose a folder to write to.") from None


def _show_progress(fit: "StockFit", number: int, total: int) -> None:
    flags = ", ".join(dict.fromkeys(flag.flag for flag in fit.flags))
    print(f"[{number}/{total}] {fit.species}" + (f": {flags}" if flags else ""), flush=True)
