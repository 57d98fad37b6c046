"""Mistakes in the interaction settings that show only beside the data. Cheap to import and run."""

from collections.abc import Iterable, Iterator

from shoal.errors import InputError, suggestion
from shoal.ingest.data import FisheryData
from shoal.settings import Settings


def check_interactions(data: FisheryData, settings: Settings) -> None:
    """Raise InputError with every problem found, so that none waits until the stocks are fitted."""
    own = settings.interactions
    species = own.species or data.species
    fleets = sorted(set(data.effort["fleet"]) - set(settings.fleets.background))
    pairs = [name for first, others in own.competition.items() for name in (first, *others)]
    problems = list(_unknown("species", own.species or (), "species", data.species))
    for key, names in (("competition", pairs), ("sectors", own.sectors), ("quotas", own.quotas)):
        problems += _unknown(key, names, "interacting species", species)
    for key, groups in (("gears", own.gears), ("sectors", own.sectors)):
        members = [fleet for group in groups.values() for fleet in group]
        problems += _unknown(key, members, "fleet with effort that policies steer", fleets)
    grouped = {fleet for group in own.gears.values() for fleet in group}
    problems += [
        f"settings, interactions.gears: '{name}' is also a fleet. Add it to a gear, or rename it."
        for name in own.gears
        if name in fleets and name not in grouped
    ]
    if settings.policy.discount_rate == 0:
        problems.append(
            "settings, policy.discount_rate: the interaction models need a positive rate, since "
            "they compare present values. Raise it, or set interactions.enabled to false."
        )
    if problems:
        raise InputError(*problems)


def _unknown(key: str, names: Iterable[str], what: str, known: list[str]) -> Iterator[str]:
    for name in dict.fromkeys(names):
        if name not in known:
            remedy = suggestion(name, known) if known else "The data have none."
            yield f"settings, interactions.{key}: '{name}' is no {what}. {remedy}"
