"""Quérou and Tomini (2014) print no numbers, so this checks their tables of signs.

Tables 1 to 3 are tried on thousands of random fisheries. Where Shoal departs from the paper:

- The printed steady state at a fixed share does not solve the equations, so we use one that does.
  It is stable wherever welfare is concave, not a saddle (Proposition 1).
- The shadow price of y takes the price of y, not that of x.
- The first-order conditions do not suffice (Proposition 3). We add the second-order ones, and the
  regimes with an idle or extinct species.
- Both stocks need not be larger at the optimum (19), nor need the signs that follow in Propositions
  4, 6, 7 and 9 hold: a species that harms a dearer one is culled, and its tax is a subsidy.
- The two cases of predation in Proposition 5 are swapped. Table 2 has them right.
- The fleet tax (30) has gamma_x and gamma_y exchanged.
- A tax on x lowers its share of effort whenever x helps y, which Table 2 calls ambiguous.
- Table 3's column for predation holds for x as the prey. If the predator has no growth of its own,
  a fleet tax always raises the effort on it.
- The three taxes are not second-best optimal: each hits one target, even where that is worse than
  no tax. Our `best_` taxes maximise welfare.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from shoal.arrays import Floats
from shoal.files import write_table
from shoal.interactions.illustrative import querou_set, table_rows
from shoal.interactions.per_draw import throughout
from shoal.interactions.sectors.model import Sectors, SteadyState
from shoal.interactions.sectors.open_access import fixed_share, open_access
from shoal.interactions.sectors.taxes import LEVIED_ON, second_best
from shoal.reproduce.comparison import Claim, over, under, write_comparison
from shoal.reproduce.figures import COLOURS, panels, save
from shoal.seeds import generator

ILLUSTRATIVE = "illustrative parameters, not the paper's"
FISHERIES = 20_000
SMALL_TAX = 1e-6
# The signs of (gamma_x, gamma_y)
RELATIONSHIPS = {
    "mutualism": (1, 1),
    "competition": (-1, -1),
    "x_prey": (-1, 1),
    "x_predator": (1, -1),
}
INSTRUMENTS = {"tax on x": "landing", "fleet tax": "fleet"}
# A spreadsheet would take a leading plus or minus for a formula.
WORDS = {"+": "rises", "-": "falls", "+/-": "either"}
PLOTTED_SETS = ("competition", "mutualism", "prey_taxed", "predator_taxed", "nuisance")


def reproduce(folder: Path) -> None:
    """The signs of Tables 1 to 3, tests of the propositions, and the taxes in each example."""
    write_table(pd.DataFrame(_kinds_of_interaction()), folder / "table-1-signs.csv")
    write_table(pd.DataFrame(_tax_effects()), folder / "tables-2-and-3-signs.csv")
    write_comparison(_propositions(), folder / "propositions.csv")
    taxes = pd.DataFrame(_illustrative_taxes())
    write_table(taxes, folder / "illustrative-taxes.csv")
    _draw_efficiency(taxes, folder)


def _random_fisheries(relationship: str, needs_prey: bool = True) -> Sectors:
    """One catchability and one cost, as in the paper, and both species fished.

    The paper's predator `needs_prey`: it has no growth of its own.
    """
    rng, pairs = generator(0, relationship), (FISHERIES, 2)
    signs = np.array(RELATIONSHIPS[relationship])
    is_predator = (signs > 0) & (signs.sum() == 0) & needs_prey
    alpha, a, gamma, price = np.exp(rng.uniform(-1.5, 1.5, (4, *pairs)))
    cost = np.exp(rng.uniform(-4, 0, (FISHERIES, 1))) * np.ones(2)
    delta = np.full(FISHERIES, 0.05)
    model = Sectors(alpha * ~is_predator, a, signs * gamma, np.ones(pairs), price, cost, delta)
    model = model[model.determinant > 0]
    model = model[throughout(model.stock_response(model.alpha) > 0)]
    return model[throughout(open_access(model).effort > 100 * SMALL_TAX)]


def _sign(changes: Floats) -> str:
    return "/".join(sign for sign, seen in (("+", changes > 0), ("-", changes < 0)) if seen.any())


def _kinds_of_interaction() -> Iterator[dict[str, object]]:
    """Each species' unfished stock beside the other, against what it reaches alone."""
    names = {signs: name for name, signs in RELATIONSHIPS.items()}
    for row in table_rows("querou-interaction-types"):
        printed = row["gamma_x_sign"], row["gamma_y_sign"]
        model = _random_fisheries(names[int(f"{printed[0]}1"), int(f"{printed[1]}1")])
        change = model.stock_response(model.alpha) - model.alpha / model.a
        for species, sign, changes in zip("xy", printed, change.T, strict=True):
            yield {"relationship": row["relationship"], "effect_on": species} | _verdict(
                sign, changes
            )


