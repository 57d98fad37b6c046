"""Does following the advice work? A simulated age-structured fishery is managed by it for 20 years.

    python benchmarks/closed_loop.py OUT.csv [--replicates 50] [--managers standard basic ...]

Each year the stock is refitted to the data up to the year before, and the quota is set for the year
after, as ICES does. The fits are short and skip the diagnostics that only warn; the headline still
weighs the other plausible priors. Finished replicates are kept in OUT.csv, so a run can resume.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

import shoal
from age_structured import LifeHistory
from shoal.arrays import Floats
from shoal.policy.forecast.catch_rule import target_pressure
from shoal.seeds import generator
from shoal.settings.stocks import StockSettings
from shoal.stocks.diagnostics.identifiability import status_flags
from shoal.stocks.fit import fit_stock
from shoal.stocks.job import StockJob
from shoal.stocks.series.observations import Index, StockSeries
from shoal.stocks.state_space.refits import refit

HISTORY, MANAGED, FIRST_YEAR = 30, 20, 1990
SURVEY_CV, RECRUITMENT_SD, AUTOCORRELATION, F_SD = 0.3, 0.6, 0.4, 0.15
LIVES = {
    "short": LifeHistory(0.6, 2),
    "medium": LifeHistory(0.25, 4),
    "long": LifeHistory(0.1, 9),
}
RESILIENCE = {"short": "high", "medium": "medium", "long": "low"}
STARTS = {"healthy": 1.5, "depleted": 0.4}  # B/Bmsy after the history, in average years
# Fishing builds up for half of the history.
BUILD_UP = np.minimum(np.arange(1, HISTORY + 2) / (HISTORY / 2), 1.0)
KEYS = ["replicate", "life", "start", "manager"]


@dataclass
class Fishery:
    """The numbers at age at the start of the coming year, and the record of the years before."""

    life: LifeHistory
    numbers: Floats
    catch: list[float] = field(default_factory=list)
    biomass: list[float] = field(default_factory=list)

    def fish(self, f: float, recruitment_error: float) -> None:
        self.biomass.append(self.life.biomass(self.numbers))
        self.catch.append(self.life.catch(self.numbers, f))
        self.numbers = self.life.next_year(self.numbers, f, recruitment_error)


# From the fishery, its surveys and this year's quota, to next year's quota and whether it is weak.
Manager = Callable[[Fishery, Floats, float], tuple[float, bool]]


@cache
def historical_f(life: LifeHistory, status: float) -> float:
    def miss(f: float) -> float:
        fishery = Fishery(life, life.equilibrium(0.0))
        for share in BUILD_UP[:HISTORY]:
            fishery.fish(share * f, 1.0)
        return life.biomass(fishery.numbers) / life.bmsy - status

    return optimize.brentq(miss, 0.0, 10 * life.fmsy)


class Assessor:
    """Shoal's headline advice. Each year's walkers start where last year's ended, as peels do."""

    def __init__(self, **stated: str) -> None:
        self._stock, self._start = StockSettings(**stated), None

    def __call__(self, fishery: Fishery, survey: Floats, quota: float) -> tuple[float, bool]:
        advice = {"interim_catch": {"stock": quota}}
        settings = shoal.Settings.model_validate({"policy": {"draws": 1000}, "advice": advice})
        years, zeros = tuple(range(FIRST_YEAR, FIRST_YEAR + len(survey))), (0.0,) * len(survey)
        index = Index("survey", years, tuple(survey), zeros, zeros, "survey")
        series = StockSeries("stock", FIRST_YEAR, tuple(fishery.catch), (index,))
        job = StockJob(series, self._stock, settings.mcmc, settings.diagnostics, len(years))
        advice = shoal.advise_stock(self._fit(job), settings)
        return advice.catch, advice.verdict.lead == "precautionary"

    def _fit(self, job: StockJob) -> shoal.StockFit:
        rng, growth = generator(job.seed, "closed loop"), job.stock.growth[0]
        short, self._start = refit(job, growth, rng, self._start)
        if short is None:
            return fit_stock(replace(job, methods=("mcmc",)))
        flags = status_flags(job.series, short.posterior.quantities(job.series))
        sizes = pd.DataFrame({"ess": [short.effective_size]})
        return shoal.StockFit(job, short.posterior, sizes, {}, tuple(flags))


def constant_catch(fishery: Fishery, survey: Floats, quota: float) -> tuple[float, bool]:
    return float(np.mean(fishery.catch[HISTORY - 3 : HISTORY])), False


