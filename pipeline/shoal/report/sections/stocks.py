"""The stocks: where they stand together, and then each as a working group would present it."""

from collections.abc import Iterator

import numpy as np

from shoal.policy.verdict.verdict import Verdict
from shoal.report.charts.kobe import MAX_NUMBERED, kobe_points
from shoal.report.charts.marks import Axis, Rule, forest
from shoal.report.facts import (
    Status,
    catch_advice,
    fitted_stocks,
    resting_on_priors,
    stock_addresses,
    stock_status,
    stock_verdicts,
)
from shoal.report.lookup import Lookup
from shoal.report.render.blocks import (
    MANY_STOCKS,
    Beside,
    Block,
    Cell,
    Cells,
    Details,
    Figure,
    Items,
    Link,
    Section,
    Table,
    Text,
)
from shoal.report.render.digits import NO_VALUE, exact
from shoal.report.results import Results
from shoal.report.sections.advice import variant_table
from shoal.report.sections.stock.checks import Checks
from shoal.report.sections.stock.fits import index_fits, parameter_table
from shoal.report.sections.stock.history import Histories
from shoal.report.sections.stock.priors import PriorFigures
from shoal.report.sections.stock.scenarios import kobe_matrices, scenario_table
from shoal.report.summary.catches import states_in_words
from shoal.report.summary.doubts import doubt_items, leading_reasons, ranked_doubts
from shoal.report.summary.headline import catch_limit
from shoal.report.vocabulary import counted, in_units, label, sentences


def section(results: Results) -> Section | None:
    """All stocks together, then each by itself."""
    status = stock_status(results)
    if not status:
        return None
    status = dict(sorted(status.items(), key=lambda each: each[1].biomass.estimate))
    blocks: list[Block] = [status_table(results, status)]
    if len(status) > 1:
        blocks.append(Beside([_ranking(status), _joint_kobe(status)]))
    parts, addresses = _StockParts(results, status), stock_addresses(results)
    is_open = len(addresses) <= MANY_STOCKS
    for species, address in addresses.items():
        blocks.append(Details(species, list(parts.of(species)), "", address[1:], is_open))
    return Section("stocks", "Stocks", blocks)


def status_table(results: Results, status: dict[str, Status]) -> Table:
    """Each stock's status in numbers, and in the words of the advice sheet."""
    states, addresses = states_in_words(results), stock_addresses(results)
    remarks = dict.fromkeys(resting_on_priors(results), "rests on the priors")
    remarks |= {f.species: "not converged" for f in results.flags if f.flag == "not_converged"}
    rows: Cells = [
        [
            Cell(species, remarks.get(species, ""), address=addresses[species]),
            *(now.biomass.cell, now.fishing.cell),
            *states.get(species, [NO_VALUE] * 2),
            *(now.msy.cell, exact(now.catch), str(now.year)),
        ]
        for species, now in status.items()
    ]
    titles = [label(results, q) for q in ("b_over_bmsy", "f_over_fmsy", "msy", "catch")]
    chance_titles = ["Size (chance under Bmsy)", "Fishing (chance over Fmsy)"]
    columns = ["Stock", *titles[:2], *chance_titles, *titles[2:], "Year"]
    caption = "Status in the last year of catch"
    return Table(caption, columns, rows, "Medians over 95% bands, the lowest biomass first.")


def _joint_kobe(status: dict[str, Status]) -> Figure:
    b, f = np.array([(now.biomass.estimate, now.fishing.estimate) for now in status.values()]).T
    reading = (
        f"By the medians, biomass is under Bmsy for {(b < 1).sum() or 'none'} of {len(b)}, and "
        f"fishing above Fmsy for {(f > 1).sum() or 'none'}."
    )
    if len(b) > MAX_NUMBERED:
        reading += f" The {MAX_NUMBERED} with the lowest biomass are numbered."
    return Figure("kobe", "Kobe plot of all stocks", reading, [kobe_points(list(status), b, f)])


def _ranking(status: dict[str, Status]) -> Figure:
    names = list(status)
    biomass = [status[name].biomass.band for name in names]
    fishing = [status[name].fishing.band for name in names]
    charts = [
        forest(Axis("B/Bmsy"), names, biomass, [Rule(x=1)]),
        forest(Axis("F/Fmsy", "log"), names, fishing, [Rule(x=1)]),
    ]
    hardest = max(names, key=lambda name: status[name].fishing.estimate)
    reading = (
        f"Biomass is lowest for {names[0]}, at {status[names[0]].biomass.cell} times Bmsy, and "
        f"fishing is hardest on {hardest}, at {status[hardest].fishing.cell} times Fmsy."
    )
    return Figure("status", "Status with 95% bands", reading, charts)


class _StockParts:
    """The blocks of any one stock. Each table is indexed once for all of them."""

    def __init__(self, results: Results, status: dict[str, Status]) -> None:
        self._results, self._status = results, status
        self._folders, self._verdicts = fitted_stocks(results), stock_verdicts(results)
        self._histories, self._checks = Histories(results), Checks(results)
        self._priors, self._scenarios = PriorFigures(results), catch_advice(results)
        self._indices = Lookup(results, "index_fits", "species", "index")
        self._parameters = Lookup(results, "parameters", "species", "quantity", "method")
        self._matrix = Lookup(results, "kobe_matrix", "species", "catch")
        self._leaning = {
            flag.species: flag.message
            for flag in results.flags
            if flag.flag == "leans_on_fishing_pressure"
        }

    def of(self, species: str) -> Iterator[Block]:
        """Verdict, trajectories, Kobe plot, catch scenarios, fit and checks; the rest folded."""
        results, verdict = self._results, self._verdicts.get(species)
        if verdict:
            reasons = (doubt.text for doubt in leading_reasons(verdict))
            text = sentences(
                catch_limit(results, verdict), verdict.trust, *reasons, verdict.sensitivity
            )
            yield Text(text, verdict.level, verdict.action)
        if species not in self._status:
            yield Text("It has no fit.", links=[Link("The reason", "#left-out")])
            return
        if species in self._leaning:
            yield Text(self._leaning[species], "note", "Leans on the prior on fishing pressure.")
        folder, now, histories = self._folders[species], self._status[species], self._histories
        yield Beside(
            [histories.trajectories(species, folder, now), histories.kobe(species, folder)]
        )
        if verdict:
            yield scenario_table(results, self._scenarios, verdict)
        yield from index_fits(species, folder, self._indices)
        yield from self._checks.blocks(species, folder, verdict)
        yield from self._folded(species, folder, verdict)

    def _folded(self, species: str, folder: str, verdict: Verdict | None) -> Iterator[Details]:
        results = self._results
        if verdict and verdict.doubts + verdict.variants:
            doubts = doubt_items(results, ranked_doubts(verdict))
            variants = variant_table(verdict, in_units(results, "The rule's catch ({catch})"))
            title = "Doubts, and the advice under other assumptions"
            yield Details(title, [Items(doubts), variants], counted(len(doubts), "doubt"))
        if self._matrix.has(species):
            yield Details("Kobe matrix", list(kobe_matrices(results, self._matrix, species)))
        estimates: list[Block] = [
            parameter_table(results, species, self._parameters),
            *self._histories.production(species, folder, self._status[species]),
            *self._priors.blocks(species, folder),
        ]
        yield Details("Parameters, production curve and priors", estimates)
        if (by_year := self._histories.by_year(species)).rows:
            yield Details("Summary by year", [by_year])
