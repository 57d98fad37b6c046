"""Tromeur and Doyen (2016) and its earlier draft: the coastal fishery of French Guiana.

The paper is "Optimal biodiversity erosion in multispecies fisheries", Cahiers du GREThA 2016-20.
Files that start with `draft-` are for "Optimal biodiversity loss in multispecies fisheries", which
has other prices. The status quo of 182 hours a day is taken as 5,460 a month. Figure 1 names the
species slow and fast, since the two versions number them differently.

Where Shoal departs from the paper:

- Dropping extinct species and solving again stops at the smallest peak. In Figure 1(b) that gives
  an effort of 0.4, and the optimum is 1.
- MMSY and MMEY are weighted means over the survivors, not over all species.
- The hardiest species is not underharvested at MMSY if it alone survives: it is at its own MSY.
- Only a small tax on an underharvested species is sure to lower effort. A large one can move MMEY
  to a higher peak.
- Of the subsidies and taxes, only the taxes can end overharvest.
- Only the paper's catch-weighted mean price reproduces the fleets' profit. The policy
  `plain_mean_mmey` shows the draft's plain mean.
- The sustainable cost is 38.44 EUR an hour, not 36.13 (draft: 43.81, not 36.9). Most catchabilities
  are printed to one digit, which allows the gap, but no rounding gives both printed values.
- Three species are extinct at MMSY, not four, and Tripletail is not overharvested. A catchability
  of 1.6e-7 for Acoupa weakfish, printed as 2e-7, gives the paper's result.
- No species is extinct at the status quo, where the paper has two, and MMEY triples profit, where
  the paper has it rise by over 60%.
- Sustainability cuts profit over 30-fold only after the tax. Before it, which is society's view,
  the cut is fivefold.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from shoal.arrays import Floats
from shoal.files import write_table
from shoal.policy.diversity import shannon
from shoal.policy.fishery import Fishery
from shoal.policy.incentives import sustainable_cost
from shoal.policy.optima import mmey, mmsy
from shoal.reproduce.comparison import Claim, over, printed_table, rounded, under, write_comparison
from shoal.reproduce.figures import COLOURS, deviation_bars, panels, save
from shoal.reproduce.two_species import catch_figure, pair, revenue_figure

# 182 hours a day, in hours a month.
STATUS_QUO = 182.0 * 30
_ONE_DIGIT = "Most q are printed to one digit. With 1.6e-7 for Acoupa weakfish, this holds."
_STATUS_QUO = "No such result follows from 182 hours a day; it needs a much higher effort."


class Version(NamedTuple):
    """What differs between the two. Cost is in EUR an hour; `pairs` are the panels of Figure 2."""

    prefix: str
    table: str
    cost: float
    printed_sustainable_cost: str
    pairs: tuple[tuple[float, float], ...]


PAPER = Version("", "guiana-2016", 7.55, "36.13", ((2, 1), (2, 0.1), (2, 2), (1, 1)))
DRAFT = Version("draft-", "guiana-draft", 7.5, "36.9", ((2, 0.1), (0.1, 0.1), (2, 2)))


def guiana(version: Version = PAPER) -> tuple[pd.DataFrame, Fishery]:
    """Table 1 with r per month, K in kg, q per hour and price in EUR/kg, and its fishery."""
    printed = printed_table(version.table)
    r, q = printed["r_1e-2"] * 1e-2, printed["q_1e-7"] * 1e-7
    table = printed.assign(r=r, K=r / (printed["s_1e-8"] * 1e-8), q=q).set_index("species")
    return table, Fishery.of(table["r"], table["K"], table["q"], table["price"], version.cost)


def reproduce(folder: Path) -> None:
    """Write both versions' figures and tables; the draft's names start with `draft-`."""
    for version in (PAPER, DRAFT):
        table, fishery = guiana(version)
        efforts = {
            "status quo": np.array([STATUS_QUO]),
            "MMSY": mmsy(fishery),
            "MMEY": mmey(fishery),
            "sustainable MMEY": sustainable_cost(fishery).effort,
        }
        deviations = pd.DataFrame(
            {name: 100 * (fishery.biomass(e) / fishery.bmsy - 1)[0] for name, e in efforts.items()},
            index=table.index,
        )
        policies = _policy_table(fishery, efforts)
        figures = (
            catch_figure([pair(slow_q) for slow_q in (1, 2, 0.5)]),
            revenue_figure([pair(1, price, cost) for price, cost in version.pairs]),
            _deviation_figure(deviations),
            _efficiency_figure(policies),
        )
        for number, figure in enumerate(figures, 1):
            if version is DRAFT:
                figure.suptitle(f"{figure.get_suptitle()} (earlier draft)")
            save(figure, folder, f"{version.prefix}figure-{number}")
        inputs = table.assign(cost=version.cost)
        for name, rows in (("table-1", inputs), ("figure-3", deviations), ("figure-4", policies)):
            write_table(rows.reset_index(), folder / f"{version.prefix}{name}.csv")
        claims = _claims(version, fishery, deviations, policies)
        write_comparison(claims, folder / f"{version.prefix}printed-and-computed.csv")


def _policy_table(fishery: Fishery, efforts: dict[str, Floats]) -> pd.DataFrame:
    effort = np.array(list(efforts.values()))
    columns = {
        "effort": effort,
        "catch": fishery.catch(effort).sum(axis=-1),
        "profit": fishery.profit(effort),
        "shannon": shannon(fishery.biomass(effort)),
        "overharvested": fishery.is_overharvested(effort).sum(axis=-1),
        "extinct": fishery.is_extinct(effort).sum(axis=-1),
    }
    table = pd.DataFrame({n: v[:, 0] for n, v in columns.items()}, pd.Index(efforts, name="policy"))
    table["profit_after_tax"] = table["profit"]
    table.loc["sustainable MMEY", "profit_after_tax"] = sustainable_cost(fishery).profit_after_tax[
        0
    ]
    return table


def _deviation_figure(deviations: pd.DataFrame) -> Figure:
    figure, (axes,) = panels("Figure 3. Species at MMSY and MMEY in French Guiana", width=7.5)
    series = {name: deviations[name].to_numpy() for name in ("MMSY", "MMEY")}
    label = "deviation from MSY biomass (%); −100 is extinct"
    deviation_bars(axes, list(deviations.index), series, label)
    axes.legend()
    return figure


def _efficiency_figure(policies: pd.DataFrame) -> Figure:
    figure, (axes,) = panels("Figure 4. Profit and diversity in French Guiana", width=7)
    for (name, row), colour, marker in zip(policies.iterrows(), COLOURS, "osD^", strict=True):
        axes.plot(row["shannon"], row["profit_after_tax"] / 1e3, marker, color=colour, label=name)
    before = policies.loc["sustainable MMEY"]
    place = (before["shannon"], before["profit"] / 1e3)
    axes.plot(*place, "^", color=COLOURS[3], markerfacecolor="white", label="the same before tax")
    axes.set(xlabel="Shannon index", ylabel="profit (thousand EUR a month)", ylim=(0, None))
    axes.legend()
    return figure


def _claims(
    version: Version, fishery: Fishery, deviations: pd.DataFrame, policies: pd.DataFrame
) -> Iterator[Claim]:
    extinct, profit = policies["extinct"], policies["profit_after_tax"]
    note = "Most q are printed to one digit, which leaves this uncertain by about a sixth."
    c_sus = sustainable_cost(fishery).c_sus[0]
    yield rounded("sustainable cost (EUR/h)", version.printed_sustainable_cost, c_sus, note)
    yield rounded("species extinct at MMEY", "3", extinct["MMEY"])
    yield rounded("species extinct at MMSY", "4", extinct["MMSY"], _ONE_DIGIT)
    gain = profit["MMEY"] / profit["status quo"]
    if version is PAPER:
        yield rounded("species extinct at the status quo", "2", extinct["status quo"], _STATUS_QUO)
    printed, low, high = ("1.6 or a little more", 1.6, 1.7) if version is PAPER else ("2", 1.5, 2.5)
    yield Claim("profit at MMEY over that at the status quo", printed, gain, low, high, _STATUS_QUO)
    loss = profit["MMEY"] / profit["sustainable MMEY"]
    yield over("profit at MMEY over that at sustainable MMEY, after tax", 30, loss)
    for column in ("profit", "shannon"):
        excess = policies.loc["MMEY", column] / policies.loc["MMSY", column]
        yield over(f"{column} at MMEY over that at MMSY", 1, excess)
    for species in ("Acoupa weakfish", "Tripletail", "Bressou sea catfish"):
        at_mmsy, at_mmey = deviations.loc[species, ["MMSY", "MMEY"]]
        yield under(f"{species} at MMSY, deviation (%)", 0, at_mmsy, _ONE_DIGIT)
        yield over(f"{species} at MMEY, deviation (%)", 0, at_mmey)
    at_mmey = deviations.loc["Smalltooth weakfish", "MMEY"]
    yield under("Smalltooth weakfish at MMEY, deviation (%)", 0, at_mmey)
