"""A simulated fishery with known true values.

Growth, catchability, prices and cost are those of French Guiana's coastal fishery in Tromeur and
Doyen (2016), per year. The four fleets and their history are invented.
"""

from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.files import write_table
from shoal.policy import optima
from shoal.policy.fishery import Fishery
from shoal.seeds import generator
from shoal.stocks.growth_curve import FLOOR, stock_quantities, surplus_production

FLEETS = ("canoe", "gillnetter", "decked boat", "trawler")
LAST_YEAR, YEARS_OF_TODAY = 2025, 3
EFFORT_TODAY = 12 * 5460 * np.array([0.14, 0.55, 0.30, 0.01])  # hours a year, by fleet
COST = 7.55  # EUR per hour, over all fleets
RELATIVE_COST = np.array([0.5, 0.9, 1.3, 3.0])
RELATIVE_PRICE = np.array([1.1, 1.0, 0.97, 0.85])
# Trawling once stood at this multiple of today's, which gives the series their contrast.
BOOM, BOOM_HARVEST_OVER_R = 100.0, 0.7
PROCESS_SD, CATCH_SD, EFFORT_SD, SURVEY_SD, PRICE_SD, COST_SD = 0.05, 0.1, 0.08, 0.15, 0.05, 0.15
SURVEY_YEARS, SURVEYED, ECONOMIC_YEARS = 15, 2, 12
# In the tables rather than the settings, so that they never end up on anyone's real data.
LABELS = {
    "catch": {"unit": "kg", "source": "simulated"},
    "effort": {"unit": "hours"},
    "price": {"unit": "EUR/kg"},
}
_SCHAEFER = np.array(2.0)

README = """# Simulated data

These tables are simulated, by `{command}`. They are not observations.

Growth rates, carrying capacities, catchabilities, prices and the mean cost come from French
Guiana's coastal fishery, as published by Tromeur and Doyen (2016). The four fleets, their effort,
the survey and all errors are invented, and so is any numbered species.

Catch is in kg, effort in hours and money in EUR, all per year. `truth.csv` holds the values that
a fit should recover; Shoal does not read it.
"""


def simulate_fishery(seed: int = 1, years: int = 40, species: int = 11) -> dict[str, pd.DataFrame]:
    """Simulate a fishery whose true values are known.

    Args:
        seed: Of the random numbers.
        years: The length of its history.
        species: How many. Those beyond the published eleven are numbered variants of them.

    Returns:
        The tables catch (kg), effort (hours), index, price and cost (EUR), and `truth`, by name.
        `assess` and `read_data` take them as they are.

    Example:
        >>> list(simulate_fishery(species=2))
        ['catch', 'effort', 'index', 'price', 'cost', 'truth']
    """
    rng = generator(seed, "simulation")
    stocks = _stocks(species, rng)
    r, k, q, price = (stocks[name].to_numpy() for name in ("r", "K", "q", "price"))
    shares = _catch_shares(r, q * EFFORT_TODAY.sum(), rng)
    fleet_q = shares * q[:, None] * EFFORT_TODAY.sum() / EFFORT_TODAY
    fleet_price = price[:, None] * RELATIVE_PRICE / (shares @ RELATIVE_PRICE)[:, None]
    fleet_cost = COST * RELATIVE_COST / np.average(RELATIVE_COST, weights=EFFORT_TODAY)
    effort = _effort_history(years, rng)
    biomass, catch = _fished(r, k, fleet_q * effort[:, None], rng)
    axes = {"year": range(LAST_YEAR + 1 - years, LAST_YEAR + 1), "species": stocks.index}
    prices = fleet_price * _noise(PRICE_SD, (years, species, 1), rng)
    costs = fleet_cost * _noise(COST_SD, (years, 1), rng) * _noise(PRICE_SD, effort.shape, rng)
    survey = 1e-5 * biomass * np.exp(rng.normal(0, SURVEY_SD, biomass.shape))
    index = _long("value", survey[-SURVEY_YEARS:, :SURVEYED, None], axes | {"index": ["survey"]})
    by_fleet = {"year": axes["year"], "fleet": FLEETS}
    return {
        "catch": _long("catch", catch, axes | by_fleet),
        "effort": _long("effort", effort, by_fleet),
        "index": index.assign(cv=SURVEY_SD),
        "price": _long("price", prices[-ECONOMIC_YEARS:], axes | by_fleet),
        "cost": _long("cost_per_effort", costs[-ECONOMIC_YEARS:], by_fleet),
        "truth": _truth(stocks, biomass[-1], catch[-1].sum(axis=1)),
    }


