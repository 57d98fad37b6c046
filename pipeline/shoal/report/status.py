"""Where each stock stands in its last catch year."""

from typing import NamedTuple

from shoal.report.blocks import Cell, Cells, Table, Tone
from shoal.report.digits import exact
from shoal.report.facts import fitted_stocks, flagged, resting_on_priors
from shoal.report.lookup import Estimate, Lookup
from shoal.report.results import Results
from shoal.report.vocabulary import label


class Status(NamedTuple):
    """`biomass` is B/Bmsy at the start of `year`, and `fishing` F/Fmsy during it."""

    year: int
    catch: float
    msy: Estimate
    biomass: Estimate
    fishing: Estimate


def stock_status(results: Results) -> dict[str, Status]:
    """The status of each fitted stock."""
    parameters, status = Lookup(results, "parameters", "species", "method", "quantity"), {}
    for species in fitted_stocks(results):
        series = results.fits[species].series
        method = "outside" if parameters.has(species, "outside") else "mcmc"
        values = (parameters(species, method, q) for q in ("msy", "b_over_bmsy", "f_over_fmsy"))
        status[species] = Status(series.years[-1], series.catch[-1], *values)
    return status


def status_table(results: Results) -> Table:
    """Each stock's status in numbers and in words."""
    titles = [label(results, q) for q in ("b_over_bmsy", "f_over_fmsy", "msy", "catch")]
    doubts = {
        **dict.fromkeys(resting_on_priors(results), "rests on the priors"),
        **dict.fromkeys(flagged(results, "not_converged"), "not converged"),
    }
    rows: Cells = [
        [
            *(Cell(species, doubts.get(species, "")), now.biomass.cell, now.fishing.cell),
            _in_words(now.biomass, "Bmsy", is_bad_above=False),
            _in_words(now.fishing, "Fmsy", is_bad_above=True),
            *(now.msy.cell, exact(now.catch), str(now.year)),
        ]
        for species, now in sorted(
            stock_status(results).items(), key=lambda s: s[1].biomass.estimate
        )
    ]
    note = "Medians over 95% bands. Unclear means that the band includes 1."
    note += " Where a stock's name has a remark, its bands may well miss the truth." * bool(doubts)
    columns = ["Stock", *titles[:2], "Biomass", "Fishing", *titles[2:], "Year"]
    caption = "Status in the last year of catch" + ", lowest biomass first" * (len(rows) > 1)
    return Table(caption, columns, rows, note)


def _in_words(ratio: Estimate, reference: str, is_bad_above: bool) -> Cell:
    is_above = ratio.estimate > 1
    is_bad, side = is_above == is_bad_above, "above" if is_above else "under"
    if ratio.lower < 1 < ratio.upper:
        return Cell("unclear", f"more likely {side}", "warn" if is_bad else "note")
    tone: Tone = "fail" if is_bad else "pass"
    return Cell(f"{side} {reference}", tone=tone)
