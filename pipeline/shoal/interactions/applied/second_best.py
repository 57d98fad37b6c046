"""The table of second-best taxes."""

import numpy as np

from shoal.arrays import Floats
from shoal.interactions.applied.caveats import flag_far_effort
from shoal.interactions.applied.from_fleets import SectorCase
from shoal.interactions.applied.ledger import SECOND_BEST, Ledger
from shoal.interactions.per_draw import SOLVED
from shoal.interactions.sectors.model import SteadyState
from shoal.interactions.sectors.taxes import LEVIED_ON, TaxOutcome, second_best
from shoal.wording import listed, percent

NOT_CONCAVE = "welfare may have several peaks, so a tax could recover more than the whole gain"
MISSES_TARGET = "the tax closes a sector, and so misses its target"


def report_second_best(case: SectorCase, ledger: Ledger) -> None:
    """Solve every draw with each species in turn as the taxed one."""
    _report_sectors(case, ledger)
    table, broken = ledger.tables["second_best"], case.model.outside_domain()
    table.band("biomass", case.stock, policy="today", species=case.species)
    table.number("effort", case.effort, policy="today", species=case.species)
    table.number("catch", case.catch, policy="today", species=case.species)
    table.band("rent", case.model.rent(case.stock, case.effort), policy="today")

    is_valid = broken == SOLVED
    model = case.model[is_valid]
    result = second_best(model)
    untaxed = result.open_access.spread(is_valid, broken)
    optimum = result.optimum.spread(is_valid, broken)
    for policy, state, cause in (
        ("open_access", untaxed, broken),
        ("optimum", optimum, optimum.cause),
    ):
        _report_state(case, state, ledger, policy=policy)
        ledger.count(SECOND_BEST, policy, cause)
        ledger.describe(SECOND_BEST, policy, _regimes(case, state), cause)
    concavity = np.where(case.model.is_concave, "", NOT_CONCAVE)
    ledger.describe(SECOND_BEST, "optimum", concavity, optimum.cause)
    table.band("tax", optimum.shadow_price, policy="optimum", species=case.species)
    share = optimum.shadow_price / case.model.price
    table.band("tax_share", share, policy="optimum", species=case.species)
    table.band("gain", _gain(case, untaxed, optimum), policy="optimum")
    sectors = [f"the {name} sector" for name in case.species]
    flag_far_effort(
        SECOND_BEST, untaxed.effort / case.effort, optimum.effort / case.effort, sectors, ledger
    )

    for taxed, taxes in enumerate((result.taxes, second_best(model.swapped()).taxes)):
        for name, outcome in taxes.items():
            if not (taxed and _is_uniform(name)):
                _report_tax(case, name, taxed, outcome.spread(is_valid, broken), untaxed, ledger)


def _report_sectors(case: SectorCase, ledger: Ledger) -> None:
    sectors = (f"{s} by {listed(f)}" for s, f in zip(case.species, case.fleets, strict=True))
    message = f"In the second-best model each sector catches one species: {'; '.join(sectors)}."
    held = [f"{percent(h)} of {s}" for s, h in zip(case.species, case.held_share, strict=True) if h]
    if held:
        message += (
            f" The rest of their catch ({listed(held)}) stays as a fixed harvest rate, whatever "
            "the taxes do to the fleets that take it."
        )
    ledger.flag("sectors", message)


def _is_uniform(name: str) -> bool:
    return all(LEVIED_ON[name][1])


def _report_tax(
    case: SectorCase, name: str, taxed: int, tax: TaxOutcome, untaxed: SteadyState, ledger: Ledger
) -> None:
    order = slice(None, None, -1 if taxed else 1)
    state = SteadyState(tax.stock[:, order], tax.effort[:, order], tax.rent)
    target = "" if _is_uniform(name) else case.species[taxed]
    keys, table = {"policy": name, "taxed": target}, ledger.tables["second_best"]
    base = (case.model.price if any(LEVIED_ON[name][0]) else case.model.cost)[:, taxed]
    if _is_uniform(name):
        base = case.model.cost @ case.effort / case.effort.sum()
    table.band("tax", tax.tax, **keys)
    table.band("tax_share", tax.tax / base, **keys)
    table.band("efficiency", tax.efficiency, **keys)
    table.band("gain", _gain(case, untaxed, state), **keys)
    if (is_solved := tax.cause == SOLVED).any():
        table.chance("chance_worse_than_none", tax.efficiency[is_solved] < 0, **keys)
        table.chance("chance_closes_sector", ~tax.is_interior[is_solved], **keys)
    _report_state(case, state, ledger, **keys)
    result = f"{name} on {target}" if target else name
    ledger.count(SECOND_BEST, result, tax.cause)
    ledger.describe(SECOND_BEST, result, np.where(tax.is_interior, "", MISSES_TARGET), tax.cause)


def _report_state(case: SectorCase, state: SteadyState, ledger: Ledger, **keys: str) -> None:
    table = ledger.tables["second_best"]
    by_species = {
        "biomass": state.stock,
        "biomass_multiple": state.stock / case.stock,
        "effort": state.effort,
        "effort_multiple": state.effort / case.effort,
        "catch": case.model.theta * state.effort * state.stock,
    }
    for quantity, draws in by_species.items():
        table.band(quantity, draws, species=case.species, **keys)
    # Open access leaves no rent, but rounding would print some.
    is_rounding = np.abs(state.rent) < 1e-12 * (case.model.cost * state.effort).sum(axis=1)
    table.band("rent", np.where(is_rounding, 0.0, state.rent), **keys)


def _gain(case: SectorCase, untaxed: SteadyState, state: SteadyState) -> Floats:
    """Present value of moving from open access. A species that neither state has adds nothing."""
    is_absent = (untaxed.stock == 0) & (state.stock == 0)
    before, after = (
        case.model.welfare(np.where(is_absent, 1e-300, s.stock)) for s in (untaxed, state)
    )
    with np.errstate(invalid="ignore"):
        gain = (after - before) / case.model.delta
    # Fishing to or from a stock of zero at once has no finite value in this measure.
    return np.where(np.isfinite(gain), gain, np.nan)


def _regimes(case: SectorCase, state: SteadyState) -> list[str]:
    x, y = case.species
    return [f"{x} {first}, {y} {second}" for first, second in state.regime]
