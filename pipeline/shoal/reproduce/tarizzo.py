"""Tarizzo et al. (2018): risk aversion in Australia's South East Fishery.

The paper is "Risk averse policies foster bio-economic sustainability in mixed fisheries", Cahiers
du GREThA 2018-07. Its Figure 1 has no parameters, so ours are illustrative. Figure 3 does not give
its risk aversion, so we use the paper's low level, 5e-5. The order of the radar's axes is inferred:
with lambda up to 4e-3, it reproduces both printed optima. Table 2 is copied as printed, since the
series behind it are not published.

Where Shoal departs from the paper:

- Utility can have several peaks. The optimum then jumps, and the paper's formula for a species'
  threshold can be too low or too high.
- The Simpson index falls with risk aversion where the abundant species are the fragile ones.
- No risk aversion ends all economic overexploitation if a species would not pay by itself, as with
  Silver Trevally and Ribaldo.
- Least squares on equilibria determines only qK and q/r, not r, K and q.
- John Dory's threshold is 4.607e-3, not 4e-3. Profit and catch fall by 59% at 4e-3, and by the
  paper's "over 60%" only at the true threshold.
- Without risk aversion Mirror Dory is 3% above its MSY biomass, not overharvested. Morwong is the
  one that risk aversion saves.
- The deviation is MMEY biomass less MSY biomass, so that negative means overharvested. The paper
  defines the reverse.
- The parameters give 32,193 t at MMEY, where the fishery lands 18,000 t, so the case is an
  illustration.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.files import write_table
from shoal.policy.fishery import Fishery
from shoal.policy.optima import species_mey
from shoal.policy.radar import AXES, radar
from shoal.policy.risk import Risk, risk_averse_mmey
from shoal.policy.thresholds import aversion_thresholds
from shoal.reproduce import tarizzo_figures as figures
from shoal.reproduce.comparison import Claim, over, printed_table, rounded, under, write_comparison
from shoal.reproduce.figures import save

# In AUD a day, and its square.
COST, COST_VARIANCE = 96.0, 390.0
NEUTRAL, LOW, HIGH = 0.0, 5e-5, 4e-3
_RISK = Risk.of(COST_VARIANCE)


def south_east() -> tuple[pd.DataFrame, Fishery]:
    """Tables 1 and 2 with r per year, K in kg and q per fishing day, and their fishery."""
    table = printed_table("sef-2018").set_index("species")
    table = table.assign(r=table["r_pct"] / 100, K=table["K_t"] * 1000.0)
    return table, Fishery.of(table["r"], table["K"], table["q"], table["price"], COST, shape=1.0)


def reproduce(folder: Path) -> None:
    """Write the five figures, their tables, and the comparison with the printed values."""
    table, fishery = south_east()
    species = _species_table(fishery).set_axis(table.index)
    three = _path(fishery, np.array([NEUTRAL, LOW, HIGH]))
    # The area jumps where a species stops being overharvested, so those levels are included.
    jumps = species["lambda_sus"][species["lambda_sus"] < HIGH] * (1 + 1e-8)
    path = _path(fishery, np.union1d(np.geomspace(1e-6, HIGH, 4000), [0.0, *jumps]))
    drawn = (
        figures.utility_figure(),
        figures.threshold_figure(),
        figures.deviation_figure(species, LOW),
        figures.radar_figure(three),
        figures.performance_figure(path),
    )
    for number, figure in enumerate(drawn, 1):
        save(figure, folder, f"figure-{number}")
    tables = {
        "table-1": table.drop(columns="rss").assign(growth="gompertz", cost=COST),
        "table-2": table[["code", "rss"]].rename(columns={"rss": "printed_rss"}),
        "figure-3": species,
        "figure-4": three,
        "figure-5": path,
    }
    for name, rows in tables.items():
        write_table(rows.reset_index(), folder / f"{name}.csv")
    write_comparison(_claims(species, three, path), folder / "printed-and-computed.csv")


def _species_table(fishery: Fishery) -> pd.DataFrame:
    e_mey = species_mey(fishery)
    columns = {"e_msy": fishery.e_msy, "e_mey": e_mey}
    for name, targets in (("lambda_sus", fishery.e_msy), ("lambda_eff", e_mey)):
        columns[name] = aversion_thresholds(fishery, COST_VARIANCE, targets)
    targets_by_name = {"msy": fishery.bmsy, "mey": fishery.biomass_at_rate(fishery.q * e_mey)}
    neutral, averse = risk_averse_mmey(fishery, _RISK, [NEUTRAL, LOW]).T
    for name, target in targets_by_name.items():
        for attitude, effort in (("neutral", neutral), ("averse", averse)):
            columns[f"deviation_{name}_{attitude}"] = 100 * (fishery.biomass(effort) / target - 1)
    return pd.DataFrame({name: values[0] for name, values in columns.items()})


def _path(fishery: Fishery, levels: Floats) -> pd.DataFrame:
    efforts = risk_averse_mmey(fishery, _RISK, levels)
    chart = radar(fishery, _RISK, efforts)
    columns = {
        "effort": efforts[0],
        "profit": fishery.profit(efforts.T)[:, 0],
        "catch": fishery.catch(efforts.T).sum(axis=-1)[:, 0],
        **{f"score_{name}": chart.scores[0, :, axis] for axis, name in enumerate(AXES)},
        "area": chart.area[0],
        "centroid_distance": chart.centroid_distance[0],
    }
    return pd.DataFrame(columns, pd.Index(levels, name="risk_aversion"))


def _claims(species: pd.DataFrame, three: pd.DataFrame, path: pd.DataFrame) -> Iterator[Claim]:
    yield rounded("coefficient of variation of cost (%)", "21", 100 * COST_VARIANCE**0.5 / COST)
    note = "At 4e-3 John Dory is still overharvested."
    yield rounded("lambda_sus of John Dory", "4e-3", species.loc["John Dory", "lambda_sus"], note)
    for name in ("profit", "catch"):
        cut = 100 * (1 - three.loc[HIGH, name] / three.loc[NEUTRAL, name])
        note = "This holds at John Dory's true lambda_sus, not at 4e-3."
        yield over(f"cut in {name} at high risk aversion (%)", 60, cut, note)
    security = 100 * three.loc[LOW, "score_security"]
    yield Claim("security at low over high risk aversion (%)", "20", security, 15, 25)
    neutral, averse = species.loc["Mirror Dory", ["deviation_msy_neutral", "deviation_msy_averse"]]
    note = "It is Morwong that risk aversion takes from overharvested to underharvested."
    yield under("Mirror Dory when risk-neutral, deviation (%)", 0, neutral, note)
    yield over("Mirror Dory when risk-averse, deviation (%)", 0, averse)
    yield rounded("risk aversion with the largest area", "3e-5", path["area"].idxmax())
    last = path.index[path["area"] > path.loc[NEUTRAL, "area"]].max()
    yield rounded("highest risk aversion with more area than risk neutrality", "1e-4", last)
    yield rounded("best-balanced risk aversion", "7.9e-4", path["centroid_distance"].idxmin())
    note = "Silver Trevally and Ribaldo would not pay alone, so their MEY effort is zero."
    endless = np.isinf(species["lambda_eff"]).sum()
    yield rounded("species that no risk aversion brings to their MEY", "0", endless, note)
    note = "The printed fishery is far smaller than its parameters imply."
    yield rounded(
        "catch (t a year), landed against at MMEY", "18e3", three.loc[NEUTRAL, "catch"] / 1e3, note
    )