def write_simulation(folder: Path, seed: int = 1, years: int = 40, species: int = 11) -> None:
    """Write the tables and a README into a folder that holds nothing yet."""
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder. Give a new one, so nothing is lost.")
    for name, table in simulate_fishery(seed, years, species).items():
        write_table(table.assign(**LABELS.get(name, {})), folder / f"{name}.csv")
    command = f"shoal simulate --seed {seed} --years {years} --species {species}"
    (folder / "README.md").write_text(README.format(command=command), encoding="utf-8")


def _stocks(count: int, rng: np.random.Generator) -> pd.DataFrame:
    with (resources.files("shoal") / "tables" / "guiana-2016.csv").open() as file:
        published = pd.read_csv(file, index_col="species")[["r", "K", "q", "price"]]
    published["r"] *= 12
    copy, position = np.divmod(np.arange(count), len(published))
    stocks = published.iloc[position]
    names = [f"{name} {n + 1}" if n else name for name, n in zip(stocks.index, copy, strict=True)]
    variation = np.where(copy[:, None] > 0, rng.uniform(0.7, 1.3, stocks.shape), 1.0)
    return (stocks * variation).set_axis(names)


def _catch_shares(r: Floats, harvest_today: Floats, rng: np.random.Generator) -> Floats:
    """Each fleet's share (species, fleet) of today's catch."""
    trawl = np.clip((BOOM_HARVEST_OVER_R * r / harvest_today - 0.6) / BOOM, 0.001, 0.7)
    trawl = np.minimum(trawl, 0.45 / (BOOM * harvest_today))
    others = rng.dirichlet(12 * EFFORT_TODAY[:-1] / EFFORT_TODAY.sum(), len(r))
    return np.column_stack([others * (1 - trawl[:, None]), trawl])


def _effort_history(years: int, rng: np.random.Generator) -> Floats:
    """Hours (year, fleet): the small boats grow steadily, and trawling booms and is phased out."""
    time = np.linspace(0, 1, years)
    history = np.tile(np.interp(time, (0, 0.9), (0.3, 1.0))[:, None], len(FLEETS))
    history[:, -1] = np.interp(time, (0, 0.1, 0.3, 0.5, 0.65), (2, 10, BOOM, BOOM, 1))
    history *= _noise(EFFORT_SD, history.shape, rng)
    return EFFORT_TODAY * history / history[-YEARS_OF_TODAY:].mean(axis=0)


def _fished(
    r: Floats, k: Floats, harvest: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Biomass (year, species) and catch, at mean harvest rates (year, species, fleet)."""
    biomass, catch, expected = np.empty(harvest.shape[:2]), np.empty(harvest.shape), k
    for year, rates in enumerate(harvest):
        now = biomass[year] = expected * np.exp(rng.normal(0, PROCESS_SD, len(k)))
        catch[year] = now[:, None] * rates * _noise(CATCH_SD, rates.shape, rng)
        grown = now + surplus_production(now, r, k, _SCHAEFER)
        expected = np.maximum(grown - catch[year].sum(axis=1), FLOOR * k)
    return biomass, catch


def _noise(sd: float, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Lognormal factors with a mean of one."""
    return rng.lognormal(-(sd**2) / 2, sd, shape)


def _long(column: str, values: Floats, axes: dict) -> pd.DataFrame:
    """An array as a long table, to five digits. It covers the last years and the first names."""
    labels = [
        list(names)[-size:] if axis == "year" else list(names)[:size]
        for (axis, names), size in zip(axes.items(), values.shape, strict=True)
    ]
    rounded = [float(f"{value:.5g}") for value in values.ravel()]
    return pd.Series(
        rounded, pd.MultiIndex.from_product(labels, names=axes), name=column
    ).reset_index()


def _truth(stocks: pd.DataFrame, last_biomass: Floats, last_catch: Floats) -> pd.DataFrame:
    r, k, q, price = (stocks[name].to_numpy() for name in ("r", "K", "q", "price"))
    values = stock_quantities(r, k, _SCHAEFER, last_biomass / k, 1.0) | {"q": q, "price": price}
    values["f_over_fmsy"] = values["f_over_fmsy"] * last_catch
    rows = [
        ("", species, quantity, column[number])
        for number, species in enumerate(stocks.index)
        for quantity, column in values.items()
    ]
    fishery = Fishery.of(r, k, q, price, COST)
    efforts = {
        "status_quo": EFFORT_TODAY.sum(keepdims=True),
        "open_access": optima.open_access(fishery),
        "mmsy": optima.mmsy(fishery),
        "mmey": optima.mmey(fishery),
    }
    for policy, effort in efforts.items():
        catch = fishery.catch(effort).sum()
        profit = 0.0 if policy == "open_access" else fishery.profit(effort).item()
        outcomes = {"effort": effort.item(), "catch": catch, "profit": profit}
        rows += [(policy, "", *outcome) for outcome in outcomes.items()]
    table = pd.DataFrame(rows, columns=["policy", "species", "quantity", "value"])
    return table.assign(value=[float(f"{value:.8g}") for value in table["value"]])
