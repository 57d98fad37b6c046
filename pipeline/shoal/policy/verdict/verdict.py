"""The verdict on a stock or on the fishery, and the tables that hold it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

Level = Literal["pass", "warn", "fail"]
Direction = Literal["cut", "hold", "rise"]

TRUST: dict[Level, str] = {
    "pass": "No check speaks against this.",
    "warn": "Use with care.",
    "fail": "The evidence is weak, so this advice is precautionary.",
}


class Doubt(NamedTuple):
    """A reason for care (`warn`), or for not following the model (`fail`).

    `cause` is the name of a flag or of an alternative. `text` is in plain words, and `remedy`
    is for the analyst.
    """

    weight: Level
    cause: str
    text: str
    remedy: str


class Variant(NamedTuple):
    """What the model would advise with another prior, growth curve or choice of indices.

    `label` follows the word "with". `overturns` says that the decision would be another.
    """

    alternative: str
    label: str
    value: float
    direction: Direction
    overturns: bool


@dataclass(frozen=True, repr=False)
class Verdict:
    """What to do about one stock, or about the fishery if `species` is empty.

    Amounts are catches, but multiples of today's effort where `lead` is the transition.

    Attributes:
        year: The year of the advice.
        level: `fail` if the assessment cannot carry advice.
        lead: The scenario of catch_advice, or the strategy of projections, that is the headline.
        advised: The headline amount in `year`.
        recent: What it is compared with: recent catch, or the effort now (1, or 0 if closed).
        direction: Of `advised` from `recent`.
        face_value: The rule's catch, or the safe effort in the long run, whatever the level.
        target: For the fishery, the effort at which the transition ends.
        mc_error: For a stock, the Monte Carlo standard error of `advised` at this level.
        action: The instruction, in one sentence.
        finding: What lies behind it. That on effort is in parts, which `finding_parts` splits.
        sensitivity: Which way the advice moves under the `variants`.
        meanwhile: What to do while the level is `fail`.
        data_needed: What would settle the doubts.
    """

    species: str
    year: int
    level: Level
    lead: str
    advised: float
    recent: float
    direction: Direction
    face_value: float
    action: str
    finding: str
    sensitivity: str = ""
    meanwhile: str = ""
    data_needed: str = ""
    target: float = np.nan
    mc_error: float = np.nan
    doubts: tuple[Doubt, ...] = ()
    variants: tuple[Variant, ...] = ()

    def __repr__(self) -> str:
        title = f"Verdict on {self.species or 'the fishery'} for {self.year}: {self.level}"
        return "\n  ".join([title, self.action, self.trust, *self.reasons[:2]])

    @property
    def can_advise(self) -> bool:
        """Whether the assessment can carry advice."""
        return self.level != "fail"

    @property
    def trust(self) -> str:
        """The level, as a sentence."""
        return TRUST[self.level]

    @property
    def reasons(self) -> list[str]:
        """The doubts that set the level."""
        return list(dict.fromkeys(each.text for each in self.doubts if each.weight == self.level))


_COLUMNS = [field.name for field in fields(Verdict) if field.name not in ("doubts", "variants")]
_TEXTS = [field.name for field in fields(Verdict) if field.type is str]


def verdict_tables(verdicts: Iterable[Verdict]) -> dict[str, pd.DataFrame]:
    """verdict, verdict_doubts and verdict_variants."""
    rows, doubts, variants = [], [], []
    for verdict in verdicts:
        rows.append([getattr(verdict, name) for name in _COLUMNS])
        doubts += [(verdict.species, *each) for each in verdict.doubts]
        variants += [(verdict.species, *each) for each in verdict.variants]
    return {
        "verdict": pd.DataFrame(rows, columns=_COLUMNS),
        "verdict_doubts": pd.DataFrame(doubts, columns=["species", *Doubt._fields]),
        "verdict_variants": pd.DataFrame(variants, columns=["species", *Variant._fields]),
    }


def read_verdicts(tables: Mapping[str, pd.DataFrame]) -> dict[str, Verdict]:
    """The verdicts by species, with the fishery's under "". There are none in older runs."""
    if "verdict" not in tables:
        return {}
    doubts, variants = (_by_species(tables.get(f"verdict_{n}")) for n in ("doubts", "variants"))
    verdicts = {}
    for values in tables["verdict"].to_numpy(dtype=object).tolist():
        row = dict(zip(tables["verdict"].columns, values, strict=True))
        row |= {name: "" for name in _TEXTS if pd.isna(row[name])}
        verdicts[row["species"]] = Verdict(
            **{name: row[name] for name in _COLUMNS if name in row},
            doubts=tuple(Doubt(*each) for each in doubts.get(row["species"], ())),
            variants=tuple(Variant(*each) for each in variants.get(row["species"], ())),
        )
    return verdicts


def _by_species(table: pd.DataFrame | None) -> dict[str, list[list[Any]]]:
    rows: dict[str, list[list[Any]]] = {}
    if table is not None:
        for species, *rest in table.to_numpy(dtype=object).tolist():
            rows.setdefault("" if pd.isna(species) else species, []).append(rest)
    return rows