def _responses(state: SteadyState) -> dict[str, Floats]:
    (x, y), total = state.effort.T, state.effort.sum(axis=1)
    return {"effort_x": x, "effort_y": y, "total_effort": total, "share": x / total}


def _changes(needs_prey: bool) -> dict[tuple[str, str, str], Floats]:
    """The response of open access to a small tax, solved afresh in each random fishery."""
    changes: dict[tuple[str, str, str], Floats] = {}
    for relationship in RELATIONSHIPS:
        model = _random_fisheries(relationship, needs_prey)
        before = _responses(open_access(model))
        for instrument, name in INSTRUMENTS.items():
            after = _responses(open_access(model, *(SMALL_TAX * np.array(LEVIED_ON[name]))))
            changes |= {(instrument, key, relationship): after[key] - before[key] for key in after}
    return changes


def _tax_effects() -> Iterator[dict[str, object]]:
    general, restricted = _changes(needs_prey=False), _changes(needs_prey=True)
    for row in table_rows("querou-tax-effects"):
        keys = {key: row[key] for key in ("paper_table", "instrument", "response", "relationship")}
        cell = row["instrument"], row["response"], row["relationship"]
        yield (
            keys
            | _verdict(row["printed_sign"], general[cell])
            | {"if_predator_needs_prey": WORDS[_sign(restricted[cell])]}
            | {"has_sign_of": f"({row['has_sign_of']})"}
        )


def _verdict(printed: str, changes: Floats) -> dict[str, object]:
    return {
        "printed": WORDS[printed],
        "computed": WORDS[_sign(changes)],
        "agrees": printed == _sign(changes),
        "random_fisheries": len(changes),
        "share_rising": float(np.mean(changes > 0)),
    }


def _propositions() -> Iterator[Claim]:
    """Each claim that fails, on an illustrative set that meets the paper's assumptions."""
    nuisance, lopsided = (second_best(querou_set(name)) for name in ("nuisance", "lopsided"))
    stable = fixed_share(querou_set("competition"), np.array([0.4])).max_real_eigenvalue[0]
    yield over(
        "Proposition 1, a saddle: largest real eigenvalue (set competition, share 0.4)",
        0,
        stable,
        "Open access at a fixed share is stable wherever welfare is concave.",
    )
    yield over(
        "Equation 19, larger stocks at the optimum: rise in x (set nuisance)",
        0,
        (nuisance.optimum.stock - nuisance.open_access.stock)[0, 0],
        "A species that harms a dearer one is culled at a loss.",
    )
    yield under(
        "Proposition 4, less effort on competitors at the optimum: rise on y (set lopsided)",
        0,
        (lopsided.optimum.effort - lopsided.open_access.effort)[0, 1],
        "This needs both stocks to be larger at the optimum.",
    )
    prey = querou_set("prey_taxed")
    yield under(
        "Proposition 5, a tax on the prey lowers the predator's effort: rise (set prey_taxed)",
        0,
        (second_best(prey).taxes["landing"].effort - open_access(prey).effort)[0, 1],
        "The proposition swaps the two cases of predation; Table 2 has them right.",
    )
    yield over(
        "Proposition 6, a sector tax under competition: rate (set nuisance)",
        0,
        nuisance.taxes["sector"].tax[0],
        "It is a subsidy if gamma_x times the gap in y exceeds a_x times the gap in x.",
    )
    yield over(
        "Proposition 9, a fleet tax under competition: rate (set lopsided)",
        0,
        lopsided.taxes["fleet"].tax[0],
        "It is a subsidy if the optimum has more effort than open access.",
    )


def _illustrative_taxes() -> Iterator[dict[str, object]]:
    for name in (row["set"] for row in table_rows("querou-parameters")):
        for tax, outcome in second_best(querou_set(name)).taxes.items():
            yield {
                "set": name,
                "source": ILLUSTRATIVE,
                "tax": tax,
                "rate": outcome.tax[0],
                "efficiency": outcome.efficiency[0],
                "both_fished": outcome.is_interior[0],
                "cause": outcome.cause[0],
            }


def _draw_efficiency(taxes: pd.DataFrame, folder: Path) -> None:
    figure, (axes,) = panels(f"What each tax recovers ({ILLUSTRATIVE})", width=9)
    shares = taxes.pivot(index="set", columns="tax", values="efficiency").loc[list(PLOTTED_SETS)]
    places, colours = np.arange(len(shares)), (*COLOURS, "#E69F00")
    for at, name in enumerate(LEVIED_ON):
        label = name.replace("_", " ")
        axes.bar(places + 0.16 * (at - 2), shares[name], 0.16, color=colours[at], label=label)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xticks=places, xticklabels=shares.index, ylabel="Share of the optimum's gain")
    figure.legend(loc="outside right center", frameon=False, title="Tax")
    save(figure, folder, "illustrative-taxes")