def perfect_knowledge(fishery: Fishery, survey: Floats, quota: float) -> tuple[float, bool]:
    """The same rule on the true numbers and Fmsy. Only the coming recruitment is unknown."""
    life = fishery.life
    numbers = life.next_year(fishery.numbers, life.f_for(fishery.numbers, quota), 1.0)
    pressure = target_pressure(life.biomass(numbers) / life.bmsy, shoal.Settings().advice)
    return life.catch(numbers, pressure * life.fmsy), False


MANAGERS: dict[str, Callable[[str], Manager]] = {
    "standard": lambda life: Assessor(),
    "resilience": lambda life: Assessor(resilience=RESILIENCE[life]),
    "basic": lambda life: Assessor(model="basic"),
    "constant": lambda life: constant_catch,
    "perfect": lambda life: perfect_knowledge,
}


def recruitment_errors(years: int, rng: np.random.Generator) -> Floats:
    errors = rng.standard_normal(years)
    for year in range(1, years):
        fresh = np.sqrt(1 - AUTOCORRELATION**2) * errors[year]
        errors[year] = AUTOCORRELATION * errors[year - 1] + fresh
    return np.exp(RECRUITMENT_SD * errors - RECRUITMENT_SD**2 / 2)


def managed(replicate: int, life_name: str, start: str, manager: str) -> pd.DataFrame:
    """The managed years. Every manager meets the same recruitment and survey errors."""
    life, rng = LIVES[life_name], generator(replicate, life_name, start)
    recruitment = recruitment_errors(HISTORY + 1 + MANAGED, rng)
    survey_error = rng.lognormal(0, np.sqrt(np.log1p(SURVEY_CV**2)), HISTORY + MANAGED)
    past_f = historical_f(life, STARTS[start]) * BUILD_UP * rng.lognormal(0, F_SD, HISTORY + 1)
    fishery, advise, weak = Fishery(life, life.equilibrium(0.0)), MANAGERS[manager](life_name), []
    for year in range(HISTORY):
        fishery.fish(past_f[year], recruitment[year])
    quota = life.catch(fishery.numbers, past_f[HISTORY])
    for year in range(HISTORY, HISTORY + MANAGED):
        survey = np.array(fishery.biomass) * survey_error[:year]
        advised, is_weak = advise(fishery, survey, quota)
        fishery.fish(life.f_for(fishery.numbers, quota), recruitment[year])
        quota = advised
        weak.append(is_weak)
    fishery.fish(life.f_for(fishery.numbers, quota), recruitment[-1])
    keys = dict(zip(KEYS, (replicate, life_name, start, manager), strict=True))
    catch, status = np.divide(fishery.catch, life.msy), np.divide(fishery.biomass, life.bmsy)
    record = {"catch": catch, "change": np.abs(np.diff(catch, prepend=0)), "status": status}
    years = {name: values[-MANAGED:] for name, values in record.items()}
    return pd.DataFrame(keys | {"year": range(1, MANAGED + 1), "weak": weak} | years)


def summary(years: pd.DataFrame) -> pd.DataFrame:
    """Over years 11 to 20. Yield is relative to perfect knowledge's in the same replicates."""
    late = years[years["year"] > MANAGED // 2].assign(risk=lambda t: t["status"] < 0.3)
    means = late.groupby(KEYS)[["catch", "change", "risk", "weak"]].mean()
    means = means.join(means["catch"].xs("perfect", level="manager").rename("perfect"))
    groups = means.groupby(KEYS[1:])
    mean = groups.mean()
    columns = {
        "replicates": groups.size(),
        "yield": mean["catch"] / mean["perfect"],
        "years_under_0.3": mean["risk"],
        "its_error": groups["risk"].sem(),
        "yearly_change": mean["change"] / mean["catch"],
        "precautionary": mean["weak"],
    }
    return pd.DataFrame(columns).round(3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--replicates", type=int, default=50)
    parser.add_argument("--managers", nargs="*", choices=MANAGERS, default=list(MANAGERS))
    parser.add_argument("--lives", nargs="*", choices=LIVES, default=list(LIVES))
    arguments = parser.parse_args()
    out, managers = arguments.out, dict.fromkeys(["perfect", *arguments.managers])
    done = set(pd.read_csv(out)[KEYS].itertuples(index=False, name=None)) if out.exists() else ()
    for case in product(range(arguments.replicates), arguments.lives, STARTS, managers):
        if case not in done:
            managed(*case).to_csv(out, mode="a", header=not out.exists(), index=False)
    print(summary(pd.read_csv(out)).to_string())


if __name__ == "__main__":
    main()
