"""Invented fisheries, assessed and reported once for all tests of the report."""

import html
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import known_fishery
from shoal.assessment import assess
from shoal.report.page import write_report
from shoal.report.results import Results
from shoal.settings import Settings
from shoal.simulation import simulate_fishery

ODD_SPECIES = [
    '</script><img src=x onerror="document.title=1">',
    "=1+1 $\\frac{a$ {{7*7}} {catch}",
    "_../Rōuget & 鱈's_x0041_",
]
ODD_FLEET, ODD_TITLE, ODD_UNIT = "-<b>nets</b>", "<i>Odd</i> {{ title }}", "<u>{0}$</u>"


@dataclass(frozen=True)
class Report:
    results: Results
    path: Path

    @property
    def sheet(self):
        return Report(self.results, self.path.with_name("advice.html"))

    @property
    def html(self):
        return self.path.read_text(encoding="utf-8")

    def part(self, section):
        (part,) = re.findall(rf'<section id="{section}">(.*?)</section>', self.html, re.DOTALL)
        return part

    def text(self, *sections):
        """What some sections say, or else all, as a reader sees it."""
        return _visible(" ".join(map(self.part, sections or self.sections)))

    def rows(self, section):
        """The cells of every row of the section's tables."""
        return [
            [_visible(cell) for cell in re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.DOTALL)]
            for row in re.findall(r"<tr[ >].*?</tr>", self.part(section), re.DOTALL)
        ]

    @property
    def sections(self):
        return re.findall(r'<section id="(\w+)">', self.html)


def _visible(markup):
    markup = re.sub(r"<(svg|script).*?</\1>", " ", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def _assessment(stocks, spread):
    """Draws of an outside assessment around (r, K, biomass); one draw if there is no spread."""
    rng = np.random.default_rng(3)
    rows = [
        (species, draw, year, biomass * size, r * growth, k * size)
        for species, (r, k, biomass) in stocks.items()
        for draw, (growth, size) in enumerate(rng.lognormal(0, spread, (100 if spread else 1, 2)))
        for year in known_fishery.YEARS
    ]
    return pd.DataFrame(rows, columns=["species", "draw", "year", "biomass", "r", "K"])


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """Writes the report of some results."""
    return lambda results: Report(results, write_report(results, tmp_path_factory.mktemp("out")))


@pytest.fixture(scope="session")
def assessed(tmp_path_factory):
    """Assesses input tables, by name, as a user's folder."""

    def run(tables, **settings):
        folder = tmp_path_factory.mktemp("data")
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        quick = {"policy": {"draws": 200}, "mcmc": {"min_ess": 200}}
        return assess(folder, Settings.model_validate(quick | settings))

    return run


@pytest.fixture(scope="session")
def known(assessed):
    """Results for cod and sole with given parameters, so that nothing has to be fitted."""

    def run(stocks=known_fishery.STOCKS, spread=0.02, settings=None, **changes):
        tables = known_fishery.tables(**changes) | {"assessment": _assessment(stocks, spread)}
        return assessed(tables, **{"fleets": {"uncertain": []}} | (settings or {}))

    return run


@pytest.fixture(scope="session")
def with_bycatch(known):
    """Results in which effort is cheap and sole is worth little, so that its limit binds."""

    def run(sole_r, spread=0.02):
        return known(
            {"cod": (0.8, 1000, 700), "sole": (sole_r, 500, 150)},
            spread,
            price=lambda p: p.assign(price=p["price"].where(p["species"] == "cod", 0.5)),
            cost=lambda c: c.assign(cost_per_effort=c["cost_per_effort"] / 10),
        )

    return run


@pytest.fixture(scope="session")
def cod_and_sole(with_bycatch, reported):
    """Sole sets the effort, at about today's."""
    return reported(with_bycatch(sole_r=0.37))


@pytest.fixture(scope="session")
def odd_names(assessed, reported):
    """Three simulated stocks, fitted with two growth models, in which every name is awkward."""
    tables = simulate_fishery(years=20, species=3)
    del tables["truth"]
    catch = tables["catch"]
    names = dict(zip(catch["species"].unique(), ODD_SPECIES, strict=True))
    names |= {catch["fleet"].iloc[0]: ODD_FLEET, "survey": "@sur<vey> [1]"}
    results = assessed(
        {name: table.replace(names) for name, table in tables.items()},
        title=ODD_TITLE,
        units={"effort": ODD_UNIT},
        stocks={ODD_SPECIES[0]: {"growth": ["schaefer", "fox"]}},
        diagnostics={"peels": 3},
    )
    return reported(results)


@pytest.fixture(scope="session")
def many_species(known, reported):
    """The report of so many species, with long names."""

    def run(count):
        name = "A species with a long name, number {}".format
        stocks = {name(n): (0.2 + n / 99, 900, 400) for n in range(count)}

        def for_all(table):
            cod = table[table["species"] == "cod"]
            return pd.concat([cod.assign(species=name) for name in stocks])

        return reported(known(stocks, 0.2, catch=for_all, price=for_all))

    return run


@pytest.fixture(scope="session")
def fifteen_species(many_species):
    return many_species(15)


@pytest.fixture(scope="session")
def crowded(assessed, reported):
    """All that a sheet can hold: 15 stocks and 8 fleets with long names, jobs and what-ifs."""
    rng = np.random.default_rng(1)
    names = [f"Blackbellied anglerfish (Lophius budegassa) in Division 27.{n}.a" for n in range(15)]
    fleets = [f"Bottom otter trawlers of {n}0 to {n}9 m, northern ports" for n in range(1, 9)]
    keys = {"year": known_fishery.YEARS, "species": names, "fleet": fleets}

    def table(*by, **columns):
        rows = pd.MultiIndex.from_product([keys[key] for key in by], names=by).to_frame(index=False)
        return rows.assign(**{k: v * rng.uniform(0.9, 1.1, len(rows)) for k, v in columns.items()})

    stocks = {s: (0.3, 13e4, 6e4) if n < 6 else (0.3, 6e5, 5e5) for n, s in enumerate(names)}
    tables = {
        "catch": table("year", "species", "fleet", catch=1000),
        "effort": table("year", "fleet", effort=100, vessels=10, jobs=40),
        "price": table("year", "species", price=2.5),
        "cost": table("year", "fleet", cost_per_effort=100, other_revenue=9000),
        "assessment": _assessment(stocks, 0.25),
    }
    return reported(assessed(tables, what_if={"cheap": {"price": 0.7}, "dear": {"price": 1.4}}))


@pytest.fixture(scope="session")
def case(checkout, reported):
    """The report of a folder, from quick fits without diagnostics."""
    quick = {"mcmc": {"min_ess": 200}, "policy": {"draws": 200}, "diagnostics": {"enabled": False}}

    @cache
    def run(name):
        folder = name if isinstance(name, Path) else checkout / "tests" / "cases" / name / "data"
        return reported(assess(folder, Settings.model_validate(quick)))

    return run
