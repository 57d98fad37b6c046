"""Rows that would be counted twice or are no catch: totals, parent areas and quotas."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller

import numpy as np
import pandas as pd

from shoal.ingest.findings import Findings
from shoal.ingest.reading.common_names import (
    EU_MEMBERS,
    hints_at_a_quota,
    is_contrasted,
    is_fish_name,
    is_no_catch,
    is_quota,
    is_union,
    is_version,
    is_whole,
    nations_over,
    odd_one_out,
)
from shoal.ingest.reading.quotas import Suspect, Verdict, quota_verdict, resolution
from shoal.ingest.reading.vocabulary import words_of
from shoal.ingest.schema import MASSES
from shoal.ingest.table import coded, each_distinct
from shoal.wording import listed

# A total may differ from the sum of its parts by this share, beyond the rounding of each.
ROUNDING = 0.005
# A sum is believed if the odds against its matching by chance are ten to this power.
MIN_EVIDENCE = 3
# That of all the other rows needs less, since only one sum is tried.
MIN_EVIDENCE_OF_ALL = 2.3
MAX_NAMES_SEARCHED, MAX_CELLS_SEARCHED, MAX_PARTS_COMBINED = 80, 150, 10
_DERIVED = re.compile(r"(?i)^(%|(average|mean|promedio|moyenne|cumulative|percent)\b)|\(%\)$")
_AREA_CODE = re.compile(r"\d|\b[IVX]+[a-n]?$")
_OF_WHICH = re.compile(
    r"(of which|thereof|incl|including|dont|davon|di cui|de los cuales|waarvan|herav)\b"
)


@dataclass(frozen=True)
class Labels:
    """One way in which rows differ, such as their country.

    is_part: the rows are added up over it, and so it may label different things in different years
    remedy: the setting that leaves out some of the labels
    """

    heading: str
    cells: pd.Categorical
    remedy: Callable[[list[str]], str]
    is_part: bool = False
    is_species: bool = False


def rows_to_keep(
    rows: pd.DataFrame, values: np.ndarray, ways: list[Labels], findings: Findings
) -> np.ndarray:
    """False for totals and quotas that names and numbers both show. One sign alone is a doubt."""
    is_kept = np.ones(len(rows), dtype=bool)
    periods = [rows[key].to_numpy() for key in ("year", "month", "quarter") if key in rows]
    for labels in (way for way in ways if len(way.cells.categories) > 1):
        others = [way.cells.codes for way in ways if way is not labels]
        keys = pd.DataFrame(dict(enumerate([*periods, *others])))[is_kept]
        codes, names = coded(labels.cells[is_kept].remove_unused_categories())
        cells = pd.DataFrame(
            {
                "cell": keys.groupby(list(keys), sort=False).ngroup(),
                "name": codes,
                "value": values[is_kept],
            }
        )
        is_out = _Search(rows[is_kept], cells, list(names), labels, findings).left_out()
        is_kept[np.flatnonzero(is_kept)[is_out]] = False
    return is_kept


class _Search:
    """The names along one way. A cell is a period and all other labels."""

    def __init__(
        self,
        rows: pd.DataFrame,
        cells: pd.DataFrame,
        names: list[str],
        labels: Labels,
        findings: Findings,
    ) -> None:
        self.rows, self.names, self.labels, self.findings = rows, names, labels, findings
        self.cell, self.name = cells["cell"].to_numpy(), cells["name"].to_numpy()
        self.signed = np.nan_to_num(cells["value"].to_numpy())
        self.value = self.signed.clip(0)
        self.positions = cells.groupby("name").indices
        self.steps = np.array(
            [resolution(self.value[self.positions[n]]) for n in range(len(names))]
        )

    def left_out(self) -> np.ndarray:
        is_out = np.zeros(len(self.cell), dtype=bool)
        if "totals" not in self.findings.accepted:
            is_out = self._quotas_by_name()
            is_out |= self._other_quantities(~is_out)
            is_out |= self._parent_areas(~is_out)
            is_out |= self._totals_by_name(~is_out)
        self._doubt_by_numbers(~is_out)
        return is_out

    def _named(self, test: Callable[[str], object]) -> np.ndarray:
        return each_distinct(np.array(self.names, dtype=object), lambda n: bool(test(n)), bool)

    def _sums(self, is_counted: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """For each row, the sum over the counted rows of its cell."""
        weights = self.value if weights is None else weights
        return np.bincount(self.cell, weights * is_counted)[self.cell]

    def _slack(self, own: np.ndarray, name: int, parts: np.ndarray | float) -> np.ndarray:
        return ROUNDING * own + np.minimum((self.steps[name] + parts) / 2, 0.1 * own)

    def _where(self, is_row: np.ndarray) -> tuple[str, list[str]]:
        first = self.rows.iloc[int(is_row.argmax())]
        names = [self.names[n] for n in np.unique(self.name[is_row])]
        column = f", column {self.labels.heading}" if self.labels.heading else ""
        return f"{first['file']}, row {first['row']}{column}: {listed(map(repr, names))}", names

    def _leave_out(self, is_row: np.ndarray, reason: str) -> np.ndarray:
        if is_row.any():
            message = f"{self._where(is_row)[0]} is left out as {reason}."
            self.findings.left_out(self.rows["file"].iloc[0], "total_row", message)
        return is_row

    def _doubt(self, is_row: np.ndarray, cause: str, instead: str = "") -> np.ndarray:
        if is_row.any():
            where, names = self._where(is_row)
            remedy = f"Remove it, or set {self.labels.remedy(names)}.{instead}"
            self.findings.doubt("totals", f"{where} {cause}.", remedy)
        return is_row

    def _quotas_by_name(self) -> np.ndarray:
        is_certain = self._named(lambda name: is_quota(name, True) and not self.labels.is_species)
        if any(re.match(r"(non?|sans|sin)\b", words_of(name)) for name in self.names):
            is_certain[:] = False  # beside a non-quota fleet, one called Quota fishes too
        is_likely = self._named(lambda n: is_quota(n) and not is_contrasted(n, self.names))
        is_likely &= ~is_certain
        if (is_certain | is_likely).all():
            return np.zeros(len(self.cell), dtype=bool)
        return self._leave_out(is_certain[self.name], "a quota, which is no catch") | self._doubt(
            is_likely[self.name], "looks like a quota, which is no catch"
        )

    def _other_quantities(self, is_open: np.ndarray) -> np.ndarray:
        is_other = self._named(is_no_catch)
        if self.labels.heading and not self.labels.is_part:  # a survey among fleets catches too
            is_other &= ~self._named(lambda name: words_of(name) == "survey")
        if self.labels.is_species or is_other.all() or self.rows.columns.intersection(MASSES).empty:
            return np.zeros(len(self.cell), dtype=bool)
        return self._doubt(is_other[self.name] & is_open, "looks like another quantity than catch")

    def _parent_areas(self, is_open: np.ndarray) -> np.ndarray:
        """Codes such as 27.8 beside 27.8.a. Where the numbers agree, the finest are kept."""
        is_out = np.zeros(len(self.cell), dtype=bool)
        if self.labels.is_species:
            return is_out
        children: dict[int, list[int]] = {}
        number = {name: n for n, name in enumerate(self.names)}
        for child, name in enumerate(self.names):
            for parent in (
                number[p] for p in (*_prefixes(name), *nations_over(name)) if p in number
            ):
                children.setdefault(parent, []).append(child)
        is_unsure = is_out.copy()
        for parent in sorted(children, key=lambda n: -len(self.names[n])):
            is_child = np.isin(self.name, children[parent]) & is_open & ~is_out
            own = self.positions[parent]
            parts = self._sums(is_child)[own]
            slack = self._slack(
                self.value[own], parent, self._sums(is_child, self.steps[self.name])[own]
            )
            excess = (self.value[own] - parts)[parts > 0] / np.maximum(slack[parts > 0], 1e-300)
            if len(excess) and (excess >= -1).mean() > 0.8:
                is_out[own[parts > 0]] = True
                is_unsure[own[parts > 0]] = (abs(excess) > 1).any() or not self.labels.is_part
        if is_unsure.any() and self.labels.is_part:
            inner = {child for n in np.unique(self.name[is_out]) for child in children[n]}
            cause = (
                f"lies within {listed(map(repr, self._where(is_unsure)[1]))}, and would count twice"
            )
            self._doubt(np.isin(self.name, list(inner)), cause)
            return is_out
        if is_unsure.any():  # fleets such as 'trawl' and 'trawl 2' are left to their numbers
            return np.zeros(len(self.cell), dtype=bool)
        return self._leave_out(is_out, "the sum of the areas within it")

    def _totals_by_name(self, is_open: np.ndarray) -> np.ndarray:
        is_member = self._named(lambda name: words_of(name) in EU_MEMBERS)[self.name] & is_open
        is_eu = self._named(is_union)[self.name] & (self._sums(is_member) > 0)
        is_named = (self._named(is_whole)[self.name] | is_eu) & is_open
        is_within = self._named(lambda name: _OF_WHICH.match(words_of(name)))[self.name]
        self._doubt(is_within, "looks like a part of another row, which would count twice")
        is_derived = self._named(lambda name: _DERIVED.search(name))[self.name] & is_open
        is_within |= self._doubt(
            is_derived & (not self.labels.is_species), "looks like a mean or a share"
        )
        is_part = is_open & ~is_named & ~is_within
        has_parts = self._sums(is_part, np.ones(len(self.cell))) > 0
        is_sure, is_unsure = np.zeros((2, len(self.cell)), dtype=bool)
        for name in np.unique(self.name[is_named & has_parts]):
            is_own = self.name == name
            is_sum = self._is_sum_of_all(
                name, is_part & (is_member if is_eu[is_own].any() else True)
            )
            is_sum = is_sum or self._parts_of(name, is_part, min_evidence=0) is not None
            is_removable = self.labels.is_part or has_parts[is_own].all()
            if is_sum and is_removable:
                is_sure |= is_own & has_parts & is_named
            elif self.labels.is_part or self.names[name] != "all":
                is_unsure |= is_own
        self._doubt(is_unsure, "looks like the total of the others, which would count twice")
        return self._leave_out(is_sure, "the total of other rows") | is_unsure | is_within

    def _is_sum_of_all(self, name: int, is_part: np.ndarray) -> bool:
        own = self.positions[name]
        parts = self._sums(is_part, self.signed)[own]
        count = self._sums(is_part, self.value > 0)[own]
        slack = self._slack(self.value[own], name, self._sums(is_part, self.steps[self.name])[own])
        return bool((count > 1).any() and (abs(self.value[own] - parts) <= slack)[count > 0].all())

    def _doubt_by_numbers(self, is_open: np.ndarray) -> None:
        others = (self._sums(is_open, self.signed) - self.signed).clip(0)
        count = self._sums(is_open, self.value > 0) - 1
        steps = self._sums(is_open, self.steps[self.name]) - self.steps[self.name]
        sums, versions = [], []
        present = [self.names[n] for n in np.unique(self.name[is_open])]
        # Beside the name of a fish, an unknown heading is another species, and may be the largest.
        has_fish = any(map(is_fish_name, present))
        odd = None if has_fish else odd_one_out(present)
        for name, own in self.positions.items():
            own = own[is_open[own] & (self.value[own] > 0) & (count[own] > 0)]
            if not len(own):
                continue
            values, misses = self.value[own], abs(self.value[own] - others[own])
            is_met = misses <= self._slack(values, name, steps[own])
            is_telling = is_met & (count[own] > 1)
            evidence = _evidence(values[is_telling], misses[is_telling], self.steps[name])
            is_sum = is_met.mean() >= 0.75 and evidence - 2 * (~is_met).sum() >= MIN_EVIDENCE_OF_ALL
            is_sum |= _is_running_total(values, others[own])
            verdict = self._as_a_quota(name, odd, values, others[own], count[own])
            if is_sum or self._parts_of(name, is_open, MIN_EVIDENCE) is not None:
                sums.append(name)
            elif verdict == "likely":
                self._suspect_quota(name, is_likely=True)
            elif is_version(self.names[name]) and _are_close(values, others[own]):
                versions.append(name)
            elif verdict == "possible" and not has_fish:
                self._suspect_quota(name, is_likely=False)
        cause = "looks like the total of other rows or columns, which would count twice"
        self._doubt(np.isin(self.name, sums), cause)
        cause = "looks like a second estimate of the others' catch, which would count twice"
        rest = [self.names[n] for n in np.unique(self.name[is_open]) if n not in versions[-1:]]
        instead = f" If it replaces them, set {self.labels.remedy(rest)}." if versions else ""
        self._doubt(np.isin(self.name, versions[-1:]), cause, instead)

    def _as_a_quota(
        self, name: int, odd: str | None, values: np.ndarray, others: np.ndarray, counts: np.ndarray
    ) -> Verdict:
        if self.labels.is_species or is_contrasted(self.names[name], self.names):
            return None
        text, is_part = self.names[name], self.labels.is_part
        is_fleet = bool(self.labels.heading) and not is_part
        found = quota_verdict(Suspect(text, values, others, counts, text == odd, is_part, is_fleet))
        is_plain = text != odd and counts.min() > 1 and not hints_at_a_quota(text)
        return None if found and is_plain and self._keeps_fixed_shares() else found

    def _keeps_fixed_shares(self) -> bool:
        shares = pd.Series(self.value).div(self._sums(self.value > 0)).groupby(self.name)
        return bool((shares.max() - shares.min()).max() < ROUNDING)

    def _suspect_quota(self, name: int, is_likely: bool) -> None:
        """Unless another table has the name. One like 'Cap' may be a limit there too."""
        where, (text,) = self._where(self.name == name)
        remedy = self.labels.remedy([text])
        cause = f"{where} looks like a quota, since the sum of the others stays within it."
        tell = methodcaller("doubt", "totals", cause, f"Remove it, or set {remedy}.")
        if not is_likely:
            message = (
                f"{where} is counted with the others, though it is mostly above their sum, as a "
                f"quota would be. If it is one, set {remedy}."
            )
            tell = methodcaller("left_out", self.rows["file"].iloc[0], "doubtful_series", message)
        kind = ("effort" if "effort" in self.rows else "catch") if is_likely else ""
        self.findings.suspicions.append(("" if hints_at_a_quota(text) else text, kind, tell))

    def _parts_of(self, name: int, is_part: np.ndarray, min_evidence: float) -> np.ndarray | None:
        """Which of the other names add up to this one in every cell, if some do."""
        own = self.positions[name]
        own = own[self.value[own] > 0]
        if len(self.names) > MAX_NAMES_SEARCHED or not len(own):
            return None
        own = own[np.argsort(-self.value[own])[:MAX_CELLS_SEARCHED]]
        column = np.full(self.cell.max() + 1, -1)
        column[self.cell[own]] = np.arange(len(own))
        is_used = is_part & (column[self.cell] >= 0) & (self.name != name)
        table, total = np.zeros((len(self.names), len(own))), self.value[own]
        np.add.at(table, (self.name[is_used], column[self.cell[is_used]]), self.value[is_used])
        fits = (table <= total + self._slack(total, name, 0.0)).all(axis=1) & table.any(axis=1)
        pool = np.flatnonzero(fits)
        if len(pool) < 2:
            return None
        choices = _choices(table[pool], total)
        misses = abs(choices @ table[pool] - total)
        is_met = (misses <= self._slack(total, name, (choices @ self.steps[pool])[:, None])).all(1)
        if not is_met.any():
            return None
        best = np.flatnonzero(is_met)[misses[is_met].sum(axis=1).argmin()]
        parts = table[pool[choices[best] > 0]]
        is_telling = np.sort(parts, axis=0)[-2] > 2 * misses[best] + ROUNDING * total
        evidence = _evidence(total[is_telling], misses[best, is_telling], self.steps[name])
        evidence -= np.log10(len(choices) * len(self.names))
        # Series that keep fixed shares add up to another in every year if they do so in one.
        is_varied = np.ptp(parts / total, axis=1).max() > 0.002 + 2 * self.steps[name] / total.min()
        is_believed = (
            is_telling.any() if not min_evidence else is_varied and evidence >= min_evidence
        )
        return pool[choices[best] > 0] if is_believed else None


def _prefixes(code: str) -> list[str]:
    """'27' and '27.8' from '27.8.a'; 'VIII' from 'VIIIa'."""
    cuts = re.finditer(r"(?<=\w)(?=[._ -]\w)|(?<=\d)(?=[A-Za-z])|(?<=[IVX])(?=[a-n]\d?$)", code)
    return [code[: cut.start()] for cut in cuts if _AREA_CODE.search(code[: cut.start()])]


def _choices(parts: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Sets of two or more parts, shape (set, part): all of a few, and the likely ones of many."""
    count = len(parts)
    if count <= MAX_PARTS_COMBINED:
        choices = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    else:
        first, last = np.triu_indices(count, 1)
        runs = (first[:, None] <= np.arange(count)) & (np.arange(count) <= last[:, None])
        fitted = np.linalg.lstsq(parts.T, total, rcond=None)[0] > 0.5
        choices = np.vstack([runs, fitted])
    return choices[choices.sum(axis=1) > 1].astype(float)


def _evidence(totals: np.ndarray, misses: np.ndarray, step: float) -> float:
    """The log10 odds against such matches, if a series varies by a tenth from year to year."""
    totals, first = np.unique(totals, return_index=True)
    if not len(totals):
        return 0.0
    windows = np.maximum(2 * misses[first], np.maximum(step, 1e-6 * totals))
    return float(1 + np.log10(0.1 * totals / windows).clip(0).sum())


def _is_running_total(values: np.ndarray, others: np.ndarray) -> bool:
    return len(values) > 3 and np.allclose(abs(np.diff(values)), others[1:], rtol=ROUNDING)


def _are_close(values: np.ndarray, others: np.ndarray) -> bool:
    return bool(np.mean((others < 1.4 * values) & (values < 1.4 * others)) >= 0.8)
