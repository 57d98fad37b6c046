"""`shoal fit`: the stock fits alone, without Snakemake."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shoal.cli.options import Config, Cores, Overrides, chosen_settings
from shoal.errors import InputError

if TYPE_CHECKING:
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
    """Fit each stock, and write parameters.csv, flags.csv and stocks/."""
    settings = chosen_settings(config, overrides)
    _check_destination(out)
    from shoal.ingest.data import read_data

    data = read_data(folder, settings)
    from shoal.runs.snakemake_process import usable_cores
    from shoal.stocks.batch import fit_into

    methods = ("lsq", "mcmc") if method is Method.BOTH else (method.value,)
    print("Fitting the stocks. The first use also compiles the models.", flush=True)
    flags = fit_into(out, data, settings, methods, cores or usable_cores(), _show_progress)
    print(f"Wrote {out / 'parameters.csv'}")
    if counts := Counter(flag.flag for flag in flags):
        kinds = ", ".join(f"{kind} ({count})" for kind, count in counts.most_common())
        print(f"Read {out / 'flags.csv'} before using the numbers: {kinds}.")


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
