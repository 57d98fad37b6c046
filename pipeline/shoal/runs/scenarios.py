"""What to run: one fishery, or the scenarios that a file lists."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from shoal.errors import InputError, suggestion
from shoal.files import slugs
from shoal.settings import Settings
from shoal.settings.documents import read_yaml
from shoal.settings.file import load_settings
from shoal.settings.keys import split_key
from shoal.settings.overrides import Value, leaves, with_values

DEFAULT_CONFIG = Path("config.yaml")
SCENARIOS = "scenarios"
MAX_SCENARIOS = 200
MAX_WEIGHT = 1_000_000
_KEYS = ("data", "config", "set", "weight")


@dataclass(frozen=True)
class Scenario:
    """A folder of data, its settings, and where its results go. A lone run has no name."""

    data: Path
    out: Path
    config: Path | None = None
    overrides: tuple[str, ...] = ()
    name: str = ""
    changes: tuple[Value, ...] = ()  # applied last
    weight: float = 0.0  # in the pool, which takes the scenarios that have one

    @classmethod
    def given(cls, data: Path, out: Path, config: Path | None, overrides: list[str] | None) -> Self:
        """From a command's options. Without a file of settings, config.yaml serves if present."""
        if config is None and DEFAULT_CONFIG.is_file():
            config = DEFAULT_CONFIG
        return cls(data, out, config, tuple(overrides or ()))

    def settings(self) -> Settings:
        """The settings as they now stand."""
        return with_values(load_settings(self.config, self.overrides), self.changes)


def read_scenarios(path: Path, base: Scenario) -> list[Scenario]:
    """The scenarios of a file, each of which changes `base`. Paths are relative to the file."""
    entries = read_yaml(path)
    if not isinstance(entries, dict) or not entries:
        raise InputError(
            f"{path}: expected a name for each scenario, as in "
            "'fox: {set: {stocks.default.growth: fox}}'."
        )
    if len(entries) > MAX_SCENARIOS:
        raise InputError(
            f"{path}: {len(entries)} scenarios, and the limit is {MAX_SCENARIOS}. Split the file."
        )
    folders = slugs(list(entries))
    named = [replace(base, name=name, out=base.out / SCENARIOS / folders[name]) for name in entries]
    scenarios = [_changed(each, entries[each.name], path) for each in named]
    is_pooled = any("weight" in (entry or ()) for entry in entries.values())
    if is_pooled and sum(each.weight > 0 for each in scenarios) < 2:
        raise InputError(
            f"{path}, weight: a pool needs two or more scenarios with a weight above 0. Give each "
            "of its scenarios one, or remove the weights."
        )
    return scenarios


def _weight(value: Any, place: str) -> float:
    if type(value) not in (int, float) or not 0 <= value <= MAX_WEIGHT:
        raise InputError(
            f"{place}, weight: expected a number from 0 to {MAX_WEIGHT:,}, not {value!r}. Weights "
            "are relative, and 0 leaves the scenario out of the pool."
        )
    return float(value)


def _changed(scenario: Scenario, entry: Any, path: Path) -> Scenario:
    place = f"{path}, {scenario.name}"
    entry = {} if entry is None else entry
    if not isinstance(entry, dict) or not isinstance(entry.get("set", {}), dict):
        raise InputError(f"{place}: expected 'key: value' pairs, as in 'set: {{seed: 2}}'.")
    for key, value in entry.items():
        if key not in _KEYS:
            raise InputError(f"{place}: unknown key '{key}'. {suggestion(key, _KEYS)}")
        if key in ("data", "config") and not isinstance(value, str):
            raise InputError(f"{place}, {key}: expected a path in quotes, not {value!r}.")
    given = entry.get("set", {}).items()
    return replace(
        scenario,
        data=path.parent / entry["data"] if "data" in entry else scenario.data,
        config=path.parent / entry["config"] if "config" in entry else scenario.config,
        weight=_weight(entry.get("weight", 0), place),
        changes=tuple(
            leaf for key, value in given for leaf in leaves(split_key(key, value), value)
        ),
    )
