"""What the interaction stage reports: tables, flags, assumptions, and the fate of every draw."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy.typing as npt
import pandas as pd

from shoal.flags import FISHERY, Flag
from shoal.interactions.per_draw import SOLVED, Causes
from shoal.policy.advice import Advice
from shoal.policy.table_builder import TableBuilder

ESTIMATED, ASSUMED, EVIDENCE = "estimated", "assumed", "evidence"
SECOND_BEST, MARKET, QUOTAS = "second_best", "market", "quotas"
MODEL_NAMES = {SECOND_BEST: "second-best model", MARKET: "market model"}
DRAW_COLUMNS = ("model", "result", "kind", "outcome", "draws", "share")

# The key columns of each table, and the model whose assumptions it rests on.
TABLES = {
    "parameters": (("model", "species", "other", "source", "basis"), None),
    "second_best": (("policy", "taxed", "species"), SECOND_BEST),
    "market": (("policy", "species", "gear"), MARKET),
    "paths": (("years_ahead", "species"), MARKET),
    "quotas": (("policy", "species"), MARKET),
    "losses": (("ignored", "species"), MARKET),
}


class Ledger:
    """Collects the stage's output as it is made. `tables` are named as in TABLES."""

    def __init__(self) -> None:
        self.tables = {name: TableBuilder(*keys) for name, (keys, _) in TABLES.items()}
        self.flags: list[Flag] = []
        self._evidence: list[dict[str, Any]] = []
        self._draws: list[tuple[Any, ...]] = []

    def limit_worth(self, effective_draws: float) -> None:
        """Say how many independent draws the stocks' posterior is worth."""
        for table in self.tables.values():
            table.effective_draws = effective_draws

    def flag(self, flag: str, message: str, species: str = FISHERY) -> None:
        """Add a line to flags.csv."""
        self.flags.append(Flag(species, f"interactions_{flag}", message))

    def left_out(self, model: str, reason: str) -> None:
        """Say why a model has no results."""
        self.flag("left_out", f"The {MODEL_NAMES[model]} is left out: {reason}")

    def parameter(
        self, quantity: str, draws: npt.ArrayLike, source: str, basis: str, **keys: Any
    ) -> None:
        """Record an input of the models, and where it comes from. No `model` means both."""
        self.tables["parameters"].band(quantity, draws, source=source, basis=basis, **keys)

    def evidence(
        self, quantity: str, estimate: float, interval: tuple[float, float], basis: str
    ) -> None:
        """Record what the series alone say, as an estimate with a 95% confidence interval."""
        keys = {"model": MARKET, "species": "", "other": "", "source": EVIDENCE, "basis": basis}
        numbers = {"estimate": estimate, "lower": interval[0], "upper": interval[1]}
        self._evidence.append(keys | {"quantity": quantity} | numbers)

    def count(self, model: str, result: str, cause: Causes) -> None:
        """Record how many draws have this result, and why the others do not."""
        for outcome, draws in Counter(cause).most_common():
            kind = "solved" if outcome == SOLVED else "failed"
            self._draws.append((model, result, kind, outcome, draws, draws / len(cause)))

    def describe(self, model: str, result: str, regimes: Iterable[str], cause: Causes) -> None:
        """Record the regimes of the draws that have this result. Empty ones go unsaid."""
        solved = [name for name, why in zip(regimes, cause, strict=True) if name and why == SOLVED]
        for outcome, draws in Counter(solved).most_common():
            self._draws.append((model, result, "regime", outcome, draws, draws / len(cause)))

    def advice(self) -> Advice:
        """The tables that have rows, each result naming the assumed values that it rests on."""
        frames = {name: table.frame() for name, table in self.tables.items()}
        if self._evidence:
            parts = [frames["parameters"], pd.DataFrame(self._evidence)]
            frames["parameters"] = pd.concat(parts, ignore_index=True)
        frames["draws"] = pd.DataFrame(self._draws, columns=DRAW_COLUMNS)
        assumed = frames["parameters"][frames["parameters"]["source"] == ASSUMED]
        for name, (_, model) in TABLES.items():
            if model:
                names = assumed.loc[assumed["model"].isin(["", model, name]), "quantity"].unique()
                frames[name]["assumed"] = " ".join(names)
        tables = {f"interactions_{name}": frame for name, frame in frames.items() if len(frame)}
        return Advice(tables, [*self.flags, *_failure_flags(frames["draws"])])


def _failure_flags(draws: pd.DataFrame) -> Iterable[Flag]:
    """One flag for each model, on the result that most draws lack."""
    for model, own in draws[draws["kind"] != "regime"].groupby("model", sort=False):
        failed = own[own["kind"] == "failed"]
        if failed.empty:
            continue
        result = failed.groupby("result", sort=False)["share"].sum().idxmax()
        worst, total = (
            failed[failed["result"] == result],
            own[own["result"] == result]["draws"].sum(),
        )
        causes = "; ".join(f"in {row.draws:,}, {row.outcome}" for row in worst[:3].itertuples())
        message = (
            f"In the {MODEL_NAMES[model]}, up to {worst['draws'].sum():,} of {total:,} draws lack "
            f"a result, whose band then describes only the rest: {causes}. "
            "interactions_draws.csv counts the causes for each result."
        )
        yield Flag(FISHERY, "interactions_draws_failed", message)
